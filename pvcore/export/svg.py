"""Small plots as plain SVG. A report can hold hundreds of them, and needs no script to show or print them."""

from collections.abc import Callable, Sequence
from html import escape
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pvcore.arrays import Array

_LEFT, _RIGHT, _TOP, _BOTTOM = 56, 40, 28, 42  # margins, in pixels
_STROKES = {
    "line": 'stroke-width="2"',
    "dashes": 'stroke-width="1.5" stroke-dasharray="7 4"',
    "dots": 'stroke-width="7" stroke-linecap="round"',
}


class Trace(NamedTuple):
    """Points under a ``name``, drawn in a ``style``: ``line``, ``dashes`` or ``dots``."""

    name: str
    x: ArrayLike
    y: ArrayLike
    colour: str
    style: str


def plot(
    traces: Sequence[Trace],
    x_title: str,
    y_title: str,
    size: tuple[int, int],
    x_text: Callable[[float], str] = "{:g}".format,
) -> str:
    """The ``traces`` under their legend, in a ``size`` of pixels. ``x_text`` words a tick of the x axis."""
    width, height = size
    x_ticks = _ticks(np.hstack([trace.x for trace in traces]), min(width // 80, 7))
    y_ticks = _ticks(np.hstack([trace.y for trace in traces]), height // 32)
    right, bottom = width - _RIGHT, height - _BOTTOM

    def across(x: ArrayLike) -> Array:
        return np.interp(np.asarray(x, float), x_ticks[[0, -1]], [_LEFT, right]).round(1)

    def down(y: ArrayLike) -> Array:
        return np.interp(np.asarray(y, float), y_ticks[[0, -1]], [bottom, _TOP]).round(1)

    grid = [
        *(f"M{x} {_TOP}V{bottom}" for x in across(x_ticks)),
        *(f"M{_LEFT} {y}H{right}" for y in down(y_ticks)),
    ]
    parts = [
        f'<path d="{"".join(grid)}" stroke="#e2e2e2"/>',
        *(_text(x_text(x), across(x), bottom + 16) for x in x_ticks),
        *(_text(f"{y:g}", _LEFT - 6, down(y) + 4, "end") for y in y_ticks),
        _text(x_title, (_LEFT + right) / 2, height - 6),
        f'<g transform="rotate(-90)">{_text(y_title, -(_TOP + bottom) / 2, 12)}</g>',
    ]
    key = _LEFT
    for trace in traces:
        parts.append(_path(trace, across(trace.x), down(trace.y)))
        parts.append(_path(trace, [key + 12] if trace.style == "dots" else [key, key + 18], [12, 12]))
        parts.append(_text(trace.name, key + 23, 16, "start"))
        key += 40 + 7 * len(trace.name)
    return (
        f'<svg viewBox="0 0 {width} {height}" role="img" aria-label="{escape(y_title)}" font-size="13" '
        f'fill="#444">{"".join(parts)}</svg>'
    )


def _ticks(values: Array, most: int) -> Array:
    """Round numbers that enclose the ``values``, in about ``most`` steps."""
    low, high = values.min(), values.max()
    least = (high - low or abs(high) or 1) / most
    steps = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(least))
    step = steps[steps >= 0.8 * least][0]
    first = np.floor(low / step)
    return step * np.arange(first, max(np.ceil(high / step), first + 1) + 1)


def _path(trace: Trace, x: ArrayLike, y: ArrayLike) -> str:
    points = [f"{a} {b}" for a, b in zip(np.ravel(x), np.ravel(y), strict=False)]
    # A line of no length with round ends is a dot.
    steps = "".join(f"M{point}h0" for point in points) if trace.style == "dots" else "M" + "L".join(points)
    return f'<path d="{steps}" fill="none" stroke="{trace.colour}" {_STROKES[trace.style]}/>'


def _text(text: str, x: float | Array, y: float | Array, anchor: str = "middle") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(text)}</text>'
