import itertools
import weakref
from collections import deque

import pytest

import pvcore
from pvcore.batch import sources
from tests.devices import MODULE, module_curve, night_curve, write_csv
from tests.servers import dask_cluster

CURVES = [night_curve() if seed == 17 else module_curve(30, noise=0.01, seed=seed) for seed in range(40)]


def entries(**workers):
    return [result.to_dict() for result in pvcore.fit_many(CURVES, seed=2, **workers)]


def test_a_bad_curve_is_a_named_failure_between_results():
    first, night, last = pvcore.fit_many([module_curve(), night_curve(), module_curve()])
    assert first.parameters == last.parameters == pytest.approx(MODULE)
    assert night.name == "night"
    assert "No diode signal" in night.error


def test_a_curve_that_a_correction_leaves_no_point_does_not_end_the_batch():
    cell = pvcore.read_curve(pvcore.sample_path("rtc_france"))
    emptied, module = pvcore.fit_many([cell, module_curve()], voltage_range=(1, 100))
    assert (type(emptied), emptied.source, module.error) == (pvcore.Failure, cell.source, None)


def test_a_files_curves_are_let_go_before_the_next_file_is_read(tmp_path, monkeypatch):
    read, alive = [], []

    def read_curves(*args, **keywords):
        alive.append(sum(curve() is not None for curve in read))
        curves = pvcore.read_curves(*args, **keywords)
        read.extend(map(weakref.ref, curves))
        return curves

    monkeypatch.setattr(sources, "read_curves", read_curves)
    deque(sources.Batch([pvcore.sample_path("synthetic_laboratory")] * 2, {}, {}), maxlen=0)
    assert len(read) > 2
    assert alive == [0, 0]


def test_folders_are_read_in_order_and_bad_files_are_named(tmp_path):
    (tmp_path / "day 2").mkdir()
    for name in ("b.csv", "day 2/b.csv", ".hidden"):
        write_csv(tmp_path / name, module_curve())
    (tmp_path / "a.txt").write_text("Nothing here.")
    results = list(pvcore.fit_many([tmp_path, tmp_path / "absent.csv"], cells=60))
    assert [(r.source, r.error is None) for r in results] == [
        ("a.txt", False),
        ("b.csv", True),
        ("day 2/b.csv", True),
        ("absent.csv", False),
    ]


def test_each_curve_of_a_long_table_is_fitted_at_its_own_temperature(tmp_path):
    lines = ["curve,Irradiance (W/m2),Temperature (C),Voltage (V),Current (A)"]
    for number, temperature in enumerate([10, 35, 60]):
        curve = module_curve(temperature=temperature)
        points = zip(curve.voltage, curve.current, strict=True)
        lines += [f"{number},{800 + number},{temperature},{v},{i}" for v, i in points]
    (tmp_path / "long.csv").write_text("\n".join(lines))
    fits = list(pvcore.fit_many(tmp_path / "long.csv", cells=60))
    assert [(fit.temperature, fit.curve.irradiance) for fit in fits] == [(10, 800), (35, 801), (60, 802)]
    assert [fit.parameters["n1"] for fit in fits] == pytest.approx([1.05] * 3)


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_an_endless_source_is_read_only_a_little_ahead(jobs):
    taken = itertools.count()
    results = pvcore.fit_many((CURVES[0] for _ in taken), jobs=jobs)
    assert next(results).error is None
    assert next(taken) < 2000
    results.close()


def test_a_bad_set_up_is_refused_before_any_work():
    with pytest.raises(pvcore.InputError, match="Unknown keyword 'modle'"):
        pvcore.fit_many(CURVES, modle="double")


def test_two_workers_give_what_one_gives():
    assert entries(jobs=2) == entries()


@pytest.mark.slow
def test_dask_gives_what_one_worker_gives(tmp_path, missing):
    with dask_cluster(tmp_path, missing) as (address, _):
        assert entries(scheduler=address) == entries()
