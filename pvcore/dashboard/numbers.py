"""Typed numbers. A browser's own number box drops what it does not know, and makes 173 of "17,3"."""

import math
import re
import unicodedata
from typing import Any

import streamlit as st

from pvcore.dashboard.text import literal
from pvcore.dashboard.visit import desk, kept
from pvcore.errors import InputError

Range = tuple[float, float]

LARGEST_WHOLE = 2**53 - 1  # that a float holds
_SPELLINGS = str.maketrans(dict.fromkeys("−‐‑‒–—", "-") | {"’": "'"})
_NUMBER = re.compile(r"([-+]?) ?([0-9.,' ]*[0-9][.,]?)([eE][-+]?[0-9]{1,3})?")


def read_number(text: str, whole: bool = False, usual: Range | None = None) -> float:
    """The number that ``text`` means, with a decimal point or comma and any marks between its thousands.

    "1,000" can be read in two ways. It is a thousand if a ``whole`` number is wanted, and otherwise the reading that
    lies in the ``usual`` range. If that does not settle it, the InputError asks.
    """
    readings = _readings(text)
    if len(readings) > 1:
        decimal, grouped = readings
        likely = [each for each in readings if usual and usual[0] <= each <= usual[1]]
        if "," in text:
            readings = [grouped] if whole else likely or readings
        elif not whole and likely != [grouped]:  # the pages themselves write a decimal point
            readings = [decimal]
        elif whole and not decimal.is_integer():
            readings = [grouped]
        if len(readings) > 1:
            raise InputError(f"Is “{text.strip()}” {decimal:g} or {grouped:g}? Type the one that you mean.")
    if not readings or not math.isfinite(number := readings[0]):
        raise InputError(f"“{text.strip()}” is not a number: type one such as {12 if whole else 17.3}.")
    if whole and not (number.is_integer() and abs(number) <= LARGEST_WHOLE):
        raise InputError(f"“{text.strip()}” is not a whole number of at most 15 digits.")
    return int(number) if whole else number


def _readings(text: str) -> list[float]:
    """All numbers that ``text`` can mean, the smallest in size first."""
    # Not NFKC, which would make 103 of 10³.
    plain = "".join(
        " " if unicodedata.category(sign) == "Zs" else sign for sign in text.translate(_SPELLINGS)
    )
    if not (found := _NUMBER.fullmatch(plain.strip())):
        return []
    sign, digits, exponent = found.groups("")
    readings = set()
    for point, marks in ((".", ",' "), (",", ".' ")):
        before, _, after = digits.partition(point)
        is_grouped = not exponent and re.fullmatch(rf"[1-9]\d{{0,2}}([{marks}])\d{{3}}(\1\d{{3}})*", before)
        if (is_grouped or re.fullmatch(r"\d*", before)) and re.fullmatch(r"\d*", after):
            readings.add(float(f"{sign}{re.sub('[^0-9]', '', before)}.{after}{exponent}"))
    return sorted(readings, key=abs)


def read_numbers(text: str, whole: bool = False, usual: Range | None = None) -> list[float]:
    """The numbers of a list such as "0.1, 0.5", "0,1 0,5", "0,1; 0,5" or "0.1,0.5"."""
    parts = [part for part in re.split(r"\s*;\s*|\s*,\s+|\s+,?", text.strip(" ,;")) if part]
    numbers = []
    for part in parts:
        pieces, readings = part.split(","), _readings(part)
        if len(pieces) == 2 and not whole and readings:  # a decimal comma
            pieces = [part]
        elif any(re.fullmatch(r"0\d+", piece) for piece in pieces) or (len(parts) > 1 and readings):
            pieces = [part]  # thousands
        elif len(set(pieces)) < len(pieces):
            raise InputError(f"Cannot tell the numbers of “{part}” apart: put a space between them.")
        numbers += [read_number(piece, whole, usual) for piece in pieces]
    return numbers


def write_number(number: float | None) -> str:
    """The shortest text that is read as just ``number``."""
    return "" if number is None else str(number).removesuffix(".0").replace("e+", "e")


def number_box(
    label: str,
    key: str,
    default: float | None = None,
    *,
    whole: bool = False,
    low: float = -math.inf,
    high: float = math.inf,
    usual: Range | None = None,
    **look: Any,
) -> Any:
    """A box for the number ``desk().values[key]``. An empty one gives ``default``.

    Text that is no number from ``low`` to ``high`` gets a message below the box, and the number stays as it was.
    ``whole`` and ``usual`` are as for `read_number`, and ``look`` has keywords of ``st.text_input``.
    """
    values, box = desk().values, st.container(gap="xxsmall", width=look.pop("width", "stretch"))
    number, earlier_default = values.get(key, default), values.get(f"{key}.default", default)
    number, values[f"{key}.default"] = default if number in (None, earlier_default) else number, default
    if values.get(f"{key}.read", ()) != number:  # set by the program
        values[f"{key}.text"], values[f"{key}.read"] = write_number(number), number
    look.setdefault("placeholder", write_number(default))
    text = box.text_input(label, autocomplete="off", **look, **kept(f"{key}.text"))
    try:
        if not text.strip():
            number = default
        elif text != write_number(number):
            number = _within(read_number(text, whole, usual or (low, high)), low, high)
    except InputError as error:
        meanwhile = "it counts as empty" if number is None else f"{write_number(number)} is used"
        box.caption(f":red[{literal(f'{error} Until then {meanwhile}.')}]")
    values[key] = values[f"{key}.read"] = number
    return number


def _within(number: float, low: float, high: float) -> float:
    if number < low:
        raise InputError(f"Type at least {write_number(low)}.")
    if number > high:
        raise InputError(f"Type at most {write_number(high)}.")
    return number
