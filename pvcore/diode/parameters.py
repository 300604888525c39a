"""Parameters and bounds as users give them, checked against their specs."""

import math
from collections.abc import Mapping
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from pvcore.arrays import Array
from pvcore.diode.catalogue import MODELS, model_of, spec_of
from pvcore.diode.circuit import ZERO_CELSIUS, thermal_voltage
from pvcore.diode.specs import I0, IPH, Bounds, Domain, N, ParameterSpec, Transform
from pvcore.errors import InputError, check_name, whole_number

_SHARED = (I0.name, N.name)  # one bound can serve every diode
_ABOVE_ZERO = (Domain.POSITIVE, Domain.POSITIVE_OR_INFINITE)


def check_bounds(bounds: Mapping[str, object], model: str) -> Bounds:
    """The user's ``bounds`` as pairs of floats. A single number fixes a parameter."""
    if not isinstance(bounds, Mapping):
        raise InputError("Give the bounds by name, such as {'rs': (0, 0.5)}.")
    for name in bounds:
        check_name(f"{MODELS[model].title} parameter", name, (*MODELS[model].forms()[-1], *_SHARED))
    return {name: _checked_pair(spec_of(name), ends) for name, ends in bounds.items()}


def _checked_pair(spec: ParameterSpec, ends: object) -> tuple[float, float]:
    name, domain = spec.name, spec.domain
    try:
        pair = np.broadcast_to(np.array(ends, dtype=object), 2)
        low, high = (math.inf if end is None else float(end) for end in pair)
    except (TypeError, ValueError):
        raise InputError(f"The bounds of {name} are {ends!r}: give two numbers, low and high.") from None
    if (
        math.isnan(low)
        or math.isnan(high)
        or (domain is not Domain.POSITIVE_OR_INFINITE and math.inf in (low, high))
    ):
        raise InputError(f"The bounds of {name} must be finite numbers: only rsh may be infinite.")
    if low > high:
        raise InputError(f"The low bound of {name}, {low:g}, is above its high bound, {high:g}: swap them.")
    if low < 0:
        raise InputError(f"The low bound of {name} is {low:g}, but it cannot be negative: give 0 or more.")
    if low == 0 and (domain, spec.transform) == (Domain.POSITIVE, Transform.RECIPROCAL):
        raise InputError(f"The low bound of {name} is 0, which no diode has: give a value such as 0.5.")
    if high > 1 and domain is Domain.FRACTION:
        raise InputError(f"The high bound of {name} is {high:g}, but it is a fraction: give 1 or less.")
    if high == 0 and domain is Domain.POSITIVE_OR_INFINITE:
        raise InputError(
            f"An {name} of 0 is a short circuit: give a high bound above 0, or inf for no shunt."
        )
    if high == 0 and domain is Domain.POSITIVE:
        raise InputError(f"{name} cannot be 0: give a high bound above 0.")
    return low, high


def expand_bounds(bounds: Mapping[str, tuple[float, float]], model: str) -> Bounds:
    """Bounds by each parameter's own name: ``i0`` and ``n`` serve every diode that is not named itself."""
    expanded = {spec.name: bounds.get(spec.name) or bounds.get(spec.family) for spec in MODELS[model].specs}
    return {name: ends for name, ends in expanded.items() if ends}


def current(
    voltage: ArrayLike, parameters: Mapping[str, float | None], temperature: float = 25.0, cells: int = 1
) -> Array:
    """Compute the exact current of a circuit of any model.

    Parameters
    ----------
    voltage : array_like
        In V.
    parameters : dict
        ``iph`` and ``i01`` [A], ``n1``, and ``rs`` and ``rsh`` [ohm], with ``i02, n2, i03, n3`` for more diodes;
        or the parameters of any fit. They are those of the whole device, with ``n`` per cell. An ``rsh`` of
        ``None``, as in JSON, is infinite.
    temperature : float
        In C.
    cells : int
        The number of cells in series.

    Returns
    -------
    ndarray
        The current [A], in the shape of ``voltage``.

    Raises
    ------
    InputError
        If no model has these parameters, or a value is not physical.

    Examples
    --------
    >>> import pvcore
    >>> cell = {"iph": 0.76, "i01": 3.1e-7, "n1": 1.48, "rs": 0.0365, "rsh": 53}
    >>> pvcore.current([0, 0.45], cell, temperature=33).round(2)
    array([0.76, 0.69])
    """
    if not isinstance(temperature, Real) or not -ZERO_CELSIUS < temperature < math.inf:
        raise InputError(f"The temperature is {temperature!r}: give it in C, above absolute zero (-273.15).")
    cells = whole_number("cell count", int(cells) if isinstance(cells, bool) else cells)
    try:
        volts = np.asarray(voltage, dtype=float)
    except (TypeError, ValueError):
        raise InputError("The voltages are not numbers: give a number or an array, in volts.") from None
    model = model_of(given := dict(parameters))
    checked = {name: _checked_value(spec_of(name), value) for name, value in given.items()}
    return model(checked, thermal_voltage(temperature, cells)).current(volts.ravel()).reshape(volts.shape)[()]


def _checked_value(spec: ParameterSpec, value: float | None) -> float:
    open_above = spec.domain is Domain.POSITIVE_OR_INFINITE
    number = math.inf if value is None and open_above else value
    if not isinstance(number, Real) or not (math.isfinite(number) or (open_above and number > 0)):
        raise InputError(f"{spec.name} is {value!r}: give a finite number (only rsh may be infinite).")
    if number <= 0 and spec.domain in _ABOVE_ZERO:
        raise InputError(f"{spec.name} is {value}: give a value above 0.")
    if number < 0 and spec is not IPH:  # a meter's offset can be put into iph
        raise InputError(f"{spec.name} is {value}: give a value of 0 or more.")
    return float(number)
