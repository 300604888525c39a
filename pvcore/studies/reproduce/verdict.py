"""Whether our runs bear a published figure out."""

import math
import statistics
from collections.abc import Sequence

import numpy as np

from pvcore.arrays import Array
from pvcore.studies.printed import cuts_to, rounds_to
from pvcore.studies.published import Published
from pvcore.studies.suites import SOLVED

LEVEL = 0.05
FEWEST_RUNS = 5
STALL_MARGIN = 0.01  # above the best known RMSE, as a share of it
TOO_FEW = "too few runs"
_CAPS, _ZOOMS = 33, 12  # each zoom narrows the search for a cap 16 times


def verdict(published: Published, values: Sequence[float]) -> str:
    """``worse``, ``unreliable``, ``better``, ``agrees``, ``too few runs``, or ``not published``.

    Making a run worse never turns ``worse`` into another verdict, nor ``unreliable`` into any but ``worse``.
    """
    if not (published.mean or published.minimum):
        return "not published"
    if len(values) < FEWEST_RUNS:
        return TOO_FEW
    if not published.mean:
        return _by_best_run(published, values)
    counted = _counted(published, values)
    if _is_worse(published, counted):
        return "worse"
    if ruled_out(published, values):
        return "unreliable"
    is_lower = statistics.fmean(values) < float(published.mean)
    return "better" if is_lower and _welch(published, counted)[1] < LEVEL else "agrees"


def p_value(published: Published, values: Sequence[float]) -> float | None:
    """Of Welch's two-sided test of our mean against the nearest one that rounds to the published mean."""
    if not published.mean or len(values) < FEWEST_RUNS:
        return None
    return float(_welch(published, _counted(published, values))[1])


def ruled_out(published: Published, values: Sequence[float]) -> int | None:
    """Our runs that are worse than any of the paper's can have been; None without a published mean and SD.

    By Samuelson's inequality, none of N values lies more than sqrt(N - 1) SDs above their mean.
    """
    if not (published.sd or _is_solved(published)):
        return None
    _, mean, sd = _figures(published)
    ceiling = mean + sd * math.sqrt(published.protocol.runs - 1)
    return int(np.sum(_counted(published, values) > ceiling))


def stalled(published: Published, values: Sequence[float]) -> int | None:
    """The runs that end short of a PV case's optimum, or of one that all the paper's runs reached."""
    if published.is_pv:
        return sum(value > published.best_known * (1 + STALL_MARGIN) for value in values)
    return sum(value >= SOLVED for value in values) if _is_solved(published) else None


def lies_below_optimum(published: Published) -> bool:
    """Whether a PV figure is lower than any run can end, however it was rounded."""
    highest = [rounds_to(published.mean)[1]] if published.mean else []
    highest += [cuts_to(published.minimum)[1]] if published.minimum else []
    return published.is_pv and any(figure < published.best_known for figure in highest)


def _is_worse(published: Published, values: Array) -> bool:
    """Whether Welch's test finds these runs worse, or would if the highest were lowered to some cap.

    One very bad run widens the SD so far that the plain test tells nothing apart.
    """
    if _welch(published, values)[0] <= 0:
        return False
    low, high = values.min(), values.max()
    for _ in range(_ZOOMS):
        caps = np.linspace(low, high, _CAPS)
        t, p = _welch(published, np.minimum(values, caps[:, None]))
        if ((t > 0) & (p < LEVEL)).any():
            return True
        # p has one minimum over the caps. Where the mean is not yet above theirs, a higher cap is nearer to it.
        best = _CAPS - 1 - int(np.where(t > 0, p, 1)[::-1].argmin())
        low, high = caps[max(best - 1, 0)], caps[min(best + 1, _CAPS - 1)]
    return False


@np.errstate(all="ignore")
def _welch(published: Published, values: Array) -> tuple[Array, Array]:
    """Welch's t and its two-sided p for each row of ``values``. Our SD stands in for one that is not printed."""
    from scipy.special import stdtr

    low, high, sd = _figures(published)
    mean, our_sd = values.mean(axis=-1), values.std(axis=-1, ddof=1)
    their_sd = sd if published.sd or _is_solved(published) else our_sd
    ours, theirs = values.shape[-1], published.protocol.runs
    gap = mean - np.clip(mean, low, high)
    error = np.hypot(our_sd / math.sqrt(ours), their_sd / math.sqrt(theirs))
    share = np.nan_to_num((our_sd / error) ** 2 / ours)
    t = np.where(gap == 0, 0.0, gap / error)
    return t, 2 * stdtr(1 / (share**2 / (ours - 1) + (1 - share) ** 2 / (theirs - 1)), -np.abs(t))


def _figures(published: Published) -> tuple[float, float, float]:
    """The lowest and the highest mean, and the highest SD, that round to the published ones."""
    if _is_solved(published):
        return 0.0, 0.0, 0.0
    return *rounds_to(published.mean), rounds_to(published.sd or "0")[1]


def _by_best_run(published: Published, values: Sequence[float]) -> str:
    """Their mean is no lower than their best run, so a mean of ours below that run is a better mean."""
    low, high = cuts_to(published.minimum)
    if statistics.fmean(values) < low:
        return "better"
    if min(values) < high:
        return "agrees"
    return "worse" if len(values) >= published.protocol.runs else TOO_FEW


def _is_solved(published: Published) -> bool:
    return not published.is_pv and bool(published.mean) and float(published.mean) < SOLVED


def _counted(published: Published, values: Sequence[float]) -> Array:
    return np.array([value if published.is_pv or value >= SOLVED else 0.0 for value in values])
