"""The space of a joint fit: several curves of one device, whose circuits share most of their parameters."""

from collections.abc import Collection, Sequence
from copy import copy
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array, Rows
from pvcore.diode import Circuit
from pvcore.diode.circuit import junction
from pvcore.diode.jacobian import to_coordinates
from pvcore.diode.models.diodes import diodes_in
from pvcore.engine.diode_polish import DiodeCoordinates
from pvcore.engine.objectives import Objective
from pvcore.engine.problem import Problem
from pvcore.engine.projection import first_conductance, linear_limits, normal_equations, with_linear
from pvcore.engine.quadratic import solve_bounded
from pvcore.engine.spaces import DiodeSpace, thinned

_SEARCH_POINTS = 160


def places_of(names: Sequence[str], separate: Collection[str], curves: int) -> NDArray[np.intp]:
    """(curves, names): where each curve's parameters stand in one vector that has each shared one once."""
    sizes = [curves if name in separate else 1 for name in names]
    return np.cumsum([0, *sizes[:-1]]) + np.outer(range(curves), np.greater(sizes, 1))


def merged(values: Sequence[Array], places: NDArray[np.intp]) -> Array:
    """One vector from each curve's ``values``. Of a shared one, the last curve's counts."""
    vector = np.empty((*values[0].shape[:-1], places.max() + 1))
    for own, at in zip(values, places, strict=True):
        vector[..., at] = own
    return vector


class JointSpace(DiodeSpace):
    """Searches rs and the logarithm of each n, and is polished in the coordinates of diodes in parallel.

    Each curve's errors are multiplied by its weight. As a space it gives the circuits of the first curve.
    """

    tolerance = DiodeCoordinates.tolerance

    def __init__(
        self, problems: Sequence[Problem], separate: Collection[str], weights: Sequence[float]
    ) -> None:
        self.problems, self.weights, self._shown = problems, weights, 0
        i0, n = zip(*diodes_in(problems[0].bounds), strict=True)
        self.places = places_of(list(problems[0].bounds), separate, len(problems))
        self._searched_at = places_of(["rs", *n], separate, len(problems))
        self._linear_at = places_of(["iph", "rsh", *i0], separate, len(problems))
        self._samples = [thinned(problem.objective, _SEARCH_POINTS) for problem in problems]
        self._parts = [DiodeCoordinates(problem.objective, problem.coordinate_limits) for problem in problems]
        low, high = (merged([part.limits[end] for part in self._parts], self.places) for end in (0, 1))
        self.limits = low, high

        ends = [
            np.array([each.bounds["rs"], *(np.log(each.bounds[name]) for name in n)]).T for each in problems
        ]
        points = np.hstack([(each.objective.voltage, each.objective.current) for each in problems])
        # Weighted errors are plain numbers, as logarithmic ones are.
        super().__init__(problems[0], Objective("log", *points), merged(ends, self._searched_at).T.tolist())

    def of_curve(self, number: int) -> Self:
        """This space, giving the circuits of another curve."""
        view = copy(self)
        view.problem, view._shown = self.problems[number], number
        return view

    def circuits(self, x: Array) -> Circuit:
        return self._projected(x)[self._shown]

    def _rmse(self, x: Array) -> Array:
        each = zip(self._samples, self._projected(x), self.problems, self.weights, strict=True)
        squares = (len(problem.order) * (weight * sample.rmse(c)) ** 2 for sample, c, problem, weight in each)
        return np.sqrt(sum(squares) / self.objective.count)

    def _projected(self, x: Array) -> list[Circuit]:
        """Variable projection on all curves at once: their normal equations add up."""
        values, size = self._with_fixed(x), self._linear_at.max() + 1
        searched = [
            (values[:, at[:1]], np.exp(values[:, at[1:]]) * self.problem.vt) for at in self._searched_at
        ]
        low, high = merged([np.vstack(linear_limits(each.limits)) for each in self.problems], self._linear_at)
        circuits: list[Circuit] = []
        for _ in range(2):  # the first round's circuits give the second its weights
            gram, target = np.zeros((len(x), size, size)), np.zeros((len(x), size))
            for k, (sample, (rs, a), at) in enumerate(
                zip(self._samples, searched, self._linear_at, strict=True)
            ):
                if circuits:
                    conductance = np.fmin(
                        junction(sample.voltage + sample.current * rs, circuits[k])[1], 1e100
                    )
                else:
                    conductance = first_conductance(sample, self.problems[k].limits, a)
                own_gram, own_target = normal_equations(sample, rs, a, conductance)
                weight = self.weights[k] ** 2 * len(self.problems[k].order) / sample.count
                gram[:, at[:, None], at] += weight * own_gram
                target[:, at] += weight * own_target
            linear = solve_bounded(gram, target, low, high)
            circuits = [
                with_linear(linear[:, at], *each) for at, each in zip(self._linear_at, searched, strict=True)
            ]
        return circuits

    def coordinates(self, x: Array) -> Array:
        """The polish's coordinates of the points ``x``."""
        return merged([to_coordinates(circuit) for circuit in self._projected(x)], self.places)

    def errors(self, z: Array, rows: Rows) -> Array:
        each = zip(self._parts, self.places, self.weights, strict=True)
        return np.hstack([weight * part.errors(z[:, at], rows) for part, at, weight in each])

    def jacobian(self, z: Array, errors: Array, rows: Rows) -> Array:
        jacobian, start = np.zeros((*z.shape, errors.shape[1])), 0
        for part, at, weight in zip(self._parts, self.places, self.weights, strict=True):
            own = slice(start, start := start + len(part.objective.voltage))
            jacobian[:, at, own] = weight * part.jacobian(z[:, at], errors[:, own] / weight, rows)
        return jacobian
