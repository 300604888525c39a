import re
from html import escape

import pytest

import pvcore
from tests.curves.reader.test_faults import FAULTS


@pytest.fixture(scope="module")
def shaded(tmp_path_factory):
    """A suspect fit, and its report without Plotly's own script."""
    fit, path = (
        pvcore.fit(pvcore.read_curve(FAULTS / "shaded_module.csv")),
        tmp_path_factory.mktemp("r") / "r.html",
    )
    pvcore.save(fit, path)
    return fit, path.read_text(encoding="utf-8").partition("<h1>")[2]


def test_no_chart_offers_to_upload_itself(shaded):
    charts = shaded[1].count("Plotly.newPlot")
    assert charts == len(re.findall(r'"showSendToCloud": ?false', shaded[1])) > 0


def test_the_verdict_leads_and_a_suspect_fit_shows_the_measured_figures(shaded):
    fit, report = shaded
    assert report.index(escape(fit.verdict)) < report.index("<table>")
    assert ">165 W</td>" in report
    assert ">Fitted</td>" not in report


def test_a_batch_leads_with_its_counts_and_a_row_for_every_curve(shaded, tmp_path, monkeypatch):
    monkeypatch.setattr("pvcore.export.report.FITS_IN_FULL", 2)
    lost = pvcore.Failure("<b>.csv", "", "No curve.")
    pvcore.save(iter([lost, lost, shaded[0], lost]), tmp_path / "r.html")
    report = (tmp_path / "r.html").read_text(encoding="utf-8").partition("<h1>")[2]
    summary, _, sections = report.partition("</table>")
    assert re.findall(r'<div class="(\w+)"><b>(\d+)', summary) == [("suspect", "1"), ("failed", "3")]
    assert re.findall(r'<tr class="(\w+)">', summary) == ["failed", "failed", "suspect", "failed"]
    assert sections.count("<h2>&lt;b&gt;.csv</h2>") == sections.count("<h2>") == 2
