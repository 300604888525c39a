import json
import re
import shutil
import sys

import pandas as pd
import pytest

import pvcore
from pvcore.cli import main
from pvcore.de import optimizer_class
from pvcore.errors import InputError
from pvcore.export.reproduction import errors_table, parameters_table, report
from pvcore.fitting.literature import CASES
from pvcore.studies.published import (
    PAPERS,
    in_papers_units,
    published_parameters,
    published_pv,
    published_rows,
)
from pvcore.studies.reproduce.outcome import Outcome
from pvcore.studies.reproduce.protocol import Measured, Run, choose_rows, find_curves
from pvcore.studies.suites import function_names


@pytest.fixture
def reproduce(capsys, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def reproduce(words, *more):
        status = main(["reproduce", "--jobs", "1", *words.split(), *map(str, more)])
        return status, *capsys.readouterr()

    return reproduce


@pytest.fixture
def seeds_run(monkeypatch):
    """Replaces each run by its seed, and interrupts the third one made."""
    seeds = []

    def measure(run):
        seeds.append(run.seed)
        if len(seeds) == 3:
            raise KeyboardInterrupt
        return Measured(float(run.seed))

    monkeypatch.setattr(Run, "measure", measure)
    return seeds


@pytest.mark.parametrize("paper", PAPERS)
def test_every_published_row_names_a_real_algorithm_and_problem(paper):
    for row in published_rows(paper):
        assert optimizer_class(row.algorithm)
        if row.is_pv:
            best = CASES[row.family].best[row.member, "residual"]
            assert float(row.mean or row.minimum) > 0.98 * best
        else:
            assert row.member in function_names(row.family)


def test_pv_figures_come_with_their_papers_protocol():
    (asde,) = published_pv("asde", "rtc-france", "double")
    assert (asde.protocol.evaluations, asde.protocol.population, asde.protocol.runs) == (70_000, 100, 25)
    assert [row.protocol.evaluations for row in published_pv("jade", "pwp201", "single")] == [50_000, 150_050]
    assert published_pv("adewse", "pwp201", "single") == []


def test_a_paper_that_can_be_read_in_two_ways_gets_a_row_for_each():
    usual, fifty = choose_rows("ijade-tso", "pv", ["ijade-tso"])[:2]
    assert (usual.protocol.population, fifty.protocol.population, fifty.mean) == (None, 50, usual.mean)

    per_cell, terminals = (row for row in choose_rows("asde", None, ["asde"]) if row.family == "stm6-40-36")
    assert per_cell.protocol.bounds["rs"] == pytest.approx((0, 0.36 * 36))
    assert terminals.protocol.bounds["rs"] == pytest.approx((0, 0.36))
    assert terminals.protocol.bounds["n"] == pytest.approx((1 / 36, 60 / 36))


def test_five_strings_of_three_cells_turn_pwp201s_optimum_into_the_epde_papers_parameters():
    row = next(row for row in choose_rows("epde", "pv", ["jade"]) if row.family == "pwp201")
    ours = in_papers_units(row, pvcore.fit(find_curves()["pwp201"], objective="residual").parameters)
    assert {name: f"{value:.1E}" for name, value in ours.items()} == published_parameters(row)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        (("asde", "suite"), "CEC2015"),
        (("adewse", "pv"), "no PV experiment"),
        (("epde", "pv", [], ["f1"]), "no test functions"),
        (("adewse", None, ["jade"], ["f2"]), "choose from f1, f3"),
        (("mlshade", None, [], [], ["50d"]), "choose from pv, suite"),
        (("mlshade", None, ["pso"]), "choose from mlshade, ijaya"),
    ],
)
def test_rows_that_a_paper_lacks_are_refused(choice, message):
    with pytest.raises(InputError, match=message):
        choose_rows(*choice)


@pytest.mark.slow
def test_a_pv_protocol_prints_published_beside_measured_and_writes_the_details(reproduce, tmp_path):
    status, out, _ = reproduce("mlshade --part pv --algorithm mlshade --runs 1 --output", tmp_path / "pv.md")
    single = next(line for line in out.splitlines() if "RTC France, single" in line)
    assert re.split(r"  +", single)[2:6] == ["too few runs", "9.8602E-04", "9.8602E-04", "3.6556E-17"]
    assert (status, "Published figures only" in out, "MLBSA" in out) == (0, True, True)
    written = (tmp_path / "pv.md").read_text(encoding="utf-8")
    assert re.search(r"\| n1 \| 48\.6428 \| 48\.642[89]", written)
    assert re.search(
        r"\| 13 \| 0\.3873 \| 0\.7385 \| 0\.7401 \| 0\.7401 \| 1\.6172E-03 \| 1\.617\dE-03 \|", written
    )
    # Point 4 of the double diode has an IAE of 3.2621E-03 between currents that are 3E-04 apart.
    assert re.findall(r"\| (\S+) \| \S+ \| misprint", written) == ["3.2621E-03"]


def test_the_papers_points_stand_beside_ours_with_their_misprint(rtc):
    row = next(row for row in choose_rows("mlshade", "pv", ["mlshade"]) if row.member == "double")
    fit = pvcore.fit(rtc, "double", objective="residual", bounds=CASES["rtc-france"].bounds)
    points = errors_table(Outcome(row, [Measured(fit.rmse["residual"], fit.parameters)], rtc)).rows
    assert [point["Point"] for point in points if point["Remark"]] == ["4"]
    assert all(abs(float(point["Ic, paper"]) - float(point["Ic, here"])) < 2e-4 for point in points)


def test_a_misprinted_parameter_is_marked_as_the_papers(rtc):
    row = choose_rows("mlshade", "pv", ["ijaya"])[0]
    outcome = Outcome(row, [Measured(1e-3, pvcore.fit(rtc).parameters)], rtc)
    assert [cells["Paper"] for cells in parameters_table(outcome).rows if cells["Remark"]] == ["1.1481"]
    assert any("1.1481" in part for part in report([outcome], details=False) if isinstance(part, str))


def test_the_json_keeps_its_keys_and_sets_other_readings_and_rivals_apart(reproduce, seeds_run, tmp_path):
    seeds_run += [None] * 3
    out = reproduce("asde --algorithm asde --runs 5 --json --output", tmp_path / "rows.csv")[1]
    record = json.loads(out)
    assert [row["problem"] for row in record["rows"]] == [
        "rtc-france single",
        "rtc-france double",
        "pwp201 single",
    ]
    first = record["rows"][0]
    assert first.keys() >= {"algorithm", "evaluations", "published", "measured", "values", "verdict"}
    assert first["measured"] == {"min": 0, "median": 2, "mean": 2, "sd": pytest.approx(2.5**0.5)}
    assert (first["verdict"], first["stalled"]) == ("worse", 4)
    assert [row["setting"] for row in record["other_readings"]] == ["bounds per cell"]
    assert sum(rival["below_optimum"] for rival in record["rivals"]) == 2
    table = pd.read_csv(tmp_path / "rows.csv")
    assert (table.paper_mean[0], table["mean"][0], table.verdict.iloc[-1]) == (9.86e-4, 2, "published only")


def test_a_further_table_runs_with_its_own_dimension_and_options():
    rows = choose_rows("adewse", functions=["f5"], tables=["stagnation"])
    assert [row.protocol.options["stagnation_limit"] for row in rows] == [50, 100, 170, 300, 500]
    assert (rows[0].mean, rows[0].protocol.dimension, rows[0].protocol.evaluations) == (
        "2.80E+01",
        50,
        500_000,
    )


@pytest.mark.slow
def test_results_do_not_depend_on_the_number_of_workers(reproduce):
    alone, together = (
        reproduce("epde --algorithm epde --function F10 --runs 1 --json --jobs", jobs)[1] for jobs in (1, 2)
    )
    assert alone == together
    assert [row["problem"] for row in json.loads(alone)["rows"]] == ["classic f10", "classic-shifted f10"]


def test_an_interrupted_reproduction_goes_on_and_then_leaves_nothing_behind(reproduce, seeds_run, tmp_path):
    status, out, err = reproduce("epde --algorithm epde --function 1 --runs 3 --json")
    assert (status, json.loads(out)["rows"][0]["values"]) == (130, [0, 1])
    assert "repeat the command" in err

    status, out, _ = reproduce("epde --algorithm epde --function 1 --runs 3 --json")
    assert (status, json.loads(out)["rows"][0]["values"]) == (0, [0, 1, 2])
    assert seeds_run == [0, 1, 2, 2, 0, 1, 2]
    assert not list((tmp_path / "cache" / "pvcore").iterdir())


def test_kept_runs_are_reused_and_a_line_cut_short_is_made_again(reproduce, seeds_run, tmp_path):
    kept = tmp_path / "runs.jsonl"
    seeds_run += [None] * 3
    reproduce("epde --algorithm epde --function 1 --runs 1 --keep", kept)
    kept.write_text(kept.read_text()[:-5])
    reproduce("epde --algorithm epde --function 1 --runs 2 --keep", kept)
    assert seeds_run[3:] == [0, 0, 1, 0, 1]


def test_runs_that_the_first_release_kept_are_reused(reproduce, seeds_run, tmp_path):
    bounds = {"iph": [0, 1], "i0": [0, 1e-06], "n": [1, 2], "rs": [0, 0.5], "rsh": [0, 100]}
    run = {"algorithm": "tlbo", "problem": "rtc-france single", "seed": 0, "evaluations": 50000}
    run |= {"population": 50, "bounds": bounds, "version": pvcore.__version__}
    lines = [{"format": 1, "content": "pvcore reproduce"}, {"run": run, "value": 0.00123}]
    (kept := tmp_path / "runs.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
    out = reproduce("mlshade --algorithm tlbo --runs 1 --json --keep", kept, "--output", tmp_path / "t.tex")[
        1
    ]
    assert [row["values"] for row in json.loads(out)["rows"]] == [[0.00123], [0], [0]]


def test_another_file_is_never_taken_for_a_journal(reproduce, tmp_path):
    (notes := tmp_path / "notes.txt").write_text("mine")
    for kept in (notes, notes / "runs.jsonl"):
        status, _, err = reproduce("asde --keep", kept)
        assert (status, "name another file" in err) == (2, True)
    assert notes.read_text() == "mine"


def test_cases_without_points_are_named_and_the_others_still_run(reproduce, seeds_run, tmp_path):
    seeds_run += [None] * 3
    status, out, err = reproduce("asde --runs 1")
    assert (status, "ASDE       Photowatt" in out, "ASDE       STM6" in out) == (0, True, False)
    assert "STM6-40/36 needs its 20 published points" in err
    assert reproduce("asde --runs 1 --data", tmp_path)[0] == 1


def test_a_suite_without_minionpy_is_left_out_with_one_message(reproduce, monkeypatch):
    monkeypatch.setitem(sys.modules, "minionpy", None)
    status, out, err = reproduce("adewse")
    assert (status, out, err.count("minionpy")) == (1, "", 1)


def test_module_points_are_found_whatever_their_files_are_called(outside_data, tmp_path):
    shutil.copy(outside_data / "literature" / "stm6_40_36.csv", tmp_path / "stp6.csv")
    (tmp_path / "notes.txt").write_text("no curve")
    (tmp_path / "folder").mkdir()
    curves = find_curves(tmp_path)
    assert set(curves) == {"rtc-france", "pwp201", "stm6-40-36"}
    assert (curves["stm6-40-36"].temperature, curves["stm6-40-36"].cells) == (51, 36)
