"""``fit`` and its result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from pvcore.curves import Curve
from pvcore.de import Algorithm
from pvcore.engine.problem import pose
from pvcore.engine.run import Run, Solution
from pvcore.engine.settings import Settings
from pvcore.errors import InputError, check_name
from pvcore.fitting.entry import to_entry
from pvcore.fitting.findings import Findings, diodes_of, element_curves, has_one_diode, is_in_series
from pvcore.fitting.judging import judge, judge_each
from pvcore.proof.bound import LowerBound, check_provable, prove
from pvcore.trust.profile import Profile, profile

if TYPE_CHECKING:
    import plotly.graph_objects as go


@dataclass(frozen=True, eq=False)
class Fit(Findings):
    """The result of a fit: its findings, and the work that can go on from them."""

    @classmethod
    def of(cls, solutions: list[Solution]) -> "Fit":
        """The fit that the ``solutions`` of a run amount to."""
        return judge(solutions, cls)

    @classmethod
    def of_each(cls, solutions: Sequence[Solution]) -> list["Fit"]:
        """A fit for each of the ``solutions``, which are of different curves."""
        return judge_each(solutions, cls)

    def profile(self, name: str) -> Profile:
        """The profile likelihood of one free parameter."""
        check_name("free parameter", name, self.intervals)
        if is_in_series(self):
            raise InputError(f"The {self.model} model has no profile likelihood: use the fit's intervals.")
        model = "single" if has_one_diode(self) else self.model
        settings = replace(self.settings, bounds=self.bounds, objective=self.objective)
        left_out = self.outliers if settings.loss == "robust" else []
        return profile(pose(self.curve, settings, model), diodes_of(self), name, left_out)

    def lower_bound(self, budget: int | None = None) -> LowerBound:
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
        check_provable(self.model, self.objective)
        settings = Settings(self.model, objective=self.objective, bounds=self.bounds)
        return prove(pose(self.curve, settings, self.model), budget)

    def plot(self) -> "go.Figure":
        """A Plotly figure of the points and the fitted curve, above the error at each point."""
        from pvcore.drawing.curves import fitted_with_errors, line_voltages, with_elements
        from pvcore.drawing.theme import label

        plot = fitted_with_errors(self.curve, self.current, self.outliers, label(self.name or "I-V curve"))
        return with_elements(plot, self.curve, element_curves(self, line_voltages(self.curve)))

    def repeat(self) -> "Fit":
        """Run this fit again, on the same points with the same settings."""
        return fit_with(self.curve, self.settings)

    def to_dict(self) -> dict[str, Any]:
        """This fit's entry in the JSON format; an infinite value is ``None``."""
        return to_entry(self)


@dataclass(frozen=True)
class Failure:
    """A file or a curve that could not be fitted, and why."""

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
    """Fit a ``single``, ``double`` or ``triple`` diode ``model`` to a curve, or let ``auto`` choose.

    The model ``shaded`` is for a module with steps, in 1 to 4 ``levels`` of light, which it chooses unless they
    are given. The model ``barrier`` is for an S-shaped curve.

    ``mode`` is ``quick``, ``thorough`` or ``published``. ``objective`` is ``current``, ``residual``, ``log`` or
    ``effective``, which weights each point by its noise; by default ``current`` for a light curve and ``log``
    for a dark one. ``bounds`` maps a parameter's name, or ``i0`` or ``n`` for all diodes, to (low, high); equal
    ends fix it, and the rest get automatic bounds. ``evaluations`` is the budget, ``options`` sets the
    algorithm's constants by name, and ``loss`` is ``squares`` or ``robust``.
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
