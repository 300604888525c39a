"""What pvcore has to say of a curve, a fit, a module or a rating, and the verdict that sums it up."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self, TypeAlias, get_args

from pvcore.errors import check_name

Severity: TypeAlias = Literal["note", "warning", "suspect"]

_SEVERITIES = get_args(Severity)
_CAPITAL = re.compile(r"^(?!(?:Isc|Voc|[IVP]mp|Jsc)\b)[A-Z](?![A-Z])")


@dataclass(frozen=True)
class Diagnostic:
    """One finding about a result.

    Attributes
    ----------
    code : str
        The kind of finding, such as ``"outliers"``. It stays the same when the message is reworded.
    severity : str
        ``"note"`` for information, ``"warning"`` for something to act on, or ``"suspect"`` where the result
        is not to be used.
    message : str
        Whole sentences that name the cause and the cure.
    numbers : dict
        The figures behind the message, by name.
    remedy : dict or None
        Keywords of `fit_many` that would cure it: corrections of the curve, or settings of the fit.
    """

    code: str
    severity: Severity
    message: str
    numbers: Mapping[str, float] = field(default_factory=dict, hash=False)
    remedy: Mapping[str, Any] | None = field(default=None, hash=False)

    def to_dict(self) -> dict[str, Any]:
        """This diagnostic as it is saved in JSON."""
        return dict(vars(self))

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Self:
        """The diagnostic that `to_dict` saved."""
        check_name("severity", saved["severity"], _SEVERITIES)
        remedy = saved["remedy"] and dict(saved["remedy"])
        numbers = {name: math.inf if value is None else value for name, value in saved["numbers"].items()}
        return cls(str(saved["code"]), saved["severity"], str(saved["message"]), numbers, remedy)


def note(code: str, message: str, *, remedy: Any = None, **numbers: Any) -> Diagnostic:
    return Diagnostic(code, "note", message, numbers, remedy)


def warning(code: str, message: str, *, remedy: Any = None, **numbers: Any) -> Diagnostic:
    return Diagnostic(code, "warning", message, numbers, remedy)


def suspect(code: str, message: str, *, remedy: Any = None, **numbers: Any) -> Diagnostic:
    return Diagnostic(code, "suspect", message, numbers, remedy)


def uncoded(warnings: Iterable[str], notes: Iterable[str]) -> list[Diagnostic]:
    """The sentences of a file that was saved before diagnostics had codes."""
    return [
        *(warning("uncoded", str(text)) for text in warnings),
        *(note("uncoded", str(text)) for text in notes),
    ]


class Diagnosed:
    """A result with ``diagnostics``, which come weightiest first. Its warnings and notes follow from them."""

    diagnostics: Sequence[Diagnostic]

    @property
    def warnings(self) -> list[str]:
        """The messages to act on."""
        return [each.message for each in doubts(self.diagnostics)]

    @property
    def notes(self) -> list[str]:
        """All other messages."""
        return [each.message for each in self.diagnostics if each.severity == "note"]


def by_weight(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """The suspect ones first and the notes last, and otherwise in the same order."""
    return sorted(diagnostics, key=lambda each: -_SEVERITIES.index(each.severity))


def doubts(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """Those ``diagnostics`` that are more than a note."""
    return [each for each in diagnostics if each.severity != "note"]


def verdict(diagnostics: Iterable[Diagnostic], good: str, doubtful: str) -> str:
    """One sentence: ``good`` if there is no warning, and otherwise ``doubtful`` followed by the weightiest one."""
    return f"{doubtful} {clause(found[0].message)}." if (found := doubts(diagnostics)) else f"{good}."


def clause(message: str) -> str:
    """The sentences of a ``message`` as part of another one. A symbol or an abbreviation keeps its capital."""
    sentences = re.split(r"\. (?=[A-Z])", message.rstrip("."))
    return "; ".join(_CAPITAL.sub(lambda found: found[0].lower(), each) for each in sentences)
