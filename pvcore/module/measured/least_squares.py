"""Least squares over all measurements at once, unmoved by outliers."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.diode import Circuit, exact_current
from pvcore.module import laws
from pvcore.module.cells import Cells
from pvcore.module.laws import FIGURES, STC_IRRADIANCE, STC_TEMPERATURE, TYPICAL
from pvcore.module.measured.rows import Rows

_WEIGHTS = np.array([1, 1, 0.5, 0.5, 2])  # of the relative errors of FIGURES

# Each variable's bounds, its usual value, and how far it may lie from that where the data leave it open.
# Currents, voltages and resistances are in units of a first estimate of Isc and Voc at STC.
_VARIABLES = {
    "iph": (0.2, 5.0, 1.0, np.inf),
    "voc": (0.2, 5.0, 1.0, np.inf),  # a * ln(iph / i0)
    "log_a": (np.log(0.01), np.log(0.5), np.log(laws.USUAL_A), 0.5),
    "rs": (0.0, 1.0, 0.05, np.inf),
    "log_shunt": (0.0, np.log(1e5), np.log(100), 2.0),  # in full light
    "log_dark_shunt": (0.0, np.log(1e3), np.log(4), 1.5),  # over that in full light
    "alpha_isc": (-0.5, 1.0, TYPICAL["alpha_isc"], 0.1),
    "beta_voc": (-1.0, 0.0, TYPICAL["beta_voc"], 0.2),
}

_USUAL_NOISE = 0.005
_OUTLIER_DEVIATIONS = 5.0  # an outlier lies so many standard deviations off,
_LEAST_OUTLIER = 0.015  # and at least so far
_ROWS_TO_TELL_OUTLIERS = 6
_ROUNDS = 3
_ROWS_OF_THE_START = 300


@dataclass(frozen=True)
class _Problem:
    """A ``model`` to fit, scaled by a first estimate of ``isc`` [A] and ``voc`` [V] at STC.

    ``held`` has the coefficients [%/K] that are not fitted: ``alpha_isc``, and ``beta_voc`` or ``gamma_pmp``.
    """

    model: str
    cells: Cells
    held: Mapping[str, float]
    isc: float
    voc: float

    @property
    def names(self) -> list[str]:
        settled = {"beta_voc" if name == "gamma_pmp" else name for name in self.held}
        unused = settled | ({"log_dark_shunt"} if self.model != "pvsyst" else set())
        return [name for name in _VARIABLES if name not in unused]

    def parameters(self, x: Array) -> dict[str, float]:
        v = dict(zip(self.names, x.tolist(), strict=True)) | dict(self.held)
        iph, a, ohms = v["iph"] * self.isc, np.exp(v["log_a"]) * self.voc, self.voc / self.isc
        # The shunt in full light is the variable, so pvlib never has to clip it.
        dark = np.exp(v.get("log_dark_shunt", 0.0))
        at_stc = 1 + (dark - 1) * np.exp(-laws.SHUNT_EXPONENT)
        rsh = np.exp(v["log_shunt"]) * ohms * at_stc
        circuit = Circuit(iph, [iph * np.exp(-v["voc"] * self.voc / a)], [a], v["rs"] * ohms, 1 / rsh)
        alpha = v["alpha_isc"] / 100 * iph
        p = laws.from_circuit(
            self.model, circuit, alpha, self.cells.series, self.cells.gap, float(dark / at_stc)
        )
        slope = "gamma_pmp" if "gamma_pmp" in v else "beta_voc"
        # A free slope is only a variable, so a rough Voc will do for it.
        stc = laws.point_at(p) if slope in self.held else {"voc": v["voc"] * self.voc}
        return laws.with_slope(p, stc, slope, v[slope])

    @np.errstate(all="ignore")
    def errors(self, x: Array, rows: Rows) -> Array:
        """A row a measurement: the relative errors of its figures, then those of its shape over Isc."""
        p = self.parameters(x)
        points = laws.points_at(p, rows.irradiance, rows.temperature)
        errors = [np.log(points[name] / rows.figures[name])[:, None] for name in FIGURES]
        if rows.shape.size:
            # Scaled to its own Isc and Voc, a curve's shape is free of the errors in its stated conditions.
            circuit = laws.circuit_at(p, rows.irradiance[:, None], rows.temperature[:, None])
            current = exact_current(rows.shape[:, 0] * points["voc"][:, None], circuit)
            errors.append(current / points["isc"][:, None] - rows.shape[:, 1])
        return np.nan_to_num(np.hstack(errors), nan=1.0, posinf=1.0, neginf=-1.0)

    def solve(self, x: Array, rows: Rows, noise: float, loss: str = "linear") -> Array:
        from scipy.optimize import least_squares

        low, high, usual, spread = np.array([_VARIABLES[name] for name in self.names]).T
        shape_points = rows.shape.shape[2]
        weights = np.append(_WEIGHTS, np.full(shape_points, max(shape_points, 1) ** -0.5))

        def residuals(x: Array) -> Array:
            return np.append(self.errors(x, rows) * weights / noise, (x - usual) / spread)

        return least_squares(
            residuals, x, bounds=(low, high), loss=loss, x_scale="jac", ftol=1e-7, max_nfev=60
        ).x


def fit_robustly(
    model: str, cells: Cells, held: Mapping[str, float], rows: Rows
) -> tuple[dict[str, float], NDArray[np.bool_]]:
    """The parameters, and which rows they were fitted to."""
    problem = _Problem(model, cells, held, *rough_stc(rows))
    x = np.array([_VARIABLES[name][2] for name in problem.names])
    count = len(rows.names)
    used = np.ones(count, bool)
    robust = count >= _ROWS_TO_TELL_OUTLIERS
    sample = np.random.default_rng(0).permutation(count) < _ROWS_OF_THE_START
    for loss, noise in (("soft_l1", 4 * _USUAL_NOISE), ("cauchy", _USUAL_NOISE)):
        x = problem.solve(x, rows.where(sample), noise, loss if robust else "linear")
    for turn in range(_ROUNDS):
        errors = problem.errors(x, rows)
        before, used = used, _agreeing(errors, rows) if robust else used
        if turn and (before == used).all():
            break
        # The usual values weigh against the scatter, so they leave exact data alone.
        noise = max(float(np.sqrt(np.mean(errors[used] ** 2))), 1e-5)
        x = problem.solve(x, rows.where(used), noise)
    return problem.parameters(x), used


def _agreeing(errors: Array, rows: Rows) -> NDArray[np.bool_]:
    # Both the models and the measurements are rougher in weak light, and along the flat top of the power.
    leeway = np.ones_like(errors) * np.sqrt(np.maximum(STC_IRRADIANCE / rows.irradiance, 1))[:, None]
    leeway[:, [FIGURES.index("imp"), FIGURES.index("vmp")]] *= 2
    size = np.abs(errors)
    usual = 1.5 * np.median(size, axis=0)  # the standard deviation, if the errors are normal
    return (size <= np.maximum(_OUTLIER_DEVIATIONS * usual, _LEAST_OUTLIER * leeway)).all(axis=1)


def rough_stc(rows: Rows) -> tuple[float, float]:
    """Isc [A] and Voc [V] at STC, by typical coefficients."""
    suns, warming = rows.irradiance / STC_IRRADIANCE, rows.temperature - STC_TEMPERATURE
    isc = rows.figures["isc"] / suns / (1 + TYPICAL["alpha_isc"] / 100 * warming)
    voc = laws.rough_stc_voc(rows.figures["voc"], rows.irradiance, rows.temperature, None)
    return float(np.median(isc)), float(np.median(voc))
