import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pandas as pd
import pytest

from pvcore.curves import Curve, measured_figures
from pvcore.errors import InputError


def test_a_curve_is_a_frozen_copy(lit):
    voltage, current = lit()
    curve = Curve(voltage, current)
    voltage[0] = 99
    assert curve.voltage[0] == 0
    with pytest.raises(ValueError, match="read-only"):
        curve.current[0] = 0
    with pytest.raises(FrozenInstanceError):
        curve.cells = 2


def test_points_are_taken_as_they_are_once_the_light_is_known(lit):
    voltage, current = lit()
    curve = replace(Curve(voltage, -current, light=True), temperature=40)
    assert np.array_equal(curve.current, -current)
    assert (curve.temperature, curve.notes) == (40, ())


def test_a_curve_survives_the_way_to_another_process(lit):
    curve = pickle.loads(pickle.dumps(Curve(*lit(), cells=60.0, name="roof")))
    assert (curve.cells, curve.name, curve.voltage[-1]) == (60, "roof", 38)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"voltage": [0, 1]}, "2 voltages but 3 currents"),
        ({"voltage": [], "current": []}, "empty"),
        ({"current": [1, np.nan, 0]}, "point 2"),
        ({"current": [1, None, 0]}, "point 2"),
        ({"current": ["a", "b", "c"]}, "real numbers"),
        ({"current": [1j, 1, 0]}, "real numbers"),
        ({"voltage": [[0, 1, 2]]}, "flat list"),
        ({"voltage": np.zeros(1_000_001)}, "1,000,000"),
        ({"temperature": -273.15}, "above -273.15"),
        ({"temperature": "warm"}, "temperature"),
        ({"cells": 1.5}, "whole number"),
        ({"cells": True}, "whole number"),
        ({"strings": 0}, "at least 1"),
        ({"area": 0}, "area"),
        ({"irradiance": -1}, "irradiance"),
        ({"current_unit": "mA"}, "A/cm2"),
        ({"light": "yes"}, "True, False or None"),
    ],
)
def test_an_impossible_curve_is_refused_with_its_cause(changes, message):
    with pytest.raises(InputError, match=message):
        Curve(**{"voltage": [0, 1, 2], "current": [1, 1, 0]} | changes)


def test_figures_are_those_worked_out_by_hand():
    voltage = np.linspace(4.13, -0.37, 100)  # no point lies on an axis or on the peak
    figures = measured_figures(Curve(voltage, 2 - voltage / 2))
    assert figures == pytest.approx({"isc": 2, "voc": 4, "pmp": 2, "vmp": 2, "imp": 1, "ff": 0.25}, rel=1e-3)


def test_a_peak_between_points_far_apart_is_not_told():
    figures = measured_figures(Curve([4, -1, 1, 2, 3], [-1, 2.1, 1.9, 1.8, 1]))
    assert (figures["isc"], figures["voc"], figures["pmp"]) == (pytest.approx(2), pytest.approx(3.5), None)


def test_axes_that_are_nearly_reached_are_extrapolated(lit):
    figures = measured_figures(Curve(*lit(points=200, start=0.03, stop=0.998)))
    assert (figures["isc"], figures["voc"]) == pytest.approx((8, 38), rel=1e-3)


def test_figures_that_the_points_do_not_tell_are_none(lit, dark):
    partial = measured_figures(Curve(*lit(start=5 / 38, stop=34 / 38)))
    assert [name for name, value in partial.items() if value is None] == ["isc", "voc", "ff"]
    assert set(measured_figures(Curve(*dark())).values()) == {None}
    assert set(measured_figures(Curve([1], [1])).values()) == {None}


def test_labels_given_by_hand_mean_what_they_do_in_a_table():
    empty = {"group": None, "sample": np.nan, "time": pd.NaT, "module": pd.NA, "lot": ""}
    given = {"device": 3, "direction": "Rev"} | empty
    for labels in (given, pd.Series(given)):
        assert Curve([0, 1], [1, 0], labels=labels).labels == {"device": "3", "direction": "reverse"}


@pytest.mark.parametrize("labels", [["a"], "a", {"direction": "sideways"}])
def test_labels_that_mean_nothing_are_refused(labels):
    with pytest.raises(InputError):
        Curve([0, 1], [1, 0], labels=labels)
