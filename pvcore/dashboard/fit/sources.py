"""Where the Fit page's file comes from: the visitor's files, a sample, pasted text or another page."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from pvcore.dashboard.downloads import stem_of
from pvcore.dashboard.frame import script_of
from pvcore.dashboard.text import explained
from pvcore.dashboard.uploads import drop_files, icon_button
from pvcore.dashboard.visit import desk, forget, kept, select, value_of
from pvcore.dashboard.workspace.files import Loaded, sample, titles
from pvcore.export.files import render
from pvcore.fitting.result import Fit
from pvcore.locations import SAMPLES

FILE = "fit.file"  # among the values: the key of the chosen file
START = "fit.start"  # there while a fit is asked for: whether its search is to be watched
AT_ONCE = "fit.at_once"  # there from the first click on Fit, which may have overtaken a file on its way
_PASTED = "pasted.txt"
_PASTE_HINT = "Voltage (V), Current (A)\n0.00, 0.760\n0.30, 0.753\n0.45, 0.690\n..."


def key_of(file: str, *parts: object) -> str:
    """The key of a value that belongs to the ``file`` of that key."""
    return ".".join(map(str, ("fit", file, *parts)))


def choose_file() -> Loaded:
    drop_files(FILE, "Drop I-V files here", on_add=_arrive)
    _offer_paste()
    own, sent = titles(desk().files), desk().results.get("fit.sent")
    others = {sample(name).key: (f"Sample: {title}", sample(name)) for name, title in SAMPLES.items()}
    if sent:
        others[sent.key] = f"Opened: {sent.name.removesuffix('.json')}", sent
    names = own | {key: title for key, (title, _) in others.items() if key not in own}
    key = step_through("File or sample", names, FILE, 270 if len(own) > 1 else 340, "file", list(own))
    if len(own) > 1 and st.button(f"All {len(own):,} to Batch", icon=":material/stacks:"):
        st.switch_page(script_of("Batch"))
    if key in own and (file := desk().files.get(key)):
        return file
    if key not in others:  # just removed, in another tab
        st.rerun()
    return others[key][1]


def step_through(
    label: str, names: Mapping[Any, str], key: str, width: int, thing: str, steps: list[Any]
) -> Any:
    """A select box, and buttons to the previous and the next of the options in ``steps``, which is fitted at once."""

    def step(by: int) -> None:
        values = desk().values
        place = steps.index(values[key]) + by if values.get(key) in steps else min(by, 0)
        values[key], values[START] = steps[place % len(steps)], False

    chosen = select(label, names, key, label_visibility="collapsed", width=width)
    for word, icon, by in [("previous", "chevron_left", -1), ("next", "chevron_right", 1)] * (len(steps) > 1):
        icon_button(f"Fit the {word} {thing}", icon, step, by, help=f"Fit the {word} {thing}")
    return chosen


def open_on_fit_page(fit: Fit) -> None:
    """Go to the Fit page, which shows ``fit`` as it does a saved one. Call it in a page's body, not in a callback."""
    file = Loaded(f"{stem_of(fit)}.json", render([fit], ".json"))
    desk().results["fit.sent"] = file
    _arrive(file)
    st.switch_page(script_of("Fit"))


def _arrive(file: Loaded) -> None:
    values = desk().values
    values[FILE] = file.key
    if file.is_saved_fit:  # opened afresh, even if it was there already
        forget(key_of(file.key), "fit.opened")
    elif values.get(AT_ONCE):
        values.setdefault(START, False)


def _offer_paste() -> None:
    def take() -> None:
        if (text := value_of("fit.text")).strip():
            files = desk().files
            with explained():
                pasted = files.add(_PASTED, text.encode(errors="replace"))
                if (earlier := desk().values.get("fit.pasted", pasted.key)) != pasted.key:
                    files.remove(earlier)
                desk().values["fit.pasted"] = pasted.key
                _arrive(pasted)

    def close() -> None:
        take()
        st.session_state["fit.paste"] = False

    with st.popover("Paste", icon=":material/content_paste:", key="fit.paste", on_change="rerun"):
        label = "Voltage and current, in two columns"
        st.text_area(
            label, height=220, width=340, placeholder=_PASTE_HINT, on_change=take, **kept("fit.text", "")
        )
        st.button("Use these points", type="primary", on_click=close)
