"""What the header of a column in a matrix means."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pvcore.arrays import Array
from pvcore.curves.reader.clues.fact_names import FIGURE_SPELLINGS, parse_key, unit_of
from pvcore.curves.reader.facts.conditions import converted
from pvcore.curves.units import base_unit, factor, parse_unit, plain
from pvcore.module.laws import FIGURES, POINTS

_AT_MAXIMUM = r"(?:mpp?|pm|pmax|max|m)"
# Matched against the header's letters and digits alone. Among a matrix's headers, short symbols are safe too.
_OWN_STEMS = {
    "isc": r"shortcircuitcurrent[ij]sc|ik|icc",
    "voc": r"(?:opencircuitvoltage)?[vu](?:oc|0)|vco",
    "imp": rf"[ij]{_AT_MAXIMUM}|currentat\w*|(?:max\w*power|mpp)\w*current(?:impp?)?|mppstrom",
    "vmp": rf"[vu]{_AT_MAXIMUM}|voltageat\w*|(?:max\w*power|mpp)\w*voltage(?:vmpp?)?|mppspannung",
    "pmp": rf"p{_AT_MAXIMUM}?|(?:max(?:imum)?)?power(?:p{_AT_MAXIMUM})?|leistung",
    "irradiance": r"[ge]|ee|s|gi|(?:g|glob|global)?(?:poa|inplane|tilt|tilted|inc)(?:global)?",
    "temperature": r"t|tc|tm",
    "cells": r"cells",
    "id": r"(?:modul[eo]?|model|sample|device|serial|panel|dut)(?:name|id|no|number|type)?|name|id|sn",
}
_STEMS = _OWN_STEMS | {name: f"{usual}|{_OWN_STEMS[name]}" for name, usual in FIGURE_SPELLINGS.items()}
_UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]|(?:[ _/,]+| in )([mu]?A(?:[/_]cm2)?|m?V|[mk]?W)$")
_CORRECTED = re.compile(
    r"(?i)(?<![a-z])(?:corr(?:ected)?|translated|target|nominal|set ?point)(?: to)?(?![a-z])"
)
_AS_MEASURED = re.compile(r"(?i)(?<![a-z])(?:raw|meas(?:ured)?|actual|avg|average|mean)(?![a-z])")
# An uncertainty, a share, a time, or a value at other conditions than the row's.
_NO_READING = re.compile(r"(?i)%|±|\+/-|stc|noct|[(\[](?:m?s|min|h|p\.?u\.?)[)\]]")
_IN_PLANE = re.compile(r"poa|plane|tilt|gti|inc|effective|modul|front")
_HORIZONTAL = re.compile(r"ghi|hor")
_PART_OF_THE_LIGHT = re.compile(r"dni|dhi|direct|diffus|beam|rear|back|reflect")
HORIZONTAL = 2  # the rank of such an irradiance
_WATTS = {"W": 1.0, "Wp": 1.0, "mW": 1e-3, "kW": 1e3, "W/cm2": 1.0, "mW/cm2": 1e-3}


class Meaning(NamedTuple):
    """A ``quantity`` in a ``unit``, which is empty if none is stated.

    Of several columns for one quantity, the lowest ``rank`` is the likeliest. A ``corrected`` column has been
    translated to round conditions, or holds those.
    """

    quantity: str
    unit: str
    rank: int
    corrected: bool


def in_standard_unit(quantity: str, values: Array, unit: str | None) -> Array:
    """The ``values`` in W/m2, C, A, V or W. Without a ``unit`` they stay as they are."""
    if not unit:
        return values
    if quantity in FIGURES:
        return values * (_WATTS[unit] if quantity == "pmp" else factor(unit))
    return np.array([converted(quantity, value, unit) for value in values], float)


@lru_cache(maxsize=1024)
def meaning(header: str) -> Meaning | None:
    """``None`` for a column that a matrix has no use for."""
    text, corrected = _CORRECTED.subn(" ", plain(header[:100]))
    text = _AS_MEASURED.sub(" ", text).strip(" _")
    stem = re.sub(r"[\W_]", "", _UNIT.sub("", text)).lower()
    # A narrow column of a spreadsheet may be headed "Temper-ature".
    key = parse_key(text) or parse_key(re.sub(r"-\s*", "", text))
    named = (quantity for quantity, pattern in _STEMS.items() if re.fullmatch(pattern, stem))
    quantity = next(named, key.quantity if key and key.quantity not in POINTS else "")
    if quantity not in _STEMS or _NO_READING.search(text):
        return None
    stated = [(found[1] or found[2] or "").strip() for found in _UNIT.finditer(text)]
    rank = key.rank if key else 0
    if quantity in POINTS:
        units = [unit for unit in map(parse_unit, stated) if unit and base_unit(unit)[0] == POINTS[quantity]]
    elif quantity == "pmp":
        units = [unit for unit in stated if unit in _WATTS]
    else:
        units = [unit for unit in (key and key.unit, *(unit_of(quantity, each) for each in stated)) if unit]
    if quantity in FIGURES:
        rank = int(not units)
    elif quantity == "irradiance":
        if _PART_OF_THE_LIGHT.search(text.lower()):
            return None
        rank = HORIZONTAL if _HORIZONTAL.search(text.lower()) else int(not _IN_PLANE.search(stem))
    return Meaning(quantity, units[0] if units else "", rank, bool(corrected))
