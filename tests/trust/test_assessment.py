from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import pvcore
from tests.devices import MODULE, log_uniform, module_curve, ordinary_device
from tests.trust.faulty import said

TWO_DIODES = MODULE | {"i01": 1e-10, "n1": 1.0, "i02": 2e-5, "n2": 2.0}


def noisy_curves(count):
    rng = np.random.default_rng(0)
    for _ in range(count):
        parameters, temperature, cells, voltage = ordinary_device(rng)
        current = pvcore.current(voltage, parameters, temperature, cells)
        size = log_uniform(rng, 3e-4, 1e-2) * parameters["iph"]
        current = current + size * rng.normal(size=len(voltage))
        yield pvcore.Curve(voltage, current, temperature=temperature, cells=cells)


def test_a_good_fit_of_a_clean_curve_raises_no_alarm(rtc):
    assert pvcore.fit(rtc).warnings == []


def test_the_second_diode_of_rtc_france_is_not_determined(rtc):
    fit = pvcore.fit(rtc, "double", objective="residual", bounds={"i0": (0, 1e-6), "n": (1, 2)})
    assert said(fit)["on_bound"] == {"n2": 2}
    assert "i02" in said(fit)["undetermined"]
    assert all(low >= 0 for low, _ in fit.intervals.values())


def test_one_cells_area_given_for_a_module_is_warned_of():
    fit = pvcore.fit(replace(module_curve(), area=243, irradiance=1000))
    assert said(fit) == {"impossible_efficiency": {"efficiency": pytest.approx(239.4 / 24.3, rel=0.01)}}


def test_a_small_pattern_is_a_note_and_widens_the_intervals():
    plain, patterned = (pvcore.fit(module_curve(100, each, noise=0.001)) for each in (MODULE, TWO_DIODES))
    assert plain.notes == plain.warnings == patterned.warnings == []
    assert list(said(patterned, "note")) == ["pattern"]
    widths = [np.ptp(fit.intervals["rs"]) / fit.rmse["current"] for fit in (plain, patterned)]
    assert widths[1] > 2 * widths[0]


@pytest.mark.parametrize("wild", [[20], [5, 40, 88], [97], [30, 31, 32], [75, 76, 77]])
def test_outliers_are_named_and_the_robust_loss_ignores_them(wild):
    clean = module_curve(100, noise=0.004)
    curve = replace(clean, current=clean.current - 0.4 * np.isin(np.arange(100), wild))
    plain, robust = pvcore.fit(curve), pvcore.fit(curve, loss="robust")
    assert plain.outliers == robust.outliers == wild
    assert said(plain)["outliers"] == said(robust, "note")["outliers"] == {"count": len(wild)}
    unspoilt = pvcore.fit(clean).points["fitted"]
    plain_shift, robust_shift = ((fit.points["fitted"] - unspoilt).abs().max() for fit in (plain, robust))
    assert robust_shift < 0.004 < plain_shift  # the noise
    assert np.ptp(robust.intervals["rs"]) < 1.2 * np.ptp(pvcore.fit(clean).intervals["rs"])


@pytest.mark.slow
def test_auto_keeps_one_diode_where_there_is_one(rtc):
    fit = pvcore.fit(rtc, "auto")
    assert (fit.model, list(fit.models)) == ("single", ["single", "double", "triple"])
    assert pvcore.fit(module_curve(), "auto").model == "single"
    chosen = Counter(pvcore.fit(curve, "auto").model for curve in noisy_curves(20))
    assert chosen["single"] >= 19


@pytest.mark.parametrize("noise", [0, 0.001])
def test_auto_finds_a_second_diode_that_is_there(noise):
    fit = pvcore.fit(module_curve(100, TWO_DIODES, noise=noise), "auto")
    assert fit.model == "double"
    assert (fit.parameters["n1"], fit.parameters["n2"]) == pytest.approx((1, 2), rel=0.1)


def test_auto_passes_over_a_diode_that_no_junction_could_be():
    fit = pvcore.fit(pvcore.read_curve(pvcore.sample_path("photowatt_pwp201")), "auto")
    assert fit.models["double"]["bic"] < fit.models["single"]["bic"] - 10
    assert fit.model == "single"
    assert fit.models["double"]["lowest_n"] < 0.6 and "model_choice" in said(fit, "note")


def test_an_unconverged_search_blames_itself_and_not_the_curve(rtc):
    fit = pvcore.fit(rtc, mode="published", evaluations=300, bounds={"n": (1, 2), "i0": (0, 1e-6)})
    assert said(fit)["short_of_optimum"]["rmse"] < fit.rmse["current"]
    assert not fit.suspect


def test_a_misfit_that_matters_is_warned_of_with_advice_that_has_not_been_tried():
    voltage = np.linspace(0, 1.1, 80)
    collected = 0.02 * (1 - 0.35 * voltage**3)  # the photocurrent falls with the field
    curve = pvcore.Curve(voltage, collected - 0.013 * np.exp((voltage - 1.1) / 0.03) * 1.4)
    single, double = pvcore.fit(curve), pvcore.fit(curve, "auto", bounds={"n": (0.8, 1.3)})
    assert (single.diagnostics[0].code, single.diagnostics[0].remedy) == ("misfit", {"model": "double"})
    assert ["model" in (each.remedy or {}) for each in double.diagnostics if each.code == "misfit"] == [False]


def test_a_bound_is_to_be_widened_only_if_the_user_gave_it():
    curve = module_curve(noise=0.004)
    assert said(pvcore.fit(curve, bounds={"rs": (0, 0.18)})) == {"on_bound": {"rs": 0.18}}
    voltage = np.linspace(0, 1, 60)
    sharp = pvcore.fit(pvcore.Curve(voltage, np.minimum(1 - voltage / 50, 8 * (1 - voltage))))
    assert sharp.parameters["i01"] == pytest.approx(sharp.bounds["i01"][0]) or sharp.parameters[
        "n1"
    ] == pytest.approx(sharp.bounds["n1"][0])
    assert "undetermined" in said(sharp) and "on_bound" not in said(sharp)


@pytest.mark.parametrize(
    ("voltage", "code"),
    [
        (np.linspace(0, 28, 40), "extrapolated"),
        (np.linspace(12, 38, 40), "extrapolated"),
        (np.r_[0, np.linspace(29, 38, 30)], "plateau_gap"),
        (np.r_[np.linspace(0, 20, 20), np.linspace(35, 38, 20)], "knee_gap"),
    ],
)
def test_a_missing_part_of_the_curve_leads_the_verdict(voltage, code):
    fit = pvcore.fit(module_curve(voltage))
    assert fit.diagnostics[0].code == code and fit.warnings[0][1:] in fit.verdict


def test_a_sweep_that_stops_just_short_of_voc_is_only_noted():
    fit = pvcore.fit(module_curve(np.linspace(0, 37.6, 60), noise=0.004))
    assert fit.curve.current.min() > 0.1 * MODULE["iph"]
    assert fit.warnings == []
    assert said(fit, "note")["extrapolated"] == {"low": 0, "high": 37.6}


def test_an_unusual_n_is_a_warning_only_if_the_user_gave_the_cell_count():
    cold = module_curve(60, MODULE | {"i01": 1e-16, "n1": 1.0}, noise=0.004, temperature=-20)
    guessed, given = (pvcore.fit(replace(cold, temperature=None, cells=cells)) for cells in (None, 96))
    assert (guessed.warnings, guessed.assumed) == ([], ["temperature", "cells"])
    assert "unusual_ideality" in said(guessed, "note")
    assert list(said(given)) == ["unusual_ideality"]


def test_what_is_too_small_to_matter_is_a_note():
    curve = module_curve(np.linspace(3, 38, 200), MODULE | {"rsh": 1e6}, noise=0.004)
    fit = pvcore.fit(replace(curve, current=curve.current + 0.06 * (np.arange(200) == 50)))
    assert (fit.warnings, fit.outliers) == ([], [50])
    assert list(said(fit, "note")) == ["outliers", "extrapolated", "undetermined"]


def test_a_stray_reading_at_the_peak_is_an_outlier_and_not_the_measured_power():
    clean = module_curve(80, noise=0.005)
    peak = np.arange(80) == (clean.voltage * clean.current).argmax()
    fit = pvcore.fit(replace(clean, current=clean.current * (1 + 0.2 * peak)))
    assert not fit.suspect and said(fit)["outliers"] == {"count": 1}
    assert fit.measured["pmp"] == pytest.approx(pvcore.fit(clean).figures["pmp"], rel=2e-3)


@pytest.mark.parametrize("drift", [0, 0.01])
def test_a_plateau_is_said_to_rise_only_if_its_points_do(drift):
    share = np.linspace(0, 1, 61)
    current = 14 * (1 - share**12) * (1 + drift * share)  # level for longer than a diode's curve
    assert ("rising_plateau" in said(pvcore.fit(pvcore.Curve(40 * share, current)))) == bool(drift)


@pytest.mark.parametrize("start", [10, 30, 37, 42])
def test_three_low_points_in_a_row_are_outliers_to_the_verdict_and_the_measured_figures(start):
    clean, run = module_curve(50, noise=0.004), [start, start + 1, start + 2]
    fit = pvcore.fit(replace(clean, current=clean.current - 0.8 * np.isin(range(50), run)))
    assert (fit.outliers, fit.diagnostics[0].code, fit.suspect) == (run, "outliers", False)
    assert not any("ripple" in numbers for numbers in said(fit).values())
    assert fit.measured["pmp"] == pytest.approx(pvcore.fit(clean).figures["pmp"], rel=5e-3)


@pytest.mark.parametrize(
    ("bounds", "severity"),
    [({}, "note"), ({"n": (0.5, 2)}, "note"), ({"n": 1.05}, "warning"), ({"n": (1.06, 2)}, "warning")],
)
def test_an_assumed_temperature_is_a_warning_if_n_cannot_make_up_for_it(bounds, severity):
    fit = pvcore.fit(replace(module_curve(noise=0.001), temperature=None), bounds=bounds)
    assert said(fit, severity)["assumed_temperature"] == {"temperature": 25}


@pytest.mark.parametrize("points", [12, 25, 60, 200])
@pytest.mark.parametrize(
    ("end", "value"),
    [(slice(3), 0), (slice(3), 4), (slice(1), -80), (slice(-3, None), 80), (slice(-2, None), 8)],
)
def test_bad_points_at_an_end_are_warned_of_and_give_no_impossible_figure(points, end, value):
    curve = module_curve(points, noise=0.005)
    current = curve.current.copy()
    current[end] = value
    fit = pvcore.fit(replace(curve, current=current))
    assert fit.warnings
    isc, voc, _, vmp, imp, ff = fit.measured.values()
    assert (ff or 0) < 1 and (imp or 0) <= (isc or np.inf) and (vmp or 0) <= (voc or np.inf)
