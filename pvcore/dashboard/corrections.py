"""The raw table, what the reader made of it, and the visitor's corrections."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pvcore.curves import CURRENT_UNITS, VOLTAGE_UNITS, Curve, Table
from pvcore.dashboard.frame import chart, two_in_a_row
from pvcore.dashboard.numbers import number_box, write_number
from pvcore.dashboard.visit import desk, kept
from pvcore.dashboard.workspace.files import Loaded
from pvcore.drawing.curves import pretty
from pvcore.errors import InputError
from pvcore.export.tables import inert
from pvcore.plots import fits

CONDITIONS = {
    "temperature": "Temperature (°C)",
    "cells": "Cells in series",
    "irradiance": "Irradiance (W/m²)",
    "area": "Area (cm²)",
    "strings": "Parallel strings",
}
_USUAL = {"temperature": (-273, 500), "irradiance": (20, 2000)}  # which settle what "1,000" means
_ROWS_SHOWN, _COLUMNS_SHOWN = 2000, 100
_SIGNS = {1: "As in the file", -1: "Reversed"}


def correct_columns(file: Loaded) -> dict[str, Any]:
    """Corrections to the table, columns, units and signs. An empty choice leaves the reader's guess."""
    given: dict[str, Any] = {}
    tables = file.tables({})
    if not tables:
        return given
    preview = st.container()
    row = st.container(horizontal=True)

    def choose(name: str, label: str, choices: dict[Any, str], scope: str = "") -> None:
        key = kept(f"{file.key}.{scope}{name}")
        choice = row.selectbox(
            label, list(choices), None, choices.__getitem__, placeholder="Automatic", width=185, **key
        )
        if choice is not None:
            given[name] = choice

    if len(tables) > 1:
        choose(
            "table", "Table", {number: f"{number}. {table.title}" for number, table in enumerate(tables, 1)}
        )
    in_use = next((number for number, table in enumerate(tables, 1) if "voltage" in table.roles), 1)
    number = given.get("table", in_use)
    columns = {
        k: f"{k}. {header}" if header else f"Column {k}"
        for k, header in enumerate(tables[number - 1].columns, 1)
    }
    choose("voltage_column", "Voltage column", columns, f"{number}.")
    choose("current_column", "Current column", columns, f"{number}.")
    choose("voltage_unit", "Voltage unit", dict(zip(VOLTAGE_UNITS, VOLTAGE_UNITS, strict=True)))
    choose("current_unit", "Current unit", {unit: pretty(unit) for unit in CURRENT_UNITS})
    choose("voltage_sign", "Voltage sign", _SIGNS)
    choose("current_sign", "Current sign", _SIGNS)
    choose("light", "Light", {True: "Lit", False: "Dark"})
    choose("keep_clipped", "Clipped points", {True: "Keep"})
    choose("keep_offset", "Meter's offset", {True: "Keep"})
    if len(tables) > 1 and given.keys() & {"voltage_column", "current_column"}:
        given["table"] = number
    desk().values[f"{file.key}.columns"] = dict(given)
    with preview:
        _show_table(file.tables(given)[number - 1], list(columns.values()))
    return given


def corrected_curves(file: Loaded, changes: Mapping[str, Any] | None = None) -> list[Curve]:
    """The curves of ``file`` as `correct_columns` last left them on any page, with these further ``changes``."""
    return file.curves({**desk().values.get(f"{file.key}.columns", {}), **(changes or {})})


def _show_table(table: Table, headers: list[str]) -> None:
    labels = [
        f"{header} → {role}" if role else header for header, role in zip(headers, table.roles, strict=True)
    ]
    frame = pd.DataFrame(table.values[:_ROWS_SHOWN, :_COLUMNS_SHOWN], columns=labels[:_COLUMNS_SHOWN])
    for column, words in table.texts.items():
        if column < _COLUMNS_SHOWN:
            frame[labels[column]] = [inert(word) for word in words[:_ROWS_SHOWN]]
    plain = {label: st.column_config.NumberColumn(format="%.7g") for label in frame.select_dtypes("number")}
    cut = " Only its start is shown." if frame.shape != table.values.shape else ""
    st.caption(f"The cells as they stand in the file; an arrow gives the role that a column was given.{cut}")
    st.dataframe(frame, height=210, hide_index=True, column_config=plain, placeholder="")


def correct_points(curve: Curve, key: str, plotted: bool = True) -> dict[str, Any]:
    """A voltage range, and points to leave out by their number or by picking them on a plot."""
    controls = st.container(horizontal=True)
    span = float(curve.voltage.min()), float(curve.voltage.max())
    with controls:
        low, high = (
            number_box(label, f"{key}.{name}", usual=span, width=185, placeholder=f"{end:g}")
            for label, name, end in zip(("From (V)", "To (V)"), ("from", "to"), span, strict=True)
        )
    listed = kept(f"{key}.exclude", "")
    text = controls.text_input("Points to leave out", placeholder="such as 3, 7, 10-12", **listed)
    ends = (-math.inf if low is None else low, math.inf if high is None else high)

    def add_picked() -> None:
        points = st.session_state[plot_key].selection.points
        picked = [np.ravel(point["customdata"])[0] for point in points if "customdata" in point]
        desk().values[listed["key"]] = ", ".join(map(str, sorted({*excluded, *map(int, picked)})))

    excluded = point_numbers(text, len(curve.voltage))
    out = (curve.voltage < ends[0]) | (curve.voltage > ends[1])
    out[np.array(excluded, dtype=int) - 1] = True
    plot_key = f"points-{len(excluded)}"  # a new key clears the selection
    if plotted:
        chart(fits.point_picker(curve, np.flatnonzero(out).tolist()), plot_key, on_select=add_picked)
    limited = {} if low is None and high is None else {"voltage_range": ends}
    return limited | ({"exclude": excluded} if excluded else {})


def point_numbers(text: str, count: int) -> list[int]:
    """The numbers in a list such as ``3, 7, 10-12``, for a curve of ``count`` points."""
    numbers: set[int] = set()
    for part in re.sub(r"\s*[-−–]\s*", "-", text).replace(",", " ").split():
        match = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", part)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]) <= count:
            raise InputError(
                f"Cannot leave out {part!r}: list point numbers from 1 to {count}, such as 3, 7-9."
            )
        numbers.update(range(int(match[1]), int(match[2] or match[1]) + 1))
    return sorted(numbers)


def edit_conditions(
    key: str, curve: Curve | None = None, names: Sequence[str] = (*CONDITIONS,)
) -> dict[str, Any]:
    """The conditions that the visitor gave in place of those of ``curve``, or of each curve of a batch."""
    hints = {"temperature": "assume 25", "cells": "estimate", "strings": "1"}
    changes = {}
    for name, place in zip(names, two_in_a_row(len(names)), strict=True):
        stated = getattr(curve, name, None)
        hint = "from the file" if curve is None else write_number(stated) or hints.get(name, "unknown")
        with place:
            value = number_box(
                CONDITIONS[name],
                f"{key}.{name}",
                stated,
                whole=name in ("cells", "strings"),
                usual=_USUAL.get(name),
                placeholder=hint,
            )
        if value is not None and value != stated:
            changes[name] = value
    return changes
