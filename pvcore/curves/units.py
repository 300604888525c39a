"""The units of voltage and current, and their many spellings."""

import re
import unicodedata
from functools import lru_cache

VOLTAGE_UNITS = ("V", "mV")
CURRENT_UNITS = ("A", "mA", "uA", "nA", "A/cm2", "mA/cm2", "A/m2")
ONE_SUN = 1000.0  # W/m2

PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
_PREFIX_WORDS = {"kilo": "k", "milli": "m", "micro": "u", "nano": "n", "pico": "p"}
_SQUARE_CENTIMETRES = {"": 1.0, "cm2": 1.0, "mm2": 1e-2, "m2": 1e4}
_CYRILLIC = {"в": "V", "мв": "mV", "а": "A", "ма": "mA", "мка": "uA", "ма/см2": "mA/cm2", "а/см2": "A/cm2"}

# Letter case is otherwise free, but these are ultraviolet, a voltage, "not available" and pascals.
_NAMESAKES = ("UV", "Uv", "uv", "Ua", "NA", "Na", "PA", "Pa", "pa")

_POWER_OF_TEN = re.compile(r"^[x×*.]? ?(?:10|1?e)-0?(3|6|9|12) ?")
_MARKUP = re.compile(r"[\\${}^*<]")

# Only the prefixes that a device can need, so that "PV" is no picovolt.
_VOLTS = re.compile(r"(?:(kilo|milli|micro|[kmu])[ -]?)?(?:v|volts?)(?: ?dc| vs\b.*)?")
_AMPERES = re.compile(
    r"(?:(milli|micro|nano|pico|[munp])[ -]?)?"
    r"(?:a|amps?|amperes?)(?: ?dc)?(?:[ /.*_-]*(?:per)?[ _]*\(?(?:sq\.? ?)?(cm|mm|m)(?:[ _]?-?2|\W)?\)?)?"
)


def plain(text: str) -> str:
    """``text`` without accents, superscripts and TeX, so that each unit has few spellings left."""
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text.replace("Â", "").replace("º", "°"))
        text = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", text))
        text = text.translate(str.maketrans("μ−·⋅∙ıł", "u-...il"))
    if not _MARKUP.search(text):
        return text.strip()
    text = re.sub(r"\\\+\((-?2)\)", r"\1", text)
    return re.sub(r"\\mu ?", "u", re.sub(r"[${}^]|\*\*|</?sup>", "", text)).strip()


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> str | None:
    """The standard spelling, such as ``mA/cm2``, if all of ``text`` is a unit of voltage or current."""
    text = plain(text).strip("[]() ")
    if text in _NAMESAKES:
        return None
    text = _POWER_OF_TEN.sub(lambda power: "munp"[int(power[1]) // 3 - 1], text.lower())
    if match := _VOLTS.fullmatch(text):
        return _PREFIX_WORDS.get(match[1], match[1] or "") + "V"
    if (match := _AMPERES.fullmatch(text)) and (match[2] != "m" or "2" in text or "/" in text):
        unit = _PREFIX_WORDS.get(match[1], match[1] or "") + "A"
        return f"{unit}/{match[2]}2" if match[2] else unit
    return _CYRILLIC.get(text)


def base_unit(unit: str) -> str:
    """What a curve holds values of this unit in: V, A or A/cm2."""
    return "A/cm2" if "/" in unit else unit[-1]


def factor(unit: str) -> float:
    """Base units per ``unit``."""
    numerator, _, area = unit.partition("/")
    return PREFIXES[numerator[:-1]] / _SQUARE_CENTIMETRES[area]
