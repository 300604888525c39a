"""The boxes for the bounds. An empty one is automatic, and shows what that comes to for the curve."""

import html
import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any

import streamlit as st

from pvcore.curves import Curve
from pvcore.dashboard.numbers import read_number
from pvcore.dashboard.symbols import findings, html_symbol, plain_symbol
from pvcore.dashboard.text import literal
from pvcore.dashboard.visit import desk, forget, kept, value_of
from pvcore.diode import Bounds, parameter_names, spec_of, unit_of
from pvcore.drawing.curves import pretty
from pvcore.engine.problem import pose
from pvcore.engine.settings import Settings
from pvcore.errors import InputError
from pvcore.export.quantities import quantity

_ENDS = ("low", "high")
_POWERS = {"f": -15, "p": -12, "n": -9, "µ": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9}
_SPELLINGS = {"u": "µ", "μ": "µ", "K": "k", "\N{OHM SIGN}": "Ω"}
_TYPED = re.compile(
    r"(?P<number>.*[\d.,]|(?P<infinite>(?i:inf)|∞))\s*"
    r"(?P<prefix>[fpnµmkMG]?)(?:(?P<unit>[AVΩ])(?:[/ ·]?cm[2²])?)?"
)
_NEXT_TO_NOTHING = 1e-30
_HELP = (
    "Grey values are automatic. Type your own in base units or with a prefix, such as 0.05 or 50 mΩ. "
    "Equal ends fix a parameter, and an emptied box is automatic again."
)


def read_bound(text: str, unit: str) -> float:
    """A number with or without a prefix and its ``unit``: ``50 mΩ``, ``1u`` or ``1e-6``."""
    spelled = re.sub("(?i)ohms?", "Ω", text.strip()).translate(str.maketrans(_SPELLINGS))
    found = _TYPED.fullmatch(spelled)
    if not found or found["unit"] not in (None, pretty(unit)[:1]):
        example = f"0.05 or 50 m{pretty(unit)}" if unit else "1.5"
        raise InputError(f"Cannot read {text!r} as a bound: give a number such as {example}.")
    if found["infinite"]:
        return math.inf
    return float(Decimal(repr(read_number(found["number"]))).scaleb(_POWERS[found["prefix"]]))


def write_bound(value: float, unit: str) -> str:
    """Text that `read_bound` turns into just ``value``."""
    if value in (0, math.inf):
        return "∞" if value else "0"
    exact = Decimal(repr(float(value)))
    power = 3 * (exact.adjusted() // 3) if unit else 0
    prefix = next((prefix for prefix, each in _POWERS.items() if each == power), None)
    if prefix is None:
        return repr(float(value))
    return f"{exact.scaleb(-power).normalize():f} {prefix}{pretty(unit)}".strip()


def _typed(key: str, names: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """What stands in the boxes of each parameter that has anything in them."""
    texts = {name: tuple(value_of(f"{key}.{name}.{end}", "").strip() for end in _ENDS) for name in names}
    return {name: ends for name, ends in texts.items() if any(ends)}


def typed_ends(key: str) -> dict[str, tuple[float | None, ...]]:
    """The readable bounds in all boxes, also those of models that are not chosen now. An empty end is ``None``."""
    names = [
        box.removeprefix(f"{key}.").rpartition(".")[0] for box in desk().values if box.startswith(f"{key}.")
    ]
    found = {}
    for name, texts in _typed(key, names).items():
        with suppress(InputError):
            found[name] = tuple(read_bound(text, unit_of(name)) if text else None for text in texts)
    return found


def set_bounds(key: str, bounds: Mapping[str, Iterable[float | None]], current_unit: str = "A") -> None:
    """Fill the boxes with ``bounds`` and empty the others. An end of ``None`` is automatic."""
    forget(key)
    for name, ends in bounds.items():
        for end, value in zip(_ENDS, ends, strict=True):
            text = "" if value is None else write_bound(value, unit_of(name, current_unit))
            desk().values[f"{key}.{name}.{end}"] = text


def edit_bounds(key: str, model: str, curve: Curve | None, levels: int | None = None) -> dict[str, Any]:
    """The visitor's own bounds, unchecked: an end may be text that is no number, or missing."""
    automatic = _automatic(curve, model, levels)
    possible = list(automatic or parameter_names(model))
    own = _typed(key, possible)
    table = st.container(key=f"bounds-{key.split('.')[0]}", gap="xxsmall")
    title = table.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center")
    title.markdown(":small[Bounds]", help=_HELP, width="content")
    if own:
        title.button("Reset", type="tertiary", icon=":material/undo:", on_click=set_bounds, args=(key, {}))
    bounds = {}
    for name in dict.fromkeys([*findings(possible), *own]):
        words, unit = spec_of(name), unit_of(name, curve.current_unit if curve else "A")
        hint = html.escape(f"{words.meaning.capitalize()}. {words.help}")
        row = table.container(horizontal=True, wrap=False, vertical_alignment="center", gap="xsmall")
        row.html(f'<span class="pv-symbol" title="{hint}">{html_symbol(name, model)}</span>', width=38)
        fallbacks = automatic.get(name, (None, None))
        for end, fallback in zip(_ENDS, fallbacks, strict=True):
            unknown = f"{end}: {'needed' if name in own else 'auto'}"  # without a curve, ends come in pairs
            row.text_input(
                f"{plain_symbol(name, model)} {end}",
                placeholder=unknown if fallback is None else _rough(fallback, unit),
                label_visibility="collapsed",
                autocomplete="off",
                **kept(f"{key}.{name}.{end}", ""),
            )
        if name in own:
            with table:
                bounds[name] = tuple(map(_end, own[name], fallbacks, (unit, unit)))
    return bounds


def _end(text: str, fallback: float | None, unit: str) -> float | str:
    try:
        return fallback if fallback is not None and not text else read_bound(text, unit)
    except InputError as error:
        if text:
            st.caption(f":red[{literal(error)}]")
        return text  # which the settings refuse


def _rough(value: float, unit: str) -> str:
    if 0 < value < _NEXT_TO_NOTHING:
        return "almost 0"
    return quantity(value, unit if 0 < value < math.inf else "", 2)


def _automatic(curve: Curve | None, model: str, levels: int | None) -> Bounds:
    if curve is not None:
        with suppress(InputError):  # the fit says why
            return pose(curve, Settings(model, levels=levels), model).bounds
    return {}
