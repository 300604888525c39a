"""What ``module``, ``rate`` and ``translate`` share: the flags of a datasheet, and the curves of files."""

import argparse
import sys
from collections.abc import Iterable, Mapping
from typing import Any

from pvcore.batch.inputs import Input
from pvcore.batch.sources import Batch
from pvcore.cli.printing import one_line
from pvcore.curves import Curve
from pvcore.fitting.result import Failure
from pvcore.module.checks import SLOPE_OF
from pvcore.module.laws import POINTS, TYPICAL


def add_datasheet(group: argparse._ArgumentGroup) -> None:
    for name, unit in POINTS.items():
        group.add_argument(f"--{name}", type=float, metavar=unit)
    add_coefficients(group, *TYPICAL)


def add_coefficients(group: argparse._ArgumentGroup, *names: str) -> None:
    for name in names:
        group.add_argument(
            f"--{name.replace('_', '-')}",
            type=float,
            metavar="%/K",
            help=f"the temperature coefficient of {SLOPE_OF[name][0]}, such as {TYPICAL[name]:g}",
        )


def given_among(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """The values of those flags among the ``names`` that were given."""
    return {name: value for name in names if (value := getattr(args, name)) is not None}


def curves_in(files: Iterable[Input], corrections: Mapping[str, Any], failures: list[str]) -> list[Curve]:
    """The curves of the files that can be read. The others are reported, and added to ``failures``."""
    curves = []
    for item in Batch(files, {}, corrections):
        if isinstance(item, Failure):
            report(item.error, failures)
        else:
            curves.append(item[0])
    return curves


def report(error: str, failures: list[str]) -> None:
    print(one_line(error), file=sys.stderr)
    failures.append(error)
