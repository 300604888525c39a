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
from pvcore.batch.inputs import Input, expand
from pvcore.batch.sources import Batch
from pvcore.batch.stream import fit_items
from pvcore.batch.workers import check_jobs
from pvcore.cli.algorithms import FROM_FILE, algorithm_from, file_of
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
from pvcore.cli.printing import in_brief, in_full, joint_in_full, one_line, say
from pvcore.cli.progress import Progress
from pvcore.de import ALGORITHMS
from pvcore.errors import InputError
from pvcore.export.files import WRITERS, Writer, check_output, writer_for
from pvcore.export.summary import failure_line, title_of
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
    printer = _Printer(args, batch, len(files))
    if args.output is None:
        if args.resume:
            raise InputError("--resume goes on with the file of an earlier --output: give that too.")
        with closing(fit(batch)) as results:
            deque(printer.shown(results), maxlen=0)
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
                write(printer.shown(results), file)
                if printer.tally["failed"] == printer.tally.total():
                    say(f"Nothing was fitted, so {args.output} was not written.")
                    if not journal.inherited:  # it holds only these failures
                        journal.discard()
                    raise _NothingFitted
    printer.sum_up()
    return int(printer.tally["failed"] > 0)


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
    from pvcore.cli.outputs import inputs_of

    write = writer_for(args.output)
    if args.output.suffix.lower() == ".py" and batch.settings.model not in ("single", "auto"):
        raise InputError("pvlib has one diode: fit the single-diode model, or write a SPICE file (.cir).")
    inputs = [*inputs_of(args, files), file_of(args.algorithm or "")]
    check_output(args.output, Fit, filter(None, inputs), force=args.force)
    return write


class _Printer:
    """Prints the results of a batch of so many ``files`` as they pass, and keeps a ``tally`` by status."""

    def __init__(self, args: argparse.Namespace, batch: Batch, files: int) -> None:
        self._args, self._expected = args, partial(batch.expected, files)
        self._doubts, self._progress = Doubts(), Progress()
        self.tally: Counter[str] = Counter()

    def shown(self, results: Iterable[Fit | Failure]) -> Iterator[Fit | Failure]:
        counted = map(self._count, results)
        with closing(self._progress):
            if self._args.json:
                yield from written_as_json(counted, sys.stdout.write, self._proof_entry)
            else:
                yield from map(self._print, counted)

    def sum_up(self) -> None:
        if (total := self.tally.total()) > _MOST_IN_FULL:
            say(f"{total:,} curves: {', '.join(f'{n:,} {status}' for status, n in self.tally.items())}.")
            for _, sentence in self._doubts.commonest():
                say(f"  {sentence}")

    def _count(self, result: Fit | Failure) -> Fit | Failure:
        self.tally[status_of(result)] += 1
        self._doubts.add(result)
        self._progress.count(self._expected())
        if isinstance(result, Failure):
            self._progress.write(one_line(failure_line(result)), file=sys.stderr)
        return result

    def _print(self, result: Fit | Failure) -> Fit | Failure:
        if isinstance(result, Fit):
            bound = self._bound(result)
            if self._expected() <= _MOST_IN_FULL:
                self._progress.write(in_full(result, bound))
            elif self._args.output is None or self._args.prove:
                self._progress.write(in_brief(result, bound))
        return result

    def _proof_entry(self, fit: Fit) -> dict[str, Any]:
        bound = self._bound(fit)
        return {} if bound is None else {"lower_bound": float(bound), "proof": vars(bound)}

    def _bound(self, fit: Fit) -> "LowerBound | None":
        try:
            return fit.lower_bound() if self._args.prove else None
        except InputError as error:  # as for a dark curve among lit ones, whose fit still stands
            self._progress.write(one_line(f"{title_of(fit.source, fit.name)}: {error}"), file=sys.stderr)
            return None
