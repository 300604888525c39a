"""Apply a diagnostic's remedy to the Fit page's set-up, and undo it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from pvcore.dashboard.bounds import set_bounds, typed_ends
from pvcore.dashboard.fit.data import Chosen
from pvcore.dashboard.fit.live import ask_for_fit
from pvcore.dashboard.fit.outcome import Outcome, Request
from pvcore.dashboard.fit.setups import SET_UP
from pvcore.dashboard.fit.sources import START
from pvcore.dashboard.setup import set_settings
from pvcore.dashboard.visit import desk, forget, set_values
from pvcore.diagnostics import doubts

Remedy = Mapping[str, Any]

_APPLIED = "fit.remedies"
_SETTINGS = {"model", "mode", "evaluations", "levels", "loss", "bounds"}


@dataclass(frozen=True)
class _Applied:
    """A ``remedy``, the values under its ``keys`` from ``before`` it, and the ``request`` that it led to."""

    remedy: Remedy
    keys: tuple[str, ...]
    before: Mapping[str, Any]
    request: Request | None = None


def remedies_for(outcome: Outcome) -> list[Remedy]:
    """Those that this page can apply to one curve, the weightiest first. A saved fit's points are as they are."""
    known = _SETTINGS | ({"voltage_range"} if outcome.origin else set())
    found = [each.remedy for each in doubts(outcome.fit.diagnostics) if each.remedy and not outcome.joint]
    return [each for place, each in enumerate(found) if each.keys() <= known and each not in found[:place]]


def apply(remedy: Remedy, chosen: Chosen, bounded: Mapping[str, Any]) -> None:
    """Change the set-up and fit again. ``bounded`` has the bounds of the fit that the remedy is for."""
    keys = SET_UP, chosen.key, chosen.bounds_key
    before = {
        key: value for key, value in desk().values.items() if key.startswith(tuple(f"{k}." for k in keys))
    }
    desk().results[_APPLIED] = (*desk().results.get(_APPLIED, ()), _Applied(remedy, keys, before))
    for name, value in remedy.items():
        if name == "voltage_range":
            ends = (end if end is not None and math.isfinite(end) else None for end in value)
            set_values(chosen.key, dict(zip(("from", "to"), ends, strict=True)))
        elif name == "bounds":
            typed = typed_ends(chosen.bounds_key)
            left = {each: ends for each, ends in typed.items() if each in value or each not in bounded}
            set_bounds(chosen.bounds_key, left, chosen.curve.current_unit)
        else:
            set_settings(SET_UP, **{name: value})
    ask_for_fit()


def undoable(request: Request | None) -> Remedy | None:
    """The latest remedy, as long as the page makes the ``request`` that it led to."""
    *earlier, latest = desk().results.get(_APPLIED) or [None]
    if latest and latest.request is None:
        latest = replace(latest, request=request)
        desk().results[_APPLIED] = (*earlier, latest)
    return latest.remedy if latest and latest.request == request else None


def undo() -> None:
    *earlier, latest = desk().results.get(_APPLIED) or [None]
    if latest:
        forget(*latest.keys)
        desk().values.update({**latest.before, START: False})
        desk().results[_APPLIED] = tuple(earlier)
