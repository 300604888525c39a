import csv
import json

import numpy as np
import pytest

from pvcore.curves import measured_figures, read_curve, read_curves


def test_instrument_files_agree_with_what_is_known_of_them(outside_data):
    folder = outside_data / "instruments"
    expectations = json.loads((folder / "expected.json").read_text())
    assert len(expectations) >= 14
    for name, expected in expectations.items():
        curves = read_curves(folder / name)
        assert len(curves) in np.atleast_1d(expected["curves"]), name
        assert sum(not curve.light for curve in curves) == expected.get("dark", 0), name
        curve = next((curve for curve in curves if curve.light), curves[0])
        found = measured_figures(curve)
        if found["isc"] and curve.current_unit == "A/cm2":
            found["jsc"] = found.pop("isc")
        elif found["isc"] and curve.area:
            found["jsc"] = found["isc"] / curve.area
        for figure in {"isc", "jsc", "voc"} & set(expected):
            assert found[figure] == pytest.approx(expected[figure], rel=0.03), name
        if "area" in expected:
            assert curve.area == pytest.approx(expected["area"]), name
        if "temperature" in expected:
            assert curve.temperature == pytest.approx(expected["temperature"]), name


@pytest.mark.parametrize(("name", "points"), [("stm6_40_36.csv", 20), ("stp6_120_36.csv", 24)])
def test_sparse_published_curves_keep_every_point(outside_data, name, points):
    curve = read_curve(outside_data / "literature" / name)
    assert (curve.voltage.size, curve.light, curve.notes) == (points, True, ())


@pytest.mark.slow
def test_every_field_curve_is_read_with_its_conditions(outside_data):
    path = outside_data / "field" / "mitsubishi_3585_curves.csv"
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    firsts = table[np.unique(table[:, 0], return_index=True)[1]]
    curves = read_curves(path)
    assert [curve.irradiance for curve in curves] == firsts[:, 1].tolist()
    assert [curve.temperature for curve in curves] == firsts[:, 2].tolist()
    assert np.array_equal(np.concatenate([curve.voltage for curve in curves]), table[:, 3])
    assert np.array_equal(np.concatenate([curve.current for curve in curves]), table[:, 4])


@pytest.mark.parametrize(
    ("name", "devices", "sweeps"),
    [
        ("hzb_keithley2400_3pixels_fwd_rev", "b c f", 2),
        ("tfsc_summary_then_matrix_6pixels_fwd_rev", "958.1a 958.1b 958.1c 958.1d 958.1e 958.1f", 2),
        ("hzb_iris_6pixels_dark_light_fwd_rev", "a b c d e f", 4),
    ],
)
def test_each_pixel_of_an_instrument_has_each_of_its_sweeps_once(outside_data, name, devices, sweeps):
    curves = read_curves(outside_data / "instruments" / f"{name}.jv.txt")
    found = {(curve.labels["device"], curve.labels["direction"], curve.light) for curve in curves}
    assert {device for device, _, _ in found} == set(devices.split())
    assert len(found) == len(curves) == sweeps * len(devices.split())
    assert len({curve.labels["group"] for curve in curves}) == 1


def test_the_directions_give_the_instruments_hysteresis(outside_data):
    curves = read_curves(outside_data / "instruments" / "hzb_keithley2400_3pixels_fwd_rev.jv.txt")
    pmp = {
        (curve.labels["device"], curve.labels["direction"]): measured_figures(curve)["pmp"]
        for curve in curves
    }
    indices = [1 - pmp[pixel, "forward"] / pmp[pixel, "reverse"] for pixel in "bcf"]
    assert indices == pytest.approx([0.029, 0.024, 0.019], abs=0.003)


def test_true_areas_give_the_laboratorys_efficiencies(outside_data):
    lab = outside_data / "lab"
    best = {}
    for path in (lab / "cigs_substrate").iterdir():
        curve = read_curve(path, labels=lab / "cigs_substrate_areas.txt")
        device = curve.labels["device"]
        best[device] = max(best.get(device, 0), 1000 * (measured_figures(curve)["pmp"] or 0))
    with (lab / "cigs_substrate_expected.csv").open() as file:
        expected = {row["device"]: float(row["efficiency_percent"]) for row in csv.DictReader(file)}
    assert best == pytest.approx(expected, rel=0.005)


def test_each_curve_of_a_time_series_has_its_time_stamp(outside_data):
    path = outside_data / "field" / "sdle_time_series.csv"
    stamps = [line.partition(",")[0] for line in path.read_text().splitlines()[1:]]
    assert [curve.labels["time"] for curve in read_curves(path)] == stamps
