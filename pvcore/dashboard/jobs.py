"""For pages that do not yet call ``desk().start``."""

from typing import Any

from pvcore.dashboard.visit import desk, follow
from pvcore.dashboard.workspace import jobs

__all__ = ["Job", "follow"]


class Job(jobs.Job[jobs.Item]):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        desk().jobs.append(self)
