"""Suns-Voc: the ideality, i0, pseudo fill factor and activation energy from Voc against light and temperature."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pvcore.analysis.isotherms import NEAR, Isotherm, isotherms_of
from pvcore.analysis.open_circuit import fit_line, pseudo_fill_factor, straight_part
from pvcore.analysis.voc_readings import LEAST_RANGE, RELATIVE, SUNS, Readings, VocReader
from pvcore.arrays import Array
from pvcore.batch.inputs import File
from pvcore.curves import read_curves
from pvcore.curves.curve import ABSOLUTE_ZERO
from pvcore.diagnostics import Diagnosed, Diagnostic, by_weight, note, suspect, verdict, warning
from pvcore.diode import thermal_voltage
from pvcore.engine.cells import estimate_cells
from pvcore.errors import InputError
from pvcore.fitting.fields import plain
from pvcore.module.checks import optional_number
from pvcore.module.measured.tables import holds_matrix
from pvcore.wording import counted, some_of

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

COLUMNS = (
    *("temperature", "n", "i0", "pseudo_ff", "n_low", "n_high"),
    *("voc", "reference_light", "lowest_light", "highest_light", "points"),
)

_ASSUMED_TEMPERATURE = 25.0  # C
_LEAST_SPAN = 10.0  # K, for an activation energy
_USUAL_N = (0.9, 3.0)
_LOOSE_N, _LOOSE_ENERGY = 0.1, 0.1  # a 95 % half-width, as a share of n and in eV
_USUAL_SCATTER, _MOST_SCATTER = 0.2, 0.4  # of the slope n * kT/q


class Extrapolation(NamedTuple):
    """``voc`` [V] under one ``light`` at each ``temperature`` [C], whose line from index ``start`` on has a
    ``slope`` [V/K] and reaches ``intercept`` [V] at 0 K, within a 95 % ``error`` [V].
    """

    light: float
    temperature: Array
    voc: Array
    start: int
    slope: float
    intercept: float
    error: float

    @property
    def span(self) -> tuple[float, float]:
        """The lowest and the highest temperature [C] on the line."""
        return float(self.temperature[self.start]), float(self.temperature[-1])


@dataclass(frozen=True, eq=False)
class SunsVoc(Diagnosed):
    """The result of `suns_voc`. `save` writes it as ``.csv``, ``.json`` or ``.html``.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each ``temperature`` [C]. It has the ideality ``n`` of one cell with its 95 % interval ``n_low``
        to ``n_high``; ``i0`` in `unit`; ``pseudo_ff`` (0 to 1) and ``voc`` [V] under the ``reference_light``;
        and the ``points`` from ``lowest_light`` to ``highest_light`` that n and i0 came from. NaN is unknown.
    activation_energy : float or None
        One cell's Voc extrapolated to 0 K, in eV. ``None`` without a range of temperatures.
    activation_range : tuple of float or None
        The lowest and the highest temperature [C] that it came from.
    unit : str
        Of the light: ``"A"``, ``"A/cm2"``, ``"suns"`` or ``"relative"``. Only with a current is there an i0.
    cells : int
        Cells in series.
    verdict : str
        One sentence on whether to rely on the result.
    diagnostics : tuple of Diagnostic
        What was assumed, left out or found doubtful. ``warnings`` and ``notes`` hold their messages.
    """

    rows: list[dict[str, float]] = field(repr=False)
    unit: str
    cells: int
    diagnostics: tuple[Diagnostic, ...] = field(repr=False)
    isotherms: list[Isotherm] = field(repr=False)
    extrapolation: Extrapolation | None = field(repr=False)

    @property
    def table(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.rows, columns=COLUMNS)

    @property
    def activation_energy(self) -> float | None:
        return self.extrapolation.intercept / self.cells if self.extrapolation else None

    @property
    def activation_range(self) -> tuple[float, float] | None:
        return self.extrapolation.span if self.extrapolation else None

    @property
    def suspect(self) -> bool:
        """Whether the readings are not those of one diode, so that the figures are not to be used."""
        return any(each.severity == "suspect" for each in self.diagnostics)

    @property
    def verdict(self) -> str:
        doubtful = "Do not use these figures:" if self.suspect else "Use with care:"
        return verdict(self.diagnostics, "Good result: Voc behaves as a diode's does", doubtful)

    def plot(self) -> "go.Figure":
        """A Plotly figure of Voc against the light, beside Voc against temperature if there is a range of them.

        Examples
        --------
        >>> import pvcore
        >>> figure = pvcore.suns_voc({"Suns": [0.01, 0.1, 1], "Voc (V)": [0.558, 0.629, 0.700]}).plot()
        """
        from pvcore.drawing.suns_voc import side_by_side

        return side_by_side(self.figures())

    def figures(self) -> list["go.Figure"]:
        """The panels of `plot`, each as a figure of its own."""
        from pvcore.drawing.suns_voc import against_light, against_temperature

        plots = [against_light(self.isotherms, self.unit)]
        return [*plots, against_temperature(self.extrapolation)] if self.extrapolation else plots

    def to_dict(self) -> dict[str, Any]:
        """The attributes as they are saved in JSON, with ``None`` for what is unknown."""
        names = ("activation_energy", "activation_range", "unit", "cells", "verdict", "warnings", "notes")
        entry = {"table": self.rows} | {name: getattr(self, name) for name in names}
        return plain(entry | {"diagnostics": [each.to_dict() for each in self.diagnostics]})


def suns_voc(source: Any, *, isc: float | None = None, **corrections: Any) -> SunsVoc:
    """Find the ideality, i0, pseudo fill factor and activation energy of one device from its open-circuit voltages.

    No current flows at open circuit, so these figures are free of the series resistance. At each temperature,
    ``Isc = i0 * exp(Voc / (n * cells * kT/q)) + Voc / rsh`` is fitted to the brightest two decades of light.

    Parameters
    ----------
    source : path, bytes, DataFrame, dict, or a list of paths, curves or fits
        Lit curves at several intensities, or a table. A table has a column of Voc and one of Jsc, Isc, suns or
        irradiance, and may have one of temperature. Units are read from the headers. A path may be a folder.
    isc : float, optional
        The short-circuit current at one sun, in A or A/cm2 as the readings are. A table of suns needs it for an
        i0, which is then in A. It also sets the light of the pseudo fill factor, otherwise the brightest.
    **corrections
        Those of `read_curves`, such as ``temperature`` [C] and ``cells``. In a table, ``voltage_column`` and
        ``current_column`` choose Voc and Isc, and ``voltage_unit`` and ``current_unit`` give their units.

    Returns
    -------
    SunsVoc
        With ``table``, ``activation_energy`` [eV], ``verdict``, ``diagnostics`` and ``plot()``.

    Raises
    ------
    InputError
        If there are no such readings, or all are under one light at one temperature.

    Examples
    --------
    >>> import pvcore
    >>> readings = {"Jsc (mA/cm2)": [0.4, 1.2, 4, 12, 40], "Voc (V)": [0.558, 0.592, 0.629, 0.663, 0.700]}
    >>> found = pvcore.suns_voc(readings, temperature=25)
    >>> found.table[["temperature", "n", "pseudo_ff"]].round(2)
       temperature    n  pseudo_ff
    0         25.0  1.2       0.82
    """
    if (isc := optional_number("isc", isc)) is not None and not 0 < isc < math.inf:
        raise InputError(f"isc is {isc:g}: give the short-circuit current at one sun, above 0.")
    reader = VocReader(corrections)
    readings, found = reader.read(source), reader.diagnostics
    if isc:
        readings = _calibrated(readings, isc, found)
    if not np.isfinite(readings.temperature).any():
        readings = readings._replace(temperature=np.full_like(readings.voc, _ASSUMED_TEMPERATURE))
        message = "No temperature is stated, so 25 C is assumed. That only scales n: give the temperature."
        found.append(note("temperature_assumed", message))
    top = np.argmax(readings.voc)
    cells = readings.cells or estimate_cells(readings.voc[top], readings.temperature[top])
    if cells > 1 and not readings.cells:
        message = (
            f"n and the activation energy rest on a guess of {cells} cells in series: give their number."
        )
        found.append(warning("cells_assumed", message, cells=cells))

    isotherms = isotherms_of(readings, cells, found)
    extrapolation = _extrapolation(isotherms, cells)
    if not (extrapolation or any(each.junction for each in isotherms)):
        raise InputError(
            f"Voc does not rise with the light in {counted(len(readings.voc), 'reading')}, or the light hardly "
            "varies: measure one device at intensities that span a factor of ten or more."
        )
    rows = [_row(each, cells, readings.unit, found) for each in isotherms]
    found += [
        *_doubts(isotherms, rows, extrapolation, cells),
        *_ranges(isotherms, readings.unit, extrapolation),
    ]
    diagnostics = tuple(by_weight(dict.fromkeys(found)))
    return SunsVoc(rows, readings.unit, cells, diagnostics, isotherms, extrapolation)


def holds_voc_table(content: bytes, filename: str = "") -> bool:
    """Whether a file holds a table of Voc over a range of light or temperature, and no I-V curve or module's matrix."""
    with suppress(InputError):
        read_curves(content, filename=filename)
        return False
    with suppress(InputError):
        found = suns_voc(File(filename, content))
        return not (found.suspect or (found.cells > 1 and holds_matrix(content, filename)))
    return False


def _calibrated(readings: Readings, isc: float, found: list[Diagnostic]) -> Readings:
    """The ``readings`` with both a current and suns, given the ``isc`` of one sun."""
    if readings.unit == RELATIVE:
        raise InputError("isc needs to know which light is one sun: head the light's column suns or W/m2.")
    if readings.unit == SUNS:
        return readings._replace(light=readings.light * isc, unit="A")
    if not readings.light.min() / NEAR <= isc <= NEAR * readings.light.max():
        message = (
            f"No reading comes near the isc of {isc:g} {readings.unit}, so it was not used: check its unit."
        )
        found.append(warning("isc_unused", message))
        return readings
    return readings._replace(suns=readings.light / isc)


def _row(isotherm: Isotherm, cells: int, unit: str, found: list[Diagnostic]) -> dict[str, float]:
    temperature, light, voc, sound, reference, junction = isotherm
    used = light[isotherm.used]
    row = dict.fromkeys(COLUMNS, math.nan) | {"temperature": temperature, "reference_light": reference}
    row |= {"voc": voc[-1], "lowest_light": used[0], "highest_light": used[-1]}
    if junction:
        n, error = np.array([junction.a, junction.a_error]) / thermal_voltage(temperature, cells)
        row |= {"n": n, "n_low": n - error, "n_high": n + error, "voc": float(junction.voc(reference))}
        row["i0"] = math.nan if unit in (SUNS, RELATIVE) else math.exp(junction.log_i0)
        row["pseudo_ff"], at_maximum = pseudo_fill_factor(junction, light[sound], voc[sound], reference)
        if at_maximum < light[0]:
            cure = "measure down to 3 % of its light to reach the maximum power"
            found.append(note("pseudo_ff_extrapolated", f"The pseudo fill factor is extrapolated: {cure}."))
    return {name: float(value) for name, value in row.items()} | {"points": len(used)}


def _extrapolation(isotherms: list[Isotherm], cells: int) -> Extrapolation | None:
    """Voc against temperature under the usual reference light, from the isotherms that come near that light."""
    light = float(np.median([each.reference for each in isotherms]))
    slopes = [each.junction.a for each in isotherms if each.junction]
    points: list[tuple[float, Any]] = []
    for each in isotherms:
        if each.junction and each.light[0] / NEAR <= light <= each.light[-1] * NEAR:
            points.append((each.temperature, float(each.junction.voc(light))))
        elif (near := np.abs(np.log(each.light / light)) < math.log(LEAST_RANGE) / 2).any():
            slope = np.median(slopes or [thermal_voltage(each.temperature, cells)])
            points.append(
                (each.temperature, np.mean(each.voc[near] + slope * np.log(light / each.light[near])))
            )
    if not points or points[-1][0] - points[0][0] < _LEAST_SPAN:
        return None
    temperature, voc = np.transpose(points)
    start = straight_part(temperature - ABSOLUTE_ZERO, voc / cells)
    line = fit_line(temperature[start:] - ABSOLUTE_ZERO, voc[start:])
    return Extrapolation(
        light, temperature, voc, start, *map(float, (line.slope, line.intercept, line.intercept_error))
    )


def _doubts(
    isotherms: list[Isotherm], rows: list[dict[str, float]], line: Extrapolation | None, cells: int
) -> Iterator[Diagnostic]:
    def at(flags: list[Any]) -> str:
        flagged = [f"{row['temperature']:.3g}" for row, flag in zip(rows, flags, strict=True) if flag]
        return f"At {some_of(flagged)} C" if flagged else ""

    junctions = [each.junction for each in isotherms]
    scatter = [each.scatter / each.a if each else 0 for each in junctions]
    if where := at([each > _USUAL_SCATTER for each in scatter]):
        cure = (
            "check that they are of one device at one temperature, and look in the plot for a wrong reading"
        )
        tell = suspect if any(each > _MOST_SCATTER for each in scatter) else warning
        yield tell("scattered", f"{where} the readings scatter far from any diode's line: {cure}.")
    if where := at([not each.sound.all() for each in isotherms]):
        count = sum(int((~each.sound).sum()) for each in isotherms)
        message = f"{where}, {counted(count, 'reading')} far off the others had to be left out: see the plot."
        yield warning("outliers", message, count=count)
    if where := at([not it.junction and it.light[-1] >= LEAST_RANGE * it.light[0] for it in isotherms]):
        cause = "as behind a blocking contact or in a cell that the lamp heats"
        yield warning("voc_falls", f"{where} Voc does not rise with the light, {cause}, so there is no n.")
    if where := at([row["n"] < _USUAL_N[0] for row in rows]):
        cure = "check the number of cells, and whether the lamp heats the cell or a contact limits Voc"
        yield warning("low_ideality", f"{where} n is below {_USUAL_N[0]:g}: {cure}.")
    if where := at([row["n"] > _USUAL_N[1] for row in rows]):
        cure = "check the number of cells, or measure in more light, where a shunt matters less"
        yield warning("high_ideality", f"{where} n is above {_USUAL_N[1]:g}: {cure}.")
    if where := at([each and not each.a_error < _LOOSE_N * each.a for each in junctions]):
        yield warning("loose_ideality", f"{where} n is not known to 10 %: measure at more intensities.")
    if line and line.slope >= 0:
        yield warning(
            "voc_rises", "Voc does not fall as the device warms, so the activation energy means nothing."
        )
    elif line and not line.error < _LOOSE_ENERGY * cells:
        yield warning(
            "loose_energy", "The activation energy is not known to 0.1 eV: measure at more temperatures."
        )


def _ranges(isotherms: list[Isotherm], unit: str, line: Extrapolation | None) -> Iterator[Diagnostic]:
    """Notes on which of the data each figure came from."""
    fitted = [each.junction for each in isotherms if each.junction]
    if len(fitted) < len(isotherms):
        missing = len(isotherms) - len(fitted)
        yield note(
            "no_slope", f"There is no n at {counted(missing, 'temperature')}: it takes a range of light."
        )
    if any(junction.conductance for junction in fitted):
        yield note("shunt", "Voc bends down in dim light, as with a shunt. n and i0 allow for that.")
    if fitted and unit in (SUNS, RELATIVE):
        cure = "give isc, the current at one sun" if unit == SUNS else "add a column of Isc or Jsc"
        yield note("no_current", f"The readings have no current, so there is no i0: {cure}.")
    if line and line.start:
        coldest = line.span[0]
        message = (
            f"Voc levels off in the cold, so the activation energy comes from {coldest:.3g} C and above."
        )
        yield note("cold_left_out", message, temperature=coldest)
