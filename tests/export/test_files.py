import csv
from dataclasses import replace

import openpyxl
import pytest

import pvcore
from tests.devices import module_curve, night_curve, write_csv

NAMES = ["=1+1", "<b>bold</b>", "$x$", "two\nlines", "{=1+1}", "<r><t>x</t></r>"]


@pytest.fixture(scope="module")
def results(rtc):
    return list(pvcore.fit_many([*(replace(rtc, name=name, notes=[name]) for name in NAMES), night_curve()]))


def test_csv_has_a_row_a_curve_in_full_precision_and_no_formula(results, tmp_path):
    pvcore.save(results, tmp_path / "fits.csv")
    with (tmp_path / "fits.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [row["name"] for row in rows] == ["'=1+1", *NAMES[1:], "night"]
    assert float(rows[0]["rs"]) == results[0].parameters["rs"]
    assert (rows[-1]["status"], rows[-1]["error"]) == ("failed", results[-1].error)


def test_the_workbook_holds_text_as_text_and_every_point(results, tmp_path):
    pvcore.save(results, tmp_path / "fits.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "fits.xlsx")
    cells = workbook["Fits"]["B"][1:]
    assert [(cell.value.strip(), cell.data_type) for cell in cells] == [
        (name, "s") for name in [*NAMES, "night"]
    ]
    fitted = [cell.value for cell in workbook["Points"]["E"][1:]]
    assert fitted == pytest.approx(list(results[0].points["fitted"]) * len(NAMES))


def test_a_failed_write_leaves_the_earlier_file(results, tmp_path):
    def interrupted():
        yield results[0]
        raise KeyboardInterrupt

    (tmp_path / "fits.json").write_text("\n")
    with pytest.raises(KeyboardInterrupt):
        pvcore.save(interrupted(), tmp_path / "fits.json")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"fits.json": "\n"}


def test_an_input_file_is_never_overwritten(tmp_path):
    path = write_csv(tmp_path / "module.csv", module_curve())
    before = path.read_bytes()
    with pytest.raises(pvcore.InputError, match="input file"):
        pvcore.save(pvcore.fit(pvcore.read_curve(path)), path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "cause"), [("fit.docx", "choose from .json"), ("no/fit.csv", "folder that exists")]
)
def test_a_place_that_cannot_be_written_is_refused(results, tmp_path, name, cause):
    with pytest.raises(pvcore.InputError, match=cause):
        pvcore.save(results, tmp_path / name)
