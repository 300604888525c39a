"""The Fit page's plots, verdict and replay, which the browser draws.

A search takes hundredths of a second, and a run of the page for each generation would show few of them. So the
server films the search, and the browser plays the film at a steady pace, however busy the server is.
"""

import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from pvcore.drawing.theme import FITTED, MEASURED, VERMILION

_KEY = "fit-stage"
_HERE = Path(__file__).parent
_COLOURS = f".pv-stage {{ --measured: {MEASURED}; --fitted: {FITTED}; --outlier: {VERMILION}; }}\n"


def _read(*names: str) -> str:
    return "\n".join((_HERE / name).read_text(encoding="utf-8") for name in names)


_stage = st.components.v2.component(
    "pvcore_stage",
    html=_read("stage.html"),
    css=_COLOURS + _read("stage.css"),
    js=_read("axes.js", "plots.js", "player.js"),
    isolate_styles=False,
)


def mount(data: Mapping[str, Any], running: bool, **actions: Callable[..., None]) -> None:
    """Draw ``data``, in which HTML must be escaped. The stage calls ``actions`` by name, with a list of arguments.

    While work is ``running``, the stage asks for another run after each answer. A timer would ask whether or
    not the browser had kept up, and bury a slow one under old frames.
    """
    news = running and time.monotonic()  # the stage hears only of data that differ from the last

    def act(name: str) -> None:
        if arguments := st.session_state[_KEY].get(name):
            actions[name](*arguments)
            st.rerun()

    handlers: dict[str, Any] = {f"on_{name}_change": partial(act, name) for name in actions}
    _stage(key=_KEY, data={**data, "polling": news}, on_more_change=lambda: None, **handlers)
