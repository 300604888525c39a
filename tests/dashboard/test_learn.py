"""The lessons' numbers and links, without a browser."""

import re

import numpy as np
import pytest
from pvlib.pvsystem import calcparams_pvsyst, singlediode

import pvcore
from pvcore.dashboard.learn import landscape
from pvcore.dashboard.learn.by_hand import points_csv
from pvcore.dashboard.learn.cell import mystery_cell
from pvcore.dashboard.learn.one_step import turn_of
from pvcore.de import ALGORITHMS
from tests.dashboard.pages import desk_of, open_page, press, reload, run, type_in


def lesson(name, **link):
    return open_page("Learn", lesson=name, **{key: str(value) for key, value in link.items()})


def words(app):
    return " ".join(each.value for each in [*app.markdown, *app.metric])


def address(app):
    return {name: text if isinstance(text, str) else text[0] for name, text in app.query_params.items()}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("circuit", {"model": "triple", "i02": 1e-5, "rsh": 3.16, "irradiance": 400, "temperature": -5}),
        ("shade", {"cells": 25, "light": 70}),
        ("hand", {"cell": 7, "iph": 0.654}),
        ("search", {"left": "jade", "seed": 3, "evaluations": 120}),
        ("step", {"f": 0.9, "individual": 4, "stage": "selection"}),
        ("trap", {"objective": "current", "point": 13}),
    ],
)
def test_a_link_shows_another_visitor_the_same_numbers(name, changes):
    teacher = lesson(name)
    untouched = words(teacher)
    desk_of(teacher).values.update({f"learn.{name}.{key}": value for key, value in changes.items()})
    link = address(run(teacher))
    student = open_page("Learn", **link)
    assert link.keys() == {"lesson", *changes}
    assert words(student) == words(teacher) != untouched


@pytest.mark.slow
def test_a_second_link_leaves_nothing_of_the_first():
    app = lesson("shade", cells=25)
    app.query_params = {"lesson": "shade", "light": "0"}
    assert "Light lost **3.3 %**" in words(reload(app, "Learn"))  # the default 2 cells of 60


@pytest.mark.slow
def test_what_is_wrong_in_a_link_is_named_and_the_rest_is_used():
    app = lesson("circuit", rs=9, n1="abc", colour="red", irradiance=503)
    assert app.warning[0].value.count("is ignored") == 3
    assert address(app) == {"lesson": "circuit", "irradiance": "500"}
    assert "circuit" in lesson("physics").warning[0].value


@pytest.mark.parametrize(("irradiance", "temperature"), [(200, 25), (1200, 85), (700, -20)])
def test_the_circuit_follows_light_and_temperature_as_pvlib_says(irradiance, temperature):
    circuit = calcparams_pvsyst(irradiance, temperature, 0.0004, 1.1, 0, 0.8, 1e-9, 100, 100, 0.04, 1)
    true, shown = (
        singlediode(*circuit),
        words(lesson("circuit", irradiance=irradiance, temperature=temperature)),
    )
    assert all(f"**{true[name]:.3f} {unit}**" in shown for name, unit in [("v_oc", "V"), ("p_mp", "W")])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["circuit", "hand"])
@pytest.mark.parametrize(
    "ends",
    [{"iph": 0.0, "rsh": 1.0}, {"i01": 1e-4, "n1": 0.8, "rs": 0.0}, {"iph": 1.0, "i01": 1e-11, "n1": 3.0}],
)
def test_sliders_at_their_ends_still_draw_the_curves(name, ends):
    app = lesson(name, **ends)
    assert len(app.echarts_chart) == 2 and not app.warning and "nan" not in words(app)


def test_a_mystery_cell_keeps_its_secret_until_it_is_asked():
    app = lesson("hand", cell=7)
    assert not app.table
    press(app, "Show the true values")
    assert list(app.table[0].value.iloc[1, 1:].astype(float)) == list(mystery_cell(7)[1].values())
    assert address(app) == {"lesson": "hand", "cell": "7"}
    assert not type_in(app, "Mystery cell", "8").table


def test_a_mystery_cell_stays_the_same_for_links_that_were_handed_out():
    assert mystery_cell(7)[1] == {"iph": 0.664, "i01": 2.93e-09, "n1": 1.19, "rs": 0.028, "rsh": 21.5}


@pytest.mark.parametrize("number", [0, 7, 2024, 999_999_999])
def test_the_downloaded_points_give_back_the_mystery_cell(number):
    cell, truth = mystery_cell(number)
    read = pvcore.read_curve(points_csv(cell).encode())
    assert (read.temperature, list(read.current)) == (25, list(cell.current))
    fit = pvcore.fit(read)
    assert 5e-4 < fit.rmse["current"] < 1.5e-3
    assert (fit.parameters["n1"], fit.parameters["rs"]) == pytest.approx((truth["n1"], truth["rs"]), rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cells", "light", "least", "most"),
    [(0, 40, 0, 0), (60, 100, 0, 0), (1, 0, 33, 37), (20, 0, 33, 37), (60, 50, 48, 52), (60, 0, 100, 100)],
)
def test_the_shaded_module_loses_whole_strings_or_its_share_of_the_light(cells, light, least, most):
    lost = float(re.search(r"Power lost \*\*([\d.]+) %", words(lesson("shade", cells=cells, light=light)))[1])
    assert least <= lost <= most


@pytest.mark.slow
def test_every_algorithm_can_be_watched_to_the_end():
    app, names = lesson("search", evaluations=500), list(ALGORITHMS)
    for left, right in zip(names[::2], names[::-2], strict=False):
        desk_of(app).values.update({"learn.search.left": left, "learn.search.right": right})
        assert f"**{ALGORITHMS[right].label}** · generation" in words(run(app))


def test_the_drawn_turn_is_what_the_engine_did():
    before, after = landscape.generations("de", 0, f=0.8, cr=0.5)[:2]
    turns = [turn_of(before, after, index) for index in range(landscape.POPULATION)]
    for turn, survivor in zip(turns, after.population, strict=True):
        a, b, c = turn.donors
        assert turn.mutant == pytest.approx(a + 0.8 * (b - c))
        assert ((turn.trial == turn.repaired) | (turn.trial == turn.parent)).all()
        assert (survivor == (turn.trial if turn.won else turn.parent)).all()
    assert {turn.won for turn in turns} == {turn.left_bounds for turn in turns} == {True, False}


def test_the_landscapes_lowest_point_is_the_literatures_optimum():
    assert landscape.rmse(np.array([[0.0363771, 1.48119]])) == pytest.approx([9.86021878e-4], rel=1e-5)
