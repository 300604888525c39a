import math
from collections import Counter

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from pvcore.de import adaptation, operators
from pvcore.de.archive import Archive
from pvcore.de.baselines.turns import waves
from pvcore.de.box import Box
from pvcore.de.cma import Gaussian, recombination_weights

X = np.array([[0.0], [1], [2], [4], [8]])


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_midpoint_repair_halves_the_way_from_the_parent_to_the_bound():
    box = Box.from_bounds([(0, 10)] * 5)
    repaired = box.midpoint_repair(np.array([[-3, 12, 10, np.inf, np.nan]]), np.full((1, 5), 4.0))
    assert repaired.tolist() == [[2, 7, 10, 7, 2]]


@pytest.mark.slow
def test_donors_are_uniform_over_all_distinct_choices(rng):
    draws = np.hstack([operators.distinct_donors(rng, 4, 3, archived=2) for _ in range(3000)])
    counts = Counter(map(tuple, np.vstack([np.tile(np.arange(4), 3000), draws]).T.tolist()))
    assert all(len(set(choice)) == 4 and max(choice[:3]) < 4 and choice[3] < 6 for choice in counts)
    assert len(counts) == 4 * 3 * 2 * 3
    assert stats.chisquare(list(counts.values())).pvalue > 0.001


def test_others_among_the_best_never_pick_themselves(rng):
    draws = np.array([operators.others_among_best(rng, 5, 3) for _ in range(100)])
    assert [set(column) for column in draws.T.tolist()] == [{1, 2}, {0, 2}, {0, 1}, {0, 1, 2}, {0, 1, 2}]


def test_the_elite_rounds_halves_up_and_has_at_least_two():
    assert [operators.elite_size(share, 50) for share in (0.0, 0.05, 0.09)] == [2, 3, 5]
    assert operators.elite_sizes(np.array([0.0, 0.05, 0.09]), 50).tolist() == [2, 3, 5]


def test_current_to_pbest_takes_its_last_donor_from_the_archive_too(dice):
    # With u = 0.9, r1 is the last of the others and r2 the last archived point.
    mutants = operators.current_to_pbest(
        dice(0.9), X, np.array([[20.0]]), np.ones(5, int), np.full(5, 0.5), 2
    )
    assert mutants.ravel().tolist() == [1 - 6, 1 - 6, 1 - 6, 1 - 6, 1 - 8]


def test_rand_to_pbest_starts_from_a_donor(dice):
    # With u = 0 the donors are the first three others: x = 1, 2, 4 for the first, 0, 1, 2 for the last.
    mutants = operators.rand_to_pbest(dice(0.0), X, X[:0], np.full(5, 4), np.full(5, 0.5))
    assert mutants[[0, 4], 0].tolist() == [1 + 3.5 - 1, 0 + 4 - 0.5]


def test_the_pull_towards_pbest_grows_in_two_steps():
    assert [operators.pbest_pull(t) for t in (0.19, 0.2, 0.39, 0.4)] == [0.7, 0.8, 0.8, 1.2]


def test_crossover_takes_one_coordinate_for_certain(dice):
    trials = operators.binomial_crossover(dice(0.5), np.zeros((2, 3)), np.ones((2, 3)), np.array([0.4, 0.6]))
    assert trials.tolist() == [[0, 1, 0], [1, 1, 1]]


@pytest.mark.parametrize("mean", [0.0, 0.5, 0.9])
def test_scale_factors_are_distributed_as_if_redrawn_while_not_positive(rng, mean):
    redrawn = mean + 0.1 * rng.standard_cauchy(40_000)
    drawn = adaptation.cauchy_scale_factors(rng, mean, 20_000)
    assert drawn.min() > 0
    assert stats.ks_2samp(drawn, np.minimum(redrawn[redrawn > 0], 1)).pvalue > 0.001


def test_rates_are_clipped_and_a_terminal_slot_gives_zero(dice):
    rates = adaptation.normal_rates(dice(z=2.0), np.array([0.5, 0.9, adaptation.TERMINAL]), 3)
    assert rates == approx([0.7, 1, 0])


def test_f_adapts_only_in_the_second_half(dice):
    # The median of the positive part of a Cauchy distribution is hypot(mean, spread).
    early, late = (adaptation.semi_adaptive_scale_factors(dice(), np.array([0.24]), t) for t in (0.5, 0.51))
    assert (early[0], late[0]) == approx((0.5, 0.26))


def test_successes_are_strict_and_weighted_by_their_gain():
    better, weights = adaptation.successes(np.array([5.0, 5, 5, 5]), np.array([4.0, 5, 2, 9]))
    assert (better.tolist(), weights.tolist()) == ([True, False, True, False], [0.25, 0.75])


def test_escapes_from_an_infinite_cost_share_all_the_weight():
    _, weights = adaptation.successes(np.array([np.inf, 5, np.inf, np.inf]), np.array([4, 1, 9, np.inf]))
    assert weights == approx([0.5, 0, 0.5])


def test_the_three_means():
    values = np.array([0.25, 1.0])
    assert adaptation.arithmetic_mean(values) == 0.625
    assert adaptation.lehmer_mean(values) == approx(1.0625 / 1.25)
    assert adaptation.lehmer_mean(values, np.array([0.8, 0.2])) == approx(0.25 / 0.4)
    assert adaptation.power_mean(values) == approx(0.5625 ** (2 / 3))


def test_the_history_is_a_ring_whose_terminal_slots_stay_terminal():
    history = adaptation.SuccessHistory(2)
    for f, cr in [(0.1, 0.0), (0.2, 0.7), (0.3, 0.9)]:
        history.learn(np.array([f]), np.array([cr]), np.ones(1))
    assert history.f == approx([0.3, 0.2])
    assert history.cr == approx([adaptation.TERMINAL, 0.7])


def test_the_archive_drops_duplicates_and_trims_at_random(rng):
    survivors = set()
    for _ in range(50):
        archive = Archive(2)
        archive.add(np.array([[1.0, 2], [2, 1], [1, 2], [1, 0]]))
        archive.drop_duplicates()
        assert archive.points.tolist() == [[1, 2], [2, 1], [1, 0]]
        archive.trim(rng, 2)
        survivors.add(frozenset(map(tuple, archive.points.tolist())))
    assert [len(pair) for pair in survivors] == [2, 2, 2]


def test_an_individual_waits_only_for_partners_that_move_before_it():
    assert [wave.tolist() for wave in waves(np.array([[3, 0, 1, 4, 0]]))] == [[0, 3], [1, 4], [2]]


def test_recombination_weights_fall_with_the_logarithm_of_the_rank():
    weights, mass = recombination_weights(4)  # ln 2.5 and ln 1.25, scaled to sum to 1
    assert (*weights, mass) == approx((0.804163, 0.195837, 1.459790), abs=1e-6)


def test_one_step_of_cma_in_one_dimension(dice):
    # Of two points only the best counts: mass 1, cc = 5/7, cs = 3/7, c1 = 2/6.29, cmu = 0, damping 10/7.
    gaussian = Gaussian(dice(0.5), np.zeros((2, 1)), "unit-cube")
    gaussian.update(np.array([[1.0], [9.0]]), evaluations=2)  # one sigma above the mean of 0.5
    assert gaussian.mean == approx([1])
    assert gaussian.path_s == approx([math.sqrt(33) / 7])
    assert gaussian.path_c == approx([math.sqrt(45) / 7])
    variance = 1 - 2 / 6.29 * (1 - 45 / 49)
    sigma = 0.5 * math.exp(0.3 * (math.sqrt(33) / 7 / (67 / 84) - 1))
    assert gaussian.sample(dice(z=2.0), 1)[0] == approx([1 + 2 * sigma * math.sqrt(variance)])


def test_cma_starts_with_the_mean_and_spread_of_each_coordinate(dice):
    gaussian = Gaussian(dice(), np.array([[1000, 1e-9, 0.1], [3000, 5e-9, 0.1]]), "population")
    assert gaussian.sample(dice(z=1.0), 1)[0, :2] == approx([3000, 5e-9], abs=0)
    assert gaussian.scale[2] == 1  # any unit will do for a fixed coordinate, except 0


def test_cma_stretches_along_the_better_half(dice):
    gaussian = Gaussian(dice(0.0), np.zeros((20, 2)), "unit-cube")
    along_the_diagonal = np.linspace(0.5, 1, 20)[:, None] * [[1, 1]] * np.resize([1, -1], (20, 1))
    gaussian.update(along_the_diagonal, evaluations=20)
    assert gaussian.lengths[1] > gaussian.lengths[0]
    assert gaussian.axes[0, 1] == approx(gaussian.axes[1, 1])


def test_cma_that_overflows_is_no_longer_sound(dice):
    gaussian = Gaussian(dice(), np.zeros((2, 1)), "unit-cube")
    gaussian.update(np.array([[1e9], [2e9]]), evaluations=2)
    assert not gaussian.sound
