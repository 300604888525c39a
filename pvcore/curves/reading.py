"""From a file to its curves."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import accumulate
from pathlib import PurePath
from typing import Any

import numpy as np

from pvcore.curves.corrections import Corrections
from pvcore.curves.curve import Curve
from pvcore.curves.reader.assembly.curves import Assembly, Draft
from pvcore.curves.reader.assembly.labels import labelled_names, settle_labels
from pvcore.curves.reader.clues.sweep_likeness import is_swept, resemblance, varies
from pvcore.curves.reader.columns.other_records import FIGURES, SUNS_VOC
from pvcore.curves.reader.columns.roles import Roles, list_columns
from pvcore.curves.reader.curve_tables import LONG_TABLE, CurveTable, find_tables, lay_out
from pvcore.curves.reader.facts.conditions import CONDITIONS
from pvcore.curves.reader.readings import Reading
from pvcore.curves.reader.tables.labelled_table import Block
from pvcore.curves.reader.text.files import Source, reading_file, source_name
from pvcore.curves.relabelling import Relabelling, relabelled
from pvcore.errors import InputError

_NAMES_LISTED = 12
# The resemblance to a sweep that a curve needs if its headers name neither column, one, or both.
_NEEDED_RESEMBLANCE = (0.25, 0.12, 0)
_FEWEST_POINTS, _FEWEST_JUDGED = 4, 6
_PLATEAU = 0.05  # The share by which its current varies.
_CURVES_JUDGED, _SHARE_PASSING = 20, 0.3  # Without headers, more than this share of the curves must pass.


def read_curves(source: Source, *, filename: str | None = None, **corrections: Any) -> list[Curve]:
    """Read every sweep in a text file or a workbook.

    Parameters
    ----------
    source : path, bytes or file object
        Pass pasted text as ``io.StringIO(text)``.
    filename : str, optional
        What to call the file, if ``source`` does not tell. Labels may come from it.
    **corrections
        The fields of `pvcore.curves.Corrections`, which replace the reader's guesses: a column, a unit, a sign,
        a condition such as ``temperature`` [C] or ``area`` [cm2], or ``labels`` and ``pattern``.

    Returns
    -------
    list of Curve
        In file order, in V and in A or A/cm2. Each one's ``notes`` say what was guessed or left out.

    Raises
    ------
    InputError
        If no curve can be read.

    Examples
    --------
    >>> import pvcore
    >>> curves = pvcore.read_curves(pvcore.sample_path("synthetic_perovskite"))
    >>> [curve.labels["direction"] for curve in curves]
    ['reverse', 'forward']
    """
    given = Corrections.from_keywords(corrections)
    name = source_name(source, filename)
    relabel = Relabelling(given.labels, given.pattern)
    with reading_file(name):
        curves, outliers = _read(source, name, filename or name, given)
        if given.area:
            curves = [relabelled(curve, {"area": given.area}) for curve in curves]
        return list(map(relabel, _trim(curves, given, outliers)))


def read_curve(source: Source, *, filename: str | None = None, **corrections: Any) -> Curve:
    """Read the one curve in a file, or the one that ``curve=`` picks by its number or its name.

    Parameters
    ----------
    source, filename, **corrections
        As for `read_curves`.

    Returns
    -------
    Curve
        In V and in A or A/cm2.

    Raises
    ------
    InputError
        If no curve can be read, or several are left.

    Examples
    --------
    >>> import pvcore
    >>> curve = pvcore.read_curve(pvcore.sample_path("rtc_france"))
    >>> curve.voltage.size, curve.temperature
    (26, 33.0)
    """
    curves = read_curves(source, filename=filename, **corrections)
    if len(curves) > 1:
        raise InputError(
            f"{curves[0].source or 'The text'} holds {len(curves)} curves: {_listing(curves)}. "
            "Pick one with curve= (--curve in a command), or use read_curves."
        )
    return curves[0]


def corrected(curve: Curve, corrections: Mapping[str, Any]) -> Curve:
    """A curve that is already read, with those corrections that need no file: conditions, range and exclusions."""
    if others := [name for name in corrections if name not in (*CONDITIONS, "voltage_range", "exclude")]:
        raise InputError(f"{', '.join(others)} can correct only the reading of a measurement's own file.")
    if not corrections:
        return curve
    given = Corrections(**corrections)
    return relabelled(_trim([curve], given)[0], {name: getattr(given, name) for name in CONDITIONS})


def _read(source: Source, name: str, path: str, given: Corrections) -> tuple[list[Curve], int]:
    """The curves that were asked for, and the most readings that were left out at the ends of a sweep."""
    sheets, tables = find_tables(source)
    if not tables:
        raise InputError(
            "No table with two columns of numbers was found: the file lacks a column, is cut off before its "
            "points, or holds no curve. Save voltage and current as two columns."
        )
    read = lay_out(sheets, tables, given)
    if not read:
        raise InputError(_why_no_curve([tables[given.table - 1]] if given.table else tables))
    skipped = [] if given.table else _skipped(tables, read)
    several_sheets = len({table.block.sheet.title for table in read}) > 1
    assemblies = [Assembly(table, given, several_sheets) for table in read]
    total = sum(len(assembly.traces) for assembly in assemblies)
    drafts: list[Draft] = []
    for assembly in assemblies:
        drafts += assembly.drafts(name, skipped, len(drafts), total)
    clues = [draft.clues for draft in drafts]
    settle_labels(clues, os.fspath(path))
    names = [draft.name or PurePath(name).stem or "curve" for draft in drafts]
    curves = []
    for (keywords, _, own), unique in zip(drafts, _numbered(labelled_names(clues, names)), strict=True):
        keywords["notes"] += filter(None, [own.note])
        curves.append(Curve(**keywords, name=unique, source=name, labels=own.labels))
    if not (given.voltage_column or given.current_column):
        _check_sweeps(curves, read[0].block, read[0].roles)
    if given.curve is not None:
        curves = _pick(curves, _former_names(curves, names, read), given.curve)
    return curves, max(trace.outliers for assembly in assemblies for trace in assembly.traces)


def _former_names(curves: list[Curve], names: list[str], read: list[CurveTable]) -> list[tuple[str, Curve]]:
    """The names that columns and tables alone give, by which earlier releases picked a curve."""
    former = list(zip(_numbered(names), curves, strict=True))
    if len(read) == len(curves):  # the records of nested JSON were once the columns of one table
        starts = accumulate((table.block.width for table in read), initial=1)
        former += [
            (f"column {start + table.roles.pairs[0][1]}", curve)
            for start, table, curve in zip(starts, read, curves, strict=False)
        ]
    return former


def _why_no_curve(tables: list[Reading]) -> str:
    table = max(tables, key=lambda table: len(table.block.values))
    block = table.block
    columns = f"{list_columns(block, block.numeric_columns)} in {block.place}"
    if record := table.other_record:
        hint = " For Voc against intensity, use pvcore suns-voc." * (record in (SUNS_VOC, FIGURES))
        return (
            f"This is no I-V curve but {record}: {columns}. "
            f"If it is one after all, choose the voltage column and the current column.{hint}"
        )
    return f"No voltage and current were recognised among {columns}: choose the voltage column and the current column."


def _check_sweeps(curves: list[Curve], block: Block, roles: Roles) -> None:
    """Refuse a file in which nothing is like a sweep. The less the headers say, the more the numbers must."""

    def passes(curve: Curve) -> bool:
        if curve.voltage.size < _FEWEST_POINTS:
            # The fit will say that they are too few.
            return roles.certainty == 2 or len(block.values) < _FEWEST_POINTS
        # Under clear headers a dead device is still swept, and so is a plateau without its knee.
        if is_swept(curve.voltage) and (roles.certainty == 2 or not varies(curve.current, _PLATEAU)):
            return True
        needed = _NEEDED_RESEMBLANCE[roles.certainty] if len(block.values) >= _FEWEST_JUDGED else 0
        return resemblance(curve.voltage, curve.current) > needed

    judged = curves[:: len(curves) // _CURVES_JUDGED + 1]
    if any(map(passes, curves)) if roles.certainty else np.mean(list(map(passes, judged))) > _SHARE_PASSING:
        return
    voltage, current = map(block.describe, roles.pairs[0])
    swept = is_swept(curves[0].voltage)
    cause = (
        "does not go one way with the voltage" if swept else "follows no curve, and the voltage is not swept"
    )
    raise InputError(
        f"Nothing in {block.place} is like an I-V sweep: with column {voltage} as voltage and {current} as "
        f"current, the current {cause}. To read it all the same, choose the voltage column and the current column."
    )


def _skipped(tables: list[Reading], read: list[CurveTable]) -> list[str]:
    """A note on the long tables that gave no curve."""
    taken = {id(table.block) for table in read}
    skipped = [
        f"{number} ({table.block.place})"
        for number, table in enumerate(tables, 1)
        if id(table.block) not in taken and len(table.block.values) >= LONG_TABLE
    ]
    return [f"No curve was taken from table {', '.join(skipped[:_NAMES_LISTED])}."] if skipped else []


def _numbered(names: list[str]) -> Iterator[str]:
    counts, seen = Counter(names), Counter[str]()
    for name in names:
        seen[name] += 1
        yield f"{name} ({seen[name]})" if counts[name] > 1 else name


def _listing(curves: list[Curve]) -> str:
    listed = "; ".join(f"{number} {curve.name!r}" for number, curve in enumerate(curves[:_NAMES_LISTED], 1))
    return listed + "; ..." * (len(curves) > _NAMES_LISTED)


def _pick(curves: list[Curve], former_names: list[tuple[str, Curve]], choice: int | str) -> list[Curve]:
    if isinstance(choice, int):
        picked = curves[choice - 1 : choice]
    else:
        names = [*((curve.name, curve) for curve in curves), *former_names]
        picked = [curve for name, curve in names if name == choice][:1]
        picked = picked or [*dict.fromkeys(x for name, x in names if name.casefold() == choice.casefold())]
    if not picked:
        raise InputError(f"There is no curve {choice!r}: choose from {_listing(curves)}.")
    return picked


def _trim(curves: list[Curve], given: Corrections, outliers: int = 0) -> list[Curve]:
    """Apply the user's exclusions and voltage range. To exclude ``outliers`` that are gone already is no error."""
    if not (given.exclude or given.voltage_range):
        return curves
    largest = max(curve.voltage.size for curve in curves)
    if given.exclude and given.exclude[-1] > largest + outliers:
        raise InputError(f"There is no point {given.exclude[-1]} to exclude: the curve has {largest}.")
    low, high = given.voltage_range or (-np.inf, np.inf)
    trimmed, emptied = [], []
    for curve in curves:
        excluded = [number for number in given.exclude if number <= curve.voltage.size]
        keep = (low <= curve.voltage) & (curve.voltage <= high)
        notes = list(curve.notes)
        if outside := np.count_nonzero(~keep):
            notes.append(f"Points outside {low:g} to {high:g} V were left out as asked: {outside}.")
        if excluded:
            keep[np.array(excluded) - 1] = False
            notes.append(f"Left out as asked: point {', '.join(map(str, excluded))}.")
        if keep.any():
            voltage, current = curve.voltage[keep], curve.current[keep]
            trimmed.append(replace(curve, voltage=voltage, current=current, notes=tuple(notes)))
        else:
            emptied.append(curve)
    if not trimmed:
        raise InputError(
            f"No point is left of a curve from {curves[0].voltage.min():g} to {curves[0].voltage.max():g} V: "
            "widen the voltage range or exclude fewer points."
        )
    if emptied:
        note = f"No point is left of {', '.join(repr(curve.name) for curve in emptied[:_NAMES_LISTED])}."
        return [replace(curve, notes=(*curve.notes, note)) for curve in trimmed]
    return trimmed
