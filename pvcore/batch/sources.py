"""The curves of files, folders and saved fits, each with its settings, read as they are needed."""

import os
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, TypeAlias

from pvcore.batch.inputs import File, Input, Source, expand, path_of
from pvcore.curves import Corrections, Curve, read_curves
from pvcore.curves.reading import corrected
from pvcore.curves.relabelling import Relabelling
from pvcore.engine.settings import Settings
from pvcore.errors import InputError
from pvcore.fitting.result import Failure, Fit
from pvcore.fitting.saved import load_fits, looks_saved
from pvcore.module.recognition import first_bytes, holds_module

Item: TypeAlias = tuple[Curve, Settings] | Failure


@dataclass(frozen=True, eq=False, init=False, repr=False)
class SavedCurve(Curve):
    """A curve from the file of saved fits whose real path is ``saved_in``. Its ``source`` names the measurement."""

    saved_in: str

    def __init__(self, saved_in: str, **curve: Any) -> None:
        super().__init__(**curve)
        object.__setattr__(self, "saved_in", saved_in)


class Batch:
    """The curves of some sources, each with its settings, read as they are needed.

    A saved fit brings its own settings, which those in ``settings`` override. A correction of ``None`` is none.
    """

    def __init__(
        self, sources: Iterable[Source], settings: Mapping[str, Any], corrections: Mapping[str, Any]
    ) -> None:
        self.settings = Settings.for_batch(**settings)
        self.settings.check_algorithm()
        Corrections(**corrections)
        self.corrections = {name: value for name, value in corrections.items() if value is not None}
        self._reading = dict(self.corrections)
        self._relabel = Relabelling(self._reading.pop("labels", None), self._reading.pop("pattern", None))
        self._sources, self._overrides = sources, settings
        self._sources_read = self._items_read = 0

    def expected(self, sources: int) -> int:
        """The number of curves in all ``sources``, if those to come hold as many as those read so far."""
        return round(self._items_read * sources / self._sources_read) if self._sources_read else sources

    def __iter__(self) -> Iterator[Item]:
        for source in expand(self._sources):
            items = deque(self._items(source))
            self._sources_read += 1
            self._items_read += len(items)
            while items:  # each is let go, so that a file's curves are gone before the next file is read
                yield items.popleft()
        yield from (Failure(name, "", error) for name, error in self._relabel.misses())

    def _items(self, source: Input) -> list[Item]:
        if isinstance(source, Failure):
            return [source]
        if isinstance(source, Curve):
            try:
                return [(self._corrected(source), self.settings)]
            except InputError as error:  # as where the voltage range leaves it no point
                return [Failure(source.source, source.name, str(error))]
        if self._relabel.is_table(path_of(source)):
            return []
        try:
            if looks_saved(first_bytes(source.content)):
                return [self._repetition(saved, source) for saved in load_fits(source.content)]
            if holds_module(source.content, source.name):
                raise InputError(f"{source.name} holds a module's model and no curve: open it as a module.")
            curves = read_curves(source.content, filename=source.name, **self._reading)
            named = (c if c.source == source.name else replace(c, source=source.name) for c in curves)
            return [(self._relabel(curve), self.settings) for curve in named]
        except InputError as error:
            return [Failure(source.name, "", str(error))]
        except Exception as error:  # one file must not end a batch of thousands, and every --resume of it
            cause = f"The reading broke down ({type(error).__name__}: {error})"
            return [Failure(source.name, "", f"{source.name}: {cause}: save it as a plain table.")]

    def _corrected(self, curve: Curve) -> Curve:
        return self._relabel(corrected(curve, self._reading))

    def _repetition(self, saved: Fit | Failure, file: File) -> Item:
        if isinstance(saved, Failure):
            return saved
        # Options belong to their algorithm.
        stale: dict[str, Any] = {"options": {}} if "algorithm" in self._overrides else {}
        curve = self._corrected(saved.curve)
        if path := path_of(file):
            values = {field.name: getattr(curve, field.name) for field in fields(Curve)}
            curve = SavedCurve(os.path.realpath(path), **values)
        return curve, replace(saved.settings, **{**stale, **self._overrides})
