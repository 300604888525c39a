"""Two-sided rank tests from SciPy, made safe for ties and small samples. Lower values are better."""

import math
from functools import cache
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from pvcore.arrays import Array

LEVEL = 0.05
RELATIVE_ROUNDING = 1e-9
_MOST_PERMUTATIONS = 1000
_MOST_SIGNS = 13
_MOST_EXACT = 50


class RankTest(NamedTuple):
    """``wins`` and ``losses`` of the first sample: U for each side, or the sums of signed ranks R+ and R-."""

    wins: float
    losses: float
    p: float


class Friedman(NamedTuple):
    """Friedman's statistic, corrected for ties, and Iman and Davenport's F, each with its p-value."""

    chi2: float
    p_chi2: float
    f: float
    p: float


def merge_ties(values: ArrayLike, resolution: float = 0.0) -> Array:
    """Make values equal that differ by rounding: by ``resolution``, or by one part in 1e9, at most.

    Each is measured from the lowest of its group, so that small steps cannot chain distant values together.
    """
    flat = np.ravel(values).astype(float)
    lowest = -math.inf
    for place in flat.argsort():
        if flat[place] - lowest > max(resolution, RELATIVE_ROUNDING * abs(flat[place])):
            lowest = flat[place]
        flat[place] = lowest
    return flat.reshape(np.shape(values))


def ranks(values: ArrayLike) -> Array:
    """Ranks along the last axis, from 1. Equal values share the mean of theirs."""
    return stats.rankdata(values, axis=-1)


def rank_sum(first: Array, second: Array) -> RankTest:
    """Wilcoxon's rank-sum (Mann-Whitney) test of two independent samples."""
    pairs, distinct = len(first) * len(second), len(np.unique(np.append(first, second)))
    if distinct == 1:
        return RankTest(pairs / 2, pairs / 2, 1.0)
    pooled = len(first) + len(second)
    # With ties SciPy turns to the normal approximation, which finds three runs against three significant.
    few = min(len(first), len(second)) > 1 and math.comb(pooled, len(first)) <= _MOST_PERMUTATIONS
    method = stats.PermutationMethod() if few and distinct < pooled else "auto"
    test = stats.mannwhitneyu(first, second, method=method)
    return RankTest(pairs - float(test.statistic), float(test.statistic), float(test.pvalue))


def signed_rank(first: Array, second: Array) -> RankTest:
    """Wilcoxon's signed-rank test of paired samples. Tied pairs are left out."""
    lead = (second - first)[second != first]
    size = ranks(np.abs(lead))
    tied = len(np.unique(size)) < len(size)
    if len(lead) < 2:
        p = 1.0
    elif len(lead) <= _MOST_SIGNS and tied:
        # The same exact test as wilcoxon's for equal sizes, which takes seconds, as it ranks each pattern anew.
        signed = np.sign(lead) * size
        p = float(
            stats.permutation_test((signed,), np.sum, permutation_type="samples", vectorized=True).pvalue
        )
    else:
        # SciPy 1.14 would choose the exact distribution even with ties, for which it does not hold.
        p = float(
            stats.wilcoxon(lead, method="approx" if tied or len(lead) > _MOST_EXACT else "exact").pvalue
        )
    return RankTest(float(size[lead > 0].sum()), float(size[lead < 0].sum()), p)


def holm(p_values: ArrayLike) -> Array:
    """Holm's step-down adjustment of a family of p-values, in their own order."""
    p = np.array(p_values, dtype=float)
    order = p.argsort()
    p[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    return p


def friedman(table: Array) -> Friedman:
    """Whether three or more columns differ, over two or more rows."""
    rows, columns = table.shape
    if not np.ptp(table, axis=1).any():
        return Friedman(0.0, 1.0, 0.0, 1.0)
    chi2, p_chi2 = map(float, stats.friedmanchisquare(*table.T))
    deciding = ranks(table[np.ptp(table, axis=1) > 0])
    if len(deciding) == rows and (deciding == deciding[0]).all():
        # Every row agrees, so F is infinite. The chance of that agreement is known exactly.
        tied = np.unique(deciding[0], return_counts=True)[1]
        orders = math.factorial(columns) // math.prod(math.factorial(size) for size in tied)
        return Friedman(chi2, p_chi2, math.inf, (1 / orders) ** (rows - 1))
    f = (rows - 1) * chi2 / (rows * (columns - 1) - chi2)
    return Friedman(chi2, p_chi2, f, float(stats.f.sf(f, columns - 1, (columns - 1) * (rows - 1))))


@cache
def critical_difference(columns: int, rows: int) -> float:
    """Nemenyi's least difference between two mean ranks that is significant."""
    studentised = stats.studentized_range.ppf(1 - LEVEL, columns, np.inf)
    return float(studentised * math.sqrt(columns * (columns + 1) / (12 * rows)))


@cache
def runs_needed(tests: int) -> int:
    """The fewest runs with which a clean sweep passes the rank-sum test, in a family of so many ``tests``."""
    return next(n for n in count(2) if rank_sum(np.arange(n * 1.0), n + np.arange(n * 1.0)).p * tests < LEVEL)
