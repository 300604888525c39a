"""Groups of cells in series, each in its own light, the shaded ones under bypass diodes."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import chain, pairwise
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from pvcore.arrays import Array
from pvcore.diagnostics import note, warning
from pvcore.diode.chain import Cell, Chain, Drop
from pvcore.diode.circuit import Value
from pvcore.diode.figures import HIGHEST_VOC_OF_ONE_CELL, curve_figures
from pvcore.diode.hull import LEAST_DENT, depth_below_hull
from pvcore.diode.model import Interpretation, Observed
from pvcore.diode.models.diodes import to_circuit
from pvcore.diode.netlist import Netlist
from pvcore.diode.scales import GUESSES, Guesser, Guesses
from pvcore.diode.specs import CELL, PLAIN, Bounds, Domain, ParameterSpec, Transform
from pvcore.errors import InputError
from pvcore.wording import listed

MOST_SHADED = 0.98  # of the module: some of it is always in the brightest light
# A bypass diode holds its cells at this share of their Voc below 0 V (0.5 V on 20 cells), and sets in softly.
BYPASS, BYPASS_SOFTNESS = 0.04, 0.01

# From Voc, in units of a.
_ALONG_THE_KNEE = np.array([-13, -9, -7, -5.5, -4.3, -3.3, -2.5, -1.8, -1.2, -0.75, -0.35, 0])
_PAST_VOC = np.array([0.4, 0.8, 1.3, 2, 3, 5])
_IN_REVERSE = np.array([0, -0.1, -0.4, -1.2, -4, -12, -40, -400])  # in Voc

_GRID = 120
_CHORDS = (2, 5, 10, 20)  # half-widths, in steps of the grid
_CORNERS = 8
_ANYWHERE = 0.2  # chance that a step is tried where no corner shows
_ON_THE_KNEE = 0.98

_UNDETERMINED = 0.2  # the width of a level's interval, as a share of the full light
_PARTS = {2: "half", 3: "third", 4: "quarter", 5: "fifth", 6: "sixth"}
_COUNTS = ("a", "two", "three", "four", "five")
_NEAR_FRACTION = 0.025

# fmt: off
_GROUP = (
    ParameterSpec("light", "L", "", "light in the shade",
                  "Of a shaded group, from 0 to 1. It sets the height of its step.", PLAIN, Domain.FRACTION),
    ParameterSpec("share", "s", "", "share of the module",
                  "The part of the module in a shaded group. It sets the width of its step.", PLAIN, Domain.FRACTION),
    ParameterSpec("masked", "f", "", "step's tilt", "Shapes a step. It is no count of the shaded cells.",
                  PLAIN, Domain.FRACTION, Transform.LOG, reported=False),
)
_BREAKDOWN = ParameterSpec("breakdown", "b", "", "steps' bend",
                           "Shapes the steps. It is no measure of the cells' breakdown.",
                           PLAIN, Domain.POSITIVE, Transform.LOG, reported=False)
# fmt: on
_GROUPS = [tuple(spec.numbered(number) for spec in _GROUP) for number in (1, 2, 3)]
_NAMES = [[spec.name for spec in group] for group in _GROUPS]


class Group(NamedTuple):
    """``share`` of the module's cells, of which the part ``masked`` gets only ``light``, all from 0 to 1."""

    light: Value
    share: Value
    masked: Value


class Shaded(Chain):
    """The ``cell`` is the whole module without shade. A cell breaks down at ``breakdown`` times its Voc."""

    name = title = "shaded"
    specs = (*CELL, *chain(*_GROUPS), _BREAKDOWN)
    explains, absent = "step", "the module shows one level of light"
    must_show = True  # groups in other light can also round a knee
    most_levels = len(_GROUPS) + 1
    misfit_cure = "look for uneven shade, which few levels cannot follow"
    ranges: ClassVar = {
        "iph": (0.9, 1.3),
        "i0": (0.9, 1.3),
        "n": (1 / 80, 1 / 5),
        "rs": (0, 0.4),
        "rsh": (1, np.inf),
        "light": (0.005, 1),
        "share": (0.005, 0.97),
        "masked": (0.01, 1),
        "breakdown": (3, 100),
    }

    def __init__(self, parameters: Mapping[str, Value], vt: Value) -> None:
        super().__init__(parameters, vt)
        self.groups = groups_of(parameters)
        self.voc = self.cell.voc
        self.breakdown = parameters["breakdown"] * self.voc

    def elements(self, current: Array) -> list[Drop]:
        lit = self.cell.drop(current)
        share = 1 - sum(group.share for group in self.groups)
        shaded = (self._bypassed(group, current, lit) for group in self.groups)
        return [Drop(share * lit.voltage, share * lit.slope), *shaded]

    def _bypassed(self, group: Group, current: Array, lit: Drop) -> Drop:
        dim = self.cell._replace(iph=group.light * self.cell.iph).drop(current)
        kept = 1 / np.sqrt(1 + (np.minimum(dim.voltage, 0) / self.breakdown) ** 2)
        voltage = group.masked * kept * dim.voltage + (1 - group.masked) * lit.voltage
        slope = group.masked * kept**3 * dim.slope + (1 - group.masked) * lit.slope
        above = (voltage / self.voc + BYPASS) / BYPASS_SOFTNESS
        held = self.voc * (BYPASS_SOFTNESS * np.logaddexp(0, above) - BYPASS)
        return Drop(group.share * held, group.share * expit(above) * slope)

    def labels(self) -> list[str]:
        return [
            "Full light",
            *(f"Group {k}: {100 * group.light:.0f} % light" for k, group in enumerate(self.groups, 1)),
        ]

    def nodes(self, voltage: Array) -> list[Array]:
        lights = [1.0, *(group.light for group in self.groups)]
        cells = [self.cell._replace(iph=light * self.cell.iph) for light in lights]
        return [
            self.cell.current_at(self.voc + self.cell.a * _PAST_VOC),
            *(cell.current_at(cell.voc + cell.a * _ALONG_THE_KNEE) for cell in cells),
            *(cell.current_at(self.voc * _IN_REVERSE) for cell in cells),
        ]

    @classmethod
    def forms(cls) -> list[tuple[str, ...]]:
        cell = [spec.name for spec in CELL]
        return [(*cell, *chain(*_NAMES[:groups]), _BREAKDOWN.name) for groups in range(1, cls.most_levels)]

    @classmethod
    def refusal(cls, voltage: Array, current: Array, light: bool, bounds: Bounds) -> InputError | None:
        if not (light and (current[voltage > 0] > 0).any()):
            return InputError(
                "This curve gives no power, so there is no shade to find: choose another model."
            )
        if sum(_least_shares(bounds).values()) >= MOST_SHADED:
            return InputError(
                f"The shares' low bounds leave no cell in full light: keep their sum below {MOST_SHADED}."
            )
        return None

    @classmethod
    def constrained(cls, parameters: dict[str, Array], bounds: Bounds) -> dict[str, Array]:
        """Shares that leave no cell in full light shrink towards their low bounds."""
        least = _least_shares(bounds)
        room = MOST_SHADED - sum(least.values())
        taken = np.maximum(sum(parameters[name] - low for name, low in least.items()), room)
        return parameters | {
            name: low + (parameters[name] - low) * room / taken for name, low in least.items()
        }

    @classmethod
    def in_order(cls, parameters: dict[str, float], bounds: Bounds) -> dict[str, float]:
        """The groups are numbered in order of falling light, if their bounds allow it."""
        ordered = _brightest_first(parameters)
        return (
            ordered
            if all(low <= ordered[name] <= high for name, (low, high) in bounds.items())
            else parameters
        )

    @classmethod
    def guesses(cls, guesser: Guesser, fitted: Mapping[str, float]) -> list[Guesses]:
        groups = sum(light in guesser.bounds for light, _, _ in _NAMES)
        kinds = [_steps(guesser, groups, guesser.current) for _ in range(2)]
        if not (old := groups_of(_brightest_first(fitted))):
            return kinds
        # A step that the fit lacks shows as a corner in its errors.
        missed = guesser.current - cls(fitted, guesser.vt).current(guesser.voltage)
        for number, shape in enumerate((missed, missed, guesser.current, missed)):
            kept = [group for k, group in enumerate(old) if len(old) < groups or k != number % groups]
            kinds.append(_with_one_more_group(fitted, kept, _steps(guesser, 1, shape)))
        return kinds

    @classmethod
    def neighbours(cls, fitted: Mapping[str, float]) -> list[Guesses]:
        """A soft or a hard breakdown, and the first corner on either side of a point."""
        breakdown, share = 100.0 if fitted["breakdown"] < 20 else 5.0, fitted["share1"]
        changes = ("breakdown", breakdown), ("share1", share - 0.004), ("share1", share + 0.004)
        return [{**fitted, name: value} for name, value in changes]

    @classmethod
    @np.errstate(all="ignore")
    def levels(cls, parameters: Mapping[str, float], vt: float, every_level: bool) -> list[dict[str, float]]:
        """A group without a step of its own only rounds the knee of the level before it, and is part of that."""
        ordered = _brightest_first(parameters)
        groups = groups_of(ordered)
        lit = (1 - sum(float(group.share) for group in groups), 1.0)
        levels, depths = [[lit]], cls(ordered, vt)._step_depths() if groups else []
        for group, depth in zip(groups, depths, strict=True):
            if every_level or depth >= min(LEAST_DENT, max(depths)):
                levels.append([])
            levels[-1].append((float(group.share), float(group.light)))
        return [
            {"light": 1.0 if lit in level else max(level)[1], "share": sum(share for share, _ in level)}
            for level in levels
        ]

    def _step_depths(self) -> list[float]:
        """How deep each group's corner is, as a share of the photocurrent."""
        iph = float(self.cell.iph)
        # A group's plateau ends near its own photocurrent, so its corner lies between that and the last group's.
        ends = self.drop(np.array([group.light for group in self.groups]) * iph * _ON_THE_KNEE).voltage
        stretches = (np.linspace(start, end, 100) for start, end in pairwise([0, *np.maximum(ends, 0)]))
        return [depth_below_hull(voltage, self.current(voltage)) / iph for voltage in stretches]

    def interpret(self, seen: Observed) -> Interpretation:
        parameters, vt = {name: float(value) for name, value in self.parameters.items()}, float(self.vt)
        _, *shaded = self.levels(parameters, vt, seen.every_level)
        (share, light), *others = (
            (_in_words(each["share"]), f"{100 * each['light']:.0f} %") for each in shaded
        )
        finding = listed(
            [f"about {share} of the module gets {light} of the light", *(f"{s} gets {x}" for s, x in others)]
        )
        if (pmp := seen.figures["pmp"]) and (clear := curve_figures(to_circuit(parameters, vt))["pmp"]):
            finding += f", which costs about {max(100 * (1 - pmp / clear), 1):.0f} % of its power"
        limits = (
            "The power without the shade is an estimate, and too low where cells break down before their bypass "
            "diode conducts. A share is that of the substrings with shade on them: the curve does not tell how many "
            "of their cells are shaded, and masked and breakdown only shape the steps."
        )
        said = [note("model_limits", limits)]
        lights = [name for name, _, _ in _NAMES if parameters.get(name) in [each["light"] for each in shaded]]
        if loose := [name for name in lights if np.ptp(seen.intervals.get(name, 0)) > _UNDETERMINED]:
            finding = "the module is partly shaded"
            message = "The levels of light are not determined: measure more points on each step, from 0 V on."
            said.append(warning("undetermined", message, **{name: parameters[name] for name in loose}))
        if (seen.figures["voc"] or 0) < HIGHEST_VOC_OF_ONE_CELL:
            message = "This is the voltage of one cell, which has no bypass diodes: try the barrier model."
            said.append(warning("one_cell", message, remedy={"model": "barrier", "levels": None}))
        return Interpretation(finding, said, self.explains)

    def netlist(self, spice: Netlist) -> list[str]:
        """A copy of the module in each light carries the current, and a source adds up the groups' voltages."""
        lines, voc, lit = ["Vsense sum plus DC 0"], float(self.voc), "V(level0,minus)"
        for k, light in enumerate([1.0, *(group.light for group in self.groups)]):
            lines += [*spice.cell(f"level{k}", f"_{k}", float(light)), f"Fload{k} level{k} minus Vsense 1"]
        terms = [f"{1 - sum(group.share for group in self.groups)!r}*{lit}"]
        for k, (_, share, masked) in enumerate(self.groups, 1):
            dim, above = f"V(level{k},minus)", f"V(above{k},minus)"
            cells = (
                f"{masked!r}*{dim}/sqrt(1+(min({dim},0)/{float(self.breakdown)!r})**2)+{1 - masked!r}*{lit}"
            )
            lines.append(f"Babove{k} above{k} minus V=(({cells})/{voc!r}+{BYPASS})/{BYPASS_SOFTNESS}")
            terms.append(
                f"{share * voc!r}*({BYPASS_SOFTNESS}*(max({above},0)+ln(1+exp(-abs({above}))))-{BYPASS})"
            )
        return [*lines, f"Bsum sum minus V={'+'.join(terms)}"]


def groups_of(parameters: Mapping[str, Value]) -> list[Group]:
    return [Group(*(parameters[name] for name in names)) for names in _NAMES if names[0] in parameters]


def _named(groups: list[Group]) -> Guesses:
    return dict(zip(chain(*_NAMES), chain(*groups), strict=False))


def _brightest_first(parameters: Mapping[str, float]) -> dict[str, float]:
    ordered = _named(sorted(groups_of(parameters), key=lambda group: -group.light))
    return {name: float(ordered.get(name, value)) for name, value in parameters.items()}


def _least_shares(bounds: Bounds) -> dict[str, float]:
    return {share: bounds[share][0] for _, share, _ in _NAMES if share in bounds}


def _in_words(share: float) -> str:
    """A simple fraction, as a module's substrings make it, or else a percentage."""
    nearest = Fraction(share).limit_denominator(max(_PARTS))
    if nearest.denominator == 1 or abs(nearest - share) > _NEAR_FRACTION:
        return f"{100 * share:.0f} %"
    count, part = nearest.numerator, _PARTS[nearest.denominator]
    return part if part == "half" else f"{_COUNTS[count - 1]} {part}{'s' * (count > 1)}"


def _steps(guesser: Guesser, groups: int, shape: Array) -> Guesses:
    """Guesses with a step at each of ``groups`` corners of a ``shape``, which has a value for each point."""
    voc, rng, spread = guesser.scales.voc, guesser.rng, guesser.spread
    guess = guesser.usual_cell(voc * spread(1, 1.03))
    cell, grid = Cell.of(guess, guesser.vt), np.linspace(max(guesser.voltage[0], 0), voc, _GRID)
    smooth = np.interp(grid, guesser.voltage, guesser.current)
    places, chances = _corners(np.interp(grid, guesser.voltage, shape))
    # Gumbel's trick draws without replacement for all guesses at once.
    drawn = places[np.argsort(-np.log(chances) - rng.gumbel(size=(GUESSES, len(places))))[:, :groups]]
    anywhere = rng.random(drawn.shape) < _ANYWHERE
    drawn = np.sort(np.where(anywhere, rng.integers(_GRID, size=drawn.shape), drawn)).T
    # At a corner the brighter groups give all the voltage, and the rest are bypassed.
    at_corner = np.minimum(smooth[drawn], 0.995 * cell.iph)
    brighter = (grid[drawn] + BYPASS * voc) / (cell.drop(at_corner).voltage + BYPASS * voc)
    shares = np.diff(np.clip(brighter, 0, 1), axis=0, append=1)
    found = [
        Group(current / cell.iph * spread(0.93, 1.01), share, spread(0.015, 1.5))
        for current, share in zip(at_corner, shares, strict=True)
    ]
    return guess | _named(found) | {"breakdown": spread(5, 100)}


def _corners(current: Array) -> tuple[NDArray[np.intp], Array]:
    """The places on an even grid that lie deepest below a chord around them, and a chance for each."""
    padded, reach = np.pad(current, _CHORDS[-1], mode="reflect", reflect_type="odd"), _CHORDS[-1]
    here = reach + np.arange(len(current))
    depth = sum(
        np.maximum((padded[here - k] + padded[here + k]) / 2 - current, 0) / np.sqrt(k) for k in _CHORDS
    )
    peak = depth >= np.lib.stride_tricks.sliding_window_view(np.pad(depth, 3), 7).max(axis=1)
    places = np.argsort(-depth * peak, kind="stable")[:_CORNERS]
    return places, (depth * peak)[places] + 1e-300


def _with_one_more_group(fitted: Mapping[str, float], kept: list[Group], fresh: Guesses) -> Guesses:
    """The ``fitted`` parameters, with the one group of each ``fresh`` guess let in between the ``kept`` ones."""
    # A group reaches from the share of all brighter cells to that of the next group.
    edges = [1 - sum(g.share for g in groups_of(fitted) if g.light <= group.light) for group in kept]
    rows = np.empty((3, len(kept) + 1, GUESSES))
    rows[:, :-1] = np.array([edges, [g.light for g in kept], [g.masked for g in kept]])[..., None]
    rows[:, -1] = 1 - fresh["share1"], fresh["light1"], fresh["masked1"]
    edge, light, masked = np.take_along_axis(rows, np.argsort(-rows[1], axis=0)[None], axis=1)
    share = np.diff(np.sort(edge, axis=0), axis=0, append=1)
    return {**fitted, **_named(list(map(Group, light, share, masked)))}
