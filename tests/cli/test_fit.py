import csv
import json
import subprocess
import sys

import pytest

import pvcore
from pvcore.cli import main
from tests.devices import module_curve, write_csv

RTC = "sample:rtc_france"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run_fit(*arguments):
        try:
            status = main(["fit", *map(str, arguments)])
        except SystemExit as usage:
            status = usage.code
        return status, *capsys.readouterr()

    return run_fit


def test_the_json_is_what_python_gives(run, rtc):
    status, out, err = run(
        RTC, "--json", "--model", "double", "--bound", "n=1:2", "--bound", "rsh=0:inf", "--seed", 3
    )
    fit = pvcore.fit(
        rtc, "double", bounds={"n": (1, 2), "rsh": (0, float("inf"))}, seed=3, algorithm="stacked-de"
    )
    assert (status, err) == (0, "")
    assert json.loads(out) == {"format": 1, "fits": [fit.to_dict()]}


def test_the_text_gives_units_both_errors_and_warnings(run):
    status, out, _ = run(RTC, "--cells", 36)
    assert status == 0
    for words in (
        "0.0365469",
        "ohm",
        "RMSE, current: 7.7301e-04 A",
        "RMSE, residual",
        "Warning:",
        "cell count",
    ):
        assert words in out


def test_failures_are_reported_beside_the_results_with_status_1(run, tmp_path):
    (tmp_path / "words.txt").write_text("no numbers\nat all\n")
    write_csv(tmp_path / "short.csv", module_curve(4))
    status, out, err = run("words.txt", RTC, "short.csv", "absent.csv", "--json")
    fits = json.loads(out)["fits"]
    assert status == 1
    assert [entry["error"] is None for entry in fits] == [False, True, False, False]
    assert set(fits[0]) == {"source", "name", "error"}
    assert all(words in err for words in ("words.txt", "4 points", "absent.csv"))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--bound", "rs=1:0"], "above its high bound"),
        (["--bound", "rs"], "NAME=LOW:HIGH"),
        (["--bound", "rz=0:1"], "'rz'"),
        (["--algorithm", "magic"], "Unknown algorithm"),
        (["--temperature", "-300"], "-273.15"),
        (["--jobs", "0"], "jobs"),
        (["--output", "fit.docx"], "extension"),
        (["--resume"], "--output"),
        (["sample:none"], "Unknown sample"),
    ],
)
def test_wrong_usage_names_its_cause_with_status_2(run, flags, cause):
    status, out, err = run(RTC, *flags)
    assert (status, out) == (2, "")
    assert cause in err


def test_a_saved_fit_runs_again_with_its_settings_unless_a_flag_overrides(run, tmp_path):
    run(RTC, "--objective", "residual", "--seed", 5, "--output", "saved.json")
    assert json.loads(run("saved.json", "--json")[1]) == json.loads((tmp_path / "saved.json").read_text())
    changed = json.loads(run("saved.json", "--json", "--model", "double")[1])["fits"][0]
    assert (changed["model"], changed["objective"], changed["seed"]) == ("double", "residual", 5)


@pytest.mark.parametrize("source", ["module.csv", "."])
def test_an_input_is_never_overwritten(run, tmp_path, source):
    before = write_csv(tmp_path / "module.csv", module_curve()).read_bytes()
    status, _, err = run(source, "--output", "./module.csv")
    assert (status, "input files" in err) == (2, True)
    assert (tmp_path / "module.csv").read_bytes() == before


def test_a_mistyped_input_leaves_the_earlier_output(run, tmp_path):
    (tmp_path / "fits.csv").write_text("\n")
    assert run("absent.csv", "--output", "fits.csv")[0] == 1
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"fits.csv": "\n"}


@pytest.mark.slow
def test_every_field_curve_is_fitted_with_no_negative_parameter(run, outside_data, tmp_path):
    assert (
        run(outside_data / "field" / "mitsubishi_3585_curves.csv", "--jobs", 2, "--output", "fits.csv")[0]
        == 0
    )
    rows = list(csv.DictReader((tmp_path / "fits.csv").read_text().splitlines()))
    assert len(rows) == 3585
    assert all(float(row[name]) >= 0 for row in rows for name in ("iph", "i01", "n1", "rs", "rsh"))


@pytest.mark.slow
def test_a_fit_loads_no_heavy_library():
    script = f"import sys; from pvcore.cli import main; main(['fit', '{RTC}']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert not {"streamlit", "plotly", "pandas", "scipy.optimize", "scipy.stats", "joblib"} & set(
        loaded.split()
    )
