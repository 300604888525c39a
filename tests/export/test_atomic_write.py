"""What may be replaced, and how. All writing goes through one function, so `save` stands for every command."""

import itertools
import json
import os
import stat
import sys
from dataclasses import replace

import openpyxl
import pytest

import pvcore
from pvcore.cli import main
from pvcore.export.atomic_write import check_replaceable
from tests.devices import module_curve, write_csv

posix = pytest.mark.skipif(sys.platform == "win32", reason="Needs POSIX's permissions and links.")


@pytest.fixture(scope="module")
def fit(rtc):
    return pvcore.fit(rtc)


def as_workbook(path, points):
    workbook = openpyxl.Workbook()
    for row in points:
        workbook.active.append(row)
    workbook.save(path)


MEASUREMENTS = {
    "plain.csv": lambda path, points: path.write_text("".join(f"{v},{i}\n" for v, i in points)),
    "wide.csv": lambda path, points: path.write_text("".join(f"{v};{i}\n" for v, i in points), "utf-16"),
    "unreadable.csv": lambda path, points: path.write_text("".join(f"U:{v}|x|" for v, _ in points)),
    "tracer.json": lambda path, points: path.write_text(json.dumps({"format": 1, "points": points})),
    "book.xlsx": as_workbook,
    "odd.sp": lambda path, points: path.write_text("".join(f"{v}\t{i}\n" for v, i in points)),
}


@pytest.mark.parametrize("name", MEASUREMENTS)
def test_only_force_replaces_a_measurement(fit, rtc, tmp_path, name):
    path = tmp_path / name
    MEASUREMENTS[name](path, list(zip(rtc.voltage.tolist(), rtc.current.tolist(), strict=True)))
    before = path.read_bytes()
    with pytest.raises(pvcore.InputError, match="force"):
        pvcore.save(fit, path)
    assert path.read_bytes() == before
    pvcore.save(fit, path, force=True)
    assert path.read_bytes() != before


@pytest.mark.parametrize("extension", [".csv", ".json", ".xlsx", ".html", ".cir", ".py"])
def test_earlier_results_are_replaced_even_under_the_name_of_their_input(fit, tmp_path, extension):
    path = tmp_path / f"b{extension}"
    pvcore.save(replace(fit, curve=replace(fit.curve, source=path.name)), path)
    before = path.read_bytes()
    pvcore.save(replace(fit, curve=replace(fit.curve, source=path.name, name="again")), path)
    assert path.read_bytes() != before


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_saved_fits_are_not_replaced_by_their_own_repetition(fit, tmp_path, jobs):
    pvcore.save(fit, path := tmp_path / "fits.json")
    before = path.read_bytes()
    with pytest.raises(pvcore.InputError, match="input files"):
        pvcore.save(list(pvcore.fit_many(path, seed=3, jobs=jobs)), path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("spent", [False, True])
def test_results_are_not_replaced_by_nothing(fit, tmp_path, spent):
    pvcore.save(fit, path := tmp_path / "fits.csv")
    before = path.read_bytes()
    with pytest.raises(pvcore.InputError, match="used up" if spent else "no such file"):
        pvcore.save(iter(()) if spent else pvcore.fit_many(tmp_path / "mnoday"), path)
    assert path.read_bytes() == before


def test_a_measurement_that_appears_during_the_work_is_spared(fit, tmp_path):
    def slowly():
        yield fit
        write_csv(tmp_path / "iv.csv", module_curve())

    with pytest.raises(pvcore.InputError, match="force"):
        pvcore.save(slowly(), tmp_path / "iv.csv")
    assert len(pvcore.read_curve(tmp_path / "iv.csv").voltage) == 50


def test_a_read_only_file_stays(fit, tmp_path):
    (path := tmp_path / "fits.csv").write_text("\n")
    path.chmod(0o444)
    with pytest.raises(pvcore.InputError, match="read-only"):
        pvcore.save(fit, path)
    assert path.read_text() == "\n"


@posix
def test_a_private_file_stays_private_even_while_it_is_written(fit, tmp_path):
    def modes():
        return {stat.S_IMODE(file.stat().st_mode) for file in tmp_path.iterdir()}

    def watched():
        assert modes() == {0o600}
        yield fit

    (path := tmp_path / "fits.csv").touch(0o600)
    pvcore.save(watched(), path)
    assert modes() == {0o600}


@posix
def test_a_link_stays_and_its_target_is_replaced(fit, tmp_path):
    (target := tmp_path / "2024.json").write_text("\n")
    (link := tmp_path / "latest.json").symlink_to(target.name)
    pvcore.save(fit, link)
    assert link.is_symlink()
    assert pvcore.load_fit(target).parameters == fit.parameters


def test_of_two_saves_at_once_the_last_to_end_is_whole(fit, tmp_path):
    def overtaken():
        yield from [fit] * 3
        pvcore.save([fit] * 9, tmp_path / "fits.json")
        yield fit

    pvcore.save(overtaken(), tmp_path / "fits.json")
    assert len(pvcore.load_fits(tmp_path / "fits.json")) == 4
    assert [path.name for path in tmp_path.iterdir()] == ["fits.json"]


@posix
@pytest.mark.parametrize("extension", [".csv", ".json", ".xlsx", ".html"])
def test_a_full_disk_is_named_and_leaves_the_earlier_file(fit, tmp_path, extension):
    import resource

    (path := tmp_path / f"fits{extension}").write_text("\n")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, limits[1]))
    try:
        with pytest.raises(pvcore.InputError, match="disk is full"):
            pvcore.save([fit] * 3, path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {path.name: "\n"}


@pytest.fixture
def unstable_inodes(monkeypatch):
    """As on a network drive that gives a file a new number at each look."""
    numbers = itertools.count(1)

    def renumbered(look):
        def status(*arguments, **keywords):
            number = next(numbers)
            assert number != 5000, "It goes on without end."
            mode, _, *others = look(*arguments, **keywords)
            return os.stat_result((mode, number, *others))

        return status

    monkeypatch.setattr(os, "stat", renumbered(os.stat))
    monkeypatch.setattr(os, "fstat", renumbered(os.fstat))


def test_a_drive_with_unstable_inode_numbers_is_written_to(fit, tmp_path, unstable_inodes):
    for count in 1, 2:
        pvcore.save([fit] * count, tmp_path / "fits.json")
    assert len(pvcore.load_fits(tmp_path / "fits.json")) == 2
    assert main(["fit", "sample:rtc_france", "--output", str(tmp_path / "fits.json")]) == 0
    assert [path.name for path in tmp_path.iterdir()] == ["fits.json"]


def test_an_input_is_known_on_a_drive_with_unstable_inode_numbers(tmp_path, unstable_inodes):
    path = write_csv(tmp_path / "iv.csv", module_curve())
    with pytest.raises(pvcore.InputError, match="one of the input files"):
        check_replaceable(path, [path], force=True)
