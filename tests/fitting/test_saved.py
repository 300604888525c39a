import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pvcore
from tests.devices import module_curve
from tests.trust.faulty import module

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format-1.json"
WITH_VERDICTS = FORMAT_1.with_name("format-1-with-verdicts.json")


def contains(new, old):
    """Later releases may add keys, but may lose or change none."""
    if isinstance(old, dict):
        return all(key in new and contains(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(contains, new, old))
    return new == (pytest.approx(old, rel=1e-9, abs=1e-13) if isinstance(old, float) else old)


@pytest.mark.parametrize("path", [FORMAT_1, WITH_VERDICTS])
def test_a_format_1_file_opens_whole_and_runs_again(path):
    entries, results = json.loads(path.read_text())["fits"], pvcore.load_fits(path)
    assert contains([result.to_dict() for result in results], entries)
    for fit in (result for result in results if not result.error):
        assert fit.repeat().rmse[fit.objective] == pytest.approx(fit.rmse[fit.objective], rel=1e-5)


def test_a_fit_saved_without_codes_gets_those_that_it_tells_and_its_losses():
    good, stepped, *_ = pvcore.load_fits(WITH_VERDICTS)
    assert {each.code for each in good.diagnostics} == {"uncoded"}
    assert good.losses == pytest.approx(pvcore.fit(good.curve).losses, abs=1e-7)
    assert (stepped.diagnostics[0].code, stepped.suspect, stepped.losses) == ("step", True, None)


def test_a_format_1_fit_gets_a_verdict_a_shape_and_measured_figures():
    fit = pvcore.fit(module(np.random.default_rng(0), light=0.5, shaded_cells=20))
    entry = {
        key: value for key, value in fit.to_dict().items() if key not in ("verdict", "shape", "measured")
    }
    opened = pvcore.load_fit(json.dumps({"format": 1, "fits": [entry]}).encode())
    assert (opened.verdict, opened.model_to_try) == (fit.verdict, "shaded")
    assert opened.measured == pytest.approx(fit.measured)
    for old in pvcore.load_fits(FORMAT_1):
        assert old.error or re.match(r"\w+ fit\b.*\.$", old.verdict)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"model": "auto", "loss": "robust"},
        {"algorithm": "de", "options": {"strategy": "best/1"}, "seed": 4},
    ],
)
def test_a_saved_fit_opens_as_it_was_and_repeats_exactly(tmp_path, settings):
    curve = replace(
        module_curve(30, noise=0.05), temperature=None, name="ü <b>\n", notes=["Seen."], strings=2
    )
    fit = pvcore.fit(curve, bounds={"rsh": (10, float("inf"))}, **settings)
    pvcore.save(fit, tmp_path / "fit.json")
    opened = pvcore.load_fit(tmp_path / "fit.json")
    assert opened.to_dict() == opened.repeat().to_dict() == fit.to_dict()
    assert (opened.settings, opened.intervals) == (fit.settings, fit.intervals)


def test_a_fit_by_the_users_own_optimiser_opens_without_it(tmp_path, rtc):
    class Jiggle(pvcore.Optimizer):
        def ask(self):
            return self.population * self.rng.normal(1, 0.1, self.population.shape)

    fit = pvcore.fit(rtc, algorithm=Jiggle)
    pvcore.save(fit, tmp_path / "fit.json")
    assert pvcore.load_fit(tmp_path / "fit.json").to_dict() == fit.to_dict()


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text.replace('"format": 1', '"format": 2'), "format 2.*newer pvcore"),
        (lambda text: text[:900], "cut off"),
        (lambda text: text.replace('"parameters"', '"other"'), "'parameters' is missing"),
        (lambda text: text.replace('"cells": 1,', '"cells": -1,'), "damaged"),
        (lambda text: "[]", "no saved fits"),
    ],
)
def test_a_file_that_cannot_be_opened_says_why(damage, cause):
    with pytest.raises(pvcore.InputError, match=cause):
        pvcore.load_fits(damage(FORMAT_1.read_text()).encode())
