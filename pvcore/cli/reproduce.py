"""``pvcore reproduce``: run a paper's protocol and print its figures beside ours."""

import argparse
import hashlib
import sys
from pathlib import Path

from pvcore.batch.workers import check_jobs
from pvcore.cli.checkpoint import checkpoint, collect, may_write
from pvcore.cli.options import add_force, add_resume
from pvcore.cli.printing import in_tables
from pvcore.errors import check_name
from pvcore.export.atomic_write import atomic_write, check_replaceable
from pvcore.export.reproduction import EXTENSIONS, render, report
from pvcore.studies.published import PAPERS, TABLES
from pvcore.studies.reproduce.outcome import Outcome, outcomes_of
from pvcore.studies.reproduce.protocol import MOST_RUNS, PARTS, choose_rows, complete, find_curves, plan_rows

_FLAGS = ("paper", "part", "table", "function", "algorithm", "runs")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    further = ", ".join(name for name in TABLES["adewse"] if name not in PARTS)
    add = parser.add_argument
    add("paper", choices=PAPERS, metavar="PAPER", help=", ".join(PAPERS))
    add("--part", choices=PARTS, help="only the PV cases, or only the test suite (default: both)")
    add("--table", action="append", default=[], metavar="NAME", help=f"a further table of adewse: {further}")
    add("--function", action="extend", nargs="+", default=[], metavar="F", help="only these, such as f5 f10")
    add("--algorithm", action="append", default=[], metavar="NAME", help="only this one; may be repeated")
    add("--runs", type=_run_count, metavar="N", help="runs a row (default: as many as in the paper)")
    add("--data", type=Path, metavar="FOLDER", help="a folder with the STM6-40/36 and STP6-120/36 points")
    add("--jobs", type=int, default=-1, metavar="N", help="worker processes (default: one a core)")
    add("--keep", type=Path, metavar="FILE", help="keep every run in this file, and reuse those it holds")
    add("--json", action="store_true", help="print the rows and every run's result as JSON")
    add("--output", type=Path, metavar="FILE", help="write the rows (.csv, .json) or all tables (.tex, .md)")
    add_force(parser)
    add_resume(parser)


def _run_count(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= MOST_RUNS):
        raise argparse.ArgumentTypeError(f"give a whole number from 1 to {MOST_RUNS}, not {text!r}")
    return int(text)


def run(args: argparse.Namespace) -> int:
    functions = [f"f{name.lower().lstrip('f0')}" for name in args.function]
    rows = choose_rows(args.paper, args.part, args.algorithm, functions, args.table)
    check_jobs(args.jobs)
    if args.output:  # before any work is done, since that may take hours
        check_name("file extension", args.output.suffix.lower(), EXTENSIONS)
        check_replaceable(args.output, filter(None, [args.keep]), force=args.force)
    plan = plan_rows(rows, find_curves(args.data), args.runs)
    for obstacle in plan.obstacles:
        print(f"Left out: {obstacle}", file=sys.stderr)
    if lacks_points := any(row.is_pv and row not in plan.rows for row in rows):
        print("Give --data a folder with a file of each, in volts and amperes.", file=sys.stderr)
    if not (runs := plan.runs):
        return 1

    digest = hashlib.sha256("".join(run.key for run in runs).encode()).hexdigest()[:12]
    flags = {name: value for name in _FLAGS if (value := getattr(args, name))}
    with checkpoint(args, [], flags, f"{args.paper}-{digest}") as journal:
        finished, ending = collect(complete(runs, journal, args.jobs), len(runs))
        if outcomes := [it for it in outcomes_of(plan, dict(finished)) if it.runs]:
            _report(outcomes, ending, args)
        if ending:
            raise ending
    # Points that nobody offered are no failure; a folder that turns out to lack them is.
    return int(bool(args.data and lacks_points))


def _report(outcomes: list[Outcome], ending: BaseException | None, args: argparse.Namespace) -> None:
    try:
        if args.output and may_write(args.output, ending):
            with atomic_write(args.output, force=args.force) as file:
                file.write(render(args.output.suffix.lower(), outcomes))
    finally:  # the tables are shown even if the file cannot be written
        if args.json:
            print(render(".json", outcomes).decode(), end="", flush=True)
        else:
            print(in_tables(report(outcomes, details=False)), end="", flush=True)
