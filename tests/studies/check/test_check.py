from collections import Counter

import numpy as np
import pandas as pd
import pytest
from pvlib.pvsystem import i_from_v

import pvcore
from pvcore import check
from pvcore.fitting.literature import CASES
from pvcore.studies.check.checking import Checker
from pvcore.studies.check.claims import Claim, read_claims
from pvcore.studies.published import PAPERS, published_rivals, published_rows
from pvcore.studies.reproduce.misprints import check_parameters
from pvcore.studies.reproduce.protocol import find_curves

ROUNDED = {"iph": 0.7608, "i01": "0.3230", "n1": 1.4812, "rs": 0.0364, "rsh": 53.7185}
TABLE = "Iph I0 n Rs Rsh RMSE\nOurs 0.7608 0.3230 1.4812 0.0364 53.7185 9.8602e-4\nTheirs - - - - - 7.0e-4"


def codes(found):
    return [each.code for each in found.diagnostics]


def test_the_rounded_optimum_is_confirmed_although_its_own_rmse_is_higher(rtc):
    found = check(rtc, ROUNDED, rmse=9.8602e-4)
    assert (found.outcome, found.objective, codes(found)) == ("confirmed", "residual", ["microamperes"])
    assert found.rmse["residual"] > 9.87e-4
    assert found.rmse_range["residual"][0] == pytest.approx(9.86021878e-4)
    exact = i_from_v(rtc.voltage, 0.7608, 3.23e-7, 0.0364, 53.7185, 1.4812 * 8.617333262e-5 * 306.15)
    assert found.rmse["current"] == pytest.approx(np.sqrt(np.mean((exact - rtc.current) ** 2)))


def test_parameters_that_round_to_the_printed_ones_lie_within_the_range(rtc):
    found, rng = check(rtc, ROUNDED), np.random.default_rng(0)
    assert (found.outcome, found.objective) == ("evaluated", None)
    for _ in range(20):
        moved = check(rtc, {name: float(value) + rng.uniform(-5e-5, 5e-5) for name, value in ROUNDED.items()})
        assert all(low <= moved.rmse[name] <= high for name, (low, high) in found.rmse_range.items())


@pytest.mark.parametrize("objective", ["residual", "current"])
@pytest.mark.parametrize("model", ["single", "double"])
def test_a_fit_in_full_precision_is_confirmed_in_its_own_objective(rtc, model, objective):
    fit = pvcore.fit(rtc, model, objective=objective, bounds=CASES["rtc-france"].bounds)
    found = check(rtc, fit.parameters, fit.rmse[objective])
    assert (found.outcome, found.objective, found.model, codes(found)) == ("confirmed", objective, model, [])


@pytest.mark.parametrize("sample", ["synthetic_shaded", "synthetic_s_shaped"])
def test_a_poor_fit_with_a_large_i0_is_not_read_in_microamperes(sample):
    curve = pvcore.read_curve(pvcore.sample_path(sample))
    fit = pvcore.fit(curve, objective="residual")
    assert fit.parameters["i01"] > 0.01 * curve.current.max()
    found = check(curve, fit.parameters, fit.rmse["residual"])
    assert (found.outcome, codes(found)) == ("confirmed", [])


def test_ten_digits_made_with_the_physical_constants_of_1998_are_confirmed(rtc):
    fit = pvcore.fit(rtc, objective="residual")
    n = fit.parameters["n1"] * (1.380649e-23 / 1.602176634e-19) / (1.3806503e-23 / 1.60217646e-19)
    assert check(rtc, fit.parameters | {"n1": n}, "9.860218779e-4").outcome == "confirmed"


@pytest.mark.parametrize(
    ("rmse", "outcome", "objective"),
    [
        (7.0e-4, "impossible", None),
        ("7.69e-4", "impossible", None),
        ("8e-4", "possible", "current"),
        ("9.8601e-4", "possible", "current"),
        ("9.8602e-4", "possible", None),
    ],
)
def test_an_rmse_alone_is_held_against_both_bounds(rtc, rmse, outcome, objective):
    found = check(rtc, None, rmse)
    assert (found.outcome, found.objective, found.rmse) == (outcome, objective, {})


def test_the_model_and_the_bounds_decide_what_is_impossible(rtc):
    assert check(rtc, rmse=8.0e-4, bounds={"n": (1, 1.2)}).outcome == "impossible"
    assert check(rtc, rmse=7.5e-4).outcome == "impossible"
    assert check(rtc, rmse=7.5e-4, model="double", bounds={"n1": 1.36, "n2": 1.8}).outcome == "possible"


def test_parameters_that_miss_the_claim_are_a_mismatch_unless_it_is_impossible(rtc):
    assert [check(rtc, ROUNDED, rmse).outcome for rmse in (9.5e-4, 2e-3, 7e-4)] == [
        "mismatch",
        "mismatch",
        "impossible",
    ]
    assert not check(rtc, ROUNDED, 2e-3).warnings


@pytest.mark.parametrize(
    ("name", "slip"), [("iph", 0.7068), ("i01", 3.230), ("n1", 1.1481), ("rs", 0.364), ("rsh", 35.7185)]
)
def test_a_single_misprint_is_found(rtc, name, slip):
    found = check(rtc, ROUNDED | {name: slip}, 9.8602e-4)
    assert (found.outcome, codes(found)) == ("mismatch", ["misprint", "microamperes"])
    assert found.diagnostics[0].numbers == {name: pytest.approx(float(ROUNDED[name]), rel=1e-3)}


@pytest.mark.parametrize("micro", [False, True])
@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("per_cell", [False, True])
def test_the_papers_habits_are_recognised_in_any_combination(micro, whole, per_cell):
    cells = 36 if per_cell else 1
    printed = {
        "Ipv": 1.030514,
        "Isd": 3.482263 * (1 if micro else 1e-6),
        "a": 48.642835 / (1 if whole else 36),
    }
    printed |= {"Rs": 1.201271 / cells, "Rp": 981.9822 / cells}
    sample = pvcore.read_curve(pvcore.sample_path("photowatt_pwp201"))
    points_alone = pvcore.Curve(sample.voltage, sample.current)
    found = check(points_alone, {name: f"{value:.5g}" for name, value in printed.items()}, "2.4251E-03")
    assert (found.outcome, found.parameters["rs"]) == ("confirmed", pytest.approx(1.2013, rel=1e-4))
    assert codes(found) == ["microamperes"] * micro + ["n_of_module"] * whole + ["per_cell"] * per_cell


def test_conditions_that_had_to_be_guessed_are_named(rtc):
    found = check(pvcore.Curve(rtc.voltage[1:], rtc.current[1:]), ROUNDED)
    assert codes(found) == ["microamperes", "assumed_temperature", "assumed_cells"]


@pytest.mark.parametrize(
    "table",
    [
        "Method\tIph (A)\tIsd (µA)\tRs (Ω)\tRsh (Ω)\tn\tRMSE\tTime\n"
        "My DE\t0,7608\t0,3230\t0,0364\t53,7185\t1,4812\t9,8602E-04\t3",
        "Table 3. Results\nIph (A) Isd (μA) Rs (Ω) Rsh (Ω) n RMSE\n"
        "My DE 0.7608 0.3230 0.0364 53.7185 1.4812 9.8602E − 04",
        "| | Iph | Io(uA) | Rs | Rp | a | RMSE |\n|--|--|\n"
        "| **My DE** | 0.7608 | 0.3230 | 0.0364 | 53.7185 | 1.4812 | 9.8602 × 10⁻⁴ |",
        r"& $I_{ph}$ & $I_{sd}$ ($\mu$A) & $R_s$ & $R_{sh}$ & $n$ & RMSE \\"
        "\n\\midrule\n"
        r"My DE & 0.7608 & 0.3230 & 0.0364 & 53.7185 & 1.4812 & $\mathbf{9.8602\times10^{-4}}$ \\",
        ",My DE\nIph,0.7608\nI0 [µA],0.3230\nRs,0.0364\nRsh,53.7185\nn,1.4812\nRMSE (×10^-4),9.8602",
        "name;iph;i01 (µA);n1;i02;n2;rs;rsh;rmse\r\nMy DE;0.7608;0.3230;1.4812;-;-;0.0364;53.7185;9.8602e-4\r\n",
    ],
)
def test_a_table_is_read_however_it_was_pasted(table):
    (claim,) = read_claims(table)
    assert claim.parameters == {name: str(value) for name, value in ROUNDED.items()}
    assert (claim.name, claim.shown, claim.units) == ("My DE", "9.8602e-04", {"i01": 1e-6})


@pytest.mark.parametrize(
    "table",
    [
        "Name,Iph,I0,n,Rs,Rsh,RMSE\nA,1,2,3,4,5,6,\nB,1,2,3,4,5",
        "Name,Iph,I0,n,Rs,Rsh,RMSE,\nA,1,2,3,4,5,6\nB,1,2,3,4,5,,",
        "| |Iph|I0|n|Rs|Rsh|RMSE|\n|-|-|\n|A|1|2|3|4|5|6|\n|B|1|2|3|4|5||",
        "Iph\tI0\tn\tRs\tRsh\tRMSE\nA\t1\t2\t3\t4\t5\t6\nB\t1\t2\t3\t4\t5\t",
        "A\tB\nIph\t1\t1\nI0\t2\t2\nn\t3\t3\t\nRs\t4\t4\nRsh\t5\t5\nRMSE\t6\nTime\t7\t7",
    ],
)
def test_an_empty_or_missing_last_cell_moves_no_figure(table):
    figures = dict(zip(ROUNDED, "12345", strict=True))
    assert read_claims(table) == [Claim(figures, "6", "A"), Claim(figures, "", "B")]


@pytest.mark.parametrize(
    ("heading", "factor"),
    [("Rsh (MΩ)", 1e6), ("Rsh/KΩ", 1e3), ("Rsh ×10^-3", 1e-3), ("Rsh (×10³ Ω)", 1e3), ("Rsh (1e+3)", 1e3)],
)
def test_a_heading_may_scale_its_column(heading, factor):
    (claim,) = read_claims(f"Iph;I0;n;Rs;{heading}\n1;2;3;4;5")
    assert claim.units == {"rsh": factor}


@pytest.mark.parametrize("text", ["RMSE = 7.0e-4", "rmse 7.0e-4", "RMSE\n7.0e-4", "RMSE: 7.0E-04"])
def test_one_figure_may_be_typed(text):
    assert [claim.shown for claim in read_claims(text)] == ["7.0e-04"]


def test_typed_pairs_may_carry_their_units():
    (claim,) = read_claims("Iph = 760.8 mA, I0 = 0.3230 µA, n = 1.4812, Rs=0.0364 Ω; Rsh = 53.7185")
    assert (claim.parameters["i01"], claim.units) == ("0.3230", {"iph": 1e-3, "i01": 1e-6})


def test_a_table_gives_a_check_for_each_row(rtc):
    assert [(each.name, each.outcome) for each in check(rtc, TABLE)] == [
        ("Ours", "confirmed"),
        ("Theirs", "impossible"),
    ]


def test_a_dataframe_is_a_table_and_its_row_a_set_of_parameters(rtc):
    table = pd.DataFrame([ROUNDED | {"RMSE": 9.8602e-4}], index=["Ours"])
    assert [(each.name, each.outcome) for each in check(rtc, table)] == [("Ours", "confirmed")]
    assert check(rtc, table.iloc[0]).outcome == "confirmed"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "nothing to check"),
        ({"parameters": {"iph": 1, "n": 1}}, "lack i01, rs and rsh"),
        ({"parameters": ROUNDED | {"x": 1}}, "Unknown parameter 'x'"),
        ({"parameters": ROUNDED | {"n": 1.3}}, "n1 is given twice"),
        ({"parameters": ROUNDED | {"rs": -1}}, "rs is -1"),
        ({"parameters": ROUNDED | {"rsh": 0}}, "rsh is 0"),
        ({"parameters": [1, 2]}, "by name"),
        ({"parameters": "1 2 3"}, "no headings"),
        ({"parameters": "a" * 100_000}, "no headings"),
        ({"parameters": "RMSE,x\n" + "a" * 200_000}, "give only the table"),
        ({"parameters": "Method RMSE\nA 1e-3\nB 1e-3x"}, "B: RMSE is '1e-3x'"),
        ({"rmse": "1e999"}, "infinite"),
        ({"rmse": 1e-3, "model": "shaded"}, "shaded"),
    ],
)
def test_what_cannot_be_checked_is_refused(rtc, arguments, message):
    with pytest.raises(pvcore.InputError, match=message):
        check(rtc, **arguments)


def test_parameters_that_overflow_are_a_mismatch(rtc):
    found = check(rtc, ROUNDED | {"n1": 0.0148}, 9.8602e-4)
    assert (found.outcome, found.rmse["residual"]) == ("mismatch", np.inf)


@pytest.mark.slow
def test_what_the_five_papers_print(outside_data):
    """The counts of docs/check.md."""
    curves = find_curves(outside_data / "literature")
    rows = [
        row for paper in PAPERS for row in (*published_rows(paper), *published_rivals(paper)) if row.is_pv
    ]
    sets = [(row, found) for row in rows if (found := check_parameters(row, curves[row.family]))]
    assert Counter((row.paper, found.outcome) for row, found in sets) == {
        ("mlshade", "confirmed"): 14,
        ("mlshade", "mismatch"): 4,
        ("epde", "confirmed"): 14,
        ("epde", "mismatch"): 4,
    }
    checkers = {
        (key, model): Checker(curves[key], CASES[key].bounds, model)
        for key in curves
        for model in ("single", "double")
    }
    figures = [
        (row, checkers[row.family, row.member].check(Claim({}, text)))
        for row in rows
        for text in (row.minimum, row.mean)
        if text
    ]
    assert Counter((found.outcome, found.objective) for _, found in figures) == {
        ("possible", None): 125,
        ("possible", "current"): 3,
        ("impossible", None): 2,
    }
    assert {row.algorithm for row, found in figures if found.outcome == "impossible"} == {"EPSDE"}
