import math
import shutil
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import pytest

import pvcore
from pvcore.batch import resuming
from pvcore.batch.journal import Journal
from pvcore.batch.sources import Batch
from pvcore.batch.stream import fit_items
from tests.devices import module_curve, night_curve


def test_a_journal_cut_at_any_byte_keeps_its_whole_lines_and_takes_more(tmp_path):
    path = tmp_path / "runs.jsonl"
    with Journal(path, "compare", "request") as journal:
        journal.record("a", 0.1)
        journal.record(["b", 2], [math.inf])
    whole = path.read_bytes()
    for length in range(len(whole) + 1):
        path.write_bytes(whole[:length])
        with Journal(path, "compare", "request") as journal:
            journal.record("c", 3)
        with Journal(path, "compare") as journal:
            lines = max(whole[: length + 1].count(b"\n") - 1, 0)
            assert list(journal.entries()) == [*[("a", 0.1), (["b", 2], [math.inf])][:lines], ("c", 3)]
            assert journal.begun_as == "request"


@pytest.mark.parametrize("content", ["0.1,0.76\n", '{"format": 1, "content": "pvcore reproduce"}\n'])
def test_another_file_is_never_taken_for_the_journal(tmp_path, content):
    (path := tmp_path / "fits.csv.partial").write_text(content)
    with pytest.raises(pvcore.InputError, match="not a journal"):
        Journal(path, "fit")
    assert path.read_text() == content


@pytest.mark.parametrize("most_waiting", [2, 2000])
def test_only_the_missing_curves_are_fitted_and_all_come_in_order(tmp_path, monkeypatch, most_waiting):
    monkeypatch.setattr(resuming, "_MOST_WAITING", most_waiting)
    curves = [night_curve(), *(module_curve(20, noise=0.01, seed=seed) for seed in range(9))]
    items = list(Batch([*curves, tmp_path / "absent.csv"], {}, {}))
    fitted = []

    def fit(missing):
        return fit_items(fitted.append(items.index(item)) or item for item in missing)

    with Journal(tmp_path / "journal", "fit") as journal:
        list(resuming.resumed([items[k] for k in (0, 2, 3, 4, 5, 8)], fit_items, journal))
    with Journal(tmp_path / "journal", "fit") as journal:
        results = [result.to_dict() for result in resuming.resumed(items, fit, journal)]
    assert fitted == [1, 6, 7, 9]
    assert results == [result.to_dict() for result in fit_items(items)]


@pytest.mark.parametrize("prefix", ["curve", "renamed"])
def test_a_curve_is_not_compared_with_every_kept_curve_of_its_file(tmp_path, monkeypatch, prefix):
    curves = [replace(module_curve(20, noise=0.01, seed=k), name=f"curve {k}") for k in range(40)]
    with Journal(tmp_path / "journal", "fit") as journal:
        list(resuming.resumed(Batch(curves[:20], {}, {}), fit_items, journal))
    tried = Mock(wraps=resuming.fingerprint)
    monkeypatch.setattr(resuming, "fingerprint", tried)
    curves = [replace(curve, name=f"{prefix} {k}") for k, curve in enumerate(curves)]
    with Journal(tmp_path / "journal", "fit") as journal:
        list(resuming.resumed(Batch(curves, {}, {}), fit_items, journal))
        assert len(journal) == len(curves)
    assert tried.call_count <= 3 * len(curves)


@pytest.mark.parametrize("earlier", [True, False], ids=["with notes in its keys", "of today"])
def test_a_journal_outlives_the_wording_of_the_readers_notes(tmp_path, earlier):
    fixtures, path = Path(__file__).parents[1] / "fixtures", tmp_path / "journal"
    files = sorted((fixtures / "bare_journal").glob("*/*.csv"))[:3]
    items = list(Batch(files, {"seed": 4, "bounds": {"rs": (0, 1)}}, {"cells": 60}))
    if earlier:
        shutil.copy(fixtures / "journal-with-notes-in-keys.partial", path)
    else:
        with Journal(path, "fit") as journal:
            list(resuming.resumed(items, fit_items, journal))
    reworded = [(replace(c, notes=["Reworded."], name="better", labels={"group": "A"}), s) for c, s in items]
    with Journal(path, "fit") as journal:
        results = list(resuming.resumed(reworded, lambda _: pytest.fail("fitted again"), journal))
    assert [fit.curve.labels for fit in results] == [{"group": "A"}] * 3
    assert [fit.rmse for fit in results] == [pytest.approx(fit.rmse) for fit in fit_items(items)]


@pytest.mark.parametrize("model", ["double", "auto"])
def test_a_journal_from_before_the_model_was_stacked_is_resumed(tmp_path, model):
    fixtures = Path(__file__).parents[1] / "fixtures"
    path = shutil.copy(fixtures / "journal-of-unstacked-models.partial", tmp_path / "journal")
    batch = Batch(sorted((fixtures / "bare_journal").glob("*/*.csv"))[:1], {"model": model}, {"cells": 60})
    with Journal(path, "fit") as journal:
        (fit,) = resuming.resumed(batch, lambda _: pytest.fail("fitted again"), journal)
    assert (fit.settings.model, fit.settings.algorithm) == (model, "mlshade")
