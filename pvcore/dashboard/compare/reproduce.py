"""A paper's table on the page: chosen, run again, and shown as its rows finish."""

from dataclasses import dataclass, field
from functools import cache, partial

import streamlit as st

from pvcore.batch.journal import fingerprint
from pvcore.curves import Curve
from pvcore.dashboard.algorithms import variant_title
from pvcore.dashboard.compare.files import choose_files, curves_of
from pvcore.dashboard.compare.session import Plan, Started, Task, offer_and_run
from pvcore.dashboard.compare.tables import show_table
from pvcore.dashboard.downloads import download_menu, files_of
from pvcore.dashboard.frame import panels
from pvcore.dashboard.numbers import number_box
from pvcore.dashboard.text import literal
from pvcore.dashboard.visit import follow, kept, select_many
from pvcore.errors import InputError
from pvcore.export import reproduction as tables
from pvcore.studies.compare.study import MOST_RUNS as MOST_IN_ALL
from pvcore.studies.published import PAPERS, TABLES, Published
from pvcore.studies.reproduce.outcome import Outcome, outcomes_of
from pvcore.studies.reproduce.protocol import (
    MOST_RUNS,
    cases_among,
    choose_rows,
    complete,
    find_curves,
    plan_rows,
)
from pvcore.wording import counted

READY_RUNS = 10
_DOWNLOADS = {
    "CSV": (".csv", "Published and measured figures, a row each"),
    "JSON": (".json", "The same, with every run's result"),
    "LaTeX": (".tex", "All tables, for the booktabs package"),
    "Markdown": (".md", "All tables"),
}
_samples = cache(find_curves)


@dataclass(frozen=True)
class Request:
    rows: list[Published]
    runs: int
    uploads: list[Curve] = field(compare=False)  # a file that is read again gives new objects
    fingerprints: list[str]


def reproduce(task: Task) -> None:
    """The page before, during or after a reproduction."""
    plan, started = offer_and_run(task, _choose_request(), _plan_of)
    if started and started.job.running:
        follow(started.job, partial(_show_progress, started), 1.0)
    elif started:
        _show_result(started)
    elif plan:
        _show_tables(outcomes_of(plan.work, {}))
    if shown := started.plan if started else plan:
        for obstacle in shown.work.obstacles:
            st.caption(literal(f"Left out: {obstacle} Upload them in the sidebar."))


def _choose_request() -> Request:
    place = st.container()
    with st.sidebar:
        st.subheader("The paper", anchor=False)
        paper = st.selectbox(
            "Paper",
            list(PAPERS),
            format_func=lambda name: f"{variant_title(name)}: {PAPERS[name]}",
            **kept("reproduce.paper", "mlshade"),
        )
        titles = TABLES[paper]
        table = st.selectbox(
            "Table", list(titles), format_func=titles.__getitem__, **kept(f"reproduce.{paper}")
        )
        rows, key = choose_rows(paper, tables=[table]), f"reproduce.{paper}.{table}"
        names = {row.algorithm: variant_title(row.algorithm) for row in rows}
        # A suite takes long, so it opens with the paper's own algorithm.
        usual = list(names) if rows[0].is_pv or paper not in names else [paper]
        chosen = select_many("Algorithms", names, f"{key}.algorithms", usual)
        rows = [row for row in rows if row.algorithm in chosen]
        if rows and not rows[0].is_pv:
            offered = list(dict.fromkeys(row.member for row in rows))
            functions = select_many("Functions", offered, f"{key}.functions", placeholder="All")
            rows = [row for row in rows if row.member in (functions or offered)]
        runs = number_box("Runs per row", "reproduce.runs", READY_RUNS, whole=True, low=1, high=MOST_RUNS)
        if rows:
            st.caption(f"The paper made {rows[0].protocol.runs}.")
        uploads = {}
        if any(row.is_pv and row.family not in _samples() for row in rows):
            files = choose_files("reproduce.files", "The STM6-40/36 and STP6-120/36 points")
            uploads = curves_of(files, "reproduce", place)
            for title, curve in uploads.items():
                if not cases_among([curve]):
                    place.warning(literal(f"{title} holds none of the papers' curves: check its units."))
    return Request(rows, runs, list(uploads.values()), list(map(fingerprint, uploads.values())))


def _plan_of(request: Request) -> Plan:
    if not request.rows:
        raise InputError("There is no algorithm to run: choose at least one.")
    if (size := len(request.rows) * request.runs) > MOST_IN_ALL:
        raise InputError(
            f"That makes {size:,} runs and the limit is {MOST_IN_ALL:,}: choose fewer runs or rows."
        )
    work = plan_rows(request.rows, _samples() | cases_among(request.uploads), request.runs)
    if not work.rows:
        raise InputError(" ".join(work.obstacles))
    first = request.rows[0]
    description = (
        f"{first.source}, {TABLES[first.paper][first.table]}: "
        f"{counted(len(work.rows), 'row')} of {counted(request.runs, 'run')}, with seeds from 0."
    )
    return Plan(work, len(work.runs), work.seconds(), description, partial(complete, work.runs))


def _outcomes(started: Started) -> list[Outcome]:
    return outcomes_of(started.plan.work, dict(started.job.items))


def _show_progress(started: Started) -> None:
    started.show_progress()
    _show_tables(_outcomes(started))


def _show_result(started: Started) -> None:
    outcomes, plan, done = _outcomes(started), started.plan, len(started.job.items)
    if done < plan.runs:
        st.info(f"Stopped after {done:,} of {plan.runs:,} runs.", icon=":material/stop_circle:")
    begun = [it for it in outcomes if it.runs]
    row = st.container(border=True, key="verdict", horizontal=True, vertical_alignment="center")
    with row.container(gap=None):
        st.markdown(
            f"**{tables.tally([it for it in begun if not it.row.is_other_reading]) or 'No verdict.'}**"
        )
        st.caption(literal(plan.description))
    files = files_of(outcomes[0].row.paper, _DOWNLOADS, lambda extension: tables.render(extension, begun))
    with row:
        download_menu(files if begun else {}, "reproduce")
    _show_tables(outcomes, [it for it in begun if it.row.is_pv])


def _show_tables(outcomes: list[Outcome], detailed: list[Outcome] | None = None) -> None:
    for title, group in tables.grouped(outcomes).items():
        show_table(tables.results_table(title, group), [it.verdict if it.runs else "" for it in group])
    st.caption(literal(tables.rule_sentence(outcomes)))
    if detailed:
        for misprint in filter(None, map(tables.misprint_sentence, detailed)):
            st.markdown(f":material/spellcheck: {literal(misprint)}")
        _show_best_run(detailed)
    if (rivals := tables.rivals_table(outcomes)).rows:
        show_table(rivals)


def _show_best_run(outcomes: list[Outcome]) -> None:
    offered = {f"{tables.algorithm_of(it.row)} on {tables.problem_of(it.row)}": it for it in outcomes}
    outcome = offered[st.selectbox("The best run of", list(offered), width=420, **kept("reproduce.row"))]
    for place, table in zip(
        panels("best-run", [2, 4]), (tables.parameters_table, tables.errors_table), strict=True
    ):
        with place:
            show_table(table(outcome))
