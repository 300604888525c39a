"""The visitor's datasheet. It is one and the same on every page that draws its boxes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from pvcore.dashboard.module.fields import CELL_HINTS, choose_model, edit_values
from pvcore.dashboard.numbers import write_number
from pvcore.dashboard.verdicts import Incomplete
from pvcore.dashboard.visit import desk, kept, set_values, value_of
from pvcore.module.datasheet.fitting import fit_datasheet
from pvcore.module.laws import POINTS, TYPICAL
from pvcore.module.result import Module
from pvcore.wording import listed

# Made up, for the module of the sample synthetic_module when it was new and clean.
EXAMPLE: dict[str, Any] = {
    **{"isc": 14.55, "voc": 46.6, "imp": 13.85, "vmp": 39.0, "alpha_isc": 0.048, "beta_voc": -0.28},
    **{"gamma_pmp": -0.35, "low_light": -3.0, "cells": 66, "name": "Example 540 W"},
}
_HINTS = dict.fromkeys(POINTS, "needed") | dict.fromkeys((*TYPICAL, "low_light"), "typical") | CELL_HINTS


def typed_datasheet(with_example: bool = False) -> Module | None:
    """Draw the boxes, and make the module of what is typed there the visitor's own.

    While all boxes are empty the result is ``None``, and ``with_example`` they show the example in grey. It is never
    a value, so none of it can stay behind in the visitor's module. Raises `Incomplete` or an InputError.
    """
    model = choose_model()
    _drop_leftovers()
    empty = not any(value_of(f"sheet.{name}.text") for name in _HINTS)
    shown = {
        name: write_number(x) for name, x in EXAMPLE.items() if name in _HINTS and empty and with_example
    }
    values = edit_values("sheet", _HINTS | shown)
    name = st.text_input("Name", placeholder=EXAMPLE["name"] * bool(shown), **kept("sheet.name", ""))
    st.button(
        "Clear",
        icon=":material/backspace:",
        on_click=fill_in,
        args=({},),
        disabled=empty and not (values or name),
    )
    if not values.keys() - {"technology"}:
        return None
    desk().results["module.own"] = None
    if missing := [key.capitalize() for key in POINTS if key not in values]:
        raise Incomplete(f"Type the datasheet's {listed(missing)} at STC too.")
    module = fit_datasheet(**values, model=model, name=name)
    if (filled := desk().values.get("sheet.filled", {})).get("cells") == values.get("cells", 0):
        module = replace(module, strings=filled["strings"])
    desk().values["module.source"], desk().results["module.own"] = "Datasheet", module
    return module


def fill_in(given: Mapping[str, Any]) -> None:
    """Put another module's values into the boxes, and go to them."""
    values = desk().values
    set_values("sheet", {name: given.get(name) for name in _HINTS})
    values.update({**_boxes_of(given), "sheet.filled": dict(given), "module.source": "Datasheet"})
    values["module.model"] = given.get("model", values.get("module.model", "pvsyst"))


def _boxes_of(given: Mapping[str, Any]) -> dict[str, str | None]:
    """What the boxes hold for these values, by the boxes' keys."""
    numbers = {f"sheet.{name}.text": write_number(given.get(name)) for name in _HINTS if name != "technology"}
    return numbers | {"sheet.technology": given.get("technology"), "sheet.name": given.get("name", "")}


def _drop_leftovers() -> None:
    """Once Isc and Voc are both typed over, it is another module: empty the boxes that are still as filled in."""
    values = desk().values
    if filled := values.get("sheet.filled"):
        untouched = [key for key, held in _boxes_of(filled).items() if value_of(key) == held]
        if "sheet.isc.text" not in untouched and "sheet.voc.text" not in untouched:
            values.update({key: empty for key, empty in _boxes_of({}).items() if key in untouched})
            del values["sheet.filled"]
