"""The keys under which files say which device a curve belongs to, and what the name of a curve or a file says."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from pvcore.curves.reader.clues.column_names import CURRENT_WORDS, VOLTAGE_WORDS, light_hint, words
from pvcore.curves.reader.clues.dates import find_stamps
from pvcore.curves.reader.clues.fact_names import CONDITION_IN_NAME, FIGURE_SPELLINGS, Key

_IDENTIFIER = r"(?: (?:name|id|no|nr|num|number|label|code|index|idx)|name|id)?"
_RATED = r"(?:nominal|nom|rated|nameplate|datasheet)"
_NO_DENSITY = r"(?!.*(?:\bj|density))"  # A nameplate's currents are in A.
RATINGS = {
    f"nameplate_{figure}": (
        rf"{_NO_DENSITY}(?:module )?(?:{_RATED} (?:{names})|(?:{names}) {_RATED})(?: stc)?",
    )
    for figure, names in FIGURE_SPELLINGS.items()
}
# For each thing that a file can say of a curve: the keys that name it, best first.
_KEYS = {
    "group": (rf"(?:group|gruppe|treatment|variation|split){_IDENTIFIER}",),
    "inverter": (rf"(?:inverter|inv|wechselrichter|inversor|onduleur){_IDENTIFIER}",),
    "combiner": (rf"(?:combiner(?: box)?|cb|string box|mppt){_IDENTIFIER}",),
    "batch": (rf"(?:batch|lot|array){_IDENTIFIER}",),
    "sample": (rf"(?:sample|substrate|probe(?=n|$)n?|muestra|echantillon|wafer){_IDENTIFIER}",),
    "device": (
        rf"(?:pixel|pix|px|pin|stringa?|strang|cadena|chaine){_IDENTIFIER}",
        rf"(?:(?:solar )?cell|zelle|device|dut){_IDENTIFIER}",
        r"(?:module|modul|panel) (?:id|no|nr|number|serial.*|s n)",
    ),
    # A name that may hold any of the labels, as that of a file does.
    "name": (rf"(?:file|curve|measurement|test|array location|location){_IDENTIFIER}|name|label|id|title",),
    # These tell groups and devices apart only if they differ from curve to curve.
    "variant": (rf"(?:condition|recipe|composition|material|additive){_IDENTIFIER}",),
    "position": (rf"(?:channel|ch|position|pad|contact|serial|s n|sn){_IDENTIFIER}",),
    "module": (r"(?:pv )?(?:module|modul|panel)(?: (?:model|type|name)|typ)?",),
    "model": (r"model(?: name|[leo])?",),
    "direction": (r"(?:(?:scan|sweep) ?)?(?:direction|dir|richtung)|(?:scan|sweep)(?: (?:type|mode))?",),
    "hysteresis": (r"hysteresis",),
    "time": (
        r"(?=.*\b(?:meas|test|acqui|start)).*\b(?:date|time|datetime|timestamp)\b.*|measured(?: at| on)?",
        r".*(?:\bdate|\btime|datum|\btmst|\b(?:uhr)?zeit|\bfecha|\bhora\b|\bheure).*",
    ),
    **RATINGS,
}
_PATTERNS = [(kind, rank, re.compile(key)) for kind, keys in _KEYS.items() for rank, key in enumerate(keys)]
LABEL_KINDS = frozenset(_KEYS)
# The dates of these are not that of the measurement.
OTHER_DATES = re.compile(
    r"calib|kalib|\bcal\b|\bdue\b|manufact|fabric|install|version|firmware|software|build|print|export|report"
    r"|soak|delay|settl|integrat|elapsed|duration|exposure|wait|dwell",
    re.I,
)
# Under "Device" may as well stand the instrument.
INSTRUMENT = re.compile(
    r"keithley|keysight|agilent|source ?meter|potentiostat|\bsmu|gpib|\bcom\d|::|\(s/?n\b", re.I
)

LONGEST_NAME = 60
_NAMES_JUDGED = 50


def _token(pattern: str) -> re.Pattern[str]:
    """A pattern for whole words. Unlike ``\\b``, an underscore parts them, and so does a capital."""
    return re.compile(
        rf"(?:(?<![^\W\d_])|(?<=[a-z])(?=[A-Z]))(?i:{pattern})(?:(?![^\W_])|(?<=[a-z])(?![a-z]))"
    )


_LAST = r"(?=(?:[ _-]\d{1,3})?$)"  # Only a count may follow.
_DIRECTIONS = {
    "forward": _token(
        rf"(?:[ijvu]?(?:forwards?|fwd)|fw|forw|for(?! )|fs{_LAST}|vorw(?:ae|ä)rts|正扫"
        r"|[ij]?sc ?(?:to|-+>?) ?v?oc)(?!.bias)"
    ),
    "reverse": _token(
        rf"(?:[ijvu]?(?:reversed?|rev(?![ .]?\d+\.\d))|rvs?|backwards?|bwd?|rs{_LAST}|r(?:ue|ü)ckw(?:ae|ä)rts|反扫"
        r"|v?oc ?(?:to|-+>?) ?[ij]?sc)(?!.bias)"
    ),
}
# These count only beside one of the other direction, and then the last in a name.
_FORWARD_SIGNS = ("for", "fs", "f", "up")
_SIGN = re.compile(rf".*(?<![^\W\d_])({'|'.join(_FORWARD_SIGNS)}|back|rs|r|down)(?![^\W_])", re.I)
_LIGHT = _token(r"[ijvu]?(?:dark|light)|lit|illum(?:inated)?|dunkel|hell|am ?1[.p]5g?|(?<![\d.,p])1 ?sun")
_AND = _token("and|und")  # As in "light and dark".
# Words that every curve could bear. Within one file, a number after them only counts the curves.
_FILLERS = r"[ij]-?v|curves?|run|test|meas(?:urement|ured)?|data|trace|column|line|sheet|tabelle"
_COUNT = _token(rf"(?:{_FILLERS})[ _#]?\d{{1,6}}(?![-./]\d)")
_FILLER = _token(
    rf"(?:scan|sweep|cycle|repeat|retest)(?:[ _#]?\d{{1,3}})?|(?:{_FILLERS})(?! ?\d)|copy"
    r"|(?<![\d.])\d+(?:\.\d+)? ?m?V[ p]?s|(?<=[ _])[012]\d-[0-5]\d-[0-5]\d(?=[ _]|$)"  # a scan rate, a time
    rf"|{VOLTAGE_WORDS}|{CURRENT_WORDS}|density|(?<![^\W_])(?-i:[IJVU])(?![^\W_])"
)
_NUMBERED = (
    r"(?:[ _#.-]?\d{1,4}(?:\.\d\d?)*[a-z]?|(?:[ _#-]|(?-i:(?<=[a-z])(?=[A-Z])))[a-z]\d{0,2})(?![^\W_])"
)
_DEVICES = (
    _token(rf"(?:pixel|pix|px|string|strang|str){_NUMBERED}"),
    _token(rf"(?:cell|zelle|device|dev|dut|module|panel){_NUMBERED}"),
    # A place on a substrate, as in a spreadsheet, and a string behind its inverter.
    re.compile(r"(?<![^\W_])[a-hp](?:[1-9]|1[0-2])(?![^\W_])", re.I),
    re.compile(r"(?<![^\W_])[a-hp]0[1-9](?![^\W_])", re.I),
    re.compile(r"(?<=\d[ _.-])s\d\d?$|(?:(?<=s\d)|(?<=s\d\d))[pd]\d\d?(?![^\W_])", re.I),
    re.compile(r"(?:(?<=\d\.\d\.)|(?<=\d\.\d\d\.))\d\d?$"),
    # By itself, a channel is as often an oscilloscope's.
    _token(rf"(?<=[ _-])(?:channel|ch|pin|pad|position|pos|spot|finger){_NUMBERED}"),
)
# In "A1_3" the place is that of the substrate. A last F may as well be the direction.
_ON_SUBSTRATE = re.compile(r"[a-h]\d\d?[ _-][a-h1-9]", re.I)
_GROUP = _token(rf"(?:sample|substrate|substr|sub|wafer|batch|group|inverter|inv|combiner|cb){_NUMBERED}")
_SHORT_LAST = re.compile(r"(?<=[ _-])(?:[a-z]|\d\d?)$", re.I)
_UNIX_TIME = re.compile(r"(?<=_)1[5-8]\d{8}(?!\d)")  # 2017 to 2030
_GAPS = " _-.,;:#()[]"


@dataclass(frozen=True)
class Name:
    """What a name says. ``rest`` is all of it but direction, light, time and filler words."""

    rest: str = ""
    group: str = ""
    device: str = ""
    direction: str = ""
    stamp: str = ""
    sweep: bool = False  # It has a word that tells sweeps of one device apart.
    vague: bool = False  # The device is no more than a last letter or number.


@lru_cache(maxsize=4096)
def parse_label_key(text: str) -> Key | None:
    """What a key or a header says of a curve, other than a condition."""
    name = re.sub(r"[(\[].*?[)\]]", " ", text)
    if len(text) > LONGEST_NAME or re.search(r"\d", name):
        return None
    spoken = " ".join(words(name))
    for kind, rank, pattern in _PATTERNS:
        if pattern.fullmatch(spoken):
            return None if kind == "time" and OTHER_DATES.search(spoken) else Key(kind, rank)
    return None


def direction_in(text: str, signs: bool = False) -> str:
    """The one direction that ``text`` names, or "". With ``signs``, such as F and R count as well."""
    found = [way for way, word in _DIRECTIONS.items() if word.search(text)]
    if signs and not found and (last := _SIGN.search(text)):
        return "forward" if last[1].lower() in _FORWARD_SIGNS else "reverse"
    return found[0] if len(found) == 1 else ""


def is_pixel(device: str) -> bool:
    """Whether a device is called a pixel or a string, which has no devices within it."""
    return bool(_DEVICES[0].fullmatch(device))


def is_named_dark(filename: str) -> bool:
    """Further up in a name, "dark" may as well tell how the device was stored."""
    return words(without_extension(filename))[-1:] == ["dark"] and light_hint(filename) is False


def tokens(name: str) -> list[str]:
    """The runs of letters and digits, in which names agree however they are punctuated."""
    return re.findall(r"[^\W_]+", name)


def without_extension(filename: str) -> str:
    return re.sub(r"(?:\.(?:jv|[ld]iv\d))?(?:\.(?!(?:fwd?|rev|for|dark)$)[A-Za-z]\w{1,3})?$", "", filename)


@lru_cache(maxsize=1024)
def parse_name(text: str, signs: bool = False) -> Name:
    """The labels in a name such as "SampleB_px3_rev_20250519_1338"."""
    stamps = find_stamps(text) or _UNIX_TIME.findall(text)
    for stamp in stamps:
        text = text.replace(stamp, "")
    whole = text = text.strip(_GAPS)
    direction = direction_in(text, signs)
    for word in _DIRECTIONS.values():
        text = word.sub("", text)
    if signs and text == whole and (last := _SIGN.search(text)):
        text = text[: last.start(1)] + text[last.end() :]
    text = _LIGHT.sub("", text)
    sweep = text != whole
    rest = _tidy(_FILLER.sub("", _AND.sub("", text) if sweep else text))
    name = Name(rest, direction=direction, stamp=stamps[0] if stamps else "", sweep=sweep)
    group = _GROUP.search(rest)
    on_substrate = _ON_SUBSTRATE.fullmatch(rest) and (direction or not rest.endswith("F"))
    for pattern in (_SHORT_LAST,) if on_substrate else (*_DEVICES, _SHORT_LAST):
        if found := [x for x in pattern.finditer(rest) if not group or x.end() != group.end()]:
            before, after = _tidy(rest[: found[-1].start()]), _tidy(rest[found[-1].end() :])
            beside = group or re.match(r"[^\W\d_]{3}[^ _]*", after)
            around = before or (beside[0] if beside else "")
            vague = pattern is _SHORT_LAST and not on_substrate
            return replace(name, group=around, device=found[-1][0], vague=vague)
    return replace(name, group=group[0] if group else "")


def parse_names(texts: list[str]) -> list[Name]:
    """The labels in the names of curves that stand together. What tells the names apart tells the devices apart."""
    distinct = list(dict.fromkeys(texts))
    judged = distinct[:_NAMES_JUDGED]
    signs = (
        {direction_in(x, signs=True) for x in judged} == set(_DIRECTIONS) != set(map(direction_in, judged))
    )
    names = [parse_name(_COUNT.sub("", CONDITION_IN_NAME.sub("", text)), signs) for text in distinct]
    rests = {name.rest for name in names}
    if len(rests) > 1 and (len({name.device for name in names}) == 1 or not all(x.device for x in names)):
        common = set.intersection(*(set(re.split(r"[ _,]+", rest)) for rest in rests))
        names = [_told_apart(name, common) for name in names]
    return list(map(dict(zip(distinct, names, strict=True)).__getitem__, texts))


def _told_apart(name: Name, common: set[str]) -> Name:
    own = " ".join(token for token in re.split(r"[ _,]+", name.rest) if token not in common)
    # A bare number needs the word before it, as in "Sample 2". Without one, it may count any sweeps.
    device = own if not own.isdecimal() else name.rest * (name.sweep or not name.rest.isdecimal())
    return replace(name, group=name.group * (name.group == name.rest), device=device)


def _tidy(text: str) -> str:
    """Without the separators that are left where words were taken out."""
    return re.sub(r"([ _,-])[ _,.-]+", r"\1", re.sub(r"[(\[][ _,-]*[)\]]", "", text)).strip(_GAPS)
