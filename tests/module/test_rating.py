import json
from dataclasses import asdict, replace

import numpy as np
import pytest

import pvcore
from pvcore.diagnostics import doubts, warning
from tests.module import truth

CURVE = truth.curve(800, 45)


@pytest.fixture(scope="module")
def module():
    return pvcore.fit_module(truth.matrix("desoto"), cells=60, model="desoto")


def codes(rating):
    return [each.code for each in doubts(rating.diagnostics)]


def scaled(curve=CURVE, *, current=1.0, voltage=1.0, ohms=0.0, siemens=0.0, **more):
    amperes = current * curve.current - siemens * curve.voltage
    return replace(curve, voltage=voltage * curve.voltage - ohms * amperes, current=amperes, **more)


@pytest.mark.parametrize(
    ("share", "outcome", "found"),
    [
        (1.08, "pass", ["high_power"]),
        (1.0, "pass", []),
        (0.972, "pass", []),
        (0.968, "retest", ["current"]),
        (0.942, "retest", ["current"]),
        (0.938, "fail", ["current"]),
    ],
)
def test_the_outcome_follows_the_share(module, share, outcome, found):
    rating = module.rate(scaled(current=share))
    assert rating.share == pytest.approx(share, abs=1e-3)
    assert rating.stc_pmp == pytest.approx(
        share * truth.figures("desoto", truth.TRUE["desoto"], 1000, 25).pmp[0], 1e-3
    )
    assert (rating.outcome, codes(rating), rating.doubtful) == (outcome, found, bool(found))
    assert f"gives {96.8 if share == 0.968 else round(100 * share)} % of its rating" in rating.verdict
    assert json.loads(json.dumps(asdict(rating)))["verdict"] == rating.verdict


@pytest.mark.parametrize(
    ("curve", "cause"),
    [
        (scaled(voltage=2 / 3), "voltage"),
        (scaled(ohms=0.5), "series_resistance"),
        (scaled(siemens=0.03), "shunt"),
        (truth.curve(800, 45, shade=0.4), "step"),
    ],
)
def test_the_cause_is_named(module, curve, cause):
    rating = module.rate(curve)
    assert (rating.outcome, rating.cause, codes(rating)) == ("fail", cause, [cause])


@pytest.mark.parametrize(
    ("curve", "code"),
    [
        (truth.curve(390, 30), "weak_light"),
        (scaled(truth.curve(390, 30), current=0.7), "weak_light"),
        (scaled(current=2), "other_module"),
        (scaled(voltage=1.2), "other_module"),
        (scaled(voltage=5 / 3), "other_module"),
        (replace(CURVE, diagnostics=[warning("light_changed", "The light fell.")]), "light_changed"),
        (replace(CURVE, current=CURVE.current * (0.9 + 0.1 * CURVE.voltage / 30)), "light_changed"),
        (replace(CURVE, current=CURVE.current * (1 + 0.04 * np.sin(CURVE.voltage / 2))), "light_changed"),
    ],
)
def test_a_doubtful_measurement_is_a_retest_whatever_its_power(module, curve, code):
    rating = module.rate(curve)
    assert (rating.outcome, codes(rating)[0]) == ("retest", code)


def test_a_connector_that_would_fail_in_full_sun_does_not_pass_in_moderate_light(module):
    bright, dim = (module.rate(scaled(truth.curve(g, 25), current=1.02, ohms=0.35)) for g in (1000, 420))
    assert (bright.outcome, dim.outcome, dim.cause) == ("fail", "retest", "series_resistance")
    assert dim.share > 0.97
    assert dim.diagnostics[0].numbers["share"] == pytest.approx(bright.share, abs=0.01)


@pytest.mark.parametrize(
    ("curve", "modules", "share", "found"),
    [
        (scaled(voltage=12, cells=720), 12, 1, []),
        (scaled(voltage=10, cells=720), 12, 10 / 12, ["voltage"]),
        (scaled(voltage=10, labels={"modules": "12"}), 12, 10 / 12, ["voltage"]),
        (scaled(voltage=12), 12, 1, ["modules_inferred"]),
        (scaled(voltage=12, cells=1440), 12, 1, ["modules_inferred"]),
        (scaled(cells=120), 1, 1, []),
    ],
)
def test_a_string_is_told_from_a_count_of_half_cut_cells(module, curve, modules, share, found):
    rating = module.rate(curve)
    assert (rating.modules, codes(rating)) == (modules, found)
    assert rating.share == pytest.approx(share, abs=1e-3)
    expected = rating.expected_curve(len(CURVE.voltage))
    assert expected.voltage == pytest.approx(modules * CURVE.voltage, rel=1e-3)
    assert expected.current == pytest.approx(CURVE.current, abs=0.02)


def test_a_step_as_low_as_the_scatter_between_modules_is_not_the_cause(module):
    curve = scaled(current=0.85)
    stepped = replace(curve, current=curve.current * np.where(curve.voltage < 6, 1.04, 1))
    assert pvcore.fit(stepped).shape == "step"
    assert module.rate(stepped).cause == "current"
