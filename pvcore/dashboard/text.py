"""Users' text on a page. Streamlit reads Markdown nearly everywhere, so names and messages pass through here."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from pvcore.errors import InputError

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Links, emoji and icons are recognised after the escapes are gone; a word joiner hides them.
_MAGIC = re.compile(r"(:(?=\S)|@|www)")


def literal(text: object) -> str:
    """``text`` as Markdown that shows just that text, on one line."""
    line = _MAGIC.sub("\\1\u2060", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", line)


def show_error(message: object) -> None:
    st.error(literal(message), icon=":material/error:")


def show_until_dismissed(markdown: str, icon: str, dismiss: Callable[[], Any]) -> None:
    """A warning with a button that calls ``dismiss``."""
    row = st.container(horizontal=True, wrap=False, vertical_alignment="center")
    row.warning(markdown, icon=f":material/{icon}:")
    row.button("Dismiss", key=f"dismiss-{icon}", on_click=dismiss)


@contextmanager
def explained() -> Iterator[None]:
    """Show bad input as a message, and go on after the block."""
    try:
        yield
    except InputError as error:
        show_error(error)
