"""A comparison on the page: once it has ended, what it means, its tables, plots, tests and downloads."""

from functools import partial
from typing import Any

import streamlit as st

from pvcore.dashboard.compare.live import show_entrants, show_progress
from pvcore.dashboard.compare.session import Task, offer_and_run
from pvcore.dashboard.compare.setup import choose_request, plan_of
from pvcore.dashboard.compare.tables import show_table
from pvcore.dashboard.downloads import download_menu
from pvcore.dashboard.frame import chart, kept, panels
from pvcore.dashboard.jobs import follow
from pvcore.dashboard.text import literal
from pvcore.diode import unit_of
from pvcore.drawing.curves import pretty
from pvcore.export import comparison_tables as tables
from pvcore.export.files import render
from pvcore.export.markup import Table
from pvcore.studies.compare import plots
from pvcore.studies.compare.analysis import Analysis, analyse
from pvcore.studies.compare.comparison import Comparison
from pvcore.studies.compare.problems import AnyProblem, CurveProblem
from pvcore.studies.compare.results import Results
from pvcore.studies.compare.verdict import verdict

_DOWNLOADS = {
    "CSV": (".csv", "A row for every run"),
    "JSON": (".json", "Every run, the set-up and every test"),
    "LaTeX": (".tex", "The tables, for the booktabs package"),
    "Markdown": (".md", "The tables"),
}
_SCALES = ("Above the best known", "RMSE")
_AVERAGES = ("Median", "Mean")


def compare(task: Task) -> None:
    """The page for a comparison or a sweep: before, during or after its runs."""
    plan, started = offer_and_run(task, choose_request(task.name == "sweep"), plan_of)
    if started is None:
        if plan:
            show_entrants(plan.work)
    elif started.job.running:
        follow(started.job, partial(show_progress, started), 1.0)
    else:
        if not started.memo:
            results = Results(started.plan.work, started.job.items)
            started.memo = {"results": results, "analysis": analyse(results)}
        _show_comparison(**started.memo)


def _show_comparison(results: Results, analysis: Analysis | None) -> None:
    if not results.complete:
        st.info(tables.unfinished_sentence(results), icon=":material/stop_circle:")
    if not results.runs:
        return
    with st.container(border=True, key="verdict", gap="xsmall"):
        st.markdown(f"**{literal(verdict(results, analysis))}**")
        st.caption(literal(tables.setup_sentence(results.study)))
    controls = st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute")
    views = ["Results", "Ranks and tests"] if analysis else ["Results"]
    view = controls.segmented_control(
        "View", views, required=True, label_visibility="collapsed", **kept("compare.view", "Results")
    )
    reference = None
    if analysis and view != "Results":
        reference = _show_tests(analysis)
    else:
        _show_problem(results, analysis, _choose_problem(results))
    files = {
        label: (f"comparison{extension}", purpose, partial(render, Comparison(results, reference), extension))
        for label, (extension, purpose) in _DOWNLOADS.items()
    }
    with controls:
        download_menu(files, "compare")


def _choose_problem(results: Results) -> AnyProblem:
    begun = {problem.label: problem for problem in results.study.problems if results.entrants_on(problem)}
    if len(begun) == 1:
        return next(iter(begun.values()))
    return begun[st.selectbox("Problem", list(begun), width=420, **kept("compare.problem"))]


def _show_problem(results: Results, analysis: Analysis | None, problem: AnyProblem) -> None:
    swept = panels("sweep") if results.study.entrants[0].swept else []
    show_table(tables.summary_table(results, problem))
    st.caption(literal(tables.success_sentence(results, problem)))
    row = st.container(horizontal=True, vertical_alignment="center")
    look: dict[str, Any] = {"required": True, "label_visibility": "collapsed"}
    mean = row.segmented_control("Average", _AVERAGES, **look, **kept("compare.average", "Median")) == "Mean"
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
    figures = {
        "convergence": plots.convergence(results, scale, mean),
        "boxes": plots.boxes(results, scale),
        "diversity": plots.diversity(results, problem, mean),
        "cpu-time": plots.cpu_times(results, problem),
    }
    for (key, figure), place in zip(figures.items(), [*panels("runs"), *panels("effort")], strict=True):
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
        chart(plots.mean_ranks(analysis), "critical-difference")
    with right:
        chart(plots.radar(analysis), "radar")
    labels = list(dict.fromkeys([analysis.leader, *analysis.by_rank]))
    reference = st.selectbox("Set against the others", labels, width=300)
    for part in tables.tests(analysis, reference):
        show_table(part) if isinstance(part, Table) else st.caption(literal(part))
    st.caption(
        "Wilcoxon's tests are two-sided at the 5 % level, with Holm's correction over all pairs of algorithms."
    )
    return reference
