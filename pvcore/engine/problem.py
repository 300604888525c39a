"""A curve and the user's settings, with everything that was left open decided; and its solution."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.curves import Curve
from pvcore.diagnostics import Diagnostic, note, warning
from pvcore.diode import Bounds, Circuit, Model, ParameterSpec, expand_bounds, thermal_voltage
from pvcore.diode.catalogue import MODELS
from pvcore.diode.jacobian import coordinate_limits
from pvcore.diode.models.diodes import SingleDiode, limits_of, limits_of_each
from pvcore.diode.scales import knee_voltage
from pvcore.engine.cells import guess_cells
from pvcore.engine.objectives import Objective, noise_floor
from pvcore.engine.settings import Settings
from pvcore.engine.signal import clearly_falls, missing_signal
from pvcore.engine.weights import effective_weights
from pvcore.errors import InputError

ASSUMED_TEMPERATURE = 25.0
_LEAST_POINTS = 3
_NOT_ONLY_N = "and with n fixed or on a bound that moves i0 and the other parameters: give the true value"


@dataclass(frozen=True)
class Problem:
    """One model to fit. The objective's points are sorted by voltage; ``order`` gives their place in the curve."""

    curve: Curve
    model: str
    objective: Objective
    order: NDArray[np.intp]
    temperature: float
    cells: int
    bounds: Bounds

    @property
    def kind(self) -> type[Model]:
        return MODELS[self.model]

    @property
    def specs(self) -> list[ParameterSpec]:
        """Those of the parameters that have ``bounds``, in the same order."""
        return [spec for spec in self.kind.specs if spec.name in self.bounds]

    @cached_property
    def vt(self) -> float:
        return thermal_voltage(self.temperature, self.cells)

    @cached_property
    def free(self) -> NDArray[np.bool_]:
        return np.array([low < high for low, high in self.bounds.values()])

    @cached_property
    def limits(self) -> tuple[Circuit, Circuit]:
        """The bounds of diodes in parallel as two circuits, of the lowest and of the highest values."""
        return limits_of(self.bounds, self.vt)

    @cached_property
    def coordinate_limits(self) -> tuple[Array, Array]:
        return coordinate_limits(self.limits)

    def circuit(self, parameters: Mapping[str, float]) -> Model:
        return self.kind(parameters, self.vt)

    def tidied(self, parameters: Mapping[str, float], in_order: bool = True) -> dict[str, float]:
        """The ``parameters`` exactly inside their bounds, with any interchangeable parts ``in_order``."""
        values = {name: _snapped(float(parameters[name]), *ends) for name, ends in self.bounds.items()}
        return self.kind.in_order(values, self.bounds) if in_order else values

    def assumptions(self, pinned: bool = False) -> list[Diagnostic]:
        """On each condition that is guessed. A guess only scales n, unless n is ``pinned`` by its bounds."""

        def assumed(name: str, text: str, matters: bool) -> Diagnostic:
            effect = f", {_NOT_ONLY_N}" if matters else "" if pinned else ", which only scales n"
            return (warning if matters else note)(
                f"assumed_{name}", f"{text}{effect}.", **{name: getattr(self, name)}
            )

        found = []
        if self.curve.temperature is None:
            found.append(
                assumed("temperature", f"No temperature was given: {self.temperature:g} C is assumed", pinned)
            )
        if self.curve.cells is None:
            text = f"No cell count was given: {self.cells} is estimated from the curve"
            found.append(assumed("cells", text, pinned and self.cells > 1))
        return found


@dataclass(frozen=True)
class Solution:
    """The best parameters found for a problem. ``convergence`` pairs evaluations with the best RMSE until then."""

    problem: Problem
    settings: Settings
    parameters: dict[str, float]
    evaluations: int
    convergence: list[tuple[int, float]]
    stopped: bool

    @cached_property
    def circuit(self) -> Model:
        return self.problem.circuit(self.parameters)


def _snapped(value: float, low: float, high: float) -> float:
    """Changes of coordinates leave a value a few roundings off the bound that it lies on."""
    return low if value <= low * (1 + 1e-13) else high if value >= high * (1 - 1e-13) else value


def pose(curve: Curve, settings: Settings, model: str) -> Problem:
    """The problem of fitting ``model`` to ``curve``, or an InputError that says why there is none."""
    if not isinstance(curve, Curve):
        raise InputError(
            "A fit needs a Curve: use pvcore.read_curve(file) or pvcore.Curve(voltage, current)."
        )
    (posed,) = pose_alike([curve], settings, SingleDiode.name if settings.levels == 1 else model)
    if isinstance(posed, InputError):
        raise posed
    return posed


def pose_alike(curves: Sequence[Curve], settings: Settings, model: str) -> list[Problem | InputError]:
    """``pose`` for curves of one length that are all lit or all dark, with an error in its curve's place.

    A model of several forms is posed in the largest that the settings and the points allow.
    """
    kind, light, given = MODELS[model], curves[0].light, expand_bounds(settings.bounds, model)
    voltage, current = np.array([c.voltage for c in curves]), np.array([c.current for c in curves])
    # Sorted, so that the order of the points cannot change the result.
    order = np.lexsort((current, voltage))
    voltage, current = (values[np.arange(len(curves))[:, None], order] for values in (voltage, current))

    forms = [kind.forms()[settings.levels - 2]] if settings.levels and kind.most_levels else kind.forms()
    fixed = {name for name, (low, high) in ({"iph": (0, light)} | given).items() if low == high}
    free = [len(set(form) - fixed) for form in forms]
    distinct = (1 + np.count_nonzero(np.diff(voltage), axis=1)).tolist()
    if voltage.shape[1] < _LEAST_POINTS:
        return [_too_few_points(count, voltage.shape[1], free[0]) for count in distinct]
    falling, knees = clearly_falls(current).tolist(), knee_voltage(voltage, current, light).tolist()
    conditions = [_conditions(*each) for each in zip(curves, voltage, current, knees, strict=True)]
    vt = np.array([thermal_voltage(*each) for each in conditions])
    automatic = kind.automatic_bounds(voltage, current, light, vt)
    name = settings.objective or ("current" if light else "log")
    weights: Sequence[Array | None] = [None] * len(curves)
    if name == "effective" and light:
        pilot = SingleDiode.automatic_bounds(voltage, current, light, vt)
        weights = list(effective_weights(voltage, current, limits_of_each(pilot, vt[:, None])))

    def problem(row: int) -> Problem | InputError:
        v, i = voltage[row], current[row]
        possible = [form for form, count in zip(forms, free, strict=True) if distinct[row] >= count]
        if not possible or distinct[row] < _LEAST_POINTS:
            return _too_few_points(distinct[row], len(v), free[0])
        if not falling[row] and (fault := missing_signal(v, i)):
            return fault
        if name == "effective" and not light:
            return InputError("The effective objective is for lit curves, and this one is dark: use log.")
        bounds = {each: given.get(each) or automatic[row][each] for each in possible[-1]}
        objective = Objective(
            name, v, i, noise_floor(v, i, light) if name == "log" else 1.0, weights=weights[row]
        )
        return kind.refusal(v, i, light, bounds) or Problem(
            curves[row], model, objective, order[row], *conditions[row], bounds
        )

    return [problem(row) for row in range(len(curves))]


def _conditions(curve: Curve, voltage: Array, current: Array, knee: float) -> tuple[float, int]:
    """The temperature [C] and the cell count, guessed where the curve has none."""
    temperature = ASSUMED_TEMPERATURE if curve.temperature is None else curve.temperature
    return temperature, curve.cells or guess_cells(voltage, current, knee, curve.light, temperature)


def _too_few_points(distinct: int, count: int, free: int) -> InputError:
    points = f"{distinct} point{'s' * (distinct != 1)}" + " at different voltages" * (distinct < count)
    return InputError(
        f"Too few points: the curve has {points}, and the model has {free} free parameters. "
        f"Measure at least {max(free, _LEAST_POINTS)} points, or choose a simpler model or fix some parameters."
    )
