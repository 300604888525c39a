"""The polish of diodes in parallel, in the coordinates for which their Jacobian is known."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array, Rows
from pvcore.diode import Circuit, as_columns, as_numbers
from pvcore.diode.circuit import joined
from pvcore.diode.jacobian import from_coordinates, to_coordinates
from pvcore.engine.objectives import Objective
from pvcore.engine.polish import polish, polish_robustly

_NO_CURRENT = -700.0  # log(i0) of a diode that is switched off


class Polished(NamedTuple):
    circuit: Circuit
    rmse: float
    evaluations: int


class PolishedStack(NamedTuple):
    """A circuit of (k, 1) columns, and (k,) of the rest."""

    circuit: Circuit
    rmse: Array
    evaluations: NDArray[np.intp]
    converged: NDArray[np.bool_]

    def take(self, rows: NDArray[np.intp]) -> "PolishedStack":
        return PolishedStack(
            self.circuit.take(rows), self.rmse[rows], self.evaluations[rows], self.converged[rows]
        )

    def only(self) -> Polished:
        """The result of a stack of one."""
        return Polished(as_numbers(self.circuit)[0], self.rmse.item(), self.evaluations.item())

    def best_of_each(self, size: int) -> "PolishedStack":
        """Of each run of ``size`` rows, the one with the lowest RMSE, at the cost of all."""
        places = np.fmin(self.rmse, np.inf).reshape(-1, size).argmin(axis=1)
        spent = self.evaluations.reshape(-1, size).sum(axis=1)
        return self.take(np.arange(0, len(self.rmse), size) + places)._replace(evaluations=spent)

    def continued(self, rows: NDArray[np.intp], further: "PolishedStack") -> "PolishedStack":
        """The results after ``further`` work on some ``rows``: the better of the two, at the cost of both."""
        count, spent = len(self.rmse), self.evaluations.copy()
        spent[rows] += further.evaluations
        places = np.arange(count)
        places[rows] = np.where(
            further.rmse <= np.fmin(self.rmse[rows], np.inf), count + np.arange(len(rows)), rows
        )
        circuit = joined(self.circuit, further.circuit).take(places)
        rmse, converged = np.r_[self.rmse, further.rmse], np.r_[self.converged, further.converged]
        return PolishedStack(circuit, rmse[places], spent, converged[places])


class DiodeCoordinates:
    tolerance = 1e-13

    def __init__(self, objective: Objective, limits: tuple[Array, Array]) -> None:
        self.objective = objective
        self.limits = np.maximum(limits[0], _NO_CURRENT), np.maximum(limits[1], _NO_CURRENT)

    def errors(self, z: Array, rows: Rows) -> Array:
        return self.objective.take(rows).errors(from_coordinates(z))

    def jacobian(self, z: Array, errors: Array, rows: Rows) -> Array:
        return self.objective.take(rows).jacobian(from_coordinates(z), errors)


def polish_one(objective: Objective, start: Circuit, limits: tuple[Array, Array], budget: int) -> Polished:
    """Polish one circuit within coordinate ``limits``, in at most ``budget`` evaluations (1 or more)."""
    return polish_each(objective, as_columns([start]), limits, budget).only()


def polish_each(
    objective: Objective,
    start: Circuit,
    limits: tuple[Array, Array],
    budget: int | NDArray[np.intp],
    negligible: float | Array = 0.0,
    robust: bool = False,
) -> PolishedStack:
    """Polish each row of a circuit of columns."""
    coordinates, z = DiodeCoordinates(objective, limits), to_coordinates(start)
    found = (
        polish_robustly(coordinates, z, budget)
        if robust
        else polish(coordinates, z, budget, None, negligible)
    )
    return PolishedStack(
        circuit_at(found.z), np.sqrt(found.squares / objective.count), found.evaluations, found.converged
    )


@np.errstate(all="ignore")
def circuit_at(z: Array) -> Circuit:
    """The circuits at the coordinates ``z``, with an i0 of 0 for a diode that the polish has switched off."""
    circuit = from_coordinates(z)
    return circuit._replace(i0=[np.where(i0 > 2 * np.exp(_NO_CURRENT), i0, 0.0) for i0 in circuit.i0])
