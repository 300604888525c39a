import numpy as np
import pandas as pd
import pytest

import pvcore
from pvcore.curves import measured_figures
from tests.module import truth
from tests.module.truth import HEAT, LIGHT, MODELS, by_pvlib, matrix, rms, warned, worst_error


@pytest.mark.parametrize("model", MODELS)
def test_an_exact_matrix_gives_its_model_back(model):
    module = pvcore.fit_module(matrix(model), cells=60, model=model)
    assert worst_error(module, model) < 1e-4
    assert module.parameters["R_s"] == pytest.approx(0.3, rel=1e-3)
    assert module.warnings == []


def test_errors_are_those_that_pvlib_finds():
    module = pvcore.fit_module(pvcore.sample_path("synthetic_matrix"))
    errors = module.errors
    expected = 100 * (
        by_pvlib(module, errors["irradiance"], errors["temperature"])["pmp"] / errors["pmp"] - 1
    )
    assert errors["pmp_error"].to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-6)
    assert (module.name, module.cells, module.warnings) == ("synthetic_matrix", 60, [])


def test_wrong_entries_are_named_and_do_not_pull():
    table = matrix()
    table.loc[3, ["isc", "imp"]] *= 0.9
    table.loc[12, "temperature"] = 5
    table.loc[16, "voc"] = np.nan
    module = pvcore.fit_module(table, cells=60)
    assert worst_error(module) < 1e-3
    assert warned(module) == {"unusable": {"count": 1}, "outliers": {"count": 2, "total": 19}}
    assert list(module.errors.query("not used")["name"]) == ["row 4", "row 13"]


def test_shaded_curves_and_clouds_do_not_pull():
    shades = np.resize([0, 0.15, 0, 0.3, 0.5], len(LIGHT))[np.random.default_rng(0).permutation(len(LIGHT))]
    curves = [truth.curve(*each, model="pvsyst") for each in zip(LIGHT, HEAT, shades, strict=True)]
    cloud = truth.curve(600, 40, model="pvsyst")
    module = pvcore.fit_module(
        [*curves, pvcore.Curve(cloud.voltage, cloud.current, irradiance=750, temperature=40)]
    )
    assert worst_error(module) < 3e-3
    assert module.errors["used"].sum() == np.count_nonzero(shades == 0)


def test_curves_without_conditions_are_left_out_or_refused():
    bare = truth.curve(800, 40, name="bare")
    bare = pvcore.Curve(bare.voltage, bare.current, name="bare", temperature=40)
    with pytest.raises(pvcore.InputError, match="irradiance"):
        pvcore.fit_module([bare])
    curves = [truth.curve(g, t) for g, t in zip(LIGHT[::2], HEAT[::2], strict=True)]
    assert warned(pvcore.fit_module([bare, *curves])) == {"unusable": {"count": 1}}


@pytest.mark.parametrize(
    ("irradiance", "temperature", "code"),
    [
        (np.linspace(100, 1100, 8), np.full(8, 25.0), "coefficients_assumed"),
        (np.full(8, 1000.0), np.linspace(15, 70, 8), "no_weak_light"),
        (np.linspace(100, 1100, 8), np.linspace(20, 60, 8), "conditions_correlated"),
        (np.tile([100.0, 200, 400], 3), np.repeat([15.0, 25, 50], 3), "far_from_stc"),
        (np.array([1000.0]), np.array([25.0]), "few_conditions"),
    ],
)
def test_what_the_conditions_leave_open_is_a_warning(irradiance, temperature, code):
    table = matrix("pvsyst", irradiance, temperature)
    module = pvcore.fit_module(table, cells=60)
    assert code in warned(module)
    assert module.errors["pmp_error"].abs().max() < 0.1


@pytest.mark.parametrize("fixed", [{"alpha_isc": 0.07}, {"beta_voc": -0.3}, {"gamma_pmp": -0.39}])
def test_a_fixed_coefficient_holds(fixed):
    ((name, value),) = fixed.items()
    module = pvcore.fit_module(matrix(), cells=60, **fixed)
    cool, stc, warm = by_pvlib(module, 1000, [24, 25, 26])[name[-3:]]
    assert 50 * (warm - cool) / stc == pytest.approx(value, rel=2e-3)


def test_a_file_is_read_with_its_own_headers_and_units(tmp_path):
    table = matrix()
    columns = {
        "G (kW/m2)": table.irradiance / 1e3,
        "Module temperature [K]": table.temperature + 273.15,
        "Isc [mA]": table.isc * 1e3,
        "Uoc (V)": table.voc,
        "Pmax (W)": table.imp * table.vmp,
        "Vmpp (V)": table.vmp,
    }
    pd.DataFrame(columns).to_csv(tmp_path / "lab.csv", sep=";", decimal=",", index=False)
    assert worst_error(pvcore.fit_module(tmp_path / "lab.csv", cells=60)) < 1e-4


def test_a_curve_below_its_own_figures_is_no_matrix():
    curve = truth.curve(800, 45)
    points = "".join(f"{v},{i}\n" for v, i in zip(curve.voltage, curve.current, strict=True))
    figures = "7.6,36,7.1,29\n9.4,39,8.8,32\n9.5,39,8.9,32\n"  # as measured, at STC and as rated
    text = f"Irradiance: 800 W/m2\nTemperature: 45 C\n\nIsc,Voc,Imp,Vmp\n{figures}\nData\n{points}"
    assert pvcore.fit_module(text.encode()).measured["irradiance"] == [800]


def test_fahrenheit_is_noticed():
    table = matrix().query("temperature < 60").eval("temperature = 1.8 * temperature + 32")
    assert "unusual_beta_voc" in warned(pvcore.fit_module(table))


def test_a_table_of_several_modules_needs_a_name():
    table = pd.concat([matrix("pvsyst").assign(module="A"), matrix("desoto").assign(module="B")])
    with pytest.raises(pvcore.InputError, match=r"2 modules \(A, B\)"):
        pvcore.fit_module(table)
    assert worst_error(pvcore.fit_module(table, name="B", model="desoto"), "desoto") < 1e-4


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (matrix().drop(columns="temperature"), "no column for temperature"),
        (matrix().assign(temperature=HEAT + 273.15), "kelvin"),
        (matrix().assign(irradiance=LIGHT / 1e3), "W/m2"),
        (matrix().rename(columns={"isc": "imp", "imp": "isc"}), "imp below isc"),
        (matrix().drop(columns=["imp", "vmp"]).to_csv().encode(), "no column for imp, vmp"),
        (matrix().iloc[:0], "No row"),
        ([], "no curves"),
        (7, "cannot be fitted"),
        ("nowhere.csv", "no such file"),
    ],
)
def test_unusable_sources_are_refused(source, words):
    with pytest.raises(pvcore.InputError, match=words):
        pvcore.fit_module(source)


@pytest.mark.slow
def test_sandia_modules_are_predicted_from_some_rows_and_from_their_datasheets(outside_data):
    rows = pd.read_csv(outside_data / "modules" / "matrices.csv").eval("pmp = imp * vmp")
    modules = pd.read_csv(outside_data / "modules" / "matrix_modules.csv").query("set == 'sandia2019'")
    left_out, from_sheet = [], []
    for about in modules.itertuples():
        table = rows[rows["module"] == about.module]
        given = table.sample(frac=0.6, random_state=0)
        stc = table.query("irradiance == 1000 and temperature == 25").iloc[0]["isc":"vmp"]
        slopes = {"alpha_isc": about.alpha_pct, "beta_voc": about.beta_pct, "gamma_pmp": about.gamma_pct}
        for errors, module, tested in (
            (left_out, pvcore.fit_module(given, cells=about.cells), table.drop(given.index)),
            (from_sheet, pvcore.fit_datasheet(**stc, **slopes, cells=about.cells), table),
        ):
            power = by_pvlib(module, tested["irradiance"], tested["temperature"])["pmp"]
            errors.append(rms(power / tested["pmp"].to_numpy() - 1))
    assert np.median(left_out) < 0.005
    assert np.median(from_sheet) < 0.012


@pytest.mark.slow
def test_field_curves_predict_each_other_and_agree_at_stc(outside_data):
    curves = pvcore.read_curves(outside_data / "field" / "mitsubishi_3585_curves.csv")
    others = pd.read_csv(outside_data / "field" / "mitsubishi_keypoints.csv").query("index % 3 > 0")
    power = by_pvlib(pvcore.fit_module(curves[::3], cells=36), others["irradiance"], others["temperature"])[
        "pmp"
    ]
    assert rms(power / (others["imp"] * others["vmp"]).to_numpy() - 1) < 0.0055
    bright = [curve for curve in curves[::15] if curve.irradiance > 400]
    alone = [pvcore.translate(curve, alpha_isc=0.07) for curve in bright]
    for translated in (alone, pvcore.translate(bright, alpha_isc=0.07)):
        power = np.array([measured_figures(curve)["pmp"] for curve in translated])
        assert power.std() / power.mean() < 0.007
