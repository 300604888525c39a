"""A comparison as files: every run as CSV or JSON, and the tables as LaTeX or Markdown."""

import json
from collections.abc import Callable
from functools import partial
from typing import BinaryIO

from pvcore.export import comparison_tables as tables
from pvcore.export.markup import Table, latex_table, latex_text, markdown_table, markdown_text
from pvcore.export.tables import write_rows
from pvcore.studies.compare.comparison import Comparison
from pvcore.studies.compare.record import run_rows


def report(comparison: Comparison) -> list[str | Table]:
    """Paragraphs and tables in reading order. The tests are told from the reference, by default the leader."""
    results, analysis = comparison._results, comparison._analysis
    parts: list[str | Table] = [tables.setup_sentence(results.study), tables.unfinished_sentence(results)]
    parts += map(tables.diagnostic_sentence, comparison.diagnostics)
    explained = set()
    for problem in filter(results.entrants_on, results.study.problems):
        parts += [tables.summary_table(results, problem)]
        if (success := tables.success_sentence(results, problem)) not in explained:
            parts += [success]
            explained.add(success)
        parts += [tables.papers_table(results, problem)]
    if analysis:
        parts += tables.tests(analysis, comparison._reference or analysis.leader)
    parts += [comparison.verdict]
    return [part for part in parts if (part.rows if isinstance(part, Table) else part)]


def as_text(parts: list[str | Table], paragraph: Callable[[str], str], table: Callable[[Table], str]) -> str:
    return "\n\n".join(table(part) if isinstance(part, Table) else paragraph(part) for part in parts) + "\n"


def as_document(extension: str, parts: list[str | Table]) -> bytes:
    """Markdown for ``.md``, and otherwise LaTeX."""
    if extension == ".md":
        return as_text(parts, markdown_text, markdown_table).encode()
    return ("% Needs \\usepackage{booktabs}\n\n" + as_text(parts, latex_text, latex_table)).encode()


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
EXTENSIONS = tuple(WRITERS)
