"""The verdict rule, on rows whose tests were worked out by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import ttest_ind_from_stats

from pvcore.studies.published import PAPERS, Published, published_pv, published_rivals, published_rows
from pvcore.studies.reproduce.verdict import lies_below_optimum, p_value, ruled_out, stalled, verdict


def on_suite(mean, sd=""):
    return Published("mlshade", "mlshade", "cec2017", "f5", mean=mean, sd=sd, dimension="50")  # 51 runs


def on_module(**figures):
    return Published("asde", "asde", "stp6-120-36", "single", **figures)  # 25 runs


@pytest.mark.parametrize(
    ("row", "values", "p", "expected"),
    [
        # Mean 13, variance 2.5. t = (13 - 10.05) / sqrt(2.5 / 5 + 2.005² / 51) = 3.88, with 5.35 degrees.
        (on_suite("1.00E+01", "2.00E+00"), [11, 12, 13, 14, 15], 0.0103, "worse"),
        (on_suite("1.00E+01", "2.00E+00"), [5, 6, 7, 8, 9], 0.0103, "better"),
        # t = 0.95 / 0.761 = 1.25.
        (on_suite("1.00E+01", "2.00E+00"), [9, 10, 11, 12, 13], 0.264, "agrees"),
        # Within a factor of 2, but 20 of the paper's SDs away: t = 35.5 / 0.750 = 47.
        (on_suite("2.06E+02", "1.78E+00"), [240, 241, 242, 243, 244], 0, "worse"),
        # 386.7 rounds to the printed mean, however small the SDs; 387.6 does not.
        (on_suite("3.87E+02", "2.07E-02"), [386.7] * 5, 1, "agrees"),
        (on_suite("3.87E+02", "2.07E-02"), [387.6] * 5, 0, "worse"),
        # No SD is printed, so ours stands in: t = 2.95 / sqrt(2.5 / 5 + 2.5 / 51) = 3.98, with 4.82 degrees.
        (on_suite("1.00E+01"), [11, 12, 13, 14, 15], 0.0113, "worse"),
        # Errors below 1e-8 are 0 on both sides.
        (on_suite("0.00E+00", "0.00E+00"), [9e-9] * 5, 1, "agrees"),
        (on_suite("1.42E-14", "8.04E-15"), [0] * 5, 1, "agrees"),
        (on_suite("0.00E+00", "0.00E+00"), [2e-8] * 5, 0, "worse"),
        # A better median, but one stall makes the mean 0.0253: t = 0.00745 / 0.00874 = 0.85, with 9.2 degrees.
        (on_module(mean="1.78E-02", sd="4.26E-03"), [0.0166] * 9 + [0.1036], 0.416, "unreliable"),
    ],
)
def test_welchs_test_holds_mean_against_mean(row, values, p, expected):
    assert p_value(row, values) == pytest.approx(p, rel=0.01, abs=1e-6)
    assert verdict(row, values) == expected


def test_one_very_bad_run_does_not_hide_that_the_others_are_worse():
    (row,) = published_pv("asde", "rtc-france", "single")
    runs = [2 * 9.86e-4] * 29 + [1.0]
    assert (p_value(row, runs) > 0.3, verdict(row, runs)) == (True, "worse")


def test_runs_that_the_published_mean_and_sd_rule_out_make_a_row_unreliable():
    f22 = on_suite("1.00E+02", "5.33E-09")
    assert (verdict(f22, runs := [100] * 7 + [3800] * 3), ruled_out(f22, runs)) == ("unreliable", 3)
    # No run of 51 can be above 10.05 + 2.005 * sqrt(50) = 24.227, even if our mean is the lower one.
    row = on_suite("1.00E+01", "2.00E+00")
    assert [verdict(row, [5] * 29 + [run]) for run in (24.22, 24.23)] == ["better", "unreliable"]
    assert verdict(on_suite("0.00E+00", "0.00E+00"), [0] * 9 + [1e-7]) == "unreliable"
    assert ruled_out(on_suite("1.00E+01"), [99] * 5) is None


def test_no_sample_has_a_run_that_its_own_printed_figures_rule_out():
    rng = np.random.default_rng(0)
    for runs in [*rng.lognormal(0, 3, (100, 51)), np.array([1] * 50 + [1e3])]:
        assert ruled_out(on_suite(f"{runs.mean():.2E}", f"{runs.std():.2E}"), runs) == 0


@pytest.mark.slow
@settings(max_examples=300)
@given(
    st.sampled_from(
        [("1.00E+01", "2.00E+00"), ("1.00E+01", "1.00E-12"), ("1.00E+01", ""), ("0.00E+00", "0.00E+00")]
    ),
    st.floats(-1, 3),
    st.lists(st.floats(0, 3), min_size=5, max_size=12),
    st.lists(st.tuples(st.integers(0, 4), st.floats(-3, 9)), min_size=1, max_size=6),
)
def test_making_a_run_worse_never_mends_a_verdict(figures, shift, runs, changes):
    row = on_suite(*figures)
    runs = [max(float(row.mean) + shift + run, 0) for run in runs]
    grades = []
    for place, power in [(0, -np.inf), *changes]:
        runs[place] += 10**power
        grades.append({"unreliable": 1, "worse": 2}.get(verdict(row, runs), 0))
    assert grades == sorted(grades)


@pytest.mark.slow
def test_runs_like_the_papers_are_seldom_called_worse():
    rng = np.random.default_rng(0)
    pairs = zip(rng.normal(10, 2, (400, 51)), rng.normal(10, 2, (400, 10)), strict=True)
    found = [verdict(on_suite(f"{them.mean():.4E}", f"{them.std(ddof=1):.4E}"), us) for them, us in pairs]
    assert (found.count("worse") <= 0.07 * 400, found.count("unreliable")) == (True, 0)


def test_the_p_value_is_scipys_for_the_nearest_mean_that_rounds_to_the_printed_one():
    values = np.random.default_rng(0).normal(12, 3, 10)
    theirs = ttest_ind_from_stats(values.mean(), values.std(ddof=1), 10, 10.05, 2.005, 51, equal_var=False)
    assert p_value(on_suite("1.00E+01", "2.00E+00"), values.tolist()) == pytest.approx(theirs.pvalue)


@pytest.mark.parametrize(
    ("row", "values", "expected"),
    [
        (on_suite("1.00E+01", "2.00E+00"), [99, 99, 99, 99], "too few runs"),
        (on_suite(""), [1] * 5, "not published"),
        (on_module(minimum="1.6E-02"), [0.0169] + [1] * 4, "agrees"),
        (on_module(minimum="2.0E-02"), [0.0169] + [1] * 4, "agrees"),
        (on_module(minimum="2.0E-02"), [0.0169] * 5, "better"),
        (on_module(minimum="1.6E-02"), [0.0171] * 24, "too few runs"),
        (on_module(minimum="1.6E-02"), [0.0171] * 25, "worse"),
    ],
)
def test_rows_without_a_test(row, values, expected):
    assert (verdict(row, values), p_value(row, values)) == (expected, None)


@pytest.mark.slow
@pytest.mark.parametrize("paper", PAPERS)
def test_no_published_row_is_called_better_for_a_worse_mean(paper):
    rng = np.random.default_rng(0)
    for row in published_rows(paper):
        printed = float(row.mean or row.minimum)
        values = printed * rng.uniform(0.5, 1, 30) + (rng.random(30) < 0.1) * rng.uniform(0, 3 * abs(printed))
        assert verdict(row, values.tolist()) != "better" or values.mean() < printed


def test_stalls_are_counted_where_the_optimum_is_within_reach():
    assert stalled(on_module(mean="1.78E-02"), [0.016601, 0.01676, 0.01677, 1]) == 2
    assert stalled(on_suite("0.00E+00"), [0, 9e-9, 1e-7]) == 1
    assert stalled(on_suite("1.00E+01"), [11]) is None


def test_only_epsdes_two_module_means_lie_below_the_best_known_optimum():
    rows = [row for paper in PAPERS for row in (*published_rows(paper), *published_rivals(paper))]
    flagged = [(row.algorithm, row.family) for row in rows if lies_below_optimum(row)]
    assert flagged == [("EPSDE", "stm6-40-36"), ("EPSDE", "stp6-120-36")]
