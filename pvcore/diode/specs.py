"""What a parameter is: its names, its unit, the values that it can have, and the scale on which it is fitted."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, NamedTuple, TypeAlias

Bounds: TypeAlias = dict[str, tuple[float, float]]

_OPEN_LOGARITHM = 23.0  # a factor of 1e10 either way says no more than an open interval


class Unit(NamedTuple):
    """A unit's text for a curve in A and for one in A/cm2, and the powers of volts and amperes that make it up.

    A ``thermal`` value is a voltage in units of the thermal voltage of all the cells, as n is.
    """

    whole: str = ""
    per_area: str = ""
    volts: int = 0
    amperes: int = 0
    thermal: bool = False

    def text(self, current_unit: str = "A") -> str:
        return self.whole if current_unit == "A" else self.per_area

    def size(self, voltage: Any, current: Any, vt: Any) -> Any:
        """A typical value for a curve of this ``voltage`` [V] and ``current`` [A], at thermal voltage ``vt`` [V]."""
        return voltage / vt if self.thermal else voltage**self.volts * current**self.amperes


PLAIN, THERMAL, VOLT = Unit(), Unit(thermal=True), Unit("V", "V", 1)
AMPERE, OHM, WATT = Unit("A", "A/cm2", 0, 1), Unit("ohm", "ohm cm2", 1, -1), Unit("W", "W/cm2", 1, 1)


class Domain(Enum):
    """The values that are physical. None is negative."""

    NON_NEGATIVE = auto()
    POSITIVE = auto()
    POSITIVE_OR_INFINITE = auto()
    FRACTION = auto()


class Transform(Enum):
    """The coordinate in which a fit is nearly linear: the value itself, its logarithm, or minus its reciprocal."""

    LINEAR = auto()
    LOG = auto()
    RECIPROCAL = auto()


@dataclass(frozen=True)
class ParameterSpec:
    """One parameter of a model.

    Its symbol is a ``letter`` with a ``subscript``. Parameters of one ``family``, such as the n of each diode,
    differ in their ``number``. One that is not ``reported`` only helps a fit along, and is no finding.
    """

    name: str
    letter: str
    subscript: str
    meaning: str
    help: str
    unit: Unit = PLAIN
    domain: Domain = Domain.NON_NEGATIVE
    transform: Transform = Transform.LINEAR
    reported: bool = True
    family: str = ""
    number: int | None = None

    def numbered(self, number: int) -> "ParameterSpec":
        """The member of this family that has the ``number``."""
        return replace(self, name=f"{self.name}{number}", family=self.name, number=number)

    def symbol(self, numbered: bool = True) -> str:
        """The letter and the subscript on one line, such as I01."""
        return f"{self.letter}{self.subscript}{(numbered and self.number) or ''}"

    def per_cell(self, value: float, cells: int, strings: int) -> float:
        """The ``value`` of a whole device, for one of its ``cells`` in series and ``strings`` in parallel."""
        return value / cells**self.unit.volts / strings**self.unit.amperes

    def per_area(self, value: float, area: float) -> float:
        """The ``value`` of a device of this ``area`` [cm2], for 1 cm2."""
        return value / area**self.unit.amperes

    def interval(self, value: float, half: float) -> tuple[float, float]:
        """The ends around ``value`` for a ``half`` width in the coordinate, cut at what is physical."""
        if math.isinf(half) or (self.transform is Transform.LOG and half > _OPEN_LOGARITHM):
            low, high = 0.0, math.inf
        elif self.transform is Transform.LOG:
            low, high = value * math.exp(-half), value * math.exp(half)
        elif self.transform is Transform.RECIPROCAL:
            centre = reciprocal(value)
            low, high = min(reciprocal(centre + half), value), max(reciprocal(max(centre - half, 0)), value)
        else:
            low, high = max(value - half, 0.0), value + half
        return low, min(high, 1.0) if self.domain is Domain.FRACTION else high


def reciprocal(value: float) -> float:
    """Resistance to conductance and back; 0 and infinity are ordinary values."""
    return 1 / float(value) if value else math.inf


# fmt: off
IPH = ParameterSpec(
    "iph", "I", "ph", "photocurrent", "The current that the light drives. It sets the height of the curve.", AMPERE
)
I0 = ParameterSpec(
    "i0", "I", "0", "saturation current", "The diode's leak in the dark. More of it lowers Voc.",
    AMPERE, transform=Transform.LOG,
)
N = ParameterSpec(
    "n", "n", "", "ideality factor", "Per cell, usually 1 to 2. A larger one rounds the knee.",
    THERMAL, Domain.POSITIVE, Transform.RECIPROCAL,
)
RS = ParameterSpec(
    "rs", "R", "s", "series resistance", "Of contacts and wires. More of it slants the curve near Voc.", OHM
)
RSH = ParameterSpec(
    "rsh", "R", "sh", "shunt resistance", "Of leaks around the junction. Less of it slants the curve near Isc.",
    OHM, Domain.POSITIVE_OR_INFINITE, Transform.RECIPROCAL,
)
# fmt: on
DIODES = tuple((I0.numbered(number), N.numbered(number)) for number in (1, 2, 3))
CELL = (IPH, *DIODES[0], RS, RSH)
