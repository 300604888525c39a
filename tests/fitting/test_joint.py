import json
from dataclasses import replace

import numpy as np
import pytest

import pvcore
from pvcore.cli import main
from pvcore.engine.joint_run import JointRun
from pvcore.engine.settings import Settings
from tests.devices import log_uniform

CELL = {"iph": 0.0385, "i01": 3e-13, "n1": 1.0, "i02": 8e-9, "n2": 2.0, "rs": 0.65, "rsh": 4000.0}
FIXED = {"n1": 1, "n2": 2}
SAMPLE = "sample:synthetic_light_and_dark"


def pair(cell=CELL, dark_changes=None, seed=0, reverse=-0.3):
    """A lit curve with 0.1 % noise, and a dark one with 1 %."""
    rng, lit_voltage, dark_voltage = (
        np.random.default_rng(seed),
        np.linspace(0, 0.68, 70),
        np.linspace(reverse, 0.7, 80),
    )
    lit = pvcore.current(lit_voltage, cell) + 1e-3 * cell["iph"] * rng.normal(size=70)
    dark = pvcore.current(dark_voltage, cell | {"iph": 0} | (dark_changes or {})) * rng.normal(1, 0.01, 80)
    known = {"temperature": 25, "cells": 1}
    return [
        pvcore.Curve(lit_voltage, lit, name="lit", **known),
        pvcore.Curve(dark_voltage, dark, name="dark", **known),
    ]


def codes(result):
    return [each.code for each in result.diagnostics]


@pytest.fixture(scope="module")
def joint():
    return pvcore.fit_jointly(pair(), "double", bounds={"n1": 1})


def test_a_lit_and_a_dark_curve_give_back_their_cell(joint):
    assert joint.consistent and joint.warnings == []
    assert list(joint.intervals) == ["i01", "i02", "n2", "rs", "rsh"]
    for name, ends in joint.intervals.items():
        assert abs(joint.parameters[name] - CELL[name]) < np.ptp(ends) < 0.5 * CELL[name]
    assert [fit.parameters["iph"] for fit in joint.fits] == pytest.approx([CELL["iph"], 0], rel=1e-3)
    alone = pvcore.fit(joint.fits[0].curve, "double", bounds={"n1": 1})
    assert np.ptp(joint.intervals["rsh"]) < 0.1 * np.ptp(alone.intervals["rsh"])
    assert {trace.yaxis for trace in joint.plot().data} == {"y", "y2"}


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [{"algorithm": "epde"}, {"algorithm": "adewse", "seed": 3}, {"evaluations": 400}]
)
def test_any_search_reaches_the_same_circuit(joint, settings):
    other = pvcore.fit_jointly(pair(), "double", bounds={"n1": 1}, **settings)
    assert other.parameters == pytest.approx(joint.parameters, rel=1e-4)
    assert other.fits[0].evaluations <= settings.get("evaluations", np.inf)


def test_another_resistance_in_the_dark_is_inconsistent_until_it_is_separate():
    curves = pair(dark_changes={"rs": 0.3})
    shared, separate = (
        pvcore.fit_jointly(curves, "double", bounds=FIXED, separate=each) for each in ([], ["rs"])
    )
    assert (shared.consistent, codes(shared)[0]) == (False, "inconsistent")
    assert all(fit.suspect and fit.losses is None for fit in shared)
    assert separate.consistent and "rs" not in separate.parameters
    assert [fit.parameters["rs"] for fit in separate] == pytest.approx([0.65, 0.3], rel=0.05)


@pytest.mark.slow
def test_exact_curves_at_three_intensities_are_consistent():
    voltage = np.linspace(0, 0.68, 40)
    curves = [
        pvcore.Curve(voltage, pvcore.current(voltage, CELL | {"iph": iph})) for iph in (0.04, 0.02, 0.004)
    ]
    joint = pvcore.fit_jointly(curves, "double")
    assert joint.consistent
    assert joint.parameters == pytest.approx({k: CELL[k] for k in joint.parameters}, rel=1e-5)


def test_breakdown_is_left_out_with_a_note_and_units_are_converted():
    lit, dark = pair(reverse=-6)
    current = 4 * dark.current * (1 + np.exp(-2 * (dark.voltage + 4)))
    in_amperes = replace(dark, current=current, area=4, temperature=None)
    joint = pvcore.fit_jointly([replace(lit, current_unit="A/cm2"), in_amperes], "double", bounds=FIXED)
    assert {"breakdown_left_out", "unit_converted"} <= set(codes(joint))
    assert joint.parameters["rsh"] == pytest.approx(CELL["rsh"], rel=0.05)


@pytest.mark.slow
def test_the_robust_loss_withstands_an_outlier(joint):
    lit, dark = pair()
    spoilt = replace(lit, current=lit.current - 0.01 * (np.arange(70) == 55))
    robust = pvcore.fit_jointly([spoilt, dark], "double", bounds={"n1": 1}, loss="robust")
    assert robust.consistent and robust.fits[0].outliers == [55]
    assert robust.parameters["rs"] == pytest.approx(joint.parameters["rs"], rel=0.01)


def test_a_stopped_search_gives_the_best_so_far():
    run = JointRun(pair(), Settings("double"))
    steps = next(iter(run))
    assert [step.members["iph"].any() for step in steps] == [True, False]
    np.testing.assert_array_equal(steps[0].members["rs"], steps[1].members["rs"])
    stopped = pvcore.JointFit.of(run)
    assert "stopped" in codes(stopped) and all(fit.stopped for fit in stopped)


@pytest.mark.parametrize(
    ("change", "settings", "cause"),
    [
        ({"temperature": 45}, {}, "25 to 45 C.*fit_module"),
        ({"cells": 2}, {}, "differ in their cells"),
        ({"current_unit": "A/cm2"}, {}, "give the device's area"),
        ({"current": np.zeros(80)}, {}, "dark: No diode signal"),
        ({}, {"model": "shaded"}, "no shaded model"),
        ({}, {"mode": "published"}, "no published mode"),
        ({}, {"separate": ["n2"]}, "Unknown parameter"),
    ],
)
def test_what_cannot_be_fitted_jointly_is_refused(change, settings, cause):
    lit, dark = pair()
    with pytest.raises(pvcore.InputError, match=cause):
        pvcore.fit_jointly([lit, replace(dark, **change)], **settings)


def test_a_joint_fit_is_saved_and_opened_again(joint, tmp_path):
    for name in ("joint.json", "joint.json", "joint.csv"):
        pvcore.save(joint, tmp_path / name)
    opened = pvcore.load_fit(tmp_path / "joint.json")
    assert opened.to_dict() == joint.to_dict()
    assert [fit.to_dict() for fit in pvcore.load_fits(tmp_path / "joint.json")] == [
        fit.to_dict() for fit in joint
    ]
    assert pvcore.to_frame(opened)["rsh"].tolist() == [joint.parameters["rsh"]] * 2


def test_the_command_fits_jointly(tmp_path, capsys):
    command = [
        "fit",
        SAMPLE,
        "--jointly",
        "--model=double",
        "--bound=n1=1:1",
        "--bound=n2=2:2",
        "--separate=rs",
    ]
    assert main([*command, f"--output={tmp_path / 'joint.json'}"]) == 0
    saved = pvcore.load_fit(tmp_path / "joint.json")
    assert capsys.readouterr().out.startswith(saved.verdict)
    assert main([*command, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["fits"][0]["joint"] == saved.to_dict()
    assert saved.separate == ["iph", "rs"]
    assert main(["fit", "sample:rtc_france", "--jointly"]) == main(["fit", SAMPLE, "--separate=rs"]) == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [{}, {"model": "double", "bounds": FIXED}, {"model": "double", "separate": ["rs"]}]
)
def test_a_silicon_cell_is_consistent_and_a_cigs_cell_is_not(outside_data, settings):
    silicon = [outside_data / "instruments" / f"loana_si_cell_{end}" for end in ("light.lgt", "dark.drk")]
    joint = pvcore.fit_jointly(map(pvcore.read_curve, silicon), **settings)
    assert joint.consistent
    assert joint.fits[0].per_area["rsh"] == pytest.approx(514, rel=0.05)  # the instrument's own
    cigs = map(pvcore.read_curve, sorted((outside_data / "lab" / "cigs_pair").iterdir()))
    assert not pvcore.fit_jointly(cigs, **settings).consistent


@pytest.mark.slow
def test_a_dark_curve_determines_the_second_diode_of_random_cells():
    rng, errors, held, consistent = np.random.default_rng(0), [], [], []
    for seed in range(100):
        cell = CELL | {
            "iph": rng.uniform(0.03, 0.042),
            "i01": log_uniform(rng, 1e-13, 2e-12),
            "n2": rng.uniform(1.8, 2.4),
        }
        cell |= {
            "i02": log_uniform(rng, 2e-9, 1e-7),
            "rs": rng.uniform(0.3, 1.5),
            "rsh": log_uniform(rng, 500, 5e4),
        }
        joint = pvcore.fit_jointly(pair(cell, seed=seed), "double", bounds={"n1": 1})
        errors.append(abs(joint.parameters["i02"] / cell["i02"] - 1))
        held.append([low <= cell[name] <= high for name, (low, high) in joint.intervals.items()])
        consistent.append(joint.consistent)
    print(f"i02 off by {np.median(errors):.1%}; held {np.mean(held, axis=0)}; {sum(consistent)} consistent")
    assert np.median(errors) < 0.1
    assert np.mean(held, axis=0).min() >= 0.88
    assert sum(consistent) >= 90
