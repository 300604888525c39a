from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import pvcore
from benchmarks.plants import DATASHEET, FAULTS, plant, string
from pvcore.diagnostics import doubts

MODULE = pvcore.fit_datasheet(**DATASHEET)
PLANT = pvcore.sample_path("synthetic_plant")
CURVES = pvcore.read_curves(PLANT)
SOUND = MODULE.curve(800, 45, 60)


def sound(modules=20, current=1.0, **labels):
    return replace(
        SOUND, voltage=modules * SOUND.voltage, current=current * SOUND.current, name="", labels=labels
    )


def codes(result):
    return [each.code for each in result.diagnostics]


def test_the_faults_of_the_sample_are_found():
    rated = pvcore.rate(PLANT, MODULE, modules=20)
    found = rated.table.query("outcome != 'pass'").fillna({"cause": ""})
    assert {row.device: (row.outcome, row.cause) for row in found.itertuples()} == {
        "A4": ("fail", "current"),
        "A7": ("fail", "series_resistance"),
        "A10": ("fail", "step"),
        "B3": ("fail", "voltage"),
        "B6": ("fail", "shunt"),
        "B8": ("retest", "current"),
        "B11": ("retest", ""),
    }
    assert (rated.site, rated.diagnostics, rated.is_history) == ("synthetic_plant", [], False)
    assert [each.title for each in rated.ranked[:7]] == ["A10", "A7", "A4", "B6", "B3", "B8", "B11"]
    assert sorted(np.hstack([trace.y for trace in rated.plot().data])) == sorted(100 * rated.table["share"])


@pytest.mark.slow
def test_a_random_plant_is_rated_rightly():
    made = plant(0, 240)
    table = pvcore.rate([each.curve for each in made], MODULE, modules=20).table
    faults, passes = np.array([each.fault or "" for each in made]), table["outcome"] == "pass"
    assert passes[faults == ""].mean() >= 0.95
    assert not passes[[max(each.loss, each.stc_loss) >= 0.1 for each in made]].any()
    for fault, cause in FAULTS.items():
        assert (table["cause"][faults == fault] == cause).mean() >= 0.9, fault


def test_weak_light_is_always_a_retest():
    rng = np.random.default_rng(0)
    curves = [string(rng, fault, 0.2, irradiances=(100, 380)).curve for fault in (None, *FAULTS)]
    assert pvcore.rate(curves, MODULE, modules=20).counts["retest"] == len(curves)


@pytest.mark.slow
def test_a_sound_outdoor_module_does_not_fail_against_a_model_of_its_other_curves(outside_data):
    curves = pvcore.read_curves(outside_data / "field" / "mitsubishi_3585_curves.csv")
    table = pvcore.rate(curves[1::4], pvcore.fit_module(curves[::20], cells=36)).table
    assert (table["outcome"] == "fail").mean() <= 0.005
    assert (table.query("irradiance >= 400")["outcome"] == "pass").mean() >= 0.99


@pytest.mark.slow
def test_one_module_is_plotted_against_its_own_time_stamps(outside_data):
    file = outside_data / "field" / "sdle_time_series.csv"
    plot = pvcore.rate(file, {"isc": 8.9, "voc": 38, "imp": 8.3, "vmp": 30.5}).plot()
    stamps = sorted(datetime.fromisoformat(text.rstrip("Z")) for text in pd.read_csv(file)["tmst"])
    for axis in (None, "y2"):
        assert sorted(time for trace in plot.data if trace.yaxis == axis for time in trace.x) == stamps


def test_a_site_and_one_curve_are_one_calculation():
    curves = [replace(curve, cells=20 * 66) for curve in CURVES[2:10]]
    table = pvcore.rate(curves, MODULE).table
    for row, rating in zip(table.itertuples(), map(MODULE.rate, curves), strict=True):
        assert (row.share, row.stc_pmp) == pytest.approx((rating.share, rating.stc_pmp), rel=1e-9)
        assert (row.outcome, row.verdict) == (rating.outcome, rating.verdict)


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"bounds": {"rs": (0, 0)}}, {"model": "double"}])
def test_finished_fits_give_the_same_rating_whatever_their_settings(settings):
    curves = CURVES[5:7]
    expected = pvcore.rate(curves, MODULE, modules=20).table
    pd.testing.assert_frame_equal(
        pvcore.rate(pvcore.fit_many(curves, **settings), MODULE, modules=20).table, expected
    )


def test_corrections_apply_to_finished_fits():
    rated = pvcore.rate(pvcore.fit(sound()), MODULE, modules=20, irradiance=900)
    assert rated.table["share"][0] == pytest.approx(800 / 900, abs=0.005)


def test_each_group_has_its_own_length_and_its_own_peers():
    long = [sound(20, group="a"), sound(18, group="a")]
    short = [sound(12, current, group="b") for current in (0.9, 0.9, 0.81)]
    rated = pvcore.rate([*long, *short], MODULE)
    assert rated.table["modules"].tolist() == [20, 20, 12, 12, 12]
    assert rated.table["share"].tolist() == pytest.approx([1, 0.9, 0.9, 0.9, 0.81], abs=1e-3)
    assert rated.table["peer_share"].tolist() == pytest.approx([1 / 0.95, 0.9 / 0.95, 1, 1, 0.9], abs=1e-3)
    assert codes(rated) == ["most_are_low", "modules_inferred"]


def test_a_longer_string_cannot_hide_a_loss_behind_its_further_modules():
    assert pvcore.rate([sound(), sound(), sound(22, 0.9)], MODULE).table["outcome"][2] == "retest"


def test_the_limits_can_be_set():
    curves = [sound(current=share) for share in (0.96, 0.945, 0.93)]
    rated = pvcore.rate(curves, MODULE, modules=20, tolerance=5, uncertainty=1)
    assert rated.table["outcome"].tolist() == ["pass", "retest", "fail"]


def test_what_cannot_be_rated_has_a_row_as_a_retest(tmp_path):
    (tmp_path / "notes.txt").write_text("Rain at noon.")
    dead = replace(sound(), current=np.zeros(60), light=False)
    half = replace(sound(), voltage=sound().voltage[:30], current=SOUND.current[:30])
    rated = pvcore.rate(
        [sound(), replace(sound(), temperature=None), dead, half, tmp_path], MODULE, modules=20
    )
    assert rated.table["codes"].tolist() == [
        "",
        "missing_conditions",
        "no_power",
        "unusable_curve",
        "unreadable",
    ]
    assert rated.counts == {"fail": 0, "retest": 4, "pass": 1}
    assert rated.table["share"].notna().sum() == 1
    assert codes(rated) == ["not_rated"]


def test_the_module_can_be_a_file_a_datasheet_or_the_curves_own_nameplate(tmp_path):
    pvcore.save(MODULE, tmp_path / "m.PAN")
    plate = {"nameplate_isc": "14.55", "nameplate_voc": "46.6", "nameplate_pmp": "540.15", "modules": "20"}
    at_stc = MODULE.curve()  # the only conditions of which a nameplate tells
    for module in (tmp_path / "m.PAN", DATASHEET, None):
        rated = pvcore.rate(replace(at_stc, voltage=20 * at_stc.voltage, labels=plate), module)
        assert rated.table["stc_pmp"][0] == pytest.approx(20 * 540.15, rel=1e-3)
        assert bool(doubts(rated.diagnostics)) == (
            module is None
        )  # a nameplate has no temperature coefficients


def test_a_module_that_is_not_the_one_on_the_curves_nameplate_is_warned_of():
    found = [codes(pvcore.rate(sound(nameplate_pmp=watts), MODULE, modules=20)) for watts in ("540", "440")]
    assert found == [[], ["other_nameplate"]]


@pytest.mark.parametrize(
    ("sources", "keywords", "words"),
    [
        ([], {}, "no curves"),
        ("nowhere.csv", {}, "nowhere.csv"),
        (3, {}, "int"),
        (SOUND, {"module": None}, "no nameplate"),
        (SOUND, {"module": 540}, "no module"),
        (SOUND, {"module": {"pmax": 540}}, "pmax"),
        (SOUND, {"module": {"isc": 14}}, "voc"),
        (SOUND, {"modules": 0}, "number of modules"),
        (SOUND, {"tolerance": -3}, "tolerance"),
        (SOUND, {"uncertainty": float("nan")}, "uncertainty"),
        (SOUND, {"tolerence": 3}, "tolerence"),
    ],
)
def test_bad_input_is_refused(sources, keywords, words):
    with pytest.raises(pvcore.InputError, match=words):
        pvcore.rate(sources, **{"module": MODULE} | keywords)


def test_one_nameplate_may_be_spelled_in_two_ways():
    plate = {"nameplate_voc": "46.6", "nameplate_pmp": "540"}
    rated = pvcore.rate([sound(nameplate_isc=text, **plate) for text in ("14.5", "14.50")])
    assert rated.module.stc["pmp"] == pytest.approx(540)
