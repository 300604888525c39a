"""The cells that the lessons share, and sliders for a circuit's parameters."""

import math
import random
from functools import cache, lru_cache
from statistics import NormalDist

import numpy as np

from pvcore.curves import Curve, read_curve
from pvcore.dashboard.learn.settings import Slider, decades, steps
from pvcore.dashboard.symbols import subscript_of
from pvcore.diode import current, spec_of, thermal_voltage, unit_of
from pvcore.drawing.curves import VOLTAGE, pretty
from pvcore.locations import sample_path
from pvcore.plots.echarts import axis

# They stand still, so that the eye sees the curve move.
VOLTAGE_AXIS, CURRENT_AXIS = (
    axis(VOLTAGE, -0.3, 0.7, interval=0.1),
    axis("Current (A)", -0.4, 1, interval=0.2),
)
MYSTERY_TEMPERATURE, MYSTERY_NOISE = 25.0, 1e-3  # C and A

# By a parameter's family: its slider's stops, and how they are written.
_STOPS = {
    "iph": (steps(0, 1, 0.002), "{:.3f}"),
    "i0": (decades(1e-11, 1e-4), "{:.2e}"),
    "n": (steps(0.8, 3, 0.005), "{:.3f}"),
    "rs": (steps(0, 0.4, 0.002), "{:.3f}"),
    "rsh": (decades(1, 1000), "{:g}"),
}


def slider_for(name: str, start: float) -> Slider:
    spec = spec_of(name)
    word = spec.meaning.split()[0].capitalize()  # two sliders share a row
    return Slider(f"{word} {symbol_of(name)}", start, *_STOPS[spec.family or name])


def symbol_of(name: str) -> str:
    """A parameter's symbol and unit, in Markdown."""
    unit = pretty(unit_of(name))
    return f"${spec_of(name).letter}_{{{subscript_of(name)}}}$" + f" ({unit})" * bool(unit)


@cache
def measured_cell() -> Curve:
    return read_curve(sample_path("rtc_france"))


@lru_cache(maxsize=64)
def mystery_cell(number: int) -> tuple[Curve, dict[str, float]]:
    """Noisy points of a made-up cell, and its true parameters, which the sliders can reach.

    Links that were handed out depend on these draws. Python promises to keep ``random()``'s; NumPy does not.
    """
    draw = random.Random(number).random

    def between(low: float, high: float) -> float:
        return low + (high - low) * draw()

    iph, n, voc = between(0.55, 0.9), between(1.1, 1.7), between(0.53, 0.62)
    i0 = iph * math.exp(-voc / (n * thermal_voltage(MYSTERY_TEMPERATURE, 1)))
    drawn = {"iph": iph, "i01": i0, "n1": n, "rs": between(0.02, 0.12), "rsh": 10 ** between(0.8, 1.8)}
    truth = {name: slider_for(name, value).nearest(value) for name, value in drawn.items()}
    voltage = np.r_[np.linspace(-0.2, 0.3, 11), np.linspace(0.34, voc + 0.015, 19)].round(4)
    noise = [NormalDist(0, MYSTERY_NOISE).inv_cdf(between(1e-6, 1 - 1e-6)) for _ in voltage]
    points = (current(voltage, truth, MYSTERY_TEMPERATURE) + noise).round(5)
    return Curve(
        voltage, points, temperature=MYSTERY_TEMPERATURE, cells=1, name=f"Mystery cell {number}"
    ), truth
