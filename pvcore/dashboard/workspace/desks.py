"""A browser's workspace, with a desk for each of its tabs."""

import copy
import math
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from pvcore.dashboard.workspace.files import Files
from pvcore.dashboard.workspace.jobs import Item, Job, Work


@dataclass(eq=False)
class Desk:
    """What one tab works with.

    Attributes
    ----------
    files : Files
        The visitor's files, which all tabs share.
    values : dict
        The set-ups: small, plain values by keys that begin with their page, such as ``"fit.model"``.
    results : dict
        What was worked out, or is being worked out, by such keys. A new tab begins with the same objects as the
        tab that it was opened beside, so replace an entry rather than change it.
    jobs : list of Job
        The jobs that were started here and may still be running.
    is_touched : bool
        Whether the visitor has changed a value or asked for a result.
    session : str
        The connection that used this desk last.
    """

    files: Files
    values: dict[str, Any] = field(default_factory=dict)
    results: dict[str, Any] = field(default_factory=dict)
    jobs: list[Job[Any]] = field(default_factory=list)
    is_touched: bool = False
    session: str = ""
    used: float = field(default_factory=time.monotonic)

    def start(self, work: Work[Item]) -> Job[Item]:
        """Start a `Job`, which goes on until it ends, is stopped, or the workspace is gone."""
        job = Job(work)
        self.jobs = [*(each for each in self.jobs if each.running), job]
        return job

    def job_for(self, key: str, request: object, work: Work[Item], patience: float) -> Job[Item]:
        """The job in ``results[key]`` if it serves the ``request``, or else a new one in its place.

        A new one is waited for, up to ``patience`` seconds.
        """
        asked, job = self.results.get(key, (None, None))
        if asked != request or (job.stop.is_set() and not job.error):  # another tab has stopped it
            if job and job.running:
                job.stop.set()
            job = self.start(work)
            self.results[key] = request, job
            job.wait(patience)
        return job


class Workspace:
    """All that the server keeps for one browser. Its files may take ``room`` bytes.

    ``id`` tells it from an earlier workspace of the same browser. ``size`` is its memory in bytes at the time
    when it was last ``measured``.
    """

    def __init__(self, room: float = math.inf) -> None:
        self.id = secrets.token_hex(8)
        self.files = Files(room)
        self.desks: dict[str, Desk] = {}
        self.size, self.measured = 0, -math.inf
        self._made = time.monotonic()

    @property
    def used(self) -> float:
        return max((desk.used for desk in list(self.desks.values())), default=self._made)

    @property
    def jobs(self) -> list[Job[Any]]:
        """Those that are running."""
        return [job for desk in list(self.desks.values()) for job in desk.jobs if job.running]

    @property
    def holds_work(self) -> bool:
        """Whether the visitor would miss it."""
        return bool(self.files) or any(desk.jobs or desk.is_touched for desk in list(self.desks.values()))

    def seat(self, tab: str, session: str, is_open: Callable[[str], bool]) -> Desk:
        """The desk for a ``tab`` that has just connected. ``is_open`` tells whether a session still has its tab.

        A tab that was reloaded gets its own desk back. A new one takes over that of the tab that was closed last,
        or else begins with a copy of the one that was used last.
        """
        if tab not in self.desks:
            latest = sorted(self.desks.items(), key=lambda item: -item[1].used)
            if closed := [name for name, desk in latest if not is_open(desk.session)]:
                self.desks[tab] = self.desks.pop(closed[0])
            else:
                beside = latest[0][1] if latest else Desk(self.files)
                self.desks[tab] = Desk(self.files, copy.deepcopy(dict(beside.values)), dict(beside.results))
        desk = self.desks[tab]
        desk.session, desk.used = session, time.monotonic()
        return desk

    def stop(self, reason: str | None = None) -> None:
        """Stop all jobs. A ``reason`` becomes their error."""
        for job in self.jobs:
            job.error = reason
            job.stop.set()
