"""The lesson and its settings in the page's address, so that a link is a lesson."""

from collections.abc import Mapping

import streamlit as st

from pvcore.dashboard.learn.settings import Lesson, Settings
from pvcore.dashboard.numbers import write_number
from pvcore.dashboard.text import literal
from pvcore.dashboard.visit import desk
from pvcore.errors import InputError, check_name

LESSON = "learn.lesson"


def read_address(lessons: Mapping[str, Lesson]) -> None:
    """Once in a visit: later the address lags behind the widgets, and would undo the visitor's changes."""
    if "learn.refused" not in st.session_state:
        link = {
            name: text for name, text in st.query_params.items() if not name.startswith(("utm_", "embed"))
        }
        st.session_state["learn.refused"] = _follow(link, lessons) if link else []
    if refused := st.session_state["learn.refused"]:
        row = st.container(horizontal=True, wrap=False, vertical_alignment="center")
        row.warning("  \n".join(refused), icon=":material/link_off:")
        row.button("Dismiss", on_click=refused.clear)


def _follow(link: dict[str, str], lessons: Mapping[str, Lesson]) -> list[str]:
    """Set the lesson as the ``link`` says, whatever the visitor did in it before. Returns what was ignored."""

    def ignored(name: str, text: str, error: InputError) -> str:
        return f"**{literal(f'{name}={text}'[:60])}** in the link is ignored. {literal(str(error)[:300])}"

    chosen = link.pop("lesson", next(iter(lessons))).lower()
    try:
        check_name("lesson", chosen, lessons)
    except InputError as error:
        return [ignored("lesson", chosen, error)]
    desk().values[LESSON], settings, refused = chosen, lessons[chosen].settings, []
    settings.reset()
    for name, text in link.items():
        try:
            check_name("setting", name, settings.declared)
            settings.set(name, settings.declared[name].read(text))
        except InputError as error:
            refused.append(ignored(name, text, error))
    return refused


def write_address(settings: Settings) -> None:
    address = {"lesson": settings.lesson} | {
        name: value if isinstance(value, str) else write_number(value)
        for name, value in settings.changed().items()
    }
    if address != st.query_params.to_dict():
        st.query_params.from_dict(address)
