"""The one way in which a command keeps its finished work, and goes on from what an earlier one kept."""

import argparse
import json
import os
import sys
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from pvcore.batch.inputs import JOURNAL_SUFFIX
from pvcore.batch.journal import Journal, digest
from pvcore.cli.mismatches import Mismatch, check_request, request_of
from pvcore.cli.progress import Progress
from pvcore.errors import InputError
from pvcore.version import VERSION

Run = TypeVar("Run")


@contextmanager
def checkpoint(
    args: argparse.Namespace, files: Sequence[str], flags: Mapping[str, Any], name: str = ""
) -> Iterator[Journal]:
    """The job's journal: the file of ``--keep``, or one beside ``--output``, or one in the user's cache.

    The last two are deleted if the block ends without an exception. ``flags`` holds the values that decide the
    results, by the name of their flag. In the cache they find the journal again, unless it has a ``name``.
    """
    lasting = getattr(args, "keep", None)
    if lasting:
        journal = Journal(lasting, args.command)
    elif args.output:
        path = args.output.with_name(args.output.name + JOURNAL_SUFFIX)
        journal = Journal(path, args.command, request_of(files, flags, path.parent))
    else:
        asked = json.dumps([VERSION, list(map(os.path.realpath, files)), flags], sort_keys=True)
        journal = _in_cache(args, name or digest(asked.encode()))
    beside = args.output and not lasting
    with journal:
        if beside and journal.inherited and not args.resume:
            raise InputError(f"{journal.path} holds an interrupted run: add --resume to go on, or delete it.")
        if beside and journal.begun_as:
            check_request(journal, files, flags, args.output.parent)
        try:
            yield journal
        except BaseException as ending:
            if journal.path and len(journal) and not isinstance(ending, Mismatch):
                cure = "add --resume" if beside else "repeat the command"
                with suppress(OSError):
                    print(f"{journal.path} keeps the finished work: {cure} to go on.", file=sys.stderr)
            raise
        if not lasting:
            journal.discard()


def _in_cache(args: argparse.Namespace, name: str) -> Journal:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    path = cache / "pvcore" / f"{args.command}-{name}.jsonl"
    if args.resume and not os.path.exists(path):
        raise InputError(
            "Nothing was kept for these files and flags: repeat the earlier ones, with any --output."
        )
    try:
        return Journal(path, args.command)
    except InputError:  # no home folder, or the same job is running twice: neither is a reason not to work
        return Journal()


def collect(runs: Generator[Run, None, None], total: int) -> tuple[list[Run], BaseException | None]:
    """The ``runs`` that finish, under a progress bar, and what ended them early: raise it after the report."""
    finished: list[Run] = []
    try:
        with closing(runs), closing(Progress("run")) as progress:
            for run in runs:
                finished.append(run)
                progress.count(total)
    except (KeyboardInterrupt, InputError) as ending:
        return finished, ending
    return finished, None


def may_write(output: Path, ending: BaseException | None) -> bool:
    """Unfinished runs are written only after Ctrl-C, when someone is there to know it, and never over a file."""
    if not ending or (type(ending) is KeyboardInterrupt and not os.path.exists(output)):
        return True
    print(f"The work is unfinished, so {output} was not written.", file=sys.stderr)
    return False
