"""The flags that correct the reader, shared by every command that reads files."""

import argparse
from dataclasses import fields
from typing import Any

from pvcore.curves import CURRENT_UNITS, VOLTAGE_UNITS, Corrections


def add_corrections(parser: argparse.ArgumentParser, measured: str = "") -> None:
    """``measured`` goes before the two flags that a command may need for conditions of its own."""
    add = parser.add_argument_group("conditions (a flag overrides the file)").add_argument
    add(
        f"--{measured}temperature",
        dest="temperature",
        type=float,
        metavar="C",
        help="cell temperature in degrees Celsius",
    )
    add("--cells", type=int, metavar="N", help="cells in series")
    add("--strings", type=int, metavar="N", help="strings in parallel")
    add("--area", type=float, metavar="CM2", help="area in cm2")
    add(f"--{measured}irradiance", dest="irradiance", type=float, metavar="W/M2", help="irradiance in W/m2")

    add = parser.add_argument_group("labels (they override the file and the flags above)").add_argument
    add("--labels", metavar="FILE", help="a table of labels, areas and conditions by source or device")
    add("--pattern", metavar="PATTERN", help="labels from file names, such as 'I-V_{group}_{device}_*'")

    group = parser.add_argument_group("corrections to the reader's guesses (numbering starts at 1)")
    add = group.add_argument
    add("--table", type=int, metavar="N", help="read only this table of the file")
    add("--curve", type=_number_or_name, metavar="N|NAME", help="keep only this curve")
    add("--voltage-column", type=_number_or_name, metavar="N|NAME", help="the column of voltages")
    add("--current-column", type=_number_or_name, metavar="N|NAME", help="the column of currents")
    add("--voltage-unit", choices=VOLTAGE_UNITS, help="the unit of the file's voltages")
    add("--current-unit", choices=CURRENT_UNITS, metavar="UNIT", help=", ".join(CURRENT_UNITS))
    add("--voltage-sign", type=int, choices=(1, -1), help="factor on the file's voltages")
    add("--current-sign", type=int, choices=(1, -1), help="factor on the file's currents")
    add("--light", action="store_const", const=True, help="the device was lit")
    add("--dark", action="store_const", const=False, dest="light", help="the device was in the dark")
    add(
        "--voltage-range",
        type=_range,
        metavar="LOW:HIGH",
        help="keep only these volts, such as -0.1:0.6; an end may be empty",
    )
    add("--exclude", type=_numbers, action="extend", metavar="N,N", help="points to leave out")
    add("--keep-clipped", action="store_const", const=True, help="keep points at the compliance limit")
    add("--keep-offset", action="store_const", const=True, help="keep the meter's offset in a dark curve")


def corrections_from(args: argparse.Namespace) -> dict[str, Any]:
    """The corrections that were given, as keywords for ``read_curves``. Impossible ones are refused."""
    values = {field.name: getattr(args, field.name, None) for field in fields(Corrections)}
    given = {name: value for name, value in values.items() if value is not None}
    Corrections(**given)
    return given


def _number_or_name(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _range(text: str) -> tuple[float, float]:
    try:
        low, high = text.split(":")
        return float(low or "-inf"), float(high or "inf")
    except ValueError:
        raise argparse.ArgumentTypeError(f"write LOW:HIGH in volts, such as 0:0.6, not {text!r}") from None


def _numbers(text: str) -> list[int]:
    try:
        return [int(number) for number in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"write point numbers such as 3,7, not {text!r}") from None
