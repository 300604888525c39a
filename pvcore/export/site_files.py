"""A rated site as a report for the client, as a workbook and as CSV."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import BinaryIO

import numpy as np

from pvcore.analysis.site import COLUMNS, Entry, RatedSite
from pvcore.diagnostics import doubts
from pvcore.drawing import ratings
from pvcore.drawing.curves import VOLTAGE, current_title, shown
from pvcore.drawing.theme import FITTED, GREY, MEASURED
from pvcore.export import page, site_tables, svg
from pvcore.export.site_tables import NO_CERTIFICATE, STATUSES, typeset
from pvcore.export.tables import write_rows
from pvcore.export.workbook import write_sheets
from pvcore.module.rating import OUTCOMES
from pvcore.version import VERSION

_WIDE, _SMALL = (960, 250), (468, 195)  # pixels
_MOST_POINTS = 200


def write_csv(rated: RatedSite, file: BinaryIO) -> None:
    write_rows(COLUMNS, (entry.row().values() for entry in rated.entries), file)


def write_workbook(rated: RatedSite, file: BinaryIO) -> None:
    about = [
        *({"Site": rated.site, "Verdict": rated.verdict} | site_tables.basis(rated)).items(),
        *((each.severity.capitalize(), each.message) for each in rated.diagnostics),
        ("Note", NO_CERTIFICATE),
        ("Made by", f"pvcore {VERSION}"),
    ]
    rows = (entry.row().values() for entry in rated.entries)
    write_sheets({"Ratings": (COLUMNS, rows), "About": (("item", "text"), about)}, file)


def write_report(rated: RatedSite, file: BinaryIO) -> None:
    about = "I-V curves against their nameplate"
    page.write_page(file, rated.site or about, _parts(rated), about=about * bool(rated.site), charts=False)


WRITERS = {".html": write_report, ".xlsx": write_workbook, ".csv": write_csv}


def _parts(rated: RatedSite) -> Iterator[str]:
    yield page.facts(site_tables.basis(rated))
    yield page.paragraph(NO_CERTIFICATE, "quiet")
    yield page.heading("Result")
    yield page.tiles(
        (f"{count:,}", OUTCOMES[name][count != 1], STATUSES[name] * bool(count))
        for name, count in rated.counts.items()
    )
    yield from (page.paragraph(text, "warning") for text in rated.warnings)
    yield from (page.paragraph(text, "quiet") for text in rated.notes)
    if marks := rated.marks():
        yield from (f"<figure>{each}</figure>" for each in _overview(rated, marks))
    ranked = rated.ranked
    statuses = [STATUSES[entry.outcome] for entry in ranked]
    yield page.heading("All curves, the failures first")
    yield page.table(
        site_tables.entry_rows(rated, ranked), numbers=site_tables.NUMBERS, statuses=statuses, wide=True
    )
    for outcome, title in (("fail", "Curves that fail"), ("retest", "Curves that need a retest")):
        if entries := [entry for entry in ranked if entry.outcome == outcome]:
            yield page.heading(title)
            yield page.side_by_side(map(_figure, entries))


def _overview(rated: RatedSite, marks: Sequence[ratings.Mark]) -> Iterator[str]:
    """What `RatedSite.plot` shows."""
    x_title = ratings.RANK_AXIS
    x_text: Callable[[float], str] = "{:g}".format
    marks = sorted(marks, key=lambda mark: mark.share)
    x = np.arange(1.0, len(marks) + 1)
    if rated.is_history:
        marks = [mark for mark in marks if mark.time]
        times = [mark.time or datetime.min for mark in marks]
        start, is_short = datetime.fromordinal(min(times).toordinal()), (max(times) - min(times)).days < 7
        unit, form = (timedelta(hours=1), "%Y-%m-%d %H:%M") if is_short else (timedelta(days=1), "%Y-%m-%d")
        x = np.array([(time - start) / unit for time in times])
        x_title, x_text = "", lambda x: format(start + x * unit, form)

    def dots(name: str) -> Iterator[svg.Trace]:
        y = np.array([getattr(mark, name) for mark in marks], float)
        for outcome, (colour, _) in ratings.LOOKS.items():
            if (drawn := np.isfinite(y) & [mark.outcome == outcome for mark in marks]).any():
                yield svg.Trace(outcome.capitalize(), x[drawn], y[drawn], colour, "dots")

    limits = [
        svg.Trace(f"{name} {100 * share:g} %", [x.min(), x.max()], [100 * share] * 2, colour, "dashes")
        for name, share, colour in (
            ("Passes from", rated.limits.passing, GREY),
            ("Fails below", rated.limits.failing, ratings.LOOKS["fail"][0]),
        )
    ]
    yield svg.plot([*dots("share"), *limits], x_title, ratings.SHARE_AXIS, _WIDE, x_text)
    if rated.is_history and (resistances := [*dots("rs")]):
        span = svg.Trace("", [x.min(), x.max()], [0, 0], "none", "line")  # the same times as above
        yield svg.plot([*resistances, span], x_title, ratings.RS_AXIS, _WIDE, x_text)


def _figure(entry: Entry) -> str:
    """A curve against the expected one, and what to check."""
    curve, plot = entry.result.curve, ""
    if curve:
        drawn = np.argsort(curve.voltage)[shown(len(curve.voltage), _MOST_POINTS)]
        points = np.array([curve.voltage[drawn], curve.current[drawn]])
        # Where there is power, the plot keeps to the quadrant that gives it.
        voltage, current = points.clip(0) if entry.rating else points
        traces = [svg.Trace("Measured", voltage, current, MEASURED, "line")]
        if entry.rating:
            expected = entry.rating.expected_curve(60)
            traces.append(svg.Trace("Expected", expected.voltage, expected.current.clip(0), FITTED, "dashes"))
        plot = svg.plot(traces, VOLTAGE, current_title(curve), _SMALL)
    texts = [entry.verdict, *(each.message for each in doubts(entry.diagnostics)[1:])]
    title = page.heading(f"{site_tables.title_in_full(entry)}: {site_tables.finding(entry).lower()}", 3)
    return f"<figure>{title}{plot}{page.paragraph(typeset(' '.join(texts)))}</figure>"
