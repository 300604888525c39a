"""A module as a file, in the format that the extension names, and translated curves as a table."""

import io
import json
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import BinaryIO

from pvcore.curves import Curve
from pvcore.errors import InputError, check_name
from pvcore.export.atomic_write import atomic_write
from pvcore.export.summary import title_of
from pvcore.export.tables import write_rows
from pvcore.module.laws import FIGURES
from pvcore.module.pan import to_pan
from pvcore.module.result import Module
from pvcore.module.saved import to_document

# The first header, by which a later run knows these curves from measured ones.
_TRANSLATED = "Translated curve"
# The conditions of IEC 61853-1, in W/m2 and C.
_IRRADIANCES, _TEMPERATURES = (100, 200, 400, 600, 800, 1000, 1100), (15, 25, 50, 75)


def _write_json(module: Module, file: BinaryIO) -> None:
    file.write(json.dumps(to_document(module), allow_nan=False).encode() + b"\n")


def _write_matrix(module: Module, file: BinaryIO) -> None:
    conditions = [(g, t) for t in _TEMPERATURES for g in _IRRADIANCES]
    figures = module.predict(*zip(*conditions, strict=True)).to_numpy().tolist()
    codes = " ".join(dict.fromkeys(each.code for each in module.diagnostics))
    rows = ([module.model, *at, *row, codes] for at, row in zip(conditions, figures, strict=True))
    write_rows(["predicted_by", "irradiance", "temperature", *FIGURES, "codes"], rows, file)


def _write_keywords(module: Module, file: BinaryIO) -> None:
    call = f"pvlib.pvsystem.calcparams_{module.model}(irradiance, temperature, **MODULE)"
    lines = [
        f'"""A module\'s parameters. Use as {call}."""\n',
        *(f"# {ascii(line)[1:-1]}" for line in (module.name, module.verdict, *module.warnings[1:]) if line),
        "MODULE = {",
        *(f'    "{keyword}": {value!r},' for keyword, value in module.to_pvlib().items()),
        "}\n",
    ]
    file.write("\n".join(lines).encode())


WRITERS: dict[str, Callable[[Module, BinaryIO], object]] = {
    ".json": _write_json,
    ".pan": lambda module, file: file.write(to_pan(module).encode()),
    ".py": _write_keywords,
    ".csv": _write_matrix,
}


def translated_csv(curves: Iterable[Curve]) -> bytes:
    """A row a point, which the reader takes again. The curves share one unit of current."""
    curves = list(curves)
    if len(units := {curve.current_unit for curve in curves}) > 1:
        raise InputError("Some curves are in A and some in A/cm2: translate them to separate files.")
    header = [_TRANSLATED, "Irradiance (W/m2)", "Temperature (C)", "Cells in series", "Voltage (V)"]
    titles = [title_of(curve.source, curve.name) for curve in curves]
    rows = (
        [title, curve.irradiance, curve.temperature, curve.cells, *point]
        for title, curve in zip(titles, curves, strict=True)
        for point in zip(curve.voltage.tolist(), curve.current.tolist(), strict=True)
    )
    return _table([*header, f"Current ({units.pop()})"], rows)


def save_translated(
    curves: Iterable[Curve], path: Path, inputs: Iterable[str | os.PathLike[str]], *, force: bool
) -> None:
    check_name("file extension for curves", path.suffix.lower(), [".csv"])
    with atomic_write(path, inputs, force=force, own=_table([_TRANSLATED], []).rstrip()) as file:
        file.write(translated_csv(curves))


def _table(header: list[str], rows: Iterable[Iterable[object]]) -> bytes:
    file = io.BytesIO()
    write_rows(header, rows, file)
    return file.getvalue()
