"""Which columns of a table are the voltage and the current of a curve."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from pvcore.arrays import Array
from pvcore.curves.reader.clues import sweep_likeness as likeness
from pvcore.curves.reader.clues.column_names import CURRENT, UNKNOWN, VOLTAGE, Label, parse_label
from pvcore.curves.reader.clues.fact_names import parse_key
from pvcore.curves.reader.clues.turning_points import is_ordered
from pvcore.curves.reader.columns.doubts import COLUMNS_TRIED
from pvcore.curves.reader.columns.evidence import Pair, weight
from pvcore.curves.reader.columns.unnamed import (
    CLOSE,
    Pairing,
    guess_currents,
    guess_pairings,
    guess_voltages,
)
from pvcore.curves.reader.tables.labelled_table import Block
from pvcore.curves.units import factor
from pvcore.errors import InputError

_STATED_FIGURE = 5.0  # What a pairing's score gains for showing the file's Voc, and again for its Isc.
_NOISE = 0.005  # A voltage below this share of the largest is that of a meter that was not in use.
_MONITOR_DRIFT = 0.2  # A monitor cell's current varies by less than this share.
_FROM_ZERO = 0.1  # A sweep under the names of figures starts below this share of its voltage.
_TWINS_TRIED = 20
_COLUMNS_LISTED, _COLUMNS_OFFERED = 6, 30


@dataclass
class Roles:
    """The voltage and current columns of each curve.

    Attributes:
        certainty: How many of the two are known from headers or from the user, not from shapes.
        area: In cm2, if the table gives a current both as such and as a density.
        pairings: If the numbers alone decided: the plausible pairings, of which ``pairs`` is the first.
        candidates: The columns that might have been taken.
    """

    pairs: list[Pair] = field(default_factory=list)
    certainty: int = 0
    area: float | None = None
    pairings: list[Pairing] = field(default_factory=list)
    candidates: list[int] = field(default_factory=list)


def assign_roles(block: Block, voltage: int | str | None = None, current: int | str | None = None) -> Roles:
    """Roles from the user's choice, else from the headers, else from the shapes of the columns."""
    labels = _labels(block)
    chosen = [[] if choice is None else _find_columns(block, choice) for choice in (voltage, current)]
    free = {column: label for column, label in labels.items() if column not in chosen[0] + chosen[1]}
    named = [[k for k, label in free.items() if label.kind == kind] for kind in (VOLTAGE, CURRENT)]
    voltages = chosen[0] or _true_voltages(block, named[0], labels)
    currents = chosen[1] or _true_currents(block, named[1], labels)
    unknown = [k for k, label in free.items() if label.kind == UNKNOWN and not parse_key(block.labels[k])]

    if len(voltages) > 1 and not (currents or unknown or any(chosen)):
        # An oscilloscope logs the current as the voltage across a shunt.
        voltages, unknown = [], voltages
    roles = Roles(certainty=bool(voltages) + bool(currents))
    if voltages and not currents:
        # Curves are also named after their conditions: "T=25", "Irradiance 800".
        numbered = [k for k in free if k not in named[0] and re.search(r"\d(?![)\]])", block.labels[k])]
        currents = guess_currents(block, voltages, unknown or numbered)
    elif currents and not voltages:
        voltages = guess_voltages(block, currents, unknown)
    if not (voltages and currents) and (roles.certainty or not unknown):
        voltages, currents = _despite_their_names(block, voltages, currents, free)
        roles.certainty = roles.certainty or int(bool(voltages))
    if roles.certainty:
        pairs = _pair_up(block, voltages, currents, labels)
        if not any(chosen) and len(named[0]) == len(named[1]) > min(len(voltages), len(currents)) > 0:
            # A meter that was not in use takes its other column with it.
            whole = _pair_up(block, named[0], named[1], labels)
            whole = [(v, i) for v, i in whole if v in voltages and i in currents]
            pairs = max(pairs, whole, key=lambda option: weight(block, option))
    else:
        roles.pairings = guess_pairings(block, unknown)
        pairs = roles.pairings[0][0] if roles.pairings else []
    pairs = [pair for pair in pairs if np.isfinite(block.values[:, pair]).all(axis=1).any()]
    if not chosen[1]:
        pairs = _without_copies(block, _best(block, _without_derived(block, pairs), labels), labels, roles)
    roles.pairs = pairs
    if pairs and roles.certainty == 2:
        unknown = [k for k in unknown if likeness.is_curve(*block.values[:, [pairs[0][0], k]].T)]
    roles.candidates = [] if all(chosen) else sorted({*named[0], *named[1], *unknown})
    return roles


def weigh_figures(block: Block, roles: Roles, vocs: list[float], iscs: list[float]) -> None:
    """Let the Voc and Isc that the file states choose among the pairings."""
    if len(roles.pairings) > 1 and (vocs or iscs):
        scored = [
            (pairs, score + _STATED_FIGURE * likeness.agreement(block.values[:, pairs[0]], vocs, iscs))
            for pairs, score in roles.pairings
        ]
        first, roles.pairings = roles.pairings[0][0], sorted(scored, key=lambda pairing: -pairing[1])
        if roles.pairings[0][0] is not first:
            roles.pairs = roles.pairings[0][0]


def role_notes(block: Block, roles: Roles) -> list[str]:
    """What was guessed, what else the columns could be, and which were passed over."""
    notes, (voltage, current) = [], roles.pairs[0]
    if roles.certainty < 2:
        volts, amperes = (list_columns(block, sorted(set(side))) for side in zip(*roles.pairs, strict=True))
        notes.append(
            f"The headers do not name both voltage and current: {volts} taken as voltage, {amperes} as current."
        )
    close = [pairs for pairs, score in roles.pairings[1:2] if score > roles.pairings[0][1] - CLOSE]
    rivals = [pair for pairs in close for pair in pairs if pair not in roles.pairs][:1]
    if roles.certainty == 2 and roles.candidates and likeness.is_swapped(*block.values[:, roles.pairs[0]].T):
        rivals = [(current, voltage)]
    notes += [
        f"Two readings are plausible: the voltage in column {block.describe(voltage)} and the current in "
        f"{block.describe(current)}, which was taken, or in {block.describe(v)} and {block.describe(i)}. "
        f"For the second, set the voltage column to {v + 1} and the current column to {i + 1}."
        for v, i in rivals
    ]
    used = {column for pair in roles.pairs for column in pair}
    if unused := [k for k in roles.candidates if k not in used]:
        notes.append(f"Not taken as a curve: {list_columns(block, unused)}.")
    return notes


def list_columns(block: Block, columns: list[int]) -> str:
    listed = ", ".join(block.describe(column) for column in columns[:_COLUMNS_LISTED])
    more = f" and {len(columns) - _COLUMNS_LISTED} more" if len(columns) > _COLUMNS_LISTED else ""
    return f"column{'s' * (len(columns) > 1)} {listed}{more}"


def _labels(block: Block) -> dict[int, Label]:
    """What each header means beside the others."""
    names = {column: block.labels[column].lower() for column in block.numeric_columns}
    labels, all_names = {k: parse_label(block.labels[k]) for k in names}, set(names.values())
    has_current = any(label.kind == CURRENT for label in labels.values())
    for column, name in names.items():
        voltage = f"v{name[1:]}"
        if name == "a" and "b" in all_names:
            labels[column] = Label()  # A pixel, not a unit.
        elif not has_current and name[:1] == "i" and voltage in all_names and parse_label(voltage).named:
            labels[column] = Label(CURRENT, named=True)  # Beside Vd or Vf, Id and If are no words.
    return labels


def _find_columns(block: Block, choice: int | str) -> list[int]:
    numeric = block.numeric_columns
    if isinstance(choice, int):
        found = [choice - 1] if choice - 1 in numeric else []
    else:
        wanted = choice.strip().casefold()
        names = {k: (block.heading(k).casefold(), block.labels[k].casefold()) for k in numeric}
        found = [k for k in numeric if wanted in names[k]]
        found = found or [k for k in numeric if wanted == names[k][1].replace("[", "(").split("(")[0].strip()]
    if not found:
        raise InputError(
            f"There is no column {choice!r} with numbers in {block.place}: "
            f"choose from {', '.join(map(block.describe, numeric[:_COLUMNS_OFFERED]))}."
        )
    return found


def _true_voltages(block: Block, columns: list[int], labels: dict[int, Label]) -> list[int]:
    """Without those that stand still or show only noise, and without set-points whose measured twin is there."""
    values = block.values
    columns = [k for k in columns if likeness.varies(values[:, k], likeness.SWEPT)] or columns
    spans = {k: np.nanmax(np.abs(values[:, k])) * factor(labels[k].fitting_unit or "V") for k in columns}
    noise = _NOISE * max(spans.values(), default=0)
    columns = [k for k in columns if spans[k] >= noise or is_ordered(*likeness.shared_rows(values[:, k]))]
    measured = [k for k in columns if not labels[k].asides & {"set-point", "partial"}]
    twins = [values[:, k] for k in measured[:_TWINS_TRIED]]
    doubted = set(columns) - set(measured)
    copies = {k for k in doubted if any(likeness.in_step(values[:, k], x, likeness.NEARLY) for x in twins)}
    return [k for k in columns if k not in copies]


def _true_currents(block: Block, columns: list[int], labels: dict[int, Label]) -> list[int]:
    """Without monitors and set-points, and without the parts of a total."""
    monitors = {k for k in columns if "monitor" in labels[k].asides}
    columns = [k for k in columns if k not in monitors or likeness.varies(block.values[:, k], _MONITOR_DRIFT)]
    columns = [k for k in columns if likeness.varies(block.values[:, k])] or columns
    whole = [k for k in columns if not labels[k].asides & {"partial", "set"}] or columns
    return [k for k in whole if "total" in labels[k].asides] or whole


def _despite_their_names(
    block: Block, voltages: list[int], currents: list[int], labels: dict[int, Label]
) -> tuple[list[int], list[int]]:
    """With the missing kind taken from columns named like "Jsc", if they are plainly a diode's sweep."""
    volts, amperes = (
        known or [k for k, label in labels.items() if label.otherwise == kind]
        for known, kind in ((voltages, VOLTAGE), (currents, CURRENT))
    )
    pairs = [
        pair
        for pair in _pair_up(block, volts, amperes, _labels(block))
        if likeness.resemblance(*block.values[:, pair].T) > likeness.DIODE_LIKE
        # Isc against Voc at several intensities has the shape of a dark curve.
        and (voltages or currents or _is_lit_sweep(*likeness.shared_rows(*block.values[:, pair].T)))
    ]
    return sorted({v for v, _ in pairs}), sorted({i for _, i in pairs})


def _is_lit_sweep(voltage: Array, current: Array) -> bool:
    from_zero = is_ordered(voltage) and voltage.min() < _FROM_ZERO * voltage.max()
    return from_zero and likeness.generates(voltage, current)


def _pair_up(block: Block, voltages: list[int], currents: list[int], labels: dict[int, Label]) -> list[Pair]:
    """Match neighbours: V I V I, I V I V, V V I I, or one V for many I."""
    if not voltages or not currents:
        return []
    is_voltage = set(voltages).__contains__
    stretches = [list(run) for _, run in groupby(sorted(voltages + currents), is_voltage)]
    if len(stretches) % 2 and not is_voltage(stretches[0][0]):
        last = stretches.pop()
        stretches[-2] += last
    pairs: list[Pair] = []
    for first, second in zip(stretches[::2], stretches[1::2], strict=False):
        volts, amperes = (first, second) if is_voltage(first[0]) else (second, first)
        if len(volts) != len(amperes):
            volts = [_device_voltage(block, volts, amperes[0], labels)] * len(amperes)
        pairs += zip(volts, amperes, strict=True)
    return pairs


def _device_voltage(block: Block, voltages: list[int], current: int, labels: dict[int, Label]) -> int:
    """The one most plainly named, unless it is that across a resistor, or includes one as a supply's does."""
    amperes = block.values[:, current]

    def doubt(k: int) -> tuple[bool, int, bool, bool]:
        volts = block.values[:, k]
        others = (block.values[:, v] for v in voltages[:COLUMNS_TRIED])
        supply = any(likeness.includes_resistor(volts, other, amperes) for other in others)
        return likeness.in_step(volts, amperes), len(labels[k].asides), supply, not labels[k].named

    return min(voltages, key=doubt)


def _without_derived(block: Block, pairs: list[Pair]) -> list[Pair]:
    """Without currents that are worked out from the curve before, whatever their headers: V*I, V/I or -I."""
    kept = pairs[:1]
    for pair in pairs[1:]:
        voltage, current, column = block.values[:, [*kept[-1], pair[1]]].T
        negated = abs((likeness.ratio(column, current, likeness.ROUNDED) or 0) + 1) < likeness.ROUNDED
        negated &= pair[0] == kept[-1][0] or np.array_equal(block.values[:, pair[0]], -voltage)
        if not (negated or (pair[0] == kept[-1][0] and likeness.is_derived(column, voltage, current))):
            kept.append(pair)
    return kept


def _best(block: Block, pairs: list[Pair], labels: dict[int, Label]) -> list[Pair]:
    """Measured curves rather than corrected or averaged ones, and those rather than sensor signals."""

    def doubt(pair: Pair) -> int:
        if any(labels[k].electrical and labels[k].unit and not labels[k].fitting_unit for k in pair):
            return 2
        if any("counts" in labels[k].asides and not labels[k].unit for k in pair):
            return 2
        return any("derived" in labels[k].asides | parse_label(block.titles[k]).asides for k in pair)

    least = min(map(doubt, pairs), default=0)
    return [pair for pair in pairs if doubt(pair) == least]


def _without_copies(block: Block, pairs: list[Pair], labels: dict[int, Label], roles: Roles) -> list[Pair]:
    """Of one curve in two units, the first whose unit is stated."""
    kept: dict[tuple[str | None, bool], list[Pair]] = {}
    seen: Counter[tuple[str | None, bool]] = Counter()
    for pair in sorted(pairs, key=lambda pair: not labels[pair[1]].unit):
        label = labels[pair[1]]
        style = label.unit, label.density
        # The second current in one unit can only be a copy of the second in another.
        twins = [
            others[seen[style]][1]
            for key, others in kept.items()
            if key != style and seen[style] < len(others)
        ]
        seen[style] += 1
        for twin in twins:
            if scale := likeness.ratio(block.values[:, pair[1]], block.values[:, twin], likeness.ROUNDED):
                if len(pairs) == 2:
                    roles.area = _implied_area(abs(scale), label.fitting_unit, labels[twin].fitting_unit)
                break
        else:
            kept.setdefault(style, []).append(pair)
    return sorted((pair for others in kept.values() for pair in others), key=lambda pair: pair[1])


def _implied_area(scale: float, unit: str | None, other: str | None) -> float | None:
    if not unit or not other or ("/" in unit) == ("/" in other):
        return None
    scale *= factor(unit) / factor(other)
    return float(f"{1 / scale if '/' in unit else scale:.4g}")
