from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pvlib import pvsystem

import pvcore
from tests.module import truth
from tests.module.truth import HEAT, LIGHT, MODELS, SHEET, by_pvlib


@pytest.fixture(scope="module")
def sound():
    return pvcore.fit_module(truth.matrix("desoto"), cells=60, model="desoto")


@pytest.mark.parametrize("model", MODELS)
def test_predictions_and_curves_are_those_of_pvlib(model):
    module = pvcore.fit_datasheet(**SHEET, model=model)
    pd.testing.assert_frame_equal(module.predict(LIGHT, HEAT), by_pvlib(module), rtol=1e-6)
    curve = module.curve(300, 60)
    expected = pvsystem.i_from_v(curve.voltage, *truth.circuit(model, module.to_pvlib(), 300, 60))
    assert curve.current == pytest.approx(expected, abs=1e-7)
    assert (curve.irradiance, curve.temperature, curve.cells) == (300, 60, 72)


@pytest.mark.parametrize("model", MODELS)
def test_weather_keeps_its_index_its_nights_and_its_gaps(model):
    light = pd.Series([0, 500, np.nan], pd.date_range("2024-06-01", periods=3, freq="h"))
    power = pvcore.fit_datasheet(**SHEET, model=model).predict(light, 30)["pmp"]
    assert power.index.equals(light.index)
    assert power.iloc[0] == 0 < power.iloc[1]
    assert np.isnan(power.iloc[2])


@pytest.mark.parametrize(
    ("light", "heat", "words"),
    [
        (-5, 25, "irradiance is -5"),
        (800, 298, "not kelvin"),
        ([1, 2], [1, 2, 3], "same length"),
        ("x", 1, "numbers"),
    ],
)
def test_impossible_conditions_are_refused(sound, light, heat, words):
    with pytest.raises(pvcore.InputError, match=words):
        sound.predict(light, heat)


def test_a_module_can_still_be_built_and_changed_with_sentences():
    module = pvcore.fit_datasheet(**SHEET | {"cells": 144})
    assert replace(module, name="Roof").diagnostics == module.diagnostics
    more = replace(module, warnings=[*module.warnings, "Mine."])
    assert [*truth.warned(more)] == ["cells_in_parallel", "uncoded"]
    assert (more.warnings[-1], more.notes) == ("Mine.", module.notes)
    assert replace(module, warnings=[]).verdict.startswith("Good model")
    own = pvcore.Module("pvsyst", module.parameters, 72, 1, "silicon", "Own", "it is mine", [], ["A note."])
    assert (own.verdict, own.notes, own.stc) == ("Good model: it is mine.", ["A note."], module.stc)


def test_rating_gives_the_share_and_where_the_loss_is(sound):
    curve = truth.curve(800, 45)
    assert sound.rate(curve).share == pytest.approx(1, abs=1e-3)
    soiled = sound.rate(replace(curve, current=0.94 * curve.current))
    assert "gives 94 % of its rating" in soiled.verdict
    assert "soiling" in soiled.verdict
    resistive = replace(curve, voltage=curve.voltage - 0.4 * curve.current)
    assert "fill factor" in sound.rate(resistive).verdict
    assert "has a step" in sound.rate(truth.curve(800, 45, shade=0.4)).verdict


def test_rating_tells_a_string_from_a_half_cut_count(sound):
    curve = truth.curve(800, 45)
    string = replace(curve, voltage=12 * curve.voltage)
    assert "For a string" in sound.rate(string).verdict
    assert "string of 12 modules gives 100 %" in sound.rate(replace(string, cells=720)).verdict
    assert "module gives 100 %" in sound.rate(replace(curve, cells=120)).verdict
