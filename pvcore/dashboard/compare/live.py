"""The page before a comparison, and while its runs come in."""

from collections.abc import Sequence

import numpy as np
import streamlit as st

from pvcore.dashboard.compare.example import show_example
from pvcore.dashboard.compare.session import Started
from pvcore.dashboard.compare.tables import show_table
from pvcore.dashboard.text import literal, show_error
from pvcore.dashboard.visit import select
from pvcore.de import optimizer_class
from pvcore.diagnostics import Diagnostic
from pvcore.drawing.theme import line_style
from pvcore.export.comparison_tables import summary_table
from pvcore.plots import echarts
from pvcore.studies.compare.diagnostics import diagnose
from pvcore.studies.compare.entrants import Entrant
from pvcore.studies.compare.plots.one_problem import Scale
from pvcore.studies.compare.problems import AnyProblem
from pvcore.studies.compare.results import Results
from pvcore.studies.compare.study import Study

_DASHES = {"solid": "solid", "dash": "dashed", "dot": "dotted"}


def _show_entrants(study: Study) -> None:
    unswept = [Entrant(entrant.algorithm) if entrant.swept else entrant for entrant in study.entrants]
    kinds = {entrant.label: optimizer_class(entrant.algorithm) for entrant in unswept}
    lines = (
        f"- **{literal(name)}**: {literal(it.summary)} :gray[{literal(it.citation)}]"
        for name, it in kinds.items()
    )
    st.markdown("\n".join(lines))


def show_offer(study: Study, sweeping: bool, is_own: bool) -> None:
    """An example stands in for the result, but never beside the visitor's own data, for which it could pass."""
    if not is_own:
        show_example(sweeping)
    if study.entrants:
        _show_entrants(study)
    for diagnostic in diagnose(Results(study, [])):
        show_diagnostic(diagnostic)


def show_diagnostic(diagnostic: Diagnostic) -> None:
    if diagnostic.severity == "note":
        st.caption(literal(diagnostic.message))
    else:
        show_error(diagnostic.message)


def show_progress(started: Started) -> None:
    started.show_progress()
    study = started.plan.work
    results = Results(study, started.job.items)
    problem = choose_problem(study.problems)
    show_table(summary_table(results, problem))
    st.echarts_chart(
        _medians(results, Scale(problem)), key="compare-live", height=340, alt="Median convergence"
    )


def choose_problem(problems: Sequence[AnyProblem]) -> AnyProblem:
    offered = {problem.label: problem for problem in problems}
    if len(offered) == 1:
        return problems[0]
    return offered[select("Problem", list(offered), "compare.problem", width=420)]


def _medians(results: Results, scale: Scale) -> echarts.Spec:
    series = []
    for index, entrant in enumerate(results.study.entrants):
        look = line_style(index)
        series.append(echarts.line(entrant.label, [], [], look["color"], type=_DASHES[look["dash"]]))
        if results.of(scale.problem, entrant):
            spent, rows = results.courses(scale.problem, entrant)
            series[-1]["data"] = echarts.pairs(spent, np.log10(scale.of(np.median(rows, axis=0))))
    return echarts.chart(
        "Convergence: median so far",
        echarts.axis("Evaluations", 0, scale.problem.budget),
        # Exponents on a linear axis: the log axis of ECharts leaps ten decades at a time.
        echarts.axis(scale.title, minInterval=1, axisLabel={"formatter": "1e{value}"}),
        series,
        legend_rows=1 + len(series) // 8,
    )
