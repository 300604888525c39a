"""A comparison as files: every run as CSV or JSON, and the tables as LaTeX or Markdown."""

import json
from collections.abc import Callable
from functools import partial
from typing import BinaryIO

from pvcore.export import comparison_tables as tables
from pvcore.export.markup import Part, as_document, filled
from pvcore.export.tables import write_rows
from pvcore.studies.compare.comparison import Comparison
from pvcore.studies.compare.record import run_rows


def report(comparison: Comparison) -> list[Part]:
    """Paragraphs and tables in reading order. The tests are told from the reference, by default the leader."""
    results, analysis = comparison._results, comparison._analysis
    parts: list[Part] = [tables.setup_sentence(results.study), tables.unfinished_sentence(results)]
    parts += [*(f"Warning: {it}" for it in comparison.warnings), *(f"Note: {it}" for it in comparison.notes)]
    for problem in filter(results.entrants_on, results.study.problems):
        parts += [tables.summary_table(results, problem)]
        if (success := tables.success_sentence(results, problem)) not in parts:
            parts += [success]
        parts += [tables.papers_table(results, problem)]
    if analysis:
        parts += tables.tests(analysis, comparison._reference or analysis.leader)
    return filled([*parts, comparison.verdict])


def _write_csv(comparison: Comparison, file: BinaryIO) -> None:
    rows = run_rows(comparison._results)
    write_rows(list(rows[0]), (row.values() for row in rows), file)


def _write_json(comparison: Comparison, file: BinaryIO) -> None:
    file.write(json.dumps(comparison.to_dict(), allow_nan=False).encode() + b"\n")


def _write_document(extension: str, comparison: Comparison, file: BinaryIO) -> None:
    file.write(as_document(extension, report(comparison)))


WRITERS: dict[str, Callable[[Comparison, BinaryIO], None]] = {
    ".csv": _write_csv,
    ".json": _write_json,
    ".tex": partial(_write_document, ".tex"),
    ".md": partial(_write_document, ".md"),
}
