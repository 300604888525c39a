"""The lesson and its settings in the page's address, so that a link is a lesson."""

from collections.abc import Mapping

import streamlit as st

from pvcore.dashboard.learn.settings import Lesson, Settings
from pvcore.dashboard.links import as_link, link_followed, take_each
from pvcore.dashboard.text import show_until_dismissed
from pvcore.dashboard.visit import desk
from pvcore.errors import check_name

LESSON = "learn.lesson"


def read_address(lessons: Mapping[str, Lesson]) -> None:
    """Once in a visit: later the address lags behind the widgets, and would undo the visitor's changes."""
    if "learn.refused" not in st.session_state:
        link = link_followed()
        st.session_state["learn.refused"] = _follow(link, lessons) if link else []
    if refused := st.session_state["learn.refused"]:
        show_until_dismissed("  \n".join(refused), "link_off", refused.clear)


def _follow(link: dict[str, str], lessons: Mapping[str, Lesson]) -> list[str]:
    """Set the lesson as the ``link`` says, whatever the visitor did in it before. Returns what was ignored."""
    chosen = link.pop("lesson", next(iter(lessons))).strip().lower()
    if refused := take_each({"lesson": chosen}, lambda name, text: check_name(name, text, lessons)):
        return refused
    desk().values[LESSON], settings = chosen, lessons[chosen].settings
    settings.reset()
    return take_each(link, settings.read)


def write_address(settings: Settings) -> None:
    address = as_link({"lesson": settings.lesson, **settings.changed()})
    if address != st.query_params.to_dict():
        st.query_params.from_dict(address)
