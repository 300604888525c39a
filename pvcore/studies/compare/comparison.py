"""``pvcore.compare`` and its result. pandas and SciPy's statistics load only when they are asked for."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from pvcore.curves import Curve
from pvcore.diagnostics import Diagnosed, Diagnostic
from pvcore.errors import InputError, check_name
from pvcore.studies.compare.entrants import VARIANTS, Entry, enter, one_or_many
from pvcore.studies.compare.imported import Imported, read_runs
from pvcore.studies.compare.problems import AnyProblem, curve_problem
from pvcore.studies.compare.results import Results
from pvcore.studies.compare.study import function_problems, plan, run_study, settings_for
from pvcore.studies.suites import SUITES

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

    from pvcore.studies.compare.analysis import Analysis


class Comparison(Diagnosed):
    """The runs of several algorithms, their summary and what the rank tests make of them.

    `compare` returns it, and `pvcore.save` writes it as ``.csv``, ``.json``, ``.tex`` or ``.md``.

    Attributes
    ----------
    verdict : str
        Which algorithms differ, and by which test.
    table : pandas.DataFrame
        A row for each problem and algorithm. Values are RMSEs in the curve's current unit, or a function's errors.
    runs : pandas.DataFrame
        A row for each run, with its parameters.
    diagnostics : list of Diagnostic
        Coded findings. ``warnings`` has the messages to act on, such as a run below the proven lower bound, and
        ``notes`` the rest, such as what was taken from the papers.
    """

    def __init__(self, results: Results, reference: str | None = None) -> None:
        self._results, self._reference = results, reference

    def __repr__(self) -> str:
        return f"<Comparison of {len(self._results.runs) + len(self._results.imported_runs)} runs: {self.verdict}>"

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each problem and algorithm."""
        import pandas as pd

        return pd.DataFrame(
            {"problem": problem.label, "algorithm": entrant.label}
            | self._results.summary(problem, entrant)._asdict()
            | {"imported": isinstance(entrant, Imported)}
            | {"below_bound": len(self._results.below_bound(problem, entrant))}
            for problem, entrant in self._results.cells()
        )

    @property
    def runs(self) -> "pd.DataFrame":
        """A row for each run."""
        import pandas as pd

        from pvcore.studies.compare.record import run_rows

        return pd.DataFrame(run_rows(self._results))

    @property
    def verdict(self) -> str:
        """One sentence on what the tests show."""
        from pvcore.studies.compare.verdict import verdict

        return verdict(self._results, self._analysis)

    @cached_property
    def diagnostics(self) -> list[Diagnostic]:  # type: ignore[override]
        """The findings, weightiest first."""
        from pvcore.studies.compare.diagnostics import diagnose

        return diagnose(self._results)

    def plot(self, kind: str | None = None, *, problem: str | None = None, mean: bool = False) -> "go.Figure":
        """One of the Compare page's plots.

        Parameters
        ----------
        kind : str, optional
            ``"convergence"``, ``"boxes"`` (where the runs ended), ``"diversity"``, ``"time"``, ``"sweep"`` (the
            ends against a swept option), or over all problems ``"ranks"`` or ``"radar"``. By default the
            convergence, or the boxes if all runs are imported.
        problem : str, optional
            As in the ``problem`` column of `table`. By default the first.
        mean : bool
            Draw the runs' mean, as papers do, in place of their median and quartiles.

        Returns
        -------
        plotly.graph_objects.Figure

        Examples
        --------
        >>> import pvcore
        >>> result = pvcore.compare("classic:f1", ["de", "jade"], runs=2, dimension=2, evaluations=300)
        >>> [box.name for box in result.plot("boxes").data]
        ['DE', 'JADE']
        """
        from pvcore.studies.compare.plots import one_problem, ranks, sweeps

        results, analysis = self._results, self._analysis
        problems = {each.label: each for each in results.study.problems}
        problem = next(iter(problems)) if problem is None else problem
        check_name("problem", problem, problems)
        scale = one_problem.Scale(problems[problem])
        offered: dict[str, Callable[[], go.Figure]] = {}
        if results.runs:  # imported runs have only their ends
            offered["convergence"] = partial(one_problem.convergence, results, scale, mean)
            offered["diversity"] = partial(one_problem.diversity, results, scale.problem, mean)
            offered["time"] = partial(one_problem.cpu_times, results, scale.problem)
        offered["boxes"] = partial(one_problem.boxes, results, scale)
        if analysis:
            offered |= {"ranks": partial(ranks.mean_ranks, analysis), "radar": partial(ranks.radar, analysis)}
        if results.study.swept:
            offered["sweep"] = partial(sweeps.outcome, results, scale)
        kind = kind or next(iter(offered))
        check_name("plot for this comparison", kind, offered)
        return offered[kind]()

    def to_dict(self) -> dict[str, Any]:
        """What ``pvcore compare --json`` prints, with every test."""
        from pvcore.studies.compare.record import to_record

        return to_record(self._results, self._analysis)

    @cached_property
    def _analysis(self) -> "Analysis | None":
        from pvcore.studies.compare.analysis import analyse

        return analyse(self._results)


def compare(
    problems: Curve | str | Iterable[Curve | str],
    algorithms: Entry | Iterable[Entry] = VARIANTS,
    *,
    runs: int = 30,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    model: str | Sequence[str] = "single",
    mode: str = "published",
    objective: str | None = None,
    bounds: Mapping[str, Any] | None = None,
    evaluations: int | None = None,
    population: int | None = None,
    seed: int = 0,
    dimension: int = 30,
    paper_setup: bool = True,
    jobs: int = 1,
    scheduler: str | None = None,
    imported: Any = None,
) -> Comparison:
    """Run each algorithm repeatedly on each problem, with the same budget and seeds, and test which differ.

    Parameters
    ----------
    problems : Curve, str or a list of them
        A curve is fitted with each ``model``. A string names test functions, such as ``"classic"`` or
        ``"cec2017:f1,f5"``.
    algorithms : an algorithm or a list of them
        Each is a name, a subclass of `Optimizer`, or a pair of one and its options. By default the five variants.
    runs : int
        Of each algorithm on each problem. Their seeds count up from ``seed``.
    sweep : dict, optional
        An option with its values, such as ``{"c": [0.1, 0.5, 1]}``. Each algorithm that has it runs with each.
    model : str or a list of them
        Any model of `fit` but ``"auto"``.
    mode, objective, bounds, evaluations, population, seed
        As for `fit`. In the ``"published"`` mode each algorithm searches all parameters, with no polish.
    dimension : int
        Of the test functions.
    paper_setup : bool
        Give a curve of the literature the papers' bounds and ``residual`` objective, where none are given.
    jobs, scheduler
        As for `fit_many`. They change no result.
    imported : path, open file, DataFrame or a list of them, optional
        Runs made elsewhere: a table with the columns ``problem``, ``algorithm``, ``run`` and ``rmse``, in the
        curve's current unit and the comparison's objective.

    Returns
    -------
    Comparison

    Raises
    ------
    InputError
        Before any run, if the set-up or an imported table cannot be used.

    Examples
    --------
    >>> import pvcore
    >>> curve = pvcore.read_curve(pvcore.sample_path("rtc_france"))
    >>> result = pvcore.compare(curve, ["de", "jade"], runs=4, evaluations=500)
    >>> result.table[["algorithm", "runs"]].values.tolist()
    [['DE', 4], ['JADE', 4]]
    """
    tables = [] if imported is None else list(imported) if isinstance(imported, list | tuple) else [imported]
    rows = [row for table in tables for row in read_runs(table)]
    entrants = enter(algorithms, sweep=sweep)
    each_model = settings_for(
        model,
        mode=mode,
        objective=objective,
        bounds=bounds or {},
        evaluations=evaluations,
        population=population,
        seed=seed,
    )
    posed: list[AnyProblem] = []
    for problem in one_or_many(problems):
        if isinstance(problem, Curve):
            posed += [curve_problem(problem, settings, paper_setup) for settings in each_model]
        elif isinstance(problem, str) and problem.partition(":")[0] in SUITES:
            posed += function_problems(problem, dimension, *each_model)
        else:
            raise InputError(
                f"{problem!r} is not a problem: give a Curve, as from pvcore.read_curve(file), "
                f"or one of the suites {', '.join(SUITES)}."
            )
    study = plan(posed, entrants, runs, rows)
    return Comparison(Results(study, run_study(study, jobs=jobs, scheduler=scheduler)))
