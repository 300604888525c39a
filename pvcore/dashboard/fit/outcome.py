"""A finished fit, and what was asked for to get it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from pvcore.batch.journal import fingerprint
from pvcore.curves import Curve
from pvcore.dashboard.fit.stage.film import Film
from pvcore.dashboard.visit import desk
from pvcore.dashboard.workspace.jobs import Job
from pvcore.engine.settings import Settings
from pvcore.export.recipe import Origin
from pvcore.fitting.joint import JointFit
from pvcore.fitting.result import Fit
from pvcore.proof.bound import LowerBound, provable

Request = tuple[tuple[str, ...], Settings | None]


def request_of(curves: Iterable[Curve], settings: Settings | None, separate: Iterable[str] = ()) -> Request:
    """A result is shown only while the page would make the same request."""
    return (*(fingerprint(curve, notes=curve.notes) for curve in curves), *sorted(separate)), settings


@dataclass(frozen=True, eq=False)
class Outcome:
    """``fit`` is that of the page's own curve, which may be one of a ``joint`` fit."""

    request: Request
    fit: Fit
    film: Film
    origin: Origin | None = None
    saved: bool = False
    joint: JointFit | None = None

    @property
    def whole(self) -> Fit | JointFit:
        return self.joint or self.fit

    @cached_property
    def proof(self) -> Job[LowerBound] | None:
        """The job that proves a floor under the RMSE. It starts when a page first asks, so it delays no result."""
        fit = self.fit
        wanted = provable(fit.model, fit.objective) and not (fit.suspect or self.joint)
        return desk().start(lambda _: [fit.lower_bound()]) if wanted else None
