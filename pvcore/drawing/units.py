"""The figures of a device in the units that laboratories use: %, mA/cm² and Ω cm²."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from pvcore.curves import Curve

if TYPE_CHECKING:
    import pandas as pd


class Shown(NamedTuple):
    """How a number is shown: times ``factor`` it is in ``unit``, and is printed to so many ``digits``.

    Those are significant digits, or for a percentage decimals.
    """

    symbol: str
    unit: str = ""
    factor: float = 1
    digits: int = 4

    @property
    def title(self) -> str:
        return f"{self.symbol} ({self.unit})" if self.unit else self.symbol

    def in_milli(self) -> "Shown":
        """The same in mA or mW, if this is a current or a power."""
        is_large = self.unit.partition("/")[0] in ("A", "W")
        return self._replace(unit=f"m{self.unit}", factor=1000) if is_large else self

    def text(self, value: float) -> str:
        """``value``, given in the library's unit, without a unit; empty if it is not known."""
        value *= self.factor
        if not math.isfinite(value):
            return "" if math.isnan(value) else "∞"
        if self.unit == "%":
            return f"{value:z.{self.digits}f}"
        if 0 < abs(value) < 1e-4 or abs(value) >= 1e7:
            return f"{value:.2e}"
        before = math.floor(math.log10(abs(value))) + 1 if value else 1
        return f"{value:.{max(self.digits - before, 0)}f}"


UNGROUPED = "Ungrouped"
LOSS_COLUMNS = {
    "loss_series": Shown("FF lost to Rs", "%", 100, 1),
    "loss_shunt": Shown("FF lost to the shunt", "%", 100, 1),
    "loss_recombination": Shown("FF lost to recombination", "%", 100, 1),
    "pseudo_ff": Shown("Pseudo FF", "%", 100, 1),
}
SHOWN = {
    "efficiency": Shown("Efficiency", "%", 100, 2),
    "pmp": Shown("Pmp", "W"),
    "voc": Shown("Voc", "V"),
    "jsc": Shown("Jsc", "mA/cm²", 1000),
    "isc": Shown("Isc", "A"),
    "ff": Shown("FF", "%", 100, 1),
    "hysteresis": Shown("Hysteresis", "%", 100, 1),
    "n": Shown("n", digits=3),
    "rs": Shown("Rs", "Ω cm²", digits=3),
    "rsh": Shown("Rsh", "Ω cm²", digits=3),
    "rs_ohm": Shown("Rs", "Ω", digits=3),
    "rsh_ohm": Shown("Rsh", "Ω", digits=3),
    **LOSS_COLUMNS,
}
# What stands in for a figure where no area is known.
_WITHOUT_AREA = {"efficiency": "pmp", "jsc": "isc", "rs": "rs_ohm", "rsh": "rsh_ohm"}


def shown_as(name: str, rows: "pd.DataFrame") -> Shown:
    """Currents and powers of whole devices are in mA and mW if all of the ``rows`` are that small."""
    return SHOWN[name].in_milli() if rows[name].max() < 0.1 else SHOWN[name]


def current_scale(curve: Curve, dense: bool) -> float:
    """What turns a curve's currents into A/cm2 if ``dense``, and otherwise into A. NaN if that takes an area."""
    if (curve.current_unit == "A/cm2") == dense:
        return 1.0
    return (curve.area or math.nan) ** (-1 if dense else 1)


def by_area(rows: "pd.DataFrame") -> bool:
    """Whether at least as many ``rows`` can be compared per area as can be as whole devices."""
    return bool(rows["jsc"].count() >= rows["isc"].count())


def leading(rows: "pd.DataFrame", names: Iterable[str] = ("efficiency", "voc", "jsc", "ff")) -> list[str]:
    """The figures ``names``, or their stand-ins if those serve more of the ``rows``."""
    return list(names) if by_area(rows) else [_WITHOUT_AREA.get(name, name) for name in names]


def known(rows: "pd.DataFrame") -> list[str]:
    """The figures that some of the ``rows`` have. Stand-ins are among them only where they are needed."""
    needed = (rows["jsc"].isna() & rows["isc"].notna()).any()
    return [name for name in SHOWN if rows[name].count() and (needed or name not in _WITHOUT_AREA.values())]
