"""``pvcore rate``: which strings of a site fail against their nameplate, and why."""

import argparse
import json
import os
import sys
from pathlib import Path

from pvcore.analysis.site import RatedSite, name_of_site, rate
from pvcore.batch.inputs import Input, expand, path_of
from pvcore.cli.corrections import add_corrections, corrections_from
from pvcore.cli.measurements import add_datasheet, given_among
from pvcore.cli.options import add_files, add_workers
from pvcore.cli.outputs import add_output, inputs_of
from pvcore.cli.printing import aligned, in_blocks, one_line, remarks
from pvcore.errors import InputError
from pvcore.export import site_tables
from pvcore.export.files import check_output, save
from pvcore.export.own_files import is_empty_or_ours
from pvcore.module.laws import POINTS, TYPICAL
from pvcore.module.rating import Limits

_MOST_ROWS, _MOST_VERDICTS = 40, 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Example: pvcore rate sample:synthetic_plant --isc 14.55 --voc 46.6 --imp 13.85 --vmp 39 --alpha-isc 0.048 "
        "--gamma-pmp -0.35 --modules 20 --output site.html"
    )
    add = parser.add_argument
    add_files(parser)
    add(
        "--module",
        type=Path,
        metavar="FILE",
        help="a PAN file or a saved module (default: the files' nameplate)",
    )
    add(
        "--modules",
        type=int,
        metavar="N",
        help="modules in a string (default: from the files, or the group's Voc)",
    )
    for name, purpose in (
        ("tolerance", "how far below the nameplate a curve still passes"),
        ("uncertainty", "how much further below it a curve must be to fail"),
    ):
        default = getattr(Limits, name)
        add(
            f"--{name}",
            type=float,
            default=default,
            metavar="PERCENT",
            help=f"{purpose} (default: {default:g})",
        )
    add("--site", metavar="NAME", help="the site's name in the report (default: that of the folder or file)")
    add("--json", action="store_true", help="print the ratings as JSON")
    add_output(parser, "the report or its table", [".html", ".xlsx", ".csv"])
    add_datasheet(
        parser.add_argument_group("the module's datasheet at STC, in place of --module (also --cells)")
    )
    add_workers(parser)
    add_corrections(parser)


def run(args: argparse.Namespace) -> int:
    corrections = corrections_from(args)
    if sheet := given_among(args, *POINTS, *TYPICAL):
        if args.module:
            raise InputError("Give either --module or a datasheet's values, not both.")
        sheet["cells"] = corrections.pop("cells", None)
    rated = rate(
        _strings(args),
        args.module or sheet or None,
        modules=args.modules,
        tolerance=args.tolerance,
        uncertainty=args.uncertainty,
        site=name_of_site(args.files[0]) if args.site is None and len(args.files) == 1 else args.site,
        jobs=args.jobs,
        scheduler=args.scheduler,
        **corrections,
    )
    if args.output:
        save(rated, args.output, force=args.force)
    unrated = [each for each in rated.entries if not each.rating]
    for each in unrated:
        print(one_line(f"{each.title}: {each.verdict}"), file=sys.stderr)
    print(json.dumps(rated.to_dict()) + "\n" if args.json else _as_text(rated, not args.output), end="")
    return int(bool(unrated))


def _strings(args: argparse.Namespace) -> list[Input]:
    """The files to rate. The module's file and an earlier report may lie in the site's folder, and are left out."""
    others = [args.module] if args.module else []
    if args.output:
        check_output(args.output, RatedSite, args.files, force=args.force)
        if args.output.exists() and is_empty_or_ours(args.output):
            others.append(args.output)
    left_out = set(map(os.path.realpath, others))
    files = [each for each in expand(args.files) if os.path.realpath(path_of(each) or "") not in left_out]
    if args.output:
        check_output(args.output, RatedSite, inputs_of(args, files), force=args.force)
    return files


def _as_text(rated: RatedSite, in_full: bool) -> str:
    """The failures first. Beside a file, a long table is cut short."""
    ranked = rated.ranked if in_full else rated.ranked[:_MOST_ROWS]
    rows = site_tables.entry_rows(rated, ranked)
    lines = aligned([{site_tables.plain(name): text for name, text in row.items()} for row in rows])
    if left := len(rated.entries) - len(ranked):
        lines.append(f"and {left:,} more")
    to_check = [
        f"{site_tables.title_in_full(each)}: {each.verdict}" for each in ranked if each.outcome == "fail"
    ]
    return in_blocks(
        lines, to_check[:_MOST_VERDICTS], remarks(rated.warnings[1:], rated.notes), [rated.verdict]
    )
