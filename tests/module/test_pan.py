import re
from pathlib import Path

import pandas as pd
import pytest
from pvlib.iotools import read_panond
from scipy.optimize import fsolve

import pvcore
from tests.module import truth
from tests.module.truth import HEAT, LIGHT, SHEET, by_pvlib, warned


@pytest.fixture
def pan(tmp_path):
    pvcore.save(pvcore.fit_datasheet(**SHEET | {"cells": 144}, name="Sün, 540=W\nIsc=1"), tmp_path / "m.PAN")
    return tmp_path / "m.PAN"


def power_by_pvlib(path):
    fields = read_panond(path)["PVObject_"]
    names = {"Gamma": "gamma_ref", "muGamma": "mu_gamma", "RSerie": "R_s", "NCelS": "cells_in_series"}
    names |= {"RShunt": "R_sh_ref", "Rp_0": "R_sh_0", "Rp_Exp": "R_sh_exp"}
    known = {keyword: fields[field] for field, keyword in names.items()} | {"alpha_sc": fields["muISC"] / 1e3}

    def keywords(x):
        return known | {"I_L_ref": x[0], "I_o_ref": 10 ** x[1]}

    def misses(x):
        stc = truth.figures("pvsyst", keywords(x), 1000, 25).iloc[0]
        return stc.isc - fields["Isc"], stc.voc - fields["Voc"]

    return truth.figures("pvsyst", keywords(fsolve(misses, [fields["Isc"], -10])))["pmp"].to_numpy()


@pytest.mark.parametrize("source", ["datasheet", "matrix"])
def test_pvlib_and_we_read_the_same_power_back(tmp_path, source):
    sample = pvcore.sample_path("synthetic_matrix")
    module = pvcore.fit_datasheet(**SHEET) if source == "datasheet" else pvcore.fit_module(sample)
    pvcore.save(module, tmp_path / "m.PAN")
    expected = by_pvlib(module)["pmp"].to_numpy()
    assert power_by_pvlib(tmp_path / "m.PAN") == pytest.approx(expected, rel=1e-6)
    assert by_pvlib(pvcore.load_module(tmp_path / "m.PAN"))["pmp"].to_numpy() == pytest.approx(
        expected, rel=1e-6
    )


def test_a_file_whose_model_misses_its_own_gamma_says_so(pan):
    assert not warned(pvcore.load_module(pan))
    pan.write_text(re.sub("muPmpReq=.*", "muPmpReq=-0.39", pan.read_text()))
    assert warned(module := pvcore.load_module(pan))["coefficient_missed"] == pytest.approx(
        {"found": -0.34, "stated": -0.39}, abs=1e-4
    )
    assert module.verdict.startswith("Use with care")


def test_a_thin_film_that_was_not_named_keeps_its_model_and_is_not_written_as_silicon(tmp_path):
    old = pvcore.load_module(Path(__file__).parents[1] / "fixtures" / "modules" / "format-1-thin-film.json")
    new = pvcore.fit_datasheet(**old.datasheet, cells=264)
    assert new.parameters == pytest.approx(old.parameters)
    for module in old, new:
        pvcore.save(module, path := tmp_path / "m.pan")
        assert read_panond(path)["PVObject_"]["Technol"] == "mtCdTe"
        pd.testing.assert_frame_equal(by_pvlib(pvcore.load_module(path)), by_pvlib(module), rtol=1e-6)
        path.write_text(re.sub("Comment=.*", "", path.read_text()))
        foreign = pvcore.load_module(path)
        assert foreign.parameters["EgRef"] == 1.5
        assert foreign.coefficients["gamma_pmp"] == pytest.approx(module.coefficients["gamma_pmp"], abs=1e-4)


def test_a_name_stays_one_field(pan):
    fields = read_panond(pan)["PVObject_"]
    assert fields["PVObject_Commercial"]["Model"] == "S?n 540 W Isc 1"
    assert (fields["Isc"], fields["NCelS"], fields["NCelP"]) == (13.85, 72, 2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_decimal_commas_are_read(pan, encoding):
    content = pan.read_text().replace(".", ",").encode(encoding)
    assert pvcore.load_module(content).to_pvlib() == pvcore.load_module(pan).to_pvlib()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("End of PVObject pvModule", "", "cut off"),
        ("PVObject_", "\x00\x01", "binary"),
        ("PVObject_=pvModule", "PVObject_=pvGInverter", "no module"),
        ("Voc=49.5", "", "no positive Voc"),
        ("Gamma=1", "Gamma=x", "Gamma is 'x"),
        ("RSerie=0", "RSerie=90", "No curve"),
    ],
)
def test_a_damaged_file_is_refused(pan, old, new, words):
    with pytest.raises(pvcore.InputError, match=words):
        pvcore.load_module(pan.read_text().replace(old, new).encode(), filename="m.PAN")


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("NCelP", "D2MuTau=0.5\n  NCelP", "refitted"),
        ("Rp_0=", "Rp_0=900", "shunt_missed"),
        ("RSerie=0.", "RSerie=0.4", "power_missed"),
    ],
)
def test_a_doubtful_file_gets_a_warning(pan, old, new, code):
    assert code in warned(pvcore.load_module(pan.read_text().replace(old, new).encode()))


def test_real_files_give_their_power(outside_data):
    module = pvcore.load_module(path := outside_data / "modules" / "ET-M772BH550GL.PAN")
    assert module.predict(LIGHT, HEAT)["pmp"].to_numpy() == pytest.approx(power_by_pvlib(path), rel=1e-6)
    assert warned(module)["coefficient_missed"] == pytest.approx({"found": -0.294, "stated": -0.34}, abs=1e-3)
    for _, row in pd.read_csv(outside_data / "modules" / "pan_fields.csv").iterrows():
        fields = "".join(f"  {name}={value}\n" for name, value in row.dropna().items())
        module = pvcore.load_module(f"PVObject_=pvModule\n{fields}End of PVObject pvModule\n".encode())
        assert module.stc["pmp"] == pytest.approx(row.Imp * row.Vmp, rel=0.012), row.file
