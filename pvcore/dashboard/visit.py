"""Joins a browser's tab to its desk in the workspace, and a page's widgets to the values there."""

import copy
import os
import re
import secrets
import threading
import time
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pvcore.dashboard.text import show_until_dismissed
from pvcore.dashboard.workspace import IDLE_HOURS, MEMORY_MB
from pvcore.dashboard.workspace.desks import Desk, Workspace
from pvcore.dashboard.workspace.jobs import Job
from pvcore.dashboard.workspace.store import Store

Option = TypeVar("Option")

_SCRIPT = "\n".join(Path(__file__).with_name(name).read_text("utf-8") for name in ("visit.js", "paper.js"))
_HOURS = float(os.environ.get("PVCORE_IDLE_HOURS", IDLE_HOURS))
# The other half is for the program itself, and for files on their way in or out.
STORE = Store(3600 * _HOURS, 1e6 * float(os.environ.get("PVCORE_MEMORY_MB", MEMORY_MB)) / 2)
threading.Thread(target=STORE.keep_sweeping, daemon=True).start()
KEEPING = (
    f"The server keeps your files and results for this browser until {_HOURS:g} hours after their last use."
)


class _Seat(NamedTuple):
    """Where a session's desk is. Streamlit keeps a session after its tab has gone, so it holds no more than this."""

    token: str
    workspace: str
    tab: str


def desk() -> Desk:
    """This tab's files, values, results and jobs."""
    if "visit.alone" in st.session_state or not st.context.url:  # no browser, as in AppTest
        return st.session_state.setdefault("visit.alone", Workspace().seat("", "", bool))
    found = _find()
    if found is None:
        st.rerun()  # `join` says so
    found.used = time.monotonic()
    return found


def _find() -> Desk | None:
    seat: _Seat | None = st.session_state.get("visit.seat")
    workspace = seat and STORE.get(seat.token)
    return workspace.desks.get(seat.tab) if seat and workspace and workspace.id == seat.workspace else None


def join() -> None:
    """Find this tab's desk, and take in what was typed. A first run ends here, to ask the browser who it is."""
    state = st.session_state
    if "visit.seat" not in state and (hello := state.get("visit", {}).get("hello")):
        _take_seat(*(str(hello.get(name)) for name in ("token", "tab", "held")))
    if st.context.url and not _find():
        if "visit.seat" in state:  # the workspace is gone, and only a reload empties all widgets
            _tell_browser(reload=True, **({"held": ""} if "visit.over" in state else {}))
        else:
            _tell_browser(ask=time.monotonic())
        st.stop()
    for key in list(_shown()):
        value_of(key)


def note_work() -> None:
    """Let the browser remember whether there is work here, so that the page can say so when it is gone."""
    seat: _Seat | None = st.session_state.get("visit.seat")
    if seat and (workspace := STORE.get(seat.token)):
        _tell_browser(held=seat.workspace * workspace.holds_work)


def _tell_browser(**data: Any) -> None:
    with st.container(key="visit-script"):
        script = st.components.v2.component("pvcore_visit", js=_SCRIPT)
        script(key="visit", data=data, on_hello_change=lambda: None)


def _take_seat(token: str, tab: str, held: str) -> None:
    """``held`` is the id of the workspace in which the browser last saw some work."""
    workspace = STORE.open(token := token if re.fullmatch("[0-9a-f]{32}", token) else secrets.token_hex(16))
    context = get_script_run_ctx()
    workspace.seat(tab, context.session_id if context else "", runtime.get_instance().is_active_session)
    st.session_state["visit.lost"] = held not in ("", workspace.id)
    st.session_state["visit.seat"] = _Seat(token, workspace.id, tab)


def start_over() -> None:
    """Clear the workspace, for all its tabs."""
    if seat := st.session_state.get("visit.seat"):
        st.session_state["visit.over"] = True
        STORE.drop(seat.token)
    else:
        st.session_state.clear()
        st.query_params.clear()


def say_if_lost() -> None:
    if st.session_state.get("visit.lost"):
        show_until_dismissed(
            "**Your earlier files, set-ups and results are gone.** The server was restarted or needed the "
            f"memory, or they were not used for {_HOURS:g} hours. Add the files again, or a JSON that you downloaded.",
            "history",
            lambda: st.session_state.pop("visit.lost", None),
        )


def _shown() -> dict[str, Any]:
    """What each widget held when it last agreed with the desk."""
    return st.session_state.setdefault("visit.shown", {})


def value_of(key: str, default: Any = None) -> Any:
    """``desk().values[key]``, with a change that has just come from its widget: for callbacks and fragments.

    Widgets get no callback for this, since Streamlit drops a callback when the next click cuts its run short.
    """
    values, shown = desk().values, _shown()
    if key in st.session_state:
        typed = st.session_state[key]
        # Where the program and the visitor have both changed it, the program wins.
        if (values.get(key) == shown[key] != typed) if key in shown else key not in values:
            desk().is_touched |= shown.get(key) is not None
            values[key], shown[key] = typed, copy.copy(typed)
    return values.get(key, default)


def kept(key: str, default: object = None) -> dict[str, Any]:
    """Keywords for a widget whose value is ``desk().values[key]``, which the program may set at any time."""
    value, values = value_of(key, default), desk().values
    if key in values or default is not None:
        values[key] = value
    if st.session_state.get(key) != value or (key in values and key not in st.session_state):
        st.session_state[key] = value
    _shown()[key] = copy.copy(value)
    return {"key": key, "persist_state": "session"}


def set_values(key: str, values: Mapping[str, object]) -> None:
    """Set the ``values`` whose keys are their names after ``key`` and a dot."""
    desk().values.update({f"{key}.{name}": value for name, value in values.items()})


def forget(*keys: str) -> None:
    """Let the values of these ``keys`` go back to their defaults, with all whose keys go on after a dot."""
    values, starts = desk().values, tuple(f"{key}." for key in keys)
    for key in [key for key in values if key in keys or key.startswith(starts)]:
        del values[key]


def _titled(options: Iterable[Option], title: Callable[[Option], str] = str) -> Mapping[Option, str]:
    """Each of the choices below takes its ``options`` as they are, or as a mapping to their titles."""
    return options if isinstance(options, Mapping) else {option: title(option) for option in options}


def switch(
    label: str, options: Iterable[Option], key: str, default: Option | None = None, **look: Any
) -> Option:
    """A row of buttons for ``desk().values[key]``, of which one is always on: at first ``default``, or the first."""
    names = _titled(options, lambda option: str(option)[:1].upper() + str(option)[1:])
    look |= kept(key, next(iter(names)) if default is None else default)
    return st.segmented_control(label, list(names), format_func=names.__getitem__, required=True, **look)


def select_many(
    label: str, options: Iterable[Option], key: str, default: Collection[Option] = (), **look: Any
) -> list[Option]:
    """A box for the list ``desk().values[key]``, which loses whatever is no longer among the ``options``."""
    values, names = desk().values, _titled(options)
    values[key] = [each for each in value_of(key, default) if each in names]
    return st.multiselect(label, list(names), format_func=names.__getitem__, **look, **kept(key))


def select(label: str, options: Iterable[Option], key: str, **look: Any) -> Option:
    """A select box for ``desk().values[key]``, where the program moves the choice too or its ``options`` change.

    Each move makes a new box. A click that is already on its way carries the old box's value, and would move it back.
    """
    values, names = desk().values, _titled(options)
    value = values[key] if key in values and values[key] in names else next(iter(names))
    moves, shown = st.session_state.get(f"{key}.box", (0, value))
    moves += value != shown
    st.session_state[f"{key}.box"] = box = [moves, value]
    box[1] = values[key] = st.selectbox(
        label, list(names), list(names).index(value), names.__getitem__, key=f"{key}.{moves}", **look
    )
    return values[key]


def follow(job: Job[Any], show: Callable[[], None], every: float) -> None:
    """Call ``show`` ``every`` so many seconds while the job runs, then run the whole page again."""

    @st.fragment(run_every=every)
    def poll() -> None:
        desk()  # watching is use
        if not job.running:
            st.rerun()
        show()

    poll()
