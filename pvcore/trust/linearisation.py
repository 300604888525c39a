"""A circuit of any model at the points of a stack, with its Jacobian."""

from typing import NamedTuple

import numpy as np

from pvcore.arrays import Array
from pvcore.diode import Diodes, Model
from pvcore.diode.specs import RS
from pvcore.engine.stack import Stack


class Linearised(NamedTuple):
    """A model at the (k, n) points of a stack.

    ``slope`` is dI/dV [S]. ``errors`` are the objective's, and ``jacobian`` (k, p, n) has their derivatives by the
    coordinates of the free parameters; both are 0 on the padding. ``gain`` is the errors' derivative by the
    current. ``reach`` is how far each parameter could be off at most, where physics tells. The rest are the model's.
    """

    current: Array
    slope: Array
    errors: Array
    jacobian: Array
    gain: Array
    reach: Array
    figures: Array
    losses: Array


@np.errstate(all="ignore")
def linearise(stack: Stack, circuits: Model) -> Linearised:
    """The ``circuits``, whose parameters are (k, 1) columns, at the points of the ``stack``."""
    points, mask = stack.objective, np.asarray(stack.objective.mask)
    current = circuits.current(points.voltage)
    slope = circuits.slope(points.voltage, current)
    if points.name == "residual" and isinstance(circuits, Diodes):
        errors, gain = points.errors(circuits), circuits.damping(points.voltage, current)
        jacobian = circuits.residual_jacobian(points.voltage, points.current)
    else:
        errors, gain = np.where(mask, points.errors_of(current), 0), points.gain(current)
        jacobian = circuits.jacobian(points.voltage, current) * gain[:, None]
    # An rs that the points leave open cannot exceed the slope of their chord, and so cannot pass for the shunt.
    chord = np.ptp(points.voltage, axis=1, keepdims=True) / np.ptp(points.current, axis=1, keepdims=True)
    reach = np.where([spec is RS for spec in stack.problems[0].specs], chord, np.inf)[:, stack.free]
    free = np.ascontiguousarray(jacobian[:, stack.free] * mask[:, None])
    return Linearised(current, slope, errors, free, gain * mask, reach, *circuits.figures())
