"""The one way to write a file: whole or not at all, and never in the place of a file of the user's."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from pvcore.batch.locks import let_go, lock
from pvcore.errors import InputError
from pvcore.export.own_files import is_empty_or_ours

_MOST_WRITERS = 100  # of one file at a time


def check_replaceable(
    path: Path, inputs: Iterable[str | os.PathLike[str]] = (), *, force: bool = False, own: bytes = b""
) -> None:
    """Refuse a ``path`` that cannot be written, or whose file must not be lost. Call it before long work.

    ``force`` gives up a file that pvcore did not write, but never one of the ``inputs``. A file that begins
    with ``own`` is an earlier output of the caller.
    """
    target = Path(os.path.realpath(path))
    exists = os.path.exists(target)
    if not os.path.isdir(target.parent) or (os.path.lexists(target) and not target.is_file()):
        raise InputError(f"{path} cannot be written: give a file's name in a folder that exists.")
    if exists and any(_is_same_file(target, file) for file in inputs):
        raise InputError(f"{path} is one of the input files: choose another name or folder for the output.")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"{path} cannot be written: choose a folder that you may write to.")
    if not exists:
        return
    if not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):  # the first is true for root
        raise InputError(f"{path} is read-only: make it writable, or choose another name.")
    with _explained(path):
        if not (force or is_empty_or_ours(target, own)):
            raise InputError(
                f"{path} holds something other than pvcore's results, and may be an input file or your own work: "
                "choose another name, or replace it with --force (in Python, force=True)."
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


def _is_same_file(target: Path, file: str | os.PathLike[str]) -> bool:
    """Names come first, since some drives give a file a new inode number at each look, or 0 to all files."""
    if Path(os.path.realpath(file)) == target:
        return True
    return os.path.exists(file) and target.samefile(file) and target.stat().st_ino != 0


def _create_beside(target: Path) -> tuple[Path, BinaryIO]:
    """A new hidden file of this writer's own, in the place of any that a killed writer left."""
    mode = 0o600 if os.path.exists(target) else 0o666
    for number in range(_MOST_WRITERS):
        path = target.with_name(f".{target.name[:50]}{f'.{number}' * (number > 0)}.writing")
        with suppress(OSError), path.open("r+b") as left:
            if lock(left, path):
                let_go(left)
                path.unlink()
        with suppress(FileExistsError):
            file = open(path, "xb", opener=lambda name, flags: os.open(name, flags, mode))  # noqa: SIM115
            if lock(file, path) is not False:
                return path, file
            file.close()
    raise InputError(
        f"{target} is being written by too many jobs at once: wait for them, or choose another name."
    )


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
