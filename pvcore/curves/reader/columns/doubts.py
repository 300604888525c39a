"""What else a column without a name may be, and how much that takes off its score as a voltage or a current."""

from collections.abc import Iterator
from itertools import combinations, permutations

import numpy as np

from pvcore.arrays import Array
from pvcore.curves.reader.clues import sweep_likeness as likeness
from pvcore.curves.reader.tables.labelled_table import Block

COLUMNS_TRIED = 8
_PAST_PEAK = 0.95  # A power ends below this share of its peak.
_COLUMNS_OF_A_CIRCUIT = 5
_DIODE_VOLTS = (0.15, 20.0)
_DROP_TOLERANCE = 0.02  # as a share, and in V
_LARGEST_ERROR = 0.1  # as a share of the reading


def column_doubts(block: Block, columns: list[int]) -> dict[int, float]:
    """The weight against each column. Each test sees the columns that those before it have left undoubted."""
    doubts = dict.fromkeys(columns, 0.0)
    for test, weight in _TESTS:
        plain = [k for k in columns if not doubts[k]]
        doubts |= dict.fromkeys(test(block, plain) if len(plain) > 2 else (), weight)
    return doubts


def _derived(block: Block, columns: list[int]) -> Iterator[int]:
    """Slopes of two others, and their products with a hump, unlike current times resistance."""
    for place, column in enumerate(columns if len(columns) <= COLUMNS_TRIED else ()):
        series, others = block.values[:, column], [block.values[:, k] for k in columns if k != column]
        if any(
            likeness.is_product(series, *pair) and all(_has_hump(x, series) for x in pair)
            for pair in combinations(others, 2)
        ) or any(likeness.is_slope(series, *pair) for pair in permutations(others[:place], 2)):
            yield column


def _has_hump(x: Array, y: Array) -> bool:
    """Whether y is no curve over x, or only one that peaks shortly before its end."""
    x, y = likeness.shared_rows(x, y)
    size = np.abs(y)
    return not likeness.is_curve(x, y) or size[[x.argmin(), x.argmax()]].max() < _PAST_PEAK * size.max()


def _uncertainties(block: Block, columns: list[int]) -> list[int]:
    """Of four columns, two that are a small share of the others plus a few digits, as meters' errors are."""

    def is_error(column: int, of: int) -> bool:
        errors, readings = likeness.shared_rows(*np.abs(block.values[:, [columns[column], columns[of]]].T))
        follows = likeness.in_step(errors, readings, likeness.CLOSELY)
        return follows and errors.max() < _LARGEST_ERROR * readings.max()

    layouts = ({1: 0, 3: 2}, {2: 0, 3: 1}) if len(columns) == 4 and not _counters(block, columns) else ()
    return [columns[k] for layout in layouts if all(map(is_error, layout, layout.values())) for k in layout]


def _rest_of_circuit(block: Block, columns: list[int]) -> set[int]:
    """All but a diode's voltage and current, if another column is the supply of both diode and resistor."""
    for supply, *pair in permutations(columns if len(columns) <= _COLUMNS_OF_A_CIRCUIT else [], 3):
        outer, voltage, current = block.values[:, [supply, *pair]].T
        if (
            likeness.includes_resistor(outer, voltage, current)
            and not likeness.generates(voltage, current)
            and likeness.resemblance(voltage, current) > likeness.DIODE_LIKE
            and _DIODE_VOLTS[0] < np.nanmax(voltage) < _DIODE_VOLTS[1]
        ):
            # The voltage across the resistor stands for the current only if that is not given.
            copies = [k for k in columns if likeness.ratio(block.values[:, k], current, likeness.ROUNDED)]
            tolerance = _DROP_TOLERANCE
            drops = [
                k for k in copies if np.allclose(block.values[:, k], outer - voltage, tolerance, tolerance)
            ]
            return set(columns) - {pair[0], min(copies, key=drops.__contains__)}
    return set()


def _clocks(block: Block, columns: list[int]) -> Iterator[int]:
    """Those that run on in even steps, beside a stepped voltage that turns back or stands there twice."""
    for column in columns:
        series, *others = likeness.shared_rows(*block.values[:, [column, *columns[:COLUMNS_TRIED]]].T)
        if series.size and likeness.runs_on(series) and likeness.is_even(series):
            ramps = [other for other in others if likeness.is_straight(other, series)]
            twice = [first for first, second in combinations(ramps, 2) if np.array_equal(first, second)]
            if not all(map(likeness.runs_on, ramps)) or (
                twice and not any(np.array_equal(series, x) for x in twice)
            ):
                yield column


def _counters(block: Block, columns: list[int]) -> list[int]:
    """0, 1, 2, ... mostly counts rows, but may also be a module's voltage in steps of 1 V."""
    return [k for k in columns if likeness.is_counter(block.values[:, k])]


# A curve's own score runs from about -5 to 5, so a weight of 10 gives way only where no other columns make a curve.
_TESTS = (
    (_derived, 10.0),
    (_uncertainties, 10.0),
    (_rest_of_circuit, 10.0),
    (_clocks, 10.0),
    (_counters, 6.0),
)
