"""``pvcore translate``: measured curves at STC or other conditions, and against a module's rating."""

import argparse
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pvcore.batch.inputs import expand
from pvcore.cli.corrections import add_corrections, corrections_from
from pvcore.cli.measurements import add_coefficients, curves_in, given_among, report
from pvcore.cli.options import add_files
from pvcore.cli.outputs import add_output, inputs_of
from pvcore.cli.printing import aligned, in_blocks, remarks
from pvcore.cli.read import curve_entry
from pvcore.curves import Curve, measured_figures
from pvcore.diagnostics import Diagnostic, doubts
from pvcore.errors import InputError
from pvcore.export import module_tables
from pvcore.export.module_files import save_translated
from pvcore.export.summary import title_of
from pvcore.module.laws import STC_IRRADIANCE, STC_TEMPERATURE
from pvcore.module.measurement import Measurement
from pvcore.module.rating import Rating
from pvcore.module.saved import load_module
from pvcore.module.translation.translating import Request, Translation, Translator, slopes_of
from pvcore.wording import counted, listed

_MOST_IN_FULL = 6
Result = tuple[Translation, Rating | None]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_files(parser)
    for name, unit, default in (
        ("irradiance", "W/M2", STC_IRRADIANCE),
        ("temperature", "C", STC_TEMPERATURE),
    ):
        purpose = f"the {name} to go to (default: {default:g})"
        add(f"--{name}", dest=f"to_{name}", type=float, default=default, metavar=unit, help=purpose)
    add(
        "--module",
        type=Path,
        metavar="FILE",
        help="a saved module or PAN file: use its coefficients, and rate each curve",
    )
    add("--json", action="store_true", help="print the translated curves and their figures as JSON")
    add_output(parser, "the translated curves", [".csv"])
    group = parser.add_argument_group("coefficients")
    add_coefficients(group, "alpha_isc", "beta_voc")
    group.add_argument("--rs", type=float, metavar="OHM", help="series resistance (default: from the curves)")
    group.add_argument(
        "--kappa", type=float, metavar="OHM/K", help="the curve correction factor of procedure 1"
    )
    add_corrections(parser, "measured-")


def run(args: argparse.Namespace) -> int:
    module = load_module(args.module) if args.module else None
    given = given_among(args, "alpha_isc", "beta_voc", "rs", "kappa")
    known = slopes_of(module) | given if module else given
    request = Request(args.to_irradiance, args.to_temperature, **known)
    files, series = list(expand(args.files)), []
    failures: list[str] = []
    for curve in curves_in(files, corrections_from(args), failures):
        with _reported(curve, failures):
            series.append(Measurement.of(curve))
    translate = Translator(series, request)
    results: list[Result] = []
    for each in series:
        with _reported(each.curve, failures):
            results.append((translate(each), module.rate(each.curve) if module else None))
    if args.output and results:
        curves = [translation.curve for translation, _ in results]
        save_translated(curves, args.output, inputs_of(args, files), force=args.force)
    if args.json:
        print(json.dumps({"format": 1, "curves": [_entry(*result) for result in results]}))
    elif results:
        print(
            _in_brief(results) if len(results) > _MOST_IN_FULL else "\n".join(_in_full(*r) for r in results)
        )
    return int(bool(failures))


@contextmanager
def _reported(curve: Curve, failures: list[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        flags = [
            f"--measured-{name}" for name in ("irradiance", "temperature") if getattr(curve, name) is None
        ]
        hint = f" Use {listed(flags)}." if flags and curve.light else ""
        report(f"{_title(curve)}: {error}{hint}", failures)


def _title(curve: Curve) -> str:
    return title_of(curve.source, curve.name)


def _entry(translation: Translation, rating: Rating | None) -> dict[str, Any]:
    return curve_entry(translation.curve) | {
        "figures": measured_figures(translation.curve),
        "warnings": translation.warnings,
        "diagnostics": [each.to_dict() for each in translation.diagnostics],
        "rating": {name: x for name, x in asdict(rating).items() if name != "circuit"} if rating else None,
    }


def _in_full(translation: Translation, rating: Rating | None) -> str:
    curve = translation.curve
    return in_blocks(
        [f"{_title(curve)}, at {curve.irradiance:g} W/m2 and {curve.temperature:g} C"],
        aligned(module_tables.translation_rows(translation)),
        [rating.verdict, "", *aligned(module_tables.rating_rows(rating))] if rating else [],
        remarks(translation.warnings, translation.notes),
    )


def _in_brief(results: list[Result]) -> str:
    rows = [
        {
            "Curve": _title(each.curve),
            "From W/m2": f"{each.start.irradiance:.4g}",
            "From C": f"{each.start.temperature:.3g}",
        }
        | {row["Figure"]: row["Translated"] for row in module_tables.translation_rows(each)}
        | ({"Of its rating": f"{100 * rating.share:.1f} %"} if rating else {})
        | {"Warnings": " ".join(found.code for found in doubts(each.diagnostics))}
        for each, rating in results
    ]
    alike: dict[str, list[Diagnostic]] = {}
    for translation, _ in results:
        for each in doubts(translation.diagnostics):
            alike.setdefault(each.code, []).append(each)
    warnings = [f"{counted(len(found), 'curve')}: {found[0].message}" for found in alike.values()]
    return in_blocks(aligned(rows), remarks(warnings, [f"The first curve: {results[0][0].notes[0]}"]))
