"""Suns-Voc against cells whose parameters are known, with pvlib for their voltages and fill factors."""

import csv
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pvlib.pvsystem import i_from_v, singlediode, v_from_i

import pvcore
from pvcore import suns_voc
from pvcore.analysis.suns_voc import holds_voc_table
from pvcore.cli import main

K = 8.617333262e-5  # V/K
N, I0, JSC, ENERGY = 1.3, 2e-10, 0.035, 1.12
SUNS = np.geomspace(0.01, 1, 9)
FLASH = Path(__file__).parents[1] / "fixtures" / "faults" / "suns_voc_flash_with_reference_volts.sun"


def cell(suns, temperature=25.0, rsh=np.inf, rs=0.0, cells=1):
    """pvlib's arguments for a cell whose Voc extrapolates to ENERGY."""
    kelvin = np.add(temperature, 273.15)
    i0 = I0 * np.exp(ENERGY / (N * K) * (1 / 298.15 - 1 / kelvin))
    return JSC * suns, i0, rs, rsh, cells * N * K * kelvin


def voc(*arguments, **keywords):
    return v_from_i(0.0, *cell(*arguments, **keywords))


def text(columns, above="", delimiter="\t"):
    return (above + pd.DataFrame(columns).to_csv(sep=delimiter, index=False)).encode()


@pytest.mark.parametrize("rsh", [np.inf, 2e4, 1e3, 200])
def test_a_cell_gives_back_its_own_figures_whatever_its_shunt(rsh):
    found = suns_voc({"Jsc (A/cm2)": JSC * SUNS, "Voc (V)": voc(SUNS, 40, rsh)}, temperature=40)
    (row,) = found.table.itertuples()
    true = singlediode(*cell(1.0, 40, rsh))
    assert (row.temperature, row.n, row.i0) == pytest.approx((40, N, cell(1, 40)[1]), rel=2e-3)
    assert row.pseudo_ff == pytest.approx(true["p_mp"] / true["i_sc"] / true["v_oc"], abs=5e-4)
    assert (row.points < len(SUNS)) == (rsh <= 1e3)
    assert (found.activation_energy, found.warnings) == (None, [])


def test_the_pseudo_fill_factor_is_the_readings_own_where_one_diode_does_not_hold():
    volts = np.linspace(0.3, 0.68, 4000)
    light = 1e-13 * np.exp(volts / (K * 298.15)) + 2e-8 * np.exp(volts / (2 * K * 298.15))
    found = suns_voc({"Isc (A)": light[::-150], "Voc (V)": volts[::-150]})
    assert found.table.pseudo_ff[0] == pytest.approx((volts * (1 - light / light[-1])).max() / 0.68, abs=1e-3)


V = voc(SUNS)
LAYOUTS = {
    "milli": ({"V_OC [mV]": 1e3 * V, "J_SC [mA/cm²]": -1e3 * JSC * SUNS}, I0),
    "bare": ({"jsc": 1e3 * JSC * SUNS, "voc": 1e3 * V, "ff": 0.7 + 0 * V}, I0),
    "words": ({"Open-circuit voltage (V)": V, "Short-circuit current (µA)": 1e6 * JSC * SUNS}, I0),
    "snake": ({"voc_err_V": V / 99, "voc_V": V, "isc_mA": 1e3 * JSC * SUNS, "T_K": 298.15 + 0 * V}, I0),
    "german": ({"Kurzschlussstrom [A]": JSC * SUNS, "Uoc [V]": V}, I0),
    "suns": ({"Effective Suns": SUNS, "Voc": V}, None),
    "percent": ({"Intensity (% sun)": 100 * SUNS, "Voc (V)": V}, None),
    "watts": ({"Irradiance (W/m2)": 1e3 * SUNS, "Voltage (V)": V}, None),
    "milliwatts": ({"Light intensity (mW/cm2)": 100 * SUNS, "Voc (V)": V}, None),
    "lux": ({"Illuminance (lux)": 1e5 * SUNS, "Voc (V)": V}, None),
    "filters": ({"OD": -np.log10(SUNS), "Voc (V)": V}, None),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_units_and_names_change_nothing(layout):
    columns, i0 = LAYOUTS[layout]
    (row,) = suns_voc(text(columns)).table.itertuples()
    assert (row.temperature, row.n, row.voc) == pytest.approx((25, N, V[-1]), rel=1e-4)
    assert row.i0 == pytest.approx(i0 or np.nan, rel=1e-3, nan_ok=True)
    assert holds_voc_table(text(columns))


def test_the_current_of_one_sun_gives_suns_an_i0_and_sets_the_reference():
    row = suns_voc({"suns": 4 * SUNS, "Voc": voc(4 * SUNS)}, isc=JSC).table.iloc[0]
    assert (row.i0, row.voc, row.reference_light) == pytest.approx((I0, V[-1], JSC), rel=1e-3)


def test_columns_without_headers_can_be_chosen():
    content = text({"": V, " ": 1e3 * JSC * SUNS}).partition(b"\n")[2]
    found = suns_voc(content, voltage_column=1, current_column=2, current_unit="mA/cm2")
    assert (found.table.i0[0], found.unit) == (pytest.approx(I0, rel=1e-3), "A/cm2")


@pytest.mark.parametrize("layout", ["long", "wide", "blocks", "files"])
def test_temperatures_give_the_activation_energy(layout, tmp_path):
    temperatures, light = [5, 25, 45, 65], {"Jsc (mA/cm2)": 1e3 * JSC * SUNS}
    for each in temperatures:
        (tmp_path / f"cell_{each + 273.15}K.txt").write_bytes(text(light | {"Voc (V)": voc(SUNS, each)}))
    heat, suns = (grid.ravel() for grid in np.meshgrid(temperatures, SUNS))
    source = {
        "long": text(
            {"Temp (°F)": 1.8 * heat + 32, "Jsc (mA/cm2)": 1e3 * JSC * suns, "Voc": voc(suns, heat)}
        ),
        "wide": text(light | {f"Voc {each} °C (V)": voc(SUNS, each) for each in temperatures}),
        "blocks": b"\n".join(
            text(light | {"Voc (V)": voc(SUNS, each)}, f"Temperature (C): {each}\n") for each in temperatures
        ),
        "files": tmp_path,
    }[layout]
    found = suns_voc(source)
    assert list(found.table.temperature) == pytest.approx(temperatures)
    assert [*found.table.n, found.activation_energy] == pytest.approx([N] * 4 + [ENERGY], rel=1e-3)


def test_one_light_gives_an_activation_energy_from_where_voc_is_straight():
    heat = np.arange(-150, 51, 10)
    volts = np.minimum(voc(1.0, heat), voc(1.0, -90))
    found = suns_voc({"T (K)": heat + 273.15, "Voc (V)": volts, "Jsc (A/cm2)": JSC})
    assert found.activation_energy == pytest.approx(ENERGY, abs=2e-3)
    assert found.activation_range == pytest.approx((-90, 50))
    assert found.table.n.isna().all()


def test_lit_curves_of_a_module_give_its_cells_figures():
    def curve(suns, temperature):
        circuit = cell(suns, temperature, rsh=1e6, rs=20, cells=36)
        volts = np.linspace(0, 1.02 * v_from_i(0.0, *circuit), 120)
        return pvcore.Curve(volts, i_from_v(volts, *circuit), temperature=temperature, cells=36)

    dark = pvcore.read_curve(pvcore.sample_path("synthetic_dark"))
    found = suns_voc([*(curve(suns, heat) for suns in SUNS[::2] for heat in (15, 35, 55)), dark])
    assert [*found.table.n, found.activation_energy] == pytest.approx([N] * 3 + [ENERGY], rel=5e-3)
    assert [each.code for each in found.diagnostics if each.severity != "note"] == ["inputs_left_out"]


def test_a_flash_is_read_at_its_stated_temperature_and_from_its_peak():
    (row,) = suns_voc(FLASH).table.itertuples()
    assert (row.temperature, row.voc, row.reference_light) == pytest.approx((28, 0.682, 1), abs=1e-3)
    rise, decay = np.linspace(0, 1.9, 20), np.geomspace(2, 0.01, 200)
    suns, volts = np.r_[rise, decay], np.r_[voc(rise) - 0.05, voc(decay)]
    found = suns_voc({"Ref voltage (V)": 0.1 * suns, "Suns": suns, "Cell voltage (V)": volts})
    assert found.table.n[0] == pytest.approx(N, rel=1e-4)


@pytest.mark.parametrize("rsh", [np.inf, 5e3])
@pytest.mark.parametrize(
    "faults", [{4: -0.01}, {0: -0.3}, {11: 0.02}, {11: -0.3}, {3: 0.03, 4: 0.03}, {5: 9.9e37}], ids=str
)
def test_bad_readings_are_left_out_and_told(faults, rsh):
    suns = np.geomspace(0.01, 1, 12)
    volts = voc(suns, rsh=rsh) + np.random.default_rng(0).normal(0, 2e-4, 12)
    volts[[*faults]] += [*faults.values()]
    found = suns_voc({"Jsc (A/cm2)": JSC * suns, "Voc": volts})
    true = singlediode(*cell(1.0, rsh=rsh))
    assert found.rows[0]["pseudo_ff"] == pytest.approx(true["p_mp"] / true["i_sc"] / true["v_oc"], abs=1.5e-3)
    assert found.rows[0]["n"] == pytest.approx(N, rel=0.02)
    assert found.rows[0]["points"] <= 12 - len(faults)


FRAME = pd.DataFrame({"suns": SUNS, "Voc": V})


@pytest.mark.parametrize(
    "source",
    [
        FRAME.set_index("suns"),
        FRAME.set_index("suns")["Voc"],
        FRAME.to_dict("records"),
        [FRAME[:4], FRAME[4:]],
        FRAME.map(lambda x: str(x).replace(".", ",")),
    ],
)
def test_a_table_in_memory_may_have_any_usual_form(source):
    (row,) = suns_voc(source, isc=np.float32(JSC)).rows
    assert (row["n"], row["i0"], row["points"]) == pytest.approx((N, I0, len(SUNS)), rel=1e-3)


def test_voc_against_temperature_alone_gives_the_activation_energy():
    heat = np.arange(0, 61, 15)
    found = suns_voc({"T (K)": heat + 273.15, "Voc": voc(1.0, heat)})
    assert found.activation_energy == pytest.approx(ENERGY, abs=2e-3)


def test_two_devices_in_one_table_are_no_good_result():
    found = suns_voc({"suns": np.r_[SUNS, SUNS], "Voc": np.r_[V, V - 0.02]})
    assert (found.diagnostics[0].code, found.suspect) == ("scattered", False)


def test_an_isc_in_another_unit_is_not_ignored_in_silence():
    found = suns_voc({"Jsc (mA/cm2)": 1e3 * JSC * SUNS, "Voc": V}, isc=1e3 * JSC)
    assert found.diagnostics[0].code == "isc_unused"


def test_a_modules_matrix_is_no_table_of_voc_but_a_cells_figures_are():
    assert not holds_voc_table(pvcore.sample_path("synthetic_matrix").read_bytes())
    figures = {"Isc": JSC * SUNS, "Voc": V, "Imp": 0.9 * JSC * SUNS, "Vmp": 0.8 * V}
    assert holds_voc_table(text({"Irradiance (W/m2)": 1e3 * SUNS, "Temperature": 25, **figures}))


@pytest.mark.slow
def test_the_interval_of_n_holds_the_truth():
    noise = np.random.default_rng(0).normal(0, 1e-3, (200, len(SUNS)))
    rows = [suns_voc({"suns": SUNS, "Voc": V + each}).rows[0] for each in noise]
    assert 0.9 < np.mean([row["n_low"] < N < row["n_high"] for row in rows]) < 0.99


@pytest.mark.parametrize(
    ("volts", "code"),
    [(V + 0.1 * (np.arange(9) % 2), "scattered"), (60 * V, "cells_assumed"), (V / 2, "low_ideality")],
)
def test_doubtful_readings_are_named(volts, code):
    found = suns_voc({"suns": SUNS, "Voc": volts})
    assert found.diagnostics[0].code == code
    assert found.suspect == (code == "scattered")


@pytest.mark.parametrize(
    "source",
    [
        pvcore.sample_path("rtc_france").read_bytes(),
        pvcore.sample_path("synthetic_dark").read_bytes(),
        text({"Cell": range(9), "Jsc (mA/cm2)": 35 + SUNS, "Voc (V)": V}),
        text({"suns": SUNS, "Voc (V)": V[::-1]}),
        text({"suns": 0 * SUNS, "Voc (V)": V}),
        b"no numbers",
    ],
)
def test_other_data_are_refused(source):
    with pytest.raises(pvcore.InputError):
        suns_voc(source)
    assert not holds_voc_table(source)


def test_a_cigs_cell_at_21_temperatures(outside_data):
    found = suns_voc(outside_data / "lab" / "cigs_jsc_voc_by_temperature.txt")
    assert len(found.table) == 21
    assert 1.35 < found.table.n[(found.table.temperature - 30).abs().idxmin()] < 1.55
    assert 1.12 < found.activation_energy < 1.3


def test_the_command_prints_and_saves_the_same_figures(tmp_path, capsys):
    heat, suns = (grid.ravel() for grid in np.meshgrid([25, 50, 75], SUNS))
    (path := tmp_path / "cell.txt").write_bytes(text({"T (C)": heat, "Suns": suns, "Voc": voc(suns, heat)}))
    for extension in 2 * ["csv", "html", "json"]:  # each replaces itself
        assert main(["suns-voc", str(path), "--output", str(tmp_path / f"out.{extension}")]) == 0
    assert f"{ENERGY:.3f}" in capsys.readouterr().out
    saved = json.loads((tmp_path / "out.json").read_text())["suns_voc"]
    rows = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert (
        [float(row["n"]) for row in rows]
        == [row["n"] for row in saved["table"]]
        == pytest.approx([N] * 3, 1e-3)
    )
    assert main(["suns-voc", str(path), "--output", str(path), "--force"]) == 2
    assert len(suns_voc(path).plot().data) == 2 * 3 + 2


@pytest.mark.parametrize("temperatures", [[50], [10, 50]])
def test_a_temperature_holds_for_the_empty_cells_below_it(temperatures):
    suns, each = np.tile(SUNS, len(temperatures)), np.repeat(temperatures, len(SUNS))
    table = {"T (C)": np.where(suns == SUNS[0], each, np.nan), "Suns": suns, "Voc (V)": voc(suns, each)}
    for source in (table, text(table, delimiter=",")):
        found = suns_voc(source).table
        assert list(found["temperature"]) == temperatures
        assert found["n"].to_numpy() == pytest.approx(N, rel=1e-4)


def test_an_isc_that_is_not_used_changes_no_figure():
    table = {"Suns": 1.8 * SUNS, "Jsc (A/cm2)": 1.8 * JSC * SUNS, "Voc (V)": voc(1.8 * SUNS)}
    found = suns_voc(table, isc=1000 * JSC)
    assert found.diagnostics[0].code == "isc_unused"
    pd.testing.assert_frame_equal(found.table, suns_voc(table).table)


@pytest.mark.parametrize("keyword", ["voltage_column", "current_column"])
def test_a_chosen_column_that_the_table_lacks_is_refused(keyword):
    with pytest.raises(pvcore.InputError, match="implied"):
        suns_voc(text({"Jsc (A/cm2)": JSC * SUNS, "Voc (V)": voc(SUNS)}), **{keyword: "implied"})


def test_the_curves_of_several_devices_are_warned_of():
    volts = np.linspace(0, 0.7, 140)
    curves = [
        pvcore.Curve(volts, i_from_v(volts, *cell(suns)), temperature=25, labels={"device": device})
        for device in "ab"
        for suns in (0.1, 0.3, 1)
    ]
    found = [{each.code for each in suns_voc(some).diagnostics} for some in (curves, curves[:3])]
    assert found[0] - found[1] == {"several_devices"}
