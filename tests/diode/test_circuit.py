import mpmath
import numpy as np
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pvcore
from pvcore.diode import Circuit, curve_figures, exact_current, residual, thermal_voltage, to_circuit
from pvcore.diode.jacobian import (
    current_jacobian,
    from_coordinates,
    residual_jacobian,
    to_coordinates,
)
from tests.devices import DARK, MODULE


@pytest.mark.parametrize(
    ("voltage", "changes", "cells", "expected"),
    [
        (36, {}, 60, 4.152846115750725),
        (36, {}, 1, -176.4075049372448),
        (-10, {}, 60, 8.008398320833043),
        (1000, {"rs": 5, "rsh": 25000}, 1, -199.85565436519354),
        (37, {"rs": 0}, 60, 3.7322075939210917),
        (37, {"rs": 1e-320}, 60, 3.7322075939210917),
        (38, {"rsh": np.inf}, 60, 0.0772439926767418),
        (38, {"rsh": None}, 60, 0.0772439926767418),
        (38, {"rsh": 1e17}, 60, 0.0772439926767418),
        (1000, {"rs": 5, "rsh": 25000}, 1620, 2.3169260027002867),
        (0.01, DARK, 1, -1.000032904501786e-8),
    ],
)
def test_currents_that_solvers_get_wrong_are_right(voltage, changes, cells, expected):
    assert pvcore.current(voltage, MODULE | changes, 25, cells) == pytest.approx(expected, rel=1e-10, abs=0)


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


@st.composite
def circuits(draw):
    diodes = draw(st.integers(1, 3))
    return Circuit(
        iph=draw(st.just(0.0) | decades(-7, 2)),
        i0=[draw(decades(-40, -3)) for _ in range(diodes)],
        a=[draw(decades(-2, 2)) for _ in range(diodes)],
        rs=draw(decades(-6, 5)),
        gsh=draw(st.just(0.0) | decades(-12, 1)),
    )


def bisected_current(voltage, circuit):
    with mpmath.workdps(90):
        v, rs = mpmath.mpf(voltage), mpmath.mpf(circuit.rs)
        low, high = -abs(v), abs(v) + rs * circuit.iph
        for _ in range(290):
            vd = (low + high) / 2
            diodes = sum(i0 * mpmath.expm1(vd / a) for i0, a in zip(circuit.i0, circuit.a, strict=True))
            if circuit.iph - diodes - circuit.gsh * vd > (vd - v) / rs:
                low = vd
            else:
                high = vd
        return float((vd - v) / rs)


@pytest.mark.slow
@given(circuits(), decades(-4, 3.2), st.sampled_from([1, 1, -1]))
def test_the_current_agrees_with_high_precision_arithmetic(circuit, size, sign):
    voltage = sign * size
    current = exact_current(np.array([voltage]), circuit)[0]
    # Near Voc the current is a small difference, whose error scales with iph.
    assert current == pytest.approx(bisected_current(voltage, circuit), rel=1e-10, abs=1e-13 * circuit.iph)


def test_a_tiny_i0_times_a_huge_exponential_does_not_overflow():
    circuit = Circuit(1.0, [1e-305, 0.0], [1.0, 0.1], 0.0, 0.0)
    expected = 1 - float(mpmath.mpf("1e-305") * mpmath.exp(720))
    assert exact_current(np.array([720.0]), circuit)[0] == pytest.approx(expected, rel=1e-10)


def test_a_current_beyond_any_float_is_minus_infinity():
    assert pvcore.current(1000, MODULE | {"rs": 0}) == -np.inf


def test_a_population_gives_what_its_members_give_alone():
    voltage, rs = np.linspace(-5, 45, 9), np.array([[0.0], [0.2], [30.0]])
    together = exact_current(voltage, Circuit(8.0, [1e-10, 1e-6], [1.5, 3.0], rs, 1e-3))
    alone = [exact_current(voltage, Circuit(8.0, [1e-10, 1e-6], [1.5, 3.0], r, 1e-3)) for r in rs.ravel()]
    np.testing.assert_allclose(together, alone, rtol=1e-12)


@given(
    st.lists(st.tuples(st.floats(10, 40), st.floats(1, 3)), min_size=1, max_size=3),
    decades(-3, 0),
    decades(-4, -1),
)
def test_the_jacobian_agrees_with_differences(diodes, rs, gsh):
    circuit = Circuit(2.0, [np.exp(-x) for x, _ in diodes], [a for _, a in diodes], rs, gsh)
    voltage = np.linspace(-1, 1.05 * curve_figures(circuit)["voc"], 12)
    current, z = exact_current(voltage, circuit), to_coordinates(circuit)
    for function, rows in (
        (lambda c: exact_current(voltage, c), current_jacobian(voltage, current, circuit)),
        (lambda c: residual(voltage, current, c), residual_jacobian(voltage, current, circuit)[0]),
    ):
        for row, step in zip(rows, 1e-6 * np.eye(len(z)), strict=True):
            difference = (function(from_coordinates(z + step)) - function(from_coordinates(z - step))) / 2e-6
            np.testing.assert_allclose(row, difference, rtol=1e-5, atol=1e-7)


@given(decades(-3, 1), st.floats(8, 60), decades(-3, 0.5), decades(0.3, 4))
def test_the_figures_agree_with_pvlib(iph, exponent, relative_rs, relative_rsh):
    i0, resistance = iph * np.exp(-exponent), 1.5 * exponent / iph
    rs, rsh = relative_rs * resistance, relative_rsh * resistance
    ours = curve_figures(Circuit(iph, [i0], [1.5], rs, 1 / rsh))
    theirs = pvlib.pvsystem.singlediode(iph, i0, rs, rsh, 1.5, method="brentq")
    for name in ("isc", "voc", "pmp", "vmp", "imp"):
        assert ours[name] == pytest.approx(theirs[f"{name[0]}_{name[1:]}"], rel=1e-7)


def test_a_dark_circuit_has_no_figures():
    assert set(curve_figures(to_circuit(DARK, thermal_voltage(25, 1))).values()) == {None}


@pytest.mark.parametrize(
    ("parameters", "conditions", "cause"),
    [
        ({"iph": 1}, {}, "give iph, i01"),
        (MODULE | {"i02": 1e-9}, {}, "i02 and n2"),
        (MODULE | {"rs": -1}, {}, "rs is -1"),
        (MODULE | {"n1": 0}, {}, "n1 is 0"),
        (MODULE | {"iph": np.nan}, {}, "finite"),
        (MODULE, {"temperature": -300}, "absolute zero"),
        (MODULE, {"cells": 1.5}, "whole number"),
    ],
)
def test_an_impossible_circuit_is_refused(parameters, conditions, cause):
    with pytest.raises(pvcore.InputError, match=cause):
        pvcore.current([0.0], parameters, **conditions)
