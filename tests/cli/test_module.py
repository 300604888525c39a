import json

import pytest

import pvcore
from pvcore.cli import main
from pvcore.curves import measured_figures
from tests.module import truth
from tests.module.truth import SHEET

FLAGS = [word for name, value in SHEET.items() for word in (f"--{name.replace('_', '-')}", str(value))]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: (main(words), *capsys.readouterr())


@pytest.fixture
def day(tmp_path):
    (folder := tmp_path / "day").mkdir()
    for number, curve in enumerate(truth.curve(g, t) for g in (200, 500, 750, 1000) for t in (20, 40, 60)):
        points = "".join(f"{v},{i}\n" for v, i in zip(curve.voltage, curve.current, strict=True))
        facts = f"# irradiance: {curve.irradiance} W/m2\n# temperature: {curve.temperature} C\n# cells: 60\n"
        (folder / f"{number:02}.csv").write_text(f"{facts}V,I\n{points}")
    return folder


def test_a_datasheet_gives_what_python_gives(run):
    status, out, _ = run(
        "module", *FLAGS, "--model", "cec", "--json", "--irradiance", "200,800", "--temperature", "-10,45"
    )
    module = pvcore.fit_datasheet(**SHEET, model="cec")
    assert (status, pvcore.load_module(out.encode()).to_pvlib()) == (0, module.to_pvlib())
    assert [row["pmp"] for row in json.loads(out)["predictions"]] == list(
        module.predict([200, 200, 800, 800], [-10, 45] * 2)["pmp"]
    )


def test_a_pan_file_is_written_shown_and_converted(run):
    assert run("module", *FLAGS, "--output", "m.PAN")[0] == 0
    assert "open it as a module" in run("fit", "m.PAN")[2]
    assert "540.2 W" in run("module", "m.PAN")[1]
    assert run("module", "m.PAN", "--model", "desoto", "--output", "m.json")[0] == 0
    expected = pvcore.fit_datasheet(**SHEET, model="desoto").to_pvlib()
    assert pvcore.load_module("m.json").to_pvlib() == pytest.approx(expected, rel=1e-5)
    status, _, error = run("module", "m.PAN", "--output", "m.PAN", "--force")
    assert (status, "input" in error) == (2, True)


@pytest.mark.parametrize("saved", ["m.PAN", "m.json"])
def test_a_name_changes_no_number(run, saved):
    pvcore.save(pvcore.fit_module(truth.matrix()), saved)
    module = pvcore.load_module(run("module", saved, "--name", "Roof", "--cells", "60", "--json")[1].encode())
    assert (module.name, module.parameters) == ("Roof", pvcore.load_module(saved).parameters)


def test_naming_a_guessed_thin_film_brings_its_band_gap(run):
    pvcore.save(pvcore.fit_datasheet(isc=2.55, voc=219.2, imp=2.36, vmp=182.6, cells=264), "m.json")
    for flags, gap in ((["--gamma-pmp", "-0.3"], 1.121), (["--technology", "cdte"], 1.5)):
        module = pvcore.load_module(run("module", "m.json", *flags, "--json")[1].encode())
        assert (module.technology, module.parameters["EgRef"]) == ("cdte", gap)


def test_another_model_of_a_saved_matrix_keeps_what_was_fixed(run):
    pvcore.save(pvcore.fit_module(truth.matrix(), alpha_isc=0.06), "m.json")
    module = pvcore.load_module(run("module", "m.json", "--model", "desoto", "--json")[1].encode())
    assert (module.model, "refitted" in truth.told(module)) == ("desoto", True)
    assert module.coefficients["alpha_isc"] == pytest.approx(0.06, rel=0.01)


def test_a_matrix_in_two_files_is_one(run):
    truth.matrix().iloc[:10].to_csv("cold.csv")
    truth.matrix().iloc[10:].to_csv("hot.csv")
    status, out, _ = run("module", "cold.csv", "hot.csv", "--json")
    module = pvcore.load_module(out.encode())
    assert (status, len(module.errors), module.warnings) == (0, 20, [])
    assert truth.worst_error(module) < 1e-4


def test_a_matrix_is_shown_with_its_errors(run):
    status, out, _ = run("module", "sample:synthetic_matrix", "--alpha-isc", "0.05")
    assert status == 0
    assert "row 22" in out
    assert "Fixed as asked: alpha_isc = 0.05" in out


def test_a_folder_of_curves_is_fitted_despite_a_broken_file(run, day):
    (day / "broken.csv").write_text("nothing")
    status, out, error = run("module", "day", "--model", "desoto", "--json")
    assert (status, "broken.csv" in error) == (1, True)
    assert truth.worst_error(pvcore.load_module(out.encode()), "desoto") < 3e-3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["module"], "--isc"),
        (["module", "--isc", "9"], "voc is missing"),
        (["module", *FLAGS, "--beta-voc", "-140"], "mV/K"),
        (["module", "sample:synthetic_matrix", "--isc", "9"], "either"),
        (["translate", "sample:synthetic_module", "--output", "stc.xlsx"], ".csv"),
    ],
)
def test_wrong_usage_is_explained(run, words, message):
    status, _, error = run(*words)
    assert (status, message in error) == (2, True)


def test_translated_curves_are_read_again_and_replace_no_measurement(run, day):
    for _ in range(2):
        status, out, _ = run(
            "translate", "day", "--alpha-isc", "0.05", "--temperature", "45", "--output", "out.csv"
        )
    assert (status, "procedure 1" in out) == (0, True)
    curves = pvcore.read_curves("out.csv")
    assert [(curve.irradiance, curve.temperature, curve.cells) for curve in curves] == [(1000, 45, 60)] * 12
    expected = truth.figures("desoto", truth.TRUE["desoto"], 1000, 45)["pmp"][0]
    assert measured_figures(curves[4])["pmp"] == pytest.approx(expected, rel=0.005)
    assert run("translate", "day/00.csv", "--output", "day/01.csv")[0] == 2
    assert run("translate", "day/00.csv", "--output", "day/01.csv", "--force")[0] == 0


def test_a_curve_is_rated_against_a_module(run, day):
    pvcore.save(pvcore.fit_module(truth.matrix("desoto"), model="desoto"), "m.json")
    assert "gives 100 % of its rating" in run("translate", "day/07.csv", "--module", "m.json")[1]
    (entry,) = json.loads(run("translate", "day/07.csv", "--module", "m.json", "--json")[1])["curves"]
    assert entry["rating"]["share"] == pytest.approx(1, abs=1e-3)


def test_a_curve_without_conditions_names_the_flags(run, tmp_path):
    curve = truth.curve(800, 45)
    (tmp_path / "bare.csv").write_text(
        "".join(f"{v},{i}\n" for v, i in zip(curve.voltage, curve.current, strict=True))
    )
    status, _, error = run("translate", "bare.csv")
    assert (status, "--measured-irradiance and --measured-temperature" in error) == (1, True)
    assert (
        run("translate", "bare.csv", "--measured-irradiance", "800", "--measured-temperature", "45")[0] == 0
    )
