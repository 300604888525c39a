"""A cell behind a contact barrier: two opposed diodes in parallel, after García-Sánchez and others."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from pvcore.arrays import Array
from pvcore.diagnostics import note
from pvcore.diode.chain import NEWTON_STEPS, Cell, Chain, Drop, invert, rising_root
from pvcore.diode.circuit import Value
from pvcore.diode.hull import LEAST_DENT, depth_below_hull
from pvcore.diode.model import Interpretation, Model, Observed
from pvcore.diode.netlist import Netlist
from pvcore.diode.scales import Guesser, Guesses
from pvcore.diode.specs import CELL, I0, Domain, N, ParameterSpec

_ACROSS_THE_CELL = np.concatenate([[-1, -0.3], np.linspace(0, 1, 30)])  # in the largest voltage
_ACROSS_THE_BARRIER = 0.6 * np.sinh(np.linspace(-2, 2, 24))


def _opposed(way: str, role: str, effect: str) -> tuple[ParameterSpec, ParameterSpec]:
    """The parameters of the diode that conducts one ``way``."""
    i0 = replace(I0, name=f"i0_{way}", subscript=f"0,{way}", meaning=f"barrier's leak {way}wards")
    n = replace(N, name=f"n_{way}", subscript=way, meaning=f"barrier's ideality {way}wards")
    return replace(i0, help=f"Of the diode that {role}.", domain=Domain.POSITIVE), replace(n, help=effect)


class Barrier(Chain):
    """The barrier takes the voltage w at which I = i0_out expm1(w / a_out) - i0_in expm1(-w / a_in)."""

    name = title = "barrier"
    specs = (
        *CELL,
        *_opposed("out", "lets the photocurrent out", "A larger one takes more voltage from the cell."),
        *_opposed("in", "conducts beyond Voc", "A larger one delays the rise of the current beyond Voc."),
    )
    explains, absent = "s_shape", "no barrier shows"
    ranges: ClassVar = {
        **Model.ranges,
        "i0_out": (1e-6, 3),
        "n_out": (0.01, 0.5),
        "i0_in": (1e-8, 3),
        "n_in": (0.01, 1),
    }

    def __init__(self, parameters: Mapping[str, Value], vt: Value) -> None:
        super().__init__(parameters, vt)
        self.i0_out, self.a_out = parameters["i0_out"], parameters["n_out"] * vt
        self.i0_in, self.a_in = parameters["i0_in"], parameters["n_in"] * vt

    def elements(self, current: Array) -> list[Drop]:
        def excess(w: Array) -> tuple[Array, Array]:
            through, slope = self._through(w)
            return through - current, slope

        # Neither diode carries more than all, and one carries at least half.
        ends = self._alone(current / 2), self._alone(current)
        floor = 1e-2 * np.minimum(self.a_out, self.a_in)
        w = rising_root(excess, ends[1], np.minimum(*ends), np.maximum(*ends), NEWTON_STEPS, floor)
        return [self.cell.drop(current), Drop(-w, -1 / excess(w)[1])]

    def labels(self) -> list[str]:
        return ["Cell", "Barrier"]

    def nodes(self, voltage: Array) -> list[Array]:
        top = np.maximum(np.abs(voltage).max(axis=-1, keepdims=True, initial=0), self.cell.voc + self.cell.a)
        return [self._alone(self.cell.current_at(top * _ACROSS_THE_CELL)), top * _ACROSS_THE_BARRIER]

    @np.errstate(all="ignore")
    def rough_current(self, voltage: Array, steps: int) -> Array:
        """The current is found by way of w, which gives both the current and the voltage without iteration."""

        def drop(w: Array) -> Drop:
            through, slope = self._through(w)
            cell = self.cell.drop(through)
            return Drop(cell.voltage - w, cell.slope * slope - 1)

        return self._through(invert(drop, self.nodes(voltage), voltage, steps, 1e-4 * self.a_out))[0]

    def _through(self, w: Array) -> tuple[Array, Array]:
        """The current [A] through the barrier at its voltage ``w`` [V], and its slope [S]."""
        out = self.i0_out * np.expm1(np.minimum(w / self.a_out, 300))
        back = self.i0_in * np.expm1(np.minimum(-w / self.a_in, 300))
        return out - back, (out + self.i0_out) / self.a_out + (back + self.i0_in) / self.a_in

    def _alone(self, current: Array) -> Array:
        """The w [V] nearest 0 at which one of the diodes would carry ``current`` [A] by itself."""
        out, back = self.a_out * np.log1p(current / self.i0_out), -self.a_in * np.log1p(-current / self.i0_in)
        return np.copysign(np.fmin(np.abs(out), np.abs(back)), current)

    @classmethod
    def guesses(cls, guesser: Guesser, fitted: Mapping[str, float]) -> list[Guesses]:
        """Cells of about the curve's Voc, a higher one, and any; each barrier takes the voltage that is left."""
        voc, clear = guesser.scales.voc, guesser.scales.clear
        knees = [(0.95, 1.05), (1.05, 1.6), (0.6, 1)] if clear else [(0.01, 0.1), (0.1, 0.7), (0.7, 2)]
        return [_guess(guesser, voc * guesser.spread(*ends)) for ends in 2 * knees]

    def interpret(self, seen: Observed) -> Interpretation:
        limits = note(
            "model_limits",
            "The curve does not tell the power without the barrier: a contact in series and a blocked "
            "photocurrent fit equally well. The cell's own parameters depend on which it is.",
        )
        current = self.current(seen.voltage)
        if depth_below_hull(seen.voltage, current) > LEAST_DENT * max(current.max(), -0.1 * current.min()):
            return Interpretation(
                "a barrier in series with the cell explains the S-shape", [limits], self.explains
            )
        return Interpretation("a barrier betters the single diode, though no S-shape proves one", [limits])

    def netlist(self, spice: Netlist) -> list[str]:
        outwards = spice.diode("i0_out", "n_out", "_out", "cell", "plus")
        return [*spice.cell("cell"), *outwards, *spice.diode("i0_in", "n_in", "_in", "plus", "cell")]


def _guess(guesser: Guesser, knee: Array) -> Guesses:
    guess, falling = guesser.usual_cell(knee), np.minimum.accumulate(guesser.current)
    cell = Cell.of(guess, guesser.vt)
    for i0, n, end in (("i0_out", "n_out", falling[0]), ("i0_in", "n_in", falling[-1])):
        current = end * guesser.spread(0.3, 0.9)
        left = cell.drop(current).voltage - np.interp(-current, -falling, guesser.voltage)
        a = guesser.scales.voc * guesser.spread(0.02, 0.4)
        guess |= {i0: np.abs(current) / np.expm1(np.maximum(np.abs(left) / a, 0.5)), n: a / guesser.vt}
    return guess
