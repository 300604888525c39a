"""The box that an optimiser searches in each mode, and the circuits that its points stand for."""

import math
from abc import ABC, abstractmethod

import numpy as np

from pvcore.arrays import Array
from pvcore.diode import Circuit, to_parameters
from pvcore.diode.models.diodes import diodes_in
from pvcore.engine.objectives import Objective
from pvcore.engine.problem import Problem
from pvcore.engine.projection import project
from pvcore.errors import InputError

_SEARCH_POINTS_PER_DIODE = {"quick": 80, "thorough": 1000}
_VALUES_AT_ONCE = 1_000_000
_MICRO = 1e-6


class Space(ABC):
    """The box of a search. ``box`` has a row of (low, high) for each searched value; fixed ones are left out."""

    def __init__(self, problem: Problem, objective: Objective, ends: list[tuple[float, float]]) -> None:
        self.problem, self.objective = problem, objective
        self._ends = np.array(ends, dtype=float)
        self._searched = self._ends[:, 0] < self._ends[:, 1]
        self.box = self._ends[self._searched]

    @abstractmethod
    def parameters(self, x: Array) -> dict[str, Array]:
        """A column for each parameter, with its value at each row of ``x``."""

    @abstractmethod
    def _rmse(self, x: Array) -> Array: ...

    def _with_fixed(self, x: Array) -> Array:
        if len(self.box) == len(self._ends):
            return x
        values = np.tile(self._ends[:, 0], (*x.shape[:-1], 1))
        values[..., self._searched] = x
        return values

    @np.errstate(all="ignore")
    def cost(self, x: Array) -> Array:
        """The objective's RMSE at each row of ``x``."""
        rows = max(1, _VALUES_AT_ONCE // len(self.objective.voltage))
        if len(x) <= rows:
            return self._rmse(x)
        return np.concatenate([self._rmse(x[start : start + rows]) for start in range(0, len(x), rows)])

    @np.errstate(all="ignore")
    def parameters_at(self, x: Array) -> dict[str, float]:
        """The parameters at one point, as a fit reports them."""
        return self.problem.tidied({name: column.item() for name, column in self.parameters(x[None]).items()})


class DiodeSpace(Space):
    """A space of one-, two- or three-diode circuits."""

    @abstractmethod
    def circuits(self, x: Array) -> Circuit:
        """The circuit of columns for the rows of ``x``."""

    def parameters(self, x: Array) -> dict[str, Array]:
        return to_parameters(self.circuits(x), self.problem.vt)

    def _rmse(self, x: Array) -> Array:
        return self.objective.rmse(self.circuits(x))


class ProjectedSpace(DiodeSpace):
    """Quick and thorough mode: rs and the logarithm of each n. The other parameters follow by linear least squares."""

    def __init__(self, problem: Problem, mode: str = "quick") -> None:
        bounds = problem.bounds
        ideality = [(math.log(bounds[n][0]), math.log(bounds[n][1])) for _, n in diodes_in(bounds)]
        objective = thinned(problem.objective, _SEARCH_POINTS_PER_DIODE[mode] * len(ideality))
        super().__init__(problem, objective, [bounds["rs"], *ideality])

    def circuits(self, x: Array) -> Circuit:
        values = self._with_fixed(x)
        return project(
            self.objective, self.problem.limits, values[:, :1], np.exp(values[:, 1:]) * self.problem.vt
        )


def thinned(objective: Objective, count: int) -> Objective:
    """At most ``count`` points: half spread over the voltage range, half as densely as they were measured."""
    voltage = objective.voltage
    if len(voltage) <= count:
        return objective
    by_index = np.linspace(0, len(voltage) - 1, count // 2).round().astype(np.intp)
    by_voltage = np.searchsorted(voltage, np.linspace(voltage[0], voltage[-1], count // 2, endpoint=False))
    return objective.on(np.union1d(by_index, by_voltage))


class FullSpace(DiodeSpace):
    """Published mode: every parameter as the papers search it, with saturation currents in microamperes.

    Bounds that no paper uses need other scales. An i0 that spans many decades above 0 is searched by its
    logarithm and its n by the reciprocal, which keeps their valley straight; an rsh that is open above is
    searched by its conductance.
    """

    def __init__(self, problem: Problem) -> None:
        if problem.bounds["rsh"] == (0, math.inf):
            raise InputError("Published mode cannot search rsh from 0 to infinity: narrow one of the bounds.")
        iph, rs, rsh = (problem.bounds[name] for name in ("iph", "rs", "rsh"))
        diodes = [(problem.bounds[i0], problem.bounds[n]) for i0, n in diodes_in(problem.bounds)]
        self._vt = problem.vt
        self._wide = [0 < 1e3 * low < high for (low, high), _ in diodes]
        self._by_conductance = math.isinf(rsh[1])
        ends = [iph]
        for (i0, n), wide in zip(diodes, self._wide, strict=True):
            ends += (
                [(math.log(i0[0]), math.log(i0[1])), (1 / n[1], 1 / n[0])]
                if wide
                else [(i0[0] / _MICRO, i0[1] / _MICRO), n]
            )
        super().__init__(
            problem, problem.objective, [*ends, rs, (0, 1 / rsh[0]) if self._by_conductance else rsh]
        )

    def circuits(self, x: Array) -> Circuit:
        iph, *diodes, rs, shunt = self._with_fixed(x).T[..., None]
        i0 = [np.exp(x) if wide else x * _MICRO for x, wide in zip(diodes[::2], self._wide, strict=True)]
        a = [self._vt / x if wide else x * self._vt for x, wide in zip(diodes[1::2], self._wide, strict=True)]
        return Circuit(iph, i0, a, rs, shunt if self._by_conductance else 1 / shunt)
