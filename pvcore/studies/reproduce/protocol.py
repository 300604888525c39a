"""Run a paper's protocol again, row by row of its tables."""

import json
import threading
from collections.abc import Collection, Generator, Iterable
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from pvcore.batch.journal import Journal
from pvcore.batch.workers import run_tasks
from pvcore.curves import Curve, read_curve
from pvcore.de import minimize
from pvcore.engine.settings import Settings
from pvcore.errors import InputError, check_name
from pvcore.fitting.literature import CASES, recognise
from pvcore.fitting.result import fit
from pvcore.locations import SAMPLE_DATA
from pvcore.studies.compare.entrants import Entrant
from pvcore.studies.compare.estimate import estimate_seconds
from pvcore.studies.compare.problems import AnyProblem, FunctionProblem, curve_problem
from pvcore.studies.compare.study import Study
from pvcore.studies.published import TABLES, Published, published_rows
from pvcore.studies.suites import SuiteFunction
from pvcore.version import VERSION

PARTS = ("pv", "suite")
MOST_RUNS = 1000
_SAMPLES = ("rtc_france.csv", "photowatt_pwp201.csv")
_NO_PART = {
    ("asde", "suite"): (
        "The ASDE paper's table is of the learning-based CEC2015 suite, which neither minionpy "
        "nor opfunu provides (opfunu's CEC2015 is another suite): run its PV part."
    ),
    ("adewse", "pv"): "The ADEwSE paper has no PV experiment: run its suite part.",
}


@dataclass(frozen=True)
class Measured:
    """A run's error on a test function, or its ``residual`` RMSE [A] with its parameters and each point's IAE."""

    value: float
    parameters: dict[str, float] = field(default_factory=dict)
    iae: list[float] = field(default_factory=list)


@dataclass(frozen=True)
class Run:
    """One run of the protocol behind a published row."""

    row: Published
    problem: Curve | SuiteFunction
    seed: int

    @cached_property
    def key(self) -> str:
        """Everything that decides the result, as JSON."""
        row = self.row
        protocol = {name: value for name, value in asdict(row.protocol).items() if value and name != "runs"}
        what = {"algorithm": row.algorithm, "problem": row.problem, "seed": self.seed}
        return json.dumps(what | protocol | {"version": VERSION})

    def measure(self) -> Measured:
        protocol = self.row.protocol
        settings: dict = {
            "algorithm": self.row.algorithm,
            "evaluations": protocol.evaluations,
            "population": protocol.population,
            "options": protocol.options,
            "seed": self.seed,
        }
        if isinstance(self.problem, SuiteFunction):
            return Measured(minimize(self.problem.cost(self.seed), self.problem.bounds, **settings).cost)
        settings |= {"mode": "published", "objective": "residual", "bounds": protocol.bounds}
        found = fit(self.problem, self.row.member, **settings)
        return Measured(found.rmse["residual"], dict(found.parameters), found.points["iae_residual"].tolist())

    def posed(self) -> AnyProblem:
        """As the problem of a comparison, with the protocol's effort."""
        protocol = self.row.protocol
        settings = Settings(
            mode="published", evaluations=protocol.evaluations, population=protocol.population
        )
        if isinstance(self.problem, SuiteFunction):
            return FunctionProblem(self.problem, settings)
        return curve_problem(self.problem, replace(settings, model=self.row.member))


def choose_rows(
    paper: str,
    part: str | None = None,
    algorithms: Collection[str] = (),
    functions: Collection[str] = (),
    tables: Collection[str] = (),
) -> list[Published]:
    """The rows of some ``tables`` of a paper, by default its main ones, under each of their readings.

    They are narrowed to a ``part``, some ``algorithms`` or some ``functions`` of its suite.
    """
    rows = published_rows(paper)
    for table in tables:
        check_name("table of this paper", table, TABLES[paper])
    rows = [reading for row in rows if row.table in (tables or PARTS) for reading in row.readings]
    # A minimum at the centre of the box flatters EPDE's mirror move, so we run shifted copies as well.
    rows += [
        replace(row, family="classic-shifted", minimum="", mean="", sd="")
        for row in rows
        if (row.algorithm, row.family) == ("epde", "classic")
    ]
    if functions and part == "pv":
        raise InputError("The PV part has no test functions: leave out either the part or the functions.")
    part = "suite" if functions else part
    if part:
        check_name("part", part, PARTS)
        if (paper, part) in _NO_PART:
            raise InputError(_NO_PART[paper, part])
        rows = [row for row in rows if row.is_pv == (part == "pv")]
        if not rows:
            raise InputError(f"These tables have no {part} part: leave out either the tables or the rest.")
    for algorithm in algorithms:
        check_name("algorithm for these tables", algorithm, dict.fromkeys(row.algorithm for row in rows))
    rows = [row for row in rows if not algorithms or row.algorithm in algorithms]
    for function in functions:
        check_name("function", function, dict.fromkeys(row.member for row in rows))
    return [row for row in rows if not functions or row.member in functions]


def find_curves(folder: Path | None = None) -> dict[str, Curve]:
    """The PV cases at hand, by key: the samples, and those that the files in ``folder`` turn out to hold."""
    if folder is not None and not folder.is_dir():
        raise InputError(
            f"{folder} is not a folder: name the one with the STM6-40/36 and STP6-120/36 points."
        )
    curves = []
    theirs = sorted(filter(Path.is_file, folder.glob("*"))) if folder else []
    for path in [*(SAMPLE_DATA / name for name in _SAMPLES), *theirs]:
        with suppress(InputError):
            curves.append(read_curve(path))
    return cases_among(curves)


def cases_among(curves: Iterable[Curve]) -> dict[str, Curve]:
    """Those that are PV cases, by key, each under its case's conditions."""
    return {
        key: Curve(
            curve.voltage, curve.current, temperature=case.temperature, cells=case.cells, name=case.name
        )
        for curve in curves
        for key, case in CASES.items()
        if case is recognise(curve)
    }


@dataclass(frozen=True)
class Reproduction:
    """The runs of each row that can be run, and the ``obstacles`` to the others."""

    rows: dict[Published, list[Run]]
    obstacles: list[str]

    @property
    def runs(self) -> list[Run]:
        return [run for runs in self.rows.values() for run in runs]

    def seconds(self) -> float:
        """An estimate of the CPU time [s] of all the runs."""
        problems: dict[tuple[str, int], list[AnyProblem]] = {}
        for row, runs in self.rows.items():
            problems.setdefault((row.algorithm, len(runs)), []).append(runs[0].posed())
        return sum(
            estimate_seconds(Study(tuple(posed), (Entrant(algorithm),), range(count)))
            for (algorithm, count), posed in problems.items()
        )


def plan_rows(rows: Iterable[Published], curves: dict[str, Curve], runs: int | None = None) -> Reproduction:
    """Seeds from 0 for each row: as many as the paper made runs, unless ``runs`` says otherwise."""
    planned, obstacles = {}, []
    for row in rows:
        try:
            problem = _problem(row, curves)
        except InputError as error:
            obstacles.append(str(error))
        else:
            planned[row] = [Run(row, problem, seed) for seed in range(runs or row.protocol.runs)]
    return Reproduction(planned, list(dict.fromkeys(obstacles)))


def _problem(row: Published, curves: dict[str, Curve]) -> Curve | SuiteFunction:
    if not row.is_pv:
        return SuiteFunction(row.family, row.member, int(row.dimension))
    if row.family not in curves:
        case = CASES[row.family]
        raise InputError(
            f"{case.name} needs its {case.signature[0]} published points, which pvcore does not carry."
        )
    return curves[row.family]


def complete(
    runs: Iterable[Run], journal: Journal, jobs: int = 1, stop: threading.Event | None = None
) -> Generator[tuple[str, Measured], None, None]:
    """Yield the key and the result of the runs that the ``journal`` holds, then of the others as they finish."""
    missing = []
    for run in runs:
        if kept := _restored(journal.earlier(json.loads(run.key))):
            yield run.key, kept
        else:
            missing.append(run)
    if not missing:
        return
    with closing(run_tasks(_measure, missing, jobs=jobs, stop=stop, ordered=False)) as finished:
        for key, measured in finished:
            journal.record(json.loads(key), asdict(measured) if measured.parameters else measured.value)
            yield key, measured


def _measure(run: Run) -> tuple[str, Measured]:
    return run.key, run.measure()


def _restored(kept: Any) -> Measured | None:
    try:
        measured = Measured(**kept) if isinstance(kept, dict) else Measured(kept)
        return replace(measured, value=float(measured.value))
    except (TypeError, ValueError):  # none, or a damaged one
        return None
