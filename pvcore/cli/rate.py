"""``pvcore rate``: which strings of a site fail against their nameplate, and why."""

import argparse
import json
import os
import sys
from pathlib import Path

from pvcore.analysis.site import RatedSite, name_of_site, rate
from pvcore.batch.inputs import expand, path_of
from pvcore.cli.corrections import add_corrections, corrections_from
from pvcore.cli.measurements import add_coefficients
from pvcore.cli.options import add_files, add_force, add_workers
from pvcore.cli.printing import aligned, in_blocks, one_line, remarks
from pvcore.errors import InputError
from pvcore.export import site_tables
from pvcore.export.files import check_output, save
from pvcore.export.own_files import is_empty_or_ours
from pvcore.module.laws import POINTS
from pvcore.module.rating import Limits

_COEFFICIENTS = ("alpha_isc", "beta_voc", "gamma_pmp")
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
    add(
        "--output", type=Path, metavar="FILE", help="write the report as .html, or the table as .xlsx or .csv"
    )
    add_force(parser)
    group = parser.add_argument_group("the module's datasheet at STC, in place of --module (also --cells)")
    for name, unit in POINTS.items():
        group.add_argument(f"--{name}", type=float, metavar=unit)
    add_coefficients(group, *_COEFFICIENTS)
    add_workers(parser)
    add_corrections(parser)


def run(args: argparse.Namespace) -> int:
    corrections = corrections_from(args)
    if sheet := {name: x for name in (*POINTS, *_COEFFICIENTS) if (x := getattr(args, name)) is not None}:
        if args.module:
            raise InputError("Give either --module or a datasheet's values, not both.")
        sheet["cells"] = corrections.pop("cells", None)
    # The module's file and an earlier report may lie in the site's folder, and are no strings.
    others = [args.module] if args.module else []
    if args.output:
        check_output(args.output, RatedSite, [*args.files, *others], force=args.force)
        others += [args.output] if args.output.exists() and is_empty_or_ours(args.output) else []
    left_out = set(map(os.path.realpath, others))
    files = [each for each in expand(args.files) if os.path.realpath(path_of(each) or "") not in left_out]
    if args.output:
        check_output(args.output, RatedSite, filter(None, map(path_of, files)), force=args.force)
    rated = rate(
        files,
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
