import re

import numpy as np
import pytest

from pvcore.export import comparison_tables as tables
from pvcore.studies.compare.analysis import analyse
from pvcore.studies.compare.entrants import enter
from pvcore.studies.compare.results import Results
from pvcore.studies.compare.study import CHECKPOINTS, Run, function_problems, plan, settings_for
from pvcore.studies.compare.verdict import verdict


def results_of(values, finished=None):
    """Results for DE, JADE, SHADE, jDE and PSO in turn, from values by problem, algorithm and seed."""
    values = np.array(values, dtype=float)
    problems, algorithms, runs = values.shape
    functions = function_problems("classic", 2, *settings_for("single"))[:problems]
    study = plan(functions, enter(["de", "jade", "shade", "jde", "pso"][:algorithms]), runs)
    made = [
        Run(
            functions[p].label,
            study.entrants[a].label,
            seed,
            value,
            100,
            None,
            0.1,
            np.full(CHECKPOINTS, value),
            {},
            np.full(CHECKPOINTS, a),
        )
        for (seed, p, a), value in np.ndenumerate(values.transpose(2, 0, 1))
    ]
    return Results(study, made[:finished])


def said(values):
    results = results_of(values)
    return verdict(results, analyse(results))


LOW, HIGH = np.arange(1.0, 11), np.arange(21.0, 31)


def test_a_clear_winner_is_named_with_those_it_beats():
    assert "JADE ends significantly lower than DE, and cannot be told from SHADE" in said(
        [[HIGH, LOW, LOW + 0.5]]
    )


def test_counts_are_told_from_the_first_algorithm():
    analysis = analyse(results_of([[LOW, HIGH], [LOW, HIGH], [HIGH, LOW], [LOW, LOW]]))
    assert analysis.counts("DE", "JADE") == (2, 1, 1)
    assert analysis.counts("JADE", "DE") == (1, 1, 2)


def test_holms_correction_covers_every_pair():
    (duels,) = analyse(results_of([[LOW, HIGH, HIGH + 20]])).rank_sums.values()
    assert duels["DE", "JADE"].p_holm == pytest.approx(3 * duels["DE", "JADE"].p)


def test_a_steady_lead_at_rounding_level_is_a_tie():
    level = np.full(30, 500.0)
    assert "algorithms tie" in said([[level, level * (1 + 1e-12), level * (1 + 2e-12)]])


def test_three_runs_are_too_few():
    assert said([[LOW[:3], HIGH[:3]]]).startswith("Too few runs to tell: with 3 each")


def test_three_problems_are_too_few():
    assert "3 problems are too few to tell" in said([[LOW, HIGH, HIGH + 20]] * 3)


def test_many_problems_are_judged_by_their_ranks():
    sentence = said([[HIGH + 20, HIGH, LOW]] * 8)
    assert (
        "SHADE has the best mean rank, 1.00, significantly ahead of DE, and cannot be told from JADE"
        in sentence
    )


def test_winners_that_take_turns_do_not_differ():
    turns = [np.roll([LOW, HIGH, HIGH + 20], shift, axis=0) for shift in range(6)]
    assert "do not differ significantly (Iman-Davenport p = 1)" in said(turns)


def test_two_algorithms_are_judged_by_the_signed_rank_test():
    assert "JADE is significantly better than DE (signed-rank" in said([[HIGH * k, LOW] for k in range(1, 8)])


def test_a_stopped_comparison_tests_only_the_seeds_that_all_finished():
    results = results_of([[LOW, HIGH, HIGH]], finished=7)
    (sample,) = analyse(results).samples.values()
    assert np.array(sample).tolist() == [[1, 2], [21, 22], [21, 22]]
    assert results.summary(results.study.problems[0], results.study.entrants[0]).runs == 3
    assert analyse(results_of([[LOW, HIGH, HIGH]], finished=2)) is None


def test_the_summary_uses_the_sample_deviation_even_of_tiny_errors():
    results = results_of([[[1e-200, 2e-200, 6e-200]]])
    summary = results.summary(*results.cells()[0])
    assert summary[1:6] == pytest.approx([1e-200, 2e-200, 3e-200, 6e-200, 7**0.5 * 1e-200], abs=0, rel=1e-12)


def test_bars_of_the_diagram_are_the_longest_stretches():
    analysis = analyse(results_of([[LOW, LOW + 3, LOW + 6, HIGH]]))
    assert analysis.indistinct() == [("DE", "JADE"), ("JADE", "SHADE")]


def test_eight_runs_of_five_algorithms_get_one_answer_although_the_signed_rank_test_cannot_reach_it():
    values = [[HIGH[:8] + k / 10 for k in range(4)] + [LOW[:8]]]
    analysis = analyse(results_of(values))
    assert {duel.sign for duel in analysis.signed_ranks.values()} == {"="}
    assert "PSO ends significantly lower than DE, JADE, SHADE and jDE (rank-sum" in said(values)
    answers, *others = tables.tests(analysis, analysis.leader)
    assert [row["PSO is"] for row in answers.rows] == ["", *["better"] * 4]
    assert "told apart" not in str(others) and "0.078" in others[-1]  # 10 pairs times 2 / 2**8
    assert analysis.indistinct() == [("DE", "jDE")]


@pytest.mark.parametrize(
    ("problems", "algorithms", "test"),
    [(1, 4, "rank_sum"), (3, 3, None), (8, 2, "signed_rank"), (8, 4, "nemenyi")],
)
def test_the_headline_and_the_table_name_the_same_losers(problems, algorithms, test):
    rng, losers = np.random.default_rng(0), 0
    for spread in (0.5, 3):
        values = (
            20 + rng.normal(size=(problems, algorithms, 9)) + spread * rng.permutation(algorithms)[:, None]
        )
        analysis = analyse(results_of(values))
        rows = tables.answers_table(analysis, analysis.leader).rows
        beaten = {row["Algorithm"] for row in rows if row.get(f"{analysis.leader} is") == "better"}
        named = re.search(
            r"significantly (?:lower than|better than|ahead of) (.*?)(?:, and cannot| \()", said(values)
        )
        assert beaten == (
            set(re.split(", | and ", named[1])) if named and "no algorithm" not in said(values) else set()
        )
        assert analysis.deciding_test == test
        losers += len(beaten)
    assert bool(losers) == bool(test)
