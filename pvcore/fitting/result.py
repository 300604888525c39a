"""``fit`` and its result."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pvcore.arrays import Array
from pvcore.curves import Curve
from pvcore.curves.figures import area_of, per_area_figures
from pvcore.de import Algorithm
from pvcore.diagnostics import Diagnosed, Diagnostic
from pvcore.diode import (
    Bounds,
    Circuit,
    Diodes,
    Model,
    current,
    curve_figures,
    model_of,
    spec_of,
    thermal_voltage,
    to_circuit,
)
from pvcore.diode.catalogue import MODELS, model_for
from pvcore.diode.models.diodes import SingleDiode
from pvcore.diode.specs import RS, RSH
from pvcore.engine.problem import Problem, Solution, pose
from pvcore.engine.run import Run
from pvcore.engine.settings import Settings
from pvcore.errors import InputError, check_name
from pvcore.fitting.fields import columns, outline, plain, row_of
from pvcore.fitting.judging import judge_each, judge_runs
from pvcore.trust.profile import Profile, profile

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

    from pvcore.proof.bound import LowerBound


@dataclass(frozen=True, eq=False)
class Fit(Diagnosed):
    """The result of `fit`. The reference lists every attribute.

    Attributes
    ----------
    verdict : str
        One sentence on how good the fit is, and the most important thing to do.
    parameters : dict
        Those of the whole device, in A and ohm (or A/cm2 and ohm cm2), with ``n`` per cell.
    intervals : dict
        The 95 % interval of each free parameter.
    rmse : dict
        The RMSE [A] by objective.
    figures, measured : dict
        ``isc`` and ``imp`` [A], ``voc`` and ``vmp`` [V], ``pmp`` [W] and ``ff``, of the fitted curve and of the
        points alone.
    losses : dict or None
        The fill factor (0 to 1) that is lost to the ``series`` resistance, the ``shunt`` and ``recombination``,
        with ``pseudo_ff`` and ``ideal_ff``. It is ``None`` for a dark curve, a suspect fit, and any model but
        diodes in parallel.
    diagnostics : list of Diagnostic
        All that there is to say, the weightiest first. ``warnings`` and ``notes`` are their messages.
    settings : Settings
        What was asked for. ``model``, ``objective``, ``temperature`` [C], ``cells`` and ``bounds`` were used.
    """

    curve: Curve
    model: str
    parameters: dict[str, float]
    rmse: dict[str, float]
    verdict: str
    diagnostics: list[Diagnostic] = field(repr=False)
    settings: Settings = field(repr=False)
    objective: str = field(repr=False)
    temperature: float = field(repr=False)
    cells: int = field(repr=False)
    bounds: Bounds = field(repr=False)
    intervals: Bounds = field(repr=False)
    correlation: dict[str, dict[str, float]] = field(repr=False)
    figures: dict[str, float | None] = field(repr=False)
    measured: dict[str, float | None] = field(repr=False)
    losses: dict[str, float] | None = field(repr=False)
    outliers: list[int] = field(repr=False)
    shape: str | None = field(repr=False)
    stopped: bool = field(repr=False)
    evaluations: int = field(repr=False)
    convergence: list[tuple[int, float]] = field(repr=False)
    models: dict[str, dict[str, float]] = field(repr=False)
    version: str = field(repr=False)

    @classmethod
    def of(cls, solutions: Sequence[Solution]) -> "Fit":
        """The fit that the ``solutions`` of a run amount to."""
        return cls(**judge_runs([solutions])[0])

    @classmethod
    def of_each(cls, solutions: Sequence[Solution]) -> list["Fit"]:
        """A fit for each of the ``solutions``, which are of different curves."""
        return [cls(**found) for found in judge_each(solutions)]

    @cached_property
    def suspect(self) -> bool:
        """Whether the model does not describe the curve, so that only the measured figures are to be used."""
        return any(each.severity == "suspect" for each in self.diagnostics)

    @property
    def source(self) -> str:
        return self.curve.source

    @property
    def name(self) -> str:
        return self.curve.name

    @property
    def error(self) -> None:
        """Always ``None``, which tells a fit from a failure among the results of a batch."""
        return None

    @property
    def assumed(self) -> list[str]:
        """The conditions that nobody stated, and that were guessed. They scale ``n``."""
        return [name for name in ("temperature", "cells") if getattr(self.curve, name) is None]

    @property
    def model_to_try(self) -> str | None:
        """The model that is made for the fault in the curve's ``shape``, unless it is this one."""
        model = model_for(self.shape)
        return None if model == self.model else model

    @property
    def levels(self) -> list[dict[str, float]]:
        """Of a ``shaded`` fit: each level's ``light`` and ``share`` of the module, from 0 to 1, brightest first."""
        vt = thermal_voltage(self.temperature, self.cells)
        return MODELS[self.model].levels(self.parameters, vt, bool(self.settings.levels))

    @property
    def unshaded_pmp(self) -> float | None:
        """Of a ``shaded`` fit: an estimate of the power [W] with all of the module in the brightest light."""
        return curve_figures(diodes_of(self))["pmp"] if MODELS[self.model].most_levels else None

    @property
    def per_cell(self) -> dict[str, float]:
        """The parameters of one of the ``cells`` in series, in one of the strings in parallel."""
        counts = self.cells, self.curve.strings or 1
        return {name: spec_of(name).per_cell(value, *counts) for name, value in self.parameters.items()}

    @property
    def per_area(self) -> dict[str, float]:
        """As far as they are known: ``jsc`` [A/cm2], ``efficiency`` (0 to 1), ``rs`` and ``rsh`` [ohm cm2]."""
        if not (area := area_of(self.curve)):
            return {}
        values = {spec.name: spec.per_area(self.parameters[spec.name], area) for spec in (RS, RSH)}
        return values | {name: x for name, x in per_area_figures(self.curve, self.figures).items() if x}

    @cached_property
    def points(self) -> "pd.DataFrame":
        """In the curve's order: ``voltage``, ``current``, ``fitted``, ``iae`` and the diodes' ``iae_residual``."""
        import pandas as pd

        return pd.DataFrame(point_columns(self))

    def current(self, voltage: ArrayLike) -> Array:
        """The fitted current [A] at any ``voltage`` [V]."""
        return current(voltage, self.parameters, self.temperature, self.cells)

    def to_pvlib(self) -> dict[str, float]:
        """Keywords for ``pvlib.pvsystem.singlediode`` and ``i_from_v``."""
        if model_of(self.parameters) is not SingleDiode:
            raise InputError(
                f"pvlib has no {MODELS[self.model].title} model, only one diode: "
                "fit the single-diode model, or export a SPICE subcircuit."
            )
        return {
            "photocurrent": self.parameters["iph"],
            "saturation_current": self.parameters["i01"],
            "resistance_series": self.parameters["rs"],
            "resistance_shunt": self.parameters["rsh"],
            "nNsVth": float(diodes_of(self).a[0]),
        }

    def profile(self, name: str) -> Profile:
        """The profile likelihood of one free parameter."""
        check_name("free parameter", name, self.intervals)
        if not isinstance(circuit_of(self), Diodes):
            raise InputError(f"The {self.model} model has no profile likelihood: use the fit's intervals.")
        left_out = self.outliers if self.settings.loss == "robust" else []
        return profile(problem_of(self), diodes_of(self), name, left_out)

    def lower_bound(self, budget: int | None = None) -> "LowerBound":
        """Prove a floor under the RMSE of this fit's model and objective, within its bounds on rs and n.

        Parameters
        ----------
        budget : int, optional
            The most ranges of rs and n to examine; 6,000 by default, and fewer on a long curve.

        Returns
        -------
        LowerBound
            A float in amperes. Its ``statement`` says what is proven, and why any gap is left.

        Raises
        ------
        InputError
            Unless the model has one to three diodes and the objective is ``residual`` or ``current``.

        Examples
        --------
        >>> import pvcore
        >>> fit = pvcore.fit(pvcore.read_curve(pvcore.sample_path("rtc_france")), objective="residual")
        >>> f"{fit.lower_bound():.4e}"
        '9.8602e-04'
        """
        from pvcore.proof.bound import check_provable, prove

        check_provable(self.model, self.objective)
        return prove(problem_of(self), budget)

    def plot(self) -> "go.Figure":
        """A Plotly figure of the points and the fitted curve, above the error at each point."""
        from pvcore.drawing.curves import fitted_with_errors, line_voltages, with_elements
        from pvcore.drawing.theme import label

        plot = fitted_with_errors(self.curve, self.current, self.outliers, label(self.name or "I-V curve"))
        return with_elements(plot, self.curve, circuit_of(self).element_curves(line_voltages(self.curve)))

    def repeat(self) -> "Fit":
        """Run this fit again, on the same points with the same settings."""
        return fit_with(self.curve, self.settings)

    def to_dict(self) -> dict[str, Any]:
        """This fit's entry in the JSON format; an infinite value is ``None``."""
        return dict(plain(outline(self) | {"points": point_columns(self)}))


def circuit_of(fit: Fit) -> Model:
    """The fitted circuit. It is the single diode's where the fit's model found nothing to add to that."""
    return model_of(fit.parameters)(fit.parameters, thermal_voltage(fit.temperature, fit.cells))


def diodes_of(fit: Fit) -> Circuit:
    """The diodes in parallel: all of the circuit, or the cell of a larger one."""
    return to_circuit(fit.parameters, thermal_voltage(fit.temperature, fit.cells))


def problem_of(fit: Fit) -> Problem:
    """The problem that the fitted circuit solves, with the fit's own bounds and objective."""
    model = circuit_of(fit).name
    return pose(fit.curve, Settings(model, objective=fit.objective, bounds=fit.bounds), model)


@np.errstate(all="ignore")
def point_columns(fit: Fit) -> dict[str, Array]:
    circuit, voltage, measured = circuit_of(fit), fit.curve.voltage, fit.curve.current
    fitted = circuit.current(voltage)
    points = {"voltage": voltage, "current": measured, "fitted": fitted, "iae": np.abs(fitted - measured)}
    if "residual" in circuit.objectives:
        points["iae_residual"] = np.abs(circuit.residual(voltage, measured))
    return points


@dataclass(frozen=True)
class Failure:
    """A file or a curve of a batch that could not be fitted.

    Attributes
    ----------
    source, name : str
        The file, and the curve if the file was read.
    error : str
        The cause and the cure.
    """

    source: str
    name: str
    error: str
    curve: Curve | None = field(default=None, repr=False, compare=False)  # if it was read; never saved

    def to_dict(self) -> dict[str, Any]:
        return {"source": self.source, "name": self.name, "error": self.error}


def fit(
    curve: Curve,
    model: str = "single",
    *,
    algorithm: Algorithm = "mlshade",
    mode: str = "quick",
    objective: str | None = None,
    bounds: Mapping[str, Any] | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    population: int | None = None,
    options: Mapping[str, Any] | None = None,
    loss: str = "squares",
    levels: int | None = None,
) -> Fit:
    """Fit a circuit model to one I-V curve.

    Parameters
    ----------
    curve : Curve
    model : str
        ``single``, ``double`` or ``triple`` for that many diodes, or ``auto`` to choose among them; ``shaded``
        for a module with steps; ``barrier`` for an S-shaped curve.
    algorithm : str or Optimizer subclass
        The variant of differential evolution.
    mode : str
        ``quick``, ``thorough``, or ``published``, which searches all parameters as the papers do.
    objective : str, optional
        The error to minimise: ``current`` (the default under light), ``log`` (the default in the dark),
        ``residual``, or ``effective``, which weights each point by its noise.
    bounds : dict, optional
        (low, high) by a parameter's name, in A and ohm; ``i0`` and ``n`` serve all diodes. Equal ends fix a
        parameter, and the rest get automatic bounds.
    evaluations, population : int, optional
        The budget of the search and the size of its population.
    seed : int
        The same seed gives the same result.
    options : dict, optional
        The algorithm's constants, by name.
    loss : str
        ``squares``, or ``robust`` to give outliers little weight.
    levels : int, optional
        The ``shaded`` model's levels of light, 1 to 4. By default the fit chooses.

    Returns
    -------
    Fit

    Raises
    ------
    InputError
        If a setting is wrong, or the curve has too few points or no diode's signal.

    Examples
    --------
    >>> import pvcore
    >>> fit = pvcore.fit(pvcore.read_curve(pvcore.sample_path("rtc_france")))
    >>> round(fit.parameters["n1"], 3), f"{fit.rmse['current']:.4e}"
    (1.477, '7.7301e-04')
    """
    settings = Settings(
        model,
        algorithm,
        mode,
        objective,
        bounds or {},
        evaluations,
        seed,
        population,
        options or {},
        loss,
        levels,
    )
    return fit_with(curve, settings)


def fit_with(curve: Curve, settings: Settings) -> Fit:
    return Fit.of(Run(curve, settings).complete())


def to_frame(results: Fit | Failure | Iterable[Fit | Failure]) -> "pd.DataFrame":
    """Put results into a table with the columns of the CSV file.

    Parameters
    ----------
    results : Fit, or any iterable of Fit and Failure
        Such as `fit_many` gives.

    Returns
    -------
    pandas.DataFrame
        A row for each result, in A, V, W and ohm (or per cm2, as ``current_unit`` says). The figures of a suspect
        fit are the measured ones.

    Examples
    --------
    >>> import pvcore
    >>> table = pvcore.to_frame(pvcore.fit_many(pvcore.sample_path("synthetic_perovskite")))
    >>> len(table), table["model"].tolist()
    (2, ['single', 'single'])
    """
    import pandas as pd

    listed = list(results) if isinstance(results, Iterable) else [results]
    if strangers := [each for each in listed if not isinstance(each, Fit | Failure)]:
        raise InputError(f"A {type(strangers[0]).__name__} is no result: give the fits of fit or fit_many.")
    table = pd.DataFrame(map(row_of, listed), columns=list(columns()))
    return table.astype({name: float for name in table if table[name].isna().all()})
