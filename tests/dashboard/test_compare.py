"""The Compare page without a browser."""

from functools import partial

import pytest
from streamlit.testing.v1 import AppTest

import pvcore
from pvcore.dashboard.compare import result, session, setup
from pvcore.dashboard.workspace.desks import Workspace
from pvcore.de import ALGORITHMS, options_of
from pvcore.errors import InputError
from pvcore.locations import APP
from pvcore.studies.compare import study
from pvcore.studies.compare.entrants import enter
from pvcore.studies.reproduce.protocol import Measured, Run
from tests.dashboard.pages import desk_of, drop, finish, reload, run, type_in

RTC = pvcore.sample_path("rtc_france").read_bytes()
slow = partial(pytest.param, marks=pytest.mark.slow)
SHORT = {"compare.algorithms": ["de"], "compare.runs": 2, "compare.evaluations": 200}


@pytest.fixture(autouse=True)
def no_workers_or_timings(monkeypatch):
    monkeypatch.setattr(session, "WORKERS", 1)
    monkeypatch.setattr(setup, "estimate_seconds", lambda study: 1.0)


def page(values=(), task="compare", files=()):
    """The page as it opens at a desk that already holds ``values``, with ``files`` as the chosen curves."""
    desk = Workspace().seat("", "", bool)
    if files:
        desk.values["compare.curves"] = [desk.files.add(*file).key for file in files.items()]
    desk.values.update(values)
    app = AppTest.from_file(str(APP.parent / "pages" / "compare.py"), default_timeout=120)
    for key, value in {"has_navigation": True, "visit.alone": desk, "task": task}.items():
        app.session_state[key] = value
    return run(app)


def start(app):
    next(button for button in app.main.button if button.proto.type == "primary").click()
    return finish(app)


def planned(app, task="compare"):
    return desk_of(app).results[f"{task}.planned"][1].work


def words(elements):
    return " ".join(element.value for element in elements).replace("\\", "").replace("\u2060", "")


@pytest.mark.parametrize(
    ("task", "values", "message"),
    [
        ("sweep", {"sweep.values.asde.c": "0.1, x"}, "not a number"),
        slow("compare", {"compare.algorithms": []}, "no algorithm"),
        slow("compare", {"compare.curves": []}, "nothing to compare on"),
        slow("compare", {"compare.models": []}, "no model"),
        slow("compare", {"compare.kind": "Test functions", "compare.runs": 1000}, "limit is 50,000"),
        slow("reproduce", {"reproduce.mlshade.pv.algorithms": []}, "no algorithm"),
    ],
)
def test_a_setup_that_cannot_run_is_explained_and_cannot_start(task, values, message):
    app = page(values, task)
    assert message in words(app.error)
    assert all(button.disabled for button in app.main.button)


@pytest.mark.slow
def test_the_page_opens_with_a_real_result(rtc):
    assert pvcore.compare(rtc, runs=6, evaluations=2000).verdict in words(page().markdown)


def test_a_sweep_reads_decimal_commas():
    (option,) = (option for option in options_of("asde") if option.name == "c")
    assert setup._swept(option, "0,1 0,5") == {"c": [0.1, 0.5]}


def test_more_runs_after_a_stop_repeat_none_and_outlive_a_reload(monkeypatch):
    seeds, real = [], study._run

    def stopping(task):
        seeds.append(task.seed)
        if len(seeds) == 3:
            raise InputError("The workers died.")
        return real(task)

    monkeypatch.setattr(study, "_run", stopping)
    monkeypatch.setattr(result, "_show_problem", lambda *_: None)  # the plots take most of a page's time
    app = start(page(SHORT | {"compare.runs": 3}, files={"cell.csv": RTC}))
    assert "Stopped after 2 of 3 runs" in words(app.info)
    desk_of(app).values["compare.runs"] = 5
    app = reload(start(app), "Compare")
    assert seeds == [0, 1, 2, 2, 3, 4]
    assert "5 runs each" in words(app.caption) and not app.warning and not app.info


@pytest.mark.slow
def test_a_dropped_file_joins_the_earlier_ones_and_takes_no_bounds_of_theirs():
    app = type_in(page(SHORT, files={"a.csv": RTC}), "Rs high", "0.1")
    assert "swap them" in words(type_in(app, "Rs low", "1").error)
    drop(app, "b.csv", RTC)
    assert [(it.posed.curve.source, it.posed.bounds["rs"]) for it in planned(app).problems] == [
        ("a.csv", (0, 0.5)),
        ("b.csv", (0, 0.5)),
    ]


@pytest.mark.slow
def test_runs_stay_current_when_their_file_is_read_again_and_keep_its_name():
    app = start(page(SHORT, files={"ohmic.csv": RTC.replace(b"RTC France", b"ohmic")}))
    (file,) = desk_of(app).files
    for temperature in range(20, 30):  # as on the Fit page
        file.curves({"temperature": temperature})
    assert not run(app).warning
    assert "ohmic" in words(app.markdown) and "Ωic" not in words(app.markdown)


@pytest.mark.slow
def test_uploaded_code_is_never_run_and_leaves_no_sample_in_its_place(tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')\n".encode()
    app = drop(page(SHORT | {"compare.models": []}), "mine.py", code)
    desk_of(app).values["compare.models"] = ["single"]
    assert "nothing to compare on" in words(run(app).error) and "mine.py" in words(app.error)
    assert not (tmp_path / "ran").exists()


@pytest.mark.slow
def test_a_dropped_table_of_runs_joins_the_comparison_and_is_flagged():
    app = page(SHORT, files={"cell.csv": RTC})
    drop(app, "runs.csv", b"problem,algorithm,run,rmse\ncell,*GWO*,1,7e-4\ncell,*GWO*,2,2e-3\n")
    assert "*GWO* (imported) has 1 run below the proven lower bound" in words(app.error)


@pytest.mark.slow
def test_imported_runs_are_shown_with_others_and_alone():
    app = drop(page(SHORT), "runs.csv", b"problem,algorithm,run,rmse\nSDM,*GWO*,1,7e-4\nSDM,*GWO*,2,2e-3\n")
    assert "Not to be trusted: *GWO* (imported)" in words(start(app).markdown)
    desk_of(app).values["compare.algorithms"] = []
    assert "all runs are imported" in words(start(run(app)).caption) and not app.warning


@pytest.mark.slow
def test_a_view_and_a_problem_that_the_next_comparison_lacks_are_dropped():
    app = start(page(SHORT | {"compare.models": ["single", "double"], "compare.algorithms": ["de", "jade"]}))
    values = desk_of(app).values
    values["compare.problem"] = "RTC France, double diode"
    assert "double diode: RMSE" in words(run(app).markdown)
    values["compare.view"] = "Ranks and tests"
    assert "Rank-sum test of" in words(run(app).markdown)
    values.update({"compare.algorithms": ["de"], "compare.kind": "Test functions"})
    assert "f1 sphere: Error" in words(start(run(app)).markdown) and "nothing to test" in words(app.markdown)


@pytest.mark.slow
def test_a_changed_algorithm_runs_beside_its_original():
    app = type_in(page({"compare.algorithms": ["de", "jade"]}, files={"cell.csv": RTC}), "f", "0,9")
    desk_of(app).values["compare.tuning"] = "jade"
    assert [entrant.label for entrant in planned(run(app)).entrants] == ["DE", "DE (f=0.9)", "JADE"]


def test_the_values_offered_for_any_option_make_a_sweep():
    for algorithm in ALGORITHMS:
        for option in options_of(algorithm):
            assert len(enter(algorithm, sweep=setup._swept(option, setup.some_values(option)))) > 1


@pytest.mark.slow
def test_a_stopped_reproduction_keeps_its_runs_and_goes_on_from_them(monkeypatch):
    seeds = []

    def measure(run):
        seeds.append(run.seed)
        if len(seeds) == 2:
            raise InputError("The workers died.")
        return Measured(1e-3, {"iph": 0.76, "i01": 3e-7, "n1": 1.5, "rs": 0.04, "rsh": 50}, [1e-4] * 26)

    monkeypatch.setattr(Run, "measure", measure)
    app = page({"reproduce.mlshade.pv.algorithms": ["tlbo"], "reproduce.runs": 2}, "reproduce")
    assert "Stopped after 1 of 6 runs" in words(start(app).info)
    assert not start(app).info
    assert seeds == [0, 1, 1, 0, 1, 0, 1]
