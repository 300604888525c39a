from dataclasses import replace

import numpy as np
import pytest

import pvcore
from pvcore.curves import measured_figures
from tests.module import truth

_COOL, _STC, _WARM = truth.figures("desoto", truth.TRUE["desoto"], 1000, [24, 25, 26])["voc"]
SLOPES = {"alpha_isc": 0.05, "beta_voc": 50 * (_WARM - _COOL) / _STC}
# Procedure 4 lets rs grow with the kelvins and the true one is constant: 40 K cost up to 1 % of Pmp.
OF_PROCEDURE_4 = 0.01


def assert_near_truth(curve, tolerance):
    expected = truth.figures("desoto", truth.TRUE["desoto"], curve.irradiance, curve.temperature).iloc[0]
    found = measured_figures(curve)
    for name in ("isc", "voc", "pmp"):
        assert found[name] == pytest.approx(expected[name], rel=tolerance), name


@pytest.mark.parametrize("start", [(800, 55), (450, 10), (1100, 65)])
@pytest.mark.parametrize("target", [(1000, 25), (700, 45)])
def test_one_curve_arrives_at_the_true_one_and_reaches_both_axes(start, target):
    moved = pvcore.translate(truth.curve(*start), *target, **SLOPES)
    assert (moved.irradiance, moved.temperature) == target
    assert_near_truth(moved, OF_PROCEDURE_4)
    assert moved.voltage.min() < 0.2
    assert moved.current.min() < 0.05
    assert codes(moved)["translated"]["procedure"] == 4


def test_its_own_conditions_leave_a_curve_as_it_is():
    whole = truth.curve(800, 45)
    curve = replace(whole, voltage=whole.voltage[3:-1], current=whole.current[3:-1])
    same = pvcore.translate(curve, 800, 45)
    assert np.array_equal([same.voltage, same.current], [curve.voltage, curve.current])


def test_procedure_1_follows_its_formula():
    curve = truth.curve(1000, 25)
    moved = pvcore.translate(curve, 800, 45, alpha_isc=0.05, beta_voc=-0.3, rs=0.3, kappa=0.002)
    isc, voc = curve.current[0], curve.voltage[-1]
    current = curve.current + isc * (0.8 - 1) + 0.0005 * 0.8 * isc * 20
    voltage = curve.voltage - 0.3 * (current - curve.current) + (-0.003 * voc - 0.002 * current) * 20
    assert moved.current == pytest.approx(current, abs=1e-3)
    assert moved.voltage == pytest.approx(voltage, abs=1e-3)


def test_procedure_4_follows_its_formula():
    curve = truth.curve(1000, 25)
    moved = pvcore.translate(curve, 800, 45, alpha_isc=0.05, rs=0.3)
    dimmed = curve.current + curve.current[0] * (0.8 - 1)
    voltage = curve.voltage - 0.3 * (dimmed - curve.current)
    assert moved.current == pytest.approx(dimmed + 0.0005 * 0.8 * curve.current[0] * 20, abs=1e-3)
    assert moved.voltage == pytest.approx(voltage + (voltage - 1.232 * 60) * 20 / 298.15, abs=1e-3)


def test_a_reversed_sweep_stays_in_order():
    curve = truth.curve(500, 50)
    forward = pvcore.translate(curve)
    backward = pvcore.translate(replace(curve, voltage=curve.voltage[::-1], current=curve.current[::-1]))
    assert (np.diff(forward.voltage) > 0).all()
    assert backward.voltage[::-1] == pytest.approx(forward.voltage, abs=1e-4)


def test_a_series_determines_procedure_1_and_a_few_curves_do_not():
    curves = [truth.curve(g, t) for g in (500, 750, 1000) for t in (20, 40, 60)]
    for moved in pvcore.translate(curves, alpha_isc=0.05):
        assert codes(moved)["translated"]["procedure"] == 1
        assert_near_truth(moved, 0.005)
    assert codes(pvcore.translate(curves[:2])[0])["translated"]["procedure"] == 4


def test_curves_of_unlike_modules_are_translated_each_alone():
    curves = [truth.curve(g, t) for g in (500, 750, 1000) for t in (20, 40, 60)]
    sizes = np.random.default_rng(0).uniform(0.85, 1.15, len(curves))
    scaled = [replace(curve, current=size * curve.current) for curve, size in zip(curves, sizes, strict=True)]
    assert np.array_equal(pvcore.translate(scaled)[0].voltage, pvcore.translate(scaled[0]).voltage)


def test_other_cells_than_silicon_need_beta():
    curve = truth.curve(800, 55, cells=32)
    with pytest.raises(pvcore.InputError, match="beta_voc"):
        pvcore.translate(curve)
    assert_near_truth(pvcore.translate(curve, **SLOPES), OF_PROCEDURE_4)


@pytest.mark.parametrize(
    ("curve", "code"),
    [
        (truth.curve(800, 55), "alpha_assumed"),
        (truth.curve(800, 55, cells=None), "cells_estimated"),
        (truth.curve(800, 55, cells=120), "cells_in_parallel"),
        (truth.curve(200, 25), "far_irradiance"),
        (truth.curve(800, 25, shade=0.5), "step"),
    ],
)
def test_guesses_and_doubts_are_in_the_notes(curve, code):
    moved = pvcore.translate(curve)
    assert code in codes(moved)
    assert [each.message for each in moved.diagnostics] == list(moved.notes)


@pytest.mark.parametrize(
    ("change", "keywords", "words"),
    [
        ({"irradiance": None}, {}, "irradiance"),
        ({"temperature": None}, {}, "temperature"),
        ({"light": False}, {}, "dark"),
        ({}, {"irradiance": 0}, "above 0"),
        ({}, {"temperature": 298}, "kelvin"),
        ({}, {"alpha_isc": 4.7}, "mA/K"),
        ({}, {"kappa": 0.002}, "beta_voc"),
        ({}, {"rs": -1}, "rs is -1"),
        ({}, {"rs": 300}, "milliohms"),
    ],
)
def test_what_cannot_be_translated_is_refused(change, keywords, words):
    with pytest.raises(pvcore.InputError, match=words):
        pvcore.translate(replace(truth.curve(800, 45), **change), **keywords)


SERIES = [truth.curve(g, t) for g in (500, 650, 800, 1000) for t in (20, 40, 60)]


def codes(curve):
    return {each.code: each.numbers for each in curve.diagnostics}


def changed(curve, ohms=0.0, modules=1, strings=1):
    voltage = modules * (curve.voltage - ohms * curve.current)
    return replace(curve, voltage=voltage, current=strings * curve.current, cells=60 * modules)


@pytest.mark.parametrize(
    ("series", "odd"),
    [
        pytest.param({}, {"ohms": 0.6}, id="a bad connector"),
        pytest.param({}, {"ohms": 0.15}, id="a slightly bad one"),
        pytest.param({"modules": 20}, {}, id="a module among strings"),
        pytest.param({}, {"modules": 20}, id="a string among modules"),
        pytest.param({"modules": 20}, {"modules": 18}, id="a shorter string"),
        pytest.param({}, {"strings": 2}, id="two in parallel"),
    ],
)
@pytest.mark.parametrize("conditions", [(500, 45), (300, 30)])
def test_a_curve_that_is_not_of_the_series_is_translated_alone(series, odd, conditions):
    sound, stranger = [changed(each, **series) for each in SERIES], changed(truth.curve(*conditions), **odd)
    *others, moved = pvcore.translate([*sound, stranger], alpha_isc=0.05)
    true = measured_figures(changed(truth.curve(1000, 25), **odd))["pmp"]
    # Procedure 4 lets a connector's resistance grow with the kelvins too, which doubles its error.
    assert measured_figures(moved)["pmp"] == pytest.approx(true, rel=2 * OF_PROCEDURE_4)
    assert np.array_equal(moved.voltage, pvcore.translate(stranger, alpha_isc=0.05).voltage)
    assert "not_of_the_series" in codes(moved)
    assert {codes(each)["translated"]["procedure"] for each in others} == {1}
    assert np.array_equal(others[0].voltage, pvcore.translate(sound, alpha_isc=0.05)[0].voltage)


def test_an_error_in_the_irradiance_keeps_a_curve_in_its_series():
    misread = replace(truth.curve(700, 45), irradiance=730)
    assert codes(pvcore.translate([*SERIES, misread])[-1])["translated"]["procedure"] == 1


def test_an_odd_curve_of_thin_film_does_not_have_the_list_refused():
    curves = [replace(each, cells=32) for each in (*SERIES, changed(truth.curve(500, 45), ohms=0.6))]
    true = measured_figures(changed(truth.curve(1000, 25), ohms=0.6))["pmp"]
    moved = pvcore.translate(curves, alpha_isc=0.05)[-1]
    assert measured_figures(moved)["pmp"] == pytest.approx(true, rel=2 * OF_PROCEDURE_4)


def test_odd_curves_alone_in_weaker_light_do_not_bend_the_series_their_way():
    sound = [truth.curve(g, t) for g in (850, 900, 950, 1000) for t in (20, 40, 60)]
    odd = [changed(truth.curve(500, t), ohms=0.2) for t in (25, 45)]
    true = measured_figures(changed(truth.curve(1000, 25), ohms=0.2))["pmp"]
    for moved in pvcore.translate(sound + odd, alpha_isc=0.05)[-2:]:
        assert measured_figures(moved)["pmp"] == pytest.approx(true, rel=OF_PROCEDURE_4)
