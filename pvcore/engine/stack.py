"""Problems of one shape side by side, so that one NumPy call serves them all.

Every array has a leading axis of curves. Nothing computed for one curve may depend on the others: reduce along
the last axes only, and let a loop leave alone the curves that it has finished.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.curves.outliers import outliers_in
from pvcore.diode import Circuit, Model
from pvcore.diode.jacobian import coordinate_limits
from pvcore.diode.models.diodes import limits_of_each
from pvcore.engine.objectives import Objective, side_by_side, width_for
from pvcore.engine.problem import Problem
from pvcore.engine.spaces import thinned

Thing = TypeVar("Thing")


def alike(things: Mapping[int, Thing], kind_of: Callable[[Thing], Hashable]) -> Iterable[list[int]]:
    """The places of the things of each kind."""
    kinds = defaultdict(list)
    for place, thing in things.items():
        kinds[kind_of(thing)].append(place)
    return kinds.values()


def shape_of(problem: Problem) -> Hashable:
    """Equal for the problems that can share a stack."""
    width = width_for(len(problem.objective.voltage))
    free = tuple([low < high for low, high in problem.bounds.values()])
    return problem.model, problem.objective.name, problem.curve.light, width, free


@dataclass(frozen=True)
class Stack:
    """``k`` problems of one shape. The ``objective`` has their points as (k, width), sorted by voltage.

    A stack of one may also keep its problem's own objective, which has no padding.
    """

    problems: Sequence[Problem]
    objective: Objective

    @classmethod
    def of(cls, problems: Sequence[Problem]) -> "Stack":
        objectives = [problem.objective for problem in problems]
        return cls(problems, side_by_side(objectives, width_for(len(objectives[0].voltage))))

    def thinned(self, count: int) -> Objective:
        """The objective on at most ``count`` points of each curve."""
        if self.objective.mask is None:
            return thinned(self.objective, count)
        if self.objective.voltage.shape[1] <= count:
            return self.objective
        return side_by_side([thinned(problem.objective, count) for problem in self.problems], count)

    def without_outliers(self) -> "Stack":
        """The same stack, less the points of lit curves that stand out without any model."""
        current, mask = np.atleast_2d(self.objective.current), self.objective.mask
        outliers = outliers_in(current, np.ones_like(current) if mask is None else mask)
        if not (self.light and outliers.any()):
            return self
        kept = [
            each.objective.on(np.flatnonzero(~row[: len(each.order)]))
            for each, row in zip(self.problems, outliers, strict=True)
        ]
        problems = [replace(each, objective=points) for each, points in zip(self.problems, kept, strict=True)]
        return Stack(problems, kept[0] if mask is None else side_by_side(kept, current.shape[1]))

    @property
    def light(self) -> bool:
        return self.problems[0].curve.light

    def circuits(self, parameters: Sequence[Mapping[str, float]]) -> Model:
        """One circuit of (k, 1) columns, from each problem's ``parameters``."""
        columns = np.array([list(each.values()) for each in parameters]).T.copy()[..., None]
        return self.problems[0].kind(dict(zip(parameters[0], columns, strict=True)), self.vt)

    @property
    def free(self) -> NDArray[np.bool_]:
        """(p,): the same parameters are fixed for every curve."""
        return self.problems[0].free

    @cached_property
    def vt(self) -> Array:
        """(k, 1): the thermal voltages [V]."""
        return np.array([[problem.vt] for problem in self.problems])

    @cached_property
    def limits(self) -> tuple[Circuit, Circuit]:
        """The bounds as two circuits of columns, of the lowest and of the highest values."""
        return limits_of_each([problem.bounds for problem in self.problems], self.vt)

    @cached_property
    def coordinate_limits(self) -> tuple[Array, Array]:
        return coordinate_limits(self.limits)
