import numpy as np
import pvlib
import pytest

import pvcore
from pvcore.curves import Curve, measured_figures
from pvcore.diode import thermal_voltage
from tests.devices import MODULE, module_curve, ordinary_device


def true_figures(parameters, temperature=25, cells=60):
    iph, i0, n, rs, rsh = parameters.values()
    found = pvlib.pvsystem.singlediode(iph, i0, rs, rsh, n * thermal_voltage(temperature, cells))
    return {name.replace("_", ""): found[name] for name in ("i_sc", "v_oc", "p_mp", "v_mp", "i_mp")}


@pytest.mark.parametrize(("points", "tolerance"), [(20, 5e-3), (50, 1e-3), (5000, 1e-3)])
def test_figures_between_the_points_are_those_of_pvlib(points, tolerance):
    rng = np.random.default_rng(0)
    for _ in range(10):
        parameters, temperature, cells, voltage = ordinary_device(rng)
        voltage = np.linspace(-0.03, 1.02, points) * voltage[-1]
        found = measured_figures(Curve(voltage, pvcore.current(voltage, parameters, temperature, cells)))
        truth = true_figures(parameters, temperature, cells)
        for name, value in truth.items():
            # The peak is flat, so its place is less sure than its height.
            assert found[name] == pytest.approx(value, rel=tolerance * (3 if name in ("vmp", "imp") else 1))


def test_noise_does_not_raise_the_power_as_it_raises_the_best_point():
    curve, truth = module_curve(3000, noise=0.1), true_figures(MODULE)["pmp"]
    assert (curve.voltage * curve.current).max() > 1.02 * truth
    assert measured_figures(curve)["pmp"] == pytest.approx(truth, rel=4e-3)


def test_a_straight_line_has_a_fill_factor_of_a_quarter():
    voltage = np.linspace(-1, 4.3, 40)
    expected = {"isc": 2, "voc": 4, "pmp": 2, "vmp": 2, "imp": 1, "ff": 0.25}
    assert measured_figures(Curve(voltage, 2 - voltage / 2, light=True)) == pytest.approx(expected, rel=5e-3)


def test_a_tracer_that_idles_at_no_current_does_not_move_voc():
    curve = module_curve(np.linspace(0, 44, 200))
    found = measured_figures(Curve(curve.voltage, np.maximum(curve.current, 0)))
    assert found["voc"] == pytest.approx(true_figures(MODULE)["voc"], rel=3e-3)


def test_a_peak_that_lies_in_a_wide_gap_is_not_told():
    assert (
        measured_figures(module_curve(np.r_[np.linspace(0, 20, 20), np.linspace(35, 38, 20)]))["pmp"] is None
    )


def test_a_sweep_that_ends_before_the_peak_has_only_isc():
    found = measured_figures(module_curve(np.linspace(0, 25, 30)))
    assert [name for name, value in found.items() if value] == ["isc"]


@pytest.mark.parametrize("run", [1, 2, 3])
@pytest.mark.parametrize(
    "size", [-0.08, *(pytest.param(x, marks=pytest.mark.slow) for x in (-0.3, 0.08, 0.3))]
)
def test_stray_readings_move_no_figure_wherever_they_lie(run, size):
    curve, truth = module_curve(150, noise=0.005), true_figures(MODULE)
    for start in range(1, 135, 3):
        current = curve.current.copy()
        current[start : start + run] += size * truth["isc"]
        found = measured_figures(Curve(curve.voltage, current))
        for name in ("isc", "voc", "pmp"):
            assert found[name] == pytest.approx(truth[name], rel=5e-3), (start, name)


def test_the_figures_of_a_curve_with_a_stray_reading_are_the_same_in_a_batch():
    curves = [module_curve(np.linspace(0, 40, points), noise=0.02) for points in (50, 56, 60)]
    curves[0] = Curve(curves[0].voltage, curves[0].current + 5 * np.isin(np.arange(50), [38, 49]))
    for curve, fit in zip(curves, pvcore.fit_many(curves), strict=True):
        assert fit.measured == pytest.approx(measured_figures(curve), rel=1e-12)


@pytest.mark.parametrize(("place", "share"), [(0, 0), (0, 0.7), (-1, 1)])
def test_a_stray_first_or_last_reading_moves_no_figure(place, share):
    curve = module_curve(np.linspace(0, 1.02 * true_figures(MODULE)["voc"], 100), noise=0.005)
    current = curve.current.copy()
    current[place] = share * current[0]
    assert measured_figures(Curve(curve.voltage, current)) == pytest.approx(measured_figures(curve), rel=3e-3)
