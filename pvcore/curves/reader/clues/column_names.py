"""What the header of a column says about it."""

import re
from dataclasses import dataclass
from functools import lru_cache

from pvcore.curves.limits import LINE_START
from pvcore.curves.units import parse_unit, plain

VOLTAGE, CURRENT, OTHER, UNKNOWN = "voltage", "current", "other", "unknown"

# In lower case and without accents, as `plain` leaves them.
VOLTAGE_WORDS = (
    r"voltages?|voltaje|voltagem|voltaggio|volts?|\w*spannung|tension|tensione|tensao|poten[tzc]ial|potentiel"
    r"|bias|napiecie|napeti|spanning|spenning|jannite|gerilim|tegangan|напряжение|电压|電圧|電壓|전압"
)
CURRENT_WORDS = (
    r"(?:photo)?currents?(?:density)?|curr|amps?|amperes?|amperage|\w*strom(?:dichte|starke)?|courant|intensite"
    r"|corriente|corrente|intensidad|prad|proud|stroom|virta|akim|arus|тока?|电流|電流|전류"
)
_SUFFIXES = (
    r"meas(?:ured)?|mess|raw|corr?|korr|stc|opc|dark|light|cell|mod(?:ule)?|pv|panel|out|ext|tot(?:al)?|load|dc"
    r"|fwd?|for(?:ward)?|rev(?:erse)?|rv|bw|app(?:lied)?|set|src|source|bias|sim|exp|data|values?|list|dut|fit"
    r"|ref|mon|avg|in|diode|led|solar|bus|[fdmrals]"
)
_VOLTAGE = re.compile(rf"{VOLTAGE_WORDS}|[vu](?:{_SUFFIXES})?|ewe|ecell")
_CURRENT = re.compile(rf"{CURRENT_WORDS}|[ij](?:{_SUFFIXES})?")
_DENSITY = re.compile(rf"j(?:{_SUFFIXES})?|\w*(?:density|dichte|densi[td]\w+|密度)|плотность")
_FIGURE = re.compile(r"[vuij](?:oc|sc|mpp?|pm|max|min|maxp|open|short|ph|o|k)")
# A column with one of these words is no curve's, unless nothing else is and its numbers are plainly a sweep.
_OTHER = re.compile(
    rf"{_FIGURE.pattern}|oc|sc|mpp?|circuit|max|maximum|min|minimum|peak|start|stop|end|step|rate|range|limit"
    r"|compliance|offset|gain|dev|abs|absolute|unit|units|digits|status|time|timestamp|date|zeit|temps|tiempo"
    r"|seconds?|index|idx|sequence|pt|count|power|battery|[vui]?batt?|leerlauf\w*|kurzschluss\w*"
)
# With one of these it never is.
_OTHER_QUANTITIES = re.compile(
    r"pmax|pmpp?|ff|pce|eff|efficiency|eta|coeff\w*|err|error|std|stdev|sd|sigma|uncertainty|delta|log|ln|d[ijv]"
    r"|wavelength|eqe|frequency|watts?|leistung|puissance|poten[cz]i?a|功率|電力|resistance|ohms?|capacitance"
    r"|conductance|cp|humidity"
)
# These name a sensor's signal as often as the circumstances of a curve: "Current, 1 sun".
_CIRCUMSTANCES = re.compile(
    r"temp|temperatur\w*|irr|irrad\w*|illumination|intensity|suns?|area|points?|charge"
)
# The uncertainty of a reading, as lab reports head it.
_UNCERTAINTY = re.compile(r"[Δδσ±]|\+/?-|[ds]_?[VUIJ]\b|u\([VUIJ]\)")
# Everyday words that look like a symbol with an index.
_NO_SYMBOLS = ("id", "is", "if", "us", "um", "vs")
_OTHER_UNITS = re.compile(
    r"[mu]?s|sec|min|h|[mkun]?w(?:\W.*)?|[mk]?(?:ohms?|ω).*|°.*|deg.*|[ck]|%.*|hz|nm|[cm]?m2|#|suns?|m?a\.?h"
    r"|[pnu]f|lux|lx|cd/m2"
)
_LIGHT_OR_DARK = re.compile("dark|dunkel|scuri|light|illum|hell", re.I)  # A quick first look.
_ASIDES = {
    "set-point": r"[vu]?(?:set|setpoint|src|source|app|applied)|sourced|programmed|control|target|sig|soll|dac",
    "set": r"[ij]?set|setpoint",
    "monitor": r"[vuij]?(?:ref|mon)|reference|monitor|photodiode|pyranometer|sensor|referenz\w*|aux|ach",
    "derived": r"[vuij]?(?:corr?|korr|stc|fit|avg)|corrected|korrigiert|translated|normali[sz]ed|norm|fitted"
    r"|average|averaged|mean|smooth\w*|filtered|interpolated|model|modell?ed|predicted|nominal|calc\w*"
    r"|simulated|theor\w*",
    "counts": r"adc|counts|bits|lsb",
    "total": r"[ij]?(?:tot|total|ext)",
    "partial": r"rec|recombination|gen|generation|electron|hole|displacement|diffusion|drift|shunt|junction",
}


@dataclass(frozen=True)
class Label:
    """The meaning of a header.

    Attributes:
        kind: ``VOLTAGE``, ``CURRENT``, ``OTHER`` for a known decoy, or ``UNKNOWN``.
        unit: In its standard spelling, if it is one of voltage or current.
        named: The kind is stated by a name, not only by the unit.
        density: The name is that of a current density.
        asides: Keys of ``_ASIDES`` that the words hint at.
        otherwise: For a decoy such as "Jsc" or "Peak current": the kind that it would be without its odd word.
    """

    kind: str = UNKNOWN
    unit: str | None = None
    named: bool = False
    density: bool = False
    asides: frozenset[str] = frozenset()
    otherwise: str | None = None

    @property
    def electrical(self) -> bool:
        return self.kind in (VOLTAGE, CURRENT)

    @property
    def unit_only(self) -> "Label":
        """Without what has no bearing on the unit."""
        return Label(self.kind, self.unit, self.named, self.density)

    @property
    def fitting_unit(self) -> str | None:
        """The unit, unless it is of the other kind: a current logged as volts across a shunt."""
        is_voltage = VOLTAGE in (self.kind, self.otherwise)
        return self.unit if self.unit and self.unit.endswith("V") == is_voltage else None


@lru_cache(maxsize=8192)
def parse_label(text: str) -> Label:
    if re.fullmatch(r"[-+.,\d]+[eE][-+]?\d+", text):
        return Label()
    # In "U [V]/Exposure [h]", the corner of a matrix, the first part is the column's own.
    text = re.split(r"(?<=[\])])\s*[/\\]", plain(text[:LINE_START]))[0]
    # A bare V is the symbol as often as the unit, and may stand over millivolts.
    name, unit = (text, None) if text in ("V", "v") else split_unit(text)
    # Circuit simulators write V(node) and I(part).
    name = re.sub(r"^(?i:([vi]))\(\w+\)$", r"\1", name)
    parts = words(re.sub(r"\d ?(?:min|suns?)(?![a-z])", " ", name))
    kind = _named_kind(parts, unit)
    asides = {key for key, hint in _ASIDES.items() if any(re.fullmatch(hint, word) for word in parts)}
    if kind == CURRENT and "diode" in parts:
        asides.add("partial")
    circumstantial = any(map(_CIRCUMSTANCES.fullmatch, parts))
    foreign = re.findall(r"[(\[/]\s*([^()\[\]]+?)\s*(?:[)\]]|$)", name.lower())
    by_unit = UNKNOWN if not unit else VOLTAGE if unit.endswith("V") else CURRENT
    if (
        _UNCERTAINTY.match(text)
        or any(map(_OTHER_QUANTITIES.fullmatch, parts))
        or parts in (["p"], ["t"], ["r"], ["n"], ["no"], ["nr"])
        or (not unit and any(map(_OTHER_UNITS.fullmatch, foreign)))
    ):
        return Label(OTHER, unit)
    if (any(map(_OTHER.fullmatch, parts)) and parts != ["units"]) or (circumstantial and not kind):
        symbols = [word[0] if _FIGURE.fullmatch(word) else word for word in parts]
        otherwise = by_unit if unit else _named_kind(symbols, None)
        return Label(OTHER, unit, density=any(map(_DENSITY.fullmatch, symbols)), otherwise=otherwise)
    # A current may be logged as the volts across a shunt, but no voltage is logged in amperes.
    kind = None if (kind, by_unit) == (VOLTAGE, CURRENT) else kind
    density = any(map(_DENSITY.fullmatch, parts))
    asides |= {"monitor"} if circumstantial else set()
    return Label(kind or by_unit, unit, bool(kind), density, frozenset(asides))


def split_unit(text: str) -> tuple[str, str | None]:
    """A header without its unit of voltage or current, and that unit."""
    if unit := parse_unit(text):
        return "", unit
    for match in re.finditer(r"\[([^\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|<([^>]*)>", text):
        if unit := parse_unit(match[1] or match[2] or match[3] or ""):
            return f"{text[: match.start()]} {text[match.end() :]}", unit
    for match in re.finditer(r"[ _,/.:-]+(?:in |en )?|(?<=[a-z])(?=[A-Z])", text):
        name, rest = text[: match.start()], text[match.end() :]
        unit = parse_unit(rest) if match[0] or len(rest) > 1 else None
        # A last A may as well name a pixel.
        if unit == "A" and len(rest) == 1 and "/" not in match[0]:
            unit = unit if _named_kind(words(name), unit) and "j" not in words(name) else None
        if unit:
            return name, unit
    if inner := re.search(r"(?<![A-Za-z])(?:[mun]?A[/_ ]?c?m-?2|[mun]A|mV)(?![A-Za-z])", text):
        return f"{text[: inner.start()]} {text[inner.end() :]}", parse_unit(inner[0])
    return text, None


def words(text: str) -> list[str]:
    """The words of a name in lower case, split at signs, digits and capitals."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(电压|電圧|電壓|전압|电流|電流|전류|功率|温度)", r" \1 ", plain(text))
    return re.findall(r"[^\W\d_]+", text.lower())


def curve_tag(text: str) -> str:
    """What is left of a header to tell its curve from others: "pixel a" of "J (mA/cm2) pixel a"."""
    name = split_unit(text)[0]
    name = re.sub(r"^[IJVU](?=dark|light|fwd|for|rev|\d)", "", name.strip())
    kept = [
        part
        for part in re.split(r"[\s_,()\[\]<>]+", name)
        if not re.fullmatch(rf"{VOLTAGE_WORDS}|{CURRENT_WORDS}|density|[ijvu]|\W*", plain(part).lower())
    ]
    return " ".join(kept)


@lru_cache(maxsize=256)
def light_hint(text: str) -> bool | None:
    """Whether a name says that its curve is a light or a dark one."""
    if not _LIGHT_OR_DARK.search(text):
        return None
    parts = " ".join(words(text))
    dark = re.search(r"\b[vuij]?(dark|dunkel\w*|obscurite|oscuridad)\b", parts)
    light = re.search(r"\b[vuij]?(light|illuminated|hell)\b", parts)
    return None if bool(dark) == bool(light) else bool(light)


def _named_kind(parts: list[str], unit: str | None) -> str | None:
    """Whole words count before symbols, and the unit decides where a name has both kinds."""
    for voltage, current in ((VOLTAGE_WORDS, CURRENT_WORDS), (_VOLTAGE.pattern, _CURRENT.pattern)):
        kinds = [
            kind
            for word in parts
            if unit or word not in _NO_SYMBOLS
            for kind, pattern in ((VOLTAGE, voltage), (CURRENT, current))
            if re.fullmatch(pattern, word)
        ]
        if len(set(kinds)) == 1:
            return kinds[0]
        if kinds:
            return kinds[-1] if not unit else VOLTAGE if unit.endswith("V") else CURRENT
    if parts == ["intensity"] and unit == "A":
        return CURRENT
    return VOLTAGE if parts == ["e"] else None
