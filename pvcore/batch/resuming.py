"""A batch that keeps each result in a journal, and fits only the curves that the journal lacks."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from itertools import chain
from typing import Any

from pvcore.batch.journal import Journal, digest, fingerprint
from pvcore.batch.legacy_journal import differences, legacy_run
from pvcore.batch.sources import Item
from pvcore.curves import Curve
from pvcore.engine.settings import Settings
from pvcore.fitting.fields import outline
from pvcore.fitting.result import Failure, Fit
from pvcore.fitting.saved import from_entry

Fitter = Callable[[Iterable[Item]], Generator[Fit | Failure, None, None]]
_Wordings = dict[str, set[tuple[str, ...]]]  # The reader's notes on the curves of one file, by their names.

_MOST_WAITING = 2000  # kept results behind a curve that is being fitted


def resumed(items: Iterable[Item], fit: Fitter, journal: Journal) -> Generator[Fit | Failure, None, None]:
    """Results for ``items`` in their order: from the ``journal`` where it has them, and otherwise from ``fit``."""
    looked_up = _looked_up(items, journal)
    for run, work in looked_up:
        if run is None:
            yield work
        else:
            yield from _fitted(chain([(run, work)], looked_up), fit, journal)


def _looked_up(items: Iterable[Item], journal: Journal) -> Iterator[tuple[str | None, Any]]:
    """``None`` with a result, or the key of a run with the item that is still to be fitted."""
    last, setups, unclaimed = None, [""], _wordings(journal)
    for item in items:
        if isinstance(item, Failure):
            yield None, item
            continue
        curve, settings = item
        if settings is not last:
            # An earlier release stacked only single diodes, so its key for more has the algorithm of a single fit.
            forms = [settings] if settings.model == "single" else [settings, settings.single_way]
            last, setups = settings, [digest(repr(each).encode()) for each in forms]
        kept = _kept(journal, item, setups, unclaimed.get(curve.source, {})) if journal.inherited else None
        yield (fingerprint(curve) + setups[0], item) if kept is None else (None, kept)


def _wordings(journal: Journal) -> dict[str, _Wordings]:
    """Those of the curves that a journal holds, by their file."""
    found: dict[str, _Wordings] = {}
    for _, entry in journal.entries():
        with suppress(LookupError, TypeError):  # a failure has none
            notes = tuple(entry["given"]["notes"])
            found.setdefault(entry["source"], {}).setdefault(entry["name"], set()).add(notes)
    return found


def _fitted(
    looked_up: Iterator[tuple[str | None, Any]], fit: Fitter, journal: Journal
) -> Iterator[Fit | Failure]:
    """Ends early where many kept results follow a missing one, since they would all have to wait in memory."""
    waiting: deque[tuple[str | None, Any]] = deque()

    def missing() -> Iterator[Item]:
        kept = 0
        for run, work in looked_up:
            waiting.append((run, work))
            if run is not None:
                yield work
            elif (kept := kept + 1) >= _MOST_WAITING and len(waiting) >= _MOST_WAITING:
                return

    with closing(fit(missing())) as results:
        for result in results:
            while waiting[0][0] is None:
                yield waiting.popleft()[1]
            # No points: the run's key proves that they are those of the curve as it is read again.
            journal.record(
                waiting.popleft()[0], result.to_dict() if isinstance(result, Failure) else outline(result)
            )
            yield result
    yield from (kept for _, kept in waiting)


def _kept(
    journal: Journal, item: tuple[Curve, Settings], setups: list[str], unclaimed: _Wordings
) -> Fit | Failure | None:
    """The journal's result for an item, with the curve and its labels as they are read now."""
    curve, settings = item
    with suppress(ValueError, LookupError, TypeError, AttributeError):  # damaged: the curve is fitted again
        if entry := _claim(journal, curve, setups, unclaimed):
            points = {"voltage": curve.voltage, "current": curve.current}
            return replace(from_entry(entry | {"points": points}), curve=curve)
        entry = journal.earlier(legacy_run(curve.voltage, curve.current))
        if entry and not differences(entry, curve, settings):
            return replace(from_entry(entry), curve=curve)
    return None


def _claim(journal: Journal, curve: Curve, setups: list[str], unclaimed: _Wordings) -> Any:
    """The curve's entry, or ``None``. Its name leaves ``unclaimed``, so that no later curve has to try it.

    Earlier releases had the reader's notes in the key, and the reader may since have found a better name.
    """

    def entry_of(name: str, wordings: Iterable[tuple[str, ...]]) -> Any:
        runs = (fingerprint(curve, name, notes) + setup for notes in [(), *wordings] for setup in setups)
        return next(filter(None, map(journal.earlier, runs)), None)

    own = unclaimed.pop(curve.name, set())
    if (entry := entry_of(curve.name, own)) or own:
        return entry
    for name, wordings in unclaimed.items():
        if entry := entry_of(name, wordings):
            del unclaimed[name]
            return entry
    return None
