"""Which sweeps are of one device, which of them is its best, and whether the device is dead."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import PurePosixPath

from pvcore.curves import Curve
from pvcore.curves.figures import Figures, area_of, measured_figures
from pvcore.curves.units import ONE_SUN
from pvcore.drawing.units import current_scale
from pvcore.engine.signal import missing_signal
from pvcore.fitting.result import Failure, Fit

ALIKE = 1.1  # the factor within which two irradiances count as the same
_LINE = (0.22, 0.27)  # fill factors: a resistor has 0.25, and an S-shaped cell that works can have less
_LEAST_SHARE = 0.1  # of the group's median
DEAD_RULE = (
    f"A device is dead if no sweep gives power, if its curve is a straight line (a fill factor of "
    f"{100 * _LINE[0]:g} to {100 * _LINE[1]:g} %), "
    f"or if it gives less than {100 * _LEAST_SHARE:g} % of its group's median."
)
# Each figure of a device, and how the best of several values is found.
FIGURES: dict[str, Callable[[Iterable[float]], float]] = {
    **dict.fromkeys(["efficiency", "voc", "jsc", "ff"], max),
    "hysteresis": partial(min, key=abs),
    "n": min,
    "rs": min,
    "rsh": max,
    **dict.fromkeys(["isc", "pmp"], max),
    "rs_ohm": min,
    "rsh_ohm": max,
    **dict.fromkeys(["loss_series", "loss_shunt", "loss_recombination"], min),
    "pseudo_ff": max,
}


class Sweep:
    """A curve at its ``place`` among the results, with its ``figures``: NaN for those that are not known."""

    def __init__(self, place: int, curve: Curve, result: Fit | Failure) -> None:
        self.place, self.curve, self.direction = place, curve, curve.labels.get("direction")
        fit = result if isinstance(result, Fit) else None
        measured = fit.measured if fit else _figures_without_fit(curve)
        self.has_diode = bool(fit and fit.shape != "line")
        self.ends_early = bool(measured["isc"] and not measured["voc"] and not measured["pmp"])
        isc, voc, pmp, ff = (measured[name] or math.nan for name in ("isc", "voc", "pmp", "ff"))
        fitted = fit.parameters if fit and not fit.suspect else {}
        n, rs, rsh = (fitted.get(name, math.nan) for name in ("n1", "rs", "rsh"))
        losses = (fit and fit.losses) or {}
        # In A/cm2 the figures are those of 1 cm2, and the whole device is `size` times that.
        area = area_of(curve) or math.nan
        size = current_scale(curve, dense=False)
        self.irradiance = curve.irradiance or ONE_SUN
        irradiance = self.irradiance / 1e4  # W/cm2
        self.figures = {
            "efficiency": pmp / area / irradiance,
            "voc": voc,
            "jsc": isc / area,
            "ff": ff,
            "n": n,
            "rs": rs * area,
            "rsh": rsh * area,
            "isc": isc * size,
            "pmp": pmp * size,
            "rs_ohm": rs / size,
            "rsh_ohm": rsh / size,
            **{f"loss_{name}": losses.get(name, math.nan) for name in ("series", "shunt", "recombination")},
            "pseudo_ff": losses.get("pseudo_ff", math.nan),
        }
        # The efficiency, or without an area a number in proportion to it. It is 0 without power.
        self.output = (measured["pmp"] or 0) / (area_of(curve) or 1) / irradiance
        self.has_area = bool(area_of(curve))

    def pairs_with(self, other: "Sweep") -> bool:
        """Whether the two give power in opposite directions, under conditions that let them be compared."""
        dim, bright = sorted((self.irradiance, other.irradiance))
        return (
            {self.direction, other.direction} == {"forward", "reverse"}
            and min(self.output, other.output) > 0
            and self.has_area == other.has_area
            and bright <= ALIKE * dim
        )


@dataclass(eq=False)
class Device:
    """The ``sweeps`` of one device. ``fault`` says why it is dead, and is empty if it works."""

    group: str
    sample: str
    name: str
    sweeps: list[Sweep]
    fault: str = ""

    @property
    def title(self) -> str:
        return " ".join(filter(None, [self.group, self.sample, self.name]))

    @cached_property
    def best(self) -> Sweep:
        return max(self.sweeps, key=lambda s: (s.output > 0, s.has_area, s.output, s.curve.light))

    @cached_property
    def measured(self) -> bool:
        """Whether the sweeps tell if it works. A short or an open contact under light looks like a dark curve."""
        if any(sweep.curve.light for sweep in self.sweeps):
            return self.best.output > 0 or not any(sweep.ends_early for sweep in self.sweeps)
        return "device" in self.best.curve.labels and (
            any(sweep.curve.irradiance for sweep in self.sweeps)
            or not any(sweep.has_diode for sweep in self.sweeps)
        )

    @property
    def is_repeated(self) -> bool:
        """Whether several files hold lit sweeps in one direction: repeats, or devices that bear the same labels."""
        lit = {(sweep.direction, sweep.curve.source) for sweep in self.sweeps if sweep.output}
        return len(lit) > len({direction for direction, _ in lit})

    @cached_property
    def figures(self) -> dict[str, float]:
        return self.best.figures | {"hysteresis": self._hysteresis()}

    def _hysteresis(self) -> float:
        """From the best sweep and the one in the other direction that was taken nearest to it."""
        best = self.best
        if not (partners := [*filter(best.pairs_with, self.sweeps)]):
            return math.nan
        # In a row of loops both neighbours are as near, and the order within the first loop tells the partner.
        lit = [sweep for sweep in self.sweeps if sweep is best or sweep.output]
        ahead = 0.25 if lit[0].direction == best.direction else -0.25
        partner = min(
            partners, key=lambda s: (s.curve.source != best.curve.source, abs(s.place - best.place - ahead))
        )
        forward, reverse = (best, partner) if best.direction == "forward" else (partner, best)
        return 1 - forward.output / reverse.output


def _figures_without_fit(curve: Curve) -> Figures:
    """The noise of an open contact has a highest power too, which means nothing."""
    order = curve.voltage.argsort()
    figures = measured_figures(curve)
    is_noise = figures["pmp"] and missing_signal(curve.voltage[order], curve.current[order])
    return dict.fromkeys(figures) if is_noise else figures


def sweeps_of(results: Sequence[Fit | Failure]) -> list[Sweep]:
    return [Sweep(place, result.curve, result) for place, result in enumerate(results) if result.curve]


def devices_of(results: Sequence[Fit | Failure]) -> list[Device]:
    """The devices in the order in which they first appear, with their faults."""
    sweeps = sweeps_of(results)
    # Without labels a file is one device, unless it has two lit sweeps in the same direction.
    lit = Counter((s.curve.source, s.direction) for s in sweeps if s.curve.light)
    crowded = {source for (source, _), count in lit.items() if count > 1} | {""}
    devices: dict[tuple[object, ...], Device] = {}
    for sweep in sweeps:
        curve = sweep.curve
        group, sample, name = (curve.labels.get(label, "") for label in ("group", "sample", "device"))
        if name:
            key: object = name
        elif curve.source in crowded:
            key, name = sweep.place, curve.name or str(sweep.place + 1)
        else:
            key, name = (curve.source,), PurePosixPath(curve.source).stem
        devices.setdefault((group, sample, key), Device(group, sample, name, [])).sweeps.append(sweep)
    samples = Counter(group for group, _ in {key[:2] for key in devices})
    for device in devices.values():
        device.sample *= samples[device.group] > 1  # a group's only sample tells nothing apart
    _find_faults([device for device in devices.values() if device.measured])
    return list(devices.values())


def _find_faults(devices: Sequence[Device]) -> None:
    peers = defaultdict(list)
    for device in devices:
        if not device.best.output:
            device.fault = "no power"
        elif _LINE[0] <= device.best.figures["ff"] <= _LINE[1]:
            device.fault = "short or open"
        elif device.group or device.best.has_area:  # or a cell could be held against a module
            peers[device.group, device.best.has_area].append(device)
    for alike in peers.values():
        least = _LEAST_SHARE * statistics.median_high(device.best.output for device in alike)
        for device in alike:
            if device.best.output < least:
                device.fault = "far below its group"
