"""The one list of a visitor's files, which serves all pages and tabs."""

import hashlib
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from typing import Any, TypeVar

from pvcore.curves import Curve, Table, read_curves, read_tables
from pvcore.errors import InputError
from pvcore.fitting.joint import JointFit
from pvcore.fitting.result import Failure, Fit
from pvcore.fitting.saved import looks_saved, open_saved
from pvcore.locations import sample_path
from pvcore.module.recognition import holds_module

Reading = TypeVar("Reading")

_READINGS_KEPT = 4


class Loaded:
    """A file with its latest readings, which are kept because a page's script runs again at every click.

    ``key`` is a hash of the name and the content. ``sample`` is the name of the sample that it is, if any.
    """

    def __init__(self, name: str, content: bytes, sample: str | None = None) -> None:
        self.name, self.content, self.sample = name, content, sample
        self.key = hashlib.blake2b(name.encode(errors="replace") + content, digest_size=8).hexdigest()
        self.is_saved_fit = looks_saved(content)
        self.is_module = holds_module(content, name)
        self._readings: dict[str, dict[str, Any]] = {}

    def remembered(self, kind: str, read: Callable[..., Reading], **keywords: Any) -> Reading:
        """``read(**keywords)``, which is called only if that is not among the latest readings of its ``kind``."""
        readings = dict(self._readings.get(kind, {}))  # a copy, since another tab may be reading too
        request = repr(keywords)
        readings[request] = reading = readings.pop(request) if request in readings else read(**keywords)
        self._readings[kind] = dict(list(readings.items())[-_READINGS_KEPT:])
        return reading

    def curves(self, corrections: Mapping[str, Any]) -> list[Curve]:
        """Those of saved fits are as they were fitted, and take no ``corrections``."""
        if self.is_saved_fit:
            return [fit.curve for fit in self.fits()]
        return self.remembered(
            "curves", partial(read_curves, self.content, filename=self.name), **corrections
        )

    def tables(self, corrections: Mapping[str, Any]) -> list[Table]:
        return self.remembered(
            "tables", partial(read_tables, self.content, filename=self.name), **corrections
        )

    def saved(self) -> list[Fit | Failure] | JointFit:
        return self.remembered("saved", partial(open_saved, self.content))

    def fits(self) -> list[Fit]:
        if fits := [result for result in self.saved() if isinstance(result, Fit)]:
            return fits
        raise InputError(f"{self.name} holds only failures: choose another file.")


@cache
def sample(name: str) -> Loaded:
    """The sample file of that ``name``, which all visitors share."""
    path = sample_path(name)
    return Loaded(path.name, path.read_bytes(), name)


class Files:
    """Files in the order of their arrival, which may take up to ``room`` bytes."""

    def __init__(self, room: float = math.inf) -> None:
        self._files: dict[str, Loaded] = {}
        self._room, self.size = room, 0

    def __iter__(self) -> Iterator[Loaded]:
        return iter(list(self._files.values()))

    def __len__(self) -> int:
        return len(self._files)

    def get(self, key: str | None) -> Loaded | None:
        return self._files.get(key or "")

    def add(self, name: str, content: bytes) -> Loaded:
        """Add a file, unless just that one is there already."""
        file = Loaded(name, content)
        if file.key not in self._files:
            if self.size + len(content) > self._room:
                raise InputError(
                    f"There is no room for {name}, since your files may take {self._room / 1e6:g} MB in all: "
                    "remove some under Files, or use the pvcore command."
                )
            self.size += len(content)
        return self._files.setdefault(file.key, file)

    def remove(self, *keys: str) -> None:
        for key in keys:
            if file := self._files.pop(key, None):
                self.size -= len(file.content)


def titles(files: Iterable[Loaded]) -> dict[str, str]:
    """The names of ``files`` by their keys. A name that comes again is numbered."""
    found, seen = {}, Counter[str]()
    for file in files:
        seen[file.name] += 1
        found[file.key] = file.name + f" ({seen[file.name]})" * (seen[file.name] > 1)
    return found
