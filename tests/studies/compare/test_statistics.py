import math

import numpy as np
import pytest
from scipy import stats

from pvcore.studies.compare.statistics import (
    critical_difference,
    friedman,
    holm,
    merge_ties,
    rank_sum,
    runs_needed,
    signed_rank,
)


def test_rank_sum_matches_the_ages_at_diagnosis():
    """Shier (2004), as quoted in SciPy's manual: U is 3 and 17, and p is 0.11."""
    test = rank_sum(np.array([19.0, 22, 16, 29, 24]), np.array([20.0, 11, 17, 12]))
    assert (test.wins, test.losses) == (3, 17)
    assert test.p == pytest.approx(0.11, abs=0.005)


def test_signed_rank_matches_the_corn_plants():
    """Wilcoxon (1945), as quoted in SciPy's manual."""
    lead = np.array([6.0, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75])
    assert signed_rank(np.zeros(15), lead) == pytest.approx((96, 24, 0.041259765625))


def test_friedman_matches_the_examples_of_igor_pro():
    """The ranks and statistics on WaveMetrics' page about the test."""
    unlike = [[1.0, 4, 3, 2], [2, 4, 3, 1], [1, 4, 2, 3], [1, 3, 4, 2], [1, 2, 4, 3]]
    alike = [[1.0, 2, 3, 4], [1, 4, 2, 3], [4, 2, 1, 3], [3, 2, 4, 1], [1, 3, 4, 2]]
    assert [friedman(np.array(rows)).chi2 for rows in (unlike, alike)] == pytest.approx([9.24, 1.08])


def test_friedman_corrects_demsars_table_for_ties():
    """Demšar (2006), with the statistic and p-value that SciPy's tests record from R."""
    auc = [
        [0.763, 0.599, 0.954, 0.628, 0.882, 0.936, 0.661, 0.583, 0.775, 1.0, 0.94, 0.619, 0.972, 0.957],
        [0.768, 0.591, 0.971, 0.661, 0.888, 0.931, 0.668, 0.583, 0.838, 1.0, 0.962, 0.666, 0.981, 0.978],
        [0.771, 0.590, 0.968, 0.654, 0.886, 0.916, 0.609, 0.563, 0.866, 1.0, 0.965, 0.614, 0.9751, 0.946],
        [0.798, 0.569, 0.967, 0.657, 0.898, 0.931, 0.685, 0.625, 0.875, 1.0, 0.962, 0.669, 0.975, 0.970],
    ]
    assert friedman(np.array(auc).T)[:2] == pytest.approx((10.2283464566929, 0.0167215803284414))


def test_iman_davenport_matches_a_published_run_of_r():
    """Nine classifiers on two data sets, with R's output as quoted on techutils.in (7 March 2018)."""
    ranks = np.array([[1.0, 8, 6, 4, 7, 2, 5, 3, 9], [1, 6, 3, 9, 7, 2, 8, 4, 5]])
    assert friedman(ranks) == pytest.approx((11.733, 0.1635, 2.75, 0.08697), rel=5e-4)


def test_critical_difference_matches_demsars_table():
    for count, q in enumerate([1.960, 2.343, 2.569, 2.728, 2.850, 2.949, 3.031, 3.102, 3.164], 2):
        assert critical_difference(count, 14) / math.sqrt(count * (count + 1) / 84) == pytest.approx(
            q, abs=1e-3
        )


def test_holm_matches_r():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.7]).tolist() == [1, 1]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [1, 2, 5, 30])
def test_all_tied_data_differs_in_no_test(size):
    same = np.full(size, 9.86e-4)
    assert rank_sum(same, same).p == 1
    assert signed_rank(same, same) == (0, 0, 1)
    assert friedman(np.tile(same, (3, 1)).T) == (0, 1, 0, 1)


def test_three_tied_runs_against_three_are_not_significant():
    assert rank_sum(np.zeros(3), np.ones(3)).p == pytest.approx(2 / math.comb(6, 3))


def test_rows_that_agree_get_the_exact_chance_of_agreeing():
    test = friedman(np.array([[1.0, 2, 3], [4, 5, 6]]))
    assert (test.f, test.p) == (math.inf, pytest.approx(1 / 6))
    assert friedman(np.array([[1.0, 1, 3], [4, 4, 6]])).p == pytest.approx(1 / 3)


def test_only_differences_at_rounding_level_are_merged():
    merged = merge_ties([[9.860218778915e-4, 9.860218778916e-4], [9.8603e-4, 9.860218778914e-4]])
    assert merged.tolist() == [[9.860218778914e-4] * 2, [9.8603e-4, 9.860218778914e-4]]
    assert merge_ties([1e-30, 0, 1e-9, 1e-6], resolution=1e-8).tolist() == [0, 0, 0, 1e-6]


def test_ties_do_not_chain():
    values = np.random.default_rng(0).permutation(np.arange(100) * 0.4e-8)
    merged = merge_ties(values, resolution=1e-8)
    assert max(np.ptp(values[merged == level]) for level in merged) <= 1e-8
    assert len(set(merged)) == 34


def test_one_pair_needs_four_runs_and_ten_pairs_need_six():
    assert (runs_needed(1), runs_needed(10)) == (4, 6)  # 2 / C(8, 4) and 10 * 2 / C(12, 6) are below 0.05


def test_few_signed_ranks_with_ties_get_the_exact_p_value():
    lead = np.array([1.0, 1, 2, -2, 3, 4, 4, 5])
    exact = stats.wilcoxon(lead, method=stats.PermutationMethod())
    assert signed_rank(np.zeros(8), lead).p == pytest.approx(exact.pvalue)


def test_many_signed_ranks_with_ties_get_the_normal_approximation_on_every_scipy():
    lead = np.repeat([1.0, -2, 3], [6, 4, 6])  # the ranks are 3.5, 8.5 and 13.5
    variance = 16 * 17 * 33 / 24 - (210 + 60 + 210) / 48
    z = (6 * 3.5 + 6 * 13.5 - 16 * 17 / 4) / math.sqrt(variance)
    assert signed_rank(np.zeros(16), lead).p == pytest.approx(math.erfc(z / math.sqrt(2)))
