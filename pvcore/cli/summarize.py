"""``pvcore summarize``: fit a day's files, and compare their groups of devices."""

import argparse
import sys
from contextlib import closing

from tqdm import tqdm

from pvcore.analysis.summary import Summary, summarize
from pvcore.batch.inputs import expand
from pvcore.batch.sources import Batch
from pvcore.batch.stream import fit_items
from pvcore.batch.workers import check_jobs
from pvcore.cli.corrections import add_corrections, corrections_from
from pvcore.cli.options import add_files, add_settings, add_workers, settings_from
from pvcore.cli.outputs import add_output, inputs_of
from pvcore.cli.printing import aligned, in_blocks, one_line, remarks
from pvcore.export.files import check_output, save
from pvcore.export.laboratory import WRITERS, answer, device_rows, group_rows, loss_rows

_MOST_DEVICES_PRINTED = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_files(parser)
    add_output(parser, "the summary", WRITERS)
    add_corrections(parser)
    add_settings(parser).add_argument("--algorithm", metavar="NAME", help="as for pvcore fit")
    add_workers(parser)


def run(args: argparse.Namespace) -> int:
    files = list(expand(args.files))
    batch = Batch(files, settings_from(args), corrections_from(args))
    check_jobs(args.jobs)
    if args.output:
        check_output(args.output, Summary, inputs_of(args, files), force=args.force)
    with closing(fit_items(batch, jobs=args.jobs, scheduler=args.scheduler)) as fits:
        results = list(tqdm(fits, unit="curve", delay=1, leave=False, disable=None))
    # A curve that could not be fitted still has its measured figures, or is a dead device's.
    errors = [result.error for result in results if result.error and not result.curve]
    for error in errors:
        print(one_line(error), file=sys.stderr)
    if len(errors) == len(results):
        return 1
    summary = summarize(results)
    if args.output:
        save(summary, args.output, force=args.force)
    if len(summary.devices) <= _MOST_DEVICES_PRINTED:
        devices = aligned(device_rows(summary))
    else:
        devices = [] if args.output else ["--output writes a row for each device."]
    groups = ["Groups: the best, and the medians of the working devices", *aligned(group_rows(summary))]
    losses, messages = aligned(loss_rows(summary)), remarks(summary.warnings, summary.notes)
    print(in_blocks([answer(summary)], groups, losses, devices, messages), end="")
    return int(bool(errors))
