"""Runs that were made elsewhere, as in MATLAB: read from a table, and matched to a comparison's problems."""

import csv
import io
import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import product
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from pvcore.curves.reader.text.decoding import decode
from pvcore.errors import InputError
from pvcore.studies.compare.problems import AnyProblem
from pvcore.wording import listed, some_of

# What each column may be called. The later words are also those of a comparison's own CSV.
_COLUMNS = {
    "problem": ("problem", "curve", "function", "case"),
    "algorithm": ("algorithm", "method", "optimizer", "optimiser"),
    "run": ("run", "seed", "trial"),
    "rmse": ("rmse", "value", "cost", "error", "fitness"),
}
_HEADER = "problem,algorithm,run,rmse"
_SCALED = re.compile(r"(?<![a-zA-Z])[mµμun]A\b|(10|\b1?[eE])\W*[-−]\d")  # as in RMSE (mA) or RMSE x10^-4
_HIGHEST = 1e300  # above this, as with MATLAB's realmax for a failed run, the mean would overflow
_FEWEST_DIGITS = 3  # 0.002 is taken for 0.00200, since most programs drop trailing zeros


class Row(NamedTuple):
    """One run in the file ``source``. ``measure`` is the quantity of its value, if the file names one."""

    source: str
    line: int
    problem: str
    algorithm: str
    run: int
    value: float
    measure: str

    @property
    def place(self) -> str:
        return f"{self.source}, line {self.line}"


@dataclass(frozen=True, eq=False)
class Imported:
    """An algorithm that was run elsewhere. ``values`` has each run's final value, by problem and run number."""

    name: str
    values: Mapping[str, Mapping[int, float]]

    options = MappingProxyType[str, Any]({})
    swept = ""

    @property
    def label(self) -> str:
        return f"{self.name} (imported)"

    @cached_property
    def _printed(self) -> list[Decimal]:
        return [Decimal(repr(value)).normalize() for runs in self.values.values() for value in runs.values()]

    @cached_property
    def digits(self) -> int:
        """The significant digits that the values were written with."""
        return max(_FEWEST_DIGITS, *(len(number.as_tuple().digits) for number in self._printed))

    @cached_property
    def _last_decimal(self) -> int:
        return min(int(number.as_tuple().exponent) for number in self._printed)

    def rounding(self, value: float) -> float:
        """Half a unit in the last place of ``value``, whether the file keeps so many digits or so many decimals."""
        if not value:
            return 0.0
        first = Decimal(repr(value)).adjusted()
        return 0.5 * 10.0 ** min(max(first + 1 - self.digits, self._last_decimal), first + 1 - _FEWEST_DIGITS)


def read_runs(source: Any, filename: str = "") -> list[Row]:
    """The rows of a CSV file, given as a path, bytes or an open file, or those of a DataFrame."""
    name = filename or (Path(source).name if isinstance(source, str | os.PathLike) else "The imported table")
    try:
        lines = _split(decode(_content(source))[0])
    except (InputError, csv.Error):
        raise InputError(f"{name} is not a CSV table: save it as text with the columns {_HEADER}.") from None
    except OSError as error:
        raise InputError(f"{name} cannot be read ({error.strerror}): check the path.") from None
    places = _places(name, lines[0][1]) if lines else {}
    if _COLUMNS.keys() <= places.keys():
        lines = lines[1:]
    elif lines and len(lines[0][1]) == len(_COLUMNS) and _is_run(*lines[0][1]):
        places = {column: place for place, column in enumerate(_COLUMNS)}
    else:
        missing = next(column for column in _COLUMNS if column not in places)
        raise InputError(f"{name} has no column {missing!r}: begin it with the line {_HEADER}.")
    if not lines:
        raise InputError(f"{name} holds no run: add a row for each, such as RTC France,MyDE,1,9.86e-4.")
    return [_row(name, line, cells, places) for line, cells in lines]


def _content(source: Any) -> bytes | str:
    if isinstance(source, str | os.PathLike):
        return Path(source).read_bytes()
    if hasattr(source, "to_csv"):
        return source.to_csv(index=any(source.index.names))
    if hasattr(source, "read"):
        return source.read()
    if isinstance(source, bytes):
        return source
    raise InputError("Not a table.")


def _split(text: str) -> list[tuple[int, list[str]]]:
    """The cells of each line that is neither empty nor a comment, with its number."""
    text = re.sub(r"(?m)^[#%].*", "", text)
    first = text.lstrip().partition("\n")[0]
    delimiter = next((mark for mark in "\t;" if first.count(mark) >= len(_COLUMNS) - 1), ",")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = ((reader.line_num, [" ".join(cell.split()) for cell in cells]) for cells in reader)
    return [(line, cells) for line, cells in rows if any(cells)]


def _is_run(problem: str, algorithm: str, run: str, value: str) -> bool:
    return math.isnan(_number(algorithm)) and math.isfinite(_number(run) + _number(value))


def _places(source: str, header: list[str]) -> dict[str, int]:
    """Where each column stands, with the table's ``width``.

    A header may go on after its word, as in RMSE (A) or run_number, unless the word also stands alone.
    """
    bare = [re.split(r"\s*[(\[]", cell.lower())[0] for cell in header]
    first_words = [re.split(r"[^a-z]", cell)[0] for cell in bare]
    places = {"width": len(header)}
    for column, names in (_COLUMNS | {"measure": ("measure",)}).items():
        for name, words in product(names, (bare, first_words)):
            if len(found := [place for place, word in enumerate(words) if word == name]) > 1:
                rivals = listed([repr(header[place]) for place in found])
                raise InputError(f"{source} has the columns {rivals}: call only the one to compare {column}.")
            if found:
                places[column] = found[0]
                break
    if "rmse" in places and _SCALED.search(heading := header[places["rmse"]]):
        raise InputError(f"{source} has the column {heading!r}: write the values in full, in A or A/cm2.")
    return places


def _row(source: str, line: int, cells: list[str], places: Mapping[str, int]) -> Row:
    where, width = f"{source}, line {line}", places.get("width", len(_COLUMNS))
    if any(cells[width:]):
        raise InputError(f"{where} has more cells than the first line: put text with a comma in quotes.")
    cells = cells + [""] * (width - len(cells))
    problem, algorithm, run, value = (cells[places[column]] for column in _COLUMNS)
    if not (problem and algorithm):
        raise InputError(f"{where} lacks its problem or its algorithm: name both in every row.")
    if not _number(run).is_integer():
        raise InputError(f"{where}: the run is {run!r}: number the runs 1, 2, 3 and so on.")
    if not abs(_number(value)) <= _HIGHEST:
        # To leave a failed run out would flatter its algorithm.
        raise InputError(f"{where}: the RMSE is {value!r}: give a number, such as 1e10 if the run failed.")
    measure = cells[places["measure"]] if "measure" in places else ""
    return Row(source, line, problem, algorithm, int(_number(run)), _number(value), measure)


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


def join(rows: Sequence[Row], problems: Sequence[AnyProblem]) -> tuple[tuple[Imported, ...], tuple[str, ...]]:
    """The algorithms of ``rows`` with their runs on ``problems``, and the rows' other problems."""
    first_rows = {row.problem: row for row in reversed(rows)}
    matched = {name: _problem_of(row, problems) for name, row in first_rows.items()}
    labels = [problem.label for problem in problems]
    if rows and not any(matched.values()):
        raise InputError(
            f"{rows[0].place}: {rows[0].problem!r} is no problem of this comparison: "
            f"write {some_of(map(repr, labels))} in that column, or compare on its curve."
        )
    values: dict[str, dict[str, dict[int, float]]] = {}
    for row in rows:
        if not (problem := matched[row.problem]):
            continue
        if row.measure and _plain(row.measure) not in map(_plain, [problem.quantity, problem.measure]):
            raise InputError(
                f"{row.place} is of {row.measure!r}, and the comparison of {problem.quantity!r}: "
                "choose the same objective."
            )
        runs = values.setdefault(row.algorithm, {}).setdefault(problem.label, {})
        if row.run in runs:
            raise InputError(f"{row.place} repeats run {row.run} of {row.algorithm}: number each run once.")
        runs[row.run] = row.value
    for algorithm, by_problem in values.items():
        if lacking := [label for label in labels if label not in by_problem]:
            raise InputError(
                f"The imported {algorithm} has no run on {lacking[0]}: add its runs, or leave that problem out."
            )
    others = (name for name, problem in reversed(matched.items()) if not problem)
    return tuple(Imported(*each) for each in values.items()), tuple(others)


def _problem_of(row: Row, problems: Sequence[AnyProblem]) -> AnyProblem | None:
    wanted = _plain(row.problem)
    exact = [problem for problem in problems if _plain(problem.label) == wanted]
    found = exact or [problem for problem in problems if wanted and wanted in map(_plain, problem.names)]
    if len(found) > 1:
        raise InputError(
            f"{row.place}: {row.problem!r} may be {found[0].label!r} or {found[1].label!r}: write one of those."
        )
    return found[0] if found else None


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())
