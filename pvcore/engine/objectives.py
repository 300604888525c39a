"""The errors that a fit can minimise."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array, Rows
from pvcore.diode import Circuit, Model, exact_current
from pvcore.diode.circuit import Value, junction
from pvcore.diode.jacobian import current_jacobian, residual_jacobian

_LONGEST_PADDED = 2048  # beyond this, a curve keeps NumPy busy by itself


@dataclass(frozen=True)
class Objective:
    """An error at each of the measured points. ``floor`` [A] is where ``log`` turns linear.

    ``effective`` is the error in the current times the points' ``weights``, which the others ignore.

    One curve has points (n,). A stack has points (k, width) and a ``floor`` (k, 1). Each of its rows is padded
    with copies of the last point, where ``mask`` is 0 instead of 1, and so are the errors and their Jacobian.
    """

    name: str
    voltage: Array
    current: Array
    floor: Value = 1.0
    mask: Array | None = None
    weights: Array | None = None

    def errors(self, circuit: Circuit | Model) -> Array:
        if self.name == "residual":
            errors = circuit.residual(self.voltage, self.current)
        else:
            errors = self.errors_of(circuit.current(self.voltage))
        return errors if self.mask is None else np.where(self.mask, errors, 0.0)

    def errors_of(self, fitted: Array) -> Array:
        """The errors of ``fitted`` currents [A], from any kind of circuit: logarithmic for ``log``."""
        if self.name == "log":
            return np.arcsinh(fitted / self.floor) - np.arcsinh(self.current / self.floor)
        errors = fitted - self.current
        return errors * self.gain(fitted) if self.name == "effective" else errors

    def fitted(self, errors: Array) -> Array:
        """The currents [A] that have these ``errors``, for any objective but ``residual``."""
        if self.name == "log":
            return self.floor * np.sinh(np.arcsinh(self.current / self.floor) + errors)
        return self.current + errors / self.gain(self.current)

    def jacobian(self, circuit: Circuit, errors: Array) -> Array:
        """(..., coordinates, points) for diodes in parallel. Their ``errors`` save solving for the current again."""
        if self.name == "residual":
            jacobian = residual_jacobian(self.voltage, self.current, circuit)[0]
        elif self.name in ("log", "effective"):
            fitted = exact_current(self.voltage, circuit)
            jacobian = current_jacobian(self.voltage, fitted, circuit) * self.gain(fitted)[..., None, :]
        else:
            jacobian = current_jacobian(self.voltage, self.current + errors, circuit)
        return jacobian if self.mask is None else jacobian * self.mask[..., None, :]

    def rmse(self, circuit: Circuit | Model) -> Array:
        """One value for each circuit of a population or a stack."""
        errors = self.errors(circuit)
        return np.sqrt(np.vecdot(errors, errors) / self.count)

    def rough_errors(self, circuit: Circuit) -> tuple[Array, Array]:
        """The errors to first order, by one Newton step from the measured current, and the conductance [S] there."""
        lost, conductance = junction(self.voltage + self.current * circuit.rs, circuit)
        weights = self.residual_weights(circuit.rs, conductance)
        return (circuit.iph - self.current - lost) * weights, conductance

    def rough_rmse(self, circuit: Circuit) -> Array:
        """``rmse`` to first order."""
        errors, _ = self.rough_errors(circuit)
        return np.sqrt(np.vecdot(errors, errors) / self.count)

    def residual_weights(self, rs: Value, conductance: Array) -> Array:
        """Factors that turn the equation's residual into this error, to first order."""
        weights = np.ones(conductance.shape) if self.name == "residual" else 1 / (1 + rs * conductance)
        if self.name in ("log", "effective"):
            weights = weights * self.gain(self.current)
        return weights if self.mask is None else weights * self.mask

    def gain(self, current: Array) -> Array:
        """The derivative of the error by the fitted ``current``, for any objective but ``residual``."""
        if self.name == "log":
            return 1 / np.hypot(current, self.floor)
        return np.ones_like(current) if self.weights is None else self.weights

    def on(self, points: NDArray[np.intp] | tuple[NDArray[np.intp], ...]) -> "Objective":
        """Some of the points: of one curve, or of a stack by their rows and columns."""
        weights = None if self.weights is None else self.weights[points]
        return Objective(self.name, self.voltage[points], self.current[points], self.floor, None, weights)

    def take(self, rows: Rows) -> "Objective":
        """Some of the curves of a stack. One curve serves every row."""
        if self.mask is None:
            return self
        floor, weights = np.asarray(self.floor)[rows], None if self.weights is None else self.weights[rows]
        return Objective(self.name, self.voltage[rows], self.current[rows], floor, self.mask[rows], weights)

    @cached_property
    def count(self) -> NDArray[np.intp]:
        """The number of each curve's own points."""
        return np.array(self.voltage.shape[-1]) if self.mask is None else np.count_nonzero(self.mask, axis=-1)

    @cached_property
    def scale(self) -> Array:
        """The size of each curve's signal, in the unit of the errors."""
        largest = np.abs(self.current).max(axis=-1)
        return np.ones_like(largest) if self.name == "log" else largest


def width_for(count: int) -> int:
    """The length that ``count`` points are padded to: 32, 64, 96, 128, 192, 256, 384 and so on.

    It depends on nothing else, since the rounding of a sum depends on its length.
    """
    step = max(32, 2 ** ((count - 1).bit_length() - 2))
    return count if count > _LONGEST_PADDED else -(-count // step) * step


def side_by_side(objectives: Sequence[Objective], width: int) -> Objective:
    """The stack of single curves' objectives, which have one name, padded to ``width`` points."""
    count = np.array([[len(each.voltage)] for each in objectives])
    places = np.arange(width)
    points = count.cumsum(axis=0) - count + np.minimum(places, count - 1)
    weights = [each.weights for each in objectives if each.weights is not None]
    return Objective(
        objectives[0].name,
        np.concatenate([each.voltage for each in objectives])[points],
        np.concatenate([each.current for each in objectives])[points],
        np.array([[each.floor] for each in objectives]),
        (places < count).astype(float),
        np.concatenate(weights)[points] if weights else None,
    )


def noise_floor(voltage: Array, current: Array, light: bool) -> float:
    """Current [A] below which the logarithm of points sorted by voltage would be mostly noise."""
    size = np.abs(current)
    if light:
        return 0.01 * float(size.max())
    nearest_zero = np.sort(np.argsort(np.abs(voltage))[: max(5, len(size) // 10)])
    v, i = voltage[nearest_zero], current[nearest_zero]
    # A dark device cannot deliver power, nor draw less at a higher voltage: where it seems to, that is noise.
    impossible = np.concatenate([np.abs(i[v * i >= 0]), np.diff(i)])
    impossible = impossible[impossible > 0]
    noise = float(np.sqrt(np.mean(impossible**2))) if impossible.size else 0.0
    smallest = float(np.sort(size[size > 0])[:3][-1])
    return min(max(smallest / 2, 30 * noise), 0.1 * float(size.max()))
