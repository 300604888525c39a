"""Only what is empty or provably pvcore's is replaced."""

import json
from pathlib import Path

import openpyxl
import pytest

import pvcore
from pvcore.export.files import WRITERS
from pvcore.export.own_files import is_empty_or_ours

FIXTURES = Path(__file__).parents[1] / "fixtures" / "outputs"
# How each release's outputs begin, by release and command. Code and netlists are whole.
RELEASED = json.loads((FIXTURES / "openings.json").read_text())
USERS = {
    "analysis.py": "import pvcore\n\nprint(pvcore.load_fit('cell.json').verdict)\n",
    "added.py": RELEASED["1791bbf-fit.py"] + "for each in FITS:\n    print(each)\n",
    "vendor.lib": "* Schottky diodes\n.model D1 D(IS=1e-9 N=1.1)\n",
    "bench.cir": RELEASED["1791bbf-fit.cir"] + "X1 a 0 pv_rtc_france\nV1 a 0 0\n.dc V1 0 0.6 0.01\n",
    "curve.html": "<html><table>" + "<tr><td>0.1</td><td>0.76</td></tr>" * 9 + "</table></html>",
    "notes.html": '<!doctype html><html lang="en"><meta charset="utf-8"><title>pvcore notes</title>',
    "todo.csv": "what,who\nclean the probes,me\n",
    "register.csv": "source,name,status,owner\nroof,a,sold,me\n",
    "tracer.json": '{"format": 1, "module": {"name": "roof", "points": [[0, 9], [38, 0]]}}',
    "padded.csv": " " * 10_000 + "0.1,0.76\n",
    "zeros.csv": "\0" * 100,
    "broken.xlsx": "PK\x03\x04 cut off",
}


@pytest.fixture(scope="module")
def fit(rtc):
    return pvcore.fit(rtc)


def assert_spared(fit, path):
    before = path.read_bytes()
    with pytest.raises(pvcore.InputError, match="force"):
        pvcore.save(fit, path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("name", USERS)
def test_a_users_file_is_spared(fit, tmp_path, name):
    (tmp_path / name).write_text(USERS[name])
    assert_spared(fit, tmp_path / name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_outputs_of_earlier_releases_are_ours_even_from_an_editor(tmp_path, encoding):
    for name, text in (RELEASED | {"empty.csv": ""}).items():
        (tmp_path / name).write_text(text.replace("\r", ""), encoding, newline="\r\n")
    assert [path.name for path in tmp_path.iterdir() if not is_empty_or_ours(path)] == []


@pytest.mark.parametrize("extension", WRITERS)
def test_todays_outputs_are_ours(fit, tmp_path, extension):
    failure = pvcore.Failure("a.csv", "two\nlines", "No curve.")
    for results in [], [failure, fit]:
        pvcore.save(results, tmp_path / f"fits{extension}")
        assert is_empty_or_ours(tmp_path / f"fits{extension}")


@pytest.mark.parametrize("release", ["241c516", "1791bbf"])
def test_a_workbook_is_ours_until_the_user_adds_a_sheet(fit, tmp_path, release):
    assert is_empty_or_ours(FIXTURES / f"{release}.xlsx")
    workbook = openpyxl.load_workbook(FIXTURES / f"{release}.xlsx")
    workbook.save(path := tmp_path / "fits.xlsx")
    assert is_empty_or_ours(path)
    workbook.create_sheet("My plots")
    workbook.save(path)
    assert_spared(fit, path)


def test_a_sheet_with_one_of_our_names_is_not_enough(fit, tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.title = "Points"
    workbook.active.append(["voltage", "current"])
    workbook.save(tmp_path / "cell.xlsx")
    assert_spared(fit, tmp_path / "cell.xlsx")
