"""A new model, made by the recipe of docs/architecture.md: one class and one registration."""

import csv
from typing import ClassVar

import numpy as np
import pytest

import pvcore
from pvcore.cli import main
from pvcore.diode import Model, ParameterSpec, exact_current, spec_of, to_circuit
from pvcore.diode.catalogue import MODELS
from pvcore.diode.specs import CELL, VOLT, Domain, Transform
from tests.dashboard.pages import desk_of, drop, finish, open_page, press
from tests.devices import write_csv

REACH = ParameterSpec(
    "reach",
    "V",
    "c",
    "collection voltage",
    "The photocurrent is gone there.",
    VOLT,
    Domain.POSITIVE,
    Transform.LOG,
)


class Collected(Model):
    """A diode whose photocurrent falls with the voltage, as in a cell that collects by drift."""

    name, title = "collected", "falling-photocurrent"
    specs = (*CELL, REACH)
    ranges: ClassVar = {**Model.ranges, "reach": (1, 5)}

    def current(self, voltage):
        cell = to_circuit(self.parameters, self.vt)
        collected = 1 - (np.maximum(voltage, 0) / self.parameters["reach"]) ** 3
        return exact_current(voltage, cell._replace(iph=cell.iph * collected))


TRUTH = {"iph": 0.02, "i01": 2e-13, "n1": 1.5, "rs": 2.0, "rsh": 900.0, "reach": 1.5}


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(MODELS, Collected.name, Collected)


@pytest.fixture
def curve():
    voltage = np.linspace(-0.2, 1.0, 80)
    current = pvcore.current(voltage, TRUTH, 25) + np.random.default_rng(0).normal(0, 5e-6, 80)
    return pvcore.Curve(
        voltage, current, temperature=25, cells=1, strings=2, labels={"device": "a1", "mask": "B"}
    )


def test_a_new_model_is_fitted_judged_saved_and_listed(curve, tmp_path):
    fit = pvcore.fit(curve, "collected")
    assert fit.rmse["current"] < 5.5e-6 < 0.2 * pvcore.fit(curve).rmse["current"]
    for name, ends in fit.intervals.items():
        assert abs(fit.parameters[name] - TRUTH[name]) < np.ptp(ends) < TRUTH[name]
    assert list(fit.intervals) == list(TRUTH)
    assert fit.warnings == [] and fit.verdict
    assert fit.figures == pytest.approx(fit.measured, rel=3e-3)
    assert (fit.per_cell["iph"], fit.per_cell["reach"]) == (
        fit.parameters["iph"] / 2,
        fit.parameters["reach"],
    )

    for suffix in ("json", "csv", "xlsx", "html", "cir", "py"):
        pvcore.save(fit, tmp_path / f"fit.{suffix}")
    opened = pvcore.load_fit(tmp_path / "fit.json")
    assert opened.to_dict() == fit.to_dict() and opened.curve.labels == curve.labels
    (row,) = csv.DictReader((tmp_path / "fit.csv").read_text().splitlines())
    assert (list(row)[-1], float(row["reach"])) == ("reach", fit.parameters["reach"])
    assert (row["model"], row["device"], row["other_labels"]) == ("collected", "a1", "mask=B")


@pytest.mark.slow
def test_a_new_model_is_offered_by_the_command_and_the_fit_page(curve, tmp_path, capsys):
    path = write_csv(tmp_path / "cell.csv", curve)
    assert main(["fit", str(path), "--model=collected"]) == 0
    assert REACH.meaning in capsys.readouterr().out

    app = finish(
        press(finish(drop(open_page("Fit", model="collected"), path.name, path.read_bytes())), "Fit")
    )
    assert not app.exception
    (*_, outcome) = desk_of(app).results["fit.history"].outcomes.values()
    assert outcome.fit.parameters["reach"] == pytest.approx(TRUTH["reach"], rel=0.02)
    assert REACH.meaning in app.get("bidi_component")[0].proto.json


def test_no_two_models_have_the_same_parameters_or_other_specs_for_one():
    forms = [frozenset(form) for model in MODELS.values() for form in model.forms()]
    assert len(set(forms)) == len(forms)
    assert all(spec_of(spec.name) == spec for model in MODELS.values() for spec in model.specs)
    with pytest.raises(KeyError):
        spec_of("ratio")


@pytest.mark.parametrize("model", ["double", "barrier"])
def test_a_models_own_jacobian_is_that_of_finite_differences(model):
    further = (
        {"i02": 1e-8, "n2": 3.0}
        if model == "double"
        else {"i0_out": 5e-4, "n_out": 3.0, "i0_in": 4e-5, "n_in": 2.0}
    )
    values = TRUTH | further
    parameters = {spec.name: np.array([[values[spec.name]]]) for spec in MODELS[model].specs}

    class Plain(Model):
        specs = MODELS[model].specs

        def current(self, voltage):
            return MODELS[model](self.parameters, self.vt).current(voltage)

    voltage, own, plain = (
        np.linspace(0, 1, 20)[None],
        MODELS[model](parameters, 0.0257),
        Plain(parameters, 0.0257),
    )
    current = own.current(voltage)
    expected = plain.jacobian(voltage, current)
    size = np.abs(expected).max(axis=-1, keepdims=True)
    np.testing.assert_allclose(own.jacobian(voltage, current) / size, expected / size, atol=1e-4)
    np.testing.assert_allclose(own.figures()[0], plain.figures()[0], rtol=1e-6)
