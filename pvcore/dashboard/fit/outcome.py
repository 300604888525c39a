"""A finished fit, and what was asked for to get it."""

from dataclasses import dataclass

from pvcore.batch.journal import fingerprint
from pvcore.curves import Curve
from pvcore.dashboard.fit.stage.film import Film
from pvcore.engine.settings import Settings
from pvcore.export.recipe import Origin
from pvcore.fitting.result import Fit

Request = tuple[str, Settings | None]


def request_of(curve: Curve, settings: Settings | None) -> Request:
    """A result is shown only while the page would make the same request."""
    return fingerprint(curve), settings


@dataclass(frozen=True, eq=False)
class Outcome:
    request: Request
    fit: Fit
    film: Film
    origin: Origin | None = None
    saved: bool = False
