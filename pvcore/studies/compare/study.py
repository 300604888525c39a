"""A comparison's plan, and its runs: every algorithm on every problem with every seed."""

import threading
import time
from collections import Counter
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, fields, replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pvcore.arrays import Array
from pvcore.batch.journal import Journal, digest, fingerprint
from pvcore.batch.workers import run_tasks
from pvcore.diode import expand_bounds, parameter_names
from pvcore.diode.catalogue import MODELS
from pvcore.engine.settings import Settings
from pvcore.errors import InputError, check_name, whole_number
from pvcore.studies.compare.entrants import Entrant, one_or_many
from pvcore.studies.compare.imported import Imported, Row, join
from pvcore.studies.compare.problems import AnyProblem, CurveProblem, FunctionProblem
from pvcore.studies.suites import SuiteFunction, function_names

MOST_RUNS = 50_000  # in all: each keeps its convergence in memory
CHECKPOINTS = 200


AnyEntrant: TypeAlias = Entrant | Imported


@dataclass(frozen=True, eq=False)
class Study:
    """The ``entrants`` are run here. ``not_compared`` names the other problems of the ``imported`` runs."""

    problems: tuple[AnyProblem, ...]
    entrants: tuple[Entrant, ...]
    seeds: range
    imported: tuple[Imported, ...] = ()
    not_compared: tuple[str, ...] = ()

    @property
    def algorithms(self) -> tuple[AnyEntrant, ...]:
        return (*self.entrants, *self.imported)

    @property
    def swept(self) -> list[Entrant]:
        """The entrants of the first algorithm that is swept, one for each value."""
        varied = [entrant for entrant in self.entrants if entrant.swept]
        return [entrant for entrant in varied if entrant.algorithm == varied[0].algorithm]

    @property
    def size(self) -> int:
        return len(self.problems) * len(self.entrants) * len(self.seeds)

    @property
    def notes(self) -> list[str]:
        """What was assumed. A note that holds for only some of the problems names them."""
        holders: dict[str, list[str]] = {}
        for problem in self.problems:
            for note in problem.notes:
                holders.setdefault(note, []).append(problem.label)
        everywhere = len(self.problems)
        return [
            note if len(labels) == everywhere else f"{'; '.join(labels)}: {note}"
            for note, labels in holders.items()
        ]


@dataclass(frozen=True, eq=False)
class Run:
    """One finished run. ``problem`` and ``entrant`` are the labels, and ``seconds`` is CPU time.

    ``reached_at`` is the evaluations to the problem's target, if it got there. ``convergence`` is the
    best value at the checkpoints of its ``evaluations``, and ``diversity`` that of the population there.
    An imported run has only its value, and its number in place of a ``seed``.
    """

    problem: str
    entrant: str
    seed: int
    value: float
    evaluations: int | None = None
    reached_at: int | None = None
    seconds: float | None = None
    convergence: Array = field(default_factory=partial(np.empty, 0))
    parameters: dict[str, float] = field(default_factory=dict)
    diversity: Array = field(default_factory=partial(np.empty, 0))


class _Task(NamedTuple):
    seed: int
    problem: AnyProblem
    entrant: Entrant
    target: float


def settings_for(models: str | Sequence[str], **keywords: Any) -> list[Settings]:
    """Checked settings for each model. A bound is left out of the models that lack its parameter."""
    names = list(dict.fromkeys(one_or_many(models)))
    if not names:
        raise InputError(f"There is no model to fit: choose from {', '.join(MODELS)}.")
    if "auto" in names:
        raise InputError("Runs that choose their own model cannot be compared: name one or more models.")
    if keywords.get("loss") == "robust":
        raise InputError("Runs are ranked by RMSE, which the robust loss does not minimise: use squares.")
    for name in names:
        check_name("model", name, MODELS)
    bounds, each_model = keywords.pop("bounds", None) or {}, []
    for name in names:
        foreign = {other for model in names for other in parameter_names(model)} - {*parameter_names(name)}
        own = (
            {k: ends for k, ends in bounds.items() if k not in foreign}
            if isinstance(bounds, Mapping)
            else bounds
        )
        checked = Settings(name, bounds=own, **{"mode": "published", **keywords})
        each_model.append(replace(checked, bounds=expand_bounds(dict(checked.bounds), name)))
    return each_model


def function_problems(
    names: str, dimension: int, settings: Settings, *further: Settings
) -> list[FunctionProblem]:
    """A whole suite, such as ``classic``, or some of it, such as ``cec2017:f1,f5``."""
    is_usual = settings.model == "single" and settings.mode == "published"
    if further or settings.objective or settings.bounds or not is_usual:
        raise InputError("A test function has no model, objective, bounds or quick mode: leave those out.")
    suite, _, chosen = names.partition(":")
    members = dict.fromkeys(map(str.strip, chosen.split(","))) if chosen else function_names(suite)
    return [FunctionProblem(SuiteFunction(suite, name, dimension), settings) for name in members]


def plan(
    problems: Sequence[AnyProblem], entrants: Sequence[Entrant], runs: int, imported: Sequence[Row] = ()
) -> Study:
    """``runs`` seeds, counted up from that of the problems' settings, and the runs that are ``imported``."""
    if not entrants and not imported:
        raise InputError("There is no algorithm to compare: choose at least one.")
    if not problems:
        raise InputError("There is nothing to compare on: give a curve or a test function.")
    runs = whole_number("number of runs", runs)
    if (size := len(problems) * len(entrants) * runs + len(imported)) > MOST_RUNS:
        raise InputError(
            f"That makes {size:,} runs and the limit is {MOST_RUNS:,}: choose fewer runs, algorithms or problems."
        )
    settings = problems[0].settings
    for entrant in entrants:
        replace(settings, algorithm=entrant.algorithm, options=entrant.options).check_algorithm()
    distinct, seeds = _distinct(problems), range(settings.seed, settings.seed + runs)
    return Study(distinct, tuple(entrants), seeds, *join(imported, distinct))


def _distinct(problems: Sequence[AnyProblem]) -> tuple[AnyProblem, ...]:
    """Curves of one name are numbered, since results go by label."""
    distinct: dict[str, AnyProblem] = {}
    counts = Counter(problem.label for problem in problems)
    for number, problem in enumerate(problems, 1):
        if isinstance(problem, CurveProblem) and counts[problem.label] > 1:
            problem = replace(problem, label=f"{problem.label} ({number})")
        distinct[problem.label] = problem
    return tuple(distinct.values())


def run_study(
    study: Study,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    stop: threading.Event | None = None,
    journal: Journal | None = None,
) -> Generator[Run, None, None]:
    """Yield the runs that the ``journal`` holds, and then the others as they finish.

    They are begun seed by seed, so that stopping early leaves every algorithm about as many.
    """
    posed = {problem.label: _fingerprint(problem) for problem in study.problems}
    who = {entrant.label: _identity(entrant) for entrant in study.entrants}
    renamed = _renamed(study, journal, set(posed.values())) if journal is not None and journal.path else {}
    missing = []
    for seed, problem, entrant in product(study.seeds, study.problems, study.entrants):
        keys = ([it, who[entrant.label], seed] for it in (posed[problem.label], renamed.get(problem.label)))
        if journal is not None and (kept := _restored(next(filter(None, map(journal.earlier, keys)), None))):
            yield replace(kept, problem=problem.label)
        else:
            missing.append((seed, problem, entrant))
    if not missing:
        return
    # A target may take a proof, which is made here, once, and only when the problem's turn has come.
    tasks = (_Task(seed, problem, entrant, problem.target) for seed, problem, entrant in missing)
    with closing(run_tasks(_run, tasks, jobs=jobs, scheduler=scheduler, stop=stop, ordered=False)) as runs:
        for run in runs:
            if journal is not None:
                journal.record([posed[run.problem], who[run.entrant], run.seed], vars(run))
            yield run


def _identity(entrant: Entrant) -> str:
    """A class from a user's file has a digest of that file in its module's name: an edit starts its runs anew."""
    return entrant.label if isinstance(entrant.algorithm, str) else f"{entrant.label} {entrant.algorithm!r}"


def _fingerprint(problem: AnyProblem) -> str:
    points = fingerprint(problem.posed.curve, notes=()) if isinstance(problem, CurveProblem) else ""
    return digest(repr((problem.label, problem.describe(), problem.settings, points)).encode())


def _renamed(study: Study, journal: Journal, known: set[str]) -> dict[str, str]:
    """The earlier fingerprints of curves that another release named or annotated otherwise, by their labels.

    The command has checked that a journal on disk has the same flags. A run's circuit shows whose points it fitted.
    """
    others = {key[0]: _restored(value) for key, value in journal.entries() if key[0] not in known}
    return {
        problem.label: earlier
        for problem, (earlier, run) in product(study.problems, others.items())
        if run and isinstance(problem, CurveProblem) and problem.has_rmse(run.parameters, run.value)
    }


def _restored(value: Any) -> Run | None:
    try:
        kept: dict[str, Any] = {
            name: np.array(it) if isinstance(it, list) else it for name, it in value.items()
        }
        return Run(**kept) if len(kept) == len(fields(Run)) else None
    except (AttributeError, TypeError, ValueError):  # none, or a damaged one
        return None


def checkpoints(evaluations: int) -> Array:
    return np.linspace(0, evaluations, CHECKPOINTS + 1)[1:]


def best_so_far(spent: Array, values: Array, at: Array) -> Array:
    """The latest of ``values`` after ``at`` evaluations, or NaN before the first."""
    return np.append(np.nan, values)[np.searchsorted(spent, at, "right")]


def _run(task: _Task) -> Run:
    seed, problem, entrant, target = task
    started = time.thread_time()
    found = problem.solve(entrant, seed)
    seconds = time.thread_time() - started
    reached_at = next((spent for spent, value in found.convergence if value <= target), None)
    at = checkpoints(found.evaluations)
    histories = map(np.transpose, (found.convergence, found.diversity))
    convergence, diversity = (best_so_far(spent, values, at) for spent, values in histories)
    return Run(
        problem=problem.label,
        entrant=entrant.label,
        seed=seed,
        value=found.value,
        evaluations=found.evaluations,
        # Quick mode searches on some of a long curve's points, whose RMSE may dip below the target.
        reached_at=(reached_at or found.evaluations) if found.value <= target else None,
        seconds=seconds,
        convergence=convergence,
        parameters=found.parameters,
        diversity=diversity,
    )
