"""The HTML report of fits: a summary if there are several, then each fit with its plots and its set-up."""

import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from html import escape
from typing import BinaryIO

from pvcore.batch.doubts import Doubts
from pvcore.export import page, summary
from pvcore.export.spice import diode_card
from pvcore.fitting.fields import row_of, status_of
from pvcore.fitting.result import Failure, Fit
from pvcore.plots import diagnostics, fits
from pvcore.wording import counted

FITS_IN_FULL = 24  # a browser cannot draw hundreds of plots
_STATUSES = {"ok": "good fits", "warning": "with a warning", "suspect": "suspect", "failed": "not fitted"}
# The title of each figure in the table of all curves, by its column in the CSV file.
_NUMBERS = {
    "measured_isc": "Isc",
    "measured_voc": "Voc",
    "measured_pmp": "Pmp",
    "n1": "n1",
    "rs": "rs",
    "rsh": "rsh",
    "rmse_current": "RMSE",
}


def write_report(results: Iterable[Fit | Failure], file: BinaryIO) -> None:
    page.write_page(
        file, "pvcore report", fit_parts(results, FITS_IN_FULL), about="Diode models fitted to I-V curves"
    )


def fit_parts(results: Iterable[Fit | Failure], in_full: int) -> Iterator[str]:
    """The counts and the table of all ``results``, then the first few ``in_full``. A lone fit needs no table."""
    first: list[Fit | Failure] = []
    counts: Counter[str] = Counter()
    doubts = Doubts()
    # The summary is known last and stands first, so the rows of the table wait on disk.
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as rows:
        for result in results:
            counts[status_of(result)] += 1
            doubts.add(result)
            rows.write(page.table_row(_row(result), _NUMBERS.values(), status_of(result)))
            if len(first) < in_full:
                first.append(result)
        if counts.total() > min(in_full, 1):
            yield from _summary(counts, doubts, in_full)
            yield page.table_start(["Curve", *_NUMBERS.values(), "Verdict"], _NUMBERS.values(), wide=True)
            rows.seek(0)
            yield from iter(partial(rows.read, 1 << 16), "")
            yield page.TABLE_END
    for number, result in enumerate(first, start=1):
        yield from _section(result, f"fit-{number}")


def _summary(counts: Counter[str], doubts: Doubts, in_full: int) -> Iterator[str]:
    yield page.heading(f"Summary of {counted(counts.total(), 'curve')}")
    yield page.tiles(
        (f"{counts[name]:,}", caption, name) for name, caption in _STATUSES.items() if counts[name]
    )
    yield from (page.paragraph(sentence, "warning") for _, sentence in doubts.commonest())
    yield page.paragraph(
        "These verdicts say how well a model describes each curve, not whether the device is sound. For the power "
        "at STC against a nameplate, use pvcore rate. Isc, Voc and Pmp are as measured, in A, V and W, and the "
        "resistances are in ohms; those of a current density are for 1 cm2."
        + f" The first {in_full} curves follow the table in full."
        * (0 < in_full < counts.total()),
        "quiet",
    )


def _row(result: Fit | Failure) -> dict[str, str]:
    values = row_of(result)
    numbers = {
        title: "" if (x := values[k]) is None else summary.number(x, 4) for k, title in _NUMBERS.items()
    }
    verdict = (
        result.error if isinstance(result, Failure) else result.verdict if result.warnings else "Good fit."
    )
    return {"Curve": summary.title_of(result.source, result.name), **numbers, "Verdict": verdict}


def _section(result: Fit | Failure, key: str) -> Iterator[str]:
    """One fit in full. No other on the page may have the same ``key``."""
    yield page.heading(summary.title_of(result.source, result.name))
    if isinstance(result, Failure):
        yield page.paragraph(result.error, "warning")
        return
    yield page.paragraph(result.verdict, f"verdict {status_of(result)}")
    yield page.paragraph(summary.setup_sentence(result), "quiet")
    yield from (page.paragraph(warning, "warning") for warning in result.warnings)
    rows = summary.parameter_rows(result)
    for row in rows:
        row["Bounds"] = " to ".join(summary.number(end) for end in result.bounds[row["Parameter"]])
    errors = (
        summary.error_figures(result) | summary.resistances_per_area(result) | summary.without_shade(result)
    )
    yield from map(page.table, (rows, summary.figure_rows(result), [errors], summary.model_rows(result)))
    if losses := summary.loss_rows(result):
        yield page.paragraph(summary.loss_sentence(result)) + page.table(losses, numbers=["%"])
    if not result.suspect and (card := diode_card(result)):
        yield "<pre>" + escape("\n".join(card)) + "</pre>"
    settings = result.settings
    chosen = {"population": settings.population, "budget": settings.evaluations, **settings.options}
    further = [f"The {name} was set to {value}." for name, value in chosen.items() if value is not None]
    yield from (page.paragraph(note, "quiet") for note in (*result.notes, *further))
    figures = [
        *fits.curve_figures(result),
        fits.iae(result),
        fits.residuals(result),
        fits.convergence(result),
        *diagnostics.of_the_junction(result),
        diagnostics.correlation(result),
    ]
    yield page.side_by_side(page.chart(figure, f"{key}-{place}") for place, figure in enumerate(figures))
