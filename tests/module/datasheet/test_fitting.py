import numpy as np
import pandas as pd
import pytest
from pvlib import pvsystem

import pvcore
from tests.module import truth
from tests.module.truth import MODELS, SHEET, by_pvlib, told, warned

POINTS = ["isc", "voc", "imp", "vmp"]


def meets_the_points(module, sheet):
    p, found = module.to_pvlib(), by_pvlib(module, 1000, 25).iloc[0]
    physical = p["R_s"] >= 0 and p["R_sh_ref"] > 0 and p["I_o_ref"] > 0
    return physical and all(abs(found[name] / sheet[name] - 1) < 1e-5 for name in POINTS)


def slope(module, name):
    cool, stc, warm = by_pvlib(module, 1000, [24, 25, 26])[name]
    return 50 * (warm - cool) / stc


@pytest.fixture(scope="module")
def library():
    table = pvsystem.retrieve_sam("CECMod").T.sample(100, random_state=0)
    return [
        {"isc": row.I_sc_ref, "voc": row.V_oc_ref, "imp": row.I_mp_ref, "vmp": row.V_mp_ref, "cells": row.N_s}
        | {"alpha_isc": 100 * row.alpha_sc / row.I_sc_ref, "beta_voc": 100 * row.beta_oc / row.V_oc_ref}
        | {"gamma_pmp": row.gamma_r}
        for row in table.itertuples()
    ]


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_real_datasheets_are_met(library, model):
    figure, coefficient = ("voc", "beta_voc") if model == "desoto" else ("pmp", "gamma_pmp")
    for sheet in library:
        module = pvcore.fit_datasheet(**sheet, model=model)
        assert meets_the_points(module, sheet), sheet
        assert slope(module, figure) == pytest.approx(sheet[coefficient], rel=1e-3), sheet


@pytest.mark.parametrize("model", MODELS)
def test_a_sound_datasheet_is_met_without_a_warning(model):
    module = pvcore.fit_datasheet(**SHEET, model=model)
    assert meets_the_points(module, SHEET)
    figure, coefficient = ("voc", "beta_voc") if model == "desoto" else ("pmp", "gamma_pmp")
    assert slope(module, figure) == pytest.approx(SHEET[coefficient], rel=1e-3)
    assert module.warnings == []
    assert module.verdict.startswith("Good model")


def test_de_soto_parameters_come_back_from_their_datasheet():
    cool, stc, warm = (
        row for _, row in truth.figures("desoto", truth.TRUE["desoto"], 1000, [24, 25, 26]).iterrows()
    )
    slopes = {"alpha_isc": 0.47 / stc.isc, "beta_voc": 50 * (warm.voc - cool.voc) / stc.voc}
    found = pvcore.fit_datasheet(**stc[POINTS], **slopes, model="desoto").to_pvlib()
    assert {name: found[name] for name in truth.TRUE["desoto"]} == pytest.approx(
        truth.TRUE["desoto"], rel=1e-3
    )


def test_reported_datasheets_have_their_stated_outcome(outside_data):
    for _, row in pd.read_csv(outside_data / "modules" / "reported_datasheets.csv").iterrows():
        sheet = row["isc":"gamma_pmp"].to_dict()
        if row.outcome == "refuse":
            with pytest.raises(pvcore.InputError):
                pvcore.fit_datasheet(**sheet, model="desoto")
            continue
        module = pvcore.fit_datasheet(**sheet, model="desoto")
        assert meets_the_points(module, sheet)
        assert bool({"negative_shunt_resistance", "negative_series_resistance"} & {*warned(module)}) == (
            row.outcome == "edge"
        )
        assert ("coefficients_assumed" in warned(module)) == (row.outcome == "underdetermined")
        if row.outcome == "exact":
            found = [module.parameters[name] for name in ("R_s", "R_sh_ref")]
            assert found == pytest.approx([row.R_s, row.R_sh_ref], rel=1e-4)


@pytest.mark.parametrize("model", ["desoto", "cec"])
@pytest.mark.parametrize(("change", "lacking"), [({"imp": 13.4}, "shunt"), ({"vmp": 43.6}, "series")])
def test_where_no_model_meets_all_the_points_hold_and_the_warning_says_what_gave_way(model, change, lacking):
    module = pvcore.fit_datasheet(**SHEET | change, model=model)
    assert meets_the_points(module, SHEET | change)
    assert warned(module)[f"negative_{lacking}_resistance"] == {"band_gap": module.parameters["EgRef"]}


@pytest.mark.parametrize("low_light", [-1.0, -3.0, -9.0])
def test_low_light_is_met(low_light):
    module = pvcore.fit_datasheet(**SHEET, low_light=low_light)
    dim, bright = by_pvlib(module, [200, 1000], 25)["pmp"]
    assert 100 * (5 * dim / bright - 1) == pytest.approx(low_light, abs=0.01)
    assert meets_the_points(module, SHEET)


def test_low_light_out_of_reach_gives_way():
    module = pvcore.fit_datasheet(**SHEET, low_light=-35)
    assert warned(module)["low_light_missed"] == {"found": module.coefficients["low_light"], "stated": -35}


def test_half_cut_count_gives_the_same_model_and_a_warning():
    module = pvcore.fit_datasheet(**SHEET | {"cells": 144})
    assert module.to_pvlib() == pvcore.fit_datasheet(**SHEET).to_pvlib()
    assert warned(module) == {"cells_in_parallel": {"strings": 2}}


@pytest.mark.parametrize("technology", [None, "cdte"])
def test_a_thin_film_listed_with_both_its_strings_is_no_silicon(technology):
    sheet = {"isc": 1.83, "voc": 88.1, "imp": 1.68, "vmp": 70.1, "cells": 216, "alpha_isc": 0.073}
    module = pvcore.fit_datasheet(**sheet, beta_voc=-0.359, gamma_pmp=-0.311, technology=technology)
    assert (module.cells, module.strings, module.technology) == (108, 2, "cdte")
    assert warned(module)["cells_in_parallel"] == {"strings": 2}
    assert "coefficients_swapped" not in warned(module)


def test_shingled_cells_get_the_likeliest_count_in_series():
    assert pvcore.fit_datasheet(isc=9.9, voc=40.8, imp=9.4, vmp=33.6, cells=360).cells == 60


def test_missing_values_are_assumed_and_named():
    module = pvcore.fit_datasheet(**{name: SHEET[name] for name in POINTS})
    assert meets_the_points(module, SHEET)
    assert warned(module) == {"coefficients_assumed": {"alpha_isc": 0.05, "gamma_pmp": -0.38}}
    assert told(module)["cells_estimated"] == {"cells": 72}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"beta_voc": 0.282}, "beta_voc.*sign"),
        ({"gamma_pmp": 0.34}, "gamma_pmp.*sign"),
        ({"beta_voc": -139.6}, "beta_voc.*mV/K"),
        ({"beta_voc": -0.1396}, "beta_voc.*V/K"),
        ({"alpha_isc": 5.26}, "alpha_isc.*mA/K"),
        ({"gamma_pmp": -0.0034}, "gamma_pmp.*fraction"),
        ({"alpha_isc": -0.282, "beta_voc": 0.038}, "swapped"),
        ({"isc": 12.97, "imp": 13.85}, "imp.*isc.*swapped"),
        ({"voc": 41.65, "vmp": 49.5}, "vmp.*voc.*swapped"),
        ({"imp": 41.65, "vmp": 12.97}, "swapped"),
        ({"isc": 49.5, "voc": 13.85}, "swapped"),
        ({"isc": 49.5, "voc": 13.85, "imp": 41.65, "vmp": 12.97}, "swapped"),
        ({"voc": 49500, "vmp": 41650}, "millivolts"),
        ({"vmp": 20}, "half of voc"),
        ({"imp": 13.84, "vmp": 49.3}, "sharp"),
        ({"isc": -13.85}, "isc.*positive"),
        ({"isc": np.nan}, "isc is missing"),
        ({"voc": "49.5 V"}, "voc.*number"),
        ({"voc": np.inf}, "voc"),
        ({"cells": 72.5}, "whole number"),
        ({"low_light": 97}, "low_light"),
        ({"model": "sapm"}, "pvsyst, desoto, cec"),
    ],
)
def test_slips_are_refused_by_name(change, words):
    with pytest.raises(pvcore.InputError, match=words):
        pvcore.fit_datasheet(**SHEET | change)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"alpha_isc": -0.038}, "coefficient_sign"),
        ({"alpha_isc": 0.0053}, "coefficient_unit"),
        ({"beta_voc": -0.34, "gamma_pmp": -0.282}, "coefficients_swapped"),
        ({"isc": 13850, "imp": 12970}, "current_unit"),
        ({"low_light": 2}, "coefficient_sign"),
    ],
)
def test_values_that_are_rare_but_possible_get_a_warning(change, code):
    assert warned(pvcore.fit_datasheet(**SHEET | change))[code].items() <= change.items()


def test_any_values_give_a_model_that_meets_them_or_a_refusal():
    rng, solved = np.random.default_rng(0), 0
    for model in MODELS * 40:
        isc, voc = 10 ** rng.uniform(-3, 1.5), 10 ** rng.uniform(-0.3, 2.5)
        sheet = {
            "isc": isc,
            "voc": voc,
            "imp": isc * rng.uniform(0.5, 1),
            "vmp": voc * rng.uniform(0.5, 0.95),
        }
        slopes = {"beta_voc": rng.uniform(-0.6, -0.17), "gamma_pmp": rng.uniform(-0.7, -0.1)}
        try:
            module = pvcore.fit_datasheet(**sheet, **slopes, model=model)
        except pvcore.InputError:
            continue
        solved += 1
        assert {name: module.stc[name] for name in sheet} == pytest.approx(sheet, rel=1e-6)
        finite = np.isfinite(module.predict(truth.LIGHT, truth.HEAT)).all().all()
        assert finite or "breaks_down" in warned(module)
    assert solved > 100
