"""The diode equation at open circuit, where no current flows through the series resistance.

There the light's current all goes through the diode and the shunt: ``Isc = i0 * exp(Voc / a) + Voc / rsh``.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit, wrightomega

from pvcore.arrays import Array

# Where the shunt takes more of its current than this, a reading says more of the shunt than of the diode.
_MOST_SHUNTED = 0.5
_FEWEST_FOR_SHUNT = 5  # different lights
_SURE = 0.995  # the confidence at which a bend is taken to be more than noise
_FEWEST_FOR_OUTLIERS, _MOST_OUTLIERS = 6, 20  # readings
_SLIGHT_SAG = 1e-3  # V for each cell
_FEWEST_TEMPERATURES, _NARROWEST = 4, 40.0  # K: what is kept of a bent line of Voc against temperature


class Line(NamedTuple):
    """A least-squares line, the half-widths of its 95 % intervals, and its residuals' standard deviation."""

    slope: float
    intercept: float
    slope_error: float
    intercept_error: float
    scatter: float


class Junction(NamedTuple):
    """A diode with ``a`` = n * cells * kT/q [V] and ``log_i0``, beside a shunt's ``conductance``.

    Currents are in the unit of the light. It was fitted from the light ``lowest`` to ``highest``, with a 95 %
    ``a_error`` [V] and a ``scatter`` [V] of the readings, both NaN if there were only two.
    """

    a: float
    log_i0: float
    conductance: float
    a_error: float
    scatter: float
    lowest: float
    highest: float

    def voc(self, light: ArrayLike) -> Array:
        """The open-circuit voltage [V]."""
        if not self.conductance:
            return self.a * (np.log(light) - self.log_i0)
        scale = self.a * self.conductance
        offset = self.log_i0 - np.log(scale)
        return self.a * (np.log(wrightomega(offset + np.asarray(light) / scale)) - offset)


def fit_line(x: Array, y: Array) -> Line:
    (slope, intercept), errors, scatter = _least_squares([x, np.ones_like(x)], y)
    slope_error, intercept_error = errors * stdtrit(len(x) - 2, 0.975)
    return Line(slope, intercept, slope_error, intercept_error, scatter)


def _least_squares(terms: list[Array], y: Array) -> tuple[Array, Array, float]:
    """The coefficients of the ``terms``, their standard errors, and the residuals' standard deviation."""
    inverse = np.linalg.pinv(np.transpose(terms))
    coefficients, degrees_of_freedom = inverse @ y, len(y) - len(terms)
    residuals = y - coefficients @ terms
    scatter = float(np.sqrt(residuals @ residuals / degrees_of_freedom)) if degrees_of_freedom else np.nan
    return coefficients, scatter * np.linalg.norm(inverse, axis=1), scatter


def outliers_among(light: Array, voc: Array, least: float) -> NDArray[np.bool_]:
    """Which readings lie off the others' parabola in ln(light) by more than noise, and by ``least`` [V] or more.

    Up to a fifth are set aside in turn, the worst first, so that one cannot hide another.
    """
    x = np.log(light / light.max(initial=0))
    kept, outliers = np.ones(len(x), bool), np.zeros(len(x), bool)
    for _ in range(min(len(x) // 5, _MOST_OUTLIERS)):
        if len(np.unique(x[kept])) < _FEWEST_FOR_OUTLIERS:
            break
        basis = np.linalg.qr(np.vander(x[kept], 3))[0]
        residuals = voc[kept] - basis @ (voc[kept] @ basis)
        off = residuals / (1 - (basis**2).sum(axis=1)).clip(1e-12)  # from the parabola of the others
        worst, degrees_of_freedom = np.argmax(off * residuals), len(residuals) - 4
        gain = off[worst] * residuals[worst]
        noise = (residuals @ residuals - gain) / degrees_of_freedom
        kept[np.flatnonzero(kept)[worst]] = False
        if abs(off[worst]) > least and gain > noise * stdtrit(degrees_of_freedom, (1 - _SURE) / len(x)) ** 2:
            outliers = ~kept
    return outliers


def fit_junction(light: Array, voc: Array) -> Junction:
    """The junction behind readings in order of ``light``, less the dimmest if the shunt rules them.

    The shunt is kept only if it explains a bend that is more than noise. Otherwise Voc is a line in ln(light).
    """
    conductance, line = 0.0, fit_line(np.log(light), voc)
    slope, intercept, error, scatter = line.slope, line.intercept, line.slope_error, line.scatter
    if (lights := len(np.unique(light))) >= _FEWEST_FOR_SHUNT and slope > 0:
        share = _shunted_share(light, voc)
        if share > _MOST_SHUNTED and lights > _FEWEST_FOR_SHUNT:
            brighter = light > max(light[0], min(1.2 * light[0], np.unique(light)[-_FEWEST_FOR_SHUNT - 1]))
            return fit_junction(light[brighter], voc[brighter])
        shunt = share * (light / voc).min()
        diode = light - shunt * voc
        bent = fit_line(np.log(diode), voc)
        _, errors, spread = _least_squares([np.log(diode), np.ones_like(voc), voc / diode * diode[0]], voc)
        gain = (line.scatter**2 - bent.scatter**2) * (len(voc) - 2)
        if share and gain > (stdtrit(len(voc) - 3, _SURE) * spread) ** 2:
            conductance, slope, intercept, scatter = shunt, bent.slope, bent.intercept, spread
            error = errors[0] * stdtrit(len(voc) - 3, 0.975)
    return Junction(
        slope, -intercept / slope if slope > 0 else np.nan, conductance, error, scatter, light[0], light[-1]
    )


def _shunted_share(light: Array, voc: Array) -> float:
    """The shunt's share of the dimmest reading's current at which the rest lies best on a line, by ever finer grids."""
    shunted, centred = voc * (light / voc).min(), voc - voc.mean()
    low, high = 0.0, 0.999
    for _ in range(6):
        shares = np.linspace(low, high, 21)
        x = np.log(light - shares[:, None] * shunted)
        x -= x.mean(axis=1, keepdims=True)
        best = int(np.argmax((x @ centred) ** 2 / (x**2).sum(axis=1)))
        low, high = shares[max(best - 1, 0)], shares[min(best + 1, 20)]
    return float(shares[best])


def pseudo_fill_factor(junction: Junction, light: Array, voc: Array, reference: float) -> tuple[float, float]:
    """The fill factor of the curve (Voc, ``reference`` - light), and the light at its maximum power point.

    The junction finds that point. Its voltage is the readings' own, where they reach it.
    """
    shares = np.geomspace(1e-3, 0.6, 2000)
    share = shares[np.argmax((1 - shares) * junction.voc(shares * reference))]
    at = reference * np.array([share, 1])
    vmp, open_circuit = junction.voc(at) + np.interp(
        np.log(at), np.log(light), voc - junction.voc(light), 0, 0
    )
    return float((1 - share) * vmp / open_circuit), float(at[0])


def straight_part(kelvin: Array, voc: Array) -> int:
    """Where one cell's ``voc`` [V] becomes straight in rising ``kelvin``. In the cold it commonly levels off."""
    start = 0
    while len(kelvin) - start > _FEWEST_TEMPERATURES and kelvin[-1] - kelvin[start + 1] >= _NARROWEST:
        x = np.interp(kelvin[start:], kelvin[[start, -1]], [-1, 1])
        if not (_sags(1 - x**2, x, voc[start:]) or _sags(-1.0 * (x == -1), x, voc[start:])):
            break  # neither a bow, nor a coldest point below the others' line
        start += 1
    return start


def _sags(shape: Array, x: Array, voc: Array) -> bool:
    """Whether ``voc`` leaves a line in ``x`` in this ``shape``, by more than noise and by enough to matter."""
    (size, *_), (error, *_), _ = _least_squares([shape, x, np.ones_like(x)], voc)
    return bool(size > max(_SLIGHT_SAG, stdtrit(len(x) - 3, _SURE) * error))
