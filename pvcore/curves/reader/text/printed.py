"""From what notebooks, scripts, terminals and reports print to plain rows of numbers."""

import re
from collections import Counter

from pvcore.curves.limits import TEXT_START
from pvcore.curves.units import parse_unit

_FIGURE = r"[-+.\deE]++"
# A log has so many lines of one reading each at its start, and at least so many readings of each name.
_LOG_LINES, _FEWEST_READINGS = 12, 6
_AS_OFTEN, _MOST_LINES = 0.9, 0.6  # As shares of the commonest name's count, and of all lines with a digit.


def _r_vector(vector: re.Match[str]) -> str:
    """On a line of its own, since a data frame has several. R marks whole numbers with an L."""
    items = re.sub(r"\bNA\w*", "nan", re.sub(r"(?<=\d)L\b", "", vector[2]))
    return f"\n{vector[1].strip('`')} = [{' '.join(items.split())}]\n"


# What to look for first, since that is quick; the notation; and what stands for it.
_NOTATIONS = (
    ("array(", r"(?:np\.)?array\(([^()]*?)(?:,\s{1,99}dtype=\w+)?\)", r"\1"),
    ("np.", r"np\.(?:float|int)\d\d\(([^()]*)\)", r"\1"),
    ("c(", r"(?<![\w.])([\w.]+|`[^`\n]+`) ?(?:<-|=) ?c\(([^()]*)\)", _r_vector),
    ("±", r"(?<=\d) ?± ?\d+(?:[.,]\d+(?![.\d]))?(?:[eE][-+]?\d+)?", ""),
    ("+/-", r"(?<=\d) ?\+/- ?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?", ""),
    ("b'", r"(?m)^b'(.*?)(?:\\[rn])*'$", r"\1"),
    (">\n", rf"(?m)^<({_FIGURE}[,; ][-+.,;\deE ]*)>$", r"\1"),
    ("$", r"(?m)^(\$\w+,.*)\*[\dA-F]{2}$", r"\1"),
    ("- ", r"(?m)^ *- (?=-?\d\S*$|\w+:)", ""),
)
_LONGEST_NAME = 80
_QUOTED_CELL = re.compile(r'(?<![^,;\t\n])"[^"]*+"(?![^,;\t\n])')
_OPEN_QUOTE = re.compile(r'^[^"\n]*+(?:"[^"\n]*+"[^"\n]*+)*+"', re.M)
_WRAPPED_LIST = re.compile(rf"\[ *(?:{_FIGURE}[, ]++){{3}}[-+.,\deE ]*+\n[-+.,\deE\s]*+\]")
_MATRIX = re.compile(
    rf"\[(?=[^][]{{0,200}}\.)\s*+((?:{_FIGURE}(?:[, \t]++{_FIGURE}){{1,2}} *+[;\n]\s*+){{4,}}+[-+.,\deE\s]*+)\]"
)
_READING = re.compile(
    r"(?<!\w)([^\W\d][\w ()]{0,30}+)[\"']?[:=,;\t][ \t\"]*+([-+]?[\d.]++(?:[eE][-+]?\d+)?)(?![:/\d])"
    r"(?: ?([^\d\s,;|:=]{1,6}+)(?![\w:=]))?"
)


def without_notation(text: str) -> str:
    """Without the wrappings of Python, NumPy, R, YAML and serial packets, and without a number's uncertainty."""
    for sign, notation, replacement in _NOTATIONS:
        # One character is found many times faster than several, and a table of numbers has few letters.
        if sign in text[: text.rfind(sign[0]) + len(sign)]:
            text = re.sub(notation, replacement, text)
    return text


def printed_rows(text: str) -> str:
    """Each row on a line of its own, from lists of lists, matrices, LaTeX, and cells that run over lines."""
    start = text[:TEXT_START]
    if nested := re.match(r"\s*(?:\w+ *= *)?(?=[\[{]\s*[\[({])", start):
        rows = re.sub(r"[\])}] ?,? ?[\[({]", "\n", " ".join(text[nested.end() :].split()))
        return rows.strip("[](){}; ") + "\n"
    if re.match(rf"\s*(?:{_FIGURE},?\s+{_FIGURE}\s*;\s*){{3}}", start):
        return "\n".join(" ".join(pair.split()) for pair in text.split(";")) + "\n"
    if "&" in start and "\\\\" in start:
        return re.sub(r"\\\\|\\(?:hline|\w+rule)|\$", "", text).replace("&", "\t")
    if '"' in text and _OPEN_QUOTE.search(text):
        text = _QUOTED_CELL.sub(_unwrapped, text)
    if "],[" in text:
        text = re.sub(rf"(?<=,)\[((?:{_FIGURE}, ?){{4,}}+{_FIGURE})\]", r'"\1"', text)
    if "[" in text:
        text = _MATRIX.sub(lambda matrix: "\n" + re.sub(r";\s*", "\n", matrix[1]) + "\n", text)
        text = _WRAPPED_LIST.sub(_unwrapped, text)
    return text


def is_log(start: str) -> bool:
    """Whether a text begins with many lines of one reading each, such as "Current: 12 mA"."""
    return sum(bool(_READING.fullmatch(line.strip())) for line in start.split("\n")) >= _LOG_LINES


def log_rows(text: str) -> str:
    """The named readings that come over and over, wherever they stand in their lines, as a table; or nothing."""
    readings = _READING.findall(text)
    counts = Counter(name for name, _, _ in readings)
    often = max(_AS_OFTEN * max(counts.values(), default=0) - 1, _FEWEST_READINGS)
    names = [name for name, count in counts.items() if count >= often]
    if len(names) < 2 or len(readings) < _MOST_LINES * len(re.findall(r"^[^\d\n]*\d", text, re.M)):
        return ""
    rows: list[dict[str, str]] = []
    for name, number, unit in readings:
        if name == names[0]:
            rows.append({})
        if name in names:
            rows[-1][name] = f"{number} {unit}" if parse_unit(unit) else number
    others = [
        line for line in text.split("\n") if set(names).isdisjoint(x[1] for x in _READING.finditer(line))
    ]
    table = ["\t".join(names), *("\t".join(row.get(name, "") for name in names) for row in rows)]
    return "\n".join([*filter(str.strip, others), *table, ""])


def _unwrapped(cell: re.Match[str]) -> str:
    """A name or a list on one line. Anything else in quotes may be a whole table."""
    wrapped = "\n" in cell[0] and (len(cell[0]) < _LONGEST_NAME or cell[0].lstrip('"').startswith("["))
    return " ".join(cell[0].split()) if wrapped else cell[0]
