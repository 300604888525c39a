"""Profile likelihood: how much worse the best fit gets as one parameter is held away from its optimum."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from pvcore.arrays import Array
from pvcore.diode import Circuit, spec_of, to_parameters
from pvcore.diode.jacobian import from_coordinates, to_coordinates
from pvcore.diode.specs import Transform
from pvcore.engine.diode_polish import polish_one
from pvcore.engine.problem import Problem
from pvcore.engine.stack import Stack
from pvcore.errors import InputError
from pvcore.trust.evidence import gather
from pvcore.trust.linearisation import linearise

_STEPS_EACH_WAY = 16
_REACH = 2.0  # in half-widths of the linearised interval
_LOG_I0_REACH = 15.0


@dataclass(frozen=True)
class Profile:
    """``rise`` is the growth of the sum of squares, in residual variances, at each of the ``values``.

    It is scaled down as far as uneven or correlated errors widen the parameter's interval, so that the 95 %
    interval is where it stays below ``threshold``.
    """

    name: str
    values: Array
    rise: Array
    threshold: float


@np.errstate(all="ignore")
def profile(problem: Problem, start: Circuit, name: str, left_out: list[int]) -> Profile:
    """The profile of ``name`` around the optimum near ``start``, without the curve's points ``left_out``."""
    problem = replace(
        problem, objective=problem.objective.on(np.flatnonzero(~np.isin(problem.order, left_out)))
    )
    objective, limits = problem.objective, problem.coordinate_limits
    best = polish_one(objective, start, limits, 100)
    freedom = len(objective.voltage) - int(problem.free.sum())
    if freedom < 1 or not 0 < best.rmse < np.inf:
        raise InputError("A profile needs scatter to measure against: fit more points than free parameters.")

    place = list(problem.bounds).index(name)
    quantile = float(stdtrit(freedom, 0.975))
    half_width, textbook = _spreads(problem, best.circuit, name, freedom)
    widening = half_width / (quantile * textbook) if 0 < half_width * textbook < np.inf else 1.0
    centre = max(to_coordinates(best.circuit)[place], -200.0)
    widest = (
        _LOG_I0_REACH
        if spec_of(name).transform is Transform.LOG
        else 3 * abs(centre) or 1 / _REACH * float(limits[1][place])
    )
    reach = min(_REACH * half_width, widest if np.isfinite(widest) else 1.0)
    found = {}
    for end in np.clip([centre - reach, centre + reach], limits[0][place], limits[1][place]):
        circuit = best.circuit
        for held in np.linspace(centre, end, _STEPS_EACH_WAY + 1):
            low, high = limits[0].copy(), limits[1].copy()
            low[place] = high[place] = held
            circuit, rmse, _ = polish_one(objective, circuit, (low, high), 60)
            found[to_parameters(from_coordinates(low), problem.vt)[name]] = rmse
    values = np.array(sorted(value for value in found if np.isfinite(value)))
    squares = np.array([found[value] for value in values]) ** 2
    rise = freedom * (squares / min(found.values()) ** 2 - 1) / widening**2
    return Profile(name, values, rise, quantile**2)


def _spreads(problem: Problem, circuit: Circuit, name: str, freedom: int) -> tuple[float, float]:
    """Of one free coordinate: the half-width of its interval, and its standard error under plain noise."""
    stack, place = Stack.of([problem]), int(problem.free[: list(problem.bounds).index(name)].sum())
    fitted = linearise(stack, stack.circuits([to_parameters(circuit, problem.vt)]))
    (evidence,) = gather(stack.objective, fitted, stack.light, False)
    lengths = np.linalg.norm(fitted.jacobian[0], axis=1)
    influence = (
        np.linalg.pinv(np.nan_to_num(fitted.jacobian[0] / lengths[:, None]), 1e-14)[:, place] / lengths[place]
    )
    # The polish has 1 / (n * Vt) for its coordinate, where the intervals have 1 / n.
    scale = problem.vt if spec_of(name).unit.thermal else 1
    return evidence.half_widths[place] / scale, float(
        np.linalg.norm(influence) * np.linalg.norm(fitted.errors) / freedom**0.5 / scale
    )
