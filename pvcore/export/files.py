"""Results as files, in the format that the extension names, written whole or not at all."""

import io
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

from pvcore.analysis.site import RatedSite
from pvcore.analysis.summary import Summary
from pvcore.analysis.suns_voc import SunsVoc
from pvcore.batch.sources import SavedCurve
from pvcore.errors import InputError, check_name
from pvcore.export.atomic_write import atomic_write, check_replaceable
from pvcore.export.pvlib_keywords import write_pvlib
from pvcore.export.spice import write_spice
from pvcore.export.tables import write_csv
from pvcore.export.workbook import write_workbook
from pvcore.fitting.joint import JointFit
from pvcore.fitting.result import Failure, Fit
from pvcore.fitting.saved import written_as_json
from pvcore.module.result import Module
from pvcore.studies.compare.comparison import Comparison

Results: TypeAlias = Iterable[Fit | Failure]
Writer: TypeAlias = Callable[[Any, BinaryIO], None]


def write_json(results: Results, file: BinaryIO) -> None:
    deque(written_as_json(results, lambda text: file.write(text.encode())), maxlen=0)


def _write_report(results: Results, file: BinaryIO) -> None:
    from pvcore.export.report import write_report  # loads Plotly

    write_report(results, file)


# Fits are written as they come, so that a batch of any size takes little memory.
WRITERS: dict[str, Writer] = {
    ".json": write_json,
    ".csv": write_csv,
    ".xlsx": write_workbook,
    ".html": _write_report,
    ".py": write_pvlib,
    **dict.fromkeys([".cir", ".lib", ".sp", ".spice", ".sub", ".subckt"], write_spice),
}
# Every other kind of result has a file with WRITERS of its own, which is imported on first use.
_WRITTEN_BY: dict[type, str] = {
    Comparison: "pvcore.export.comparison",
    JointFit: __name__,  # its fits, whose JSON says that they are one
    Module: "pvcore.export.module_files",
    RatedSite: "pvcore.export.site_files",
    Summary: "pvcore.export.laboratory",
    SunsVoc: "pvcore.export.suns_voc",
}


def writers_of(kind: type) -> Mapping[str, Writer]:
    """The writers of a ``kind`` of result, by extension. Any kind that is not listed is taken for fits."""
    return import_module(_WRITTEN_BY[kind]).WRITERS if kind in _WRITTEN_BY else WRITERS


def writer_for(path: Path, kind: type = Fit) -> Writer:
    writers = writers_of(kind)
    check_name("file extension", path.suffix.lower(), writers)
    return writers[path.suffix.lower()]


def check_output(path: Path, kind: type, inputs: Iterable[str | os.PathLike[str]], *, force: bool) -> None:
    """Refuse, before a command does its work, an output that `save` would refuse or that is one of the ``inputs``."""
    writer_for(path, kind)
    check_replaceable(path, inputs, force=force)


def render(results: object, extension: str) -> bytes:
    """What `save` would write, for a download."""
    file = io.BytesIO()
    writers_of(type(results))[extension](results, file)
    return file.getvalue()


def save(results: object, path: str | os.PathLike[str], *, force: bool = False) -> None:
    """Write a result to a file, in the format that its extension names.

    The file is written whole or not at all. An earlier output of pvcore, or an empty file, is replaced.

    Parameters
    ----------
    results : Fit, iterable of Fit and Failure, or another result
        Fits go to ``.json``, which `load_fit` opens again; ``.csv``, with a row for each curve; ``.xlsx``, which
        adds the points; ``.html``, a report; ``.cir`` or ``.lib``, SPICE subcircuits; or ``.py``, keywords for
        pvlib. A `Module` goes to ``.json``, ``.PAN``, ``.py`` or ``.csv``. Other results name their own formats.
    path : str or path-like
        The file, in a folder that exists.
    force : bool
        Also replace a file that pvcore did not write, or the saved fits that these results repeat, and write
        results in which nothing was fitted over an earlier file.

    Raises
    ------
    InputError
        If the result has no such format, or the file cannot be written or must not be replaced.

    Examples
    --------
    >>> import pathlib, tempfile, pvcore
    >>> fit = pvcore.fit(pvcore.read_curve(pvcore.sample_path("rtc_france")))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     pvcore.save(fit, pathlib.Path(folder, "cell.json"))
    ...     pvcore.load_fit(pathlib.Path(folder, "cell.json")).parameters == fit.parameters
    True
    """
    destination = Path(path)
    write = writer_for(destination, type(results))
    if type(results) not in _WRITTEN_BY:
        listed = results if isinstance(results, Iterable) else [results]
        results = _guarded(listed, destination, os.path.exists(destination) and not force)
    with atomic_write(destination, force=force) as file:
        write(results, file)


def _guarded(results: Iterable[object], destination: Path, replaces: bool) -> Iterator[Fit | Failure]:
    """The ``results``, which must not replace the saved fits that they repeat, nor anything if all failed."""
    target, fitted = os.path.realpath(destination), False
    cause = "there are no results, as from an iterator that is used up"
    for result in results:
        if isinstance(result, Failure):
            cause = result.error.rstrip(".")
        elif not isinstance(result, Fit):
            raise InputError(f"A {type(result).__name__} cannot be saved: give a fit or a list of fits.")
        elif replaces and isinstance(result.curve, SavedCurve) and result.curve.saved_in == target:
            raise InputError(f"{destination} is one of the input files: choose another name for the output.")
        else:
            fitted = True
        yield result
    if replaces and not fitted:
        raise InputError(f"{destination} was left as it is, since nothing was fitted ({cause}).")
