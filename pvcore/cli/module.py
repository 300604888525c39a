"""``pvcore module``: a model for any irradiance and temperature."""

import argparse
import json
import math
from contextlib import suppress
from itertools import product
from typing import Any

from pvcore.batch.inputs import File, Input, expand, path_of
from pvcore.cli.corrections import add_corrections, corrections_from
from pvcore.cli.measurements import add_datasheet, curves_in, given_among
from pvcore.cli.options import input_file
from pvcore.cli.outputs import add_output, inputs_of
from pvcore.cli.printing import aligned, in_blocks, remarks
from pvcore.errors import InputError
from pvcore.export import module_tables
from pvcore.export.files import check_output, save
from pvcore.export.module_files import WRITERS
from pvcore.module.cells import TECHNOLOGIES
from pvcore.module.datasheet.fitting import fit_datasheet
from pvcore.module.laws import MODEL_TITLES, POINTS, STC_IRRADIANCE, STC_TEMPERATURE, TYPICAL
from pvcore.module.measured.fitting import fit_module
from pvcore.module.measured.matrix import Matrix
from pvcore.module.measured.tables import matrices_in_file
from pvcore.module.recognition import holds_module
from pvcore.module.result import Module
from pvcore.module.revising import revised
from pvcore.module.saved import load_module, to_document

_OF_A_DATASHEET = (*POINTS, "low_light")
_MOST_ROWS = 30
_HEADERS = ("W/m2", "C", "Isc (A)", "Voc (V)", "Imp (A)", "Vmp (V)", "Pmp (W)")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Example: pvcore module --isc 13.85 --voc 49.5 --imp 12.97 --vmp 41.65 --cells 72 --alpha-isc 0.038 "
        "--gamma-pmp -0.34 --output module.PAN"
    )
    add = parser.add_argument
    kinds = "a matrix, files or folders of curves, a saved module, a PAN file or sample:synthetic_matrix"
    add("files", nargs="*", type=input_file, metavar="FILE", help=f"{kinds}; none for a datasheet")
    add("--model", choices=MODEL_TITLES, help="(default: pvsyst)")
    add("--technology", choices=TECHNOLOGIES, help="the kind of cell (default: judged from Voc)")
    add("--name", help="what the module is called; it picks one of several by its id or sheet")
    for name, unit in (("irradiance", "W/M2"), ("temperature", "C")):
        purpose = "also predict the figures at these"
        add(
            f"--{name}",
            dest=f"at_{name}",
            type=_numbers,
            action="extend",
            metavar=f"{unit},...",
            help=purpose,
        )
    add("--json", action="store_true", help="print the module as JSON")
    add_output(parser, "the module", WRITERS)

    group = parser.add_argument_group("datasheet, at STC (with measurements, a coefficient given is fixed)")
    add_datasheet(group)
    group.add_argument(
        "--low-light", type=float, metavar="PERCENT", help="the change of efficiency at 200 W/m2, such as -3"
    )
    add_corrections(parser, "measured-")


def run(args: argparse.Namespace) -> int:
    files = list(expand(args.files))
    if args.output:
        check_output(args.output, Module, inputs_of(args, files), force=args.force)
    failures: list[str] = []
    given = given_among(args, *_OF_A_DATASHEET, *TYPICAL, "cells", "model", "technology", "name")
    module = _module(files, given, corrections_from(args), failures)
    predictions = _predictions(module, args.at_irradiance, args.at_temperature)
    if args.output:
        save(module, args.output, force=args.force)
    if args.json:
        print(json.dumps(to_document(module) | ({"predictions": predictions} if predictions else {})))
    else:
        print(_in_full(module, predictions), end="")
    return int(bool(failures))


def _module(
    files: list[Input], given: dict[str, Any], corrections: dict[str, Any], failures: list[str]
) -> Module:
    if not files:
        if not given.keys() & POINTS.keys():
            raise InputError("Give a file, or a datasheet's --isc, --voc, --imp and --vmp. See --help.")
        sheet: dict[str, Any] = dict.fromkeys(POINTS) | given
        return fit_datasheet(**sheet)
    path = path_of(files[0]) if len(files) == 1 else None
    if path and holds_module(path, path.name):
        saved = load_module(path)
        return revised(saved, **(given if saved.datasheet else _for_measurements(given)))
    given = _for_measurements(given)
    if path and corrections.keys() <= {"cells"}:
        return fit_module(path, **given)
    matrices, others = [], []
    for file in files:
        found, has_curves = list[Matrix](), True
        if isinstance(file, File) and not corrections.keys() & {"voltage_column", "current_column"}:
            with suppress(InputError):  # it is reported with the curves
                found, has_curves = matrices_in_file(file.content, file.name)
        matrices += found
        others += [file] * has_curves
    if not others and (flags := corrections.keys() - {"cells"}):
        raise InputError(
            f"Only curves take a correction of the {min(flags).replace('_', ' ')}: for a matrix, write the "
            "conditions in columns and the units in their headers."
        )
    return fit_module([*matrices, *curves_in(others, corrections, failures)], **given)


def _for_measurements(given: dict[str, Any]) -> dict[str, Any]:
    if flags := [f"--{name.replace('_', '-')}" for name in _OF_A_DATASHEET if name in given]:
        raise InputError(f"{flags[0]} belongs to a datasheet: give either a datasheet or measurements.")
    return given


def _predictions(
    module: Module, irradiances: list[float] | None, temperatures: list[float] | None
) -> list[dict[str, float]]:
    if not irradiances and not temperatures:
        return []
    conditions = product(irradiances or [STC_IRRADIANCE], temperatures or [STC_TEMPERATURE])
    return [{"irradiance": g, "temperature": t, **module.predict(g, t).iloc[0]} for g, t in conditions]


def _in_full(module: Module, predictions: list[dict[str, float]]) -> str:
    return in_blocks(
        [*filter(None, [module.name]), module.verdict],
        aligned(module_tables.stc_rows(module)),
        aligned(module_tables.parameter_rows(module)),
        aligned(module_tables.error_rows(module) if len(module.errors) <= _MOST_ROWS else []),
        aligned(
            [dict(zip(_HEADERS, (f"{x:.5g}" for x in row.values()), strict=True)) for row in predictions]
        ),
        remarks(module.warnings, module.notes),
    )


def _numbers(text: str) -> list[float]:
    with suppress(ValueError):
        if all(map(math.isfinite, numbers := [float(number) for number in text.split(",")])):
            return numbers
    raise argparse.ArgumentTypeError(f"write numbers such as 200,800, not {text!r}")
