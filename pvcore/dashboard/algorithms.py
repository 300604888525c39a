"""Widgets for any optimiser, built from what it declares."""

from collections.abc import Container, Mapping
from typing import Any

import streamlit as st

from pvcore.dashboard.numbers import number_box
from pvcore.dashboard.visit import desk, kept
from pvcore.de import ALGORITHMS, PRESETS, Option, options_of
from pvcore.de.options import OptionValue
from pvcore.engine.settings import STACKED
from pvcore.studies.compare.entrants import Entrant

OPTIMISERS = (*ALGORITHMS, *PRESETS)


def variant_title(name: str) -> str:
    """Also for an optimiser that is known only from a saved fit."""
    return Entrant(name).label if name in OPTIMISERS else "Fastest" if name == STACKED else name


def set_options(algorithm: str, key: str, options: Mapping[str, Any]) -> None:
    """Put ``options`` into the widgets of `edit_options`, and the defaults into the others."""
    for option in options_of(algorithm):
        desk().values[f"{key}.{algorithm}.{option.name}"] = option.convert(
            options.get(option.name, option.default)
        )


def edit_options(algorithm: str, key: str, but: Container[str] = ()) -> dict[str, OptionValue]:
    """A widget for each option of ``algorithm``. Returns those that the visitor changed."""
    values = {
        option: _edit(option, f"{key}.{algorithm}.{option.name}")
        for option in options_of(algorithm)
        if option.name not in but
    }
    return {option.name: value for option, value in values.items() if value != option.default}


def _edit(option: Option, key: str) -> OptionValue:
    label, default = option.name.replace("_", " "), option.default
    if isinstance(default, bool):
        return st.toggle(label, help=option.help, **kept(key, default))
    if isinstance(default, str):
        return st.selectbox(label, option.choices, help=option.help, **kept(key, default))
    whole = isinstance(default, int)
    return number_box(label, key, default, whole=whole, low=option.low, high=option.high, help=option.help)
