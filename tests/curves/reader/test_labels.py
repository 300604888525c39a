"""The group, device, direction, time and nameplate that a file gives its curves."""

import json
from pathlib import Path

import pandas as pd
import pytest

from pvcore.curves import read_curve, read_curves

FAULTS = Path(__file__).parents[2] / "fixtures" / "faults"


@pytest.fixture
def table(lit, rows):
    return "V (V),I (A)\n" + rows("{:.3f},{:.4f}", *lit())


def labels_of(text, *names, filename="day.csv"):
    curves = read_curves(text.encode(), filename=filename)
    return [tuple(curve.labels.get(name) for name in names) for curve in curves]


@pytest.mark.parametrize(
    ("filename", "expected"),
    [
        ("I-V_SAMPLE_B_3LayerMo_f3_01_new_01.txt", ("SAMPLE_B_3LayerMo", "f3", "forward", None)),
        ("tin_100C_px3_rev_20250519_1338.txt", ("tin_100C", "px3", "reverse", "2025-05-19T13:38:00")),
        ("S1px3_RS.dat", ("S1", "px3", "reverse", None)),
        ("INV01-CB02-S03 2025-06-11.csv", ("INV01-CB02", "S03", "forward", "2025-06-11")),
        ("Inverter 1 String 12.csv", ("Inverter 1", "String 12", "forward", None)),
        ("control/reverse/cell 2.csv", ("control", "cell 2", "reverse", None)),
        ("K17_backward.csv", (None, "K17", "reverse", None)),
        ("curve for Anna.csv", (None, None, "forward", None)),
        ("iv_001.csv", (None, None, "forward", None)),
        ("A1_3_Rev.txt", ("A1", "3", "reverse", None)),
        ("240315_142205_tin_px1.txt", ("tin", "px1", "forward", "2024-03-15T14:22:05")),
        ("tin_14-22-05_px1.txt", ("tin", "px1", "forward", None)),
        ("tin_1_1710512525.liv1.tsv", ("tin", "1", "forward", "2024-03-15T14:22:05Z")),
        ("tin-1-反扫.txt", ("tin", "1", "reverse", None)),
        ("A1_F.txt", (None, "A1", "forward", None)),
        ("px1_control_RS_2.txt", ("control", "px1", "reverse", None)),
        ("tin_1_1sun_rev_100mVs (2).txt", ("tin", "1", "reverse", None)),
        ("Cs5_ch3.txt", ("Cs5", "ch3", "forward", None)),
        ("S1P4.txt", ("S1", "P4", "forward", None)),
        ("1.3.12.csv", ("1.3", "12", "forward", None)),
        ("K17_light_and_dark.csv", (None, "K17", "forward", None)),
        ("control/px1/rev.txt", ("control", "px1", "reverse", None)),
        ("control/Control_px1.txt", ("Control", "px1", "forward", None)),
    ],
)
def test_the_name_of_a_file_gives_labels(table, filename, expected):
    assert labels_of(table, "group", "device", "direction", "time", filename=filename) == [expected]


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        ("Sample name:\tF\nCell name:\ta3", ("F", "a3")),
        ("# Substrate = K7\n# Pixel = 2", ("K7", "2")),
        ("Sample,RM16_pxA_ch1.txt", ("RM16", "pxA")),
        ("Inverter,INV 2\nCombiner box,CB 1\nString,4", ("INV 2 CB 1", "4")),
        ("Array Location,Inverter1-Combiner2-String3", ("Inverter1-Combiner2", "String3")),
        ("Device: Keithley 2400", (None, None)),
        ("Device: silicon module", (None, None)),
        ("Sample: n/a", (None, None)),
        ("Batch: tin\nSubstrate: 2\nPixel: a", ("tin/2", "a")),
        ("Inversor;2\nCadena;4", ("2", "4")),
    ],
)
def test_the_text_above_a_curve_gives_its_device(table, head, expected):
    assert labels_of(f"{head}\n{table}", "group", "device") == [expected]


@pytest.mark.parametrize(
    ("head", "time", "guessed"),
    [
        ("Date: 24/06/21\nTime: 11:16:29", "2021-06-24T11:16:29", False),
        ("Date\t17:30:54 - 30.11.2023", "2023-11-30T17:30:54", False),
        (
            "Report date,7/20/2024\nMeasurement Date,7/19/2024\nMeasurement Time,1:05:00 PM",
            "2024-07-19T13:05:00",
            False,
        ),
        ("Calibrated 2019-01-01\nThu Jan 9 16:40:58 2025", "2025-01-09T16:40:58", False),
        ("Timestamp: 2025-06-11T12:00:00.123+0200", "2025-06-11T12:00:00+02:00", False),
        ("Date: 2025-06-11\nSoak time: 00:01:00", "2025-06-11", False),
        ("Date: 03.10.2016 10:14", "2016-10-03T10:14:00", True),
        ("Date: 3/4/2020 2:00 PM", "2020-03-04T14:00:00", True),
        ("Timestamp: 1710512525", "2024-03-15T14:22:05Z", False),
        ("Date: June 23rd, 2024 1:30 pm", "2024-06-23T13:30:00", False),
        ("Date: 23/06/98", "1998-06-23", False),
        ("Date: 23/Jun/2024", "2024-06-23", False),
        ("Date: 2024年6月3日 13:30", "2024-06-03T13:30:00", False),
        ("Version 1.2.34\nDate: 31.02.2020", None, False),
    ],
)
def test_a_time_is_in_iso_8601_and_a_guess_of_the_month_is_said(table, head, time, guessed):
    curve = read_curve(f"{head}\n{table}".encode())
    assert (curve.labels.get("time"), len(curve.notes)) == (time, guessed)


def test_samples_of_one_name_in_two_folders_stay_apart(table):
    found = [labels_of(f"Sample: S1\n{table}", "group", filename=f"{x}/a.csv") for x in ("tin", "lead", "S1")]
    assert found == [[("tin/S1",)], [("lead/S1",)], [("S1",)]]


@pytest.mark.parametrize("head", ["Sample: test", "Sample: S1_px1", "Sample: S1\nPixel: 1", "Device: d1"])
def test_files_that_are_named_after_other_samples_than_they_state_stay_apart(table, head):
    found = [labels_of(f"{head}\n{table}", "sample", filename=f"{x}_px1.csv") for x in ("tin", "lead")]
    assert found == [[("tin",)], [("lead",)]]


@pytest.mark.parametrize(
    "name", ["px1", "s-1_px1_rev", "aged S1_px1", "0017_px1", "run2_px1", "tin/px1", "tin"]
)
def test_a_name_that_does_not_contradict_the_stated_sample_adds_none(table, name):
    assert labels_of(f"Sample: S1\nPixel: 1\n{table}", "sample", filename=f"{name}.csv") == [(None,)]


@pytest.mark.parametrize("key", ["Batch", "Condition"])
def test_a_column_that_tells_substrates_of_several_kinds_apart_is_their_group(lit, rows, key):
    keys = [("tin", "1", "a"), ("tin", "2", "a"), ("lead", "1", "a")]
    text = "".join(rows(",".join(own) + ",{:.3f},{:.3f}", *lit(points=15)) for own in keys)
    assert labels_of(f"{key},Substrate,Pixel,V,I\n{text}", "group", "sample", "device") == keys


@pytest.mark.parametrize("odd", ["Café 1", "café 1.", "cafe\u0301 1", "\uff43afé 1"])
def test_a_name_that_is_typed_in_two_ways_is_one_curve(lit, rows, odd):
    names = [odd] * 7 + ["café 1"] * 33
    text = "Curve,V,I\n" + rows("{},{},{}", names, *lit()) + rows("café 2,{},{}", *lit(7))
    assert [curve.voltage.size for curve in read_curves(text.encode())] == [40, 40]


def test_a_column_that_numbers_the_points_is_no_sample(lit, rows):
    assert labels_of("sample,V,I\n" + rows("{},{},{}", range(40), *lit()), "group") == [(None,)]


def test_merged_cells_in_two_rows_name_devices_and_directions(lit, rows):
    header = "Control,,,,Target\n" + "Forward,,Reverse,," * 2 + "\n" + "V,I," * 4
    text = f"{header}\n" + rows(",".join(["{}"] * 8), *(x for isc in (5, 6, 7, 8) for x in lit(isc)))
    expected = [(device, way) for device in ("Control", "Target") for way in ("forward", "reverse")]
    assert labels_of(text, "device", "direction") == expected


@pytest.mark.parametrize(
    ("head", "expected"),
    [("Device: S4", ("S4", "px2")), ("Device: 1", ("tin", "px2")), ("Pixel: 2", ("tin", "2"))],
)
def test_a_pixel_in_the_files_name_lies_within_the_stated_device(table, head, expected):
    assert labels_of(f"{head}\n{table}", "group", "device", filename="tin_px2.txt") == [expected]


def test_the_keys_of_nested_json_name_devices_and_directions(lit):
    v, i = lit()
    sweeps = {way: {"V": v.tolist(), "I": i.tolist()} for way in ("forward", "reverse")}
    text = json.dumps({"substrate": "S4", "pixels": {"px1": sweeps, "px2": sweeps}})
    expected = [("S4", pixel, way) for pixel in ("px1", "px2") for way in sweeps]
    assert labels_of(text, "group", "device", "direction") == expected


def test_one_clear_date_settles_the_others(table):
    curves = read_curves(f"Date: 06/12/2025\n{table}\nDate: 06/13/2025\n{table}".encode())
    assert [(curve.labels["time"], curve.notes) for curve in curves] == [
        ("2025-06-12", ()),
        ("2025-06-13", ()),
    ]


@pytest.mark.parametrize("ways", [("rev", "for"), ("R", "F"), ("Reverse_Light", "Forward_Light")])
def test_a_word_for_the_direction_wins_over_a_shared_voltage(lit, rows, ways):
    v, i = lit()
    header = ",".join(f"I_{pixel}_{way} (A)" for pixel in "bf" for way in ways)
    text = f"V (V),{header}\n" + rows("{},{},{},{},{}", v, i, 0.9 * i, 0.8 * i, 0.7 * i)
    expected = [("day", pixel, way) for pixel in "bf" for way in ("reverse", "forward")]
    assert labels_of(text, "group", "device", "direction") == expected


def test_a_shared_voltage_tells_no_direction_of_one_devices_sweeps(lit, rows):
    v, i = lit()
    text = "Cell ID: K7\nV (V),I1 (A),I2 (A)\n" + rows("{},{},{}", v, i, 0.9 * i)
    assert labels_of(text, "device", "direction") == [("K7", None)] * 2
    assert labels_of(f"Hysteresis: 1\n{text}", "direction") == [("forward",), ("reverse",)]


def test_a_loop_is_one_device_in_both_directions(lit, rows):
    v, i = lit()
    text = "Scan direction: forward\nV,I\n" + rows("{},{}", v, i) + rows("{},{}", v[::-1], i[::-1])
    assert labels_of(text, "device", "direction") == [("day", "forward"), ("day", "reverse")]


@pytest.mark.parametrize("above", [True, False])
def test_a_summary_table_describes_the_curves_in_its_order(table, above):
    summary = (
        "Inverter,String,Date,Time,Irradiance (W/m2)\nA,1,2025-06-11,12:00,900\nB,1,2025-06-11,12:05,800\n"
    )
    text = f"{summary}\n{table}\n{table}" if above else f"{table}\n{table}\n{summary}"
    expected = [("A", "1", "2025-06-11T12:00:00"), ("B", "1", "2025-06-11T12:05:00")]
    assert labels_of(text, "group", "device", "time") == expected
    assert [curve.irradiance for curve in read_curves(text.encode())] == [900, 800]


def test_a_summary_that_names_its_curves_may_be_in_another_order(lit, rows):
    v, i = lit()
    text = "Parameter,b,a\nTemperature (C),30,40\n\nV (V),I_a (A),I_b (A)\n" + rows("{},{},{}", v, i, 0.9 * i)
    assert [(curve.labels["device"], curve.temperature) for curve in read_curves(text.encode())] == [
        ("a", 40),
        ("b", 30),
    ]


def test_columns_give_labels_in_a_long_table_and_beside_lists(lit, rows):
    v, i = lit(points=15)
    keys = [("X", 1, "2025-06-11 12:00"), ("X", 2, "2025-06-11 12:01"), ("Y", 1, "2025-06-11 12:02")]
    expected = [(group, str(string), time.replace(" ", "T") + ":00") for group, string, time in keys]
    header = "inverter,string,timestamp,voltage,current\n"
    long = "".join(rows("{},{},{},".format(*key) + "{:.3f},{:.3f}", v, i) for key in keys)
    lists = "".join(
        '{},{},{},"{}","{}"\n'.format(*key, v.round(3).tolist(), i.round(3).tolist()) for key in keys
    )
    assert labels_of(header + long, "group", "device", "time") == expected
    assert labels_of(header + lists, "group", "device", "time") == expected


def test_curves_at_several_conditions_or_with_bare_numbers_are_no_devices(lit, rows):
    v, i = lit()
    for header in ("I 800 W/m2 (A),I 600 W/m2 (A)", "Current scan 1,Current scan 2"):
        assert labels_of(f"V,{header}\n" + rows("{},{},{}", v, i, 0.75 * i), "device") == [(None,)] * 2


def test_a_tracers_nameplate_is_kept(table):
    head = "Module Model,EX-440\n# of Modules in String,20\nPmax nominal [kW],0.44\nVoc@Nominal [V],49.5\n"
    head += "Voc@STC [V],48\n"
    found = labels_of(head + table, "module", "modules", "nameplate_pmp", "nameplate_voc", "nameplate_isc")
    assert found == [("EX-440", "20", "440", "49.5", None)]


def test_a_rating_is_in_watts_amperes_and_volts_wherever_its_unit_stands(table, lit, rows):
    head = "Rated Isc: 850 mA\nNominal Voc (mV): 620\nRated power: 0.4kWp\nRated Imp: 0.8 A\n"
    kinds = "nameplate_isc", "nameplate_voc", "nameplate_pmp", "nameplate_imp"
    assert labels_of(head + table, *kinds) == [("0.85", "0.62", "400", "0.8")]
    assert labels_of("Rated Jsc: 35 mA/cm2\n" + table, "nameplate_isc") == [(None,)]
    in_column = "Rated power (kW),V,I\n" + rows("0.44,{},{}", *lit())
    assert labels_of(in_column, "nameplate_pmp") == [("440",)]


@pytest.mark.parametrize(
    ("name", "names", "plain_name"),
    [
        (
            "settings_block_above_each_curve.txt",
            ["A1, Illuminated IV1", "A1, Dark Curve1", "B2, Illuminated IV1", "B2, Dark Curve1"],
            "NA (1)",
        ),
        ("settings_on_one_sheet_points_on_another.xlsx", ["S1", "S2", "S3"], "column 5"),
    ],
)
def test_curves_are_named_after_their_settings_and_still_picked_by_their_columns(name, names, plain_name):
    assert [curve.name for curve in read_curves(FAULTS / name)] == names
    assert read_curve(FAULTS / name, curve=plain_name).name == read_curve(FAULTS / name, curve=names[1]).name


def test_cells_of_label_columns_stay_as_written_and_a_spreadsheets_dates_are_read(lit, rows):
    points = lit(points=15)
    text = "".join(rows(f"{string},a,45829.5," + "{:.3f},{:.3f}", *points) for string in ("1.1", "1.10"))
    expected = [(string, "a", "2025-06-21T12:00:00") for string in ("1.1", "1.10")]
    assert labels_of(f"Substrate,Pixel,Date,V,I\n{text}", "group", "device", "time") == expected


@pytest.mark.parametrize(
    ("sheets", "header", "expected"),
    [
        (
            ["Control", "Tin"],
            ["V", "a", "b"],
            [("Control", "a"), ("Control", "b"), ("Tin", "a"), ("Tin", "b")],
        ),
        (["px1", "px2"], ["V", "I fwd", "I rev"], [("day", "px1")] * 2 + [("day", "px2")] * 2),
    ],
)
def test_a_sheet_is_a_sample_if_it_holds_several_devices(lit, tmp_path, sheets, header, expected):
    v, i = lit()
    with pd.ExcelWriter(tmp_path / "day.xlsx") as book:
        for sheet in sheets:
            pd.DataFrame(dict(zip(header, (v, i, 0.9 * i), strict=True))).to_excel(
                book, sheet_name=sheet, index=False
            )
    assert [(x.labels["group"], x.labels["device"]) for x in read_curves(tmp_path / "day.xlsx")] == expected
