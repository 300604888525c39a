"""The one shape of every lesson: its controls at the left, and beside them its words above its plots."""

from collections.abc import Mapping
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pvcore.arrays import Array
from pvcore.dashboard.frame import panels
from pvcore.dashboard.learn.address import LESSON
from pvcore.dashboard.learn.settings import Choice, Lesson
from pvcore.drawing.curves import VOLTAGE
from pvcore.drawing.theme import BLUE, GREEN, GREY
from pvcore.plots import echarts

_HEIGHT = 290


def choose_lesson(lessons: Mapping[str, Lesson]) -> Lesson:
    st.html(Path(__file__).with_name("style.css"))
    with st.container(key="learn-heading", horizontal=True, vertical_alignment="center", gap="medium"):
        st.title("Learn", anchor=False, width="content")
        choice = Choice("Lesson", next(iter(lessons)), {name: each.title for name, each in lessons.items()})
        lesson = lessons[choice.draw(LESSON, label_visibility="collapsed", wrap=True)]
        st.caption("The address holds this lesson and its settings: copy it to hand them out.")
    return lesson


def lay_out(lesson: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    """The place of the controls, and that of the lesson itself. On a phone the controls stay at the foot."""
    row = st.container(key=f"learn-screen-{lesson}", horizontal=True, gap="medium")
    controls = row.container(key="learn-controls", border=True, gap="xsmall")
    return controls, row.container(key="learn-stage", gap="xsmall")


def show_curves(
    key: str,
    voltage: Array,
    currents: Mapping[str, Array],
    figures: Mapping[str, float],
    tops: tuple[float, float],
) -> list[DeltaGenerator]:
    """The I-V and P-V curves of two ``currents`` [A] by name: the present one, with its ``figures``, and one to
    compare with. The axes end at ``tops`` [A, W]. Returns the place below each plot.
    """
    (name, now), (other, before) = currents.items()
    places = panels(key)
    plots = ("I-V", "Current (A)", 1.0, figures["imp"]), ("P-V", "Power (W)", voltage, figures["pmp"])
    for place, (kind, axis, factor, peak), top in zip(places, plots, tops, strict=True):
        series = [
            echarts.line(name, voltage, factor * now.clip(-1), BLUE, width=3.5) | {"z": 3},
            echarts.line(other, voltage, factor * before.clip(-1), GREY, width=1.5, type="dashed"),
            echarts.dots("Maximum power", figures["vmp"], peak, GREEN, 14, symbol="diamond"),
        ]
        axes = echarts.axis(VOLTAGE, 0, float(voltage[-1])), echarts.axis(axis, 0, top)
        spec = echarts.chart(f"{kind} curve", *axes, series)
        place.echarts_chart(spec, key=f"{key}-{kind}", height=_HEIGHT, alt=f"{axis} against voltage")
    return places
