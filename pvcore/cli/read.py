"""``pvcore read``: show what the reader makes of files."""

import argparse
import json
import sys
from typing import Any

from pvcore.cli.corrections import add_corrections, corrections_from
from pvcore.cli.options import input_file, unfolded
from pvcore.curves import Curve, measured_figures, read_curves
from pvcore.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=input_file, metavar="FILE", help="a text file, a workbook or sample:NAME"
    )
    parser.add_argument("--json", action="store_true", help="print the curves and their points as JSON")
    add_corrections(parser)


def run(args: argparse.Namespace) -> int:
    corrections = corrections_from(args)
    curves: list[Curve] = []
    status = 0
    for file in unfolded(args.files):
        try:
            found = read_curves(file, **corrections)
        except InputError as error:
            print(error, file=sys.stderr)
            status = 1
            continue
        if args.json:
            curves += found
        else:
            print("\n".join(_summary(number, curve) for number, curve in enumerate(found, 1)))
    if args.json:
        print(json.dumps({"format": 1, "curves": [curve_entry(curve) for curve in curves]}))
    return status


def curve_entry(curve: Curve) -> dict[str, Any]:
    names = "source name light current_unit temperature cells strings area irradiance labels"
    return {name: getattr(curve, name) for name in names.split()} | {
        "voltage": curve.voltage.tolist(),
        "current": curve.current.tolist(),
        "notes": list(curve.notes),
        "diagnostics": [found.to_dict() for found in curve.diagnostics],
    }


def _summary(number: int, curve: Curve) -> str:
    figures = measured_figures(curve)
    density = curve.current_unit != "A"
    measured = {
        "Jsc {:.5g} A/cm2" if density else "Isc {:.5g} A": figures["isc"],
        "Voc {:.5g} V": figures["voc"],
        "Pmp {:.5g} W/cm2" if density else "Pmp {:.5g} W": figures["pmp"],
        "FF {:.3f}": figures["ff"],
    }
    conditions = {
        "{:g} C": curve.temperature,
        "{:g} W/m2": curve.irradiance,
        "{:g} cm2": curve.area,
        "cells {}": curve.cells,
        "strings {}": curve.strings,
    }
    lines = [
        f"{'light' if curve.light else 'dark'}, {curve.voltage.size} points "
        f"from {curve.voltage.min():g} to {curve.voltage.max():g} V, current in {curve.current_unit}",
        *(
            ", ".join(form.format(value) for form, value in group.items() if value is not None)
            for group in (measured, conditions)
        ),
        ", ".join(f"{label}: {text}" for label, text in curve.labels.items()),
        *(f"{found.severity.capitalize()}: {found.message}" for found in curve.diagnostics),
        *(f"Note: {note}" for note in curve.notes),
    ]
    return "\n  ".join([f"{curve.source}, curve {number}: {curve.name}", *filter(None, lines)])
