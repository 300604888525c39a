"""``pvcore compare``: repeated runs of several algorithms, and the tests between them."""

import argparse
import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from pvcore.batch.inputs import expand
from pvcore.batch.sources import Batch
from pvcore.batch.workers import check_jobs
from pvcore.cli.algorithms import FROM_FILE, algorithm_from
from pvcore.cli.checkpoint import checkpoint, collect, may_write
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
from pvcore.cli.outputs import inputs_of
from pvcore.cli.printing import in_tables, say
from pvcore.de import ALGORITHMS
from pvcore.diode.catalogue import MODELS
from pvcore.engine.settings import Settings
from pvcore.errors import InputError, check_name
from pvcore.export.comparison import report
from pvcore.export.files import check_output, save
from pvcore.export.summary import title_of
from pvcore.fitting.result import Failure
from pvcore.studies.compare.comparison import Comparison
from pvcore.studies.compare.entrants import VARIANTS, Entrant, enter
from pvcore.studies.compare.estimate import duration, estimate_seconds
from pvcore.studies.compare.imported import read_runs
from pvcore.studies.compare.problems import AnyProblem, curve_problem
from pvcore.studies.compare.record import FORMAT
from pvcore.studies.compare.results import Results
from pvcore.studies.compare.study import Study, function_problems, plan, run_study, settings_for
from pvcore.studies.suites import SUITES

_WORTH_AN_ESTIMATE = 20  # seconds
_BEFORE_OPTIONS = re.compile(r"(?i)(?<=\.py):(?=\w+=)|(?<!\.py):(?![\\/])")  # not as in C:\ or .py:Class


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_files(parser, "a file of curves, a folder, a wildcard", required=False)
    add("--suite", metavar="NAME[:F,F]", help=f"test functions, all or some of: {', '.join(SUITES)}")
    add("--dimension", type=int, default=30, metavar="N", help="of the test functions (default: 30)")
    add("--runs", type=int, default=30, metavar="N", help="of each algorithm on each problem (default: 30)")
    add(
        "--import",
        dest="imported",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="runs made elsewhere: a CSV with the columns problem, algorithm, run and rmse; may be repeated",
    )
    add("--reference", metavar="NAME", help="the algorithm to set against the others (default: best ranked)")
    add("--json", action="store_true", help="print the results as JSON")
    add("--output", type=Path, metavar="FILE", help="write every run (.csv, .json) or the tables (.tex, .md)")
    add_force(parser)
    add_resume(parser)
    parser.conflict_handler = "resolve"  # here --model may be repeated
    add = add_settings(parser, default_mode="published").add_argument
    add(
        "--model",
        choices=list(MODELS),
        dest="models",
        action="append",
        help="may be repeated (default: single)",
    )
    add(
        "--algorithm",
        dest="algorithms",
        type=_algorithm,
        action="append",
        metavar="NAME[:OPTION=VALUE,...]",
        help=f"{', '.join(ALGORITHMS)}, an ablation, or {FROM_FILE}; "
        f"repeat it for each (default: {', '.join(VARIANTS)})",
    )
    add(
        "--sweep",
        type=_sweep,
        metavar="OPTION=VALUE,VALUE,...",
        help="run each algorithm that has this option with each value, such as c=0.1,0.3,1",
    )
    add(
        "--no-paper-setup",
        dest="paper_setup",
        action="store_false",
        help="do not give a curve of the literature the papers' bounds and their residual objective",
    )
    add_workers(parser)
    add_corrections(parser)


def run(args: argparse.Namespace) -> int:
    if bool(args.files) == bool(args.suite):
        raise InputError("Give either files of curves, such as sample:rtc_france, or --suite.")
    given = settings_from(args)
    entries = [(algorithm_from(name), options) for name, options in args.algorithms or ()]
    entrants = enter(entries or VARIANTS, given.pop("options", None), args.sweep)
    imported = [row for file in args.imported for row in read_runs(file)]
    each_model = settings_for(args.models or "single", **given)
    check_jobs(args.jobs)
    args.files = unfolded(args.files)
    if args.output:  # before any work is done, since that may take hours
        inputs = [*inputs_of(args, expand(args.files)), *args.imported]
        check_output(args.output, Comparison, inputs, force=args.force)
    problems, failures = _problems(args, each_model)
    failed = {"failures": [failure.to_dict() for failure in failures]}
    with suppress(_NoProblems), checkpoint(args, args.files, _asked(args, entrants)) as journal:
        if not problems:
            if args.json:
                print(json.dumps({"format": FORMAT, "algorithms": []} | failed))
            raise _NoProblems
        study = plan(problems, entrants, args.runs, imported)
        reference = _reference(args.reference, study)
        _announce(study, args)
        runs = run_study(study, jobs=args.jobs, scheduler=args.scheduler, journal=journal)
        finished, ending = collect(runs, study.size)
        if finished:
            _report(Comparison(Results(study, finished), reference), ending, args, failed)
        if ending:
            raise ending
    return int(bool(failures))


class _NoProblems(Exception):
    """Inputs that cannot be read just now must not cost the runs that were kept for them."""


def _report(
    comparison: Comparison, ending: BaseException | None, args: argparse.Namespace, failed: dict[str, Any]
) -> None:
    try:
        if args.output and may_write(args.output, ending):
            save(comparison, args.output, force=args.force)
    finally:  # the tables are shown even if the file cannot be written
        if args.json:
            print(json.dumps(comparison.to_dict() | failed, allow_nan=False), flush=True)
            for warning in comparison.warnings:
                say(f"Warning: {warning}")
        else:
            print(in_tables(report(comparison)), end="", flush=True)


def _asked(args: argparse.Namespace, entrants: tuple[Entrant, ...]) -> dict[str, Any]:
    """What decides the runs, by the name of its flag."""
    given = without_defaults(settings_from(args), mode="published") | corrections_from(args)
    given |= {name: getattr(args, name) for name in ("suite", "dimension", "runs")}
    given |= {"algorithms": [_spelt(entrant) for entrant in entrants], "models": args.models or ["single"]}
    return given | ({} if args.paper_setup else {"paper_setup": False})


def _spelt(entrant: Entrant) -> str:
    options = ",".join(f"{name}={value}" for name, value in entrant.options.items())
    return f"{entrant.name}:{options}" if options else entrant.name


def _algorithm(text: str) -> tuple[str, dict[str, str]]:
    name, *rest = _BEFORE_OPTIONS.split(text, maxsplit=1)
    options = "".join(rest)
    pairs = [option.partition("=") for option in options.split(",") if options]
    if not all(equals for _, equals, _ in pairs):
        raise argparse.ArgumentTypeError(f"write NAME:OPTION=VALUE, such as de:f=0.7,cr=0.3, not {text!r}")
    return name, {option.strip(): value for option, _, value in pairs}


def _sweep(text: str) -> dict[str, list[str]]:
    option, equals, values = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write OPTION=VALUE,VALUE,..., such as c=0.1,0.3,1, not {text!r}")
    if len(values.split()) > 1 and re.search(r"(?<![\d.])0,\d", values) and "." not in values:
        values = re.sub(r"(?<=\d),(?=\d)", ".", values)  # decimal commas, as in "0,1 0,5"
    return {option.strip(): re.sub("[,;]", " ", values).split()}


def _reference(name: str | None, study: Study) -> str | None:
    """The label of the first algorithm that has this name, or this label."""
    labels = {each.name: each.label for each in reversed(study.algorithms)}
    if name is None or name in (each.label for each in study.algorithms):
        return name
    check_name("reference", name, reversed(labels))
    return labels[name]


def _problems(args: argparse.Namespace, each_model: list[Settings]) -> tuple[list[AnyProblem], list[Failure]]:
    if args.suite:
        return [*function_problems(args.suite, args.dimension, *each_model)], []
    problems: list[AnyProblem] = []
    failures = []
    for item in Batch(args.files, {}, corrections_from(args)):
        if isinstance(item, Failure):
            failures.append(item)
            say(item.error)
            continue
        curve = item[0]
        for settings in each_model:
            try:
                problems.append(curve_problem(curve, settings, args.paper_setup))
            except InputError as error:
                failures.append(Failure(curve.source, curve.name, str(error)))
                say(f"{title_of(curve.source, curve.name)}: {error}")
    return problems, failures


def _announce(study: Study, args: argparse.Namespace) -> None:
    if args.json:  # otherwise the notes head the tables
        for note in study.notes:
            say(f"Note: {note}")
    if (seconds := estimate_seconds(study)) > _WORTH_AN_ESTIMATE:
        advice = "--jobs -1 shares it among the cores, and " * (args.jobs == 1 and not args.scheduler)
        say(
            f"{study.size:,} runs take about {duration(seconds)} of CPU time: {advice}Ctrl-C keeps finished runs."
        )
