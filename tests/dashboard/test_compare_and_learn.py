"""Odd settings on the Compare and Learn pages, without a browser."""

import re

import pytest
from streamlit.testing.v1 import AppTest

from pvcore.dashboard.compare import session, setup
from pvcore.de import ALGORITHMS, options_of
from pvcore.errors import InputError
from pvcore.locations import APP
from pvcore.studies.compare.entrants import enter
from pvcore.studies.reproduce.protocol import Measured, Run


def show(app, **state):
    for key, value in state.items():
        app.session_state[key.replace("_", ".")] = value
    assert not app.run().exception
    return app


def page(name, **state):
    return show(AppTest.from_file(str(APP.parent / "pages" / f"{name}.py"), default_timeout=120), **state)


def compare(app, task="compare"):
    next(button for button in app.main.button if button.proto.type == "primary").click().run()
    app.session_state[f"{task}.started"].job.wait(120)
    return show(app)


def words(elements):
    return " ".join(element.value for element in elements).replace("\\", "").replace("\u2060", "")


@pytest.fixture(autouse=True)
def no_worker_processes(monkeypatch):
    monkeypatch.setattr(session, "WORKERS", 1)


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ({"compare_algorithms": []}, "no algorithm"),
        ({"compare_curves": []}, "nothing to compare on"),
        ({"compare_models": []}, "no model"),
        ({"compare_population": 2}, "give at least"),
        ({"compare_bounds_rs_low": "1", "compare_bounds_rs_high": "500 mΩ"}, "swap them"),
        ({"compare_kind": "Test functions", "compare_runs": 1000}, "limit is 50,000"),
        ({"task": "sweep", "sweep_values_asde_c": "0.1"}, "two or more values"),
        ({"task": "sweep", "sweep_values_asde_c": "0.1, x"}, "from 0 to 1"),
        ({"task": "reproduce", "reproduce_mlshade_pv_algorithms": []}, "no algorithm"),
    ],
)
def test_a_setup_that_cannot_run_is_explained_and_cannot_start(state, message):
    app = page("compare", **state)
    assert message in words(app.error)
    assert all(button.disabled for button in app.main.button)


def test_a_view_and_a_problem_that_the_next_comparison_lacks_are_dropped():
    app = compare(
        page("compare", compare_models=["single", "double"], compare_evaluations=200, compare_runs=2)
    )
    show(app, compare_problem="RTC France, double diode")
    assert "double diode: RMSE" in words(app.markdown)
    assert "Rank-sum test of" in words(show(app, compare_view="Ranks and tests").markdown)
    compare(show(app, compare_algorithms=["de"], compare_kind="Test functions"))
    assert "f1 sphere: Error" in words(app.markdown) and "nothing to test" in words(app.markdown)


def test_a_changed_algorithm_runs_beside_its_original():
    app = page("compare", compare_algorithms=["de", "jade"])
    app.number_input(key="compare.de.f").set_value(0.9).run()
    show(app, compare_tuning="jade")
    assert [entrant.label for entrant in app.session_state["compare.planned"][1].work.entrants] == [
        "DE",
        "DE (f=0.9)",
        "JADE",
    ]


@pytest.mark.parametrize("algorithm", [name for name in ALGORITHMS if options_of(name)])
def test_the_values_offered_for_any_option_make_a_sweep(algorithm):
    for option in options_of(algorithm):
        assert len(enter(algorithm, sweep={option.name: setup.some_values(option).split(", ")})) > 1


def test_a_stopped_reproduction_keeps_its_runs_and_goes_on_from_them(monkeypatch):
    seeds = []

    def measure(run):
        seeds.append(run.seed)
        if len(seeds) == 2:
            raise InputError("The workers died.")
        return Measured(1e-3, {"iph": 0.76, "i01": 3e-7, "n1": 1.5, "rs": 0.04, "rsh": 50}, [1e-4] * 26)

    monkeypatch.setattr(Run, "measure", measure)
    app = page("compare", task="reproduce", reproduce_mlshade_pv_algorithms=["tlbo"], reproduce_runs=2)
    assert "Stopped after 1 of 6 runs" in words(compare(app, "reproduce").info)
    assert "3 rows have too few runs to judge." in words(compare(app, "reproduce").markdown)
    assert seeds == [0, 1, 1, 0, 1, 0, 1]


def test_every_algorithm_can_be_watched_to_the_end():
    app, names = page("learn", learn_lesson="The search", learn_spent=500), list(ALGORITHMS)
    for left, right in zip(names[::2], names[::-2], strict=False):
        assert f"**{ALGORITHMS[right].label}** · generation" in words(
            show(app, learn_Left=left, learn_Right=right).markdown
        )


@pytest.mark.parametrize("lesson", ["circuit", "hand"])
@pytest.mark.parametrize(
    "ends",
    [{"iph": 0.0, "rsh": 1.0}, {"i01": 1e-4, "n1": 0.8, "rs": 0.0}, {"iph": 1.0, "i01": 1e-11, "n1": 3.0}],
)
def test_sliders_at_their_ends_still_draw_the_curves(lesson, ends):
    state = {f"learn_{lesson}_{name}": value for name, value in ends.items()}
    app = page("learn", learn_lesson={"circuit": "The circuit", "hand": "Fit it by hand"}[lesson], **state)
    assert len(app.echarts_chart) == 2 and "nan" not in words(app.markdown)


@pytest.mark.parametrize(
    ("cells", "light", "least", "most"),
    [(0, 40, 0, 0), (60, 100, 0, 0), (1, 0, 33, 37), (20, 0, 33, 37), (60, 50, 48, 52), (60, 0, 100, 100)],
)
def test_the_shaded_module_loses_whole_strings_or_its_share_of_the_light(cells, light, least, most):
    app = page("learn", learn_lesson="Shade", learn_shade_cells=cells, learn_shade_light=light)
    lost = float(re.search(r"Power lost \*\*([\d.]+) %", words(app.markdown))[1])
    assert least <= lost <= most
