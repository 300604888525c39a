"""Work that goes on in a thread, whether or not a page is looking."""

import logging
import threading
from collections.abc import Callable, Iterable
from typing import Generic, TypeAlias, TypeVar

from pvcore.errors import InputError

Item = TypeVar("Item")
Work: TypeAlias = Callable[[threading.Event], Iterable[Item]]


class Job(Generic[Item]):
    """Collects what ``work(stop)`` yields in ``items``. Start it with `Desk.start`.

    The work must never touch Streamlit, and must end soon after ``stop`` is set. ``error`` says why it failed.
    """

    def __init__(self, work: Work[Item]) -> None:
        self.items: list[Item] = []
        self.error: str | None = None
        self.stop = threading.Event()
        self._worker = threading.Thread(target=self._work, args=(work,), daemon=True)
        self._worker.start()

    @property
    def running(self) -> bool:
        return self._worker.is_alive()

    def wait(self, seconds: float) -> None:
        self._worker.join(seconds)

    def _work(self, work: Work[Item]) -> None:
        try:
            for item in work(self.stop):
                self.items.append(item)
        except InputError as error:
            self.error = str(error)
        except Exception as error:
            logging.getLogger(__name__).exception("A job failed")
            self.error = (
                f"The work failed unexpectedly ({type(error).__name__}): the server's log has the details."
            )
