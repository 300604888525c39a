"""Runs that were made elsewhere."""

import io

import pandas as pd
import pytest

import pvcore
from pvcore.export.files import render
from pvcore.export.own_files import is_empty_or_ours
from pvcore.studies.compare.comparison import Comparison
from pvcore.studies.compare.entrants import enter
from pvcore.studies.compare.imported import join, read_runs
from pvcore.studies.compare.problems import curve_problem
from pvcore.studies.compare.results import Results
from pvcore.studies.compare.study import Run, function_problems, plan, settings_for

OPTIMUM = 9.860218778914e-4
HEADER = "problem,algorithm,run,rmse\n"


@pytest.fixture(scope="module")
def problems(rtc):
    return [curve_problem(rtc, settings) for settings in settings_for(["single", "double"])]


def table(values, problem="RTC France", algorithm="GWO"):
    return "".join(f"{problem},{algorithm},{run},{value}\n" for run, value in enumerate(values, 1))


def beside_six_optimal_runs(problems, text):
    study = plan(problems[:1], enter("de"), 6, read_runs((HEADER + text).encode()))
    return Comparison(Results(study, [Run(problems[0].label, "DE", seed, OPTIMUM) for seed in study.seeds]))


@pytest.mark.parametrize(
    "content",
    [
        b"problem,algorithm,run,rmse\nf1,GWO,1,0.0015\n",
        b"f1,GWO,1,1.5E-03\r\n",
        b"problem,algorithm,run time (s),run_number,run,rmse_initial,RMSE (A)\nf1,GWO,2,7,1,0.5,0.0015\n",
        "\ufeffRun;RMSE (A);Method;Problem;Time\n\n1;0,0015;GWO;f1;3\n".encode(),
        "% from MATLAB\nProblem\tAlgorithm\tTrial\tFitness\nf1\tGWO\t1.0\t15e-4\n".encode("utf-16"),
        b'problem, algorithm, run, rmse,\n"f1", "GWO", 1, "0,0015",\n',
        pd.DataFrame({"problem": ["f1"], "algorithm": "GWO", "run": 1, "rmse": 0.0015}).set_index("problem"),
    ],
)
def test_the_usual_layouts_are_read(content):
    assert [row[2:6] for row in read_runs(content)] == [("f1", "GWO", 1, 0.0015)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no column 'problem'"),
        (HEADER, "holds no run"),
        ("problem,algorithm,rmse\nRTC France,GWO,0.001", "no column 'run'"),
        (HEADER + "RTC France, single diode,GWO,1,0.001", "line 2 has more cells"),
        (HEADER + "SDM,GWO,1,0,001", "line 2 has more cells"),
        (HEADER + "SDM,,1,0.001", "line 2 lacks"),
        (HEADER + "SDM,GWO,best,0.001", "line 2: the run"),
        (HEADER + table([0.001, "NaN"], "SDM"), "line 3: the RMSE"),
        (HEADER + table(["1e305"], "SDM"), "line 2: the RMSE"),
        ("problem,algorithm,run,rmse_current,rmse_residual\nSDM,GWO,1,8e-4,1e-3", "call only the one"),
        ("problem,algorithm,run,RMSE (mA)\nSDM,GWO,1,0.98602", "in full"),
        ("problem,algorithm,run,RMSE (x10^-4)\nSDM,GWO,1,9.8602", "in full"),
        (HEADER + table([0.001], "SDM") * 2, "line 3 repeats run 1"),
        (HEADER + table([0.001], "PWP201"), "no problem of this comparison"),
        (HEADER + table([0.001]), "may be 'RTC France, single diode' or"),
        (HEADER + table([0.001], "SDM"), "no run on RTC France, double diode"),
        ('problem,algorithm,seed,measure,value\nSDM,DE,0,"RMSE, current",8e-4', "same objective"),
        ("\x89PNG\r\n\x1a\n\0\0", "not a CSV table|no column"),
    ],
)
def test_a_table_that_cannot_join_is_refused_with_its_cause(problems, text, message):
    with pytest.raises(pvcore.InputError, match=message):
        join(read_runs(text.encode("latin-1")), problems)


@pytest.mark.parametrize(
    "name", ['"RTC France, double diode"', "rtc_france double", "RTC-France DDM", "Double"]
)
def test_a_problem_may_go_by_its_curve_and_its_model(problems, name):
    text = HEADER + table([0.002], "single") + table([0.001], name) + table([0.003], "PWP201")
    (imported,), others = join(read_runs(text.encode()), problems)
    assert (imported.values[problems[1].label], others) == ({1: 0.001}, ("PWP201",))


def test_a_function_goes_by_its_number():
    functions = function_problems("classic:f1,f11", 2, *settings_for("single"))
    (imported,), _ = join(read_runs((table([1], "F1") + table([2], "rastrigin")).encode()), functions)
    assert imported.values == {"f1 sphere": {1: 1}, "f11 Rastrigin": {1: 2}}


def test_a_run_below_the_bound_is_flagged_everywhere_and_is_no_success(problems):
    result = beside_six_optimal_runs(problems, table([7e-4, OPTIMUM, 9.86e-4, 2e-3]))
    flag = result.diagnostics[0]
    assert (flag.code, flag.severity, flag.numbers["runs"], flag.numbers["lowest"]) == (
        "below_bound",
        "suspect",
        2,
        7e-4,
    )
    assert result.table[["imported", "below_bound", "success_rate"]].values.tolist() == [
        [False, 0, 1],
        [True, 2, 0.25],
    ]
    assert (
        result.runs.below_bound.tolist()[6:]
        == result.to_dict()["algorithms"][1]["below_bound"]
        == [True, False, True, False]
    )
    assert result.verdict.startswith("Not to be trusted: GWO (imported)") and result.warnings == [
        flag.message
    ]
    assert b"| 2 below the bound |" in render(result, ".md")
    assert len(result.plot("boxes").data[-1].x) == 2


@pytest.mark.parametrize("form", [".5g", ".2e", ".6f"])
def test_rounded_values_neither_break_the_bound_nor_win(problems, form):
    values = [format(value, form) for value in [OPTIMUM] * 29 + [0.0123456]]
    result = beside_six_optimal_runs(problems, table(values))
    assert float(values[0]) < problems[0].lower_bound and not result.warnings
    assert result.table.success_rate[1] == 29 / 30
    assert result.to_dict()["tests"]["answers"][0]["sign"] == "="


def test_the_rank_sum_test_uses_every_imported_run(problems):
    tests = beside_six_optimal_runs(problems, table([k / 500 for k in range(1, 21)])).to_dict()["tests"]
    assert (tests["rank_sum"][0]["wins"], tests["answers"][0]["sign"]) == (6 * 20, "+")


def test_a_comparisons_own_runs_can_be_imported_and_tested_alone(tmp_path):
    settings = {"runs": 4, "dimension": 2, "evaluations": 300}
    first = pvcore.compare("classic:f1", ["de", "pso"], **settings)
    pvcore.save(first, tmp_path / "runs.csv")
    for source in (tmp_path / "runs.csv", first.runs, [io.StringIO((tmp_path / "runs.csv").read_text())]):
        again = pvcore.compare("classic:f1", [], imported=source, **settings)
        assert again.runs.value.tolist() == first.runs.value.tolist()
    assert again.to_dict()["tests"]["rank_sum"][0]["p"] == first.to_dict()["tests"]["rank_sum"][0]["p"]
    assert [box.name for box in again.plot().data] == ["DE (imported)", "PSO (imported)"]


@pytest.mark.parametrize("extension", [".tex", ".md"])
@pytest.mark.parametrize("algorithms", [[], ["de"]])
def test_tables_with_imported_runs_replace_their_own_file(problems, tmp_path, algorithms, extension):
    study = plan(problems[:1], enter(algorithms), 1, read_runs((HEADER + table([0.001])).encode()))
    path = tmp_path / f"tables{extension}"
    pvcore.save(Comparison(Results(study, [])), path)
    assert is_empty_or_ours(path)


def test_a_run_that_failed_with_a_huge_value_has_the_widest_spread(problems):
    found = beside_six_optimal_runs(problems, table([1e-3, 1e300]))
    assert found._analysis.profile()["SD"].tolist() == [1, 2]
