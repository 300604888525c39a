"""That the certificates are proofs: against circuits in their boxes, and in high-precision arithmetic."""

import itertools

import mpmath
import numpy as np
import pytest
from scipy.optimize import nnls

import pvcore
from pvcore.diode import Circuit, exact_current, residual
from pvcore.diode.circuit import junction
from pvcore.engine.problem import pose
from pvcore.engine.settings import Settings
from pvcore.proof.bound import prove
from pvcore.proof.branching import Proof
from pvcore.proof.certificate import Box, certify
from pvcore.proof.gains import highest_gains, highest_rs


def random_case(rng):
    """Noisy points of a circuit of one to three diodes at any scale, and a box of any size around it."""
    volts, amperes, diodes = 10 ** rng.uniform(-1, 3), 10 ** rng.uniform(-6, 2), rng.integers(1, 4)
    t = rng.uniform(5, 40, diodes) / volts
    rs, gsh = rng.uniform(0, 0.2) * volts / amperes, rng.uniform(0, 0.2) * amperes / volts
    circuit = Circuit(amperes * (rng.random() < 0.9), amperes * np.exp(-t * volts), 1 / t, rs, gsh)
    voltage = np.sort(rng.uniform(-0.3, rng.uniform(0.8, 1.1), rng.integers(8, 60))) * volts
    current = exact_current(voltage, circuit) + amperes * 10 ** rng.normal(-3, 1) * rng.normal(
        size=len(voltage)
    )

    def around(values):
        return values * np.exp(10 ** rng.uniform(-5, 0) * rng.random((len(values), 2)) * [-1, 1])

    return voltage, current, circuit, Box(around(np.array([[rs]]))[0], around(t[:, None]))


def best_circuit_at(voltage, current, rs, t, weights):
    """The iph, i0 and 1/rsh with the least weighted residual."""
    vd = voltage + rs * current
    columns = np.column_stack([np.ones_like(vd), -np.ones_like(vd), -vd, -np.expm1(np.outer(vd, t))])
    sizes = np.abs(columns).max(axis=0)
    up, down, gsh, *i0 = nnls(weights[:, None] * columns / sizes, weights * current, maxiter=500)[0] / sizes
    return Circuit(up - down, i0, 1 / t, rs, gsh)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("cases", [40, pytest.param(300, marks=pytest.mark.slow)])
def test_no_circuit_is_below_the_bound_of_its_box(exact, cases):
    rng, shares = np.random.default_rng(0), []
    for _ in range(cases):
        voltage, current, truth, box = random_case(rng)

        def rmse(circuit, voltage=voltage, current=current):
            errors = (
                exact_current(voltage, circuit) - current if exact else residual(voltage, current, circuit)
            )
            return np.sqrt(np.mean(errors**2))

        weights = 1 / (1 + exact * truth.rs * junction(voltage + truth.rs * current, truth)[1])
        rivals = [truth]
        for place in np.clip(rng.uniform(-0.3, 1.3, (6, 1 + len(box.t))), 0, 1):  # often on a face
            rs, *t = np.vstack(box)[:, 0] + place * np.ptp(np.vstack(box), axis=1)
            rivals.append(best_circuit_at(voltage, current, rs, np.array(t), weights))
        lowest = min(map(rmse, rivals))
        shares.append(Proof(voltage, current, exact, rmse(truth), 1e-6).certify(box).bound / lowest)
    assert max(shares) <= 1
    assert np.mean(np.array(shares) > 0.9) > 0.3  # so a bound that was too high would be seen


@pytest.mark.slow
@pytest.mark.parametrize("exact", [False, True])
def test_a_whole_search_stays_below_the_true_circuit_even_if_the_best_known_is_worse(exact):
    rng, shares = np.random.default_rng(2), []
    for _ in range(12):
        voltage, current, truth, _ = random_case(rng)
        errors = exact_current(voltage, truth) - current if exact else residual(voltage, current, truth)
        rmse, t = np.sqrt(np.mean(errors**2)), 1 / truth.a
        box = Box(np.array([0, 2 * truth.rs]), np.tile([t.min() / 1.2, t.max() * 1.2], (len(t), 1)))
        shares.append(Proof(voltage, current, exact, 2 * rmse, 1e-3).bound(box, 200).bound / rmse)
    assert 0.5 < np.median(shares) < max(shares) <= 1


def test_the_gains_and_rs_of_a_circuit_are_within_the_limits_that_its_errors_set():
    rng = np.random.default_rng(1)
    for _ in range(500):
        voltage, current, circuit, box = random_case(rng)
        errors = exact_current(voltage, circuit) - current
        norm = np.linalg.norm(errors)
        limits = highest_gains(voltage, current, box, norm) * np.abs(errors) + 1e-12 * np.abs(current).max()
        assert (np.abs(residual(voltage, current, circuit)) <= limits).all()
        assert circuit.rs <= highest_rs(voltage, current, norm)


def test_a_box_whose_exponentials_overflow_has_a_bound_of_0(rtc):
    box = Box(np.array([0, 1e3]), np.array([[1, 1e5]]))
    assert certify(rtc.voltage, rtc.current, box, np.ones(26)).bound == 0


@mpmath.workdps(50)
def proven_by(y, voltage, current, box):
    """The bound that ``y`` proves for a box of one diode, or 0 if it fails a condition."""
    y, voltage, current = (np.array([mpmath.mpf(x) for x in values]) for values in (y, voltage, current))
    y = y - y.sum() / len(y)
    vd = [voltage + mpmath.mpf(rs) * current for rs in box.rs]
    top = np.argmax(vd[0] + vd[1])
    exponents = np.array([mpmath.mpf(t) * (each - each[top]) for t, each in itertools.product(box.t[0], vd)])
    chords, sag = np.vectorize(mpmath.exp)(exponents), np.zeros_like(y)
    for k, corners in enumerate(exponents.T):
        if (low := min(corners)) < (high := max(corners)):
            slope = (mpmath.exp(high) - mpmath.exp(low)) / (high - low)
            chords[:, k] = mpmath.exp(low) + slope * (corners - low)
            sag[k] = (
                mpmath.exp(low) + slope * (mpmath.log(slope) - low) - slope
            )  # where the tangent is parallel
    holds = min(each @ y for each in vd) >= 0 and min(chords @ y) >= np.maximum(y, 0) @ sag
    return y @ current / mpmath.sqrt(y @ y * len(y)) if holds and y.any() else 0


def test_the_certificates_of_a_run_hold_in_50_digits_and_cover_its_bounds(rtc, monkeypatch):
    certified, original = [], Proof.certify

    def recording(self, box):
        certified.append((box, found := original(self, box)))
        return found

    monkeypatch.setattr(Proof, "certify", recording)
    settings = Settings(objective="residual", bounds={"rs": (0, 0.5), "n": (1, 2)})
    bound = prove(pose(rtc, settings, "single"))
    assert bound == pytest.approx(pvcore.fit(rtc, objective="residual").rmse["residual"], rel=1e-6)

    enough = [(box, found) for box, found in certified if found.bound >= bound]
    for box, found in enough:
        assert proven_by(found.y, rtc.voltage, rtc.current, box) >= found.bound
    # Each cell of the grid that all the boxes' edges make lies in a box with such a certificate.
    boxes = np.array([np.vstack(box) for box, _ in enough])
    edges = [np.unique([*np.vstack(certified[0][0])[k], *boxes[:, k].ravel()]) for k in (0, 1)]
    for centre in itertools.product(*((each[1:] + each[:-1]) / 2 for each in edges)):
        assert ((boxes[..., 0] <= centre) & (centre <= boxes[..., 1])).all(axis=1).any()
