import json
import pickle
import runpy
from pathlib import Path

import pandas as pd
import pytest

import pvcore
from pvcore.module.revising import revised
from tests.module.truth import MODELS, SHEET, by_pvlib, told


@pytest.fixture(scope="module")
def measured():
    return pvcore.fit_module(pvcore.sample_path("synthetic_matrix"))


@pytest.mark.parametrize("model", [*MODELS, "measured"])
def test_a_module_comes_back_whole(tmp_path, measured, model):
    module = measured if model == "measured" else pvcore.fit_datasheet(**SHEET | {"cells": 144}, model=model)
    for _ in range(2):
        pvcore.save(module, tmp_path / "m.json")
    assert vars(pvcore.load_module(tmp_path / "m.json")) == vars(module)


@pytest.mark.parametrize("kind", ["datasheet", "matrix", "thin-film"])
def test_a_module_saved_before_diagnostics_had_codes_opens_whole(tmp_path, kind):
    path = Path(__file__).parents[1] / "fixtures" / "modules" / f"format-1-{kind}.json"
    saved, module = json.loads(path.read_text())["module"], pvcore.load_module(path)
    assert module.verdict.startswith(saved.pop("verdict").partition(", but")[0])
    for name, value in saved.items():
        assert getattr(module, name) == (pytest.approx(value) if name in ("stc", "coefficients") else value)
    pvcore.save(module, tmp_path / "again.json")
    assert vars(pvcore.load_module(tmp_path / "again.json")) == vars(module)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda saved: saved.update(format=2), "upgrade"),
        (lambda saved: saved.pop("module"), "no saved module"),
        (lambda saved: saved["module"]["parameters"].pop("R_s"), "R_s"),
        (lambda saved: saved["module"]["parameters"].update(R_sh_ref=-1), "R_sh_ref"),
        (lambda saved: saved["module"]["measured"]["isc"].pop(), "incomplete"),
        (lambda saved: saved["module"].update(datasheet={"isc": 1}), "damaged"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, measured, damage, words):
    pvcore.save(measured, path := tmp_path / "m.json")
    damage(saved := json.loads(path.read_text()))
    with pytest.raises(pvcore.InputError, match=words):
        pvcore.load_module(json.dumps(saved).encode())


def test_keywords_and_the_matrix_are_written(tmp_path, measured):
    for name in ("m.py", "m.csv", "m.csv"):
        pvcore.save(measured, tmp_path / name)
    assert runpy.run_path(tmp_path / "m.py")["MODULE"] == measured.to_pvlib()
    table = pd.read_csv(tmp_path / "m.csv")
    expected = by_pvlib(measured, table["irradiance"], table["temperature"])
    pd.testing.assert_frame_equal(table[list(expected)], expected, rtol=1e-6)
    assert set(table["codes"]) == {" ".join(told(measured))}


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("lab.csv", pvcore.sample_path("synthetic_matrix").read_text()),
        ("maker.PAN", "PVObject_=pvModule\n  NCelS=60\n"),
    ],
)
def test_files_from_elsewhere_are_replaced_only_by_force(tmp_path, measured, name, content):
    (path := tmp_path / name).write_text(content)
    with pytest.raises(pvcore.InputError, match="force"):
        pvcore.save(measured, path)
    assert (path.read_text(), len(list(tmp_path.iterdir()))) == (content, 1)
    pvcore.save(measured, path, force=True)
    pvcore.save(measured, path)
    assert path.read_text() != content


@pytest.mark.parametrize(("name", "words"), [("m.PAN", "pvsyst model"), ("m.xlsx", "extension")])
def test_a_format_that_cannot_hold_the_module_is_refused(tmp_path, name, words):
    with pytest.raises(pvcore.InputError, match=words):
        pvcore.save(pvcore.fit_datasheet(**SHEET, model="cec"), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_module_pickled_before_diagnostics_had_codes_keeps_its_messages(monkeypatch):
    module = pvcore.fit_datasheet(**SHEET | {"cells": 144})
    assert vars(pickle.loads(pickle.dumps(module))) == vars(module)
    state = {name: value for name, value in vars(module).items() if name != "diagnostics"}
    state |= {"warnings": module.warnings, "notes": module.notes}
    monkeypatch.setattr(pvcore.Module, "__getstate__", lambda _: state, raising=False)
    old = pickle.loads(pickle.dumps(module))
    assert (old.warnings, old.notes, old.verdict) == (module.warnings, module.notes, module.verdict)
    assert old.warnings and set(told(old)) == {"uncoded"}


def test_a_large_array_is_fitted_anew_in_its_own_amperes(measured):
    table = measured.errors[["irradiance", "temperature", "voc", "vmp"]]
    array = pvcore.fit_module(table.assign(**{f"{x} (A)": 10 * measured.errors[x] for x in ("isc", "imp")}))
    assert revised(array, model="desoto").stc["pmp"] == pytest.approx(10 * measured.stc["pmp"], rel=0.01)
