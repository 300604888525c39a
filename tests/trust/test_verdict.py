"""What is said of files with known faults, and of real curves."""

import math
import re
from unittest.mock import ANY

import numpy as np
import pytest

import pvcore
from tests.curves.reader.test_faults import EXPECTED, FAULTS
from tests.trust.faulty import said

# For each expectation: whether the fit is suspect, the code that leads its verdict, and codes of no warning.
SAID = {
    "warns: step": (True, "step", {"s_shape"}),
    "warns: S-shaped": (True, "s_shape", {"step"}),
    "warns: no points on the plateau": (False, "plateau_gap", {"outliers"}),
    "no warning": (False, None, set()),
    "no step warning": (False, ANY, {"step", "s_shape"}),
    "warns: suspect, naming a non-ohmic contact, with no advice to widen a bound": (
        True,
        "contact",
        {"on_bound"},
    ),
    "no warning that rsh is not determined": (False, ANY, {"undetermined", "rising_plateau"}),
}


@pytest.mark.parametrize(
    "name",
    [name for name, keys in EXPECTED.items() if keys.keys() & {"fit", "cells", "parameters", "intervals"}],
)
def test_a_file_with_a_known_fault_is_judged_as_expected(name):
    expected, fit = EXPECTED[name], pvcore.fit(pvcore.read_curve(FAULTS / name))
    suspect, first, unsaid = SAID.get(expected.get("fit"), (False, ANY, {"unusual_ideality"}))
    assert fit.suspect == suspect
    assert next(iter(said(fit)), None) == first
    assert unsaid.isdisjoint(said(fit))
    assert not re.search(r"\. [A-Z]", fit.verdict)
    assert fit.cells == expected.get("cells", fit.cells)
    if "pmp" in expected:
        assert fit.measured["pmp"] == pytest.approx(expected["pmp"], rel=0.005)
    for parameter, (low, high) in expected.get("parameters", {}).items():
        assert low <= fit.parameters[parameter] <= (high or math.inf)
    for parameter, (low, high) in expected.get("intervals", {}).items():
        assert low <= fit.intervals[parameter][0] < fit.intervals[parameter][1] <= high


@pytest.mark.slow
def test_the_field_curves_are_quiet_and_their_power_is_the_laboratorys(outside_data):
    fits = list(pvcore.fit_many(outside_data / "field" / "mitsubishi_3585_curves.csv"))
    known = np.genfromtxt(outside_data / "field" / "mitsubishi_keypoints.csv", delimiter=",", names=True)
    misses = np.abs([fit.measured["pmp"] for fit in fits] / (known["imp"] * known["vmp"]) - 1)
    warned = sum(bool(fit.warnings) for fit in fits)
    print(
        f"{warned} warned of, {sum(fit.suspect for fit in fits)} suspect; Pmp off by {misses.max():.3%} at most"
    )
    assert warned <= 0.01 * len(fits)
    assert np.mean(misses <= 0.002) >= 0.99


@pytest.mark.slow
def test_every_real_curve_whose_power_is_missed_is_warned_of(outside_data):
    files = [path for path in (outside_data / "instruments").iterdir() if path.name != "expected.json"]
    fits = [
        fit for fit in pvcore.fit_many(files) if not fit.error and fit.figures["pmp"] and fit.measured["pmp"]
    ]
    missed = [fit for fit in fits if abs(fit.figures["pmp"] / fit.measured["pmp"] - 1) > 0.02]
    print(f"{len(missed)} of {len(fits)} miss")
    assert missed
    assert all(fit.warnings for fit in missed)
