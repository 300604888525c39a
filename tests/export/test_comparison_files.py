import csv
import io
import json
from dataclasses import replace

import pytest

import pvcore
from pvcore.export.comparison_tables import success_sentence
from pvcore.export.files import render
from pvcore.export.markup import latex_text, markdown_text
from pvcore.studies.compare.analysis import analyse
from pvcore.studies.compare.comparison import Comparison
from pvcore.studies.compare.entrants import enter
from pvcore.studies.compare.plots import one_problem, ranks
from pvcore.studies.compare.problems import curve_problem
from pvcore.studies.compare.results import Results
from pvcore.studies.compare.study import Run, plan, run_study, settings_for

NAME = "=1+1 <b> $x$\n50% a|b_c"


@pytest.fixture(scope="module")
def results():
    curve = replace(pvcore.read_curve(pvcore.sample_path("rtc_france")), name=NAME)
    problems = [
        curve_problem(curve, each) for each in settings_for(["single", "double", "triple"], evaluations=400)
    ]
    study = plan(problems, enter(["de", "jade", "shade"]), 3)
    return Results(study, run_study(study))


def text_of(extension, results):
    return render(Comparison(results), extension).decode()


def test_csv_and_json_hold_every_run_in_full_precision(results):
    rows = list(csv.DictReader(io.StringIO(text_of(".csv", results))))
    entries = json.loads(text_of(".json", results))["algorithms"]
    values = [value for entry in entries for value in entry["rmse"]]
    assert [float(row["value"]) for row in rows] == values
    assert sorted(values) == sorted(run.value for run in results.runs)
    assert (len(rows), rows[0]["n2"], bool(rows[-1]["n3"])) == (27, "", True)


def test_a_name_is_no_formula_in_csv(results):
    assert next(csv.DictReader(io.StringIO(text_of(".csv", results))))["problem"].startswith(
        "'=1+1 <b> $x$ 50%"
    )


def test_a_name_stays_text_in_latex(results):
    text = text_of(".tex", results)
    assert "\n" + r"=1+1 \textless{}b\textgreater{} \$x\$ 50\% a\textbar{}b\_c, single diode & " in text
    assert "$x$" not in text and "50%" not in text
    assert latex_text(r"[a] \input{b}") == r"{[}a{]} \textbackslash{}input\{b\}"


def test_a_name_stays_text_in_markdown(results):
    text = text_of(".md", results)
    assert "\n" + r"| =1+1 \<b\> \$x\$ 50% a\|b\_c, single diode | " in text
    assert "<b>" not in text
    assert markdown_text("![a](b)") == r"\!\[a\](b)"


def test_a_name_stays_text_in_the_radar_chart(results):
    spokes = " ".join(ranks.radar(analyse(results)).layout.polar.angularaxis.ticktext)
    assert "&lt;b&gt;" in spokes and "$" not in spokes


def test_the_median_line_ends_at_the_tables_median(results):
    problem, entrant = results.cells()[0]
    line = one_problem.convergence(results, one_problem.Scale(problem, gap=False)).data[1]
    assert (line.name, line.x[-1]) == ("DE", 400)
    assert line.y[-1] == pytest.approx(results.summary(problem, entrant).median, rel=1e-9)


@pytest.mark.parametrize("extension", [".tex", ".md"])
def test_tables_of_a_stopped_comparison_say_so(results, extension):
    assert "Stopped after 2 of 27 runs." in text_of(extension, Results(results.study, results.runs[:2]))


def test_a_run_below_the_best_known_value_is_pointed_out(rtc):
    study = plan([curve_problem(rtc, *settings_for("single", objective="effective"))], enter("de"), 1)
    best = study.problems[0].best_known
    for value, pointed_out in ((best, False), (best / 2, True)):
        results = Results(study, [Run(study.problems[0].label, "DE", 0, value)])
        assert (f"{best / 2:.5e}" in success_sentence(results, study.problems[0])) == pointed_out


@pytest.mark.parametrize("extension", [".csv", ".json", ".tex", ".md"])
def test_save_writes_each_format_and_replaces_its_own_file(results, tmp_path, extension):
    path = tmp_path / f"comparison{extension}"
    for _ in range(2):
        pvcore.save(Comparison(results), path)
    assert path.read_bytes().decode() == text_of(extension, results)


@pytest.mark.parametrize("kind", ["convergence", "boxes", "diversity", "time", "ranks", "radar"])
def test_a_comparison_plots_every_algorithm(results, kind):
    drawn = Comparison(results).plot(kind, problem=results.study.problems[1].label).to_json()
    assert "JADE" in drawn and "SHADE" in drawn


@pytest.mark.parametrize("keywords", [{"kind": "pie"}, {"kind": "sweep"}, {"problem": "other"}])
def test_a_plot_that_a_comparison_lacks_is_refused(results, keywords):
    with pytest.raises(pvcore.InputError):
        Comparison(results).plot(**keywords)
