"""What the finished runs of a published row come to."""

import statistics
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pvcore.curves import Curve
from pvcore.studies.published import Published, published_rivals
from pvcore.studies.reproduce.protocol import Measured, Reproduction
from pvcore.studies.reproduce.verdict import lies_below_optimum, p_value, ruled_out, stalled, verdict


@dataclass(frozen=True)
class Outcome:
    """A row with its finished runs, of which there may be none yet. A PV case has a ``curve``."""

    row: Published
    runs: list[Measured]
    curve: Curve | None = None

    @property
    def values(self) -> list[float]:
        return [run.value for run in self.runs]

    @property
    def best(self) -> Measured:
        return min(self.runs, key=lambda run: run.value)

    @cached_property
    def figures(self) -> dict[str, float | None]:
        if not (values := self.values):
            return dict.fromkeys(["min", "median", "mean", "sd"])
        return {
            "min": min(values),
            "median": statistics.median(values),
            "mean": statistics.fmean(values),
            "sd": statistics.stdev(values) if len(values) > 1 else None,
        }

    @cached_property
    def verdict(self) -> str:
        return verdict(self.row, self.values)

    @property
    def p(self) -> float | None:
        return p_value(self.row, self.values)

    @property
    def ruled_out(self) -> int | None:
        return ruled_out(self.row, self.values)

    @property
    def stalled(self) -> int | None:
        return stalled(self.row, self.values)


def outcomes_of(reproduction: Reproduction, finished: Mapping[str, Measured]) -> list[Outcome]:
    """An outcome for every row, from the ``finished`` runs by their keys."""
    return [
        Outcome(
            row,
            [finished[run.key] for run in runs if run.key in finished],
            runs[0].problem if isinstance(runs[0].problem, Curve) else None,
        )
        for row, runs in reproduction.rows.items()
    ]


def rivals_beside(outcomes: list[Outcome]) -> list[Published]:
    """The figures that a paper's PV table also holds, for algorithms that pvcore lacks."""
    return published_rivals(outcomes[0].row.paper) if any(it.row.is_pv for it in outcomes) else []


def to_record(paper: str, outcomes: list[Outcome]) -> dict[str, Any]:
    """The JSON of ``pvcore reproduce``, for the rows that have a finished run."""
    begun = [it for it in outcomes if it.runs]
    return {
        "format": 1,
        "paper": paper,
        "rows": [_entry(it) for it in begun if not it.row.is_other_reading],
        "other_readings": [_entry(it) for it in begun if it.row.is_other_reading],
        "rivals": [
            _published(row) | {"below_optimum": lies_below_optimum(row)} for row in rivals_beside(outcomes)
        ],
    }


def _published(row: Published) -> dict[str, Any]:
    return {"algorithm": row.algorithm, "problem": row.problem, "published": row.figures}


def _entry(outcome: Outcome) -> dict[str, Any]:
    row = outcome.row
    return _published(row) | {
        "table": row.table,
        "setting": row.setting,
        "evaluations": row.protocol.evaluations,
        "measured": outcome.figures,
        "values": outcome.values,
        "verdict": outcome.verdict,
        "p": outcome.p,
        "stalled": outcome.stalled,
        "parameters": outcome.best.parameters,
        "ruled_out": outcome.ruled_out,
    }
