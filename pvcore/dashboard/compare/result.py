"""A comparison on the page: once it has ended, what it means, its tables, plots, tests and downloads."""

from functools import partial
from typing import Any

import streamlit as st

from pvcore.dashboard.compare.live import choose_problem, show_diagnostic, show_offer, show_progress
from pvcore.dashboard.compare.problems import Curves
from pvcore.dashboard.compare.session import Task, offer_and_run
from pvcore.dashboard.compare.setup import choose_request, plan_of
from pvcore.dashboard.compare.tables import show_table
from pvcore.dashboard.downloads import download_menu
from pvcore.dashboard.frame import chart, panels
from pvcore.dashboard.text import literal
from pvcore.dashboard.visit import desk, follow, kept, select
from pvcore.diode import unit_of
from pvcore.drawing.curves import pretty
from pvcore.export import comparison_tables as tables
from pvcore.export.files import render
from pvcore.export.markup import Table
from pvcore.studies.compare import plots
from pvcore.studies.compare.analysis import Analysis
from pvcore.studies.compare.comparison import Comparison
from pvcore.studies.compare.problems import AnyProblem, CurveProblem
from pvcore.studies.compare.results import Results

_DOWNLOADS = {
    "CSV": (".csv", "A row for every run"),
    "JSON": (".json", "Every run, the set-up and every test"),
    "LaTeX": (".tex", "The tables, for the booktabs package"),
    "Markdown": (".md", "The tables"),
}
_VIEWS = ("Results", "Ranks and tests")
_SCALES = ("Above the best known", "RMSE")
_AVERAGES = ("Median", "Mean")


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
        if not started.memo:
            started.memo = {"comparison": Comparison(Results(started.plan.work, started.job.items))}
        _show_comparison(started.memo["comparison"], task.name)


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
    view = analysis and controls.segmented_control(
        "View", _VIEWS, required=True, label_visibility="collapsed", **kept(f"{task}.view", _VIEWS[0])
    )
    if analysis and view != _VIEWS[0]:
        comparison = Comparison(results, _show_tests(analysis))
    else:
        _show_problem(
            results, analysis, choose_problem(list(filter(results.entrants_on, results.study.problems)))
        )
    stem = "sweep" if task == "sweep" else "comparison"
    files = {
        label: (stem + extension, purpose, partial(render, comparison, extension))
        for label, (extension, purpose) in _DOWNLOADS.items()
    }
    with controls:
        download_menu(files, "compare")


def _show_problem(results: Results, analysis: Analysis | None, problem: AnyProblem) -> None:
    swept = panels("sweep") if plots.swept(results.study) else []
    show_table(tables.summary_table(results, problem))
    st.caption(literal(tables.success_sentence(results, problem)))
    row = st.container(horizontal=True, vertical_alignment="center")
    look: dict[str, Any] = {"required": True, "label_visibility": "collapsed"}
    mean = _AVERAGES[1] == row.segmented_control(
        "Average", _AVERAGES, **look, **kept("compare.average", _AVERAGES[0])
    )
    gap = not isinstance(problem, CurveProblem) or _SCALES[0] == row.segmented_control(
        "Scale", _SCALES, **look, **kept("compare.scale", _SCALES[0])
    )
    scale = plots.Scale(problem, gap)
    if gap:
        row.caption(f"Anything below {scale.floor:.1g} is a tie, and is drawn at that level.")
    if swept:
        with swept[0]:
            chart(plots.sweep_outcome(results, scale), "sweep")
    if swept and analysis:
        with swept[1]:
            chart(plots.sweep_ranks(analysis), "sweep-ranks")
    figures = {"boxes": plots.boxes(results, scale)}
    if results.runs:  # imported runs have only their ends
        figures = {"convergence": plots.convergence(results, scale, mean)} | figures
        figures |= {
            "diversity": plots.diversity(results, problem, mean),
            "cpu-time": plots.cpu_times(results, problem),
        }
    for (key, figure), place in zip(figures.items(), [*panels("runs"), *panels("effort")], strict=False):
        with place:
            chart(figure, key)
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
    left, right = panels("ranks")
    with left:
        chart(plots.mean_ranks(analysis), "mean-ranks")
    with right:
        chart(plots.radar(analysis), "radar")
    labels = {label: label for label in [analysis.leader, *analysis.by_rank]}
    # By the leader, so that a new result opens with the algorithm that its verdict names.
    reference = select("Set against the others", labels, f"compare.reference.{analysis.leader}", width=300)
    for part in tables.tests(analysis, reference):
        show_table(part) if isinstance(part, Table) else st.caption(literal(part))
    st.caption(
        "Wilcoxon's tests are two-sided at the 5 % level, with Holm's correction over all pairs of algorithms."
    )
    return reference
