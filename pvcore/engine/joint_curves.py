"""The curves of a joint fit, checked to be of one device at one temperature, and made alike."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pvcore.curves import Curve
from pvcore.diagnostics import note
from pvcore.errors import InputError
from pvcore.wording import counted

_SAME_TEMPERATURE = 2.0  # K
_SAME_AREA = 0.01
_BREAKDOWN = 1.5  # times the current that the shunt near 0 V would carry
_NEAR_ZERO = 5  # the fewest points that show the shunt


def made_alike(curves: Iterable[Curve]) -> list[Curve]:
    """The ``curves`` in one unit, with the conditions that any of them states, and without reverse breakdown."""
    curves = list(curves) if isinstance(curves, Iterable) else [curves]
    if not all(isinstance(curve, Curve) for curve in curves):
        raise InputError("A joint fit needs a list of Curves: use pvcore.read_curves(file) for each file.")
    if len(curves) < 2:
        raise InputError(
            f"A joint fit needs two curves or more, and has {len(curves)}: fit one curve by itself."
        )
    temperatures, areas = (
        [x for curve in curves if (x := getattr(curve, name)) is not None] for name in ("temperature", "area")
    )
    if temperatures and np.ptp(temperatures) > _SAME_TEMPERATURE:
        raise InputError(
            f"The curves were measured from {min(temperatures):g} to {max(temperatures):g} C, and one circuit holds "
            "at one temperature only: choose curves of one temperature, or use fit_module (`pvcore module`)."
        )
    if areas and np.ptp(areas) > _SAME_AREA * max(areas):
        raise InputError(
            f"The curves have areas from {min(areas):g} to {max(areas):g} cm2: choose curves of one device, "
            "or give its true area."
        )
    shared = {"temperature": round(float(np.mean(temperatures)), 3) if temperatures else None}
    for name in ("cells", "strings"):
        if len(stated := {getattr(curve, name) for curve in curves} - {None}) > 1:
            raise InputError(
                f"The curves differ in their {name}, {sorted(stated)}: choose curves of one device."
            )
        shared[name] = stated.pop() if stated else None
    unit, area = curves[0].current_unit, areas[0] if areas else None
    return [_without_breakdown(replace(_in_unit(curve, unit, area), **shared)) for curve in curves]  # type: ignore[arg-type]


def _in_unit(curve: Curve, unit: str, area: float | None) -> Curve:
    if curve.current_unit == unit:
        return curve
    if area is None:
        raise InputError("Some curves are in A and others in A/cm2: give the device's area.")
    said = note(
        "unit_converted", f"The current was converted to {unit}, for an area of {area:g} cm2.", area=area
    )
    current = curve.current * (area if unit == "A" else 1 / area)
    return replace(
        curve, current=current, current_unit=unit, area=area, diagnostics=(*curve.diagnostics, said)
    )


def _without_breakdown(curve: Curve) -> Curve:
    """No circuit of ours leaks more in reverse than its shunt does, and such points would pull rsh down."""
    reverse = np.flatnonzero((curve.voltage < 0) & (curve.current > 0))
    if curve.light or len(reverse) <= _NEAR_ZERO:
        return curve
    reverse = reverse[np.argsort(-curve.voltage[reverse])]
    voltage, current = curve.voltage[reverse], curve.current[reverse]
    near = max(_NEAR_ZERO, len(reverse) // 10)
    shunt = np.median(-current[:near] / voltage[:near])
    ohmic = np.flatnonzero(current <= -_BREAKDOWN * shunt * voltage)
    if ohmic[-1] == len(reverse) - 1:
        return curve
    # Breakdown sets in gradually, so only the way half as far into reverse is free of it.
    end = float(min(voltage[ohmic[-1]] / 2, voltage[_NEAR_ZERO - 1]))
    count = int((broken := curve.voltage < end).sum())
    message = (
        f"In reverse bias the dark current grows faster than a shunt's, as in breakdown, "
        f"so the joint fit leaves out {counted(count, 'point')} below {end:.3g} V."
    )
    said = note("breakdown_left_out", message, voltage=end, count=count)
    return replace(
        curve,
        voltage=curve.voltage[~broken],
        current=curve.current[~broken],
        diagnostics=(*curve.diagnostics, said),
    )
