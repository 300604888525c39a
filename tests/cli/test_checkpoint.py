"""Finished work outlives whatever ends a command, and goes only to the job that it was done for."""

import csv
import json
import os
import re
import shutil
import signal
import sys
from pathlib import Path

import pytest

from pvcore.cli import compare, fit, main
from tests.devices import module_curve, write_csv

FIT = ["fit", "mon", "tue", "--cells=60", "--seed=4", "--bound=rs=0:1"]
COMPARE = ["compare", "mon/a.csv", "mon/b.csv", "--cells=60", "--seed=4", "--runs=1", "--evaluations=200"]
COMPARE += ["--algorithm=de", "--algorithm=jade"]
WORK = {"fit": (fit, "fit_items"), "compare": (compare, "run_study")}
OUTPUT = "--output=fits.csv"
JOURNAL = Path("fits.csv.partial")
# Four measurements, and the journal that the first release left after three of them.
BARE = Path(__file__).parents[1] / "fixtures" / "bare_journal"

either = pytest.mark.parametrize("command", [FIT, COMPARE], ids=["fit", "compare"])


@pytest.fixture(autouse=True)
def measurements(tmp_path, monkeypatch):
    shutil.copytree(BARE, tmp_path / "lab", ignore=shutil.ignore_patterns("*.partial"))
    monkeypatch.chdir(tmp_path / "lab")


def cut_short(arguments, event=lambda: signal.raise_signal(signal.SIGINT), after=3):
    """The status of a command in which ``event`` happens after some results."""
    module, name = WORK[arguments[0]]
    work = getattr(module, name)

    def eventful(*given, **keywords):
        for number, result in enumerate(work(*given, **keywords), 1):
            yield result
            if number == after:
                event()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, name, eventful)
        return main(arguments)


def table(path="fits.csv"):
    with Path(path).open(encoding="utf-8") as file:
        return [row | {"seconds": None} for row in csv.DictReader(file)]


def mark_kept(journal=JOURNAL):
    """Change what the journal says of each result, so that a table shows which results came from it."""
    journal.write_text(
        re.sub(
            r'("evaluations": )(\d+, "(stopped|warnings|reached_at)")', r"\g<1>7777\2", journal.read_text()
        )
    )


def marked(rows):
    return [row["evaluations"].startswith("7777") for row in rows]


@either
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_the_finished_work_and_the_earlier_output(command, number, capsys):
    Path("fits.csv").write_text("\n")
    assert cut_short([*command, OUTPUT], lambda: signal.raise_signal(number)) == 128 + number
    assert "add --resume" in capsys.readouterr().err
    assert Path("fits.csv").read_text() == "\n"
    mark_kept()
    assert main([*command, OUTPUT, "--resume"]) == 0
    assert marked(table()) == [True, True, True, False]
    assert sorted(os.listdir()) == ["fits.csv", "mon", "tue"]  # noqa: PTH208


@either
def test_an_output_that_is_open_elsewhere_costs_no_work(command, capsys, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    with monkeypatch.context() as excel:
        excel.setattr(Path, "replace", refuse)
        assert main([*command, OUTPUT]) == 2
    assert "close it if it is open" in capsys.readouterr().err
    mark_kept()
    assert main([*command, OUTPUT, "--resume"]) == 0
    assert marked(table()) == [True] * 4


@either
@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("mon", "mno", "other inputs"),
        ("mon", "tue/c.csv mon2", "other inputs"),
        ("--cells=60", "", "--cells 60 then, no --cells now"),
        ("--seed=4", "--seed=5", "--seed 4 then, --seed 5 now"),
        ("--resume", "", "add --resume"),
        ("--resume", "--resume --dark", "no --light then, --dark now"),
    ],
)
def test_another_job_is_refused_and_leaves_the_journal_whole(command, right, wrong, words, capsys):
    cut_short([*command, OUTPUT])
    kept = JOURNAL.read_bytes()
    capsys.readouterr()
    arguments = " ".join([*command, OUTPUT, "--resume"]).replace(right, wrong, 1).split()
    assert main(arguments) == 2
    assert words in capsys.readouterr().err
    assert JOURNAL.read_bytes() == kept


def test_a_folder_that_is_gone_is_missed(capsys):
    cut_short([*FIT, OUTPUT])
    Path("tue").rename("unplugged")
    assert main([*FIT, OUTPUT, "--resume"]) == 2
    assert "tue, which is now gone" in capsys.readouterr().err


@pytest.mark.slow
def test_a_batch_goes_on_after_a_move_with_other_workers_and_changed_files(monkeypatch, tmp_path):
    cut_short([*FIT, OUTPUT])
    monkeypatch.chdir(tmp_path)
    monkeypatch.chdir(Path("lab").rename("moved"))
    write_csv(Path("mon/a.csv"), module_curve(15))
    write_csv(Path("mon/b2.csv"), module_curve(16))
    mark_kept()
    assert main([*FIT, OUTPUT, "--resume", "--model=single", "--jobs=2"]) == 0
    assert marked(table()) == [False, True, False, True, False]


@pytest.mark.slow
@pytest.mark.parametrize(("model", "sample"), [("shaded", "shaded"), ("barrier", "s_shaped")])
def test_a_model_in_series_comes_back_whole_from_the_journal(model, sample):
    command = ["fit", f"sample:synthetic_{sample}", f"--model={model}"]
    assert cut_short([*command, "--output=resumed.json"], after=1) == 130
    assert main([*command, "--output=whole.json"]) == 0
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fit, "fit_items", lambda *_, **__: pytest.fail("It was fitted again."))
        assert main([*command, "--output=resumed.json", "--resume"]) == 0
    assert Path("resumed.json").read_text() == Path("whole.json").read_text()


@either
@pytest.mark.parametrize("flags", [[], ["--resume"]])
def test_a_running_job_is_not_taken_for_an_interrupted_one(command, flags, capsys):
    second = []
    assert (
        cut_short([*command, OUTPUT], lambda: second or second.append(main([*command, OUTPUT, *flags])), 4)
        == 0
    )
    assert second == [2]
    assert "still running" in capsys.readouterr().err
    assert len(table()) == 4


def test_a_comparison_without_an_output_goes_on_from_the_cache(capsys):
    assert cut_short(COMPARE) == 130
    assert "repeat the command" in capsys.readouterr().err
    (journal,) = Path(os.environ["XDG_CACHE_HOME"], "pvcore").iterdir()
    mark_kept(journal)
    assert main([*COMPARE, "--seed=5", "--resume"]) == 2
    assert main([*COMPARE, "--json"]) == 0
    assert "7777200" in capsys.readouterr().out
    assert not journal.exists()


def test_a_comparison_runs_where_there_can_be_no_cache(monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", "mon/a.csv")
    assert main(COMPARE) == 0


def test_a_journal_of_the_first_release_resumes():
    shutil.copy(BARE / JOURNAL, JOURNAL)
    then = [json.loads(line)[-1]["parameters"]["rs"] for line in JOURNAL.read_text().splitlines()]
    mark_kept()
    assert cut_short([*FIT, OUTPUT, "--resume"], after=1) == 130
    assert main([*FIT, OUTPUT, "--resume"]) == 0
    assert marked(table()) == [True, True, True, False]
    assert [float(row["rs"]) for row in table()[:3]] == then
    assert all(row["verdict"] for row in table())


def test_a_journal_of_the_first_release_outlives_a_better_reader():
    """As if that release had missed the names of all curves, and misread one curve's temperature."""
    lines = [json.loads(line) for line in (BARE / JOURNAL).read_text().splitlines()]
    for *_, entry in lines:
        entry["name"] = "column 2"
    lines[0][-1]["given"]["temperature"] = 19.2
    JOURNAL.write_text("".join(f"{json.dumps(line)}\n" for line in lines))
    mark_kept()
    assert main([*FIT, OUTPUT, "--resume"]) == 0
    assert marked(table()) == [False, True, True, False]
    assert [row["name"] for row in table()] == ["a", "b", "c", "d"]


@pytest.mark.parametrize(
    ("left_out", "words"),
    [("tue", "those of c.csv"), ("--cells=60", "--cells 60 then"), ("--bound=rs=0:1", "--bound rs=0:1 then")],
)
def test_a_journal_of_the_first_release_refuses_another_job(left_out, words, capsys):
    shutil.copy(BARE / JOURNAL, JOURNAL)
    assert main([*(word for word in FIT if word != left_out), OUTPUT, "--resume"]) == 2
    assert words in capsys.readouterr().err
    assert JOURNAL.read_bytes() == (BARE / JOURNAL).read_bytes()


@either
def test_a_wildcard_after_output_costs_no_measurement(command, capsys):
    arguments = [command[0], *command[3:], "--output", "mon/a.csv", "mon/b.csv"]
    assert main(arguments) == 2
    assert "--force" in capsys.readouterr().err
    assert Path("mon/a.csv").read_bytes() == (BARE / "mon/a.csv").read_bytes()
    assert main([*arguments, "--force"]) == 0
    assert main(arguments) == 0  # by now it holds results


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="Needs a device that is always full.")
@pytest.mark.parametrize(
    "command", [FIT, [*FIT, "--json", OUTPUT], COMPARE, ["read", "mon/a.csv"], ["--help"]]
)
def test_a_full_standard_output_is_named(command, capsys, monkeypatch):
    with Path("/dev/full").open("w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        assert main(command) == 2
    assert "Standard output cannot be written (No space left on device)" in capsys.readouterr().err
