"""Sources, encodings, numbers, units, limits and refusals."""

import io
import json
import zipfile
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
import xlwt

from pvcore.curves import read_curve, read_curves
from pvcore.curves.reader.text import files, workbooks
from pvcore.errors import InputError
from pvcore.locations import SAMPLE_DATA

RTC = SAMPLE_DATA / "rtc_france.csv"


def test_a_sample_is_read_with_its_conditions_and_no_guess():
    curve = read_curve(RTC)
    assert (curve.name, curve.source, curve.notes) == ("RTC France", "rtc_france.csv", ())
    assert (curve.temperature, curve.cells, curve.irradiance, curve.area) == (33, 1, 1000, None)
    assert (curve.voltage.size, curve.voltage[0], curve.current[-1]) == (26, -0.2057, -0.21)


def test_paths_bytes_and_file_objects_give_the_same_curve():
    with RTC.open("rb") as binary:
        sources = [str(RTC), RTC.read_bytes(), io.StringIO(RTC.read_text()), binary]
        curves = [read_curve(source) for source in sources]
    assert [curve.source for curve in curves] == ["rtc_france.csv", "", "", "rtc_france.csv"]
    assert all(np.array_equal(curve.current, read_curve(RTC).current) for curve in curves)
    assert read_curve(RTC.read_bytes(), filename="up.txt").source == "up.txt"


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("I (µA);U (V)", "cp1252"),
        ("I (µA);U (V)", "cp437"),
        ("I (µA);U (V)", "mac_roman"),
        ("I (μA);U (V)", "utf-32"),
        ("Prąd (uA);Napięcie (V)", "cp1250"),
        ("Ток (мкА);Напряжение (В)", "cp1251"),
        ("電流(μA);電圧(V)", "shift_jis"),
        ("电流(μA);电压(V)", "gbk"),
        ("I (ÂµA);U (V)", "utf-8"),
    ],
)
def test_a_unit_survives_any_encoding(lit, rows, header, encoding):
    v, i = lit(20, 0.6)
    curve = read_curve((header + "\n" + rows("{};{}", i, v)).encode(encoding))
    np.testing.assert_allclose(curve.current, i * 1e-6)


@pytest.mark.parametrize(
    "body",
    [
        "0;9,5\n500,5;9,4\n1.000,25;9\n1.200;-0,3999",
        "0\t9.5\n500.5\t9.4\n1,000.25\t9\n1,200\t-399.9E-003",
        '"0","9,5"\n"500,5","9,4"\n"1 000,25","9"\n"1200","−0,3999"',
        "0;9.5\n500.5;9.4\n1000.25;9\n1200;(0.3999)",
        "0,0,9,5\n500,5,9,4\n1000,25,9,0\n1200,0,-0,3999",
        "0.0D+00 9.5D+00\n5.005D+02 9.4\n1000.25 9.\n+1200 -.3999",
    ],
)
def test_numbers_are_read_in_every_spelling(body):
    curve = read_curve(f"V,I\n{body}\n".encode())
    assert curve.voltage.tolist() == [0, 500.5, 1000.25, 1200]
    assert curve.current.tolist() == [9.5, 9.4, 9, -0.3999]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("9.5,OVLD", "'OVLD' is not a number"),
        ("OVLD,OVLD", "does not fit the table"),
        ("lamp changed", "does not fit the table"),
        ("9.5,", "the current is missing"),
        ("9.5,9.9E37", "'9.9E37' is not a reading"),
        ("NaN,7.9", "'NaN' is not a number"),
        ("9.x5,7.9", "does not fit the table"),
        ("9,5,4000", "does not fit the table"),
    ],
)
def test_a_bad_row_is_left_out_with_its_line_and_reason(lit, rows, row, reason):
    v, i = lit()
    text = "V (V),I (A)\n" + rows("{},{}", v[:12], i[:12]) + row + "\n" + rows("{},{}", v[12:], i[12:])
    curve = read_curve(text.encode())
    assert np.array_equal(curve.current, i)
    assert len(curve.notes) == 1
    assert curve.notes[0].startswith("Line 14: ")
    assert reason in curve.notes[0]


def test_a_garbled_first_or_last_row_is_noted_too(lit, rows):
    curve = read_curve(("V (V),I (A)\nca. 0.1,8\n" + rows("{},{}", *lit()) + "3x8.5,-1\n").encode())
    assert [note[:7] for note in curve.notes] == ["Line 2:", "Line 43"]


def test_a_number_cut_off_by_the_end_of_the_file_is_no_point(lit, rows):
    text = "V (V),I (A)\n" + rows("{:.4e},{:.4e}", *lit(0.008, 0.6, stop=0.99))
    curve = read_curve(text[:-5].encode())
    assert curve.voltage.size == 39
    assert "cut off" in curve.notes[0]
    assert read_curve(text[:-1].encode()).voltage.size == 40


@pytest.mark.parametrize(
    ("head", "isc", "voc", "expected", "said"),
    [
        ("", 8, 38, (8, "A", 38), "A assumed"),
        ("", 9, 900, (9, "A", 900), "If this is a cell"),
        ("", 760, 570, (0.76, "A", 0.57), "mV assumed"),
        ("", 22, 1.1, (0.022, "A/cm2", 1.1), "mA/cm2 assumed"),
        ("V,J\n", 0.022, 1.1, (0.022, "A/cm2", 1.1), "A/cm2 assumed"),
        ("V,J\n", 220, 1.1, (0.022, "A/cm2", 1.1), "A/m2 assumed"),
        ("Area: 0.16 cm2\nV,I\n", 3.5, 1.1, (0.0035, "A", 1.1), "mA assumed"),
        ("Isc: 3.5 uA\nVoc: 0.6 V\nV,I\n", 3.5, 600, (3.5e-6, "A", 0.6), "agrees with the file's"),
        ("V (V),J (A/cm2)\n", 22, 1.1, (0.022, "A/cm2", 1.1), "implausible"),
        ("V (mV),I (A)\n", 8, 0.6, (8, "A", 0.6), "labelled mV"),
        ("V (V),I (A)\n", 8, 38_000, (8, "A", 38), "labelled V"),
        ("V (uV),I (A)\n", 8, 38, (8, "A", 38), "labelled uV"),
        ("V (mV),I (A)\n", 8, 38, (8, "A", 0.038), "check the unit"),
        ("V (V),I (A)\n", 600, 21, (0.6, "A", 21), "mA assumed"),
        ("V,I\n", 60, 6, (0.06, "A", 6), "mA assumed"),
        ("U,I (mA)\n", 150, 620, (0.15, "A", 0.62), "mV assumed"),
        ("V (V),Current (V)\n", 8, 38, (8, "A", 38), "labelled V"),
    ],
)
def test_a_unit_that_is_missing_or_implausible_is_assumed_aloud(lit, rows, head, isc, voc, expected, said):
    curve = read_curve((head + rows("{},{}", *lit(isc, voc))).encode())
    assert (curve.current[0], curve.voltage[-1]) == pytest.approx(expected[::2], rel=1e-3)
    assert curve.current_unit == expected[1]
    assert said in " ".join(curve.notes)


@pytest.mark.parametrize(
    ("head", "name", "value"),
    [
        ("Temperature [K]:\t300", "temperature", 26.85),
        ("# temperature: 0 C", "temperature", 0),
        ("# T = 25,5 °C", "temperature", 25.5),
        ("Cell temperature 41.5 degC", "temperature", 41.5),
        ("Temperature 1,-9999\nTemperature 2,41.5", "temperature", 41.5),
        ("Temperature coefficient: -0.3\nAmbient temperature: 20 C", "temperature", None),
        ("Area: 0", "area", None),
        ("area_mm2,16", "area", 0.16),
        ("Module area (m²);1,6", "area", 16_000),
        ("Intensity: 0.5 suns", "irradiance", 500),
        ("Intensity (%): 104", "irradiance", None),
        ("Number of cells: 60\nModules in string: 20", "cells", 1200),
        ("Cell: 3", "cells", None),
    ],
)
def test_conditions_are_converted_and_placeholders_ignored(lit, rows, head, name, value):
    curve = read_curve((head + "\nV,I\n" + rows("{},{}", *lit(0.003, 1))).encode())
    assert getattr(curve, name) == pytest.approx(value)


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "xls"])
def test_every_sheet_of_a_workbook_is_read(lit, tmp_path, suffix):
    v, i = lit()
    sheets = {
        "Settings": [["Temperature (C)", 41.5], ["Date", datetime(2021, 3, 4)]],
        "East": [["Voltage (V)", "Current (A)"], *zip(v, i, strict=True)],
        "West": list(zip(v, i / 2, strict=True)),
    }
    path = tmp_path / f"book.{suffix}"
    if suffix == "xls":
        book = xlwt.Workbook()
        for name, table in sheets.items():
            sheet = book.add_sheet(name)
            for row, column in np.ndindex(len(table), 2):
                sheet.write(row, column, table[row][column])
        book.save(path)
    else:
        with pd.ExcelWriter(path) as writer:
            for name, table in sheets.items():
                pd.DataFrame(table).to_excel(writer, sheet_name=name, header=False, index=False)
    east, west = read_curves(path.read_bytes())
    assert [(curve.name, curve.temperature) for curve in (east, west)] == [("East", 41.5), ("West", 41.5)]
    np.testing.assert_allclose([east.current, west.current], [i, i / 2], atol=1e-14)


def test_a_sheet_that_is_a_chart_is_passed_over(lit):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Sheet1!$B$1:$B$40"})
        book.add_chartsheet().set_chart(chart)
        sheet = book.add_worksheet("Sheet1")
        for column, values in enumerate(lit()):
            sheet.write_column(0, column, values)
    assert read_curve(content.getvalue()).voltage.size == 40


def workbook(row, column):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, 1)
        sheet.write(row, column, 1)
    return content.getvalue()


def archive():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as zipped:
        zipped.writestr("curve.csv", "0,1")
    return content.getvalue()


REFUSALS = {
    "empty": b"\xef\xbb\xbf \n",
    "binary": bytes(range(256)) * 4,
    "PDF": b"%PDF-1.7",
    "zip archive": archive(),
    "workbook is cut off": workbook(1, 1)[:900],
    "XFD1000000": workbook(999_999, 16_383),
    "JSON or XML is cut off": b'{"voltage": [0, 1',
    "cut off before its points": b"Area: 1\nVoltage,Current\n",
    "choose the voltage column": b"Wavelength (nm),EQE\n300,0.1\n400,0.5\n500,0.8\n600,0.9\n",
    "both to separate": b"V,I\n0,8,05\n10,5,8,01\n20,5,7,9\n30,7,05\n",
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_file_without_a_curve_is_refused_with_its_name_and_cause(cause):
    with pytest.raises(InputError, match=f"^x.dat: .*{cause}"):
        read_curves(REFUSALS[cause], filename="x.dat")


def test_what_is_no_file_is_refused(tmp_path):
    causes = {"no such file": tmp_path / "x", "folder": tmp_path, "StringIO": "0,1\n1,0", "cannot be read": 7}
    for cause, source in causes.items():
        with pytest.raises(InputError, match=cause):
            read_curves(source)


def test_a_file_over_100_mb_is_refused_unread(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(files.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 100 MB"):
        read_curves(tmp_path / "large.csv")


def test_a_workbook_that_unpacks_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 10_000)
    with pytest.raises(InputError, match="Unpacked"):
        read_curves(workbook(1, 1))


def test_a_record_of_nested_json_is_picked_by_its_key_and_by_its_former_name():
    voltage = np.linspace(0, 0.6, 20)
    shape = 1 - np.exp((voltage - 0.6) / 0.04)
    records = {f"px{k}": {"voltage": voltage.tolist(), "current": (k * shape).tolist()} for k in (1, 2, 3)}
    for name in ("px2", "column 4"):
        assert read_curve(json.dumps(records).encode(), curve=name).current[0] == pytest.approx(2)
