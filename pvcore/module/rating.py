"""Measured curves against what a module, or a string of them, should give at the same conditions."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from statistics import median_high

import numpy as np

from pvcore.curves import Curve
from pvcore.diagnostics import Diagnosed, Diagnostic, doubts, note, verdict, warning
from pvcore.diode import Circuit, exact_current
from pvcore.errors import InputError, whole_number
from pvcore.fitting.result import Fit
from pvcore.module import laws
from pvcore.module.checks import optional_number
from pvcore.module.measurement import WEAK_LIGHT, Measurement

# Each outcome, the worst first, as it is said of one curve and of several.
OUTCOMES = {
    "fail": ("fails", "fail"),
    "retest": ("needs a retest", "need a retest"),
    "pass": ("passes", "pass"),
}
# The shares of the expected Voc and Isc between which a curve can be this module's, however faulty.
_POSSIBLE_VOC, _POSSIBLE_ISC = (0.55, 1.08), (0.5, 1.25)
_UNUSUAL_GAIN = 1.06
_LEAST_STEP = 0.06  # of Isc: the usual scatter between sound modules makes lower steps
_UNSURE_COUNT = 0.35  # modules, between a group's Voc and that of a whole number of them
# The codes of the diagnostics that call for a retest whatever the power.
RETESTS = ("other_module", "weak_light", "light_changed", "low_in_full_sun")
# For each cause: the figure that shows it, where the loss is, and what to check.
_LOSSES = {
    "current": ("isc", "in the current ({})", "look for soiling or ageing, and check the irradiance sensor"),
    "voltage": (
        "voc",
        "in the voltage ({})",
        "look for a missing module or a shorted bypass diode, and check the cell temperature",
    ),
    "series_resistance": (
        "ff",
        "in the fill factor ({}), from series resistance",
        "check the connectors, the cables and the solder joints",
    ),
    "shunt": (
        "ff",
        "in the fill factor ({}), from a shunt",
        "look for potential-induced degradation, and for damaged or mismatched cells",
    ),
}


@dataclass(frozen=True)
class Limits:
    """The ``tolerance`` on the nameplate's power and the ``uncertainty`` of the measurement, in percent."""

    tolerance: float = 3.0
    uncertainty: float = 3.0

    def __post_init__(self) -> None:
        for name, given in vars(self).items():
            if (value := optional_number(f"The {name}", given)) is None or not 0 <= value < 50:
                raise InputError(f"The {name} is {given!r}: give a percentage from 0 to below 50, such as 3.")
            vars(self)[name] = value

    @property
    def passing(self) -> float:
        """The lowest share that passes."""
        return 1 - self.tolerance / 100

    @property
    def failing(self) -> float:
        """The share below which a curve fails."""
        return self.passing - self.uncertainty / 100


@dataclass(frozen=True)
class Rating(Diagnosed):
    """A measured curve against what its modules should give at the curve's irradiance and temperature.

    Attributes
    ----------
    measured, expected : dict
        ``isc`` and ``imp`` [A], ``voc`` and ``vmp`` [V], ``pmp`` [W] and ``ff``.
    share : float
        The measured Pmp over the expected one.
    stc_pmp : float
        That share of the modules' power at STC, in W.
    modules : int
        The number of modules in series.
    outcome : str
        ``"pass"``, ``"fail"`` or ``"retest"``.
    cause : str or None
        ``"step"`` if the curve has one of 6 % of Isc or more. Otherwise, below the tolerance, the largest loss:
        ``"current"``, ``"voltage"``, ``"series_resistance"`` or ``"shunt"``.
    verdict : str
        One sentence: the share, the outcome, and what to check first.
    doubtful : bool
        Whether there is something to check.
    diagnostics : list of Diagnostic
        What to check, the weightiest first. ``warnings`` and ``notes`` are their messages.
    """

    measured: dict[str, float]
    expected: dict[str, float]
    share: float
    modules: int
    doubtful: bool
    verdict: str
    stc_pmp: float
    outcome: str
    cause: str | None
    diagnostics: list[Diagnostic]
    circuit: Circuit = field(repr=False)

    def expected_curve(self, points: int = 101) -> Curve:
        """The curve of sound modules at the same conditions, from Isc to Voc, in so many ``points``."""
        voltage = np.linspace(0, self.expected["voc"], whole_number("number of points", points, 2))
        current = exact_current(voltage / self.modules, self.circuit)
        return Curve(voltage, current, name="Expected", light=True)


def with_fill_factor(figures: dict[str, float]) -> dict[str, float]:
    return figures | {"ff": figures["pmp"] / figures["isc"] / figures["voc"]}


def ratable(curve: Curve, fitted: Fit | None) -> Measurement:
    """The measurement of a curve that can be rated, with its single-diode fit if it has one."""
    measurement = Measurement.of(curve, fitted)
    if curve.current_unit != "A":
        raise InputError(
            "The curve holds a current density: give one in amperes to hold it against a module."
        )
    return measurement


def rate_group(
    parameters: laws.Parameters, cells: int, group: Sequence[Measurement], modules: int | None, limits: Limits
) -> list[Rating]:
    """The rating of each curve of a ``group``, against a module of these ``parameters`` and ``cells`` in series.

    Without a number of ``modules`` in series, a curve's own is taken, or else the one that the group's Voc suggests.
    """
    points = laws.points_at(parameters, [m.irradiance for m in group], [m.temperature for m in group])
    lengths = ([m.figures["voc"] for m in group] / points["voc"]).tolist()  # in units of one module's Voc
    stated = [modules or _stated_modules(m.curve, cells, x) for m, x in zip(group, lengths, strict=True)]
    unknown = [length for length, count in zip(lengths, stated, strict=True) if not count]
    inferred = _inferred_modules(unknown or [1])
    stc_pmp, ratings = laws.point_at(parameters)["pmp"], []
    for place, (measurement, count) in enumerate(zip(group, stated, strict=True)):
        count, on_modules = (count, []) if count else inferred
        circuit = laws.circuit_at(parameters, measurement.irradiance, measurement.temperature).map(float)
        expected = with_fill_factor({name: float(values[place]) for name, values in points.items()})
        expected |= {name: count * expected[name] for name in ("voc", "vmp", "pmp")}
        ratings.append(_rating(measurement, expected, circuit, stc_pmp, count, on_modules, limits))
    return ratings


def _stated_modules(curve: Curve, cells: int, length: float) -> int | None:
    """From the curve's label ``modules``, or from its cells in series if they are a multiple of the module's."""
    with suppress(KeyError, ValueError):
        return whole_number("number of modules", float(curve.labels["modules"]))
    modules, rest = divmod(curve.cells or 0, cells)
    # A count of half-cut cells is a multiple too, but it brings no more voltage.
    return modules if modules > 1 and not rest and length > 0.6 * modules else None


def _inferred_modules(lengths: Sequence[float]) -> tuple[int, list[Diagnostic]]:
    """The modules in series, from each curve's Voc in units of one module's, and what is to be said of that."""
    length = median_high(lengths)  # faults only lower Voc
    modules = max(round(length), 1)
    code, cure = "modules_inferred", "For a string, give the number of its modules."
    if modules > 1 and abs(length / modules - 1) > _POSSIBLE_VOC[1] - 1:
        code, doubt = (
            "other_module",
            f"Voc is that of {length:.1f} modules, so this looks like another module.",
        )
    elif modules > 1 and len(lengths) == 1:
        doubt = (
            f"{modules} modules were inferred from this curve's Voc alone, so a missing one would not show."
        )
    elif modules > 1 and abs(length - modules) > _UNSURE_COUNT:
        doubt = f"The group's Voc is that of {length:.1f} modules, so {modules} is a guess."
    else:
        message = f"The number of modules in series was not given: {modules} was inferred from Voc."
        return modules, [note(code, message, modules=modules)]
    return modules, [warning(code, f"{doubt} {cure}", modules=modules)]


def _rating(
    measurement: Measurement,
    expected: dict[str, float],
    circuit: Circuit,
    stc_pmp: float,
    modules: int,
    on_modules: list[Diagnostic],
    limits: Limits,
) -> Rating:
    """``expected`` has the figures of the whole string. The ``circuit`` and ``stc_pmp`` [W] are one module's."""
    measured = with_fill_factor(measurement.figures)
    shares = {name: measured[name] / expected[name] for name in measured}
    share = shares["pmp"]

    losses = {"current": 1 - shares["isc"], "voltage": 1 - shares["voc"]}
    if fitted := measurement.fit:
        load = expected["vmp"] / expected["imp"]
        excess = {
            "series_resistance": (fitted.parameters["rs"] - modules * float(circuit.rs)) / load,
            "shunt": (1 / fitted.parameters["rsh"] - float(circuit.gsh) / modules) * load,
        }
        # A fit trades rs and rsh against n, so a loss counts only as far as the fill factor shows it.
        larger = max(excess, key=excess.__getitem__)
        losses[larger] = min(excess[larger], 1 - shares["ff"])
    cause = max(losses, key=losses.__getitem__) if share < limits.passing else None
    found = [*_on_measurement(measurement, shares)]
    # The loss in a resistance grows with the current, so a bad connector can hide in moderate light.
    resistive = losses.get("series_resistance", 0)
    in_full_sun = share - resistive * (laws.STC_IRRADIANCE / measurement.irradiance - 1)
    if measurement.step_height >= _LEAST_STEP:
        cause = "step"
    elif not cause and not found and resistive > 0 and in_full_sun < limits.failing:
        cause = "series_resistance"
        message = (
            f"Its series resistance would leave about {100 * in_full_sun:.0f} % in full sun: check the connectors, "
            "and measure again above 700 W/m2."
        )
        found.append(warning("low_in_full_sun", message, share=in_full_sun))
    found += [*_on_power(cause, shares, modules), *on_modules]
    found.sort(key=lambda each: each.code not in RETESTS)
    if (found and found[0].code in RETESTS) or limits.failing <= share < limits.passing:
        outcome = "retest"
    else:
        outcome = "pass" if share >= limits.passing else "fail"
    # A share just short of the limit must not be rounded up to it.
    places = int(share < limits.passing <= round(share, 2) + 1e-9)
    opening = (
        f"This {f'string of {modules} modules' if modules > 1 else 'module'} gives {100 * share:.{places}f} % of its "
        f"rating ({_watts(measured['pmp'])}, where {_watts(expected['pmp'])} are expected at "
        f"{measurement.irradiance:.4g} W/m2 and {measurement.temperature:.3g} C) and {OUTCOMES[outcome][0]}"
    )
    return Rating(
        measured=measured,
        expected=expected,
        share=share,
        modules=modules,
        doubtful=bool(doubts(found)),
        verdict=verdict(found, opening, opening + (", but" if outcome == "pass" else ";")),
        stc_pmp=share * modules * stc_pmp,
        outcome=outcome,
        cause=cause,
        diagnostics=found,
        circuit=circuit,
    )


def _on_measurement(measurement: Measurement, shares: dict[str, float]) -> Iterator[Diagnostic]:
    """Why the curve says little about its modules, whatever its power."""
    fitted, voc, isc = measurement.fit, shares["voc"], shares["isc"]
    if not (_POSSIBLE_VOC[0] < voc < _POSSIBLE_VOC[1] and _POSSIBLE_ISC[0] < isc < _POSSIBLE_ISC[1]):
        yield warning(
            "other_module",
            f"Voc is {voc:.2f} and Isc {isc:.2f} times what is expected, so this looks like another module or "
            "string: check the module, the number in series and the irradiance.",
            voc=voc,
            isc=isc,
        )
    if measurement.irradiance < WEAK_LIGHT:
        yield warning(
            "weak_light",
            f"Below {WEAK_LIGHT:g} W/m2 the comparison is rough: measure again above 700 W/m2.",
            irradiance=measurement.irradiance,
        )
    if logged := [each for each in measurement.curve.diagnostics if each.code == "light_changed"]:
        yield from logged
    elif fitted and any(
        each.code == "rising_plateau" or "ripple" in each.numbers for each in doubts(fitted.diagnostics)
    ):
        yield warning(
            "light_changed",
            "The current ripples or rises along the plateau, as when the light changes: measure under a clear sky.",
        )


def _on_power(cause: str | None, shares: dict[str, float], modules: int) -> Iterator[Diagnostic]:
    if cause == "step":
        yield warning(
            cause, "The curve has a step or an S-shape: look for shade, uneven soiling or cracked cells."
        )
    elif cause:
        figure, where, check = _LOSSES[cause]
        size = f"{100 * (1 - shares[figure]):.1f} %"
        if cause == "voltage" and modules > 1:
            size += f", as of {modules * shares['voc']:.1f} modules"
        yield warning(cause, f"The largest loss is {where.format(size)}: {check}.", loss=1 - shares[figure])
    elif shares["pmp"] > _UNUSUAL_GAIN:
        yield warning(
            "high_power",
            "So much more is unusual: check the irradiance and the temperature, and for light on the rear.",
        )


def _watts(power: float) -> str:
    return f"{power:.4g} W" if power < 1000 else f"{power:.0f} W"
