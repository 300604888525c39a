"""Paragraphs and tables of text as LaTeX and Markdown. Whatever a cell holds stays text."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Self, TypeAlias

MISSING = "-"

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma sigma tau upsilon "
    "varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_SIGNS = "pm times div cdot leq geq approx neq infty rightarrow leftarrow Delta"
_MATHS = dict(
    zip("αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ±×÷·≤≥≈≠∞→←∆", f"{_GREEK} {_SIGNS}".split(), strict=True)
)
_LETTERS = dict(zip("ßøØæÆœŒłŁı†‡§", "ss o O ae AE oe OE l L i dag ddag S".split(), strict=True))  # noqa: SIM905
_LATEX = (
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "°": r"$^\circ$"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "−": "$-$", "–": "--", "—": "---"}
    | {"‘": "`", "’": "'", "“": "``", "”": "''", "⁄": "/"}
    # At the start of a row, the previous row's \\ would take these for its arguments.
    | {"[": "{[}", "]": "{]}", "*": "{*}"}
    | {character: f"$\\{name}$" for character, name in _MATHS.items()}
    | {character: f"\\{name}{{}}" for character, name in _LETTERS.items()}
    | dict(zip("οΑΒΕΖΗΙΚΜΝΟΡΤΧ", "oABEZHIKMNOPTX", strict=True))  # Greek letters that look Latin
)
# By their combining marks.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_SCRIPTS = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}
_LATEX_OPENING = "% Needs \\usepackage{booktabs}\n\n"
_MARKDOWN = re.compile(r"[\\`*_\[\]<>|$~&#!@:]")


class Table(NamedTuple):
    title: str
    rows: Sequence[Mapping[str, str]]

    @property
    def lines(self) -> list[list[str]]:
        """The header, then the rows."""
        return [list(self.rows[0]), *(list(row.values()) for row in self.rows)]

    def trimmed(self, blank: str = "") -> Self:
        """Without the columns that hold nothing, and with ``blank`` in any other cell that is empty."""
        columns = [name for first in self.rows[:1] for name in first if any(row[name] for row in self.rows)]
        return self._replace(rows=[{name: row[name] or blank for name in columns} for row in self.rows])


Part: TypeAlias = str | Table  # a paragraph or a table


def formatted(value: float | None, form: str) -> str:
    return MISSING if value is None else format(value, form)


def filled(parts: Iterable[Part]) -> list[Part]:
    """Those that hold anything."""
    return [part for part in parts if (part.rows if isinstance(part, Table) else part)]


def as_document(extension: str, parts: Iterable[Part]) -> bytes:
    """Markdown for ``.md``, and otherwise LaTeX."""
    is_latex = extension != ".md"
    paragraph, table = (latex_text, latex_table) if is_latex else (markdown_text, markdown_table)
    texts = [table(part) if isinstance(part, Table) else paragraph(part) for part in parts]
    return (_LATEX_OPENING * is_latex + "\n\n".join(texts) + "\n").encode()


def latex_text(text: str) -> str:
    """``text`` in ASCII, for any TeX and with no package. A character that TeX lacks becomes its code: [U+5149]."""
    return "".join(map(_latex_character, unicodedata.normalize("NFC", _one_line(text))))


def _latex_character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    first, *others = list(unicodedata.normalize("NFKD", character))
    if first == character:
        return f"{{[U+{ord(character):04X}]}}"
    if others and unicodedata.combining(others[0]):
        text = _latex_character(first)
        for accent in filter(None, map(_ACCENTS.get, others)):
            text = f"\\{accent}{{{text}}}" if first.isascii() else text
        return text
    text = "".join(map(_latex_character, [first, *others]))
    script = _SCRIPTS.get(unicodedata.decomposition(character).partition(" ")[0])
    return f"{script}{{{text}}}" if script else text


def markdown_text(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", _one_line(text))


def latex_table(table: Table) -> str:
    """A ``table`` environment that needs the booktabs package."""
    header, *rows = (" & ".join(map(latex_text, line)) + r" \\" for line in table.lines)
    columns = "l" + "r" * (len(table.rows[0]) - 1)
    opening = [
        r"\begin{table}[htbp]",
        r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\caption{{{latex_text(table.title)}}}",
        r"\makebox[\linewidth]{%",  # a wide table takes from both margins, and stays on the page
    ]
    body = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", header, r"\midrule", *rows, r"\bottomrule"]
    return "\n".join([*opening, *body, r"\end{tabular}}", r"\end{table}"])


def markdown_table(table: Table) -> str:
    header, *rows = (f"| {' | '.join(map(markdown_text, line))} |" for line in table.lines)
    rule = "|:--|" + "--:|" * (len(table.rows[0]) - 1)
    return "\n".join([f"### {markdown_text(table.title)}", "", header, rule, *rows])


def _one_line(text: str) -> str:
    return " ".join("".join(character if character.isprintable() else " " for character in text).split())
