"""Matrices as laboratories lay them out. The truth is always pvlib's model of one 60-cell module."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pvcore
from pvcore.module.measured.rows import gather
from tests.module import truth
from tests.module.truth import matrix, told, warned, worst_error

SOUND = matrix()
WEAKER = SOUND.assign(isc=0.9 * SOUND.isc, imp=0.9 * SOUND.imp)


def csv(table, **options):
    return table.to_csv(index=False, **options)


def workbook(**sheets):
    with pd.ExcelWriter(file := io.BytesIO()) as writer:
        for title, table in sheets.items():
            table.to_excel(writer, sheet_name=title, index=False)
    return file.getvalue()


def read(source, rows=20, name=""):
    """The measurements of a source that is read right, in so many rows."""
    found = gather(source.encode() if isinstance(source, str) else source, str(name), None)
    true = SOUND.set_index(["irradiance", "temperature"])
    true = true.loc[[*zip(found.irradiance.round(6), found.temperature.round(6), strict=True)]]
    assert len(true) == rows
    for figure in true:
        assert found.figures[figure] == pytest.approx(true[figure].to_numpy(), rel=1e-4)
    return found


@pytest.mark.parametrize("blank", ["n/a", "#N/A", "-", ""])
def test_unmeasured_corners_and_cells_are_left_out(blank):
    table = SOUND.copy()
    table.loc[[0, 19], ["isc", "voc", "imp", "vmp"]] = table.loc[7, "voc"] = np.nan
    found = read(csv(table, na_rep=blank), 17)
    assert (warned(found), told(found)["unmeasured"]) == ({"unusable": {"count": 1}}, {"count": 2})


@pytest.mark.parametrize(("column", "mark"), [("voc", -9999), ("isc", 9.9e37), ("imp", 9999)])
def test_one_wild_cell_decides_no_unit(column, mark):
    module = pvcore.fit_module(SOUND.assign(**{column: SOUND[column].mask(SOUND.index == 7, mark)}), cells=60)
    assert worst_error(module) < 1e-3
    assert warned(module).keys() <= {"unusable", "outliers"}


def test_a_table_of_weak_light_among_others_raises_no_doubt_of_its_unit():
    assert not warned(read([table for _, table in SOUND.groupby("irradiance")]))


def test_a_matrix_along_rows_without_units_is_no_set_of_curves():
    read(SOUND[["irradiance", "temperature", "isc", "voc", "imp", "vmp"]].T.to_csv(header=False))


def test_kelvin_under_a_bare_header_is_named_as_the_fault():
    table = pd.read_csv(pvcore.sample_path("synthetic_matrix"))
    with pytest.raises(pvcore.InputError, match="kelvin"):
        pvcore.fit_module(csv(table.assign(temperature=table.temperature + 273.15)).encode())


@pytest.mark.parametrize(
    ("other", "own"),
    [
        ("Horizontal irradiance (W/m2)", "In-plane irradiance (W/m2)"),
        ("irradiance_horizontal", "irradiance"),
        ("Irradiance", "G_POA"),
        ("Rear irradiance", "G"),
    ],
)
def test_the_irradiance_is_that_in_the_modules_plane(other, own):
    table = SOUND.rename(columns={"irradiance": own})
    table.insert(0, other, 0.8 * SOUND.irradiance)
    assert not warned(read(csv(table)))


def test_of_two_sensors_the_one_that_isc_follows_is_taken_with_a_warning():
    table = SOUND.rename(columns={"irradiance": "Irradiance 2"})
    table.insert(0, "Irradiance 1", SOUND.irradiance * np.resize([0.7, 0.9, 0.8], 20))
    assert [*warned(read(table))] == ["column_ambiguous"]


def test_a_horizontal_irradiance_alone_is_a_warning():
    assert [*warned(read(SOUND.rename(columns={"irradiance": "GHI"})))] == ["horizontal_irradiance"]


def test_figures_at_stc_and_uncertainties_are_not_the_rows_own():
    beside = pd.DataFrame({"Isc (STC)": 9.4, "Voc ±": 0.2, "Imp (%)": 1.0, "t (s)": range(20)})
    assert not warned(read(csv(pd.concat([beside, SOUND.rename(columns={"temperature": "T"})], axis=1))))


def test_corrected_figures_go_with_corrected_conditions():
    raw = matrix("pvsyst", 0.95 * truth.LIGHT, truth.HEAT + 3)
    found = read(csv(pd.concat([raw.add_suffix(" measured"), SOUND.add_suffix(" corrected")], axis=1)))
    assert list(found.irradiance) == list(truth.LIGHT)
    at_stc = SOUND.iloc[[9] * 20].reset_index(drop=True).add_suffix(" corrected")
    assert list(read(csv(pd.concat([at_stc, SOUND], axis=1))).irradiance) == list(truth.LIGHT)


@pytest.mark.parametrize(
    ("names", "code"),
    [(["isc", "imp"], "current_unit"), (["isc"], "current_unit"), (["voc", "vmp"], "voltage_unit")],
)
def test_thousandths_under_a_bare_header_are_noticed(names, code):
    table = SOUND.assign(**{name: 1e3 * SOUND[name] for name in names})
    assert warned(read(csv(table))) == {code: {"factor": 1e-3}}


def test_a_stated_power_proves_the_amperes_of_an_array_or_doubts_the_columns():
    array = SOUND.assign(isc=10 * SOUND.isc, imp=10 * SOUND.imp)
    module = pvcore.fit_module(array.assign(**{"Pmp (W)": array.imp * array.vmp}))
    assert (module.stc["isc"], warned(module)) == (pytest.approx(93.9, abs=0.1), {})
    found = read(SOUND.assign(pmp=SOUND.imp * SOUND.vmp / 2))
    assert warned(found) == {"power_disagrees": {"ratio": pytest.approx(0.5)}}


def test_a_name_picks_a_sheet_a_number_or_a_title():
    numbered = pd.concat([WEAKER.assign(module_id=19074001), SOUND.assign(module_id=19074002)])
    merged = pd.concat([WEAKER.assign(module="A"), SOUND.assign(module="B")], ignore_index=True)
    merged["module"] = merged["module"].mask(merged["module"].duplicated())
    for source, name in (
        (workbook(A=WEAKER, B=SOUND), "B"),
        (csv(numbered).encode(), 19074002),
        (numbered, "19074002"),
        (csv(merged).encode(), "B"),
        (f"Module: A\n{csv(WEAKER)}\nModule: B\n{csv(SOUND)}".encode(), "b"),
    ):
        with pytest.raises(pvcore.InputError, match="2 modules"):
            pvcore.fit_module(source)
        assert not warned(read(source, name=name))
    assert worst_error(pvcore.fit_module(numbered, name=19074002)) < 1e-3


def test_a_mistyped_id_is_no_second_module():
    table = SOUND.assign(module=["M-1 "] * 19 + ["M1"])
    assert warned(read(table)) == {"several_devices": {"count": 2}}
    read(table, 19, name="M-1")


def test_files_and_sheets_of_one_module_are_one_matrix(tmp_path):
    cold, hot = SOUND.iloc[:10], SOUND.iloc[10:]
    for name, table in {"roof": cold, "hot": hot, "other": WEAKER}.items():
        (tmp_path / f"{name}.csv").write_text(csv(table))
    for source in ([tmp_path / "roof.csv", tmp_path / "hot.csv"], workbook(cold=cold, hot=hot)):
        assert told(read(source, name="roof"))["tables_taken"] == {"taken": 2, "total": 2}
    with pytest.raises(pvcore.InputError, match=r"modules \(roof, other\)"):
        pvcore.fit_module([tmp_path / "roof.csv", tmp_path / "other.csv"])


def test_a_short_table_does_not_take_the_place_of_the_matrix():
    module = pvcore.fit_module(
        Path(__file__).parents[2] / "fixtures/modules/short_table_before_the_matrix.csv"
    )
    assert (len(module.errors), warned(module)) == (20, {})
    assert module.predict(1000, 65)["pmp"][0] == pytest.approx(179.51, rel=3e-3)


def test_a_table_that_cannot_be_used_is_told():
    found = read(f"{csv(SOUND.drop(columns='irradiance'))}\n\n\nFinal\n{csv(SOUND)}")
    assert warned(found) == {"table_skipped": {"rows": 20}}


def test_a_second_header_brings_its_own_units():
    hot = SOUND.iloc[10:].eval("irradiance = irradiance / 1000").rename(columns={"irradiance": "G (kW/m2)"})
    assert not warned(read(csv(SOUND.iloc[:10]) + csv(hot)))


@pytest.mark.parametrize("cut", [2, 5, 18])
def test_an_empty_line_loses_no_row(cut):
    read(f"{csv(SOUND.iloc[:cut])}\n{csv(SOUND.iloc[cut:], header=False)}")


def test_each_temperature_may_have_a_table_or_a_sheet():
    parts = {t: part.drop(columns="temperature") for t, part in SOUND.groupby("temperature")}
    read("\n".join(f"Temperature: {t:g} C\n{csv(part)}" for t, part in parts.items()))
    read(workbook(**{f"{t:g} °C": part for t, part in parts.items()}))


def test_the_header_is_the_line_above_the_numbers_and_not_a_list_of_columns():
    listing = "column,units\ni_sc,A\nv_oc,V\ni_mp,A\nv_mp,V\n\n\n"
    read(
        listing + csv(SOUND.rename(columns=lambda name: f"{name[0]}_{name[1:]}" if len(name) == 3 else name))
    )


def test_the_quantities_may_lie_along_the_rows():
    read(SOUND.T.to_csv(header=False))


@pytest.mark.parametrize("side", ["irradiance", "temperature"])
def test_each_figure_may_have_a_grid(side):
    table = SOUND.eval("pmp = imp * vmp").drop(index=4)
    top = ({"irradiance", "temperature"} - {side}).pop()
    titles = {"isc": "Table 1: Isc [A]", "voc": "Voc (V)", "vmp": "Vmax", "pmp": "Pmax (W)"}
    grids = {title: table.pivot(index=side, columns=top, values=name) for name, title in titles.items()}
    read("\n".join(f"{title}\n{grid.to_csv(na_rep='NA')}" for title, grid in grids.items()), 19)
    beside = pd.concat(grids, axis=1).to_csv().splitlines()
    read(
        "\n".join(
            [
                ",".join(["", *(title + "," * (len(grid.columns) - 1) for title, grid in grids.items())]),
                *beside[1:],
            ]
        ),
        19,
    )


def test_series_in_a_dictionary_are_paired_by_label():
    read({**SOUND, "voc": SOUND.voc[::-1]})


def test_curves_of_several_devices_are_told_apart():
    conditions = [(g, t) for g in (200, 600, 1000) for t in (20, 50)]
    curves = [truth.curve(*at, model="pvsyst", labels={"device": x}) for x in "ab" for at in conditions]
    assert warned(pvcore.fit_module(curves)) == {"several_devices": {"count": 2}}
    assert len(pvcore.fit_module(curves, name="b").errors) == 6


@pytest.mark.parametrize("condition", ["irradiance", "temperature"])
def test_a_merged_cell_holds_for_the_rows_below_it(condition):
    whole = pd.read_csv(pvcore.sample_path("synthetic_matrix"), comment="#").sort_values(condition)
    merged = whole.assign(**{condition: whole[condition].mask(whole[condition].duplicated())})
    for source in (merged, merged.to_csv(index=False).encode()):
        rows = gather(source, "", None)
        assert getattr(rows, condition).tolist() == whole[condition].tolist()
