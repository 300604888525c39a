"""The current of a table that gives only the voltage, and the load's resistance or power."""

import re
from dataclasses import replace

import numpy as np

from pvcore.curves.reader.clues.column_names import CURRENT, VOLTAGE, parse_label
from pvcore.curves.reader.tables.labelled_table import Block
from pvcore.curves.units import PREFIXES, factor, plain

_PREFIXES = PREFIXES | {"K": 1e3, "M": 1e6}
_LOAD = re.compile(
    r"(?:^|[\W_])([mkKM]?) ?(?:(?i:ohms?)|Ω)\W*$|(?i:^(?:load[ _]?)?resistance$|^r[ _]?l(?:oad)?$)"
)
_POWER = re.compile(r"(?:^|[\W_])([umk]?)(?:W|(?i:watts?))\W*$")
_COLUMNS_SEARCHED = 30


def with_current(block: Block) -> Block | None:
    """The table with a last column of V/R or P/V, if it names one voltage and no current."""
    labels = {k: parse_label(block.labels[k]) for k in block.numeric_columns[:_COLUMNS_SEARCHED]}
    voltages = [k for k, label in labels.items() if label.kind == VOLTAGE]
    if len(voltages) != 1 or any(label.kind == CURRENT for label in labels.values()):
        return None
    volts = block.values[:, voltages[0]] * factor(labels[voltages[0]].fitting_unit or "V")
    for column in labels:
        name, values = plain(block.labels[column]), block.values[:, column]
        if load := _LOAD.search(name):
            current, source = volts / (values * _PREFIXES[load[1] or ""]), "resistance"
        elif power := _POWER.search(name):
            current, source = values * _PREFIXES[power[1]] / volts, "power"
        else:
            continue
        note = f"No column holds the current: it was worked out from the {source} in column {column + 1}."
        return replace(
            block,
            values=np.column_stack([block.values, np.where(np.isinf(current), np.nan, current)]),
            labels=[*block.labels, "Current (A)"],
            titles=[*block.titles, ""],
            notes=(note,),
        )
    return None
