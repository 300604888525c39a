"""The units of a table's curves where they are not stated, or cannot be as stated."""

from dataclasses import dataclass

from pvcore.curves.reader.clues.column_names import Label
from pvcore.curves.reader.facts.surroundings import Context
from pvcore.curves.units import ONE_SUN, base_unit, factor

_HIGHEST_VOLTAGE = 2500.0  # V. Strings end at 1,500 V.
_LOWEST_REACH = 0.1  # V. No diode opens below it.
_HIGHEST_CURRENT = 100.0  # A. Only an array gives more, and at a string's voltage.
_LOWEST_CURRENT = 1e-11  # A
_HIGHEST_DENSITY = 0.075  # A/cm2 under one sun: every photon gives an electron.
_CONCENTRATED = 15  # A stated density is doubted beyond this many times the highest.
_AGREES = 1.25  # A stated Voc or Isc is within this factor of the curve's.
_NO_SWEEP = 0.003  # V. A sweep that ends below this has the wrong unit.

# The sizes of devices, in V and in A.
_STRING_VOLTS = 100.0  # Only a string has more,
_CELL_MILLIVOLTS = 200.0  # and above this number the voltage may be a cell's in mV.
_CELL_VOLTS = 5.0  # A cell has less, also a tandem.
_STRING_AMPERES = (0.5, 30.0)
_WAFER_AMPERES = 25.0  # No wafer or module gives more,
_SMALL_VOLTS, _SMALL_AMPERES = (0.85, 15.0), 10.0  # and the devices with voltages between theirs give less.
# In the dark only a wafer or a module passes amperes, and not at the voltage of a small diode or an LED.
_DARK_AMPERES, _DIODE_AMPERES = 50.0, 3.0
_DIODE_VOLTS, _LED_VOLTS = 0.55, (1.2, 10.0)
_DARK_DENSITY = 2.0  # A/cm2
_LOWEST_MILLI_DENSITY = 5.0  # mA/cm2


@dataclass(frozen=True)
class Evidence:
    """A typical curve of the table in the file's own numbers, and what else is known."""

    voltage: Label
    current: Label
    light: bool
    isc: float  # In the dark, the largest current.
    voc: float  # In the dark, the largest voltage.
    reach: float  # The largest voltage.
    peak: float  # The largest current.
    context: Context
    area: float | None
    irradiance: float | None

    @property
    def density_limit(self) -> float:
        """The most that this light can give, in A/cm2."""
        return _HIGHEST_DENSITY * max((self.irradiance or 0) / ONE_SUN, 1)

    def stated_unit(self, *, of_voltage: bool) -> str | None:
        units = [(self.voltage if of_voltage else self.current).unit, *self.context.units]
        return next((unit for unit in units if unit and unit.endswith("V") == of_voltage), None)


def settle_units(evidence: Evidence, voltage: str | None, current: str | None) -> tuple[str, str, list[str]]:
    """The units to read voltage and current in, unless they are given, and notes."""
    voltage, voltage_note = (voltage, "") if voltage else _voltage_unit(evidence)
    volts = evidence.voc * factor(voltage)
    current, current_note = (current, "") if current else _current_unit(evidence, volts)
    return voltage, current, [note for note in (voltage_note, current_note) if note]


def _voltage_unit(evidence: Evidence) -> tuple[str, str]:
    size, stated = evidence.voc, evidence.stated_unit(of_voltage=True)
    if stated:
        return _checked_voltage(stated, evidence)
    if unit := _matching(size, ("V", "mV"), "voc", evidence):
        return unit, f"The voltage has no unit: {unit} assumed, which agrees with the file's Voc."
    # The current of a string is some amperes, and never given per area.
    unit = evidence.stated_unit(of_voltage=False)
    amperes = evidence.isc * factor(unit or "A")
    cell = evidence.current.density or "/" in (unit or "")
    cell |= (amperes > _STRING_AMPERES[1] and not unit) or (evidence.light and amperes < _STRING_AMPERES[0])
    if size > _HIGHEST_VOLTAGE or (size > _CELL_MILLIVOLTS and cell):
        return "mV", "The voltage has no unit: mV assumed, by its size."
    doubt = " If this is a cell and no string, set the voltage unit to mV." * (size > _CELL_MILLIVOLTS)
    return "V", f"The voltage has no unit: V assumed.{doubt}"


def _checked_voltage(unit: str, evidence: Evidence) -> tuple[str, str]:
    problem = f"The voltage is labelled {unit}, which makes an implausible"
    if (voc := evidence.voc * factor(unit)) > _HIGHEST_VOLTAGE:
        likely = "V" if evidence.voc <= _HIGHEST_VOLTAGE else "mV"
        return likely, f"{problem} {voc:.4g} V: {likely} assumed."
    if (reach := evidence.reach * factor(unit)) >= _LOWEST_REACH:
        return unit, ""
    if reach < _NO_SWEEP and _LOWEST_REACH < evidence.reach <= _HIGHEST_VOLTAGE:
        return "V", f"{problem} sweep to {reach:.3g} V: V assumed."
    return unit, f"{problem} sweep to {reach:.3g} V. It was taken as labelled: check the unit."


def _current_unit(evidence: Evidence, volts: float) -> tuple[str, str]:
    label = evidence.current
    if stated := evidence.stated_unit(of_voltage=False):
        return _checked_current(stated, evidence, volts)
    missing = f"is labelled {label.unit}" if label.unit else "has no known unit"
    densities, absolute = ("mA/cm2", "A/cm2", "A/m2"), ("A", "mA", "uA", "nA")
    candidates = densities + absolute if label.density else absolute + densities
    if unit := _matching(evidence.isc, candidates, "isc", evidence):
        return unit, f"The current {missing}: {unit} assumed, which agrees with the file's Isc or Jsc."
    unit = _by_size(evidence, volts)
    return unit, f"The current {missing}: {unit} assumed. Set the current unit if that is wrong."


def _matching(size: float, units: tuple[str, ...], quantity: str, evidence: Evidence) -> str | None:
    """The unit in which ``size`` is a figure that the file states."""
    figures = [
        (base_unit(found.unit), abs(value) * factor(found.unit))
        for found in evidence.context.statements
        if found.key.quantity == quantity and found.unit and evidence.light
        for value in found.values
    ]
    for unit in units:
        values = (figure for base, figure in figures if base == base_unit(unit))
        if any(value / _AGREES < size * factor(unit) < _AGREES * value for value in values):
            return unit
    return None


def _checked_current(unit: str, evidence: Evidence, volts: float) -> tuple[str, str]:
    size = evidence.isc * factor(unit)
    highest = _CONCENTRATED * evidence.density_limit if "/" in unit else _HIGHEST_CURRENT
    if not (0 < size < _LOWEST_CURRENT or (evidence.light and size > highest)):
        return unit, ""
    problem = f"The current is labelled {unit}, which makes an implausible {size:.3g} {base_unit(unit)}"
    if unit == "A/cm2" and 1 < size < _HIGHEST_DENSITY * 1000:
        cure = "For a concentrator cell, set the unit or the irradiance."
        return "mA/cm2", f"{problem}: mA/cm2 assumed. {cure}"
    if unit == "A" and size > highest and volts < _STRING_VOLTS:
        return "mA", f"{problem}: mA assumed. Set the current unit if that is wrong."
    return unit, f"{problem}. It was taken as labelled: check the unit."


def _by_size(evidence: Evidence, volts: float) -> str:
    size, limit, label = evidence.isc, evidence.density_limit, evidence.current
    if not evidence.light:
        if label.density:
            return "mA/cm2" if size > _DARK_DENSITY else "A/cm2"
        small = volts < _DIODE_VOLTS or _LED_VOLTS[0] < volts < _LED_VOLTS[1]
        return "mA" if size > (_DIODE_AMPERES if small else _DARK_AMPERES) else "A"
    if label.density:
        return "A/cm2" if size < limit else "mA/cm2" if size < limit * 1000 else "A/m2"
    most = _SMALL_AMPERES if _SMALL_VOLTS[0] < volts < _SMALL_VOLTS[1] else _WAFER_AMPERES
    too_large = size > (_HIGHEST_CURRENT if volts > _STRING_VOLTS else most)
    too_large |= volts < _STRING_VOLTS and evidence.peak > _HIGHEST_CURRENT
    # An area too small even for milliamperes is itself in doubt.
    if evidence.area and volts < _CELL_VOLTS and size / evidence.area < 2 * limit * 1000:
        too_large = size / evidence.area > 2 * limit
    if not too_large:
        return "A"
    as_density = not label.named and _LOWEST_MILLI_DENSITY < size < limit * 1000 and volts < _CELL_VOLTS
    return "mA/cm2" if as_density else "mA"
