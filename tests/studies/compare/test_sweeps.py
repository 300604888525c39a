"""Sweeps of an option, and the figures beside the table."""

import json

import numpy as np
import pytest

import pvcore
from pvcore.cli import main
from pvcore.cli.compare import _sweep
from pvcore.errors import InputError
from pvcore.studies.compare.analysis import analyse
from pvcore.studies.compare.entrants import enter
from pvcore.studies.compare.plots import one_problem, sweeps
from pvcore.studies.compare.results import Results
from pvcore.studies.compare.study import function_problems, plan, run_study, settings_for
from pvcore.studies.suites import SuiteFunction

SPHERE = SuiteFunction("classic", "f1", 3)


def alone(f, seed):
    """The snapshots of a run of DE without any comparison."""
    settings = {"algorithm": "de", "evaluations": 400, "population": 10, "options": {"f": f}, "seed": seed}
    return list(pvcore.de.search(SPHERE.cost(), SPHERE.bounds, **settings))


@pytest.fixture(scope="module")
def results():
    problems = function_problems("classic:f1", 3, *settings_for("single", evaluations=400, population=10))
    study = plan(problems, enter("de", sweep={"f": [0.9, 0.3, 0.5]}), 3)
    return Results(study, run_study(study))


def test_a_sweep_enters_each_algorithm_that_has_the_option_once_a_value():
    labels = [entrant.label for entrant in enter([("asde", {"epsilon": 1}), "pso"], sweep={"c": ["0.3", 1]})]
    assert labels == ["ASDE (epsilon=1.0, c=0.3)", "ASDE (epsilon=1.0, c=1.0)", "PSO"]


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"c": [0.1]}, "two or more values"),
        ({"c": 0.1}, "two or more values"),
        ({"c": [0.1, 2]}, "from 0 to 1"),
        ({"c": [0.1, "0.10"]}, "entered twice"),
        ({"t": [1, 2]}, "has the option 't'"),
        ({"c": [0, 1], "epsilon": [0, 1]}, "one option"),
        ("c", "one option"),
    ],
)
def test_a_sweep_that_cannot_run_is_explained(sweep, message):
    with pytest.raises(InputError, match=message):
        pvcore.compare("classic:f1", "asde", sweep=sweep)


def test_the_command_and_the_library_sweep_alike(capsys, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    flags = (
        "--suite classic:f1 --dimension 3 --algorithm de --sweep f=0.3,0.9 --population 10 --evaluations 400"
    )
    assert main(["compare", *flags.split(), "--runs", "1", "--json"]) == 0
    printed = [entry["cost"][0] for entry in json.loads(capsys.readouterr().out)["algorithms"]]
    settings = {"dimension": 3, "population": 10, "evaluations": 400, "runs": 1}
    runs = pvcore.compare("classic:f1", "de", sweep={"f": np.array([0.3, 0.9])}, **settings).runs
    assert printed == runs.value.tolist() == [alone(f, 0)[-1].cost for f in (0.3, 0.9)]


def test_a_sweep_is_plotted_against_its_values_by_size(results):
    ends = np.array([[alone(f, seed)[-1].cost for seed in range(3)] for f in (0.3, 0.5, 0.9)])
    _, mean, median = sweeps.outcome(results, one_problem.Scale(results.study.problems[0])).data
    assert mean.x == (0.3, 0.5, 0.9)
    assert (list(mean.y), list(median.y)) == (pytest.approx(ends.mean(1)), pytest.approx(np.median(ends, 1)))
    ranks = ends.argsort(0).argsort(0).mean(1) + 1
    assert sweeps.mean_ranks(analyse(results)).data[0].y == pytest.approx(ranks)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0,1 0,5", [0.1, 0.5]),
        ("0,1; 0,5;1", [0.1, 0.5, 1]),
        ("0,1, 0,125, 1", [0.1, 0.125, 1]),
        ("0.1,0.5, 1,", [0.1, 0.5, 1]),
        ("50,100,200", [50, 100, 200]),
        ("0, 1", [0, 1]),
        ("0,1", [0, 1]),
    ],
)
def test_typed_values_are_read_as_they_were_meant(text, values):
    assert list(map(float, _sweep(f"c={text}")["c"])) == values


def test_values_that_give_identical_runs_are_named():
    settings = {"runs": 2, "dimension": 2, "evaluations": 200, "population": 10}
    result = pvcore.compare("classic:f11", "adewse", sweep={"stagnation_limit": [500, 1, 200]}, **settings)
    (found,) = (each for each in result.diagnostics if each.code == "identical_runs")
    assert (
        found.numbers == {"algorithms": 2}
        and "500 and 200" in found.message
        and found.message in result.notes
    )
    assert result.plot("sweep").layout.xaxis.type == "log"


def test_mean_convergence_diversity_and_time_are_those_of_the_runs(results):
    problem, runs = results.study.problems[0], [alone(0.9, seed) for seed in range(3)]
    convergence = one_problem.convergence(results, one_problem.Scale(problem), mean=True).data[0]
    assert convergence.y[-1] == pytest.approx(np.mean([run[-1].cost for run in runs]))
    diversity = one_problem.diversity(results, problem, mean=True).data[0]
    left = np.mean([run[-1].population.std(0) / run[0].population.std(0) for run in runs])
    assert (diversity.y[0], diversity.y[-1]) == (1, pytest.approx(left))
    seconds = [run.seconds for run in results.of(problem, results.study.entrants[0])]
    assert one_problem.cpu_times(results, problem).data[0].x == pytest.approx([np.mean(seconds)])


def test_a_fixed_parameter_has_no_part_in_the_diversity():
    curve = pvcore.read_curve(pvcore.sample_path("rtc_france"))
    comparison = pvcore.compare(curve, "de", runs=1, evaluations=300, bounds={"rs": (0.036, 0.036)})
    assert np.nanmax(comparison._results.runs[0].diversity) == pytest.approx(1, abs=0.2)
