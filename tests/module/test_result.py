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


def test_two_series_are_paired_by_label(sound):
    irradiance, temperature = pd.Series([200, 600, 1000], [*"cab"]), pd.Series([40, 60, 20], [*"abc"])
    expected = by_pvlib(sound, [200, 600, 1000], [20, 40, 60]).set_axis([*"cab"])
    pd.testing.assert_frame_equal(sound.predict(irradiance, temperature), expected, rtol=1e-6)
    power = sound.predict(irradiance.drop("a"), temperature.drop("b"))["pmp"]
    assert power.dropna().to_dict() == pytest.approx({"c": expected["pmp"]["c"]})
    with pytest.raises(pvcore.InputError, match="one index"):
        sound.predict(irradiance, temperature.reset_index(drop=True))


@pytest.mark.parametrize(
    ("irradiance", "temperature", "words"),
    [
        (-5, 25, "irradiance is -5"),
        (800, 298, "not kelvin"),
        ([1, 2], [1, 2, 3], "same length"),
        ("x", 1, "numbers"),
    ],
)
def test_impossible_conditions_are_refused(sound, irradiance, temperature, words):
    with pytest.raises(pvcore.InputError, match=words):
        sound.predict(irradiance, temperature)


def test_a_module_can_still_be_built_and_changed_with_sentences():
    module = pvcore.fit_datasheet(**SHEET | {"cells": 144})
    assert replace(module, name="Roof").diagnostics == module.diagnostics
    more = replace(module, warnings=[*module.warnings, "Mine."])
    assert [*truth.warned(more)] == ["cells_in_parallel", "uncoded"]
    assert (more.warnings[-1], more.notes) == ("Mine.", module.notes)
    assert replace(module, warnings=[]).verdict.startswith("Good model")
    own = pvcore.Module("pvsyst", module.parameters, 72, 1, "silicon", "Own", "it is mine", [], ["A note."])
    assert (own.verdict, own.notes, own.stc) == ("Good model: it is mine.", ["A note."], module.stc)
