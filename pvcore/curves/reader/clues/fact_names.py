"""The names and units under which files state conditions and figures."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from pvcore.curves.reader.clues.column_names import words
from pvcore.curves.units import parse_unit, plain

# The spellings of the figures of a curve, in lower case. Their words may be parted by a space or not.
FIGURE_SPELLINGS = {
    "isc": r"[ij] ?sc|ishort|short ?circuit ?current(?: ?density)?|kurzschlussstrom",
    "voc": r"[vu] ?oc|vopen|open ?circuit ?voltage|leerlaufspannung",
    "imp": r"i ?(?:mpp?|pm)",
    "vmp": r"[vu] ?(?:mpp?|pm)",
    "pmp": r"p ?(?:max|mpp?|m)|(?:max\w* ?)?power|p",
}
_SENSORS = r"t ?(stage|chuck|holder|substrate|surf\w*|meas\w*)|rtd|pt"
# For each quantity: keys that name it, best first.
_KEYS = {
    "temperature": (
        r".*\b(cell|module|modul|panel|device|sample|dut|pv|back\w*)\b.*\btemp\w*.*|.*\btemp\w*.*\b(cell|mod\w*|panel)\b.*"
        r"|(modul|zell)\w*temp\w*|t ?(c|m)|(cell|mod|module) ?t"
        r"|ta? ?(cel|cell\w*|celula|zelle|mod|modul[eo]?|pv|panel|painel|dut|back|bom|sample|device)"
        r"|.*(组件|电池|背板|モジュール).*温度.*",
        r"(mess)?temp(erat\w+)?",
        r"(?!.*\bset).*(\btemp(erat\w+)?\b|thermocouple|温度|температура).*",
        rf".*\btemp(erat\w+)?\b.*|t|{_SENSORS}",
    ),
    "irradiance": (
        r".*(\birr\b|irrad\w*|insolation|strahlung|eclairement|ensoleillement|irraggiamento|radia[tc]\w+|日射|辐照).*"
        r"|[eg] ?(eff|poa|mod|pyr\w*)|poay?( global)?|gti|insol",
        r".*\b(intensity|illumination|light|suns?)\b.*|(incident )?power density|p ?in|[eg] ?([eirt]|raw|meas)?|rad"
        r"|pyrano(meter)?",
        r"ghi",
    ),
    "area": (
        r"module area|modulflache",
        r".*(\barea\b|flache|\bsurface\b|superficie|面积|面積).*",
        r"((cell|device|sample|pixel|mask) )?size",
    ),
    "cells": (
        r"(n |no |nr |num |number )?(of )?(cells? (in )?series|series cells)|n ?s|zellen in (serie|reihe)",
        r"(n |no |nr |num |number )?(of )?cells( per (module|string))?|ncells|cell count|(anzahl )?zellen|zell\w*zahl",
    ),
    "strings": (
        r"(n |no |num |number )?(of )?((cells|strings) (in )?parallel|parallel (cells|strings))|strings",
    ),
    "modules": (
        r"(n |no |nr |num |number )?(of )?(modules|panels) (in|per) (a )?(series|string)|string length",
        r"((no |nr |num |number )(of )?|n )?modules|module count|anzahl( der)? module|(numero|n) de modulos",
    ),
    "isc": (FIGURE_SPELLINGS["isc"],),
    "voc": (FIGURE_SPELLINGS["voc"],),
}
# Keys with these words speak of something else than the device as it was measured.
_ELSEWHERE = re.compile(
    r"\b(co?eff\w*|koeff\w*|\w+koeff\w*|amb\w*|air|room|umgebung\w*|ref|referen\w*|monitor|noct|stc|nominal"
    r"|rated|target|corr\w*|translated|anneal\w*|internal|inverter|battery|lamp|cpu|min|max|limit|range|error|uncertainty|std"
    r"|deviation|change|delta|factor|tolerance|time|soak\w*|alpha|beta|gamma|serial|(?<!in )model|type"
    r"|pyranometer temp\w*|wire|cable"
    r"|fluctuation|\w*stability|\w*uniformity|percent|diffuse|(rear|back)( ?side)? irr\w*|bulb|cabinet|heat ?sink"
    r"|standard|calib\w*|sensitivity|constant|threshold|offset|comp(ensation)?|au(ss|ß)en\w*|环境|外気)\b"
)
# These keys count only with a fitting unit: T may be the time, a size a length, and "light" a switch.
_VAGUE = re.compile(rf"t[cm]?|{_SENSORS}|(\w+ )?size")
_ANY_LIGHT = ("irradiance", 1)
# With one of these a key names a sensor's reading, not the condition itself.
_FOREIGN_UNIT = re.compile(r"%|(?i:lux)|[(\[](?:m?[VAs]|[^)\]]*/.*)[)\]]")
_SIGNAL = re.compile(r"\b(volt\w*|current|signal)\b")
_LONGEST_KEY = 80
# What a symbol such as T or G must read to be believed without a unit.
_USUAL = {"temperature": (5.0, 95.0), "irradiance": (50.0, 1500.0)}
_UNITS = {
    "temperature": r"(?:°|deg(?:rees?)?\.?|['o*?\ufffd])? ?(c|k|f)(?:elsius|elvin|ahrenheit)?",
    "irradiance": r"([mk]?w)[ /.*_]*(c?m)[ _]?-?[2?\ufffd]?|(?:(%) ?)?(sun)s?",
    "area": r"(?:sq\.? ?)?(cm|mm|um|m|in)[ _]?[2?\ufffd]?",
}
CONDITION_IN_NAME = re.compile(
    r"(?<![^\W_])(?<![.,])(-?\d+(?:[.,]\d+)?)([ _]?(?:°C|m?W/c?m2|suns?)| C|(?<=\d\d)[ _]?[KC])(?![^\W_])"
)


@dataclass(frozen=True)
class Key:
    quantity: str
    rank: int  # 0 is the best.
    unit: str | None = None
    needs_unit: bool = False  # A word as vague as "T" or "intensity" counts only with a fitting unit.
    symbol: bool = False

    def unit_in(self, text: str) -> str | None:
        """The standard spelling of ``text`` if it is a unit that settles what this key means."""
        unit = unit_of(self.quantity, text)
        # "Area [mm]" has lost its square, but "Size [mm]" is a length.
        return None if self.needs_unit and self.quantity == "area" and "2" not in plain(text) else unit

    def is_usual(self, value: float) -> bool:
        """Whether the key is a symbol, and this value makes up for its missing unit."""
        return self.symbol and _USUAL[self.quantity][0] <= value <= _USUAL[self.quantity][1]


@lru_cache(maxsize=4096)
def parse_key(text: str) -> Key | None:
    """The quantity that a key or a header names."""
    if len(text) > _LONGEST_KEY or re.match(r"[-+.\d]|$", text):
        return None
    text = plain(text).strip(" #*:=\"'").lstrip("% ")
    bracketed = re.findall(r"[(\[]([^()\[\]]*)[)\]]", text)
    name = re.sub(r"[(\[][^()\[\]]*[)\]]", " ", text).strip()
    spoken = " ".join(words(name))
    # A reference cell's temperature is its own, but its irradiance is the device's.
    if _ELSEWHERE.search(re.sub(r"ref(?:erence)? cell(?=.*irrad)", "", spoken)) or "stc" in text.lower():
        return None
    endings = [(name[: cut.start()], name[cut.end() :]) for cut in re.finditer(r"[ _,/]+(?:in )?", name)]
    for quantity, patterns in _KEYS.items():
        stem, written = spoken, next((part for part in bracketed if unit_of(quantity, part)), "")
        if not written:
            # The c of "T_c" is an index, not a unit.
            units = (
                (" ".join(words(start)), end)
                for start, end in endings
                if (end != "c" or len(start) > 1) and unit_of(quantity, end)
            )
            stem, written = next(units, (spoken, ""))
        rank = next((k for k, pattern in enumerate(patterns) if re.fullmatch(pattern, stem)), None)
        if rank is None:
            continue
        vague = bool(_VAGUE.fullmatch(stem)) or (quantity, rank) == _ANY_LIGHT
        key = Key(quantity, rank, None, vague, stem in ("tc", "tm", "g", "ee") or name == "T")
        unit = key.unit_in(written) or ("sun" if stem in ("sun", "suns") else None)
        foreign = not unit and (written or _FOREIGN_UNIT.search(text))
        return None if quantity in _UNITS and (foreign or _SIGNAL.search(stem)) else replace(key, unit=unit)
    return None


def unit_of(quantity: str, text: str) -> str | None:
    """The standard spelling of ``text`` if it is a unit of this quantity."""
    if quantity in ("isc", "voc"):
        return parse_unit(text)
    match = quantity in _UNITS and re.fullmatch(_UNITS[quantity], plain(text).lower().strip("[]() ."))
    return "/".join(filter(None, match.groups())) if match else None
