"""What must not spoil a clear curve, and what must not pass in silence."""

import numpy as np
import pytest

from pvcore.curves import read_curve, read_curves
from pvcore.errors import InputError


@pytest.mark.parametrize("header", ["", "Voltage,Current\n", "Voltage,y\n"])
@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(
    "strays", [[(39, 8)], [(39, 24), (40, 20), (41, 32)], [(11, 4), (11, 0.2)], [(114, 4)]]
)
def test_a_few_stray_readings_at_an_end_are_left_out(lit, rows, header, way, strays):
    v, i = lit(points=20)
    text = header + rows("{},{}", *np.array([*zip(v, i, strict=True), *strays])[::way].T)
    curve = read_curve(text.encode())
    assert np.array_equal([curve.voltage, curve.current], [v[::way], i[::way]])
    assert any(note.endswith(f": {len(strays)}.") for note in curve.notes)


def test_a_stray_last_reading_may_still_be_excluded_by_hand(lit, rows):
    text = "V,I\n" + rows("{},{}", *lit(points=20)) + "39,8\n"
    assert read_curve(text.encode(), exclude=[21]).voltage.size == 20


@pytest.mark.parametrize(
    "header",
    ["Voltage,Isc (A)", "Voc (V),Current", "Voltage,Peak current", "Step voltage,I", "V (V),Full sun (A)"],
)
def test_a_word_in_a_columns_name_does_not_have_a_clear_curve_refused(lit, rows, header):
    v, i = lit()
    curve = read_curve(f"{header}\n{rows('{},{}', v, i)}".encode())
    assert np.array_equal([curve.voltage, curve.current], [v, i])


@pytest.mark.parametrize("header", ["Voc,Jsc", "Voltage,dI/dV", "Voltage,Current error", "Voltage,Time"])
def test_another_quantity_in_the_shape_of_a_diode_is_still_refused(dark, rows, header):
    with pytest.raises(InputError):
        read_curve(f"{header}\n{rows('{},{}', *np.abs(dark()))}".encode())


@pytest.mark.parametrize(
    ("column", "light", "change"),
    [
        ("Irradiance (W/m2)", np.linspace(1000, 850, 100), 0.15),
        ("Suns", np.repeat([1.0, 0.7, 1.0], [40, 20, 40]), 0.3),
        ("Monitor current (mA)", np.linspace(45, 50, 100), 0.1),
        ("Irradiance (W/m2)", np.linspace(1000, 990, 100), None),
        ("Irradiance (W/m2)", np.random.default_rng(0).normal(1000, 10, 100), None),
        ("Irradiance (W/m2)", np.repeat([1000, 0, 1000], [50, 1, 49]), None),
        ("Irradiance (W/m2)", np.repeat([30, 31], 50), None),
    ],
)
def test_a_logged_change_of_light_is_a_warning_unlike_a_sensors_noise(lit, rows, column, light, change):
    text = f"V (V),I (A),{column}\n" + rows("{},{},{}", *lit(points=100), light)
    found = [(x.code, x.severity, x.numbers["change"]) for x in read_curve(text.encode()).diagnostics]
    assert found == ([("light_changed", "warning", pytest.approx(change, abs=0.01))] if change else [])


def test_readings_before_and_after_a_sweep_show_a_change_of_light(lit, rows):
    text = "Irradiance before (W/m2): 900\nIrradiance after (W/m2): 810\nV,I\n" + rows("{},{}", *lit())
    assert read_curve(text.encode()).diagnostics[0].numbers["change"] == pytest.approx(0.1)


def test_a_curve_does_not_borrow_the_logged_temperature_of_its_neighbour(lit, rows):
    v, i = lit()
    text = "curve,V,I,Temperature (C)\n1,,,31\n" + rows("1,{},{},", v, i) + rows("2,{},{},", v, i)
    text += rows("3,{},{},45", v, i)
    assert [curve.temperature for curve in read_curves(text.encode())] == [31, None, 45]


def test_blocks_of_settings_that_are_not_one_for_each_curve_give_no_condition(lit, rows):
    v, i = lit()
    settings = "".join(f"Irradiance (W/m2): {light}\n\n" for light in (1000, 800, 600))
    curves = read_curves((settings + "V,I1,I2\n" + rows("{},{},{}", v, i, 0.8 * i)).encode())
    assert [(curve.irradiance, any("Irradiance" in note for note in curve.notes)) for curve in curves] == [
        (None, True)
    ] * 2


def test_a_jump_from_short_circuit_to_the_second_point_of_a_row_is_kept(lit):
    v, i = (np.delete(x, range(1, 30)) for x in lit(points=80))
    text = "".join(
        f"{name}," + ",".join(map(str, x)) + "\n" for name, x in (("V", v), ("I", i), ("P", v * i))
    )
    assert np.array_equal(read_curve(text.encode()).voltage, v)


@pytest.mark.parametrize(
    "content",
    [b"%PDF-1.7", b"\x89PNG\r\n", b"\xff\xd8\xff\xe0", b"GIF89a", b"II*\0", b'<?xml version="1.0"?>\n<svg>'],
)
def test_a_picture_needs_digitising(content):
    with pytest.raises(InputError, match="digitising"):
        read_curve(content)
