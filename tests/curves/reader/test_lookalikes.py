"""Names, columns and rows that look like something they are not."""

import numpy as np
import pytest

from pvcore.curves import read_curve, read_curves
from pvcore.errors import InputError


def assert_points(curve, voltage, current):
    np.testing.assert_allclose(curve.voltage, voltage, rtol=1e-9)
    np.testing.assert_allclose(curve.current, current, rtol=1e-9)


@pytest.mark.parametrize(
    "head",
    ["V_pv,I_pv", "Voltage (PV),Current (PV)", "V_NA,I_NA", "Ua,Ia", "U_Pa,I_Pa", "V_UV,I_UV", "V_kv,I_ka"],
)
def test_the_ending_of_a_name_is_no_unit(lit, rows, head):
    assert_points(read_curve(f"{head}\n{rows('{},{}', *lit())}".encode()), *lit())


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("P_raw (A)", np.multiply),
        ("V*I", np.multiply),
        ("V/I", np.divide),
        ("-I", lambda _, i: -i),
        ("ΔI (A)", lambda _, i: np.round(0.01 * i + 0.01, 2)),
        ("u(I) (A)", lambda _, i: np.round(0.01 * i + 0.01, 2)),
        ("I simulated", lambda _, i: i + 0.1),
    ],
)
def test_a_column_worked_out_from_the_curve_is_no_second_curve(lit, rows, name, column):
    v, i = lit(stop=0.99)
    assert_points(read_curve(f"V (V),I (A),{name}\n{rows('{},{},{}', v, i, column(v, i))}".encode()), v, i)


def test_a_second_dark_curve_is_not_taken_for_the_power_of_the_first(rows):
    v = np.linspace(0, 0.8, 41)
    i = 1e-15 * np.expm1(v / 0.026)
    assert len(read_curves(f"V,I1,I2\n{rows('{},{},{}', v, i, 0.9 * i)}".encode())) == 2


def test_converter_counts_give_way_to_volts_and_amperes(lit, rows):
    v, i = lit()
    text = "adc_v,adc_i,voltage,current\n" + rows("{:.0f},{:.0f},{},{}", 2 * v, 3 * i, v, i)
    assert_points(read_curve(text.encode()), v, i)


@pytest.mark.parametrize("name", ["Vgs (V)", "Voltage 1 (V)"])
def test_the_voltage_of_a_gate_or_a_resistor_is_not_the_devices(lit, rows, name):
    v, i = lit()
    other = 2 + np.sqrt(np.abs(i)) if "gs" in name else 0.1 * i
    assert_points(read_curve(f"{name},V (V),I (A)\n{rows('{},{},{}', other, v, i)}".encode()), v, i)


@pytest.mark.parametrize(("first", "last"), [("short", "open"), ("0", "∞"), ("Isc", "Voc"), ("0.1", "10k")])
def test_a_load_given_in_words_keeps_its_point(lit, rows, first, last):
    v, i = lit(points=12)
    i[-1] = 0
    assert_points(read_curve(f"R,V,I\n{rows('{},{},{}', [first, *range(1, 11), last], v, i)}".encode()), v, i)


@pytest.mark.parametrize("form", ["912 45\n{}", "{}912 45\n", "8 38 31.5 7.6\n912 45\n{}"])
def test_bare_figures_next_to_the_points_are_left_out_aloud(lit, rows, form):
    curve = read_curve(form.format(rows("{} {}", *lit())).encode())
    assert_points(curve, *lit())
    assert "'912 45' does not fit" in " ".join(curve.notes)


@pytest.mark.parametrize("names", ["G,T", "Ee,Tc", "poay,modt", "Irradiancia,Tª célula", "GHI,Tback"])
def test_symbols_beside_the_points_are_conditions(lit, rows, names):
    curve = read_curve(f"V,I,{names}\n{rows('{},{},912,45', *lit())}".encode())
    assert (curve.irradiance, curve.temperature) == (912, 45)


def test_a_time_under_a_bare_t_is_no_temperature(lit, rows):
    text = "T,V,I\n" + rows("{},{},{}", 20 + 0.01 * np.arange(40), *lit())
    assert read_curve(text.encode()).temperature is None


@pytest.mark.parametrize(
    "decoys",
    [
        "Standard temperature,25\nStandard irradiance,1000",
        "[STC]\nTemperature=25\nIrradiance=1000\n[Measurement]",
        "Temp sensor,2\nIrradiance calibration,72.5",
        "Rear irradiance,100\nIrradiance fluctuation,0.06\nIrradiance (lux),500\n环境温度,20",
    ],
)
def test_settings_and_ratings_are_not_the_measured_conditions(lit, rows, decoys):
    curve = read_curve(f"{decoys}\nTemperature,45\nIrradiance,912\nV,I\n{rows('{},{}', *lit())}".encode())
    assert (curve.irradiance, curve.temperature) == (912, 45)


@pytest.mark.parametrize(
    ("stated", "area", "said"),
    [
        ("Area=1.64", 16_400, "m2 assumed, which suits"),
        ("Area=16400", 16_400, "cm2 assumed"),
        ("Area=243", None, "ignored"),
        ("Area=243 cm2", 243, "too small"),
    ],
)
def test_an_area_is_judged_by_the_curves_power(lit, rows, stated, area, said):
    curve = read_curve(f"{stated}\nV (V),I (A)\n{rows('{},{}', *lit())}".encode())
    assert curve.area == area
    assert len(curve.notes) == 1
    assert said in curve.notes[0]


@pytest.mark.parametrize("form", ["{0},{1}", "{1},{0}", "{1},{0},{2}", "{2},{0},{1}"])
def test_a_load_that_steps_the_current_does_not_make_it_the_voltage(lit, rows, form):
    fine_v, fine_i = lit(points=2000)
    i = np.linspace(0, 7.95, 30)
    v = np.interp(i, fine_i[::-1], fine_v[::-1])
    assert_points(read_curve(rows(form, v, i, v * i).encode()), v, i)


@pytest.mark.parametrize(("names", "form"), [("V*I", "#{0}*{1}"), ("I*V", "#{1}*{0}")])
def test_named_pairs_in_one_cell_are_a_curve(lit, rows, names, form):
    cell = names + rows(form, *lit()).replace("\n", "")
    curves = read_curves(f'time,modt,curve\n11:00,45,"{cell}"\n11:10,46,"{cell}"\n'.encode())
    assert [curve.temperature for curve in curves] == [45, 46]
    assert_points(curves[1], *lit())


def test_a_log_with_one_reading_to_a_line_is_a_table(lit, rows):
    v, i = lit()
    text = rows("Bus voltage: {} V\nCurrent: {} mA\nPower: {} W\n", v, 1e3 * i, v * i)
    assert_points(read_curve(text.encode()), v, i)


def test_the_wandering_voltage_of_a_night_is_one_curve_among_those_of_the_day(lit, rows):
    night = np.tile(np.linspace(0, 1, 8), 5), np.full(40, 1e-3)
    text = "curve,V,I\n" + rows("1,{},{}", *night) + rows("2,{},{}", *lit()) + rows("3,{},{}", *lit())
    assert len(read_curves(text.encode())) == 3


def test_the_fall_from_open_circuit_before_a_capacitor_charges_is_no_sweep(lit, rows):
    v, i = lit(points=120)
    text = "V,I\n" + "38,0\n" * 20 + "30,7.8\n20,7.9\n10,8\n" + rows("{},{}", v, i)
    assert len(read_curves(text.encode())) == 1


@pytest.mark.parametrize("stray", ["", "OVLD;OVLD", "# remark"])
def test_a_stray_line_deep_in_a_long_table_costs_no_point(lit, rows, stray):
    v, i = lit(points=3500)
    lines = rows("{};{}", v, i).replace(".", ",").splitlines()
    lines.insert(1998, stray)
    assert_points(read_curve("\n".join(["V;I", *lines, ""]).encode()), v, i)


def test_too_many_points_are_refused(lit, rows, monkeypatch):
    monkeypatch.setattr("pvcore.curves.limits.MAX_POINTS", 39)
    with pytest.raises(InputError, match="40 points and the limit is 39"):
        read_curves(rows("{},{}", *lit()).encode())


@pytest.mark.parametrize(
    ("line", "area"), [("Size [cm2],160", 160), ("Cell size (mm²),15600", 156), ("Size [mm],156", None)]
)
def test_a_size_is_an_area_only_in_square_units(lit, rows, line, area):
    v, i = lit()
    assert read_curve(f"{line}\nV (V),I (A)\n{rows('{},{}', v, i / 100)}".encode()).area == area


@pytest.mark.parametrize(
    ("line", "names"),
    [("Corrected,yes,Corrected,yes", ["column 2", "column 4"]), ("Device,old,Device,new", ["old", "new"])],
)
def test_a_setting_over_each_curve_names_them_only_if_it_differs(lit, rows, line, names):
    v, i = lit()
    text = f"{line}\nV (V),I (A),V (V),I (A)\n{rows('{},{},{},{}', v, i, v, 0.9 * i)}"
    assert [curve.name for curve in read_curves(text.encode())] == names


def test_a_sweep_under_the_names_of_figures_is_read_but_a_list_of_figures_is_not(lit, rows):
    v, i = lit()
    assert np.array_equal(read_curve(("Voc,Isc\n" + rows("{},{}", v, i)).encode()).current, i)
    light = np.geomspace(0.01, 1, 20)
    with pytest.raises(InputError, match="list of figures"):
        read_curve(("Voc,Isc\n" + rows("{},{}", 0.6 + 0.03 * np.log(light), light)).encode())


@pytest.mark.parametrize("layout", ["V I I", "V I T G", "count V I J"])
def test_spare_columns_without_headers_are_no_curves(lit, rows, layout):
    v, i = lit(0.003, 1.1) if "J" in layout else lit()
    noise = np.random.default_rng(0).normal(0, 0.05, (2, v.size))
    columns = {"V": v, "I": i, "J": i / 243, "T": 25 + noise[0], "G": 1000 + noise[1], "count": range(1, 41)}
    text = rows(" ".join("{}" for _ in layout.split()), *map(columns.get, layout.split()))
    curve = read_curve(text.encode())
    assert np.array_equal([curve.voltage, curve.current], [v, i])


def test_a_pyranometers_symbol_names_the_irradiance(lit, rows):
    text = "Pmax;E0_pyr;T_mod\n230;872;47\nU;I\n" + rows("{};{}", *lit())
    assert read_curve(text.encode()).irradiance == 872


@pytest.mark.parametrize(
    "head", ["Sun (W/m2),872\nRTD (C),47", "Suns,0.872\nPt100 (C),47", "Gi (W/m2),872\nTsurf (C),47"]
)
def test_a_sensors_name_and_unit_give_the_condition(lit, rows, head):
    curve = read_curve((f"{head}\nV,I\n" + rows("{},{}", *lit())).encode())
    assert (curve.irradiance, curve.temperature) == (872, 47)
