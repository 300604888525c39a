"""The one way to write a file: whole or not at all, and never in the place of a measurement."""

import os
import re
import stat
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count, islice
from pathlib import Path
from typing import BinaryIO

from pvcore.batch.locks import let_go, lock
from pvcore.errors import InputError

_LOOKED_AT = 1 << 20  # bytes
_FEWEST_NUMBERS = 6  # three points
# How our results begin, also once a spreadsheet or an editor has saved them again.
_OUR_RESULTS = re.compile(
    rb'\W*(source\W+name\W+status\W|problem\W+algorithm\W+seed\W|format":\s*\d+,\s*"(fits|algorithms|module)")'
)
_OUR_SHEETS = re.compile(rb"(Fits|Points)( \d+)?")
# Reports, netlists and code are full of numbers, but only a measurement has lines of nothing else.
_DOCUMENTS = (".html", ".md", ".tex", ".py", ".pan", ".cir", ".lib", ".sp", ".spice", ".sub", ".subckt")
_NUMBER = re.compile(rb"\d+(\.\d+)?")
_LINE_OF_NUMBERS = re.compile(rb"^[ \t]*[-+]?\.?\d[-+.eE\d]*[ \t,;][-+.eE\d \t,;]*\r?$", re.MULTILINE)


def check_replaceable(
    path: Path, inputs: Iterable[str | os.PathLike[str]] = (), *, force: bool = False, own: bytes = b""
) -> None:
    """Refuse a ``path`` that cannot be written, or whose file must not be lost. Call it before long work.

    ``force`` gives up a measurement, but never one of the ``inputs``. A file that begins with ``own`` is an
    earlier output of the caller.
    """
    target = Path(os.path.realpath(path))
    exists = os.path.exists(target)
    if not os.path.isdir(target.parent) or (os.path.lexists(target) and not target.is_file()):
        raise InputError(f"{path} cannot be written: give a file's name in a folder that exists.")
    if exists and any(os.path.exists(file) and target.samefile(file) for file in inputs):
        raise InputError(f"{path} is one of the input files: choose another name or folder for the output.")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"{path} cannot be written: choose a folder that you may write to.")
    if not exists:
        return
    if not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):  # the first is true for root
        raise InputError(f"{path} is read-only: make it writable, or choose another name.")
    with _explained(path):
        if not force and _may_be_measured(target, own):
            raise InputError(
                f"{path} holds measured curves, or other numbers that are not pvcore's results, so it may be an "
                "input file: choose another name, or replace it with --force (in Python, force=True)."
            )


@contextmanager
def atomic_write(
    path: Path, inputs: Iterable[str | os.PathLike[str]] = (), *, force: bool = False, own: bytes = b""
) -> Iterator[BinaryIO]:
    """A file that takes the place of ``path`` once it is complete. The arguments are `check_replaceable`'s.

    The earlier file's permissions stay, and so does a symbolic link to it.
    """
    check_replaceable(path, inputs, force=force, own=own)
    target = Path(os.path.realpath(path))
    with _explained(path):
        unfinished, file = _create_beside(target)
        try:
            _copy_permissions(target, unfinished)
            yield file
            file.flush()
            os.fsync(file.fileno())  # or a power cut could leave the new name on an empty file
            check_replaceable(path, force=force, own=own)  # hours may have passed
            let_go(file)
            unfinished.replace(target)
        except BaseException:
            with suppress(OSError):
                let_go(file)
            unfinished.unlink(missing_ok=True)
            raise
        finally:
            with suppress(OSError):  # on a full disk, closing tries the failed write again
                file.close()


def _may_be_measured(path: Path, own: bytes) -> bool:
    """This does not ask the reader: a measurement that it cannot make out is worth as much as one that it can."""
    with path.open("rb") as file:
        start = file.read(_LOOKED_AT).replace(b"\0", b"")  # UTF-16
    if _OUR_RESULTS.match(start) or (own and start.startswith(own)):
        return False
    if start.startswith(b"PK"):
        with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(path) as workbook:
            sheets = re.findall(rb'<sheet [^>]*?name="([^"]*)"', workbook.read("xl/workbook.xml"))
            return not (sheets and all(map(_OUR_SHEETS.fullmatch, sheets)))
        return True
    numbers = _LINE_OF_NUMBERS if path.suffix.lower() in _DOCUMENTS else _NUMBER
    return len(list(islice(numbers.finditer(start), _FEWEST_NUMBERS))) == _FEWEST_NUMBERS


def _create_beside(target: Path) -> tuple[Path, BinaryIO]:
    """A new hidden file of this writer's own, in the place of any that a killed writer left."""
    mode = 0o600 if os.path.exists(target) else 0o666
    for number in count():
        path = target.with_name(f".{target.name[:50]}{f'.{number}' * (number > 0)}.writing")
        with suppress(OSError), path.open("r+b") as left:
            if lock(left, path):
                let_go(left)
                path.unlink()
        with suppress(FileExistsError):
            file = open(path, "xb", opener=lambda name, flags: os.open(name, flags, mode))  # noqa: SIM115
            if lock(file, path) is not False:
                break
            file.close()
    return path, file


def _copy_permissions(earlier: Path, path: Path) -> None:
    with suppress(OSError):  # there is no earlier file, or the disk keeps no permissions
        status = earlier.stat()
        path.chmod(stat.S_IMODE(status.st_mode))
        if hasattr(os, "chown"):
            os.chown(path, -1, status.st_gid)
            os.chown(path, status.st_uid, -1)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        cure = (
            "close it if it is open"
            if isinstance(error, PermissionError)
            else "make room if the disk is full"
        )
        raise InputError(
            f"{path} cannot be written ({error.strerror}): {cure}, or choose another place."
        ) from None
