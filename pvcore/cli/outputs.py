"""The file that a command writes: its flags, and the files that it must never replace."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from pvcore.batch.inputs import Input, path_of
from pvcore.cli.options import add_force


def add_output(parser: argparse.ArgumentParser, what: str, formats: Iterable[str]) -> None:
    parser.add_argument("--output", type=Path, metavar="FILE", help=f"write {what} as {', '.join(formats)}")
    add_force(parser)


def inputs_of(args: argparse.Namespace, files: Iterable[Input]) -> list[Path]:
    """Every file that a command reads: those among its ``files``, its table of labels and its module."""
    paths = [*map(path_of, files), args.labels, getattr(args, "module", None)]
    return [Path(path) for path in paths if path]
