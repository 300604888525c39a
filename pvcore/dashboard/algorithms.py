"""Widgets for any optimiser, built from what it declares."""

from collections.abc import Container

import streamlit as st

from pvcore.dashboard.numbers import number_box
from pvcore.dashboard.visit import kept
from pvcore.de import Option, options_of
from pvcore.de.options import OptionValue


def option_key(key: str, algorithm: str, name: str) -> str:
    return f"{key}.{algorithm}.{name}"


def edit_options(algorithm: str, key: str, but: Container[str] = ()) -> dict[str, OptionValue]:
    """A widget for each option of ``algorithm``. Returns those that the visitor changed."""
    values = {
        option: _edit(option, option_key(key, algorithm, option.name))
        for option in options_of(algorithm)
        if option.name not in but
    }
    return {option.name: value for option, value in values.items() if value != option.default}


def _edit(option: Option, key: str) -> OptionValue:
    label, default = option.name.replace("_", " "), option.default
    if isinstance(default, bool):
        return st.toggle(label, help=option.help, **kept(key, default))
    if isinstance(default, str) and option.choices:
        return st.selectbox(label, option.choices, help=option.help, **kept(key, default))
    if isinstance(default, str):
        return st.text_input(label, help=option.help, **kept(key, default))
    whole = isinstance(default, int)
    return number_box(label, key, default, whole=whole, low=option.low, high=option.high, help=option.help)
