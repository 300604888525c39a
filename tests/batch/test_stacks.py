"""A curve's result is its own, to the last bit, and as good as that of a single fit."""

import itertools

import numpy as np
import pytest

import pvcore
from pvcore.batch.journal import Journal
from pvcore.batch.resuming import resumed
from pvcore.batch.sources import Batch
from pvcore.batch.stream import fit_items
from pvcore.engine.problem import pose
from pvcore.engine.settings import Settings
from pvcore.engine.stack import shape_of
from pvcore.engine.stack_search import solve_in_stacks, solve_models
from pvcore.fitting.literature import CASES
from tests.devices import DARK, log_uniform, module_curve, night_curve, random_device


def mixed_curves(count):
    """Of many sizes, most of them short enough to share a stack, some with a wild point; dark ones; a night."""
    rng, curves = np.random.default_rng(0), [night_curve()]
    for number in range(count):
        parameters, temperature, cells, voltage = random_device(rng)
        if number % 4:
            voltage = np.linspace(voltage[0], voltage[-1], rng.integers(33, 65))
        noise = rng.normal(0, log_uniform(rng, 1e-5, 1e-2) * parameters["iph"], len(voltage))
        noise[5] += 0.1 * parameters["iph"] * (number % 5 == 0)
        curves.append(pvcore.Curve(voltage, pvcore.current(voltage, parameters, temperature, cells) + noise))
    for points in (35, 41, 41):
        voltage = np.linspace(0, 0.8, points)
        curves.append(pvcore.Curve(voltage, pvcore.current(voltage, DARK) * rng.normal(1, 0.01, points)))
    return [*curves, pvcore.read_curve(pvcore.sample_path("synthetic_shaded"))]


CURVES = mixed_curves(20)


def entries(results):
    return [result.to_dict() for result in results]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        pytest.param({"objective": "residual", "bounds": {"rsh": np.inf}}, marks=pytest.mark.slow),
        pytest.param({"objective": "effective", "loss": "robust"}, marks=pytest.mark.slow),
    ],
    ids=["default", "fixed", "weighted"],
)
def test_a_result_does_not_depend_on_its_neighbours(settings):
    # The first tasks of a batch are small, so copies go ahead to put all of the curves into one.
    ahead = [module_curve(20)] * 21
    together = entries(pvcore.fit_many(ahead + CURVES, **settings))[21:]
    assert together == [entries(pvcore.fit_many([curve], **settings))[0] for curve in CURVES]


@pytest.mark.parametrize(
    "settings",
    [
        {"model": "double", "bounds": {"n1": 1, "n2": 2}},
        pytest.param({"model": "double", "objective": "effective", "loss": "robust"}, marks=pytest.mark.slow),
        pytest.param({"model": "auto"}, marks=pytest.mark.slow),
    ],
    ids=["fixed", "weighted", "auto"],
)
def test_several_diodes_do_not_depend_on_their_neighbours(settings):
    curves = [*CURVES[:5], *CURVES[-3:-1], module_curve(450, noise=0.01), module_curve(500, noise=0.002)]

    def solved(curves):
        runs = solve_models(curves, Settings.for_batch(**settings))
        return [[(each.parameters, each.convergence) for each in run] for run in runs]

    together = solved(curves)
    assert sum(map(bool, together)) >= 6
    assert together == [solved([curve])[0] for curve in curves]


@pytest.mark.parametrize(
    ("model", "objective"), [("double", "residual"), ("double", "current"), ("triple", "current")]
)
def test_a_stack_reaches_the_best_known_optima_of_several_diodes(rtc, model, objective):
    case = CASES["rtc-france"]
    (fit,) = pvcore.fit_many(rtc, model=model, objective=objective, bounds=case.bounds)
    assert fit.settings.algorithm == "stacked-de"
    assert fit.rmse[objective] == pytest.approx(case.best[model, objective], rel=1e-6)


def test_auto_in_a_batch_finds_the_diodes_that_made_each_curve():
    one = {"iph": 1.0, "i01": 1e-11, "n1": 1.0, "rs": 0.02, "rsh": 200.0}
    voltage, noise = np.linspace(0, 0.66, 60), np.random.default_rng(0).normal(0, 1e-5, 60)
    truths = [one, one | {"i02": 1e-6, "n2": 2.0}]
    curves = [pvcore.Curve(voltage, pvcore.current(voltage, truth) + noise) for truth in truths]
    fits = list(pvcore.fit_many(curves, model="auto"))
    assert [(fit.model, fit.settings.algorithm) for fit in fits] == [
        ("single", "stacked-de"),
        ("double", "stacked-de"),
    ]
    assert [fit.parameters for fit in fits] == [pytest.approx(truth, rel=0.05) for truth in truths]


@pytest.mark.slow
def test_real_curves_give_the_same_in_any_order_and_on_any_workers(outside_data):
    files = set((outside_data / "instruments").iterdir()) - set(outside_data.glob("*/expected.json"))
    curves = [curve for file in sorted(files) for curve in pvcore.read_curves(file)]
    curves += pvcore.read_curves(outside_data / "field" / "mitsubishi_3585_curves.csv")[::10]
    order = np.random.default_rng(0).permutation(len(curves))
    expected = entries(pvcore.fit_many(curves))
    assert entries(pvcore.fit_many([curves[k] for k in order], jobs=2)) == [expected[k] for k in order]


@pytest.mark.slow
def test_a_resumed_batch_gives_what_an_unbroken_one_gives():
    batch, journal = Batch(CURVES, {}, {}), Journal()
    assert len(list(itertools.islice(resumed(batch, fit_items, journal), 9))) == len(journal)
    journal.inherited = len(journal)
    assert entries(resumed(batch, fit_items, journal)) == entries(fit_items(batch))


def test_a_stack_reaches_what_single_fits_reach():
    for stacked in itertools.islice(pvcore.fit_many(CURVES), 1, None):
        single = pvcore.fit(stacked.curve)
        assert stacked.rmse[stacked.objective] == pytest.approx(single.rmse[single.objective], rel=1e-6)
        assert stacked.verdict == single.verdict


def test_a_result_names_what_searched_it():
    good, shaded = module_curve(noise=0.01), CURVES[-1]
    assert solve_in_stacks([shaded], Settings.for_batch()) == [None]
    assert [fit.settings.algorithm for fit in pvcore.fit_many([good, shaded])] == ["stacked-de", "mlshade"]
    for settings in (
        {"algorithm": "mlshade"},
        {"mode": "published", "evaluations": 500},
        {"population": 20},
        {"algorithm": "jade", "model": "double"},
    ):
        assert entries(pvcore.fit_many([good], **settings)) == [pvcore.fit(good, **settings).to_dict()]


def test_a_long_curve_does_not_pad_short_ones():
    shapes = [shape_of(pose(module_curve(points), Settings(), "single")) for points in (40, 60, 5000)]
    assert shapes[0] == shapes[1] != shapes[2]
