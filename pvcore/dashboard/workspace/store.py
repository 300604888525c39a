"""All workspaces of a server, which expire and share a cap on their memory."""

import ctypes
import gc
import logging
import sys
import threading
import time
from contextlib import suppress
from types import FrameType, FunctionType, ModuleType

import numpy as np

from pvcore.dashboard.workspace.desks import Workspace

_SWEEP_SECONDS = 2
_OBJECT_BYTES = 64
_MEASURED = (bytes, str, int, float, list, tuple, dict, set, np.ndarray)
_NOT_OWNED = (type, ModuleType, FrameType, threading.Thread, logging.Logger)
_FULL = "The server's memory is full, so the work was stopped: download the results, and remove some files."


class Store:
    """Workspaces by their browsers' tokens.

    One is dropped after ``idle_seconds`` without use. When all of them take more than ``cap`` bytes, those that
    were used longest ago are dropped.
    """

    def __init__(self, idle_seconds: float, cap: float) -> None:
        self.idle_seconds, self.cap = idle_seconds, cap
        self._workspaces: dict[str, Workspace] = {}

    def get(self, token: str) -> Workspace | None:
        return self._workspaces.get(token)

    def open(self, token: str) -> Workspace:
        """The workspace of that ``token``, which is made if there is none."""
        # Reading and fitting a file takes several times its size.
        return self._workspaces.setdefault(token, Workspace(room=self.cap / 4))

    def drop(self, token: str) -> None:
        if workspace := self._workspaces.pop(token, None):
            workspace.stop()

    def sweep(self) -> bool:
        """Drop what has expired, and what is over the cap. Returns whether anything was dropped."""
        now, total = time.monotonic(), 0
        latest = sorted(self._workspaces.copy().items(), key=lambda item: -item[1].used)
        for place, (token, workspace) in enumerate(latest):
            if workspace.used > workspace.measured - _SWEEP_SECONDS:
                # While a job runs, the measure is out of date as soon as it is taken.
                workspace.measured = -np.inf if workspace.jobs else now
                workspace.size = size_of(workspace)
            total += workspace.size
            if now - workspace.used > self.idle_seconds or (total > self.cap and place):
                self.drop(token)
                total -= workspace.size
            elif total > self.cap:  # by itself: its visitor can still save what there is
                workspace.stop(_FULL)
        return any(token not in self._workspaces for token, _ in latest)

    def keep_sweeping(self) -> None:
        """Sweep for ever, in at most a twentieth of one core's time."""
        while True:
            began = time.thread_time()
            if self.sweep():
                _release_memory()
            time.sleep(max(_SWEEP_SECONDS, 20 * (time.thread_time() - began)))


def size_of(root: object) -> int:
    """The memory in bytes of ``root`` and of all that it holds, roughly."""
    total, seen, waiting = 0, {}, [root]
    while waiting:
        thing = waiting.pop()
        if id(thing) in seen or isinstance(thing, _NOT_OWNED):
            continue
        seen[id(thing)] = thing  # kept alive, so that no other gets its id
        total += sys.getsizeof(thing) if isinstance(thing, _MEASURED) else _OBJECT_BYTES
        if isinstance(thing, np.ndarray):
            waiting.append(thing.base)
        elif isinstance(thing, FunctionType):  # not its globals
            waiting.append(thing.__closure__)
        else:
            waiting += gc.get_referents(thing)
    return total


def _release_memory() -> None:
    gc.collect()
    # glibc keeps what a thread has freed for that thread, and each run of a page has a new one.
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
