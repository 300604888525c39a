"""Finished work on disk, so that a batch, a comparison or a reproduction that was cut short can go on.

A journal is JSON lines: a header, then ``{"run": ..., "value": ...}`` for each result. It only grows, and a line
that is cut off or damaged costs only its own result.
"""

import hashlib
import io
import json
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, Self

from pvcore.batch.legacy_journal import legacy_run
from pvcore.batch.locks import let_go, lock
from pvcore.curves import Curve
from pvcore.errors import InputError

FORMAT = 1
_SYNC_SECONDS = 5  # of work that a power cut may cost; a killed process loses nothing
_encode = json.JSONEncoder(check_circular=False, default=lambda array: array.tolist()).encode


class Journal:
    """The journal at ``path`` of the pvcore ``command``, which no other job can open until this one closes it.

    A ``run`` is any JSON value that holds all that decides its result. ``request`` is what the job was asked for,
    ``begun_as`` what the journal's first job was, and ``inherited`` the number of results that earlier jobs left.
    Nothing is written before the first `record`. With no ``path``, the journal lives in memory.
    """

    def __init__(self, path: Path | None = None, command: str = "", request: Any = None) -> None:
        self.path = path
        self.begun_as: Any = None
        self._places: dict[str, int] = {}  # where each result is, which keeps a long journal out of memory
        self._opening = b""  # to write before the next result: the header, or the end of a line that was cut
        self._synced = time.monotonic()
        self._file = _opened(path) if path else io.BytesIO()
        try:
            self._read({"format": FORMAT, "content": f"pvcore {command}"}, request)
        except BaseException:
            self._file.close()
            raise
        self.inherited = len(self)

    def __len__(self) -> int:
        return len(self._places)

    def earlier(self, run: Any) -> Any:
        """The value that was kept for ``run``, or ``None``."""
        place = self._places.get(_encode(run))
        return None if place is None else self._value_at(place)

    def entries(self) -> Iterator[tuple[Any, Any]]:
        """Each run with its value."""
        return ((json.loads(run), self._value_at(place)) for run, place in self._places.items())

    def record(self, run: Any, value: Any) -> None:
        key = _encode(run)
        try:
            if not self._places:
                self._file.truncate(0)
            place = self._file.seek(0, os.SEEK_END) + len(self._opening)
            self._file.write(self._opening + f'{{"run": {key}, "value": {_encode(value)}}}\n'.encode())
            self._file.flush()
            if self.path and time.monotonic() > self._synced + _SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise InputError(
                f"{self.path} cannot be written ({error.strerror}): make room on its disk."
            ) from None
        self._opening, self._places[key] = b"", place

    def discard(self) -> None:
        """Forget every result, once they are safe elsewhere. Closing then deletes the file."""
        self._places.clear()

    def close(self) -> None:
        if self.path and not self._places and not self._file.closed:
            with suppress(OSError):
                let_go(self._file)
                self.path.unlink()
        with suppress(OSError):  # on a full disk, closing tries the failed write again
            self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _read(self, header: dict[str, Any], request: Any) -> None:
        ours = _encode(header).encode()[:-1]
        self._file.seek(0)
        start = self._file.read(len(ours))
        legacy = header["content"] == "pvcore fit" and start.startswith(b'["')
        if not (ours.startswith(start) or legacy):
            raise InputError(
                f"{self.path} is not a journal that this `{header['content']}` can read: "
                "move it away, or name another file."
            )
        place, line = self._file.seek(0), b""
        for line in self._file:
            with suppress(ValueError, LookupError, TypeError, RecursionError):
                entry = json.loads(line)
                if isinstance(entry, list):
                    points = entry[-1]["points"]
                    self._places[_encode(legacy_run(points["voltage"], points["current"]))] = place
                elif not place:
                    self.begun_as = entry["request"]
                elif entry["value"] is not None:
                    self._places[_encode(entry["run"])] = place
            place += len(line)
        if self._places:
            self._opening = b"" if line.endswith(b"\n") else b"\n"
        else:
            self._opening, self.begun_as = _encode(header | {"request": request}).encode() + b"\n", None

    def _value_at(self, place: int) -> Any:
        self._file.seek(place)
        entry = json.loads(self._file.readline())
        return entry[-1] if isinstance(entry, list) else entry["value"]


def _opened(path: Path) -> BinaryIO:
    if os.path.exists(path) and not path.is_file():
        raise InputError(f"{path} is not a file: name another file for the runs.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("a+b")
    except OSError as error:
        raise InputError(f"{path} cannot be opened ({error.strerror}): name another file.") from None
    if lock(file, path) is False:
        file.close()
        raise InputError(f"{path} belongs to a job that is still running: wait for it, or stop it first.")
    return file


def fingerprint(curve: Curve, name: str | None = None, notes: Sequence[str] = ()) -> str:
    """The same for two curves only if their points, conditions and names are.

    The keys of earlier journals took in the reader's ``notes``, which can be given with the ``name`` of that time.
    """
    conditions = curve.temperature, curve.cells, curve.strings, curve.area, curve.irradiance
    words = curve.name if name is None else name, curve.source, tuple(notes)
    described = repr((conditions, curve.current_unit, curve.light, *words))
    return digest(described.encode() + curve.voltage.tobytes() + curve.current.tobytes())


def digest(content: bytes) -> str:
    return hashlib.blake2b(content, digest_size=12).hexdigest()
