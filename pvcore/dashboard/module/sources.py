"""Where the page's module comes from: a datasheet, files, or the Batch page's curves."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pvcore.dashboard.batch.run import latest_results
from pvcore.dashboard.frame import kept, script_of
from pvcore.dashboard.module.fields import edit_values, kept_uploads
from pvcore.dashboard.module.texts import explained_in, in_words
from pvcore.dashboard.result import verdict_box
from pvcore.dashboard.uploads import Loaded
from pvcore.locations import SAMPLE_MATRIX, sample_path
from pvcore.module.datasheet.fitting import fit_datasheet
from pvcore.module.laws import FIGURES, MODEL_TITLES
from pvcore.module.measured.fitting import fit_module
from pvcore.module.measured.picking import SeveralModules
from pvcore.module.result import Module
from pvcore.module.saved import holds_module, load_module
from pvcore.wording import counted, listed

# Made up, for the module of the sample synthetic_module when it was new and clean.
_EXAMPLE = {
    **{"isc": 14.55, "voc": 46.6, "imp": 13.85, "vmp": 39.0, "cells": 66, "low_light": -3.0},
    **{"alpha_isc": 0.048, "beta_voc": -0.28, "gamma_pmp": -0.35, "name": "Example 540 W"},
}
_SLOPES = ("alpha_isc", "beta_voc", "gamma_pmp")
_CELL_HINTS = {"cells": "estimate", "technology": "guess"}
_SHEET_HINTS = (
    dict.fromkeys(FIGURES[:4], "needed") | dict.fromkeys((*_SLOPES, "low_light"), "typical") | _CELL_HINTS
)
_MODEL_HELP = (
    "PVsyst follows weak light best, and is the one for a PAN file. De Soto meets β; CEC is SAM's model."
)


@dataclass(frozen=True)
class Chosen:
    """``is_example`` while the visitor has brought nothing of their own."""

    module: Module
    is_example: bool = False


class _Waiting(Exception):
    """Nothing is wrong, but the visitor has more to give."""


def choose_module(messages: DeltaGenerator) -> Chosen | None:
    """Draw the inputs, and say in ``messages`` why they give no module, if so."""
    sources = {"Datasheet": _from_datasheet, "File": _from_files, "Batch": _from_batch}
    source = st.segmented_control(
        "Source", list(sources), required=True, width="stretch", **kept("module.source", "Datasheet")
    )
    chosen = None
    with explained_in(messages):
        try:
            chosen = sources[source or "Datasheet"]()
        except _Waiting as waiting:
            messages.html(verdict_box(str(waiting), "waiting"))
    if chosen and chosen.is_example:
        what = "datasheet. Type" if chosen.module.datasheet else "matrix. Upload"
        messages.caption(f"This is a made-up {what} your own in the sidebar.")
    st.session_state["module.own"] = chosen.module if chosen and not chosen.is_example else None
    return chosen


def visitors_module() -> Module | None:
    """The module that the visitor has last made on this page."""
    return st.session_state.get("module.own")


def _choose_model() -> str:
    return (
        st.segmented_control(
            "Model",
            list(MODEL_TITLES),
            format_func=MODEL_TITLES.__getitem__,
            required=True,
            width="stretch",
            help=_MODEL_HELP,
            **kept("module.model", "pvsyst"),
        )
        or "pvsyst"
    )


def _fill_in(values: Mapping[str, Any]) -> None:
    st.session_state.update({f"sheet.{name}": values.get(name) for name in _SHEET_HINTS})
    st.session_state.update({"sheet.name": values.get("name", ""), "module.source": "Datasheet"})


def _from_datasheet() -> Chosen:
    if "sheet.name" not in st.session_state:
        st.session_state.update({f"sheet.{name}": value for name, value in _EXAMPLE.items()})
    model = _choose_model()
    values = edit_values("sheet", _SHEET_HINTS) | {"name": st.text_input("Name", **kept("sheet.name"))}
    row = st.container(horizontal=True)
    row.button("Clear", icon=":material/backspace:", on_click=_fill_in, args=({},), width="stretch")
    row.button("Example", icon=":material/undo:", on_click=_fill_in, args=(_EXAMPLE,), width="stretch")
    if missing := [name.capitalize() for name in FIGURES[:4] if name not in values]:
        raise _Waiting(f"Type the datasheet's {listed(missing)} at STC in the sidebar.")
    is_example = all(values[name] == _EXAMPLE[name] for name in FIGURES[:4])
    if not is_example:
        if values["name"] == _EXAMPLE["name"]:
            values["name"] = ""
        if left := [name for name in (*_SLOPES, "low_light", "cells") if values.get(name) == _EXAMPLE[name]]:
            st.caption(
                f"Still as in the example: {in_words(listed(left))}. Check them, or empty their boxes."
            )
    return Chosen(fit_datasheet(**values, model=model), is_example)


def _from_files() -> Chosen:
    files = kept_uploads("A matrix, curves, a PAN file or a saved module", "module.files", many=True)
    if not files:
        path = sample_path(SAMPLE_MATRIX)
        st.caption("A matrix needs the same columns as the sample.")
        st.download_button(
            "Sample matrix", path.read_bytes, path.name, icon=":material/download:", on_click="ignore"
        )
        return Chosen(_fitted(path, lambda: path, _fit_settings()), is_example=True)
    first = files[0]
    if len(files) > 1:
        return Chosen(
            _fitted(files, lambda: [each for file in files for each in _curves(file)], _fit_settings())
        )
    if holds_module(first.content, first.name):
        module = load_module(first.content, filename=first.name)
        if module.datasheet:
            about = {"cells": module.cells, "technology": module.technology, "name": module.name}
            st.button(
                "Edit its datasheet",
                icon=":material/edit:",
                on_click=_fill_in,
                args=(module.datasheet | about,),
            )
        return Chosen(module)
    place, settings = st.container(), _fit_settings() | {"filename": first.name}
    try:
        return Chosen(_fitted(files, lambda: first.content, settings))
    except SeveralModules as several:
        name = place.selectbox("Module", several.names, **kept(f"module.{first.key}.name"))
        return Chosen(_fitted(files, lambda: first.content, settings | {"name": name}))


def _curves(file: Loaded) -> list[Any]:
    return file.fits() if file.is_saved_fit else file.curves({})


def _from_batch() -> Chosen:
    results = latest_results()
    st.page_link(script_of("Batch"), label="To the Batch page", icon=":material/arrow_forward:")
    if not results:
        raise _Waiting(
            "Fit curves of one module on the Batch page first. Each needs its irradiance and temperature."
        )
    st.caption(f"The {counted(len(results), 'result')} of your latest batch.")
    return Chosen(_fitted(results, lambda: results, _fit_settings()))


def _fit_settings() -> dict[str, Any]:
    model = _choose_model()
    st.caption("Leave these empty to have them found. A coefficient that you give is fixed.")
    return {"model": model} | edit_values("fixed", _CELL_HINTS | dict.fromkeys(_SLOPES, "fit"))


def _fitted(origin: object, source: Callable[[], Any], settings: dict[str, Any]) -> Module:
    """The latest fit is kept with its ``origin``, since the script runs again at every click."""
    request, module = st.session_state.get("module.fitted", (None, None))
    if request != (origin, settings):
        with st.spinner("Fitting"):
            module = fit_module(source(), **settings)
        st.session_state["module.fitted"] = (origin, settings), module
    return module
