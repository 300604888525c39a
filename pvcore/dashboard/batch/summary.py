"""The first view of a batch: which group is better."""

import html
from functools import partial

import streamlit as st

from pvcore.analysis.summary import Summary, best_places
from pvcore.dashboard import frame
from pvcore.dashboard.batch.curves import show_curves
from pvcore.dashboard.batch.grid import show_rows
from pvcore.dashboard.batch.opening import CLICK_HINT, clickable, open_row
from pvcore.dashboard.batch.table import BatchTable
from pvcore.dashboard.symbols import in_words
from pvcore.dashboard.text import literal
from pvcore.dashboard.verdicts import verdict_box
from pvcore.dashboard.visit import desk
from pvcore.drawing import groups
from pvcore.drawing.units import known, shown_as
from pvcore.export.laboratory import LOSSES, METHOD, answer, group_rows, loss_rows
from pvcore.wording import counted

_SAMPLE = (
    '<small title="Drop your own files in the sidebar.">'
    "Synthetic sample<span>: drop your own files in the sidebar</span></small> "
)
_PLOT_HEIGHT = 300  # leaves room for the table of groups on a laptop's first screen
# The table of groups is the page's legend. This one is hidden and takes no room, and shows in a saved figure.
_LEGEND = {
    "orientation": "v",
    "x": 0.01,
    "y": 0.02,
    "yref": "paper",
    "tracegroupgap": 0,
    "bgcolor": "rgba(0,0,0,0)",
}


def show_summary(table: BatchTable) -> None:
    summary, plotted = table.summary, table.devices
    if summary is None or plotted is None:
        st.info(
            "No lit curve passes its maximum power, so there are no devices to compare.",
            icon=":material/info:",
        )
        show_curves(table)
        return
    sample = "" if desk().values["batch.source"] == "files" else _SAMPLE
    st.html(f'<p class="pv-answer" role="status">{sample}{html.escape(answer(summary))}</p>')
    if len(plotted):
        figures = {"curves": groups.curves(plotted), "box-plots": groups.four_boxes(plotted)}
        for panel, (name, figure) in zip(frame.panels("batch", [4, 5]), figures.items(), strict=True):
            with panel:
                clickable(table, figure.update_layout(height=_PLOT_HEIGHT, legend=_LEGEND), name)
    _show_groups(group_rows(summary))

    row = st.container(horizontal=True, vertical_alignment="center")
    if doubtful := int((table.rows["status"] != "ok").sum()):
        to_them = {"batch.view": "Curves", "batch.statuses": ["warning", "suspect", "failed"]}
        words = f"{counted(doubtful, 'fit')} to look into"
        row.button(words, icon=":material/rule:", on_click=desk().values.update, args=(to_them,))
    row.caption(f"The table gives medians. {CLICK_HINT}")
    for warning in summary.warnings:
        st.html(verdict_box(warning, "warning"))
    tables = [f"Labels and conditions were taken from {name}." for name in table.run.tables]
    if notes := [*tables, *summary.notes]:
        st.caption("  \n".join(f":material/info: {literal(in_words(note))}" for note in notes))
    if losses := loss_rows(summary):
        st.subheader("What limits the fill factor", anchor=False)
        st.caption(LOSSES)
        _show_groups(losses, "")
    _show_devices(table, summary)
    st.caption(literal(" ".join(METHOD)))


def _show_groups(rows: list[dict[str, str]], style: str = "pv-leading") -> None:
    cells = [[html.escape(text) or "–" for text in row.values()] for row in rows]
    for place, row in enumerate(cells):
        dot = f'<span class="pv-key pv-dot" style="color: {groups.colour_of(place)}"></span>'
        row[0] = f'<span title="{row[0]}">{dot}{row[0]}</span>'
    st.html(frame.table(map(html.escape, rows[0]), cells, f"pv-groups {style}"))


def _show_devices(table: BatchTable, summary: Summary) -> None:
    devices = summary.devices
    looks = {name: shown_as(name, devices) for name in known(devices)}
    texts = {"group": "Group", "sample": "Sample", "device": "Device", "fault": "Dead"}
    shown = {name: title for name, title in texts.items() if devices[name].any()}
    st.subheader("Devices", anchor=False)
    show_rows(devices.set_axis(best_places(summary)), shown | looks, "devices", partial(open_row, table))
