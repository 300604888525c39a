"""Tables that a laboratory keeps beside its I-V curves, and that can be mistaken for them."""

import re

import numpy as np

from pvcore.curves.limits import LINE_START
from pvcore.curves.reader.clues.column_names import VOLTAGE, parse_label, words
from pvcore.curves.reader.clues.fact_names import parse_key
from pvcore.curves.reader.clues.sweep_likeness import NEARLY, in_step, shared_rows, varies
from pvcore.curves.reader.clues.turning_points import is_ordered
from pvcore.curves.reader.columns.roles import Roles
from pvcore.curves.reader.tables.labelled_table import Block

SUNS_VOC = "a Suns-Voc record, which has light and voltage but no current"
FIGURES = "a list of figures such as Isc and Voc"

_COLUMNS_SEARCHED = 30
_LIGHT = re.compile(r"\b(suns?|illum\w*|irrad\w*|intensity|light|lux|[vu]?ref|reference|photodiode)\b")
# By the words of the headers, in lower case.
_RECORDS = {
    "a spectrum": r"\b(wavelength|wellenlange|[ei]qe|ipce)\b",
    "a capacitance or impedance measurement": r"\b(capacitance|impedance|cp|zreal|zimag|c [pnu]? ?f)\b",
    FIGURES: r"(?=.*\b[ij] ?sc\b).*\b[vu] ?oc\b",
}
# By what share the light varies in a flash and in a day's log, which has at least so many rows.
_FLASH, _DAY, _FEWEST_LOGGED = 0.7, 0.5, 20
# Above the first share of the most light, a log's current for its light stays above the second of its median,
_BRIGHT, _STAYS_UP = 0.3, 0.6
_DROPOUTS = 3  # apart from this percentage of the rows.


def other_record(block: Block, roles: Roles) -> str:
    """What the table is, if its headers and numbers show that it is no I-V curve; otherwise empty."""
    columns = block.numeric_columns[:_COLUMNS_SEARCHED]
    if roles.pairs and roles.certainty == 2:
        keys = {k: parse_key(block.labels[k]) for k in columns}
        lights = [k for k, key in keys.items() if key and key.quantity == "irradiance"]
        follows = any(_follows_light(block, *roles.pairs[0], light) for light in lights)
        return "a log of the operating point under changing light" * follows
    names = {k: " ".join(words(block.labels[k][:LINE_START])) for k in columns}
    voltages = [k for k in columns if parse_label(block.labels[k]).kind == VOLTAGE or "oc" in names[k]]
    for light in (block.values[:, k] for k in columns if _LIGHT.search(names[k])):
        # The voltage of an open circuit follows the logarithm of the light.
        if varies(light, _FLASH) and any(
            in_step(block.values[:, k], np.log(light), NEARLY) for k in voltages
        ):
            return SUNS_VOC
    if roles.pairs and (block.turned or all(parse_label(block.labels[k]).otherwise for k in roles.pairs[0])):
        return ""  # The headers are those of the figures beside the curves, or were overruled by the numbers.
    return next((kind for kind, signs in _RECORDS.items() if re.search(signs, ", ".join(names.values()))), "")


def _follows_light(block: Block, *columns: int) -> bool:
    """Whether the current is set by the light alone. In a sweep it falls to nothing under any light."""
    voltage, current, light = shared_rows(*(block.values[:, k] for k in columns))
    if light.size < _FEWEST_LOGGED or light.max() <= 0 or not varies(light, _DAY) or is_ordered(voltage):
        return False
    low, usual = np.percentile(np.abs(current / light)[light > _BRIGHT * light.max()], [_DROPOUTS, 50])
    return bool(low > _STAYS_UP * usual) and in_step(current, light, NEARLY)
