"""A visitor's batch as plain objects: what was asked for, and the job that reads, corrects and fits it."""

import hashlib
import io
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, TypeAlias

from pvcore.batch.inputs import File
from pvcore.batch.sources import Batch, Item
from pvcore.batch.stream import fit_items
from pvcore.curves import Curve
from pvcore.curves.label_table import is_label_table
from pvcore.curves.reading import corrected
from pvcore.curves.relabelling import Relabelling, relabelled
from pvcore.dashboard.workspace.jobs import Job
from pvcore.engine.settings import Settings
from pvcore.errors import InputError
from pvcore.fitting.result import Failure, Fit

# A curve's id is its file's key and its place in the file, so it outlasts a change of labels or of other files.
Id: TypeAlias = tuple[str, int]
Changes: TypeAlias = Mapping[Id, Mapping[str, Any]]

_SETTINGS = {field.name for field in fields(Settings)}


class Remedy(NamedTuple):
    """One click on a remedy's button: its ``label``, and the keywords for each curve that it was offered for."""

    label: str
    keywords: Changes


@dataclass(frozen=True)
class Request:
    """``sources`` are by their keys. ``table`` is the key of one that was given as a table of labels."""

    sources: Mapping[str, File | Curve]
    conditions: Mapping[str, Any]
    settings: Settings
    pattern: str
    table: str
    edits: Changes
    remedies: Sequence[Remedy]


class Entry(NamedTuple):
    """A ``result``, with a ``fingerprint`` of all that decided it."""

    id: Id
    fingerprint: bytes
    result: Fit | Failure


class Run:
    """The fits of a ``request``. Those of an ``earlier`` run are taken over wherever nothing has changed.

    ``total`` is the number of results to come, once all is read. ``tables`` names the tables of labels that were
    used, and ``problems`` says why the pattern or a table was not.
    """

    def __init__(
        self, request: Request, start: Callable[..., Job[Entry]], earlier: "Run | None" = None
    ) -> None:
        self.request, self.total = request, 0
        self.tables: list[str] = []
        self.problems: list[str] = []
        self._known = earlier.known() if earlier else {}
        self.job = start(self._work)

    def known(self) -> dict[bytes, Fit | Failure]:
        return self._known | {entry.fingerprint: entry.result for entry in self.job.items[:]}

    @property
    def partial(self) -> bool:
        """Whether it has ended before all curves were fitted."""
        return not self.job.running and len(self.job.items) < (self.total or 1)

    def _work(self, stop: threading.Event) -> Iterator[Entry]:
        items: dict[Id, Item] = {}
        tables = []
        for key, source in self.request.sources.items():
            if stop.is_set():
                return
            if isinstance(source, File) and (
                key == self.request.table or is_label_table(bytes(source.content))
            ):
                tables.append(source)
            else:
                read = Batch([source], vars(self.request.settings), self.request.conditions)
                items |= {(key, place): item for place, item in enumerate(read)}
        if self.request.pattern:
            self._relabel(items, pattern=self.request.pattern)
        self.tables = [table.name for table in tables if self._relabel(items, labels=_opened(table))]
        if not items:
            raise InputError("The files hold only a table of labels: add the curves that it lists.")
        items = {id: self._corrected(id, item) for id, item in items.items()}
        prints = {id: _fingerprint(item) for id, item in items.items()}
        new = [item for id, item in items.items() if prints[id] not in self._known]
        self.total = len(items)
        # Worker processes can be stopped in the middle of a long fit, and leave the server free.
        many = sum(1 / _worth_workers(item[1]) for item in new if not isinstance(item, Failure)) >= 1
        fitted = fit_items(new, jobs=-1 if many else 1, stop=stop)
        for id, item in items.items():
            if result := self._known.get(prints[id]):
                result = result if isinstance(item, Failure) else replace(result, curve=item[0])
                yield Entry(id, prints[id], result)
            elif result := next(fitted, None):
                yield Entry(id, prints[id], result)
        fitted.close()
        self._known = {}

    def _relabel(self, items: dict[Id, Item], **given: Any) -> bool:
        """Relabel all of the ``items`` or, with a problem, none."""
        try:
            relabel = Relabelling(**given)
            changed = {
                id: (relabel(item[0]), item[1]) for id, item in items.items() if not isinstance(item, Failure)
            }
            errors = [error for _, error in relabel.misses()]
        except InputError as error:
            changed, errors = {}, [str(error)]
        self.problems += errors
        items.update({} if errors else changed)
        return not errors

    def _corrected(self, id: Id, item: Item) -> Item:
        """The item with the visitor's edits and remedies. Each remedy was offered for what the last one left."""
        if isinstance(item, Failure):
            return item
        curve, settings = item
        try:
            curve = relabelled(curve, self.request.edits[id]) if id in self.request.edits else curve
            for remedy in (each for each in self.request.remedies if id in each.keywords):
                keywords = dict(remedy.keywords[id])
                changes = {name: keywords.pop(name) for name in _SETTINGS & keywords.keys()}
                curve, settings = corrected(curve, keywords), replace(settings, **changes)
            return curve, settings
        except InputError as error:
            return Failure(curve.source, curve.name, str(error), curve)


def _opened(file: File) -> io.BytesIO:
    opened = io.BytesIO(bytes(file.content))
    opened.name = file.name
    return opened


def _fingerprint(item: Item) -> bytes:
    """Labels decide nothing in a fit."""
    if isinstance(item, Failure):
        return repr(item).encode(errors="replace")
    curve, settings = item
    facts = {
        name: value for name, value in vars(curve).items() if name not in ("voltage", "current", "labels")
    }
    described = repr((facts, settings)).encode(errors="replace")
    return hashlib.blake2b(
        described + curve.voltage.tobytes() + curve.current.tobytes(), digest_size=16
    ).digest()


def _worth_workers(settings: Settings) -> int:
    """Fewer curves than this are done before worker processes have started."""
    if settings.mode != "quick":
        return 1
    if settings.model == "single":
        return 3000 if settings.stacks else 100
    return 200 if settings.stacks else 10
