"""A comparison on the page: once it has ended, what it means, its tables, plots, tests and downloads."""

from functools import partial

import streamlit as st

from pvcore.dashboard.compare.live import choose_problem, show_diagnostic, show_offer, show_progress
from pvcore.dashboard.compare.problems import Curves
from pvcore.dashboard.compare.session import Task, offer_and_run
from pvcore.dashboard.compare.setup import choose_request, plan_of
from pvcore.dashboard.compare.tables import show_table
from pvcore.dashboard.downloads import download_menu, files_of
from pvcore.dashboard.frame import charts
from pvcore.dashboard.text import literal
from pvcore.dashboard.visit import desk, follow, select, switch
from pvcore.diode import unit_of
from pvcore.drawing.curves import pretty
from pvcore.export import comparison_tables as tables
from pvcore.export.files import render
from pvcore.export.markup import Table
from pvcore.studies.compare.analysis import Analysis
from pvcore.studies.compare.comparison import Comparison
from pvcore.studies.compare.plots import one_problem, ranks, sweeps
from pvcore.studies.compare.problems import AnyProblem, CurveProblem
from pvcore.studies.compare.results import Results

_DOWNLOADS = {
    "CSV": (".csv", "A row for every run"),
    "JSON": (".json", "Every run, the set-up and every test"),
    "LaTeX": (".tex", "The tables, for the booktabs package"),
    "Markdown": (".md", "The tables"),
}
_VIEWS = ("Results", "Ranks and tests")
_SCALES = {True: "Above the best known", False: "RMSE"}
_AVERAGES = {False: "Median", True: "Mean"}


def compare(task: Task) -> None:
    """The page for a comparison or a sweep: before, during or after its runs."""
    request = choose_request(task.name == "sweep")
    plan, started = offer_and_run(task, request, plan_of)
    if started is None:
        if plan:
            own = isinstance(request.problems, Curves) and any(map(desk().files.get, request.problems.chosen))
            show_offer(plan.work, task.name == "sweep", own or bool(request.imported))
    elif started.job.running:
        follow(started.job, partial(show_progress, started), 1.0)
    else:
        started.result = started.result or Comparison(Results(started.plan.work, started.job.items))
        _show_comparison(started.result, task.name)


def _show_comparison(comparison: Comparison, task: str) -> None:
    results, analysis = comparison._results, comparison._analysis
    if not results.complete:
        st.info(tables.unfinished_sentence(results), icon=":material/stop_circle:")
    if not results.cells():
        return
    with st.container(border=True, key="verdict", gap="xsmall"):
        st.markdown(f"**{literal(comparison.verdict)}**")
        st.caption(literal(tables.setup_sentence(results.study)))
        for diagnostic in comparison.diagnostics:
            if diagnostic.code != "setup":  # those stand with their problem
                show_diagnostic(diagnostic)
    controls = st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute")
    with controls:
        view = analysis and switch("View", _VIEWS, f"{task}.view", label_visibility="collapsed")
    if analysis and view != _VIEWS[0]:
        comparison = Comparison(results, _show_tests(analysis))
    else:
        _show_problem(
            results, analysis, choose_problem(list(filter(results.entrants_on, results.study.problems)))
        )
    stem = "sweep" if task == "sweep" else "comparison"
    with controls:
        download_menu(files_of(stem, _DOWNLOADS, partial(render, comparison)), "compare")


def _show_problem(results: Results, analysis: Analysis | None, problem: AnyProblem) -> None:
    above = st.container() if results.study.swept else None
    show_table(tables.summary_table(results, problem))
    st.caption(literal(tables.success_sentence(results, problem)))
    row = st.container(horizontal=True, vertical_alignment="center")
    with row:
        mean = switch("Average", _AVERAGES, "compare.average", label_visibility="collapsed")
        has_scales = isinstance(problem, CurveProblem)
        gap = not has_scales or switch("Scale", _SCALES, "compare.scale", label_visibility="collapsed")
    scale = one_problem.Scale(problem, gap)
    if gap:
        row.caption(f"Anything below {scale.floor:.1g} is a tie, and is drawn at that level.")
    if above:
        ranked = {"sweep-ranks": sweeps.mean_ranks(analysis)} if analysis else {}
        with above:
            charts("sweep", {"sweep": sweeps.outcome(results, scale), **ranked})
    boxes = {"boxes": one_problem.boxes(results, scale)}
    if results.runs:
        charts("runs", {"convergence": one_problem.convergence(results, scale, mean), **boxes})
        diversity, times = (
            one_problem.diversity(results, problem, mean),
            one_problem.cpu_times(results, problem),
        )
        charts("effort", {"diversity": diversity, "cpu-time": times})
    else:  # imported runs have only their ends
        charts("runs", boxes)
    if (papers := tables.papers_table(results, problem)).rows:
        show_table(papers)
    notes = [*tables.other_budgets(results, problem), *problem.notes]
    if isinstance(problem, CurveProblem):
        unit = problem.posed.curve.current_unit
        bounds = (
            f"{name} {low:.4g} to {high:.4g} {pretty(unit_of(name, unit))}".strip()
            for name, (low, high) in problem.posed.bounds.items()
        )
        notes.append(f"Bounds: {', '.join(bounds)}.")
    st.caption(literal(" ".join(notes)))


def _show_tests(analysis: Analysis) -> str:
    """Returns the algorithm that the visitor set against the others."""
    charts("ranks", {"mean-ranks": ranks.mean_ranks(analysis), "radar": ranks.radar(analysis)})
    labels = [analysis.leader, *analysis.by_rank]
    # By the leader, so that a new result opens with the algorithm that its verdict names.
    reference = select("Set against the others", labels, f"compare.reference.{analysis.leader}", width=300)
    for part in tables.tests(analysis, reference):
        show_table(part) if isinstance(part, Table) else st.caption(literal(part))
    st.caption(
        "Wilcoxon's tests are two-sided at the 5 % level, with Holm's correction over all pairs of algorithms."
    )
    return reference
