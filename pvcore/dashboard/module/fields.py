"""Boxes for the keywords of ``fit_datasheet`` and ``fit_module``."""

import hashlib
from collections.abc import Mapping
from typing import Any

import streamlit as st

from pvcore.dashboard.frame import two_in_a_row
from pvcore.dashboard.numbers import number_box
from pvcore.dashboard.visit import kept, switch
from pvcore.module.cells import TECHNOLOGIES
from pvcore.module.laws import MODEL_TITLES

# Each number's label, and its usual range, which settles what "1,000" means.
_NUMBERS = {
    "isc": ("Isc (A)", (0, 60)),
    "voc": ("Voc (V)", (0, 300)),
    "imp": ("Imp (A)", (0, 60)),
    "vmp": ("Vmp (V)", (0, 300)),
    "alpha_isc": ("α of Isc (%/K)", (-10, 10)),
    "beta_voc": ("β of Voc (%/K)", (-10, 10)),
    "gamma_pmp": ("γ of Pmp (%/K)", (-10, 10)),
    "cells": ("Cells in series", None),
    "low_light": ("Low light (%)", (-40, 10)),
}
_HELP = {
    "low_light": "The change of the efficiency at 200 W/m²: -3 for 97 % of that at STC.",
    "model": "PVsyst follows weak light best, and is the one for a PAN file. De Soto meets β; CEC is SAM's model.",
}
CELL_HINTS = {"cells": "estimate", "technology": "guess"}


def edit_values(key: str, hints: Mapping[str, str]) -> dict[str, Any]:
    """Boxes for the values that ``hints`` names, two in a row. An empty one shows its hint, and gives nothing."""
    values: dict[str, Any] = {}
    for (name, hint), place in zip(hints.items(), two_in_a_row(len(hints)), strict=True):
        own = f"{key}.{name}"
        with place:
            if name == "technology":
                titles = {kind: each.title for kind, each in TECHNOLOGIES.items()}
                values[name] = st.selectbox(
                    "Technology", titles, None, titles.__getitem__, placeholder=hint, **kept(own)
                )
            else:
                label, usual = _NUMBERS[name]
                look: dict[str, Any] = {"placeholder": hint, "help": _HELP.get(name)}
                values[name] = number_box(label, own, whole=name == "cells", usual=usual, **look)
    return {name: value for name, value in values.items() if value is not None}


def key_of(origin: str) -> str:
    """A key for values that belong to one file or module, and must not carry over to the next."""
    return f"module-{hashlib.blake2b(origin.encode(errors='replace'), digest_size=8).hexdigest()}"


def choose_model() -> str:
    return switch("Model", MODEL_TITLES, "module.model", "pvsyst", width="stretch", help=_HELP["model"])
