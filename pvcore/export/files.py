"""Results as files, in the format that the extension names, written whole or not at all."""

import io
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

from pvcore.batch.sources import SavedCurve
from pvcore.errors import InputError, check_name
from pvcore.fitting.result import Failure, Fit
from pvcore.fitting.saved import written_as_json

Results: TypeAlias = Iterable[Fit | Failure]
Writer: TypeAlias = Callable[[Any, BinaryIO], None]


def write_json(results: Results, file: BinaryIO) -> None:
    deque(written_as_json(results, lambda text: file.write(text.encode())), maxlen=0)


def _on_first_use(module: str, writer: str) -> Writer:
    """A writer whose module is imported only when it writes, so that the command starts quickly."""
    return lambda results, file: getattr(import_module(f"pvcore.export.{module}"), writer)(results, file)


# Fits are written as they come, so that a batch of any size takes little memory.
WRITERS: dict[str, Writer] = {
    ".json": write_json,
    ".csv": _on_first_use("tables", "write_csv"),
    ".xlsx": _on_first_use("workbook", "write_workbook"),
    ".html": _on_first_use("report", "write_report"),
    ".py": _on_first_use("pvlib_keywords", "write_pvlib"),
    **dict.fromkeys(
        [".cir", ".lib", ".sp", ".spice", ".sub", ".subckt"], _on_first_use("spice", "write_spice")
    ),
}
# Every other class of result has a module with WRITERS of its own. Both are named, so that neither is imported.
_WRITTEN_BY: dict[str, str] = {
    "pvcore.studies.compare.comparison.Comparison": "pvcore.export.comparison",
    "pvcore.fitting.joint.JointFit": __name__,  # its fits, whose JSON says that they are one
    "pvcore.module.result.Module": "pvcore.export.module_files",
    "pvcore.analysis.site.RatedSite": "pvcore.export.site_files",
    "pvcore.analysis.summary.Summary": "pvcore.export.laboratory",
    "pvcore.analysis.suns_voc.SunsVoc": "pvcore.export.suns_voc",
}


def writers_of(kind: type) -> Mapping[str, Writer]:
    """The writers of a ``kind`` of result, by extension. Any kind that is not listed is taken for fits."""
    module = _module_for(kind)
    return import_module(module).WRITERS if module else WRITERS


def _module_for(kind: type) -> str | None:
    return _WRITTEN_BY.get(f"{kind.__module__}.{kind.__qualname__}")


def writer_for(path: Path, kind: type = Fit) -> Writer:
    writers = writers_of(kind)
    check_name("file extension", path.suffix.lower(), writers)
    return writers[path.suffix.lower()]


def check_output(path: Path, kind: type, inputs: Iterable[str | os.PathLike[str]], *, force: bool) -> None:
    """Refuse, before a command does its work, an output that `save` would refuse or that is one of the ``inputs``."""
    from pvcore.export.atomic_write import check_replaceable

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
    from pvcore.export.atomic_write import atomic_write

    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A {type(path).__name__} is no file's name: call save(results, 'name.csv').")
    destination = Path(path)
    write = writer_for(destination, type(results))
    if not _module_for(type(results)):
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
