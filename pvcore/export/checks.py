"""Checked claims as tables and JSON, the same for the command and the page."""

import json
from collections.abc import Sequence

from pvcore.export.markup import MISSING, Table, formatted
from pvcore.fitting.fields import plain
from pvcore.proof.bound import OBJECTIVES, printed_floor
from pvcore.studies.check.checking import Check


def outcomes_table(checks: Sequence[Check]) -> Table:
    """A row for each claim."""
    rows = [
        {
            "Claim": found.name,
            "Outcome": found.outcome,
            "Objective": found.objective or MISSING,
            "Claimed RMSE": formatted(found.claimed, ".4e"),
            "The digits allow": _range(found, found.objective or "residual"),
            **{f"As printed, {name}": formatted(found.rmse.get(name), ".4e") for name in OBJECTIVES},
        }
        for found in checks
    ]
    return Table("The claims, and the RMSE of their parameters", rows)


def objectives_table(found: Check) -> Table:
    """One claim's figures in each objective."""
    rows = [{"Objective": name} for name in OBJECTIVES]
    for name, row in zip(OBJECTIVES, rows, strict=True):
        if found.rmse:
            row["As printed"] = f"{found.rmse[name]:.4e}"
            row["The digits allow"] = _range(found, name)
        if found.lower_bounds:
            row["Proven floor"] = printed_floor(found.lower_bounds[name])
            row["Best found"] = f"{found.lower_bounds[name].best:.6e}"
    return Table("RMSE in each objective", rows)


def as_json(checks: Sequence[Check]) -> str:
    """Every attribute of each check. A number that is infinite is ``null``."""
    entries = [vars(it) | {"diagnostics": [each.to_dict() for each in it.diagnostics]} for it in checks]
    return json.dumps({"format": 1, "checks": plain(entries)}) + "\n"


def _range(found: Check, objective: str) -> str:
    return " to ".join(f"{end:.4e}" for end in found.rmse_range.get(objective, ())) or MISSING
