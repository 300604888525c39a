"""Start, follow, stop and go on with a visitor's batch."""

from collections import Counter
from operator import attrgetter
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pvcore.dashboard.batch.table import STATUSES, BatchTable
from pvcore.dashboard.batch.work import Request, Run
from pvcore.dashboard.text import show_error
from pvcore.dashboard.visit import desk, follow
from pvcore.fitting.fields import status_of
from pvcore.fitting.result import Failure, Fit

_PATIENCE = 2  # s: work that ends so soon needs no progress bar


def run_batch(request: Request | None, buttons: DeltaGenerator) -> BatchTable | None:
    """The results of the latest run, once it has ended or was stopped."""
    run = _latest()
    if request and not request.sources:
        st.info("All of your files are left out: take some back in, in the sidebar.", icon=":material/info:")
        return None
    if request and (not run or run.request != request) and _is_cheap(request, run):
        run = _start(request)
        run.job.wait(_PATIENCE)
    if run and run.job.stop.is_set():
        run.job.wait(5)
    running, current = bool(run and run.job.running), bool(run and run.request == request)

    if run and running:
        buttons.button("Stop", icon=":material/stop:", on_click=run.job.stop.set)
    weight: Any = "primary" if current else "secondary"
    if run and run.partial and buttons.button("Go on", type=weight, icon=":material/resume:"):
        _start(run.request)
        st.rerun()
    if request and not current and buttons.button("Fit all", type="primary", icon=":material/play_arrow:"):
        _start(request)
        st.rerun()
    if not request:
        show_error("The set-up cannot be used: correct it in the sidebar, under Model and search.")
    elif not run:
        st.info("This set-up may take a while. Press **Fit all** to begin.", icon=":material/stacks:")
    elif not current:
        st.warning(
            "**Out of date.** The files or the set-up have changed since the run below began. Press **Fit all** "
            "for a new one.",
            icon=":material/refresh:",
        )
    if not run:
        return None
    if running:
        follow(run.job, lambda: _show_progress(run), 0.5)
        return None
    if run.job.error:
        show_error(run.job.error)
    if run.partial:
        done = f"after {len(run.job.items):,} of {run.total:,} curves" if run.total else "while reading"
        st.info(f"Stopped {done}. **Go on** fits the rest.", icon=":material/stop_circle:")
    for problem in run.problems:
        show_error(problem)
    return _table_of(run) if run.job.items else None


def latest_results() -> list[Fit | Failure]:
    """Those of the visitor's latest run, unless it is still going."""
    run = _latest()
    return _table_of(run).results if run and run.job.items and not run.job.running else []


def latest_is_partial() -> bool:
    """Whether the visitor's latest run ended before all its curves were fitted."""
    run = _latest()
    return bool(run and run.partial)


def _latest() -> Run | None:
    return desk().results.get("batch.run")


def _is_cheap(request: Request, run: Run | None) -> bool:
    """Whether to begin without being asked: a long run is too dear to start, or to drop, for a touched setting."""
    if not run:
        return _is_fast(request)
    if _is_fast(request) and _is_fast(run.request):
        return True
    set_up = attrgetter("sources", "conditions", "settings")
    return set_up(run.request) == set_up(request) and not run.job.running and not run.partial


def _is_fast(request: Request) -> bool:
    return request.settings.stacks and request.settings.model == "single"


def _start(request: Request) -> Run:
    here, earlier = desk(), _latest()
    if earlier and earlier.job in here.jobs:  # and not another tab's
        earlier.job.stop.set()
    here.results.pop("batch.rows", None)
    here.results["batch.run"] = run = Run(request, here.start, earlier)
    return run


def _table_of(run: Run) -> BatchTable:
    """Kept, since the script runs again at every click."""
    results = desk().results
    if "batch.rows" not in results or results["batch.rows"].run is not run:
        results["batch.rows"] = BatchTable(run)
    return results["batch.rows"]


def _show_progress(run: Run) -> None:
    counts = Counter(status_of(entry.result) for entry in run.job.items[:])
    done = counts.total()
    st.progress(done / (run.total or 1), f"{done:,} of {run.total:,} curves" if run.total else "Reading")
    st.caption(" · ".join(f"{label}: {counts[status]:,}" for status, label in STATUSES.items()))
