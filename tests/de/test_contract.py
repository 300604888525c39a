"""What every optimiser promises."""

from itertools import pairwise

import numpy as np
import pytest

from pvcore.de import ALGORITHMS, PRESETS, minimize, optimizer_class, options_of, search
from pvcore.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")
every_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS)
BOUNDS = [(-3, 7), (0.1, 0.3), (-1000, -999), (2, 2)]


def bowl(x):
    return np.square(x - 1.5).sum(1)


def rugged(x):
    return (np.square(x - 1.5) - 10 * np.cos(6 * (x - 1.5))).sum(1)


def points_tried(cost, bounds, **settings):
    seen = []
    snapshots = list(search(lambda x: (seen.append(x), cost(x))[1], bounds, **settings))
    return np.concatenate(seen), snapshots


@pytest.mark.parametrize("algorithm", [*ALGORITHMS, *PRESETS])
@pytest.mark.parametrize("dimension", [1, 2, 4])
def test_search_stays_in_the_box_spends_its_budget_and_keeps_the_best(algorithm, dimension):
    bounds = BOUNDS[:dimension]
    tried, snapshots = points_tried(bowl, bounds, algorithm=algorithm, evaluations=331, population=12)
    low, high = np.transpose(bounds)
    assert ((low <= tried) & (tried <= high)).all()
    assert len(tried) == snapshots[-1].evaluations == 331
    assert [snapshot.generation for snapshot in snapshots] == list(range(len(snapshots)))
    for snapshot in snapshots:
        assert snapshot.cost == bowl(tried[: snapshot.evaluations]).min() == bowl(snapshot.x[None])[0]
        assert snapshot.cost == snapshot.costs.min()
        assert np.array_equal(snapshot.costs, bowl(snapshot.population))


@every_algorithm
@pytest.mark.parametrize("evaluations", [1, 11, 12, 13])
def test_a_budget_near_or_below_the_population_is_kept(algorithm, evaluations):
    tried, snapshots = points_tried(bowl, BOUNDS, algorithm=algorithm, evaluations=evaluations, population=12)
    assert len(tried) == snapshots[-1].evaluations == evaluations


@every_algorithm
def test_a_seed_repeats_its_run_and_another_seed_does_not(algorithm):
    first, again, other = (
        points_tried(rugged, BOUNDS, algorithm=algorithm, evaluations=200, population=10, seed=seed)[0]
        for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.slow
@every_algorithm
@pytest.mark.parametrize("undefined", [np.nan, np.inf, -np.inf, np.finfo(float).max])
def test_a_cost_undefined_in_half_the_box_gives_the_minimum_of_the_other_half(algorithm, undefined):
    def cost(x):
        return np.where(x[:, 0] < 0, undefined, bowl(x))

    best = minimize(cost, [(-5, 5)] * 2, algorithm=algorithm, evaluations=2000, population=20)
    assert best.x == pytest.approx([1.5, 1.5], abs=0.02)
    assert np.isfinite(list(best.adapting.values())).all()


@every_algorithm
@pytest.mark.parametrize("value", [np.nan, 0.0, -1.0])
def test_a_flat_cost_is_searched_to_the_end(algorithm, value):
    tried, snapshots = points_tried(
        lambda x: np.full(len(x), value), BOUNDS, algorithm=algorithm, evaluations=300, population=10
    )
    assert len(tried) == 300
    assert snapshots[-1].cost == (np.inf if np.isnan(value) else value)


@every_algorithm
@pytest.mark.parametrize("bounds", [(-1e150, 1e150), (1e-300, 2e-300), (1e9, 1e9 + 1)])
def test_a_box_of_any_scale_is_searched_without_overflow(algorithm, bounds):
    tried, _ = points_tried(
        lambda x: np.abs(x).sum(1), [bounds] * 3, algorithm=algorithm, evaluations=600, population=10
    )
    assert ((bounds[0] <= tried) & (tried <= bounds[1])).all()


@every_algorithm
def test_the_smallest_population_works_and_a_smaller_one_is_refused(algorithm):
    smallest = optimizer_class(algorithm).smallest_population
    assert (
        minimize(bowl, BOUNDS, algorithm=algorithm, evaluations=200, population=smallest).evaluations == 200
    )
    with pytest.raises(InputError, match=f"at least {smallest}"):
        search(bowl, BOUNDS, algorithm=algorithm, population=smallest - 1)


@every_algorithm
def test_the_default_population_works_in_one_dimension(algorithm):
    assert minimize(bowl, [(-5, 5)], algorithm=algorithm, evaluations=1500).cost < 1e-3


@every_algorithm
def test_snapshots_do_not_change_once_yielded(algorithm):
    def content(snapshot):
        arrays = [value for value in vars(snapshot).values() if isinstance(value, np.ndarray)]
        assert not any(array.flags.writeable for array in arrays)
        return [array.tolist() for array in arrays], snapshot.adapting

    run = search(bowl, BOUNDS, algorithm=algorithm, evaluations=150, population=10)
    for snapshot, at_the_time in [(snapshot, content(snapshot)) for snapshot in run]:
        assert content(snapshot) == at_the_time


@every_algorithm
def test_trials_line_up_with_their_parents_and_survivors(algorithm):
    for before, after in pairwise(search(bowl, BOUNDS, algorithm=algorithm, evaluations=155, population=10)):
        assert before.evaluations < after.evaluations
        if after.trials is not None:
            survivors = after.population[: len(after.trials)]
            assert np.array_equal(after.trial_costs, bowl(after.trials))
            assert ((survivors == after.trials).all(1) | (survivors == after.parents).all(1)).all()


def other_value(option):
    if isinstance(option.default, bool):
        return not option.default
    if option.choices:
        return next(choice for choice in option.choices if choice != option.default)
    return option.high if option.default < option.high <= 10 else option.default // 2 + option.low


def long_run(algorithm, options=None):
    # Mere noise, on which MLSHADE stalls and ADEwSE's individuals fail 200 times in a row.
    noise = np.random.default_rng(0)

    size = 60 if algorithm == "ijade-tso" else 20
    settings = {"algorithm": algorithm, "options": options, "population": size, "evaluations": 5000}
    return points_tried(lambda x: noise.random(len(x)), [(-5, 5)] * 5, **settings)[0]


@pytest.mark.slow
@every_algorithm
def test_every_option_changes_the_run(algorithm):
    standard = long_run(algorithm)
    for option in options_of(algorithm):
        value = 0.0 if option.name == "high_entropy" else other_value(option)
        assert not np.array_equal(long_run(algorithm, {option.name: value}), standard), option.name


@pytest.mark.slow
def test_each_ablation_makes_a_run_of_its_own_except_s3_which_is_the_full_method():
    runs = {name: long_run(name).tobytes() for name in ["de", "mlshade", "adewse", *PRESETS]}
    assert runs.pop("adewse-s3") == runs["adewse"]
    assert len(set(runs.values())) == len(runs)
