"""What a circuit model is. A new one needs only a name, its specs, their ranges and its current."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from pvcore.arrays import Array
from pvcore.diagnostics import Diagnostic
from pvcore.diode.circuit import Value
from pvcore.diode.figures import LOSS_NAMES
from pvcore.diode.netlist import Netlist
from pvcore.diode.scales import GUESSES, Guesser, Guesses, Scales, rounded
from pvcore.diode.specs import CELL, Bounds, ParameterSpec, Transform
from pvcore.errors import InputError

NUDGE = 1e-7  # the relative step of a finite difference
_PEAK_GRID = np.linspace(-1, 1, 401)


class Observed(NamedTuple):
    """Of a fit: the points' ``voltage`` [V], its ``figures`` and ``intervals``, and whether its levels were fixed."""

    voltage: Array
    figures: Mapping[str, float | None]
    intervals: Bounds
    every_level: bool


class Interpretation(NamedTuple):
    """What a fit tells of the device: a ``finding`` as a clause of the verdict, and the ``shape`` that it shows."""

    finding: str = ""
    diagnostics: Sequence[Diagnostic] = ()
    shape: str | None = None


class Model(ABC):
    """A circuit model. An instance is a circuit, at the thermal voltage ``vt`` [V] of all its cells.

    Its ``parameters`` are numbers, or columns (..., 1) for many circuits at once, and every method broadcasts.
    They begin with those of the single diode, ``CELL``.
    """

    name: ClassVar[str]
    title: ClassVar[str]  # as it stands before the word "model"
    specs: ClassVar[tuple[ParameterSpec, ...]]
    # Automatic bounds in units of Isc and Voc, by name or family. An n is given as n * Vt, and i0 as the voltage
    # at which the diode carries Isc.
    ranges: ClassVar[Mapping[str, tuple[float, float]]] = {
        "iph": (0.8, 2),
        "i0": (0.5, 2),
        "n": (1 / 100, 1 / 3),
        "rs": (0, 0.5),
        "rsh": (0.5, np.inf),
    }
    objectives: ClassVar[tuple[str, ...]] = ("current", "log")
    larger: ClassVar[str | None] = None  # the model to try after a misfit
    misfit_cure: ClassVar[str] = ""  # or other advice for one
    explains: ClassVar[str | None] = None  # the code of the fault in a curve's shape that this model is for
    must_show: ClassVar[bool] = False  # whether only that fault in the fitted curve justifies the model
    # If set, the model has to beat the single diode, and this clause is the finding where it does not.
    absent: ClassVar[str] = ""
    most_levels: ClassVar[int] = 0  # of light; each of the `forms` adds one

    def __init__(self, parameters: Mapping[str, Value], vt: Value) -> None:
        self.parameters, self.vt = parameters, vt

    @abstractmethod
    def current(self, voltage: Array) -> Array:
        """The current [A] at each ``voltage`` [V]."""

    def rough_current(self, voltage: Array, steps: int) -> Array:
        """The current [A] after at most ``steps`` of any iteration that it needs, for a search."""
        return self.current(voltage)

    def residual(self, voltage: Array, current: Array) -> Array:
        """The error [A] of the equation at a measured point, if ``residual`` is among the objectives."""
        raise NotImplementedError

    def slope(self, voltage: Array, current: Array) -> Array:
        """dI/dV [S] at the circuit's own ``current`` [A]."""
        step = NUDGE * self.vt
        return (self.current(voltage + step) - current) / step

    @np.errstate(all="ignore")
    def jacobian(self, voltage: Array, current: Array) -> Array:
        """(k, parameters, points): the derivatives of the ``current`` (k, points) by each spec's coordinate."""
        vt = np.reshape(self.vt, (-1, 1, 1))
        width, height = (np.ptp(values, axis=-1).reshape(-1, 1, 1) for values in (voltage, current))
        specs = [spec for spec in self.specs if spec.name in self.parameters]
        nudged, steps = {}, []
        for spec, moved in zip(specs, np.eye(len(specs) + 1)[1:, :, None], strict=True):
            value = np.reshape(self.parameters[spec.name], (-1, 1, 1))
            size = spec.unit.size(width, height, vt)
            if spec.transform is Transform.LOG:
                step = np.full_like(value, NUDGE)
                nudged[spec.name] = value * (1 + moved * step)
            elif spec.transform is Transform.RECIPROCAL:
                step = -NUDGE / np.minimum(value, size)
                nudged[spec.name] = 1 / (1 / value - moved * step)
            else:
                step = NUDGE * np.maximum(value, size)
                nudged[spec.name] = value + moved * step
            steps.append(step)
        changes = type(self)(nudged, vt).current_changes(voltage[:, None], current[:, None])
        return np.nan_to_num(changes) / np.concatenate(steps, axis=1)

    def current_changes(self, voltage: Array, current: Array) -> Array:
        """How the ``current`` [A] of the first row of circuits changes in each of the other, nearly equal, rows."""
        currents = self.current(voltage)
        return currents[..., 1:, :] - currents[..., :1, :]

    def open_circuit(self) -> Array:
        """Voc [V] of (k, 1) circuits, by bisection of its logarithm."""
        voc = np.ones_like(self.current(np.zeros(1))) * self.vt
        for step in 8 / 2 ** np.arange(45):
            voc = voc * np.exp(np.where(self.current(voc) > 0, step, -step))
        return voc

    @np.errstate(all="ignore")
    def figures(self) -> tuple[Array, Array]:
        """The ``FIGURE_NAMES`` (k, 6) at the highest peak and the ``LOSS_NAMES`` (k, 5); NaN where there are none."""
        isc, voc = self.current(np.zeros((1, 1))), self.open_circuit()
        vmp = half = voc / 2
        for _ in range(3):
            voltage = vmp + half * _PEAK_GRID
            current = self.current(voltage)
            best = (voltage * current).argmax(axis=1, keepdims=True)
            vmp, imp = (np.take_along_axis(values, best, axis=1) for values in (voltage, current))
            half = half * (_PEAK_GRID[1] - _PEAK_GRID[0])
        figures = np.hstack([isc, voc, vmp * imp, vmp, imp, vmp * imp / (isc * voc)])
        return np.where((isc > 0) & (voc > 0), figures, np.nan), np.full((len(voc), len(LOSS_NAMES)), np.nan)

    def element_curves(self, voltage: Array) -> dict[str, tuple[Array, Array]]:
        """The voltage [V] and current [A] of any elements in series, by label, as the whole sweeps ``voltage``."""
        return {}

    def interpret(self, seen: Observed) -> Interpretation:
        """What one fitted circuit tells of the device."""
        return Interpretation()

    def netlist(self, spice: Netlist) -> list[str]:
        """The SPICE elements between the pins ``plus`` and ``minus``, if the model has any."""
        return []

    @classmethod
    def forms(cls) -> list[tuple[str, ...]]:
        """The names of the parameters in each size of the model, from the simplest to the largest."""
        return [tuple(spec.name for spec in cls.specs)]

    @classmethod
    def automatic_bounds(cls, voltage: Array, current: Array, light: bool, vt: Array) -> list[Bounds]:
        """Wide bounds for each row of points (k, n), in order of voltage, at its thermal voltage ``vt`` (k,) [V]."""
        rows = zip(voltage, current, vt.tolist(), strict=True)
        return [cls._bounds_for(Scales.of(v, i, light), each) for v, i, each in rows]

    @classmethod
    def _bounds_for(cls, scales: Scales, vt: float) -> Bounds:
        ends = {
            spec.name: np.multiply(
                cls.ranges[spec.family or spec.name], spec.unit.size(scales.voc, scales.isc, vt)
            )
            for spec in cls.specs
        }
        ends["iph"] *= np.array([scales.clear, 1]) * scales.photocurrent / scales.isc
        ends["i01"] = scales.isc * np.exp(-np.divide(scales.knee(*cls.ranges["i0"])[::-1], ends["n1"] * vt))
        return {name: (rounded(low), rounded(high)) for name, (low, high) in ends.items()}

    @classmethod
    def refusal(cls, voltage: Array, current: Array, light: bool, bounds: Bounds) -> InputError | None:
        """Why the model cannot be fitted to these points within these ``bounds``, if it cannot."""
        return None

    @classmethod
    def constrained(cls, parameters: dict[str, Array], bounds: Bounds) -> dict[str, Array]:
        """``parameters`` from within the ``bounds``, made to meet any condition that ties them together."""
        return parameters

    @classmethod
    def in_order(cls, parameters: dict[str, float], bounds: Bounds) -> dict[str, float]:
        """``parameters`` with any interchangeable parts numbered in one fixed order."""
        return parameters

    @classmethod
    def guesses(cls, guesser: Guesser, fitted: Mapping[str, float]) -> list[Guesses]:
        """First guesses of several kinds. Some may build on the parameters ``fitted`` so far, if there are any."""
        own = {
            spec.name: guesser.rng.uniform(*guesser.bounds[spec.name], GUESSES)
            for spec in cls.specs[len(CELL) :]
        }
        return [guesser.usual_cell(guesser.scales.voc * guesser.spread(0.95, 1.1)) | own]

    @classmethod
    def neighbours(cls, fitted: Mapping[str, float]) -> list[Guesses]:
        """Single guesses in the valleys next to that of the ``fitted`` parameters."""
        return []

    @classmethod
    def levels(cls, parameters: Mapping[str, float], vt: float, every_level: bool) -> list[dict[str, float]]:
        """The ``light`` and the ``share`` of the device at each level of light, brightest first."""
        return []
