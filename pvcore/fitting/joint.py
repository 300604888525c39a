"""``fit_jointly`` and its result: one circuit for several curves of a device."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from pvcore.curves import Curve
from pvcore.de import Algorithm
from pvcore.diagnostics import Diagnosed, Diagnostic, by_weight, clause, note, suspect, verdict
from pvcore.diode import Bounds
from pvcore.engine.problem import Solution
from pvcore.engine.settings import Settings
from pvcore.fitting.fields import plain
from pvcore.fitting.judging import judge_each
from pvcore.fitting.result import Fit
from pvcore.trust.joint import joint_uncertainty
from pvcore.wording import listed

if TYPE_CHECKING:
    import plotly.graph_objects as go

    from pvcore.engine.joint_run import JointRun

# The error of silicon cells grows by up to 1.3 times, and that of thin films that break superposition by far more.
MOST_GROWTH = 1.7


@dataclass(frozen=True, eq=False)
class JointFit(Diagnosed):
    """The result of `fit_jointly`. Iterating over it gives its ``fits``.

    Attributes
    ----------
    verdict : str
        One sentence on whether one circuit describes all the curves, and the most important thing to do.
    fits : list of Fit
        One for each curve, with the shared parameters and its own, and the intervals of the joint fit.
    separate : list of str
        The parameters that each curve has for itself.
    growth : list of float
        Each curve's RMSE, over that of its fit alone.
    diagnostics : list of Diagnostic
        All that there is to say, the weightiest first. ``warnings`` and ``notes`` are their messages.
    """

    verdict: str
    fits: list[Fit] = field(repr=False)
    separate: list[str]
    growth: list[float]
    diagnostics: list[Diagnostic] = field(repr=False)

    @classmethod
    def of(cls, run: "JointRun", solutions: Sequence[Solution] | None = None) -> "JointFit":
        """The fit that a ``run`` amounts to, now or when it gave these ``solutions``."""
        solutions = solutions or run.solutions()
        growth = [run.rmse(each) / least for each, least in zip(solutions, run.least, strict=True)]
        names = _names([each.problem.curve for each in solutions])
        own = [] if solutions[0].stopped else [_on_growth(growth, names, run)]
        uncertainties = joint_uncertainty(solutions, run.space.places, run.space.weights)
        fits = [
            replace(Fit(**judge_each([solution], uncertainty, own)[0]), settings=run.settings)
            for solution, uncertainty in zip(solutions, uncertainties, strict=True)
        ]
        diagnostics = by_weight(_of_all(fits, names))
        return cls(_verdict(diagnostics, growth), fits, run.separate, growth, diagnostics)

    def __iter__(self) -> Iterator[Fit]:
        return iter(self.fits)

    @property
    def consistent(self) -> bool:
        """Whether one circuit describes the curves about as well as one each. If not, do not use the parameters."""
        return max(self.growth) <= MOST_GROWTH

    @property
    def parameters(self) -> dict[str, float]:
        """Those that the curves share, in A and ohm (or A/cm2 and ohm cm2), with ``n`` per cell."""
        return {name: value for name, value in self.fits[0].parameters.items() if name not in self.separate}

    @property
    def intervals(self) -> Bounds:
        """The 95 % interval of each shared parameter that is free."""
        return {name: ends for name, ends in self.fits[0].intervals.items() if name not in self.separate}

    def plot(self) -> "go.Figure":
        """A Plotly figure of the lit curves with their fits, beside the dark ones on a logarithmic axis."""
        from pvcore.drawing.curves import lit_and_dark

        curves = [fit.curve for fit in self.fits]
        return lit_and_dark(curves, [fit.current for fit in self.fits], _names(curves))

    def to_dict(self) -> dict[str, Any]:
        """What the JSON format holds under ``joint``, beside the fits."""
        keys = ("verdict", "consistent", "growth", "separate", "parameters", "intervals")
        diagnostics = [each.to_dict() for each in self.diagnostics]
        return dict(plain({key: getattr(self, key) for key in keys} | {"diagnostics": diagnostics}))


def fit_jointly(
    curves: Iterable[Curve],
    model: str = "single",
    *,
    separate: Iterable[str] = (),
    algorithm: Algorithm = "mlshade",
    mode: str = "quick",
    objective: str | None = None,
    bounds: Mapping[str, Any] | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    population: int | None = None,
    options: Mapping[str, Any] | None = None,
    loss: str = "squares",
) -> JointFit:
    """Fit one circuit to several curves of one device at one temperature, such as a lit and a dark one.

    Parameters
    ----------
    curves : iterable of Curve
        Two or more. The result has the first one's unit of current.
    model : str
        ``single``, ``double`` or ``triple``.
    separate : iterable of str
        The parameters that each curve has for itself, as it has ``iph``. In the dark, ``rs`` often differs.
    algorithm, mode, objective, bounds, evaluations, seed, population, options, loss
        As for `fit`, but with no published mode. A bound on ``iph`` is for the lit curves.

    Returns
    -------
    JointFit

    Raises
    ------
    InputError
        If the curves differ by over 2 K, or in their area or cell count, or if one of them cannot be fitted.

    Examples
    --------
    >>> import pvcore
    >>> curves = pvcore.read_curves(pvcore.sample_path("synthetic_light_and_dark"))
    >>> joint = pvcore.fit_jointly(curves, "double", bounds={"n1": 1})
    >>> joint.consistent, round(joint.parameters["n2"], 1)
    (True, 2.0)
    """
    settings = Settings(
        model, algorithm, mode, objective, bounds or {}, evaluations, seed, population, options or {}, loss
    )
    return fit_jointly_with(curves, settings, separate)


def fit_jointly_with(curves: Iterable[Curve], settings: Settings, separate: Iterable[str]) -> JointFit:
    from pvcore.engine.joint_run import JointRun  # only here, so that the command starts faster

    run = JointRun(curves, settings, separate)
    for _ in run:
        pass
    return JointFit.of(run)


def _names(curves: Sequence[Curve]) -> list[str]:
    """A name for each curve that tells it from the others."""
    names = [curve.name or curve.source for curve in curves]
    return (
        names
        if all(names) and len(set(names)) == len(names)
        else [f"curve {k}" for k in range(1, len(names) + 1)]
    )


def _of_all(fits: Sequence[Fit], names: Sequence[str]) -> Iterator[Diagnostic]:
    """What all curves have in common, as of a shared parameter, comes once. The rest names its curve."""
    common = [each for each in fits[0].diagnostics if all(each in fit.diagnostics for fit in fits)]
    yield from common
    for fit, name in zip(fits, names, strict=True):
        own = (each for each in fit.diagnostics if each not in common)
        yield from (replace(each, message=f"For {name}, {clause(each.message)}.") for each in own)


def _on_growth(growth: Sequence[float], names: Sequence[str], run: "JointRun") -> Diagnostic:
    worst, separate, larger = int(np.argmax(growth)), run.separate, run.problems[0].kind.larger
    if growth[worst] <= MOST_GROWTH:
        message = (
            f"The {len(names)} curves were fitted jointly, and share all parameters but {listed(separate)}."
        )
        return note("joint_fit", message, growth=growth[worst])
    cures = ["more evaluations"] * bool(run.settings.evaluations)
    cures += ["looser bounds"] * bool(run.settings.bounds)
    cures += ["a separate rs"] * ("rs" not in separate) + ["two diodes"] * (larger == "double")
    tries = f"try {' or '.join(cures)}, or else " * bool(cures)
    message = (
        f"One circuit does not describe these curves: the error of {names[worst]} is {growth[worst]:.1f} times that "
        "of its fit alone, so do not use the shared parameters. Light changes many thin-film cells: "
        f"{tries}fit each curve alone."
    )
    return suspect("inconsistent", message, growth=growth[worst])


def _verdict(diagnostics: Sequence[Diagnostic], growth: Sequence[float]) -> str:
    finding = f"one circuit describes {'both' if len(growth) == 2 else f'all {len(growth)}'} curves"
    doubtful = f"Fair joint fit: {finding} about as well as one each, but"
    if stopped := [each for each in diagnostics if each.code == "stopped"]:
        diagnostics, doubtful = stopped, "Unfinished joint fit, since"
    elif diagnostics[0].severity == "suspect":
        doubtful = "Suspect joint fit, since"
    good = f"Good joint fit: {finding}, with errors at most {max(*growth, 1):.2f} times those of their fits alone"
    return verdict(diagnostics, good, doubtful)
