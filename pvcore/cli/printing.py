"""Results as text for a terminal."""

import sys
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from pvcore.diode import spec_of
from pvcore.export import summary
from pvcore.export.spice import diode_card
from pvcore.fitting.fields import status_of
from pvcore.fitting.result import Fit

if TYPE_CHECKING:
    from pvcore.export.markup import Part
    from pvcore.fitting.joint import JointFit
    from pvcore.proof.bound import LowerBound


def one_line(text: str) -> str:
    """Users' text without the control characters that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


def say(message: str) -> None:
    """Print a line on standard error."""
    print(one_line(message), file=sys.stderr)


def aligned(rows: Sequence[Mapping[str, str]]) -> list[str]:
    """A header and the ``rows``, in columns."""
    if not rows:
        return []
    table = [list(rows[0]), *(list(row.values()) for row in rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return ["  ".join(map(str.ljust, line, widths)).rstrip() for line in table]


def in_blocks(*blocks: Sequence[str]) -> str:
    """Lines, with an empty one between the blocks that have any."""
    return "\n\n".join("\n".join(map(one_line, block)) for block in blocks if block) + "\n"


def in_tables(parts: Sequence["Part"]) -> str:
    """Paragraphs, and tables under their titles."""
    return in_blocks(*([it] if isinstance(it, str) else [it.title, *aligned(it.rows)] for it in parts))


def remarks(warnings: Sequence[str], notes: Sequence[str]) -> list[str]:
    return [*(f"Warning: {warning}" for warning in warnings), *(f"Note: {note}" for note in notes)]


def in_full(fit: Fit, bound: "LowerBound | None" = None) -> str:
    figures = (summary.error_figures(fit), summary.resistances_per_area(fit) | summary.without_shade(fit))
    blocks = [
        [summary.title_of(fit.source, fit.name), fit.verdict, summary.setup_sentence(fit)],
        aligned(summary.parameter_rows(fit)),
        aligned(summary.figure_rows(fit)),
        ["   ".join(f"{name}: {value}" for name, value in group.items()) for group in figures if group],
        [*aligned(summary.loss_rows(fit)), summary.loss_sentence(fit)] if fit.losses else [],
        [] if bound is None else [bound.statement, bound.closeness(fit.rmse[fit.objective])],
        aligned(summary.model_rows(fit)),
        [] if fit.suspect else diode_card(fit),
        remarks(fit.warnings, fit.notes),
    ]
    return in_blocks(*blocks)


def joint_in_full(joint: "JointFit") -> str:
    lit = next((fit for fit in joint if fit.losses), None)
    return in_blocks(
        [joint.verdict, summary.setup_sentence(joint.fits[0])],
        aligned(
            [row for row in summary.parameter_rows(joint.fits[0]) if row["Parameter"] in joint.parameters]
        ),
        aligned(summary.curve_rows(joint)),
        [*aligned(summary.loss_rows(lit)), summary.loss_sentence(lit)] if lit else [],
        remarks(joint.warnings, joint.notes),
    )


def in_brief(fit: Fit, bound: "LowerBound | None" = None) -> str:
    found = {name: value for name, value in fit.parameters.items() if spec_of(name).reported}
    values = {**found, f"rmse_{fit.objective}": fit.rmse[fit.objective]}
    numbers = "  ".join(f"{name}={summary.number(value, 5)}" for name, value in values.items())
    numbers += "" if bound is None else f"  lower_bound={bound:.6e}"
    doubts = f"  {status_of(fit)}: {' '.join(fit.warnings)}" if fit.warnings else ""
    return one_line(f"{summary.title_of(fit.source, fit.name)}  {numbers}{doubts}")
