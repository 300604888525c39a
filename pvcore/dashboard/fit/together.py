"""The curves that are fitted together with the Fit page's own."""

from contextlib import suppress
from typing import Any

import streamlit as st

from pvcore.curves import Curve
from pvcore.curves.relabelling import relabelled
from pvcore.dashboard.corrections import corrected_curves
from pvcore.dashboard.fit.sources import key_of
from pvcore.dashboard.symbols import plain_symbol
from pvcore.dashboard.visit import desk, kept, select_many
from pvcore.dashboard.workspace.files import Loaded
from pvcore.diode.specs import I0, RS, RSH, N
from pvcore.errors import InputError

SEPARABLE = (RS.name, RSH.name, I0.name, N.name)
_OF_THE_DEVICE = ("temperature", "cells", "strings", "area")
_MOST_FILES, _MOST_PARTNERS = 100, 11


def choose_partners(
    file: Loaded, number: int, count: int, typed: dict[str, Any]
) -> tuple[list[Curve], list[str]]:
    """The partners of the curve of that ``number`` among the file's ``count``, and the parameters to keep separate.

    Conditions that were ``typed`` for the curve hold for all. A partner's value is its file's key and its number.
    """
    files = {each.key: each for each in (file, *list(desk().files)[-_MOST_FILES:]) if not each.is_saved_fit}
    if count == len(files) == 1:
        return [], []
    key, values = key_of(file.key, number), desk().values
    menu = st.popover("Fit together", icon=":material/join:", key="fit.together", on_change="rerun")
    if menu.open:  # only then are the other files read
        names = {
            f"{each.key}:{place}": f"{curve.name or each.name}{'' if curve.light else ' (dark)'}"
            + f" · {each.name}" * (each is not file and curve.name not in each.name)
            for each in files.values()
            for place, curve in enumerate(_curves_of(each), 1)
            if (each.key, place) != (file.key, number)
        }
        with menu.container(width=380):
            _edit(key, names)
    shared = {name: value for name, value in typed.items() if name in _OF_THE_DEVICE}
    partners = []
    for source, place in (each.split(":") for each in dict.fromkeys(values.get(f"{key}.with", []))):
        other = file if source == file.key else desk().files.get(source)
        if other and (other, int(place)) != (file, number):  # a link can name any curve
            partners.append(relabelled(_corrected(other, int(place)), shared))
    return partners, list(values.get(f"{key}.separate", [])) if partners else []


def _edit(key: str, names: dict[str, str]) -> None:
    st.pills(
        "The curves share all parameters but the photocurrent and",
        SEPARABLE,
        selection_mode="multi",
        format_func=plain_symbol,
        **kept(f"{key}.separate", []),
    )
    look: dict[str, Any] = {"max_selections": _MOST_PARTNERS, "placeholder": "Such as its dark curve"}
    select_many("Other curves of this device", names, f"{key}.with", **look)
    st.caption("Choose curves of one temperature, and press Fit. With a dark curve, try Double diode.")


def _curves_of(file: Loaded) -> list[Curve]:
    with suppress(InputError):  # it may be a file for another page
        return corrected_curves(file)
    return []


def _corrected(file: Loaded, number: int) -> Curve:
    """With the conditions and the points that it had when it was last on the page."""
    if not 0 < number <= len(curves := _curves_of(file)):
        raise InputError(f"{file.name} has no curve {number}: choose another under Fit together.")
    changes = desk().values.get(key_of(file.key, number, "changes"))
    return corrected_curves(file, changes | {"curve": number})[0] if changes else curves[number - 1]
