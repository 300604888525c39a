from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pvcore
from pvcore.trust.shapes import shape_fault
from tests.devices import DARK, MODULE, module_curve
from tests.trust.faulty import module, said


def names(change=lambda curve, rng: curve, **kind):
    rng = np.random.default_rng(0)
    return [getattr(shape_fault(change(module(rng, **kind), rng)), "code", None) for _ in range(40)]


@pytest.mark.parametrize(
    ("kind", "name", "share"),
    [
        ({"light": 0.95, "shaded_cells": 20}, "step", 0.75),
        ({"light": 0.9, "shaded_cells": 20, "points": 20}, "step", 0.9),
        ({"light": 0.5, "shaded_cells": 1}, "step", 0.85),
        ({"light": 0.05, "shaded_cells": 20}, "step", 0.8),
        ({"barrier": 0.05}, "s_shape", 1),
    ],
    ids=["small step", "sparse", "one cell", "deep shade", "barrier"],
)
def test_a_fault_is_named(kind, name, share):
    assert names(**kind).count(name) >= share * 40


def rippled(curve, rng):
    ripple = 0.03 * np.sin(np.linspace(0, rng.uniform(20, 60), len(curve.current)))
    return replace(curve, current=curve.current * (1 + ripple))


def rounded(curve, rng):
    step = 0.02 * curve.current.max()
    return replace(curve, current=(curve.current / step).round() * step)


def spiked(curve, rng):
    wild = np.isin(np.arange(len(curve.current)), [0, 9, 20])
    return replace(curve, current=curve.current * (1 + wild * rng.choice([-0.1, 0.1])))


def dropped_out(curve, rng):
    """A few readings on the knee or the steep side, where the recovery hardly shows as a rise."""
    current, start = curve.current.copy(), int(rng.uniform(0.7, 0.9) * len(curve.current))
    current[start : start + rng.integers(1, 5)] -= 0.15 * current.max()
    return replace(curve, current=current)


@pytest.mark.parametrize(
    "kind",
    [
        {},
        {"points": 12},
        {"noise": 0.01},
        {"ends": (0.3, 0.9)},
        *({"change": f} for f in (rippled, rounded, spiked)),
        {"change": dropped_out, "points": 120},
    ],
    ids=["plain", "sparse", "noisy", "truncated", "ripple", "rounding", "wild points", "dropout"],
)
def test_a_healthy_module_has_no_step(kind):
    assert set(names(**kind)) == {None}


def test_healthy_modules_of_other_physics_are_not_warned_of():
    rng = np.random.default_rng(0)
    assert sum(bool(fit.warnings) for fit in pvcore.fit_many(module(rng) for _ in range(60))) <= 3


@pytest.mark.parametrize(
    ("kind", "model"), [({"light": 0.6, "shaded_cells": 20}, "shaded"), ({"barrier": 0.05}, "barrier")]
)
def test_the_verdict_names_the_model_to_try(kind, model):
    fit = pvcore.fit(module(np.random.default_rng(0), **kind))
    assert (fit.suspect, fit.model_to_try) == (True, model)
    assert fit.diagnostics[0].remedy == {"model": model}


@pytest.mark.parametrize("limit", [0.01, -3])
def test_a_limit_in_points_that_no_reader_saw_is_named_with_a_range_that_cures_it(limit):
    curve = module_curve(np.linspace(0, 42, 80))
    current = np.maximum(curve.current, limit) + np.random.default_rng(0).normal(0, 0.002, 80)
    fit = pvcore.fit(replace(curve, current=current))
    assert (fit.suspect, fit.model_to_try) == (True, None)
    kept = curve.voltage < fit.diagnostics[0].remedy["voltage_range"][1] + 0.01
    cured = pvcore.fit(replace(curve, voltage=curve.voltage[kept], current=current[kept]))
    assert cured.parameters["rs"] == pytest.approx(MODULE["rs"], rel=0.02)


def test_a_noisy_rest_at_voc_is_no_s_shape():
    voc = pvcore.fit(module_curve()).figures["voc"]
    curve = module_curve(np.r_[np.linspace(0, voc, 200), np.full(400, voc)], noise=0.02)
    jitter = np.random.default_rng(1).normal(0, 0.08, 600)
    assert not pvcore.fit(replace(curve, voltage=curve.voltage + jitter)).suspect


def test_an_offset_in_points_that_no_reader_saw_is_named():
    voltage = np.linspace(0, 0.8, 60)
    current = pvcore.current(voltage, DARK | {"rsh": 1e11}) - 5e-7
    fit = pvcore.fit(pvcore.Curve(voltage, current, light=False))
    assert said(fit)["instrument"]["offset"] == pytest.approx(-5e-7, rel=0.05)


def test_a_dropout_on_the_long_slope_of_a_resistive_cell_is_two_outliers_and_no_s_shape():
    voltage = np.linspace(0, 0.7, 70)
    current = pvcore.current(voltage, {"iph": 5.5, "i01": 1e-7, "n1": 1.55, "rs": 0.07, "rsh": 50})
    current[[32, 33]] -= 0.3, 0.4
    fit = pvcore.fit(pvcore.Curve(voltage, current + np.random.default_rng(0).normal(0, 0.005, 70)))
    assert not fit.suspect and said(fit)["outliers"] == {"count": 2}


def test_a_weak_cells_low_ramp_on_few_points_is_a_step():
    path = Path(__file__).parents[1] / "fixtures" / "shapes" / "weak_cell_ramp_on_few_flash_points.csv"
    assert 30 < said(pvcore.fit(pvcore.read_curve(path)), "suspect")["step"]["voltage"] < 39


@pytest.mark.parametrize("points", [25, 100])
@pytest.mark.parametrize(
    ("places", "shares"),
    [([-1], [10]), ([0], [3]), ([0, 1], [0, 0]), ([0, 1, 2], [0.2, 0.5, 0.8])],
    ids=["overflow", "inrush", "late start", "settling"],
)
def test_bad_readings_at_an_end_are_named_and_the_remedy_gives_the_true_power(points, places, shares):
    sound = module_curve(points, noise=0.002)
    current, pmp = sound.current.copy(), pvcore.fit(sound).figures["pmp"]
    current[places] = np.multiply(shares, MODULE["iph"])
    curve = pvcore.Curve(sound.voltage, -current)
    fit = pvcore.fit(curve)
    assert curve.light and fit.diagnostics[0].code == "outliers"
    assert fit.suspect or fit.figures["pmp"] == pytest.approx(pmp, rel=0.05)
    remedy = fit.diagnostics[0].remedy
    for cured in (pvcore.fit(curve, **remedy), *pvcore.fit_many([sound, curve], **remedy)):
        assert not cured.suspect and cured.figures["pmp"] == pytest.approx(pmp, rel=0.002)


def cell_by_cell(rng, points, loss=0.0, recombination=0.0):
    """A module of which one cell has a ``loss`` of current, and whose second diode takes a share of Isc at Voc."""
    cells, iph, a = rng.choice([36, 60, 72]), rng.uniform(4, 10), rng.uniform(0.026, 0.035)
    light, shunt = rng.normal(1, 0.003, (cells, 1)), np.full((cells, 1), rng.uniform(40, 400) / iph)
    light[0], shunt[0] = 1 - loss, rng.uniform(15, 100) / iph
    vd = np.linspace(-15, 0.7, 20_000)
    diodes = np.exp((vd - 0.62) / a) + recombination * np.exp((vd - 0.62) / (3 * a))
    current = np.linspace(1.05, -0.05, 1000) * iph
    across = [
        np.interp(-current, -each, vd) - current * 0.04 / iph for each in iph * (light - diodes) - vd / shunt
    ]
    total = sum(np.maximum(substring.sum(axis=0), -0.5) for substring in np.array_split(across, 3))
    voltage = np.linspace(0, np.interp(0, -current, total), points)
    return pvcore.Curve(voltage, np.interp(voltage, total, current) + rng.normal(0, 0.001 * iph, points))


@pytest.mark.parametrize("points", [30, 100])
def test_a_weak_cell_is_a_step_and_a_second_diodes_soft_knee_is_none(points):
    rng = np.random.default_rng(0)
    weak = [cell_by_cell(rng, points, loss=rng.uniform(0.1, 0.2)) for _ in range(20)]
    soft = [cell_by_cell(rng, points, recombination=rng.uniform(0, 1)) for _ in range(20)]
    assert sum(fit.shape == "step" for fit in pvcore.fit_many(weak)) >= 18
    assert not any(fit.suspect for fit in pvcore.fit_many(soft))


@pytest.mark.parametrize("points", [5, 11, 20, 50, 101])
@pytest.mark.parametrize(
    ("voc", "isc", "slope"), [(1, 1, 1), (40, 8, 0.2), (0.6, 0.035, 0.05), (10, 2, 0.1), (1, 0, 1)]
)
def test_an_exact_straight_line_is_a_suspect_fit(points, voc, isc, slope):
    voltage = np.linspace(0, voc, points)
    fit = pvcore.fit(pvcore.Curve(voltage, isc - slope * voltage))
    assert (fit.suspect, fit.shape) == (True, "line")
