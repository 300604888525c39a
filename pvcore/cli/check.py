"""``pvcore check``: hold published parameters or a published RMSE against their curve."""

import argparse
import sys
from pathlib import Path

from pvcore.cli.corrections import add_corrections, corrections_from
from pvcore.cli.options import add_bounds, input_file
from pvcore.cli.printing import aligned, in_blocks, remarks
from pvcore.curves import read_curve
from pvcore.curves.reader.text.decoding import decode
from pvcore.diode import DIODE_MODELS
from pvcore.errors import InputError
from pvcore.export.checks import as_json, objectives_table
from pvcore.studies.check.checking import Checker
from pvcore.studies.check.claims import RMSE, Claim, claim_of, read_claims


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=input_file, metavar="FILE", help="the measured curve, or sample:NAME")
    add(
        "--parameters",
        action="extend",
        nargs="+",
        type=_parameter,
        default=[],
        metavar="NAME=VALUE",
        help="as printed, such as iph=0.7608 i0=0.3230 n=1.4812 rs=0.0364 rsh=53.7185",
    )
    add("--rmse", metavar="A", help="the published RMSE, with all its printed digits")
    add("--claims", metavar="FILE", help="a table with a claim in each row instead; - for standard input")
    add("--model", choices=DIODE_MODELS, help="the diodes, for an RMSE without parameters (default: single)")
    add_bounds(
        parser,
        "the paper's bounds on rs and n, within which a claim is proven impossible (default: wide ones)",
    )
    add("--json", action="store_true", help="print the results as JSON")
    add_corrections(parser)


def _parameter(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, such as n=1.4812, not {text!r}")
    return name, value.rstrip(",;")


def run(args: argparse.Namespace) -> int:
    claims = _claims(args)
    checker = Checker(read_curve(args.file, **corrections_from(args)), dict(args.bounds or ()), args.model)
    checks = [checker.check(claim) for claim in claims]
    if args.json:
        print(as_json(checks), end="")
        return 0
    for found in checks:
        heading = f"{found.name}: {found.outcome}" if found.name else found.outcome
        table = aligned(objectives_table(found).rows)
        print(in_blocks([heading, found.verdict], table, remarks([], found.notes)))
    return 0


def _claims(args: argparse.Namespace) -> list[Claim]:
    if not args.claims:
        return [claim_of([*args.parameters, (RMSE, args.rmse)])]
    if args.parameters or args.rmse:
        raise InputError("--claims holds the parameters and the RMSEs: leave out --parameters and --rmse.")
    try:
        content = sys.stdin.buffer.read() if args.claims == "-" else Path(args.claims).read_bytes()
    except OSError as error:
        raise InputError(f"{args.claims} cannot be read ({error.strerror}): name a text file.") from None
    return read_claims(decode(content)[0])
