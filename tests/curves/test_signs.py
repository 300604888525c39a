import numpy as np
import pytest

from pvcore.curves import Curve

FLIPS = [(1, 1), (1, -1), (-1, 1), (-1, -1)]

SAMPLES = pytest.mark.parametrize("count", [100, pytest.param(600, marks=pytest.mark.slow)])


def assert_settled(voltage, current, light, flips=FLIPS):
    for voltage_sign, current_sign in flips:
        curve = Curve(voltage_sign * voltage, current_sign * current)
        assert curve.light is light
        assert np.array_equal(curve.voltage, voltage)
        assert np.array_equal(curve.current, current)
        assert len(curve.notes) == (voltage_sign < 0) + (current_sign < 0)


@SAMPLES
def test_random_light_curves_are_put_the_right_way_round(lit, count):
    rng = np.random.default_rng(0)
    for _ in range(count):
        voltage, current = lit(
            isc := 10 ** rng.uniform(-7, 1.3),
            10 ** rng.uniform(-0.5, 3.2),
            int(10 ** rng.uniform(0.9, 2.7)),
            start=rng.choice([0, 0.13, -0.2, -0.5]),
            stop=rng.choice([0.9, 1, 1.05, 1.2]),
            rs=10 ** rng.uniform(-2.5, -0.5),
            rsh=10 ** rng.uniform(0.2, 5),
            ideality=rng.uniform(8, 60),
        )
        current += rng.choice([0, 0.01]) * isc * rng.normal(size=current.size)
        order = rng.permutation(current.size)
        # A sweep that stops before the knee does not tell which side is forward.
        flips = FLIPS if current.min() < 0.8 * isc else FLIPS[:2]
        assert_settled(voltage[order], current[order], light=True, flips=flips)


@SAMPLES
def test_random_dark_curves_are_put_the_right_way_round(dark, count):
    rng = np.random.default_rng(0)
    for _ in range(count):
        voltage, current = dark(
            int(10 ** rng.uniform(1.2, 2.7)),
            start=rng.choice([0, 0.01, 0.3, -0.2, -1]),
            stop=rng.uniform(0.7, 0.9),
            rsh=10 ** rng.uniform(3.5, 12),
        )
        size = np.abs(current).max()
        current *= 1 + 0.01 * rng.normal(size=current.size)
        current += size * rng.choice([0, 1e-7, 1e-4]) * (rng.normal() + rng.normal(size=current.size))
        assert_settled(voltage, current, light=False)


def test_a_curve_deep_in_reverse_breakdown_is_light(lit):
    voltage, current = lit(8, 0.62, 400, start=-24, stop=1.02)
    assert_settled(voltage, current + 20 * np.exp(-(voltage + 15)), light=True)


def test_a_module_whose_bypass_diodes_conduct_is_light(lit):
    voltage, current = lit(points=200, start=-0.04)
    assert_settled(voltage, current + 6 * np.exp(-8 * (voltage + 1.52)), light=True)


def test_a_sweep_to_seventy_times_isc_is_light(lit):
    voltage, current = lit(points=100, stop=1.35, rs=0.002)
    assert current.min() < -70 * 8
    assert_settled(voltage, current, light=True)


def test_the_flat_part_alone_is_light(lit):
    voltage, current = lit(start=0.1, stop=0.6)
    assert_settled(voltage, current * (1 + 0.01 * np.random.default_rng(0).normal(size=40)), light=True)


@pytest.mark.parametrize("offset", [-2e-3, 2e-3])
def test_an_offset_does_not_light_a_leaky_dark_curve(dark, offset):
    voltage, current = dark(start=-0.5, rsh=1e3)
    assert_settled(voltage, current + offset * np.abs(current).max(), light=False)


def test_a_shunted_dark_curve_keeps_its_voltage(dark):
    assert_settled(*dark(start=-2, stop=0.5, rsh=50), light=False, flips=FLIPS[:2])


def swept_past_voc(iph, i0, rs, start, stop, points):
    junction = np.linspace(start - 0.1, 1.0, 50_000)
    current = iph - i0 * np.expm1(junction / 0.04) - junction / 1e5
    voltage = np.linspace(start, stop, points)
    return voltage, np.interp(voltage, junction - rs * current, current)


@pytest.mark.parametrize("start", [0, -1])
@pytest.mark.parametrize("iph", [1e-4, 1e-3])
def test_a_weak_cell_swept_far_past_voc_is_light(iph, start):
    voltage, current = swept_past_voc(iph, 1e-9, 15, start, 3, 81)
    assert_settled(voltage, current + np.random.default_rng(0).normal(0, 0.01 * iph, 81), light=True)


@pytest.mark.parametrize(("start", "points"), [(0, 15), (-1.4, 29)])
def test_a_voc_below_one_step_is_light_and_the_same_junction_unlit_is_dark(start, points):
    assert_settled(*swept_past_voc(4e-3, 1e-3, 4, start, 1.4, points), light=True)
    assert_settled(*swept_past_voc(0, 1e-3, 4, start, 1.4, points), light=False)


@pytest.mark.parametrize("offset", [-5e-7, 5e-7])
def test_a_steady_meter_offset_of_either_sign_is_no_light(offset):
    voltage, current = swept_past_voc(0, 1e-12, 15, 0, 2, 101)
    assert_settled(voltage, current + voltage / 1e5 + offset, light=False)
