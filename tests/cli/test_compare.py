import json
import shutil
from itertools import islice

import pytest

import pvcore
from pvcore.cli import compare, main
from pvcore.studies.compare.study import run_study

SHORT = ["--runs", "2", "--evaluations", "200", "--algorithm", "de", "--algorithm", "mlshade"]
SPHERE = ["--suite", "classic:f1", "--dimension", "2"]  # needs no fit or proof before its runs


def call(capsys, *arguments):
    status = main(["compare", *map(str, arguments)])
    return status, *capsys.readouterr()


def interrupt_after(runs, monkeypatch):
    def interrupted(study, **workers):
        yield from islice(run_study(study, **workers), runs)
        raise KeyboardInterrupt

    monkeypatch.setattr(compare, "run_study", interrupted)


@pytest.mark.slow
def test_json_has_an_entry_for_each_algorithm_and_problem(capsys):
    status, out, err = call(
        capsys, "sample:rtc_france", *SHORT, "--model", "single", "--model", "double", "--json"
    )
    record = json.loads(out)
    curve = pvcore.read_curve(pvcore.sample_path("rtc_france"))
    python = pvcore.compare(curve, ["de", "mlshade"], runs=2, evaluations=200, model=["single", "double"])
    assert (status, record["format"], record["mode"]) == (0, 1, "published")
    assert [entry["algorithm"] for entry in record["algorithms"]] == ["de", "mlshade"] * 2
    assert [rmse for entry in record["algorithms"] for rmse in entry["rmse"]] == python.runs.value.tolist()
    assert "the papers' bounds and residual objective are used" in err


def test_the_papers_figures_stand_beside_ours(capsys):
    _, out, _ = call(capsys, "sample:rtc_france", "--algorithm", "ijade-tso", "--runs", 1)
    row = next(line for line in out.splitlines() if "Tan et al., 2022 (30 runs)" in line)
    assert row.split()[-6:] == [*["9.8602e-04"] * 4, "1.9126e-17", "-"]


def test_flags_override_the_papers_setup(capsys):
    def problem(*flags):
        return json.loads(call(capsys, "sample:rtc_france", *SHORT, "--json", *flags)[1])["problems"][0]

    own = problem("--objective", "current", "--bound", "rs=0:0.1")
    assert (own["objective"], own["bounds"]["rs"], own["bounds"]["rsh"]) == ("current", [0, 0.1], [0, 100])
    plain = problem("--no-paper-setup")
    assert (plain["objective"], plain["bounds"]["rsh"][1]) == ("current", None)


def test_options_go_to_the_algorithms_that_have_them(capsys):
    flags = ["--algorithm", "de", "--algorithm", "de:f=0.9", "--algorithm", "pso", "--option", "cr=0.3"]
    out = call(capsys, "--suite", "classic:f1", "--runs", 1, "--evaluations", 200, "--json", *flags)[1]
    entries = json.loads(out)["algorithms"]
    assert [entry["label"] for entry in entries] == ["DE (cr=0.3)", "DE (f=0.9, cr=0.3)", "PSO"]
    assert entries[0]["cost"] != entries[1]["cost"]


def test_the_reference_is_set_against_the_others(capsys):
    for name in ("de", "mlshade"):
        assert f"\n{name.upper()} against the others" in call(capsys, *SPHERE, *SHORT, "--reference", name)[1]


def test_a_failed_file_is_named_and_the_others_are_compared(capsys, tmp_path):
    status, out, err = call(capsys, tmp_path / "absent.csv", "sample:synthetic_perovskite", *SHORT, "--json")
    record = json.loads(out)
    assert (status, len(record["problems"]), record["failures"][0]["source"]) == (1, 2, "absent.csv")
    assert "absent.csv" in err


@pytest.mark.parametrize(("name", "start"), [("a.JSON", '{"format": 1'), ("a.md", "2 algo")])
def test_the_extension_chooses_the_output(capsys, tmp_path, name, start):
    assert call(capsys, *SPHERE, *SHORT, "--output", tmp_path / name)[0] == 0
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert (tmp_path / name).read_text().startswith(start)


def test_an_input_is_never_overwritten(capsys, tmp_path):
    file = shutil.copy(pvcore.sample_path("rtc_france"), tmp_path / "cell.csv")
    status, _, err = call(capsys, file, *SHORT, "--output", tmp_path / ".." / tmp_path.name / "cell.csv")
    assert status == 2 and "one of the input files" in err
    assert file.read_bytes() == pvcore.sample_path("rtc_france").read_bytes()


def test_an_interrupt_reports_finished_runs_and_spares_an_earlier_output(capsys, tmp_path, monkeypatch):
    interrupt_after(3, monkeypatch)
    (tmp_path / "a.csv").write_text("\n")
    status, out, _ = call(capsys, *SPHERE, *SHORT, "--output", tmp_path / "a.csv")
    assert status == 130 and "Stopped after 3 of 4 runs" in out
    assert (tmp_path / "a.csv").read_text() == "\n"


def test_a_request_of_hours_gets_its_estimate_before_any_run(capsys, monkeypatch):
    interrupt_after(0, monkeypatch)
    _, out, err = call(capsys, "--suite", "classic", "--runs", 51, "--evaluations", 3_000_000)
    assert not out and "3,570 runs take about" in err
    assert "hours" in err or "days" in err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--algorithm", "dee"], "Unknown algorithm"),
        (["--option", "speed=1"], "None of these algorithms"),
        (["--reference", "pso"], "Unknown reference"),
        (["--loss", "robust"], "use squares"),
        (["--suite", "classic"], "either files"),
        (["--output", "a.pdf"], "Unknown file extension"),
        (["--output", "absent/a.csv"], "cannot be written"),
        (["--jobs", "0"], "number of jobs"),
    ],
)
def test_wrong_usage_names_its_cause(capsys, flags, message):
    status, out, err = call(capsys, "sample:rtc_france", *SHORT, *flags)
    assert (status, out) == (2, "") and message in err
