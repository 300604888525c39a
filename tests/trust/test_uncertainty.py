import numpy as np
import pytest
from scipy.optimize import curve_fit
from scipy.signal import lfilter
from scipy.stats import t

import pvcore
from tests.devices import MODULE, log_uniform, module_curve, ordinary_device

# The scales on which the intervals are symmetric.
SCALES = {"iph": np.asarray, "i01": np.log, "n1": np.reciprocal, "rs": np.asarray, "rsh": np.reciprocal}


def noisy_device(rng, noise):
    """A curve and its true parameters. ``noise`` is the errors' correlation, "voltage" or "proportional"."""
    truth, temperature, cells, voltage = ordinary_device(rng)
    current = pvcore.current(voltage, truth, temperature, cells)
    first, second = log_uniform(rng, 3e-4, 5e-3) * rng.normal(size=(2, len(voltage)))
    if noise == "voltage":
        voltage, current = voltage + voltage[-1] * first, current + 0.2 * truth["iph"] * second
    elif noise == "proportional":
        current = current * (1 + first)
    else:
        first[1:] *= np.sqrt(1 - noise**2)
        current = current + truth["iph"] * lfilter([1], [1, -noise], first)
    return pvcore.Curve(voltage, current, temperature=temperature, cells=cells), truth


@pytest.mark.slow
@pytest.mark.parametrize("noise", [0, 0.6, 0.85, "voltage", "proportional"])
@np.errstate(divide="ignore")
def test_intervals_hold_the_truth_and_are_not_much_wider_than_needed(noise):
    rng = np.random.default_rng(0)
    curves, truths = zip(*(noisy_device(rng, noise) for _ in range(200)), strict=True)
    fits = list(pvcore.fit_many(curves))
    for name, scale in SCALES.items():
        truth, found = (
            scale([each[name] for each in table]) for table in (truths, (f.parameters for f in fits))
        )
        low, high = np.sort(scale([fit.intervals[name] for fit in fits])).T
        held = np.mean((low <= truth) & (truth <= high))
        excess = 1 / np.quantile(np.abs(found - truth) / np.maximum(high - found, found - low), 0.95)
        print(f"{noise}, {name}: held {held:.3f}, {excess:.2f} times as wide as needed")
        assert held >= 0.88
        assert excess <= (2.8 if noise else 1.4)
    assert not any(fit.suspect for fit in fits)


def test_jitter_in_the_voltage_widens_rs_and_leaves_the_plateau_alone():
    clean = module_curve(150, noise=0.002)
    jitter = np.random.default_rng(1).normal(0, 0.05, 150)
    plain, jittered = pvcore.fit(clean), pvcore.fit(pvcore.Curve(clean.voltage + jitter, clean.current))
    rs, iph = (np.ptp(jittered.intervals[name]) / np.ptp(plain.intervals[name]) for name in ("rs", "iph"))
    assert rs > 2 * iph
    assert jittered.intervals["rs"][0] < MODULE["rs"] < jittered.intervals["rs"][1]
    assert jittered.outliers == []


def test_an_open_diode_leaves_the_shunt_determined():
    voltage, diode = np.arange(-10, 1.1, 0.5), {"iph": 0, "i01": 1e-13, "n1": 1.3, "rs": 3, "rsh": 2.5e6}
    current = pvcore.current(voltage, diode) * np.random.default_rng(0).normal(1, 0.003, len(voltage))
    fit = pvcore.fit(pvcore.Curve(voltage, current, light=False))
    assert fit.intervals["rsh"] == pytest.approx((2.5e6, 2.5e6), rel=0.01)
    assert [warning.split(":")[0] for warning in fit.warnings] == [
        "i01, n1 and rs are not determined by the data"
    ]


def test_under_plain_noise_intervals_and_correlations_are_close_to_scipys():
    curve = module_curve(400, noise=0.004)
    fit = pvcore.fit(curve)
    names = list(fit.parameters)
    scale = np.array(list(fit.parameters.values()))

    def model(voltage, *shares):
        return pvcore.current(voltage, dict(zip(names, shares * scale, strict=True)), 25, 60)

    covariance = curve_fit(model, curve.voltage, curve.current, np.ones(5))[1]
    errors = np.sqrt(covariance.diagonal())
    halves = [np.ptp(ends) / 2 for ends in fit.intervals.values()]
    np.testing.assert_allclose(halves, t.ppf(0.975, 395) * errors * scale, rtol=0.03)
    ours = [list(row.values()) for row in fit.correlation.values()]
    np.testing.assert_allclose(ours, covariance / np.outer(errors, errors), atol=0.01)


@pytest.mark.parametrize("name", ["i01", "n1", "rs", "rsh"])
def test_a_profiles_refits_agree_with_the_linearisation(rtc, name):
    """The profile is scaled to the interval's noise, so this checks its shape and says nothing of the coverage."""
    fit = pvcore.fit(rtc)
    profile = fit.profile(name)
    rise = np.interp(fit.intervals[name], profile.values, profile.rise)
    np.testing.assert_allclose(rise, profile.threshold, rtol=0.1)
