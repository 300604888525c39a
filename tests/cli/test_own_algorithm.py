"""``--algorithm file.py:Class`` and ``--import``."""

import json
import sys
from pathlib import Path

import pytest

import pvcore
from pvcore.cli import main
from pvcore.cli.compare import _algorithm
from tests.cli.test_compare import call, interrupt_after

SOURCE = """\
from __future__ import annotations
from dataclasses import dataclass
import pvcore
print("loading")

@dataclass
class Constants:
    pull: float = 0.5

class Mine(pvcore.Optimizer):
    step = pvcore.option(0.1, "The step.")

    def ask(self):
        print("asking")
        towards = Constants().pull * (self.population[self.costs.argmin()] - self.population)
        return self.population + towards + self.step * self.rng.standard_normal(self.population.shape)
"""
SHORT = ["--suite=classic:f1", "--dimension=2", "--runs=2", "--evaluations=300", "--json"]


@pytest.fixture(autouse=True)
def own_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("mine.py").write_text(SOURCE)


def costs(capsys, *flags):
    status, out, _ = call(capsys, *SHORT, *flags)
    assert status == 0
    return {entry["label"]: entry["cost"] for entry in json.loads(out)["algorithms"]}


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_class_from_a_file_gives_the_runs_of_the_library(capsys, jobs):
    Path("neighbour.py").write_text("PULL = 0.5")
    Path("mine.py").write_text(SOURCE.replace("Constants().pull", "__import__('neighbour').PULL"))
    found = costs(capsys, "--algorithm=mine.py:Mine:step=0.3", "--algorithm=mine.py", f"--jobs={jobs}")
    exec(SOURCE.replace("from __future__ import annotations", ""), names := {"__name__": __name__})
    entries = [(names["Mine"], {"step": 0.3}), names["Mine"]]
    expected = pvcore.compare("classic:f1", entries, dimension=2, runs=2, evaluations=300).runs.value.tolist()
    assert found == {"Mine (step=0.3)": expected[:2], "Mine": expected[2:]}


def test_runs_of_the_file_before_an_edit_are_not_resumed(capsys, monkeypatch):
    before = costs(capsys, "--algorithm=mine.py")["Mine"]
    with monkeypatch.context() as patch:
        interrupt_after(1, patch)
        assert call(capsys, *SHORT, "--algorithm=mine.py")[0] == 130
    Path("mine.py").write_text(SOURCE.replace("0.5", "0.9"))
    assert set(costs(capsys, "--algorithm=mine.py", "--resume")["Mine"]).isdisjoint(before)


@pytest.mark.parametrize(
    ("flag", "old", "new", "message"),
    [
        ("absent.py:Mine", "", "", "absent.py cannot be read"),
        ("mine.py:Yours", "", "", "choose from mine.py:Mine"),
        ("mine.py:Constants", "", "", "no subclass of pvcore.Optimizer named Constants"),
        ("mine.py:Mine", "def ask", "def propose", "give it an ask() method"),
        ("mine.py:Mine", "def ask(self):", "def ask(self)", "line 13"),
        ("mine.py:Mine", 'print("loading")', "import absent", "mine.py, line 4: ModuleNotFoundError"),
        ("mine.py:Mine", 'print("asking")', "1 / 0", "mine.py, line 14: ZeroDivisionError"),
    ],
)
def test_a_fault_in_the_file_is_named(capsys, flag, old, new, message):
    Path("mine.py").write_text(SOURCE.replace(old, new))
    status, out, err = call(capsys, *SHORT, "--algorithm", flag)
    assert (status, out) == (2, "") and message in err


def test_a_drive_letter_and_a_class_are_no_options():
    assert _algorithm(r"C:\de\mine.py:Mine:step=1") == (r"C:\de\mine.py:Mine", {"step": "1"})
    assert _algorithm("mine.py:step=1") == ("mine.py", {"step": "1"})
    assert _algorithm("de:strategy=best/1") == ("de", {"strategy": "best/1"})


def test_imported_runs_join_and_their_file_is_never_the_output(capsys):
    Path("runs.csv").write_text("problem,algorithm,run,rmse\nf1,GWO,1,0.5\nf1,GWO,2,-1\n")
    status, out, err = call(capsys, *SHORT, "--algorithm=de", "--import=runs.csv", "--reference=GWO")
    entry = json.loads(out)["algorithms"][1]
    assert (status, entry["imported"], entry["cost"], entry["below_bound"]) == (
        0,
        True,
        [0.5, -1],
        [False, True],
    )
    assert "Warning: GWO (imported) has 1 run below" in err
    assert call(capsys, *SHORT, "--import=runs.csv", "--output=runs.csv", "--force")[0] == 2


@pytest.mark.parametrize(
    ("command", "flag", "name"),
    [
        ("fit", "--algorithm", "mine.py"),
        ("fit", "--labels", "labels.csv"),
        ("compare", "--labels", "labels.csv"),
    ],
)
def test_not_even_force_replaces_a_file_that_a_flag_reads(capsys, command, flag, name):
    Path("labels.csv").write_text("device,area\nA1,3\n")
    before = Path(name).read_text()
    assert main([command, "sample:rtc_france", flag, name, "--output", name, "--force"]) == 2
    assert "one of the input files" in capsys.readouterr().err
    assert Path(name).read_text() == before
