"""``pvcore suns-voc``: the ideality, i0, pseudo fill factor and activation energy from open-circuit voltages."""

import argparse

from pvcore.analysis.suns_voc import SunsVoc, suns_voc
from pvcore.batch.inputs import expand
from pvcore.cli.corrections import add_corrections, corrections_from
from pvcore.cli.options import add_files
from pvcore.cli.outputs import add_output, inputs_of
from pvcore.cli.printing import aligned, in_blocks, remarks
from pvcore.export.files import check_output, render, save
from pvcore.export.suns_voc import WRITERS, energy_sentence, text_rows


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_files(parser, "a table of Voc against Jsc, Isc or suns, a file or a folder of lit curves,")
    add("--isc", type=float, metavar="A", help="the short-circuit current at one sun, in A or A/cm2")
    add("--json", action="store_true", help="print the result as JSON")
    add_output(parser, "the result", WRITERS)
    add_corrections(parser)


def run(args: argparse.Namespace) -> int:
    files = list(expand(args.files))
    if args.output:
        check_output(args.output, SunsVoc, inputs_of(args, files), force=args.force)
    found = suns_voc(files, isc=args.isc, **corrections_from(args))
    if args.output:
        save(found, args.output, force=args.force)
    if args.json:
        print(render(found, ".json").decode(), end="")
    else:
        headline = list(filter(None, [found.verdict, energy_sentence(found)]))
        print(
            in_blocks(headline, aligned(text_rows(found)), remarks(found.warnings[1:], found.notes)), end=""
        )
    return int(any(each.code == "inputs_left_out" for each in found.diagnostics))
