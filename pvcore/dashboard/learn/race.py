"""Lesson: two algorithms side by side on the real landscape, with what each is adapting."""

import math
from collections.abc import Sequence
from itertools import cycle

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pvcore.dashboard.frame import panels
from pvcore.dashboard.learn import landscape
from pvcore.dashboard.learn.landscape import BUDGET, POPULATION
from pvcore.dashboard.learn.layout import lay_out
from pvcore.dashboard.learn.settings import Choice, Lesson, Settings, Slider, Whole
from pvcore.dashboard.text import literal
from pvcore.de import ALGORITHMS, Snapshot
from pvcore.de.optimizer import POPULATION_SIZE
from pvcore.drawing.theme import BLUE, GREEN, GREY, ORANGE, PINK, VERMILION
from pvcore.plots import echarts

_PLAYING = "learn.playing"  # of the session: a reload pauses
_FRAME_SECONDS = 0.5
_COLOURS = (BLUE, ORANGE, GREEN, PINK, GREY, "#7B4FD6", "#A0522D")
_TITLES = {name: algorithm.label for name, algorithm in ALGORITHMS.items()}
_SETTINGS = Settings(
    "search",
    {
        "left": Choice("Left", "asde", _TITLES),
        "right": Choice("Right", "mlshade", _TITLES),
        "seed": Whole("Seed", 0, "Both start from the same points."),
        "evaluations": Slider(
            "Evaluations", POPULATION, range(POPULATION, BUDGET + 1, POPULATION), "{} evaluations"
        ),
    },
)


def _show() -> None:
    controls, stage = lay_out("search")
    with controls:
        names = [_choose("left"), _choose("right")]
        seed = _SETTINGS.draw("seed")
        st.caption(f"{landscape.colour_key()} The diamond is the best so far.")
    with stage:
        words, equation = panels("race", [3, 2])
        words.markdown(
            "Each place on the map is a pair of $R_s$ and $n$, coloured by the lowest residual RMSE that it allows "
            "on the RTC France cell. The individuals step along the differences between them, so their steps follow "
            "the valley and shrink as they gather."
        )
        equation.latex(r"E(R_s, n) = \min_{I_{ph},\, I_{01},\, R_{sh}} \mathrm{RMSE}")
        playing = st.session_state.get(_PLAYING, False)
        progress = _show_controls(playing)
        st.fragment(_show_frame, run_every=_FRAME_SECONDS if playing else None)(names, seed, progress)


def _choose(side: str) -> str:
    name = _SETTINGS.draw(side)
    st.caption(literal(ALGORITHMS[name].summary))
    return name


def _show_controls(playing: bool) -> DeltaGenerator:
    """Outside the frame's fragment: only a run of the whole page starts or stops its timer.

    Returns the slider's place. While the search plays, a bar stands there: a browser that lags sends a slider's
    old value back, which would rewind the search.
    """
    row = st.container(key="learn-player", horizontal=True, vertical_alignment="center")
    label, icon = ("Pause", ":material/pause:") if playing else ("Play", ":material/play_arrow:")
    row.button(
        label, icon=icon, type="primary", width=100, key="learn-play", on_click=_play, args=(not playing,)
    )
    row.button("Back", icon=":material/skip_previous:", on_click=_step, args=(-1,))
    row.button("Step", icon=":material/skip_next:", on_click=_step, args=(1,))
    with (place := row.empty()):
        if not playing:
            _SETTINGS.draw("evaluations", label_visibility="collapsed")
    return place


def _show_frame(names: Sequence[str], seed: int, progress: DeltaGenerator) -> None:
    if playing := st.session_state.get(_PLAYING):
        if _SETTINGS.value("evaluations") == BUDGET:
            _play(False)
            st.rerun()
        _move(1)
    spent = _SETTINGS.value("evaluations")
    if playing:
        progress.progress((spent - POPULATION) / (BUDGET - POPULATION), f"{spent} evaluations")
    for side, (column, name) in enumerate(zip(panels("maps"), names, strict=True)):
        run = landscape.generations(name, seed)
        past = [snapshot for snapshot in run if snapshot.evaluations <= spent]
        now = past[-1]
        population = [
            landscape.individuals("_population", now.population, ORANGE),
            landscape.individuals("_best", now.x, VERMILION, 15, symbol="diamond"),
        ]
        column.markdown(
            f"**{ALGORITHMS[name].label}** · generation {now.generation} · best RMSE **{now.cost:.4e} A**"
        )
        column.echarts_chart(
            landscape.on_landscape(population), key=f"learn-map-{side}", height=225, alt="The population"
        )
        column.echarts_chart(
            _adaptation(run, len(past)), key=f"learn-adapting-{side}", height=145, alt="What it adapts"
        )


def _move(steps: int) -> None:
    _SETTINGS.set(
        "evaluations", min(max(_SETTINGS.value("evaluations") + steps * POPULATION, POPULATION), BUDGET)
    )


def _step(steps: int) -> None:
    _play(False)
    _move(steps)


def _play(playing: bool) -> None:
    st.session_state[_PLAYING] = playing
    if playing and _SETTINGS.value("evaluations") == BUDGET:
        _SETTINGS.set("evaluations", POPULATION)


def _adaptation(run: Sequence[Snapshot], shown: int) -> echarts.Spec:
    """The first ``shown`` generations, on axes that fit the whole run."""
    spent = [snapshot.evaluations for snapshot in run[1:shown]]
    series, top = [], 1.0
    for name, colour in zip(run[-1].adapting, cycle(_COLOURS)):
        is_size = name == POPULATION_SIZE
        values = [snapshot.adapting[name] / (POPULATION if is_size else 1) for snapshot in run[1:]]
        top = max(top, *values)
        label = f"population / {POPULATION}" if is_size else name
        series.append(
            echarts.line(label, spent, values[: len(spent)], colour, width=2)
            | {"symbol": "circle", "symbolSize": 4}
        )
    spec = echarts.chart(
        "" if series else "It adapts nothing",
        echarts.axis("Evaluations", 0, BUDGET),
        echarts.axis("What it adapts", 0, math.ceil(top * 5) / 5),
        series,
        legend_rows=0,
    )
    # Beside the plot, so that a laptop's screen holds the whole lesson.
    spec["legend"] |= {"show": True, "orient": "vertical", "left": None, "right": 0, "top": 0, "itemGap": 6}
    spec["grid"]["right"] = 160
    return spec


LESSON = Lesson("The search", _SETTINGS, _show)
