import io
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import pvcore
from pvcore.export import svg
from tests.analysis.test_site import CURVES, MODULE

NAME = "=1+1<script>"


@pytest.fixture(scope="module")
def rated():
    odd = replace(CURVES[0], temperature=None, labels={"device": NAME})
    return pvcore.rate(
        [*CURVES, odd, pvcore.Failure("x.txt", "", "No curve.")], MODULE, modules=20, site=NAME
    )


def saved(rated, path):
    for _ in range(2):  # an earlier output is replaced
        pvcore.save(rated, path)
    return path


def test_the_report_ranks_all_curves_and_plots_those_that_do_not_pass(rated, tmp_path):
    report = saved(rated, tmp_path / "site.html").read_text(encoding="utf-8")
    assert re.findall(r'<tr class="(\w+)">', report) == ["suspect"] * 5 + ["warning"] * 4 + ["ok"] * 17
    assert len(re.findall("<h3>[^<]*</h3><svg", report)) == 8
    assert "no certificate" in report
    assert "<h1>=1+1&lt;script&gt;</h1>" in report
    assert not re.search("<script|https?:", report)


def test_excel_and_csv_have_the_rows_of_the_table(rated, tmp_path):
    excel, csv = (
        pd.read_excel(saved(rated, tmp_path / "s.xlsx"), engine="openpyxl"),
        pd.read_csv(saved(rated, tmp_path / "s.csv")),
    )
    assert (excel["device"][24], csv["device"][24]) == (NAME, f"'{NAME}")
    for table in (excel, csv):
        assert list(table) == list(rated.table)
        assert table["verdict"].tolist() == rated.table["verdict"].tolist()
        assert np.allclose(table["share"], rated.table["share"], rtol=1e-12, equal_nan=True)


def test_a_plot_puts_its_points_at_the_ticks_of_their_values():
    drawn = ElementTree.parse(
        io.StringIO(svg.plot([svg.Trace("a", [0, 40], [3, 1], "red", "line")], "", "", (400, 250)))
    )
    ticks = {(text.get("text-anchor"), text.text): text for text in drawn.iter("text")}
    points = np.array(re.findall(r"[\d.]+", drawn.find("path[@stroke='red']").get("d")), float).reshape(2, 2)
    assert points[:, 0].tolist() == [float(ticks["middle", x].get("x")) for x in ("0", "40")]
    assert points[:, 1].tolist() == [float(ticks["end", y].get("y")) - 4 for y in ("3", "1")]
