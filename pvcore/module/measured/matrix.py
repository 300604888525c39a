"""One table of Isc, Voc, Imp and Vmp over irradiance and temperature, as in IEC 61853-1.

Each choice of a column or a unit is checked against the numbers, and told.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.diagnostics import Diagnostic, note, warning
from pvcore.module.checks import HOTTEST, MOST_AMPERES
from pvcore.module.laws import FIGURES, POINTS
from pvcore.module.measured.headers import HORIZONTAL, Meaning, in_standard_unit, meaning
from pvcore.wording import listed

CONDITIONS = ("irradiance", "temperature")
_MOST_VOLTS_OF_A_MODULE, _MOST_VOLTS_OF_A_STRING = 300.0, 2000.0
_MOST_SUNS, _MOST_PERCENT_OF_A_SUN = 5.0, 150.0
_SAME_SHARE, _SAME_KELVIN = 0.02, 2.0  # within which two columns say the same
FEWEST_ROWS = 3  # A shorter table is a nameplate or a spot check, and no module's matrix by itself.
_FAR_ABOVE = 12.0  # times the upper quartile; a matrix spans 100 to 1100 W/m2
_MOST_LISTED = 20


class Column(NamedTuple):
    """``values`` is NaN where a cell holds no number; ``texts`` has the cells, if some hold words."""

    header: str
    values: Array
    texts: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Matrix:
    """A table's ``columns`` by quantity, in W/m2, C, A, V and W, or else the ``fault`` that makes it useless.

    ``names`` says where it is and whose it is: by ``id``, ``sheet``, ``caption``, ``file``, ``lines`` and
    its whole ``place``. ``numbers`` counts its rows from 1.
    """

    names: Mapping[str, str]
    numbers: NDArray[np.intp]
    columns: Mapping[str, Array] = field(default_factory=dict)
    diagnostics: tuple[Diagnostic, ...] = ()
    fault: str = ""


def quantities_of(headers: Sequence[str]) -> set[str]:
    return {found.quantity for found in map(meaning, headers) if found}


def names_figures(headers: Sequence[str]) -> bool:
    """Whether these are the headers of a matrix, complete or not."""
    return len(quantities_of(headers) & {*FIGURES}) >= 2


@np.errstate(all="ignore")
def matrices_of(columns: Sequence[Column], names: Mapping[str, str], *told: Diagnostic) -> list[Matrix]:
    """The matrix of each module in one table, with what is ``told`` of the table already."""
    rivals: dict[str, list[tuple[Column, Meaning]]] = {}
    for column in columns:
        if (found := meaning(column.header)) and (found.quantity == "id" or np.isfinite(column.values).any()):
            converted = column._replace(values=in_standard_unit(found.quantity, column.values, found.unit))
            rivals.setdefault(found.quantity, []).append((converted, found))
    ids = _ids([column for column, _ in rivals.pop("id", [])], len(columns[0].values))
    whole = Matrix(names, np.arange(1, len(ids) + 1))
    _put_in_order(rivals)
    values = {quantity: each[0][0].values for quantity, each in rivals.items()}
    values |= {quantity: mostly_positive(values[quantity]) for quantity in FIGURES if quantity in values}
    units = {quantity: each[0][1].unit for quantity, each in rivals.items()}
    if fault := _fault(values, [column.header for column in columns]):
        whole = replace(whole, fault=fault)
    else:
        told = (
            *told,
            *_choices(rivals),
            *_fill_conditions(values),
            *_settle_units(values, units),
            *_complete(values),
        )
        whole = replace(whole, columns=values, diagnostics=told)
    return [
        replace(
            whole,
            names={"id": label, **names},
            numbers=whole.numbers[ids == label],
            columns={quantity: x[ids == label] for quantity, x in whole.columns.items()},
        )
        for label in dict.fromkeys(ids.tolist())
    ]


def _ids(columns: Sequence[Column], count: int) -> NDArray[np.str_]:
    """The module of each row. Labels that repeat name modules; those that do not are the rows' own."""
    best = np.full(count, "")
    for _, values, texts in columns:
        labels = np.array(
            [f"{x:.15g}" if np.isfinite(x) else text for x, text in zip(values, texts or best, strict=True)]
        )
        if labels[0]:  # a merged cell of a spreadsheet names only the first of its rows
            labels = labels[np.maximum.accumulate(np.arange(count) * (labels != ""))]
        sizes = np.unique(labels, return_counts=True)[1]
        repeated = 2 * sizes[sizes >= FEWEST_ROWS].sum() > count
        if repeated and labels[0] and len(sizes) >= len(set(best)):
            best = labels
    return best


def _put_in_order(rivals: dict[str, list[tuple[Column, Meaning]]]) -> None:
    """The column to take comes first for each quantity. Corrected figures go with corrected conditions."""

    def has_corrected(quantity: str) -> bool:
        return any(
            found.corrected and _spread(column.values) > 0 for column, found in rivals.get(quantity, [])
        )

    def by_header(rival: tuple[Column, Meaning]) -> tuple[bool, int]:
        return rival[1].corrected != corrected, rival[1].rank

    corrected = has_corrected("isc") and has_corrected("irradiance")
    for each in rivals.values():
        each.sort(key=by_header)
    if "isc" in rivals and "irradiance" in rivals:
        # Where the headers do not decide, the light that the module saw is the one that its Isc follows.
        isc = rivals["isc"][0][0].values
        rivals["irradiance"].sort(key=lambda r: (by_header(r), round(_spread(np.log(isc / r[0].values)), 2)))


def _spread(values: Array) -> float:
    return float(np.std(known)) if (known := values[np.isfinite(values)]).size else np.inf


def _median(values: Array) -> float:
    return float(np.median(known)) if (known := values[np.isfinite(values)]).size else np.nan


def mostly_positive(values: Array) -> Array:
    """In the sign that makes most of the ``values`` positive, so that a mark such as -9999 stays apart."""
    return -values if np.sum(values < 0) > np.sum(values > 0) else values


def filled_down(values: Array) -> Array:
    """A condition in every row, if it is written only where it changes, as in a spreadsheet's merged cells."""
    known = np.isfinite(values)
    if not (known[0] and 2 * known.sum() <= len(values)):
        return values
    return values[np.maximum.accumulate(np.arange(len(values)) * known)]


def highest(values: Array) -> float:
    """The largest of the ``values`` that is no overload or slip, since one such cell must not decide a unit."""
    positive = values[values > 0]
    if not positive.size:
        return 0.0
    return float(positive[positive <= _FAR_ABOVE * np.percentile(positive, 75, method="lower")].max())


def _fault(values: Mapping[str, Array], headers: Sequence[str]) -> str:
    needed = [*CONDITIONS, *POINTS]
    missing = [quantity for quantity in needed if quantity not in values]
    if missing and not (missing in (["imp"], ["vmp"]) and "pmp" in values):
        found = listed([*map(repr, headers[:_MOST_LISTED])])
        return (
            f"The table has no column for {', '.join(missing)} among {found}: give a row "
            f"for each condition, under the headers {', '.join(needed)} (in W/m2, the cells' C, A and V)."
        )
    if np.nanmax(values["irradiance"]) < _MOST_SUNS:
        return "No irradiance is above 5: give W/m2, or write the unit in the header, as in 'G (kW/m2)'."
    if np.nanmin(values["temperature"]) > HOTTEST:
        return "The temperatures look like kelvin: give degrees Celsius, or the header 'Temperature (K)'."
    return ""


def _choices(rivals: Mapping[str, list[tuple[Column, Meaning]]]) -> Iterator[Diagnostic]:
    """Which columns were preferred to others. It is a warning where a rival is as likely, and differs."""
    taken = []
    for quantity, ((column, found), *others) in rivals.items():
        taken += [repr(column.header)] * bool(others)
        leeway = _SAME_KELVIN if quantity == "temperature" else _SAME_SHARE * np.abs(column.values)
        for other, its in others:
            as_likely = (its.rank, its.corrected) == (found.rank, found.corrected)
            if as_likely and _median(np.abs(other.values - column.values) - leeway) > 0:
                message = (
                    f"The columns {column.header!r} and {other.header!r} could both be the module's {quantity}, "
                    "and they differ: the first of these was taken. Remove or rename the one that is not meant."
                )
                yield warning("column_ambiguous", message)
    if taken:
        yield note(
            "columns_chosen", f"Where several columns hold one quantity, the fit takes {listed(taken)}."
        )
    column, found = rivals["irradiance"][0]
    if found.rank == HORIZONTAL:
        message = (
            f"{column.header!r} is a horizontal irradiance, which holds only for a module that lies flat"
        )
        yield warning("horizontal_irradiance", f"{message}: give that in the module's plane.")


def _fill_conditions(values: dict[str, Array]) -> Iterator[Diagnostic]:
    for name in CONDITIONS:
        if (filled := filled_down(values[name])) is not values[name]:
            values[name] = filled
            yield note("condition_stated", f"Each {name} was taken to hold for the empty cells below it.")


def _settle_units(values: dict[str, Array], units: Mapping[str, str]) -> Iterator[Diagnostic]:
    """Take figures for mA or mV if they state no unit and no device has them in A or V, and say so."""

    def power_agrees() -> bool:
        return "pmp" in values and 0.2 < _median(values["pmp"] / values["isc"] / values["voc"]) < 1

    proven = bool(units.get("pmp")) and power_agrees()
    kinds = (("current", "isc", "imp", MOST_AMPERES), ("voltage", "voc", "vmp", _MOST_VOLTS_OF_A_STRING))
    for kind, end, knee, most in kinds:
        bare = {name: highest(values[name]) for name in (end, knee) if units.get(name) == ""}
        if not proven and (largest := max(bare.values(), default=0)) > most:
            scaled = [name for name in bare if bare[name] > most / 2]
            values |= {name: values[name] / 1e3 for name in [*scaled, *["pmp"] * power_agrees()]}
            message = (
                f"No unit is stated for {listed(scaled)}, and no module gives {largest:.5g} {POINTS[end]}, so "
                f"m{POINTS[end]} was taken: write the unit in the header, as in '{end} (m{POINTS[end]})'."
            )
            yield warning(f"{kind}_unit", message, factor=1e-3)
    isc, voc, irradiance = (highest(values[name]) for name in ("isc", "voc", "irradiance"))
    if isc > MOST_AMPERES and not proven:
        message = (
            f"isc reaches {isc:.5g} A, far more than a module gives: check that it is not in milliamperes."
        )
        yield warning("current_unit", message, isc=isc)
    if voc > _MOST_VOLTS_OF_A_MODULE and not (units["voc"] or proven):
        message = f"voc reaches {voc:.5g}, which was taken for a string's volts: write V or mV in the header."
        yield warning("voltage_unit", message, voc=voc)
    if irradiance < _MOST_PERCENT_OF_A_SUN and not units["irradiance"]:
        message = f"The irradiance reaches only {irradiance:.3g}, which was taken for W/m2"
        yield warning("irradiance_unit", f"{message}: write its unit in the header.", irradiance=irradiance)
    if "/" in units["isc"]:
        yield warning(
            "current_density", "The currents are per area, so the model is that of 1 cm2: give amperes."
        )


def _complete(values: dict[str, Array]) -> Iterator[Diagnostic]:
    """Let a column of Pmp check Imp and Vmp, and stand in where one of them is missing."""
    pmp, imp, vmp = (values.get(name, np.nan * values["isc"]) for name in ("pmp", "imp", "vmp"))
    if abs((ratio := _median(pmp / imp / vmp)) - 1) > _SAME_SHARE:
        message = (
            f"The column of pmp is {ratio:.3g} times imp times vmp, and was not used: check the three columns and "
            "their units."
        )
        yield warning("power_disagrees", message, ratio=ratio)
        pmp = np.nan * pmp
    values["imp"], values["vmp"] = (
        np.where(np.isnan(imp), pmp / vmp, imp),
        np.where(np.isnan(vmp), pmp / imp, vmp),
    )
    values["pmp"] = values["imp"] * values["vmp"]
