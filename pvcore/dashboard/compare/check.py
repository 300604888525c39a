"""A published claim on the page: pasted, and held against a sample or the visitor's own curve."""

import threading
from collections import Counter
from collections.abc import Iterator
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pvcore.batch.journal import fingerprint
from pvcore.curves import Curve
from pvcore.dashboard.compare.files import curves_of
from pvcore.dashboard.compare.session import Task
from pvcore.dashboard.compare.tables import show_table
from pvcore.dashboard.downloads import File, download_menu
from pvcore.dashboard.text import show_error
from pvcore.dashboard.uploads import drop_files
from pvcore.dashboard.verdicts import listed, verdict_box
from pvcore.dashboard.visit import desk, follow, kept, select, switch
from pvcore.dashboard.workspace.files import sample, titles
from pvcore.diode import DIODE_MODELS, Bounds
from pvcore.errors import InputError
from pvcore.export.checks import as_json, objectives_table, outcomes_table
from pvcore.export.markup import Table, as_document
from pvcore.fitting.literature import recognise
from pvcore.studies.check.checking import Check, Checker
from pvcore.studies.check.claims import read_claims
from pvcore.wording import counted

# Three rows of Table 6 of Hao et al. (2020), for the RTC France cell.
EXAMPLE = """\
Algorithm  Iph(A)  Isd(µA)  Rs(Ω)   Rsh(Ω)   n       RMSE
MLSHADE    0.7608  0.3230   0.0364  53.7158  1.4812  9.8602e-04
IJAYA      0.7608  0.3224   0.0364  53.4499  1.1481  9.8613e-04
CSA        0.7608  0.3230   0.0364  53.7186  1.4812  9.8602e-04"""
_SAMPLES = ("rtc_france", "photowatt_pwp201")
_STATUS = {"mismatch": "warning", "impossible": "suspect"}


def check(task: Task) -> None:
    """The claims, and below them what they come to. The work begins whenever something changes."""
    curve, model, bounds = _choose_setup()
    st.html("<style>.st-key-check-claims textarea { font-family: monospace; white-space: pre; }</style>")
    text = st.text_area(
        "Paste a paper's table, with its headings in a row or a column, or type a claim such as `RMSE = 7.0e-4`",
        height=132,
        **kept("check.claims", EXAMPLE),
    )
    task.buttons.button("Check", type="primary", icon=":material/fact_check:")  # a click sends the text
    if curve is None:
        return
    try:
        claims = read_claims(text)
    except InputError as error:
        show_error(error)
        return

    def work(stop: threading.Event) -> Iterator[Check]:
        checker = Checker(curve, bounds, model)
        return (checker.check(claim) for claim in claims if not stop.is_set())

    job = desk().job_for("check", (fingerprint(curve), claims, model, bounds), work, 1)

    def show_progress() -> None:
        st.progress(len(job.items) / len(claims), f"Checking {counted(len(claims), 'claim')}")

    if job.running:
        follow(job, show_progress, 0.5)
    elif job.error:
        show_error(job.error)
    elif job.items:
        _show(list(job.items), task)


def _choose_setup() -> tuple[Curve | None, str, Bounds]:
    place = st.container()
    with st.sidebar:
        st.subheader("The curve", anchor=False)
        curve = _choose_curve(place)
        model = switch("Diodes, for an RMSE without parameters", DIODE_MODELS, "check.model", width="stretch")
        case = curve and recognise(curve)
        theirs = case and st.toggle(
            "The papers' bounds",
            help="A claim is impossible within some bounds on Rs and n: those of the literature, or else wide ones.",
            **kept("check.paper_bounds", True),
        )
    return curve, model, case.bounds if case and theirs else {}


def _choose_curve(place: DeltaGenerator) -> Curve | None:
    """The corrections to a file, and what is wrong with it, go in ``place``."""
    samples = {curve.name: curve for name in _SAMPLES for curve in sample(name).curves({})}
    names = {name: name for name in samples} | titles(desk().files)
    chosen = select("The points that the paper fitted", names, "check.curve")
    drop_files("check.curve", "Drop a file with the curve here")
    curves = {chosen: samples[chosen]} if chosen in samples else curves_of([chosen], "check", place)
    if len(curves) > 1:
        return curves[select("Curve of that file", list(curves), "check.one")]
    return next(iter(curves.values()), None)


def _show(checks: list[Check], task: Task) -> None:
    table = outcomes_table(checks)
    document: list[str | Table] = [
        table,
        *(" ".join([f"{found.name}: {found.verdict}", *found.notes]) for found in checks),
    ]
    files: dict[str, File] = {
        "JSON": ("checks.json", "Every figure in full", partial(as_json, checks)),
        "LaTeX": ("checks.tex", "The table and the verdicts", partial(as_document, ".tex", document)),
        "Markdown": ("checks.md", "The same", partial(as_document, ".md", document)),
    }
    with task.buttons:
        download_menu(files, "check")
    found = checks[0]
    if len(checks) > 1:
        outcomes = [each.outcome for each in checks]
        title = ", ".join(f"{count} {outcome}" for outcome, count in Counter(outcomes).items())
        show_table(table._replace(title=title), outcomes)
        doubted_first = sorted(range(len(checks)), key=lambda k: outcomes[k] not in _STATUS)
        key = f"check.shown.{hash(tuple(outcomes))}"  # so that new outcomes open with a doubted one
        found = checks[select("The reasons for", {k: checks[k].name for k in doubted_first}, key, width=320)]
    sentence = f"{found.outcome.capitalize()}. {found.verdict}"
    st.html(verdict_box(sentence, _STATUS.get(found.outcome, "ok"), found.model, listed(found.notes)))
    show_table(objectives_table(found))
