"""The visitor corrects the labels and conditions: by a pattern, by a table in a file, or cell by cell."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from pvcore.curves import Curve
from pvcore.curves.relabelling import relabelled
from pvcore.dashboard.batch.grid import ROW_HEIGHT, height_of
from pvcore.dashboard.batch.table import CONDITIONS, BatchTable
from pvcore.dashboard.batch.work import Changes, Id
from pvcore.dashboard.numbers import read_number, write_number
from pvcore.dashboard.text import explained, literal
from pvcore.dashboard.uploads import drop_files
from pvcore.dashboard.visit import desk, kept, switch
from pvcore.errors import InputError
from pvcore.export.tables import inert
from pvcore.wording import counted

_USUAL = {"irradiance": (10, 2000), "temperature": (-100, 200), "area": None}
# The labels that can be edited in a row for each device, file or curve.
_ROWS = {
    "Device": ("group", "device"),
    "File": ("group", "device"),
    "Curve": ("group", "device", "direction"),
}
_VARIOUS = "(various)"
_PATTERN_HELP = (
    "The words in braces are taken from each file's name: `group`, `device`, `direction`, `time`, a condition such "
    "as `area`, or a label of your own. `*` stands for any text."
)


def edit_labels(table: BatchTable) -> None:
    line = st.container(horizontal=True, vertical_alignment="bottom")
    with line:
        kind = switch("A row for each", _ROWS.keys(), "batch.each")
    if desk().values["batch.source"] == "files":
        line.text_input(
            "Pattern of the files' names",
            placeholder="such as I-V_{group}_{device}_*",
            help=_PATTERN_HELP,
            width=290,
            **kept("batch.pattern", ""),
        )
        with line.container(width=290, gap="xxsmall"):
            st.caption("A table of labels or areas, by device or file")
            drop_files("batch.table", "A table of labels")
    if members := _members(table, kind):
        _edit_cells(members, _ROWS[kind], f"batch-labels-{kind}-{id(table)}")
    if edits := table.run.request.edits:
        words = f"Undo your edits of {counted(len(edits), 'curve')}"
        st.button(words, icon=":material/undo:", type="tertiary", on_click=_undo, args=(edits,))
    for name in table.run.tables:
        st.caption(
            literal(f"Labels and conditions were taken from {name}. Remove it under Files to do without.")
        )


def _members(table: BatchTable, kind: str) -> list[dict[Id, Curve]]:
    """The curves that each row stands for."""
    rows: dict[object, dict[Id, Curve]] = defaultdict(dict)
    for id, result in zip(table.ids, table.results, strict=True):
        if curve := result.curve:
            device = "device" in curve.labels and tuple(map(curve.labels.get, ("group", "sample", "device")))
            rows[{"Device": device or id, "File": curve.source, "Curve": id}[kind]][id] = curve
    return list(rows.values())


def _edit_cells(members: Sequence[Mapping[Id, Curve]], labels: Sequence[str], key: str) -> None:
    # Numbers are typed as text, since a browser's number cell makes 173 of "17,3".
    titles = {name: name.capitalize() for name in labels} | {k: look.title for k, look in CONDITIONS.items()}
    cells = pd.DataFrame(_cells(list(curves.values()), labels) for curves in members)
    config = {name: st.column_config.TextColumn(title) for name, title in titles.items()}
    config["direction"] = st.column_config.SelectboxColumn("Direction", options=["forward", "reverse"])
    config |= {name: st.column_config.TextColumn(width=165) for name in ("File", "Curve")}
    with st.form("batch-labels", border=False):
        st.data_editor(
            cells,
            key=key,
            height=min(height_of(cells), 340),
            row_height=ROW_HEIGHT,
            hide_index=True,
            disabled=["File", "Curve"],
            column_config=config,
            placeholder="",
        )
        line = st.container(horizontal=True, vertical_alignment="center")
        submitted = line.form_submit_button("Apply edits", type="primary", icon=":material/check:")
        line.caption(
            "Type in the cells, or paste from a spreadsheet. A corrected area rescales a current density."
        )
    if submitted:
        with explained():
            store_edits(members, st.session_state[key]["edited_rows"])
            st.rerun()


def _cells(curves: Sequence[Curve], labels: Sequence[str]) -> dict[str, str]:
    def shared(texts: list[str]) -> str:
        return inert(texts[0]) if len(set(texts)) == 1 else _VARIOUS

    files = {curve.source for curve in curves}
    return {
        "File": inert(curves[0].source) if len(files) == 1 else counted(len(files), "file"),
        "Curve": inert(curves[0].name) if len(curves) == 1 else counted(len(curves), "curve"),
        **{name: shared([curve.labels.get(name, "") for curve in curves]) for name in labels},
        **{name: _condition(curves, name) for name in ("area", "irradiance", "temperature")},
    }


def _condition(curves: Sequence[Curve], name: str) -> str:
    """A dark sweep has no say in its device's irradiance."""
    values = {getattr(curve, name) for curve in _concerned(curves, name)}
    return write_number(values.pop()) if len(values) == 1 else _VARIOUS


def _concerned(curves: Sequence[Curve], name: str) -> Sequence[Curve]:
    return [curve for curve in curves if curve.light or name != "irradiance"] or curves


def store_edits(
    members: Sequence[Mapping[Id, Curve]], edited: Mapping[int, Mapping[str, str | None]]
) -> None:
    """Keep all of the ``edited`` cells, or with an error none. An emptied condition is the file's again."""
    edits = dict(desk().values.get("batch.edits", {}))
    for row, cells in edited.items():
        curves = members[int(row)]
        for name, text in cells.items():
            try:
                value: Any = (text or "").strip()
                if name in CONDITIONS:
                    value = read_number(value, usual=_USUAL[name]) if value else None
                concerned = _concerned(list(curves.values()), name)
                relabelled(concerned[0], {name: value})
            except InputError as error:
                raise InputError(f"Row {int(row) + 1}, {name}: {error} Nothing was applied.") from None
            edits |= {
                id: edits.get(id, {}) | {name: value} for id, curve in curves.items() if curve in concerned
            }
    desk().values["batch.edits"] = edits


def _undo(edits: Changes) -> None:
    values = desk().values
    values["batch.edits"] = {id: edit for id, edit in values["batch.edits"].items() if id not in edits}
