import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pvcore
from pvcore.batch.journal import Journal
from pvcore.fitting.literature import CASES
from pvcore.studies.compare.entrants import enter
from pvcore.studies.compare.estimate import duration
from pvcore.studies.compare.problems import curve_problem
from pvcore.studies.compare.results import published
from pvcore.studies.compare.study import function_problems, plan, run_study, settings_for
from tests.devices import module_curve

RTC = pvcore.read_curve(pvcore.sample_path("rtc_france"))
PWP = pvcore.read_curve(pvcore.sample_path("photowatt_pwp201"))


def without_times(comparison):
    record = comparison.to_dict()
    for entry in record["algorithms"]:
        del entry["seconds"], entry["summary"]["seconds"]
    return record


@pytest.mark.slow
def test_one_and_two_workers_give_identical_results():
    problems, algorithms = [RTC, "classic:f10"], ["mlshade", "asde", ("de", {"f": 0.7})]
    one, two = (pvcore.compare(problems, algorithms, runs=4, evaluations=1500, jobs=jobs) for jobs in (1, 2))
    assert len(one.runs) == 24
    assert without_times(one) == without_times(two)


def test_each_run_is_the_fit_with_its_seed():
    runs = pvcore.compare(RTC, ["epde", "adewse-1"], runs=2, seed=5, evaluations=400, model="double").runs
    assert runs.seed.tolist() == [5, 6, 5, 6]
    assert set(runs.evaluations) == {400}
    setup = {"mode": "published", "objective": "residual", "bounds": CASES["rtc-france"].bounds}
    fit = pvcore.fit(RTC, "double", algorithm="adewse-1", seed=6, evaluations=400, **setup)
    assert {name: runs[name].iloc[-1] for name in fit.parameters} == fit.parameters
    # The same circuit, whose errors a fit sums by another route: the last bit depends on the processor.
    assert runs.value.iloc[-1] == pytest.approx(fit.rmse["residual"], rel=1e-14, abs=0)


def test_success_is_the_first_generation_within_the_margin_of_the_proven_bound():
    result = pvcore.compare(RTC, "mlshade", runs=1, evaluations=7000)
    setup = {"mode": "published", "objective": "residual", "bounds": CASES["rtc-france"].bounds}
    trace = pvcore.fit(RTC, evaluations=7000, **setup).convergence
    row, (problem,) = result.table.iloc[0], result.to_dict()["problems"]
    assert 9.86021878e-4 * (1 - 1e-5) < problem["lower_bound"] < 9.86021878e-4
    assert (row.success_rate, problem["success_from"]) == (1, "lower_bound")
    assert row.evaluations_to_best == next(
        at for at, rmse in trace if rmse <= problem["lower_bound"] * 1.0001
    )


@pytest.mark.parametrize(
    ("objective", "success_from", "proven"),
    [("residual", "lower_bound", True), ("current", "best_known", True), ("effective", "best_known", False)],
)
def test_on_ones_own_curve_the_optimum_is_always_a_success(objective, success_from, proven):
    curve = module_curve(noise=0.01)
    problem = curve_problem(curve, *settings_for("single", objective=objective))
    optimum = pvcore.fit(curve, objective=objective).rmse[objective]
    assert (problem.success_from, problem.lower_bound is not None) == (success_from, proven)
    assert (problem.lower_bound or 0) <= optimum < problem.target < optimum * 1.000101


@pytest.mark.parametrize(
    ("changes", "fits"),
    [({}, True), ({"name": "a", "notes": ("b",)}, True), ({"current": RTC.current + 1e-7}, False)],
)
def test_a_journal_of_release_1791bbf_resumes_however_its_curve_is_now_named(tmp_path, changes, fits):
    path = Path(shutil.copy(Path(__file__).parents[2] / "fixtures" / "comparison-journal.jsonl", tmp_path))
    kept = [json.loads(line)["value"]["seconds"] for line in path.read_text().splitlines()[1:]]
    (settings,) = settings_for("single", evaluations=100)
    problems = [
        curve_problem(replace(RTC, **changes), settings),
        *function_problems("classic:f1", 2, settings),
    ]
    with Journal(path, "compare") as journal:
        runs = list(run_study(plan(problems, enter(("de", {"f": 0.7})), 2), journal=journal))
    assert [run.seconds for run in runs if run.seconds in kept] == kept[not fits :]
    assert sorted(run.problem for run in runs) == sorted([it.label for it in problems] * 2)


def test_a_run_that_falls_short_is_no_success():
    row = pvcore.compare(RTC, "de", runs=2, evaluations=300).table.iloc[0]
    assert (row.success_rate, row.evaluations_to_best) == (0, None)


def test_quick_mode_makes_the_variants_tie():
    comparison = pvcore.compare(RTC, runs=6, mode="quick")
    assert "algorithms tie" in comparison.verdict
    assert comparison.table["max"].tolist() == pytest.approx([9.86021878e-4] * 5, rel=1e-8)


def test_a_literature_curve_without_conditions_gets_those_of_the_papers():
    comparison = pvcore.compare(pvcore.Curve(PWP.voltage, PWP.current), "de", runs=1, evaluations=100)
    (problem,) = comparison.to_dict()["problems"]
    assert (problem["temperature"], problem["cells"], problem["objective"]) == (45, 36, "residual")
    assert (problem["bounds"]["rsh"], problem["best_known"]) == ([0, 2000], 2.42507487e-3)
    assert "bounds, residual objective, temperature of 45 C and cell count of 36" in comparison.notes[0]


def test_another_cell_count_keeps_the_papers_circuits():
    whole = pvcore.Curve(PWP.voltage, PWP.current, temperature=45, cells=1)
    problem = curve_problem(whole, *settings_for("single"))
    assert problem.posed.bounds["n1"] == pytest.approx((1, 50))
    assert published(problem, *enter("mlshade"))[0]


def test_without_the_papers_setup_the_best_known_value_comes_from_a_fit():
    problem = curve_problem(RTC, *settings_for("single"), paper_setup=False)
    assert (problem.posed.objective.name, problem.best_from) == ("current", "a fit in quick mode")
    assert problem.best_known == pytest.approx(7.73006269e-4, rel=1e-8)


def test_bounds_that_exclude_the_optimum_raise_the_best_known_value():
    problem = curve_problem(RTC, *settings_for("single", bounds={"rs": (0, 0.02)}))
    assert problem.posed.bounds["rsh"] == (0, 100)
    assert problem.best_known > 2e-3


@pytest.mark.parametrize(
    ("entry", "keywords", "expected"),
    [
        ("mlshade", {}, ["9.8602E-04"]),
        ("mlshade", {"population": 50, "bounds": {"rs": (0, 0.5)}}, ["9.8602E-04"]),
        ("epde", {"evaluations": 150_050}, ["9.8E-04"]),
        (("de", {"cr": 0.5}), {"evaluations": 150_050}, ["1.0E-03"]),
        ("de", {"evaluations": 150_050}, []),
        ("epde", {}, []),
        ("mlshade-1", {}, []),
        ("mlshade", {"evaluations": 49_999}, []),
        ("mlshade", {"population": 60}, []),
        ("mlshade", {"objective": "current"}, []),
        ("mlshade", {"mode": "quick", "evaluations": 50_000}, []),
        ("mlshade", {"bounds": {"rs": (0, 0.4)}}, []),
    ],
)
def test_a_papers_figures_come_only_with_its_setup(entry, keywords, expected):
    problem = curve_problem(RTC, *settings_for("single", **keywords))
    assert [row.minimum for row in published(problem, *enter(entry))[0]] == expected


@pytest.mark.parametrize(("dimension", "expected"), [(30, ["2.81E-04"]), (10, [])])
def test_a_functions_published_figures_need_the_papers_dimension(dimension, expected):
    (problem,) = function_problems(
        "classic:f10", dimension, *settings_for("single", evaluations=150_050, population=50)
    )
    assert [row.mean for row in published(problem, *enter("epde"))[0]] == expected


def test_curves_of_one_name_stay_apart_and_the_record_is_strict_json():
    curves = [module_curve(noise=noise) for noise in (0.001, 0.1)]
    comparison = pvcore.compare(curves, ["de", "jade"], runs=1, mode="quick")
    assert comparison.table.problem.nunique() == 2
    assert comparison.table["min"].tolist() == pytest.approx([0.001, 0.001, 0.1, 0.1], rel=0.3)
    json.dumps(comparison.to_dict(), allow_nan=False)


def test_a_model_without_a_proof_is_posed_without_the_papers_setup():
    fixed = {"iph": 0.76, "i01": 3e-7, "n1": 1.48, "rs": 0.036, "rsh": 54}  # so that its fit is quick
    problem = curve_problem(RTC, *settings_for("barrier", bounds=fixed))
    assert (problem.label, problem.posed.objective.name) == ("RTC France, barrier model", "current")
    assert (problem.lower_bound, problem.success_from) == (None, "best_known")


def test_a_bound_of_the_second_diode_leaves_the_single_model_alone():
    single, double = settings_for(["single", "double"], bounds={"n": (1, 2), "n2": 2})
    assert (single.bounds, double.bounds) == ({"n1": (1, 2)}, {"n1": (1, 2), "n2": (2, 2)})


def test_ones_own_optimiser_can_enter():
    class Guess(pvcore.Optimizer):
        def ask(self):
            return self.box.sample(self.rng, self.size)

    comparison = pvcore.compare("classic-shifted:f1", [Guess, "jade"], runs=5, dimension=5, evaluations=4000)
    assert "JADE ends significantly lower than Guess" in comparison.verdict


@pytest.mark.parametrize(
    ("problems", "keywords", "message"),
    [
        ("cell.csv", {}, "read_curve"),
        ([], {}, "nothing to compare on"),
        ("classic:f99", {}, "Unknown classic function"),
        ("classic", {"mode": "quick"}, "test function has no"),
        ("classic", {"model": ["double", "single"]}, "test function has no"),
        (RTC, {"algorithms": []}, "no algorithm"),
        (RTC, {"algorithms": ["de", ("de", {"f": 0.5})]}, "entered twice"),
        (RTC, {"algorithms": [("de", {"g": 1})]}, "Unknown DE option"),
        (RTC, {"runs": 0}, "number of runs"),
        (RTC, {"runs": 2.5}, "number of runs"),
        (RTC, {"runs": 10**6}, "limit is 50,000"),
        (RTC, {"model": "auto"}, "name one or more models"),
        (RTC, {"population": 2}, "give at least"),
        (pvcore.Curve(np.arange(3.0), [1, 0.9, 0]), {}, "Too few points"),
    ],
)
def test_bad_input_is_refused_with_its_cause(problems, keywords, message):
    with pytest.raises(pvcore.InputError, match=message):
        pvcore.compare(problems, **keywords)


def test_durations_are_rounded_to_a_fitting_unit():
    assert list(map(duration, [0.2, 17, 400, 9000, 4e5])) == [
        "5 seconds",
        "15 seconds",
        "7 minutes",
        "2 hours",
        "5 days",
    ]


@pytest.mark.slow
def test_importing_pvcore_loads_no_statistics_tables_or_plots():
    code = "import sys, pvcore; print([m for m in ('pandas', 'scipy.stats', 'plotly') if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.mark.parametrize(
    ("sample", "model"),
    [("synthetic_shaded", "shaded"), ("synthetic_s_shaped", "barrier")],
)
@pytest.mark.slow
def test_a_model_in_series_is_compared_beside_a_diode_model(sample, model):
    curve = pvcore.read_curve(pvcore.sample_path(sample))
    result = pvcore.compare(curve, "jade", model=["single", model], runs=1, evaluations=600)
    run, record = result.runs.iloc[1], result.to_dict()
    fitted = pvcore.current(
        curve.voltage, record["algorithms"][1]["parameters"][0], curve.temperature, curve.cells
    )
    assert run.value == pytest.approx(np.sqrt(np.mean((fitted - curve.current) ** 2)))
    assert run.problem.endswith(f"{model} model")
    assert record["problems"][1]["best_known"] == pytest.approx(
        pvcore.fit(curve, model).rmse["current"], rel=0.01
    )
