"""How a column is split into sweeps, and which of its points are left out."""

import numpy as np
import pytest

from pvcore.curves import read_curve, read_curves


@pytest.fixture
def file(rows):
    return lambda voltage, current: ("V (V),I (A)\n" + rows("{},{}", voltage, current)).encode()


def sizes(content):
    return [curve.voltage.size for curve in read_curves(content)]


@pytest.mark.parametrize("points", [6, 10, 40, 500])
def test_up_then_down_is_two_whole_sweeps(lit, file, points):
    v, i = lit(points=points)
    for down in (slice(None, None, -1), slice(-2, None, -1)):
        forward, reverse = read_curves(file([*v, *v[down]], [*i, *i[down]]))
        assert (forward.name, reverse.name) == ("forward", "reverse")
        assert np.array_equal(forward.current, i)
        assert np.array_equal(reverse.current, i[::-1])


@pytest.mark.parametrize("points", [6, 10, 40])
@pytest.mark.parametrize("direction", [1, -1])
def test_sweeps_that_start_again_are_split(lit, file, points, direction):
    v, i = (np.tile(series[::direction], 3) for series in lit(points=points))
    assert sizes(file(v, i)) == [points] * 3


@pytest.mark.parametrize("shuffles", [4, pytest.param(40, marks=pytest.mark.slow)])
@pytest.mark.parametrize("points", [8, 10, 15, 26, 200])
def test_shuffled_points_are_one_curve(lit, file, points, shuffles):
    v, i = lit(points=points)
    rng = np.random.default_rng(0)
    for order in (rng.permutation(points) for _ in range(shuffles)):
        assert np.array_equal(read_curve(file(v[order], i[order])).current, i[order])


@pytest.mark.parametrize("place", [0, 7, 15])
def test_a_repeated_point_starts_no_sweep(lit, file, place):
    v, i = lit(points=15)
    for point in range(15):
        assert sizes(file(np.insert(v, place, v[point]), np.insert(i, place, i[point]))) == [16]


def test_a_tracer_that_dwells_at_both_ends_gives_one_curve(lit, file):
    v, i = lit(points=60, start=0.01)
    v, i = np.r_[[38] * 5, [0.38] * 80, v, [38] * 200], np.r_[[0] * 5, [8] * 80, i, [0] * 200]
    content = file(v + np.random.default_rng(0).normal(0, 0.05, v.size), i)
    assert read_curve(content, keep_clipped=True).voltage.size == 345
    assert len(read_curves(content)) == 1


def test_a_dark_curve_measured_outwards_from_zero_is_one_curve(dark, file):
    v, i = dark(points=81, start=-0.8)
    order = np.r_[40:81, 39:-1:-1]
    assert sizes(file(v[order], i[order])) == [81]


def test_an_absolute_current_gets_its_sign_back(lit, dark, file):
    for v, i in (lit(points=60, stop=1.1), dark(start=-0.5, rsh=1e4)):
        curve = read_curve(file(v, np.abs(i)))
        np.testing.assert_allclose(curve.current, i)
        assert "absolute value" in curve.notes[0]


def test_idle_rows_are_left_out_with_a_note(lit, file):
    v, i = lit()
    curve = read_curve(file([0.001, -0.002, *v, 0, 0, 0], [0.001, 0, *i, 0, 0, 0]))
    assert np.array_equal(curve.current, i)
    assert curve.notes == ("Idle rows at 0 V without current were left out: 5.",)


def test_the_origin_of_a_dark_curve_is_a_point(dark, file):
    v, i = dark()
    assert sizes(file(v, i.round(12))) == [41]


def test_points_at_the_compliance_limit_are_left_out_unless_wanted(lit, file):
    v, i = lit(points=80, stop=1.2)
    content = file(v, np.maximum(i, -10) + np.random.default_rng(0).normal(0, 1e-4, 80))
    curve = read_curve(content)
    assert np.array_equal(curve.voltage, v[i > -10])
    assert curve.notes[0].endswith(f"limit of 10 A were left out: {np.count_nonzero(i < -10)}.")
    assert read_curve(content, keep_clipped=True).voltage.size == 80


def test_a_limit_in_reverse_bias_is_found_too(dark, file):
    v, i = dark(points=100, start=-3, rsh=100)
    assert np.array_equal(read_curve(file(v, np.minimum(i, 0.02))).voltage, v[i < 0.02 * 0.999])


def test_zeros_beyond_voc_are_left_out(lit, file):
    v, i = lit(points=50, stop=1.2)
    curve = read_curve(file(v, np.maximum(i, 0)))
    assert 37 < curve.voltage.max() < 38.5


@pytest.mark.parametrize("points", [25, 100, 1000])
@pytest.mark.parametrize("offset", [-0.02, 0, 0.02])
def test_a_load_that_idles_beyond_voc_with_noise_and_offset_is_left_out(lit, file, points, offset):
    v, i = lit(points=points, stop=1.15)
    read = np.maximum(i, offset) + np.random.default_rng(0).normal(0, 0.005, points)
    assert np.count_nonzero(i > 0) <= read_curve(file(v, read)).voltage.size <= np.count_nonzero(i > -0.3)


def test_a_capacitors_rest_at_voc_is_left_out(lit, file):
    v, i = np.pad(lit(points=200), [(0, 0), (0, 400)], "edge")
    noisy = np.array([v, i]) + np.random.default_rng(0).normal(0, [[0.08], [0.02]], (2, 600))
    curve = read_curve(file(*noisy))
    assert 200 <= curve.voltage.size <= 205
    assert "only repeat Voc" in curve.notes[-1]
    assert read_curve(file(*noisy), keep_clipped=True).voltage.size == 600


@pytest.mark.parametrize("start", [-1, 0])
def test_an_offset_far_above_the_noise_is_taken_out_to_the_noise(dark, file, start):
    v, i = dark(points=120, start=start, rsh=1e11)
    read = i - 8e-6 + np.random.default_rng(0).normal(0, 1e-9, 120)
    np.testing.assert_allclose(read_curve(file(v, read)).current, i, atol=5e-9)


@pytest.mark.parametrize("points", [25, 100, 1000])
def test_a_photocurrent_that_dies_away_is_no_idle_load(file, points):
    v = np.linspace(0, 1.2, points)
    assert sizes(file(v, 0.02 / (1 + np.exp((v - 0.5) / 0.05)))) == [points]


@pytest.mark.parametrize("points", [20, 100, 2000])
@pytest.mark.parametrize("stop", [0.6, 1, 1.05])
def test_rounded_currents_are_not_clipped_ones(lit, file, points, stop):
    v, i = lit(points=points, start=-0.1, stop=stop, rsh=1e9)
    assert sizes(file(v, i.round(1))) == sizes(file(v, i)) == [points]


def test_curves_of_no_diode_are_still_read(lit, file):
    night = np.arange(8) / 10, np.array([2, -1, 1, 0, -2, 1, 0, -1]) / 1e3
    v, i = lit(points=100)
    shaded = v, np.where(v < 20, i, np.minimum(i, 3))
    assert [sizes(file(*points)) for points in (night, shaded, (v, 0 * i))] == [[8], [100], [100]]


@pytest.mark.parametrize("points", [40, 100, 1000])
@pytest.mark.parametrize("creep", [0.005, 0.02, 0.04])
def test_a_limit_that_creeps_is_left_out(dark, file, points, creep):
    v, i = dark(points=points, stop=1.1)
    limited = i < -0.05
    i[limited] = -0.05 * np.linspace(1, 1 + creep, limited.sum())
    assert abs(read_curve(file(v, i)).voltage.size - np.count_nonzero(~limited)) <= 1


@pytest.mark.parametrize("points", [60, 300])
def test_the_gradual_roll_over_of_a_barrier_is_no_limit(dark, file, points):
    v, i = dark(points=points, stop=1.1)
    assert sizes(file(v, 0.05 * np.tanh(i / 0.05) - 2e-3 * v)) == [points]


def test_noise_before_the_trigger_of_a_capacitor_sweep_is_left_out(lit, file):
    v, i = lit(start=0.1)
    noise = np.random.default_rng(0).uniform(0, 1, (2, 15)) * [[0.8], [0.3]]
    curve = read_curve(file([*noise[0], *v], [*noise[1], *i]))
    assert curve.light
    assert np.array_equal(curve.current, i)


@pytest.mark.parametrize("seed", range(5))
def test_jitter_at_voc_under_a_stepped_current_is_no_absolute_value(lit, file, seed):
    fine_v, fine_i = lit(points=2000, rs=0.005)
    i = np.linspace(0.1, 7.9, 60)
    v = np.interp(i, fine_i[::-1], fine_v[::-1]) + np.random.default_rng(seed).normal(0, 0.12, 60)
    assert np.array_equal(read_curve(file(v, i)).current, i)
