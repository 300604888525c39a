"""The arguments that several commands share."""

import argparse
from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from pvcore.batch.inputs import matches
from pvcore.engine.settings import LOSSES, MODES, OBJECTIVES, Settings, model_choices
from pvcore.errors import InputError
from pvcore.locations import sample_path

_SAMPLE = "sample:"


def input_file(text: str) -> str:
    """An argparse type: a path, or ``sample:NAME`` for one of the samples."""
    try:
        return str(sample_path(text.removeprefix(_SAMPLE))) if text.startswith(_SAMPLE) else text
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_files(
    parser: argparse.ArgumentParser,
    what: str = "a file, a folder, a wildcard, saved fits",
    required: bool = True,
) -> None:
    count = "+" if required else "*"
    parser.add_argument("files", nargs=count, type=input_file, metavar="FILE", help=f"{what} or sample:NAME")


def unfolded(files: Iterable[str]) -> list[str]:
    """The files, with each wildcard replaced by what it matches."""
    return [match for file in files for match in matches(file)]


def add_force(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--force", action="store_true", help="let --output replace a file that pvcore did not write"
    )


def add_resume(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--resume", action="store_true", help="go on from the finished work of an interrupted run"
    )


def add_settings(parser: argparse.ArgumentParser, default_mode: str = "quick") -> argparse._ArgumentGroup:
    """Add every flag but ``--algorithm``, which each command takes in its own way, to the group returned."""
    group = parser.add_argument_group("set-up")
    add = group.add_argument
    add(
        "--model",
        choices=model_choices(),
        help="the diodes; shaded for steps, barrier for an S (default: single)",
    )
    add(
        "--levels",
        type=int,
        metavar="N",
        help="the shaded model's levels of light, 1 to 4 (default: from the curve)",
    )
    add(
        "--mode",
        choices=MODES,
        help=f"quick adds projection and polish to the search (default: {default_mode})",
    )
    add(
        "--objective",
        choices=OBJECTIVES,
        help="the error to minimise (default: current; log for a dark curve)",
    )
    add("--loss", choices=LOSSES, help="robust gives outliers little weight (default: squares)")
    add_bounds(
        group,
        "bounds of a parameter, or of i0 or n for all diodes; equal ends fix it (default: from the curve)",
    )
    add("--evaluations", type=int, metavar="N", help="the budget (default in published mode: 50000)")
    add("--population", type=int, metavar="N", help="the initial population size")
    add(
        "--option",
        dest="options",
        type=_option,
        action="append",
        metavar="NAME=VALUE",
        help="an algorithm's option",
    )
    add("--seed", type=int, metavar="N", help="the seed of the random numbers (default: 0)")
    return group


def add_bounds(parser: argparse._ActionsContainer, purpose: str) -> None:
    parser.add_argument(
        "--bound", dest="bounds", type=_bound, action="append", metavar="NAME=LOW:HIGH", help=purpose
    )


def add_workers(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("workers").add_argument
    add("--jobs", type=int, default=1, metavar="N", help="worker processes; -1 for one per core (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler instead")


def settings_from(args: argparse.Namespace) -> dict[str, Any]:
    """The settings that were given, as keywords for ``Settings``."""
    values = {field.name: getattr(args, field.name, None) for field in fields(Settings)}
    given = {name: value for name, value in values.items() if value is not None}
    return given | {name: dict(given[name]) for name in ("bounds", "options") if name in given}


def without_defaults(given: dict[str, Any], **defaults: Any) -> dict[str, Any]:
    """The settings that make a difference. To name the default algorithm makes one: it rules out a stack."""
    defaults = vars(Settings()) | {"algorithm": None} | defaults
    return {name: value for name, value in given.items() if value != defaults.get(name)}


def _bound(text: str) -> tuple[str, tuple[float, float]]:
    name, _, ends = text.partition("=")
    low, colon, high = ends.partition(":")
    try:
        return name.strip(), (float(low), float(high if colon else low))
    except ValueError:
        raise argparse.ArgumentTypeError(f"write NAME=LOW:HIGH, such as rs=0:0.5, not {text!r}") from None


def _option(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, such as p=0.1, not {text!r}")
    return name.strip(), value
