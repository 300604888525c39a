"""What the reader of a comparison must know before trusting its table."""

from collections.abc import Iterator
from itertools import groupby

from pvcore.diagnostics import Diagnostic, note, suspect
from pvcore.studies.compare.results import Results
from pvcore.studies.compare.statistics import RELATIVE_ROUNDING
from pvcore.wording import counted, listed, some_of


def diagnose(results: Results) -> list[Diagnostic]:
    """Weightiest first. The notes on the set-up come last."""
    setup = (note("setup", text) for text in results.study.notes)
    return [*_below_bound(results), *_identical(results), *_imported(results), *setup]


def _below_bound(results: Results) -> Iterator[Diagnostic]:
    for problem, algorithm in results.cells():
        if runs := results.below_bound(problem, algorithm):
            lowest, bound = min(run.value for run in runs), float(problem.lower_bound or 0)
            yield suspect(
                "below_bound",
                f"{algorithm.label} has {counted(len(runs), 'run')} below the proven lower bound of {bound:.5e} "
                f"on {problem.label}, down to {lowest:.5e} (run {some_of(str(run.seed) for run in runs)}). "
                f"{problem.below_bound_advice}",
                runs=len(runs),
                lowest=lowest,
                bound=bound,
            )


def _identical(results: Results) -> Iterator[Diagnostic]:
    for group in results.identical:
        first = group[0]
        labels = listed([entrant.label for entrant in group])
        cause = "what sets them apart never came into play"
        if first.swept and all(entrant.name == first.name for entrant in group):
            labels = f"The values {listed([entrant.swept_value for entrant in group])} of {first.swept}"
            cause = "among them the option makes no difference"
        yield note(
            "identical_runs",
            f"{labels} gave identical runs, seed for seed: {cause} in this set-up.",
            algorithms=len(group),
        )


def _imported(results: Results) -> Iterator[Diagnostic]:
    study = results.study
    if study.imported:
        yield note(
            "imported",
            f"The runs of {listed([each.name for each in study.imported])} were made elsewhere. pvcore cannot check "
            "that they had the same points, objective, bounds and budget.",
            runs=sum(len(runs) for each in study.imported for runs in each.values.values()),
        )
    by_digits = sorted(study.imported, key=lambda each: each.digits)
    for digits, group in groupby(by_digits, key=lambda each: each.digits):
        if 10.0**-digits > RELATIVE_ROUNDING:
            yield note(
                "imported_rounded",
                f"The values of {listed([each.name for each in group])} have {digits} digits, so any run that "
                "rounds to one of them ties with it. Write 12 digits or more for a sharper test.",
                digits=digits,
            )
    if study.not_compared:
        yield note(
            "imported_left_out",
            f"The imported runs on {some_of(map(repr, study.not_compared))} were left out: "
            "no problem of this comparison has that name.",
            problems=len(study.not_compared),
        )
