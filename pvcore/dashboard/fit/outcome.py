"""A finished fit, and what was asked for to get it."""

from dataclasses import dataclass
from functools import cached_property

from pvcore.batch.journal import fingerprint
from pvcore.curves import Curve
from pvcore.dashboard.fit.stage.film import Film
from pvcore.dashboard.visit import desk
from pvcore.dashboard.workspace.jobs import Job
from pvcore.engine.settings import Settings
from pvcore.export.recipe import Origin
from pvcore.fitting.result import Fit
from pvcore.proof.bound import LowerBound, provable

Request = tuple[str, Settings | None]


def request_of(curve: Curve, settings: Settings | None) -> Request:
    """A result is shown only while the page would make the same request."""
    return fingerprint(curve, notes=curve.notes), settings


@dataclass(frozen=True, eq=False)
class Outcome:
    request: Request
    fit: Fit
    film: Film
    origin: Origin | None = None
    saved: bool = False

    @cached_property
    def proof(self) -> Job[LowerBound] | None:
        """The job that proves a floor under the RMSE. It starts when a page first asks, so it delays no result."""
        fit = self.fit
        wanted = provable(fit.model, fit.objective) and not fit.suspect
        return desk().start(lambda _: [fit.lower_bound()]) if wanted else None
