"""The circuits: their physics, the specs of their parameters, and the catalogue of models."""

from pvcore.diode.catalogue import DIODE_MODELS, model_of, parameter_names, spec_of, unit_of
from pvcore.diode.circuit import Circuit, as_columns, as_numbers, exact_current, residual, thermal_voltage
from pvcore.diode.figures import FIGURE_NAMES, curve_figures, figures_of_each
from pvcore.diode.model import Model
from pvcore.diode.models.diodes import Diodes, to_circuit, to_parameters
from pvcore.diode.parameters import check_bounds, current, expand_bounds
from pvcore.diode.specs import Bounds, ParameterSpec

__all__ = [
    "DIODE_MODELS",
    "FIGURE_NAMES",
    "Bounds",
    "Circuit",
    "Diodes",
    "Model",
    "ParameterSpec",
    "as_columns",
    "as_numbers",
    "check_bounds",
    "current",
    "curve_figures",
    "exact_current",
    "expand_bounds",
    "figures_of_each",
    "model_of",
    "parameter_names",
    "residual",
    "spec_of",
    "thermal_voltage",
    "to_circuit",
    "to_parameters",
    "unit_of",
]
