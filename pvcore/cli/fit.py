"""``pvcore fit``: fit every curve of some files and folders.

What only a flag needs is imported where it is used, so that a plain fit starts quickly.
"""

import argparse
import sys
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pvcore.batch.doubts import Doubts
from pvcore.batch.inputs import Input, expand, path_of
from pvcore.batch.sources import Batch
from pvcore.batch.stream import fit_items
from pvcore.batch.workers import check_jobs
from pvcore.cli.algorithms import FROM_FILE, algorithm_from
from pvcore.cli.corrections import add_corrections, corrections_from
from pvcore.cli.options import (
    add_files,
    add_force,
    add_resume,
    add_settings,
    add_workers,
    settings_from,
    unfolded,
    without_defaults,
)
from pvcore.cli.printing import in_brief, in_full, joint_in_full, one_line
from pvcore.cli.progress import Progress
from pvcore.de import ALGORITHMS
from pvcore.errors import InputError
from pvcore.export.files import WRITERS, Writer, check_output, writer_for
from pvcore.export.summary import title_of
from pvcore.fitting.fields import status_of
from pvcore.fitting.result import Failure, Fit
from pvcore.fitting.saved import written_as_json

if TYPE_CHECKING:
    from pvcore.proof.bound import LowerBound

_MOST_IN_FULL = 6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_files(parser)
    add("--json", action="store_true", help="print the results as JSON")
    add("--output", type=Path, metavar="FILE", help=f"write the results as {', '.join(WRITERS)}")
    add("--prove", action="store_true", help="also prove a lower bound on the RMSE of each fit")
    add("--jointly", action="store_true", help="fit one circuit to all the curves, which are of one device")
    add(
        "--separate",
        action="append",
        default=[],
        metavar="NAME",
        help="a parameter that --jointly does not share",
    )
    add_force(parser)
    add_resume(parser)
    names = f"{', '.join(ALGORITHMS)}, an ablation such as mlshade-1, or {FROM_FILE}"
    names += " (default: stacked-de if it can, or mlshade)"
    add_settings(parser).add_argument("--algorithm", metavar="NAME", help=names)
    add_workers(parser)
    add_corrections(parser)


def run(args: argparse.Namespace) -> int:
    args.files = unfolded(args.files)
    files = list(expand(args.files))
    settings = settings_from(args) | ({"algorithm": algorithm_from(args.algorithm)} if args.algorithm else {})
    batch = Batch(files, settings, corrections_from(args))
    check_jobs(args.jobs)
    if args.jointly:
        return _run_jointly(args, files, batch)
    if args.separate:
        raise InputError("--separate names what a joint fit does not share: add --jointly.")
    if args.prove:
        from pvcore.proof.bound import check_provable

        model = batch.settings.model
        check_provable("single" if model == "auto" else model, batch.settings.objective or "current")
    fit = partial(fit_items, jobs=args.jobs, scheduler=args.scheduler)
    tally: Counter[str] = Counter()
    doubts = Doubts()

    def shown(results: Iterable[Fit | Failure]) -> Iterator[Fit | Failure]:
        with closing(Progress()) as progress:
            counted = _counted(results, batch, len(files), tally, doubts, progress)
            yield from _printed(counted, args, batch, len(files), progress)

    if args.output is None:
        if args.resume:
            raise InputError("--resume goes on with the file of an earlier --output: give that too.")
        with closing(fit(batch)) as results:
            deque(shown(results), maxlen=0)
    else:
        from pvcore.batch.resuming import resumed
        from pvcore.cli.checkpoint import checkpoint
        from pvcore.cli.mismatches import check_legacy_journal
        from pvcore.export.atomic_write import atomic_write

        write = _writer(args, files, batch)
        asked = without_defaults(settings_from(args)) | batch.corrections
        with suppress(_NothingFitted), checkpoint(args, args.files, asked) as journal:
            if journal.inherited and not journal.begun_as:
                check_legacy_journal(journal, Batch(files, settings, batch.corrections))
            with (
                atomic_write(args.output, force=args.force) as file,
                closing(resumed(batch, fit, journal)) as results,
            ):
                write(shown(results), file)
                if tally["failed"] == tally.total():
                    print(f"Nothing was fitted, so {args.output} was not written.", file=sys.stderr)
                    if not journal.inherited:  # it holds only these failures
                        journal.discard()
                    raise _NothingFitted
    if tally.total() > _MOST_IN_FULL:
        print(
            f"{tally.total():,} curves: {', '.join(f'{n:,} {k}' for k, n in tally.items())}.", file=sys.stderr
        )
        for _, sentence in doubts.commonest():
            print(f"  {one_line(sentence)}", file=sys.stderr)
    return int(tally["failed"] > 0)


def _run_jointly(args: argparse.Namespace, files: list[Input], batch: Batch) -> int:
    from pvcore.export.atomic_write import atomic_write
    from pvcore.fitting.joint import fit_jointly_with

    if args.prove or args.resume:
        raise InputError(
            "A joint fit has no lower bound and nothing to resume: leave out --prove and --resume."
        )
    write = _writer(args, files, batch) if args.output else None
    curves = []
    for item in batch:
        if isinstance(item, Failure):
            raise InputError(item.error)
        curve, settings = item  # a saved fit brings its own settings
        curves.append(curve)
    joint = fit_jointly_with(curves, settings if curves else batch.settings, args.separate)
    if write:
        with atomic_write(args.output, force=args.force) as file:
            write(joint, file)
    if args.json:
        deque(written_as_json(joint, sys.stdout.write), maxlen=0)
    else:
        print(joint_in_full(joint), end="")
    return 0


class _NothingFitted(Exception):
    """A mistyped input must not replace an earlier result with a table of one failure."""


def _writer(args: argparse.Namespace, files: list[Input], batch: Batch) -> Writer:
    """Check that the output can be written and harms nothing, before any work is done."""
    write = writer_for(args.output)
    if args.output.suffix.lower() == ".py" and batch.settings.model not in ("single", "auto"):
        raise InputError("pvlib has one diode: fit the single-diode model, or write a SPICE file (.cir).")
    check_output(args.output, Fit, filter(None, map(path_of, files)), force=args.force)
    return write


def _counted(
    results: Iterable[Fit | Failure],
    batch: Batch,
    files: int,
    tally: Counter[str],
    doubts: Doubts,
    progress: Progress,
) -> Iterator[Fit | Failure]:
    for result in results:
        tally[status_of(result)] += 1
        doubts.add(result)
        progress.count(batch.expected(files))
        if isinstance(result, Failure):
            named = result.error.startswith(result.source) and not result.name
            where = "" if named else f"{title_of(result.source, result.name)}: "
            progress.write(one_line(where + result.error), file=sys.stderr)
        yield result


def _printed(
    results: Iterable[Fit | Failure], args: argparse.Namespace, batch: Batch, files: int, progress: Progress
) -> Iterator[Fit | Failure]:
    def proof(fit: Fit) -> dict[str, Any]:
        bound = _proven(fit, progress) if args.prove else None
        return {} if bound is None else {"lower_bound": float(bound), "proof": vars(bound)}

    if args.json:
        yield from written_as_json(results, sys.stdout.write, proof)
        return
    for result in results:
        if isinstance(result, Fit):
            bound = _proven(result, progress) if args.prove else None
            if batch.expected(files) <= _MOST_IN_FULL:
                progress.write(in_full(result, bound))
            elif args.output is None or args.prove:
                progress.write(in_brief(result, bound))
        yield result


def _proven(fit: Fit, progress: Progress) -> "LowerBound | None":
    try:
        return fit.lower_bound()
    except InputError as error:  # as for a dark curve among lit ones, whose fit still stands
        progress.write(one_line(f"{title_of(fit.source, fit.name)}: {error}"), file=sys.stderr)
        return None
