"""A module as a file, in the format that the extension names, and translated curves as a table."""

import io
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from pvcore.curves import Curve
from pvcore.errors import InputError, check_name
from pvcore.export.replacing import replacing
from pvcore.export.summary import title_of
from pvcore.export.tables import write_rows
from pvcore.module.laws import FIGURES
from pvcore.module.pan import OUR_MARK, to_pan
from pvcore.module.result import Module
from pvcore.module.saved import to_json

# The first headers, by which a later run knows these tables from measured ones.
_PREDICTED, _TRANSLATED = "predicted_by", "Translated curve"
# The conditions of IEC 61853-1, in W/m2 and C.
_IRRADIANCES, _TEMPERATURES = (100, 200, 400, 600, 800, 1000, 1100), (15, 25, 50, 75)


def _matrix(module: Module) -> bytes:
    conditions = [(g, t) for t in _TEMPERATURES for g in _IRRADIANCES]
    figures = module.predict(*zip(*conditions, strict=True)).to_numpy().tolist()
    codes = " ".join(dict.fromkeys(each.code for each in module.diagnostics))
    rows = ([module.model, *at, *row, codes] for at, row in zip(conditions, figures, strict=True))
    return _table([_PREDICTED, "irradiance", "temperature", *FIGURES, "codes"], rows)


def _pvlib(module: Module) -> bytes:
    call = f"pvlib.pvsystem.calcparams_{module.model}(irradiance, temperature, **MODULE)"
    lines = [
        f'"""A module\'s parameters. Use as {call}."""\n',
        *(f"# {ascii(line)[1:-1]}" for line in (module.name, module.verdict, *module.warnings) if line),
        "MODULE = {",
        *(f'    "{keyword}": {value!r},' for keyword, value in module.to_pvlib().items()),
        "}\n",
    ]
    return "\n".join(lines).encode()


RENDERERS: dict[str, Callable[[Module], bytes]] = {
    ".json": lambda module: to_json(module).encode(),
    ".pan": lambda module: to_pan(module).encode(),
    ".py": _pvlib,
    ".csv": _matrix,
}


def save_module(
    module: Module, path: Path, inputs: Iterable[str | os.PathLike[str]] = (), *, force: bool = False
) -> None:
    extension = path.suffix.lower()
    check_name("file extension for a module", extension, RENDERERS)
    content = RENDERERS[extension](module)
    with replacing(path, inputs, force=force, own=_start(_PREDICTED)) as file:
        if (
            extension == ".pan"
            and not force
            and path.is_file()
            and OUR_MARK.encode() not in path.read_bytes()
        ):
            raise InputError(
                f"{path} is a PAN file from elsewhere, which holds more than pvcore writes: choose another name, "
                "or replace it with --force (in Python, force=True)."
            )
        file.write(content)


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
    with replacing(path, inputs, force=force, own=_start(_TRANSLATED)) as file:
        file.write(translated_csv(curves))


def _table(header: list[str], rows: Iterable[Iterable[object]]) -> bytes:
    file = io.BytesIO()
    write_rows(header, rows, file)
    return file.getvalue()


def _start(first_header: str) -> bytes:
    return _table([first_header], []).rstrip()
