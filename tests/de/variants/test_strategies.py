"""No part of a variant is dead weight, on a PV case or in an awkward box."""

from functools import cache

import numpy as np
import pytest

from pvcore.de import minimize, optimizer_class, search
from pvcore.engine.settings import Settings
from pvcore.studies.compare.problems import curve_problem
from pvcore.studies.reproduce.protocol import find_curves

PV_CASES = [
    ("rtc-france", "single"),
    ("rtc-france", "double"),
    ("pwp201", "single"),
    ("stm6-40-36", "single"),
    ("stp6-120-36", "single"),
]
SHARES = {
    "asde": ["rand/1", "best/2", "current-to-rand/1"],
    "ijade-tso": ["TSO"],
    "mlshade": ["CMA-ES", "inferior-search", "Gaussian-walk"],
    "epde": ["mirror"],
}
_ADEWSE = ["mask_sorting", "cr_flip", "experience", "adaptive_p"]
SWITCHES = {
    "asde": [{"epsilon": 1}],
    "ijade-tso": [{"tso_probability": 0}, {"cr_sorting": False}, {"cr_repair": False}, {"shrink": False}],
    "mlshade": [{"weighted_mutation": False}, {"inferior_search": False}, {"gaussian_walk": False}],
    "epde": [{"mirror_probability": 0}, {"adaptive": False}],
    "adewse": [{name: False} for name in _ADEWSE],
    "ladewse": [{name: False} for name in [*_ADEWSE, "disturbance"]],
}


def differ(first, second):
    return any(not np.array_equal(a.population, b.population) for a, b in zip(first, second, strict=False))


@cache
def landscape(case, model, folder):
    return curve_problem(find_curves(folder)[case], Settings(model, mode="published")).landscape()


@pytest.fixture(params=PV_CASES, ids=" ".join)
def run(request):
    """Starts a search of a PV case with the papers' budget and population."""
    case, model = request.param
    folder = request.getfixturevalue("outside_data") / "literature" if case.startswith("st") else None

    def run(algorithm, options=None):
        population = optimizer_class(algorithm).pv_population
        settings = {"algorithm": algorithm, "options": options, "population": population}
        return search(*landscape(case, model, folder), evaluations=50_000, **settings)

    return run


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", SHARES)
def test_every_move_is_made_after_the_first_thousand_evaluations(run, algorithm):
    unused = set(SHARES[algorithm])
    for snapshot in run(algorithm):
        if snapshot.evaluations > 1000:
            unused = {move for move in unused if not snapshot.adapting[f"{move} share"]}
        if not unused:
            break
    assert not unused


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", SWITCHES)
def test_switching_any_strategy_off_changes_the_search(run, algorithm):
    for options in SWITCHES[algorithm]:
        assert differ(run(algorithm), run(algorithm, options)), options


def test_adewses_disturbance_takes_part_once_an_individual_counts_as_stuck(run):
    # With one diode nobody fails the paper's 200 times in a row: the whole run has only 500 generations.
    impatient = {"stagnation_limit": 20}
    assert differ(run("adewse", impatient), run("adewse", impatient | {"disturbance": False}))


@pytest.mark.parametrize(
    "box", [[(0, 1e-12), (-1e9, 1e9), (5, 6)], [(0.1, 0.1), (0, 1), (0, 2000)], [(1e9, 1e9 + 1e3)] * 3]
)
def test_mlshades_cma_takes_part_until_the_minimum_is_found_in_any_box(box):
    low, high = np.array(box, float).T

    def bowl(x):
        return np.square((x - low - 0.3 * (high - low)) / np.where(high > low, high - low, 1)).sum(1)

    sampled = [s.cost for s in search(bowl, box, evaluations=4000) if s.adapting.get("CMA-ES share")]
    assert sampled[-1] < 1e-12


def test_from_the_unit_cube_mlshade_loses_its_escape_moves_on_a_module():
    def last_population(algorithm):
        settings = {"algorithm": algorithm, "population": 50, "options": {"cma_start": "unit-cube"}}
        return minimize(*landscape("pwp201", "single", None), evaluations=5000, **settings).population

    assert np.array_equal(last_population("mlshade"), last_population("mlshade-2"))
