"""Start, follow and stop a visitor's runs. Each of the page's tasks keeps its own."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import streamlit as st
from joblib import cpu_count
from streamlit.delta_generator import DeltaGenerator

from pvcore.batch.journal import Journal
from pvcore.dashboard.frame import heading
from pvcore.dashboard.text import literal, show_error
from pvcore.dashboard.visit import desk
from pvcore.errors import InputError
from pvcore.studies.compare.estimate import duration
from pvcore.studies.compare.study import MOST_RUNS
from pvcore.wording import counted

# Never 1, which would run in the server's own process, where a run cannot be stopped halfway.
WORKERS = min(max(cpu_count(), 2), 8)
_START_SECONDS = 2  # for the workers to load
_LONG_SECONDS = 600
_TASKS = {
    "compare": "The same budget and seeds for each, and rank tests between them.",
    "sweep": "One algorithm with each of a list of values, on the same seeds.",
    "reproduce": "A paper's protocol run again, with its figures beside ours.",
    "check": "Whether published parameters give their RMSE, and whether any can.",
}


class Task(NamedTuple):
    """What the visitor is doing on the page, and the place for its main buttons."""

    name: str
    buttons: DeltaGenerator


@dataclass(frozen=True)
class Plan:
    """So many ``runs`` of a study or a reproduction, with their CPU time [s].

    ``make(journal=, jobs=, stop=)`` yields them, those that the journal holds first.
    """

    work: Any
    runs: int
    seconds: float
    description: str
    make: Callable[..., Iterable[Any]]


class Finished(Journal):
    """A journal in memory, which begins with the latest runs of an ``earlier`` one and shares their arrays."""

    def __init__(self, earlier: "Finished | None" = None) -> None:
        latest = list(earlier._values.copy().items())[-MOST_RUNS:] if earlier is not None else []
        self._values: dict[str, Any] = dict(latest)
        super().__init__()

    def __len__(self) -> int:
        return len(self._values)

    def earlier(self, run: Any) -> Any:
        return self._values.get(repr(run))

    def record(self, run: Any, value: Any) -> None:
        self._values[repr(run)] = value


class Started:
    """A plan that is running or has ended. ``result`` keeps what is worked out once, after the end."""

    def __init__(self, request: object, plan: Plan, journal: Finished) -> None:
        self.request, self.plan, self.journal = request, plan, journal
        self.result: Any = None
        self.job = desk().start(lambda stop: plan.make(journal=journal, jobs=WORKERS, stop=stop))

    def show_progress(self) -> None:
        done, runs = len(self.job.items), self.plan.runs
        st.progress(done / max(runs, 1), f"{done:,} of {runs:,} runs" if done else "Starting the workers")


def choose_task() -> Task:
    bar, buttons = heading("Compare")
    name = bar.segmented_control(
        "Task",
        list(_TASKS),
        default="compare",
        format_func=str.capitalize,
        required=True,
        label_visibility="collapsed",
        key="task",
        bind="query-params",
        persist_state="session",
    )
    bar.caption(_TASKS[name])
    return Task(name, buttons)


def offer_and_run(
    task: Task, request: object, plan_of: Callable[[Any], Plan]
) -> tuple[Plan | None, Started | None]:
    """Offer the plan of a ``request``, with buttons to start and stop it. Returns it, and the latest start."""
    started: Started | None = desk().results.get(f"{task.name}.started")
    if started and started.job.stop.is_set():
        started.job.wait(5)
    running = bool(started and started.job.running)
    plan, error = _planned(task, request, plan_of, started)
    current = bool(started and started.plan is plan)
    unfinished = bool(started and current and not running and len(started.job.items) < started.plan.runs)
    verb = "Go on" if unfinished else task.name.capitalize()

    if error and not running:
        show_error(error)
    elif plan and not running and not current:
        time = f"{counted(plan.runs, 'run')} take about {duration(_wall_seconds(plan))}. " * bool(plan.runs)
        st.info(f"{literal(plan.description)} {time}Press **{verb}**.", icon=":material/leaderboard:")
    ready = plan is not None and not running and _is_free() and _agreed(plan)
    # With a key, so that a press is not lost when the number typed just before it changes the label.
    look: dict[str, Any] = {"type": "primary", "icon": ":material/play_arrow:", "key": f"{task.name}.start"}
    if task.buttons.button(verb, disabled=not ready, **look) and plan:
        # A run's key holds all that decides it, so more runs or algorithms repeat none that are finished.
        desk().results[f"{task.name}.started"] = Started(
            request, plan, Finished(started.journal if started else None)
        )
        st.rerun()
    stop = started.job.stop.set if started else None
    task.buttons.button("Stop", icon=":material/stop:", disabled=not running, on_click=stop)
    if started and not current:  # long work is too dear to drop for a touched setting
        words = (
            "**Out of date.** The set-up has changed since the runs below began. Those that fit it are kept."
        )
        st.warning(words, icon=":material/refresh:")
    if started and started.job.error:
        show_error(started.job.error)
    return plan, started


def _planned(
    task: Task, request: object, plan_of: Callable[[Any], Plan], started: Started | None
) -> tuple[Plan | None, str]:
    """The plan, or why there is none. It is made once for a request, since that takes some timings."""
    if started and started.request == request:
        return started.plan, ""
    key, results = f"{task.name}.planned", desk().results
    if key not in results or results[key][0] != request:
        try:
            results[key] = request, plan_of(request), ""
        except InputError as error:
            results[key] = request, None, str(error)
    return results[key][1:]


def _is_free() -> bool:
    """A tab has one set of workers."""
    for name in _TASKS:
        if (other := desk().results.get(f"{name}.started")) and other.job.running:
            st.caption(
                f"The runs under **{name.capitalize()}** are still going: wait for them, or stop them."
            )
            return False
    return True


def _wall_seconds(plan: Plan) -> float:
    return _START_SECONDS + plan.seconds / min(WORKERS, cpu_count(), max(plan.runs, 1))


def _agreed(plan: Plan) -> bool:
    seconds = _wall_seconds(plan)
    return seconds < _LONG_SECONDS or st.checkbox(
        f"I want to start about {duration(seconds)} of work",
        help="It goes on when this tab is closed, but a restart of the server loses it.",
    )
