"""Lesson: what shade on a few cells does to a module, and what its bypass diodes do about it."""

import numpy as np
import streamlit as st

from pvcore.arrays import Array
from pvcore.dashboard.frame import panels
from pvcore.dashboard.learn.layout import lay_out, show_curves
from pvcore.dashboard.learn.settings import Lesson, Settings, Slider
from pvcore.diode import thermal_voltage
from pvcore.diode.models.shaded import Shaded
from pvcore.drawing.theme import BLUE, GREY, ORANGE

_SUBSTRINGS, _CELLS = 3, 20
_MODULE = {"iph": 9.0, "i01": 2e-9, "n1": 1.1, "rs": 0.3, "rsh": 400.0, "breakdown": 30.0}
_PITCH = 30
_SETTINGS = Settings(
    "shade",
    {
        "cells": Slider("Cells in the shade", 2, range(_SUBSTRINGS * _CELLS + 1)),
        "light": Slider("Their light", 40, range(101), "{} %"),
    },
)


def _show() -> None:
    controls, stage = lay_out("shade")
    with controls:
        st.markdown(f"**A module of {_SUBSTRINGS * _CELLS} cells**")
        shaded, percent = _SETTINGS.draw("cells"), _SETTINGS.draw("light")
    counts = np.clip(shaded - _CELLS * np.arange(_SUBSTRINGS), 0, _CELLS).tolist()
    module, clear = _module(counts, percent / 100), _module([0] * _SUBSTRINGS, 1)
    voltage = np.linspace(0, 40, 801)
    currents = {"Now": module.current(voltage), "Without shade": clear.current(voltage)}
    now, best = (_highest_peak(voltage, current) for current in currents.values())

    with stage:
        words, drawing = panels("shade-words")
        left, right = show_curves("shade", voltage, currents, now, (10, 300))
    words.markdown(
        "Cells in series carry one current, so the darkest cell holds back all the others. Each substring of "
        f"{_CELLS} cells therefore has a **bypass diode**, which carries the current around it when the substring "
        "cannot. The module then loses that substring's voltage, and its curve gets a step.\n\n"
        "The power has a peak on each side of the step. To find the light and the share of each level from a "
        "measured curve, fit it with the **shaded** model."
    )
    bypassed = [bool(drop.voltage[0] < 0) for drop in module.elements(np.array([now["imp"]]))[1:]]
    drawing.markdown(_draw_module(counts, percent / 100, bypassed), unsafe_allow_html=True)
    drawing.caption("The bypass diodes at the maximum power point.", text_alignment="center")
    left.markdown(f"Light lost **{shaded * (100 - percent) / (_SUBSTRINGS * _CELLS):.1f} %**")
    lost = abs(100 * (1 - now["pmp"] / best["pmp"]))
    right.markdown(f"Power lost **{lost:.1f} %** &emsp; Maximum power **{now['pmp']:.0f} W**")


def _highest_peak(voltage: Array, current: Array) -> dict[str, float]:
    peak = np.argmax(voltage * current)
    return {"vmp": voltage[peak], "imp": current[peak], "pmp": abs(voltage[peak] * current[peak])}


def _module(counts: list[int], light: float) -> Shaded:
    groups: dict[str, float] = {}
    for k, count in enumerate(counts, 1):
        groups |= {f"light{k}": light, f"share{k}": 1 / _SUBSTRINGS, f"masked{k}": count / _CELLS}
    return Shaded(_MODULE | groups, thermal_voltage(25, _SUBSTRINGS * _CELLS))


def _draw_module(counts: list[int], light: float, bypassed: list[bool]) -> str:
    """In SVG: each substring as two rows of cells, with its bypass diode at the right."""
    row, parts = _CELLS // 2, []
    for substring, (count, conducts) in enumerate(zip(counts, bypassed, strict=True)):
        top, x = 2 + substring * (2 * _PITCH + 6), row * _PITCH + 30
        for cell in range(_CELLS):
            square = (
                f'<rect x="{cell // 2 * _PITCH}" y="{top + cell % 2 * _PITCH}" width="27" height="27" rx="4"'
            )
            parts.append(f'{square} fill="{BLUE}"/>')
            parts.append(f'{square} fill="#111" opacity="{0.9 * (1 - light):.2f}"/>' * (cell < count))
        colour = ORANGE if conducts else GREY
        parts.append(
            f'<g transform="translate({x} {top + 28})" stroke="{colour}" stroke-width="2" fill="none">'
            f'<path d="M-33 -21H0V21H-33M-10 -8h20"/><path d="M-10 8h20l-10 -16z" fill="{colour}"/>'
            f'<text x="20" y="5" stroke="none" fill="{colour}" font-size="16" font-weight="600">'
            f"{'conducts' if conducts else 'blocks'}</text></g>"
        )
    return (
        f'<svg role="img" aria-label="Module with {sum(counts)} shaded cells" viewBox="0 0 430 196" '
        f'style="width: 100%; max-height: 165px">{"".join(parts)}</svg>'
    )


LESSON = Lesson("Shade", _SETTINGS, _show)
