"""The former home of these functions."""

from pvcore.arrays import Array
from pvcore.diode import Diodes, model_of
from pvcore.diode.models.diodes import SingleDiode
from pvcore.fitting.fields import shown_figures
from pvcore.fitting.result import Fit, circuit_of, diodes_of, point_columns

__all__ = ["circuit_of", "diodes_of", "point_columns", "shown_figures"]


def is_in_series(fit: Fit) -> bool:
    return not isinstance(circuit_of(fit), Diodes)


def has_one_diode(fit: Fit) -> bool:
    return model_of(fit.parameters) is SingleDiode


def element_curves(fit: Fit, voltage: Array) -> dict[str, tuple[Array, Array]]:
    return circuit_of(fit).element_curves(voltage)
