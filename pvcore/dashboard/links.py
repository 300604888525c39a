"""What the pages share whose set-up stands in their address."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from pvcore.dashboard.numbers import write_number
from pvcore.dashboard.text import literal
from pvcore.errors import InputError


def link_followed() -> dict[str, str]:
    """The address's texts by name, without what other sites add to a link."""
    return {name: text for name, text in st.query_params.items() if not name.startswith(("utm_", "embed"))}


def take_each(link: Mapping[str, str], take: Callable[[str, str], None]) -> list[str]:
    """Call ``take`` with each name and text of a ``link``. Returns a line of Markdown for each that it refused."""
    refused = []
    for name, text in link.items():
        try:
            take(name, text.strip())
        except InputError as error:
            refused.append(
                f"**{literal(f'{name}={text}'[:60])}** in the link is ignored. {literal(str(error)[:300])}"
            )
    return refused


def as_link(values: Mapping[str, Any]) -> dict[str, str]:
    """``values`` as the texts of an address, without those that are ``None``."""
    given = {name: value for name, value in values.items() if value is not None}
    return {name: value if isinstance(value, str) else write_number(value) for name, value in given.items()}
