"""The command and the Python lines that repeat a fit."""

import math
import os
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from pvcore.diode import DIODE_MODELS, Bounds
from pvcore.diode.specs import DIODES
from pvcore.engine.settings import Settings


@dataclass(frozen=True)
class Origin:
    """Where a curve came from: a sample's or a file's name, and the corrections that it was read with."""

    name: str
    corrections: Mapping[str, Any] = field(default_factory=dict)
    is_sample: bool = False


def _keywords(settings: Settings) -> dict[str, Any]:
    """The settings that differ from their defaults, after those that every reader wants to see."""
    values = {f.name: getattr(settings, f.name) for f in fields(settings)}
    always = ("model", "algorithm", "mode", "seed")
    chosen = {
        name: value for name, value in values.items() if name in always or value != getattr(Settings(), name)
    }
    if "bounds" in chosen:
        chosen["bounds"] = _shortened(dict(settings.bounds), settings.model)
    return chosen | {"algorithm": settings.algorithm_name}


def _shortened(bounds: Bounds, model: str) -> Bounds:
    """With one entry for i0, and one for n, where all the model's diodes have the same bounds."""
    diodes = DIODES[: DIODE_MODELS.index(model) + 1] if model in DIODE_MODELS else DIODES
    for specs in zip(*diodes, strict=True):
        ends, family = {bounds.get(spec.name) for spec in specs}, {spec.name: spec.family for spec in specs}
        if len(ends) == 1 and None not in ends:
            bounds = {family.get(name, name): pair for name, pair in bounds.items()}
    return bounds


def _exact(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def command(origin: Origin, settings: Settings, *, windows: bool = os.name == "nt") -> str:
    """The same for cmd.exe, PowerShell and a POSIX shell, unless a name holds a sign such as ``$`` or ``%``.

    Such a name is quoted for cmd.exe if ``windows`` is true, and otherwise for a POSIX shell.
    """
    file = "./" * origin.name.startswith(("-", "sample:")) + origin.name
    words = ["pvcore", "fit", f"sample:{origin.name}" if origin.is_sample else file]
    for name, value in {**origin.corrections, **_keywords(settings)}.items():
        flag = "--" + name.replace("_", "-")
        if name == "bounds":
            words += [f"--bound={k}={_exact(low)}:{_exact(high)}" for k, (low, high) in value.items()]
        elif name == "options":
            words += [f"--option={k}={option}" for k, option in value.items()]
        elif name == "voltage_range":
            words.append(f"{flag}={':'.join(map(_exact, value))}")
        elif name == "exclude":
            words.append(f"{flag}={','.join(map(str, value))}")
        elif name == "light":
            words.append(flag if value else "--dark")
        elif isinstance(value, bool):
            words += [flag] if value else []
        else:
            words.append(f"{flag}={_exact(value) if isinstance(value, float) else value}")
    return " ".join(_quoted(word, windows) for word in words)


def _quoted(word: str, windows: bool) -> str:
    if re.fullmatch(r"[\w+=:,./-]+", word, re.ASCII):
        return word
    if not re.search(r'["$`!%\r\n]|\\\\|\\$', word):
        return f'"{word}"'
    return _quoted_for_cmd(word) if windows else shlex.quote(word)


def _quoted_for_cmd(word: str) -> str:
    # cmd.exe expands %NAME% even inside quotes, so such signs stand outside them, behind its escape. A program
    # halves the backslashes before a quote. A line break would start another command, and has no escape.
    outside = {"%": "^%", '"': '\\^"'}
    pieces = filter(None, re.split(r'([%"])', " ".join(word.splitlines())))
    return "".join(
        outside.get(piece) or '"' + re.sub(r"\\+$", r"\g<0>\g<0>", piece) + '"' for piece in pieces
    )


def python(origin: Origin, settings: Settings) -> str:
    file = f"pvcore.sample_path({origin.name!r})" if origin.is_sample else repr(origin.name)
    reading = [file, *(f"{name}={_source(value)}" for name, value in origin.corrections.items())]
    fitting = ["curve", *(f"{name}={_source(value)}" for name, value in _keywords(settings).items())]
    calls = [_call("curve = pvcore.read_curve", reading), _call("fit = pvcore.fit", fitting)]
    return "\n".join(["import pvcore", "", *calls, "print(fit.parameters, fit.rmse)"])


def _call(start: str, arguments: list[str]) -> str:
    line = f"{start}({', '.join(arguments)})"
    return line if len(line) <= 100 else f"{start}(\n{''.join(f'    {a},{chr(10)}' for a in arguments)})"


def _source(value: object) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key!r}: {_source(item)}' for key, item in value.items())}}}"
    if isinstance(value, tuple):
        return f"({', '.join(map(_source, value))}{',' * (len(value) == 1)})"
    return f"float('{value}')" if isinstance(value, float) and math.isinf(value) else repr(value)
