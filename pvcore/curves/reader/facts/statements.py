"""Facts that a file states around its tables, such as "Cell area [cm2]: 0.16"."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

from pvcore.curves.limits import LINE_START
from pvcore.curves.reader.clues.fact_names import Key, parse_key
from pvcore.curves.reader.text.dialect import Dialect
from pvcore.curves.units import parse_unit

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d+)*\.?|\.\d+)(?:[eE][-+]?\d+)?"
_VALUE = re.compile(rf"[\[~ ]*({_NUMBER})\]? *([^\d\s/:.-].{{0,40}})?")
_SENTENCE = re.compile(rf"(.*?[^\W\d].*?) ({_NUMBER}(?: ?[^\d\s/:.-].*)?)")
# An INI section whose values are not those of the measurement.
_RATED_SECTION = re.compile(r"\[[^\]]*\b(?:stc|standard|nominal|reference)\b", re.IGNORECASE)
_LONGEST_TABLE, _WIDEST_TABLE = 500, 200
_LONGEST_SENTENCE = 120
LONGEST_LINE = 20_000

# The place of one curve, from 0, in each list that a file may have of its curves, by the length of the list.
Places: TypeAlias = dict[int, int]


class Statement(NamedTuple):
    """A key as it is written, what it means, and its values: numbers, or words for a label."""

    text: str
    key: Key
    unit: str | None
    values: tuple[Any, ...]
    sheet: str = ""  # The title of the sheet, if it is one without curves.

    def own(self, places: Places) -> tuple[Any, ...]:
        """The one value of a curve if there is a value for each, and otherwise all of them."""
        place = places.get(len(self.values))
        return self.values if place is None else self.values[place : place + 1]

    @property
    def credible(self) -> bool:
        return bool(self.unit) or not self.key.needs_unit or all(map(self.key.is_usual, self.values))


def find_statements(lines: list[str], dialect: Dialect) -> list[Statement]:
    """Keys with their values beside them, or below them as in a summary table."""
    statements, rated = [], False
    for index, line in enumerate(lines):
        if line.startswith("[") or not line.strip():
            rated = bool(_RATED_SECTION.match(line))
        if rated or len(line) > LONGEST_LINE:
            continue
        tokens = _tokens(line, dialect)
        beside = listed(_beside(tokens, dialect))
        below = [] if beside else list(_below(line, lines[index + 1 : index + _LONGEST_TABLE], dialect))
        statements += beside + below
    return [found for found in statements if found.credible]


def side_statements(rows: list[list[str]], dialect: Dialect) -> list[Statement]:
    """Keys in spare columns beside the points, with their value to the right or else the left."""
    statements: list[Statement] = []
    for cells in rows:
        tokens = [cell for cell in cells if cell]
        found = list(_beside(tokens, dialect)) or list(_beside(tokens[::-1][:2], dialect))
        statements += found or _beside(_tokens("\t".join(tokens), dialect), dialect)
    return [found for found in statements if found.credible]


def listed(statements: Iterable[Statement]) -> list[Statement]:
    """With each key that a line or a sheet repeats, as in a block of settings for each curve, made one list."""
    repeats: dict[tuple[str, str], list[Statement]] = {}
    for found in statements:
        repeats.setdefault((found.sheet, found.text), []).append(found)
    return [
        same[0]._replace(values=tuple(found.values[0] for found in same)) if same[1:] else same[0]
        for same in repeats.values()
    ]


def stated_name(lines: list[str]) -> str:
    matches = (re.fullmatch(r"\W*name *[:=][\s,;]*(.*?)[\s,;\"]*", line[:LINE_START], re.I) for line in lines)
    return next((match[1].strip('"') for match in matches if match), "")


def stated_units(lines: list[str]) -> Iterator[str]:
    """Units given in words, as in "Current in mA" or "Voltage unit: mV"."""
    sentence = r"\b(?:voltage|current|density|[VIJU])s?[ _](?:is |are )?(?:in|units?)\b[\s:=,;]*([^\s,;]+)"
    texts = (text for line in lines for text in re.findall(sentence, line[:LINE_START], re.I))
    return filter(None, (parse_unit(text.rstrip(".")) for text in texts))


def _tokens(line: str, dialect: Dialect) -> list[str]:
    """Keys, values and units, however the line separates them. Times and brackets stay whole."""
    decimal_commas = dialect.delimiter != "," or re.search(
        r'[;\t]|"[-\d]+,\d|[:=] *-?\d+,\d+ ?[^\d,.\s]', line
    )
    comma = r",(?!\d)|(?<!\d)," if decimal_commas else ","
    parts = re.split(rf"(?:[\t;|=]|(?<!\d):|:(?!\d)|{comma}| {{2,}})(?![^()]{{0,40}}\))", line)
    return [token for part in parts if (token := part.strip(' "'))]


def _value(token: str, dialect: Dialect) -> tuple[float, str] | None:
    """The number that a token starts with, and the words after it."""
    match = _VALUE.fullmatch(token)
    number = dialect.number(match[1]) if match else None
    return None if not match or number is None else (number, match[2] or "")


def _unit_in(key: Key, text: str) -> str | None:
    return key.unit_in(text) or key.unit_in(text.partition(" ")[0])


def _beside(tokens: list[str], dialect: Dialect) -> Iterator[Statement]:
    for index, token in enumerate(tokens):
        rest = tokens[index + 1 : index + _LONGEST_TABLE]
        if not (rest and _value(rest[0], dialect)) and (parts := _sentence(token, len(tokens) == 1, dialect)):
            token, rest = parts[0], [parts[1]]
        if key := parse_key(token):
            unit, values = _values_after(key, rest, dialect)
            if values:
                yield Statement(token.strip("# "), key, unit, values)


def _sentence(token: str, alone: bool, dialect: Dialect) -> tuple[str, str] | None:
    """Key and value where only a space parts them, as in "Cell temperature 41 C"."""
    match = _SENTENCE.fullmatch(token[:_LONGEST_SENTENCE])
    if not match or match[1].count("(") != match[1].count(")"):
        return None
    key, value = parse_key(match[1]), _value(match[2], dialect)
    # The 1 of "Temperature 1" and of "Temperature 1 (C)" numbers a sensor.
    if not key or not value or (key.quantity == "temperature" and re.fullmatch(r"\d( ?[(\[].*)?", match[2])):
        return None
    return (match[1], match[2]) if alone or _unit_in(key, value[1]) else None


def _values_after(key: Key, tokens: list[str], dialect: Dialect) -> tuple[str | None, tuple[float, ...]]:
    """The numbers that follow a key, and their unit, which may stand before, with or after them."""
    unit, values = key.unit, []
    if tokens and (own := key.unit_in(tokens[0])):
        unit, tokens = own, tokens[1:]
    for token in tokens:
        if not (value := _value(token, dialect)):
            unit = unit or key.unit_in(token)
            break
        own = _unit_in(key, value[1])
        foreign = r"\w" if key.needs_unit else r"[%x×]|(m?[VAs]|k?[Ll]u?x)\b"
        if not own and re.match(foreign, value[1]):
            return None, ()
        unit = own or unit
        values.append(value[0])
    return unit, tuple(values)


def rows_below(names: list[str], lines: list[str], dialect: Dialect) -> list[list[str]]:
    """The rows of the summary table that has this header, each with a cell for every name."""
    rows = []
    for line in lines[:_LONGEST_TABLE]:
        cells = dialect.split(line)
        if len(cells) > len(names) >= sum(map(bool, cells)) and all(names):
            cells = list(filter(None, cells))  # Tabs were doubled to line the values up.
        if abs(len(cells) - len(names)) > len(names) // 4 or (cells and cells[0].endswith(":")):
            break
        if not (cells and re.search(r"stc|nominal", cells[0], re.I)):
            rows.append(cells + [""] * len(names))
        if len(names) <= 2:
            break
    return rows


def _below(header: str, lines: list[str], dialect: Dialect) -> Iterator[Statement]:
    names = dialect.split(header)
    keys = {column: key for column, name in enumerate(names[:_WIDEST_TABLE]) if (key := parse_key(name))}
    if not keys or (len(names) < 2 and not names[0].endswith(("]", ")"))):
        return
    rows = rows_below(names, lines, dialect)
    for column, key in keys.items():
        unit = key.unit or (key.unit_in(rows[0][column]) if rows else None)
        values = [value for row in rows if (value := _value(row[column], dialect))]
        # Under the key of a list of "key, value" stands the next key, not a number.
        if values and len(values) >= len(rows) - 1:
            unit = unit or _unit_in(key, values[0][1])
            yield Statement(names[column], key, unit, tuple(value for value, _ in values))
