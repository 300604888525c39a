"""What a result looks like, from real runs that are short enough not to be waited for."""

from functools import cache

import plotly.graph_objects as go
import streamlit as st

from pvcore.curves import read_curve
from pvcore.dashboard.compare.tables import show_table
from pvcore.dashboard.frame import charts
from pvcore.dashboard.text import literal
from pvcore.export.comparison_tables import setup_sentence, summary_table
from pvcore.export.markup import Table
from pvcore.locations import sample_path
from pvcore.studies.compare.comparison import compare
from pvcore.studies.compare.entrants import VARIANTS

_RUNS = 6  # the fewest that can tell five algorithms apart
_EVALUATIONS = 2000
_HEIGHT = 300


def show_example(sweeping: bool) -> None:
    verdict, setup, figures, table = _example(sweeping)
    with st.container(border=True, key="example", gap="xsmall"):
        st.markdown(f":gray-badge[A short example, {_EVALUATIONS:,} evaluations a run] {literal(verdict)}")
        charts("example", figures)
        show_table(table)
        st.caption(literal(f"{setup} So small a budget shows who starts fastest, not who ends best."))


@cache
def _example(sweeping: bool) -> tuple[str, str, dict[str, go.Figure], Table]:
    """Made once for all visitors, from a sample alone."""
    curve = read_curve(sample_path("rtc_france"))
    algorithms, sweep = ("de", {"cr": [0.1, 0.4, 0.7, 1]}) if sweeping else (VARIANTS, None)
    result = compare(curve, algorithms, sweep=sweep, runs=_RUNS, evaluations=_EVALUATIONS)
    kinds = "convergence", "sweep" if sweeping else "boxes"
    figures = {f"example-{kind}": result.plot(kind).update_layout(height=_HEIGHT) for kind in kinds}
    study = result._results.study
    table = summary_table(result._results, study.problems[0])
    return result.verdict, setup_sentence(study), figures, table
