"""A paper's own figures held against each other, so that its misprints are not taken for our misses."""

from pvcore.curves import Curve
from pvcore.studies.check.checking import Check, Checker
from pvcore.studies.check.claims import Claim
from pvcore.studies.check.evaluation import Reading
from pvcore.studies.printed import rounds_to
from pvcore.studies.published import Published, published_parameters, to_papers_units

_CHECKS: dict[tuple[str, ...], Check] = {}


def check_parameters(row: Published, curve: Curve) -> Check | None:
    """Whether the parameters that a paper prints for a row give its best RMSE; None if it prints none."""
    if not (printed := published_parameters(row)):
        return None
    # Not by the curve, which is always that of the row's case.
    if (key := (row.paper, row.algorithm, row.family, row.member)) not in _CHECKS:
        reading = Reading({name: 1 / factor for name, factor in to_papers_units(row).items()})
        _CHECKS[key] = Checker(curve).evaluate(Claim(printed, row.minimum), reading)
    return _CHECKS[key]


def contradicts(measured: float, calculated: str, iae: str) -> bool:
    """Whether a printed IAE [A] is not the distance from the ``measured`` to the printed ``calculated`` current."""
    low, high = rounds_to(calculated)
    return not any(low <= measured + sign * float(iae) <= high for sign in (-1, 1))
