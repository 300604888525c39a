import math
from dataclasses import replace

import openpyxl
import pytest
from openpyxl.utils.escape import unescape

import pvcore
from pvcore.export import workbook
from pvcore.fitting.fields import columns, row_of
from tests.devices import night_curve

NAMES = ["100 %s", " <b>&amp;</b> ", "bell\x07", "_x0041_", "two\r\nlines", "μ 😀"]


def saved(results, tmp_path):
    pvcore.save(results, tmp_path / "fits.xlsx")
    return tmp_path / "fits.xlsx"


def test_any_name_and_every_digit_come_back(rtc, tmp_path):
    fits = list(pvcore.fit_many(replace(rtc, name=name) for name in NAMES))
    (header, *rows), (_, *points) = (
        [[unescape(cell) if isinstance(cell, str) else cell for cell in row] for row in sheet.values]
        for sheet in openpyxl.load_workbook(saved(fits, tmp_path))
    )
    assert header == list(columns())
    assert rows == [[None if value == "" else value for value in row_of(fit).values()] for fit in fits]
    assert points == [[fit.source, fit.name, *point] for fit in fits for point in fit.points.values.tolist()]


def test_a_number_that_is_not_finite_is_written_as_text(rtc, tmp_path):
    fit = pvcore.fit(rtc)
    overflowing = replace(fit, parameters=fit.parameters | {"n1": 1e-3, "rsh": math.inf})
    book = openpyxl.load_workbook(saved([overflowing], tmp_path))
    assert book["Fits"].cell(2, list(columns()).index("rsh") + 1).value == "inf"
    assert book["Points"]["G27"].value == "inf"


def test_points_go_on_in_a_new_sheet_without_parting_a_curve(rtc, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_ROWS_A_SHEET", 60)
    book = openpyxl.load_workbook(saved(pvcore.fit_many([rtc] * 3), tmp_path), read_only=True)
    sizes = {sheet.title: (sheet.max_row, sheet.max_column, len(list(sheet.rows))) for sheet in book}
    book.close()
    assert sizes == {"Fits": (4, len(columns()), 4), "Points": (53, 7, 53), "Points 2": (27, 7, 27)}


@pytest.mark.parametrize("title", ["Fits", "Points"])
def test_the_header_is_bold_and_stays_in_view(tmp_path, title):
    sheet = openpyxl.load_workbook(saved(pvcore.fit_many(night_curve()), tmp_path))[title]
    assert (sheet["A1"].value, sheet["A1"].font.b, sheet.freeze_panes) == ("source", True, "C2")
