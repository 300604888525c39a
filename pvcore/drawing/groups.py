"""Groups side by side: their curves overlaid, and box plots with their points.

``rows`` is a table with a categorical ``group``, a ``device``, a ``curve`` and the figures of `SHOWN`. Each point
that is drawn carries its row's index as ``customdata``, so that a page can tell which one was clicked.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from pvcore.drawing.curves import VOLTAGE, shown
from pvcore.drawing.theme import GREY, PALETTE, figure, label
from pvcore.drawing.units import UNGROUPED, Shown, by_area, current_scale, leading, shown_as

_MOST_CURVES, _MOST_POINTS_A_CURVE, _MOST_TARGETS = 120, 120, 1000
_MOST_POINTS, _MOST_POINTS_ON_BOXES = 5000, 600
_LONGEST_NAME = 40
_GOLDEN = 0.618034  # its multiples fill an interval evenly, so that points seldom hide each other


def colour_of(place: int) -> str:
    return PALETTE[place % len(PALETTE)]


def overview(rows: pd.DataFrame) -> go.Figure:
    """The curves beside the box plots of four figures."""
    plot = figure("", "", "", height=480)
    _add_curves(plot, rows, _panel(plot, 1, (0, 0.38), (0, 1)))
    _add_four(plot, rows, first=2, left=0.47, room=60)
    return plot


def curves(rows: pd.DataFrame) -> go.Figure:
    plot = figure("", "", "")
    _add_curves(plot, rows, _panel(plot, 1, (0, 1), (0, 1)))
    return plot


def four_boxes(rows: pd.DataFrame) -> go.Figure:
    """Efficiency, Voc, Jsc and fill factor by group."""
    plot = figure("", "", "")
    _add_four(plot, rows, first=1, left=0, room=32)
    return plot


def boxes(rows: pd.DataFrame, name: str, look: Shown, by: str = "group") -> go.Figure:
    """The column ``name`` for each value of the label ``by``."""
    plot = figure("", "", "")
    _add_boxes(plot, rows, name, look, by, _panel(plot, 1, (0, 1), (0, 1)), 160)
    return plot.update_traces(showlegend=by != "group" and _grouped(rows), selector={"type": "scatter"})


def scatter(rows: pd.DataFrame, name: str, look: Shown, against: str, against_look: Shown) -> go.Figure:
    """The column ``name`` against another, of numbers or of times."""
    rows = rows[np.isfinite(rows[name]) & rows[against].notna()]
    plot = figure("", against_look.title, look.title, log_y=_spans_decades(rows[name]))
    x = rows[against] if against_look.factor == 1 else rows[against] * against_look.factor
    _add_points(plot, rows, x, name, look, {}, _MOST_POINTS)
    return plot.update_traces(showlegend=_grouped(rows))


def _panel(plot: go.Figure, number: int, x: Sequence[float], y: Sequence[float]) -> dict[str, str]:
    """Add a pair of axes, and return the keywords that put a trace on them."""
    suffix = str(number) * (number > 1)
    for axis, other, domain in (("x", "y", x), ("y", "x", y)):
        like_first = plot.layout[f"{axis}axis"].to_plotly_json()
        common = {key: like_first[key] for key in ("exponentformat", "automargin", "zeroline", "showgrid")}
        plot.layout[f"{axis}axis{suffix}"] = common | {"domain": domain, "anchor": other + suffix}
    return {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}


def _set_axes(plot: go.Figure, panel: dict[str, str], **axes: dict[str, Any]) -> None:
    for axis, settings in axes.items():
        plot.layout[axis + panel[axis][1:]].update(settings)


def _add_curves(plot: go.Figure, rows: pd.DataFrame, panel: dict[str, str]) -> None:
    """The quadrant in which the devices give power, as a current density unless more of them lack an area."""
    dense = by_area(rows)
    look = shown_as("jsc" if dense else "isc", rows)
    scales = [current_scale(curve, dense) for curve in rows["curve"]]
    drawable = rows.assign(scale=np.array(scales) * look.factor).dropna(subset="scale")
    share = min(1, _MOST_CURVES / max(len(drawable), 1))
    right = top = 0.0
    count = 0
    for place, group in enumerate(rows["group"].cat.categories):
        members = drawable[drawable["group"] == group]
        members = members.iloc[shown(len(members), int(np.ceil(share * len(members))))]
        lines, targets, texts = [], [], []
        for index, curve, scale, title in zip(
            members.index, members["curve"], members["scale"], _titles(members), strict=True
        ):
            order = np.argsort(curve.voltage, kind="stable")
            order = order[shown(len(order), _MOST_POINTS_A_CURVE)]
            points = np.column_stack([curve.voltage[order], scale * curve.current[order]])
            lines += [points, np.full((1, 2), np.nan)]
            generating = points[(points >= 0).all(axis=1)]
            right, top = np.max([(right, top), *generating], axis=0)
            spots = generating[shown(len(generating), max(12, _MOST_TARGETS // len(drawable)))]
            targets += [(*spot, index) for spot in spots]
            texts += [title] * len(spots)
        if not targets:
            continue
        count += len(members)
        common = {"name": _name(group), "legendgroup": str(place), **panel}
        x, y = np.vstack(lines).T
        line = {"color": colour_of(place), "width": 1.3}
        plot.add_scatter(
            x=x,
            y=y,
            mode="lines",
            line=line,
            opacity=0.75,
            hoverinfo="skip",
            showlegend=_grouped(rows),
            **common,
        )
        # Plotly reports clicks on markers only.
        x, y, indices = np.array(targets).T
        plot.add_scatter(
            x=x,
            y=y,
            customdata=indices.astype(int).tolist(),
            text=texts,
            mode="markers",
            marker={"color": colour_of(place), "opacity": 0},
            unselected={"marker": {"opacity": 0}},
            hovertemplate="%{text}<extra></extra>",
            showlegend=False,
            meta="targets",
            **common,
        )
    y_title = f"{'Current density' if dense else 'Current'} ({look.unit})"
    _set_axes(
        plot,
        panel,
        xaxis={"title": {"text": VOLTAGE, "standoff": 8}, "range": [0, 1.06 * right or 1]},
        yaxis={"title": {"text": y_title, "standoff": 14}, "range": [0, 1.08 * top or 1]},
    )
    if count < len(rows):
        reason = "" if len(drawable) == len(rows) else f"; {len(rows) - len(drawable):,} need an area"
        words = f"{count:,} of {len(rows):,} curves{reason}"
        plot.add_annotation(text=words, x=1, y=1, xref="x domain", yref="y domain", showarrow=False)


def _add_four(plot: go.Figure, rows: pd.DataFrame, first: int, left: float, room: int) -> None:
    width = 0.41 * (1 - left)
    for place, name in enumerate(leading(rows)):
        x, y = (left, 1 - width)[place % 2], (0.55, 0)[place // 2]
        panel = _panel(plot, first + place, (x, x + width), (y, y + 0.45))
        _add_boxes(plot, rows, name, shown_as(name, rows), "group", panel, room)
        _set_axes(plot, panel, xaxis={"showticklabels": place > 1})


def _add_boxes(
    plot: go.Figure, rows: pd.DataFrame, name: str, look: Shown, by: str, panel: dict[str, str], room: int
) -> None:
    """``room`` is the number of letters that the names below the boxes may take together."""
    kinds = rows[by].cat.categories if by == "group" else pd.Index(rows[by].dropna().unique())
    rows = rows[np.isfinite(rows[name]) & rows[by].notna()]
    places = pd.Series(kinds.get_indexer(rows[by]), rows.index)
    for place, values in (rows[name] * look.factor).groupby(places):
        # The quartiles are those of the tables: Plotly would take its own by another rule.
        q1, median, q3 = np.percentile(values, [25, 50, 75])
        near = values[values.between(q1 - 1.5 * (q3 - q1), q3 + 1.5 * (q3 - q1))]
        ends = {"lowerfence": [min(near.min(), q1)], "upperfence": [max(near.max(), q3)]}
        plot.add_box(
            x=[place],
            q1=[q1],
            median=[median],
            q3=[q3],
            width=0.6,
            line={"color": colour_of(place) if by == "group" else GREY, "width": 1.3},
            fillcolor="rgba(140,140,140,0.1)",
            hoverinfo="skip",
            showlegend=False,
            **ends,
            **panel,
        )
    jitter = (0.5 + places.groupby(places).cumcount() * _GOLDEN) % 1 - 0.5
    _add_points(plot, rows, places + 0.44 * jitter, name, look, panel, _MOST_POINTS_ON_BOXES)
    ticks = shown(len(kinds), 24)
    names = _told_apart([str(kinds[tick]) for tick in ticks], max(room // max(len(ticks), 1), 7))
    axis = {"tickvals": ticks, "ticktext": names, "showgrid": False, "showline": True, "linecolor": GREY}
    _set_axes(
        plot,
        panel,
        xaxis=axis | {"range": [-0.6, len(kinds) - 0.4]},
        yaxis={
            "title": {"text": look.title, "standoff": 12},
            "type": "log" if _spans_decades(rows[name]) else "linear",
        },
    )


def _add_points(
    plot: go.Figure,
    rows: pd.DataFrame,
    x: pd.Series,
    name: str,
    look: Shown,
    panel: dict[str, str],
    most: int,
) -> None:
    """Of more than the ``most`` points an even share of each group is drawn, from its lowest to its highest."""
    share, few = min(1, most / max(len(rows), 1)), len(rows) < 300
    for place, group in enumerate(rows["group"].cat.categories):
        members = rows[rows["group"] == group].sort_values(name)
        if members.empty:
            continue
        members = members.iloc[shown(len(members), int(np.ceil(share * len(members))))]
        values = (f"{look.text(value)} {look.unit}" for value in members[name])
        plot.add_scatter(
            x=x[members.index],
            y=members[name] * look.factor,
            customdata=members.index.tolist(),
            text=list(map("{}<br>{}".format, _titles(members), values)),
            mode="markers",
            marker={"color": colour_of(place), "size": 6 if few else 3, "opacity": 0.85 if few else 0.45},
            hovertemplate="%{text}<extra></extra>",
            name=_name(group),
            legendgroup=str(place),
            showlegend=False,
            **panel,
        )


def _grouped(rows: pd.DataFrame) -> bool:
    return len(rows["group"].cat.categories) > 1


def _spans_decades(values: pd.Series) -> bool:
    return bool(0 < 100 * values.min() < values.max())


def _titles(rows: pd.DataFrame) -> list[str]:
    return [label(f"{group} {device}") for group, device in zip(rows["group"], rows["device"], strict=True)]


def _name(group: str) -> str:
    return _told_apart([group], _LONGEST_NAME)[0]


def _told_apart(names: Sequence[str], letters: int) -> list[str]:
    """Names cut to so many ``letters``: at the end, or at the start if they would then be alike."""
    names = [name or UNGROUPED for name in names]
    starts = [name if len(name) <= letters else f"{name[: letters - 1]}…" for name in names]
    ends = [name if len(name) <= letters else f"…{name[1 - letters :]}" for name in names]
    return list(map(label, max(starts, ends, key=lambda cut: len(set(cut)))))
