"""A space for any model: the unit cube, in which it is both searched and polished."""

from collections.abc import Mapping

import numpy as np

from pvcore.arrays import Array, Rows
from pvcore.diode import ParameterSpec
from pvcore.diode.circuit import Value
from pvcore.diode.model import NUDGE
from pvcore.diode.scales import Scales
from pvcore.diode.specs import I0, Domain, Transform
from pvcore.engine.objectives import Objective
from pvcore.engine.problem import Problem
from pvcore.engine.spaces import Space

_SEARCH_STEPS = 2  # of Newton's method: enough to rank a population


class GeneralSpace(Space):
    """A point has a value from 0 to 1 for each free parameter, on a logarithmic scale unless its spec is linear.

    Unless the user gave ``i01`` its ``own_i0`` bounds, the voltage at which the cell's diode carries Isc stands in
    for it: that hardly depends on n, while i01 does by many decades. The polish takes ``steps`` of any iteration
    that the current needs.
    """

    limits = np.zeros(1), np.ones(1)
    tolerance = 1e-4  # the valleys of such models are long, and their floors almost level

    def __init__(self, problem: Problem, objective: Objective, own_i0: bool, steps: int) -> None:
        super().__init__(problem, objective, [(0, low < high) for low, high in problem.bounds.values()])
        self.scales = Scales.of(problem.objective.voltage, problem.objective.current, problem.curve.light)
        self._by_knee, self._steps = not own_i0, steps
        axes = [self._axis(spec, *problem.bounds[spec.name]) for spec in problem.specs]
        self._low, self._high, self._logarithmic = map(np.array, zip(*axes, strict=True))

    def _axis(self, spec: ParameterSpec, low: float, high: float) -> tuple[float, float, bool]:
        """The ends of a coordinate, and whether it is the logarithm of the parameter."""
        if spec == I0.numbered(1) and self._by_knee:
            return (*self.scales.knee(*self.problem.kind.ranges[I0.name]), False)
        if low == high or spec.transform is Transform.LINEAR:
            return min(low, 1e300), min(high, 1e300), False
        if spec.domain is Domain.POSITIVE_OR_INFINITE:
            usual = spec.unit.size(self.scales.voc, self.scales.isc, self.problem.vt)
            low, high = low or 1e-3 * min(high, usual), min(high, 1e6 * max(low, usual))
        return np.log(low or 1e-30 * high), np.log(high), True

    def parameters(self, x: Array) -> dict[str, Array]:
        problem, scaled = self.problem, self._low + (self._high - self._low) * self._with_fixed(x)
        scaled = np.exp(scaled, out=scaled, where=self._logarithmic)
        named = dict(zip(problem.bounds, np.moveaxis(scaled, -1, 0)[..., None], strict=True))
        if self._by_knee:
            named["i01"] = self.scales.isc * np.exp(-named["i01"] / (named["n1"] * problem.vt))
        return problem.kind.constrained(named, problem.bounds)

    @np.errstate(all="ignore")
    def point(self, parameters: Mapping[str, Value]) -> Array:
        """The nearest point, or row of points, to ``parameters``."""
        named = dict(parameters)
        if self._by_knee:
            named["i01"] = named["n1"] * self.problem.vt * np.log(np.divide(self.scales.isc, named["i01"]))
        values = np.stack(np.broadcast_arrays(*(named[name] for name in self.problem.bounds)), axis=-1)
        shares = (np.where(self._logarithmic, np.log(values), values) - self._low) / (self._high - self._low)
        return np.clip(np.nan_to_num(shares), 0, 1)[..., self._searched]

    def _errors(self, x: Array, steps: int) -> Array:
        circuits = self.problem.kind(self.parameters(x), self.problem.vt)
        return self.objective.errors_of(circuits.rough_current(self.objective.voltage, steps))

    def _rmse(self, x: Array) -> Array:
        return np.sqrt(np.mean(self._errors(x, _SEARCH_STEPS) ** 2, axis=-1))

    def errors(self, z: Array, rows: Rows) -> Array:
        return self._errors(z, self._steps)

    def jacobian(self, z: Array, errors: Array, rows: Rows) -> Array:
        nudged = z[:, None] + NUDGE * np.eye(z.shape[1] + 1, z.shape[1], k=-1)
        circuits = self.problem.kind(self.parameters(nudged), self.problem.vt)
        current = self.objective.fitted(errors[:, None])
        changes = circuits.current_changes(self.objective.voltage, current)
        return np.nan_to_num(changes * self.objective.gain(current)) / NUDGE
