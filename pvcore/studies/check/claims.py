"""Published parameters and RMSEs as they are typed or pasted, with the papers' names, units and digits."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from typing import Any

from pvcore.diode import DIODE_MODELS, current, parameter_names
from pvcore.diode.specs import DIODES
from pvcore.errors import InputError
from pvcore.wording import listed

RMSE = "rmse"
MOST_CLAIMS = 200
_LONGEST_TABLE = 600 * MOST_CLAIMS  # characters; the csv module fails on a cell that is much longer
I0S, IDEALITIES = [i0.name for i0, _ in DIODES], [n.name for _, n in DIODES]
_DIODES = ("1", "2", "3")
# What the papers call each parameter, in lower case and without subscripts.
_NAMES = {
    **dict.fromkeys(["iph", "ipv", "il", "ip", "ig"], "iph"),
    **dict.fromkeys(["rs", "rse"], "rs"),
    **dict.fromkeys(["rsh", "rp"], "rsh"),
    **dict.fromkeys(["rmse", "bestrmse", "minrmse", "rmsd"], RMSE),
    **{f"{word}{d}": f"i0{d or 1}" for word in ("i0", "io", "isd", "is", "id") for d in ("", *_DIODES)},
    **{f"{word}{d}": f"n{d or 1}" for word in ("n", "a", "m", "α", "η") for d in ("", *_DIODES)},
}
_PREFIXES = {"": 0, "G": 9, "M": 6, "k": 3, "K": 3, "m": -3, "u": -6, "μ": -6, "n": -9, "p": -12}
_LATEX = {r"\mu": "μ", r"\Omega": "Ω", r"\times": "×", r"\alpha": "α", r"\eta": "η", "−": "-", "–": "-"}
_EMPTY = ("", "-", "--", "—", "na", "n/a", "nan", "none")
# Such as "n = 1.48". It starts only where a word does, or a long word would be tried from each of its letters.
_PAIR = re.compile(
    r"(?<![^\s,;=:])([^\s,;=:]+) *[=: ] *([\d.][^\s;]*?|inf)(?: *(\w?(?:A|Ω|ohm)))?(?=[,;]?\s|[,;][^\W\d]|$)"
)
_NUMBER = re.compile(r"\+?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?|inf", re.IGNORECASE)


@dataclass(frozen=True)
class Claim:
    """The ``parameters`` by pvcore's names and an ``rmse`` [A], as decimal text. Either may be empty.

    ``units`` holds the factor of each parameter whose heading has a prefix, such as 1e-6 for µA.
    """

    parameters: Mapping[str, str]
    rmse: str = ""
    name: str = ""
    units: Mapping[str, float] = field(default_factory=dict)

    @property
    def shown(self) -> str:
        """The RMSE with its own digits, such as 7.0e-04."""
        return f"{float(self.rmse):.{max(len(Decimal(self.rmse).as_tuple().digits) - 1, 0)}e}"

    @property
    def model(self) -> str | None:
        """The model that has just these parameters."""
        return next(
            (model for model in DIODE_MODELS if set(parameter_names(model)) == set(self.parameters)), None
        )


def claim_of(figures: Iterable[tuple[Any, Any]], name: str = "") -> Claim:
    """The claim in pairs of a heading, such as ``Isd (µA)``, and a number or its text."""
    given: dict[str, str] = {}
    powers: dict[str, int] = {}
    for heading, value in figures:
        if not (known := _heading(str(heading))):
            raise InputError(
                f"Unknown parameter {heading!r}: give iph, i01, n1, rs and rsh, or i02, n2, i03, n3."
            )
        parameter, power = known
        if parameter == "rsh" and value is None:  # as in a saved fit
            value = "inf"
        elif parameter in IDEALITIES and isinstance(value, Real) and value in (1, 2):
            value = f"{float(value):g}"
        if text := _figure(heading, value):
            if parameter in given:
                raise InputError(f"{parameter} is given twice: leave out one, or number the diodes.")
            given[parameter], powers[parameter] = text, power
    rmse = str(Decimal(given.pop(RMSE)).scaleb(powers.pop(RMSE))) if RMSE in given else ""
    claim = Claim(given, rmse, name, {each: 10.0**power for each, power in powers.items() if power})
    if given and not claim.model:
        needed = next(names for names in map(parameter_names, DIODE_MODELS) if set(names) >= set(given))
        missing = listed([each for each in needed if each not in given])
        raise InputError(f"The parameters lack {missing}: give all of a model's, or only the RMSE.")
    if given:
        # This refuses values that no circuit has.
        current(0.0, {each: float(text) for each, text in given.items()})
    if rmse and math.isinf(float(rmse)):
        raise InputError("The RMSE is infinite: give a number, such as 9.8602e-4.")
    if not (given or rmse):
        raise InputError("There is nothing to check: give the parameters, the RMSE or both.")
    return claim


def read_claims(table: str) -> list[Claim]:
    """The claims of a pasted table, which has its headings in a row or in the first column."""
    if len(table) > _LONGEST_TABLE:
        raise InputError(
            f"The text has {len(table):,} characters: give only the table, with up to {MOST_CLAIMS} claims."
        )
    rows = _cells(table)
    down = [list(column) for column in zip(*_squared(rows), strict=True)]
    # With the RMSE alone both ways have one heading, and its own line is the one without figures.
    lines = max(rows, down, key=lambda lines: max(map(_likeness, lines), default=(0, 0)))
    header = max(lines, key=_likeness, default=[])
    if not _count_headings(header):
        raise InputError("The table has no headings: name its columns, such as Iph, I0, n, Rs, Rsh and RMSE.")
    header, *body = _squared(lines[lines.index(header) :])
    first = next(place for place, cell in enumerate(header) if _heading(cell))
    claims = []
    for number, row in enumerate(body, start=1):
        figures = [(heading, cell) for heading, cell in zip(header, row, strict=True) if _heading(heading)]
        name = " ".join(row[:first]).strip() or f"Claim {number}"
        if any(re.search(r"\d", cell) for _, cell in figures) and row != header:
            try:
                claims.append(claim_of(figures, name))
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
    if not 0 < len(claims) <= MOST_CLAIMS:
        raise InputError(f"The table has {len(claims):,} rows of figures: give 1 to {MOST_CLAIMS}.")
    return claims


def _cells(table: str) -> list[list[str]]:
    """Rows of cells, from typed pairs, a spreadsheet, a CSV file, Markdown, LaTeX or the text of a PDF."""
    lines = [line for line in _plain(table).splitlines() if re.search(r"\w", line)]
    pairs, rest = _PAIR.findall(", ".join(lines)), _PAIR.sub("", ", ".join(lines))
    headings = [f"{name}({unit})" if unit else name for name, _, unit in pairs]
    if pairs and len(pairs) == _count_headings(headings) and not rest.strip(",; \t"):
        return [headings, [value for _, value, _ in pairs]]
    for mark in "\t|&;,":
        unframed = (line.strip(" ").removeprefix("|").removesuffix("|") for line in lines)
        rows = [[cell.strip() for cell in row] for row in csv.reader(unframed, delimiter=mark) if row[1:]]
        if any(map(_count_headings, rows)):
            return _in_place(rows)
    return [line.split() for line in lines]


def _in_place(rows: list[list[str]]) -> list[list[str]]:
    """Delimited rows that end where their headings do, so that an empty last cell moves no figure."""
    header = max(rows, key=_count_headings)
    # Headings along the top may have no cell above the names.
    lacks_corner = bool(_heading(header[0])) and not any(map(_NUMBER.fullmatch, header))
    start = rows.index(header) + 1
    for row in rows[start:]:
        is_named = row[0].lower() not in _EMPTY and not _NUMBER.fullmatch(row[0].replace(",", "."))
        width = len(header) + (lacks_corner and is_named and row != header)
        while len(row) > width and not row[-1]:
            row.pop()
        row += [""] * (width - len(row))
    return rows


def _squared(rows: list[list[str]]) -> list[list[str]]:
    """Rows of one length. A name may be missing or be of several words, so they line up at their ends."""
    width = max(map(len, rows), default=0)
    return [[""] * (width - len(row)) + row for row in rows]


def _plain(text: str) -> str:
    """Without markup, and with no spaces inside a number or before a unit."""
    text = unicodedata.normalize("NFKC", text)
    for written, sign in _LATEX.items():
        text = text.replace(written, sign)
    text = re.sub(r"</?\w+>|\\[a-zA-Z]+|[\\${}^†‡]|\*(?! *10)|[^\S\t\n ]", "", text)
    text = re.sub(r"(?<=\d) *(?:[eE] *(?=[-+])|[×x*·] *10 *)([-+]?) *(?=\d)", r"e\1", text)
    return re.sub(r" *[(\[] *([^\s()\[\]]*) *(\w?) *[)\]]", r"(\1\2)", text)


def _heading(cell: str) -> tuple[str, int] | None:
    """The name that a heading stands for, and the power of 10 of its unit."""
    word, unit, *_ = *re.split(r"[(/]|(?=[×x] *10-)", _plain(cell).rstrip(") "), maxsplit=1), ""
    if not (name := _NAMES.get(re.sub(r"[\s_:]", "", word).lower())):
        return None
    if power := re.fullmatch(r"(?:[×x]? *10|1?[eE])([-+]?\d{1,2})\W*(?:A|Ω|[oO]hms?)?", unit):
        return name, int(power[1])
    prefix = re.fullmatch(r"(\w?)(?:A|Ω|[oO]hms?)(?:\W?cm-?2)?", unit)
    return name, _PREFIXES.get(prefix[1], 0) if prefix else 0


def _count_headings(row: list[str]) -> int:
    return len({known[0] for known in map(_heading, row) if known})


def _likeness(row: list[str]) -> tuple[int, int]:
    """How much a row is like the headings."""
    return _count_headings(row), -sum(bool(_NUMBER.fullmatch(cell)) for cell in row)


def _figure(heading: object, value: object) -> str:
    """Decimal text with the digits of ``value``; empty if there is no value."""
    text = _plain(str(value)).strip().replace(",", ".").replace("∞", "inf")
    if text.lower() in _EMPTY:
        return ""
    if not _NUMBER.fullmatch(text):
        raise InputError(f"{heading} is {value!r}: give a number of 0 or more, such as 9.8602e-4.")
    if isinstance(value, str) or not (figure := Decimal(text).normalize()).is_finite():
        return text
    # A float has lost its last zeros, and Python prints one that it never had.
    if not figure or len(figure.as_tuple().digits) > 1:
        return f"{figure:g}"
    return f"{figure:.1e}"
