"""Labels and conditions that the user gives: by a pattern, in a table, or to one curve."""

import io

import numpy as np
import pandas as pd
import pytest

import pvcore
from pvcore.curves.label_table import is_label_table
from pvcore.curves.reading import corrected
from pvcore.curves.relabelling import Relabelling, relabelled
from pvcore.errors import InputError


@pytest.fixture
def pixel(lit, rows):
    """A file of 20 mA/cm2, measured with an area of 0.5 cm2."""
    return ("Area (cm2): 0.5\nVoltage (V),J (mA/cm2)\n" + rows("{:.4f},{:.5f}", *lit(20, 1.1))).encode()


def read(content, filename="S1_a1_01.txt", **corrections):
    return pvcore.read_curve(content, filename=filename, **corrections)


def test_a_corrected_area_rescales_a_current_density_and_says_so(pixel):
    told, true = read(pixel), read(pixel, area=0.4)
    assert (told.area, true.area) == (0.5, 0.4)
    assert true.current * 0.4 == pytest.approx(told.current * 0.5)
    assert len(true.notes) == len(told.notes) + 1
    assert read(pixel, area=0.5).notes == told.notes


def test_a_current_and_a_density_of_unknown_area_are_not_rescaled(pixel):
    for content in (pixel.replace(b"J (mA/cm2)", b"I (mA)"), pixel.partition(b"\n")[2]):
        assert np.array_equal(read(content, area=0.4).current, read(content).current)


def test_two_corrections_of_the_area_are_the_last_one(pixel):
    twice = read(pixel, area=0.1, labels=b"device,area\na1,0.4\n")
    assert twice.current == pytest.approx(read(pixel, area=0.4).current)


@pytest.mark.parametrize(
    "table",
    [
        b"a1\t0.4\nb1\t0.6\n",
        b"device,area\nA1,0.4\nb1,0.6\n",
        b"Pixel;Area [mm2]\r\na1;40,0\r\n",
        "\ufeffsource,area_cm2\nS1_a1_01.txt,0.4\n".encode(),
        b"file area\nS1_a1_01 0.4\n",
        b"device,group,area\na1,S2,0.7\na1,S1,0.4\n",
        b"source,name,area\nS1_a1_01.txt,other,0.7\nS1_a1_01.txt,S1_a1_01,0.4\n",
        pd.DataFrame({"device": ["a1", "b1"], "area": [0.4, 0.6], "temperature": [None, 30]}),
        pd.DataFrame({"device": ["a1"], "area": [0.4]}).set_index("device"),
    ],
)
def test_a_table_gives_the_area_in_any_usual_form(pixel, table):
    curve = read(pixel, labels=table)
    assert (curve.area, curve.temperature) == (0.4, None)
    assert curve.current[0] == pytest.approx(0.025, rel=1e-3)
    assert curve.labels == {"group": "S1", "device": "a1", "direction": "forward"}


def test_substrates_that_are_put_into_one_group_keep_their_pixels_apart(pixel):
    table = b"source,group,dopant\nS1_a1_01.txt,control,Cs\n"
    labels = read(pixel, labels=table).labels
    assert (labels["group"], labels["sample"], labels["dopant"]) == ("control", "S1", "Cs")


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (b"device,area\na1,big\n", "row 2: 'big'"),
        (b"device,area\na1,-1\n", "row 2"),
        (b"device,area\na1,0,4\n", "more cells"),
        (b"device,direction\na1,sideways\n", "row 2.*sideways"),
        (b"device,time\na1,03/04/2025\n", "no clear date"),
        (b"area,device\n0.4,a1\n", "source or device"),
        (b"device\na1\n", "second column"),
        (b"device,area\na1,0.4\na1,0.5\n", "differ"),
        ("absent.csv", "no such file"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(pixel, table, cause):
    with pytest.raises(InputError, match=cause):
        read(pixel, labels=table)


@pytest.mark.parametrize(
    ("pattern", "source", "expected"),
    [
        ("I-V_{group}_{device}_*", "I-V_B_3Layer_f3_01_new_01.txt", {"group": "B_3Layer", "device": "f3"}),
        ("{group}_{device}_*", "x_17_one_two.txt", {"group": "x", "device": "17"}),
        ("{device}-{direction}", "K7-R.csv", {"device": "K7", "direction": "reverse"}),
        ("{group}/{device}.csv", "day/tin/east.csv", {"group": "tin", "device": "east"}),
        ("{ink}+{time}", "Ag+20250611_1230.txt", {"ink": "Ag", "time": "2025-06-11T12:30:00"}),
    ],
)
def test_a_pattern_takes_labels_from_the_name(pixel, pattern, source, expected):
    curve = pvcore.Curve([0, 1], [1, 0], source=source, labels=read(pixel, source).labels)
    assert expected.items() <= Relabelling(pattern=pattern)(curve).labels.items()


def test_a_pattern_can_hold_a_condition(pixel):
    assert read(pixel, "x_42.5C.txt", pattern="{device}_{temperature}C").temperature == 42.5


@pytest.mark.parametrize("pattern", ["*.txt", "{device}_{device}", "{1}", 5])
def test_a_pattern_without_sound_fields_is_refused(pattern):
    with pytest.raises(InputError, match="pattern"):
        Relabelling(pattern=pattern)


def test_a_curve_that_is_not_listed_is_told_so(pixel):
    relabel = Relabelling(io.StringIO("device,area\nz9,1\n"), "no_{device}")
    curve = relabel(read(pixel))
    assert ([found.code for found in curve.diagnostics], curve.area) == (["unlabelled"] * 2, 0.5)
    assert len(list(relabel.misses())) == 2


def test_labels_survive_every_correction(pixel):
    corrections = {"voltage_range": (0, 1), "exclude": [2], "area": 1, "temperature": 30}
    curve = read(pixel)
    assert read(pixel, **corrections, current_unit="mA/cm2", curve=1).labels == curve.labels
    later = corrected(curve, corrections)
    assert later.labels == curve.labels
    assert np.array_equal(later.current, read(pixel, **corrections).current)
    assert "direction" not in relabelled(curve, {"direction": ""}).labels


def test_a_batch_labels_files_and_curves_and_passes_over_its_table(pixel, tmp_path):
    (tmp_path / "S1_a1.txt").write_bytes(pixel)
    (tmp_path / "areas.csv").write_text("device,area\na1,0.4\n")
    fits = list(pvcore.fit_many([tmp_path, read(pixel)], labels=tmp_path / "areas.csv", pattern="{ink}_*"))
    assert [(fit.curve.area, fit.curve.labels["ink"]) for fit in fits] == [(0.4, "S1")] * 2
    assert [fit.per_area["jsc"] for fit in fits] == pytest.approx([0.025] * 2, rel=1e-3)


def test_a_batch_ends_with_a_failure_if_its_table_lists_no_curve(pixel):
    results = list(pvcore.fit_many(read(pixel), labels=b"device,area\nz9,0.4\n"))
    assert [bool(result.error) for result in results] == [False, True]


def test_a_table_of_labels_is_told_from_a_measurement(pixel):
    long_table = b"pixel,voltage,current\n" + b"a,0.1,0.02\n" * 9
    files = [
        b"a1\t0.4\nb1\t0.6\n",
        b"device,group\na1,X\n",
        pixel,
        b"0.1\t0.4\n0.2\t0.3\n",
        long_table,
        b"\x89PNG",
    ]
    assert list(map(is_label_table, files)) == [True, True, False, False, False, False]


def test_two_devices_never_become_one_by_a_new_group(lit, rows):
    for samples in ("", "1,"):
        text = "Group," + "Substrate," * bool(samples) + "Pixel,V,I\n"
        text += "".join(rows(f"{group},{samples}a1," + "{:.3f},{:.3f}", *lit()) for group in ("Tin", "Lead"))
        curves = pvcore.read_curves(text.encode(), filename="day.csv", labels=b"device,group\na1,Tin\n")
        assert [curve.labels["group"] for curve in curves] == ["Tin", "Tin"]
        assert [curve.labels.get("sample", "") for curve in curves] == [
            samples[:1],
            f"Lead {samples[:1]}".strip(),
        ]
