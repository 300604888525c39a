"""The SPICE elements from which a model builds its subcircuit."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from pvcore.diode.circuit import thermal_voltage
from pvcore.diode.specs import DIODES

_LOWEST_IS = 1e-24  # simulators raise a smaller saturation current to a floor of their own


class Netlist(NamedTuple):
    """Writes elements for a fit's ``parameters``, at its ``temperature`` [C] and count of ``cells``."""

    parameters: Mapping[str, float]
    temperature: float
    cells: int

    def cell(self, pin: str, tag: str = "", light: float = 1.0) -> list[str]:
        """The diodes in parallel, between ``minus`` and ``pin``. The ``tag`` ends each name."""
        iph, rs, rsh = (self.parameters[name] for name in ("iph", "rs", "rsh"))
        junction = f"junction{tag}" if rs else pin
        lines = [f"Iph{tag} minus {junction} DC {light * iph!r}"]
        for i0, n in DIODES:
            if self.parameters.get(i0.name):
                lines += self.diode(i0.name, n.name, f"{n.number}{tag}", junction, "minus")
        if math.isfinite(rsh):
            lines.append(f"Rsh{tag} {junction} minus {rsh!r}")
        return [*lines, f"Rs{tag} {junction} {pin} {rs!r}"] if rs else lines

    def diode(self, saturation: str, ideality: str, tag: str, anode: str, cathode: str) -> list[str]:
        """The diode whose parameters have the names ``saturation`` and ``ideality``."""
        i0, n, lines = self.parameters[saturation], self.parameters[ideality] * self.cells, []
        if i0 < _LOWEST_IS:
            # A larger saturation current behind a fixed voltage drop is the same exponential.
            shift = n * thermal_voltage(self.temperature, 1) * math.log(_LOWEST_IS / i0)
            lines.append(f"Vshift{tag} {anode} anode{tag} DC {shift!r}")
            i0, anode = _LOWEST_IS, f"anode{tag}"
        lines.append(f"D{tag} {anode} {cathode} diode{tag} temp={self.temperature!r}")
        return [*lines, f".model diode{tag} D(IS={i0!r} N={n!r} TNOM={self.temperature!r})"]
