"""Tell a file that a running job holds from one that a dead job left behind.

The system drops a lock when its process ends, however that happens.
"""

import os
import sys
from pathlib import Path
from typing import BinaryIO


def lock(file: BinaryIO, path: Path) -> bool | None:
    """Hold the ``file`` at ``path`` until it is closed. False if another has it, ``None`` if the disk has no locks."""
    try:
        _lock(file.fileno())
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        return None
    try:  # its last holder may have renamed or deleted it since we opened it
        if _is_at(file, path):
            return True
        with path.open("rb") as again:  # some network drives give a file a new inode number at each look
            return not _is_at(again, path)
    except FileNotFoundError:
        return False


def _is_at(file: BinaryIO, path: Path) -> bool:
    return os.path.samestat(os.fstat(file.fileno()), path.stat())


if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        os.lseek(descriptor, 0, os.SEEK_SET)
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

    def let_go(file: BinaryIO) -> None:
        """Call before a locked file is renamed or deleted, which Windows does only to a closed one."""
        file.close()

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def let_go(file: BinaryIO) -> None:
        """Call before a locked file is renamed or deleted. Here the lock can stay until that is done."""
