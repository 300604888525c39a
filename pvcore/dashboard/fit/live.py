"""Start and stop a fit, which runs in the background and is filmed as it goes."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass

import streamlit as st

from pvcore.dashboard.fit.data import Chosen
from pvcore.dashboard.fit.history import history
from pvcore.dashboard.fit.outcome import Outcome, Request
from pvcore.dashboard.fit.sources import AT_ONCE, START
from pvcore.dashboard.fit.stage.film import Film
from pvcore.dashboard.visit import desk
from pvcore.engine.joint_run import JointRun
from pvcore.engine.problem import Solution
from pvcore.engine.run import Run
from pvcore.engine.search import Step
from pvcore.engine.settings import Settings
from pvcore.errors import InputError
from pvcore.fitting.joint import JointFit
from pvcore.fitting.result import Fit

_LIVE = "fit.live"
_BRIEF = 0.6  # seconds to wait for a fit, which spares most of them a second run of the page
_STOPPING = 5.0


class LiveFit:
    """A search that fills the ``film``; or, if the film was cut from that of a ``run``, the fit that stopped there."""

    def __init__(
        self, chosen: Chosen, settings: Settings, film: Film, run: Run | JointRun | None = None
    ) -> None:
        self.request = chosen.request(settings)
        self.chosen, self.settings, self.film, self.run = chosen, settings, film, run
        self.job = desk().start(self._work)

    def _work(self, stop: threading.Event) -> Iterator[Outcome]:
        solutions = self.film.solutions() if self.film.is_cut else self._search(stop)
        joint = JointFit.of(self.run, solutions) if isinstance(self.run, JointRun) else None
        fit = joint.fits[0] if joint else Fit.of(solutions)
        yield Outcome(self.request, fit, self.film, self.chosen.origin, joint=joint)

    def _search(self, stop: threading.Event) -> list[Solution]:
        curve, partners = self.chosen.curve, self.chosen.partners
        self.run = run = (
            JointRun([curve, *partners], self.settings, self.chosen.separate)
            if partners
            else Run(curve, self.settings)
        )
        for steps in run:
            self.film.add([steps] if isinstance(steps, Step) else steps, run.solutions)
            if stop.is_set():
                break
        self.film.end()
        return run.solutions()

    def cancel(self) -> None:
        """A job that another tab began is left to that tab."""
        if self.job in desk().jobs:
            self.job.stop.set()


@dataclass(frozen=True)
class State:
    """What there is to show for just this curve and set-up."""

    chosen: Chosen | None
    settings: Settings | None
    request: Request | None = None
    running: LiveFit | None = None
    outcome: Outcome | None = None
    error: str | None = None


def ask_for_fit() -> None:
    """As a callback, so that the click counts even if another one cuts this run of the page short."""
    desk().values.update({START: True, AT_ONCE: True})
    desk().is_touched = True


def stop_at(film: str, take: int, generation: int) -> None:
    """Keep the best circuit of the generation that the visitor saw, however far the search itself has got."""
    live: LiveFit | None = desk().results.get(_LIVE)
    if live and live.film.id == film:
        live.cancel()
        history().without(live.film).keep()  # nobody has seen how it ended
        desk().results[_LIVE] = LiveFit(
            live.chosen, live.settings, live.film.until((take, generation)), live.run
        )


def run_fit(chosen: Chosen | InputError, settings: Settings | None) -> State:
    state = _advance(chosen, settings)
    ready = bool(state.chosen and settings)
    st.button(
        "Fit",
        type="primary",
        icon=":material/play_arrow:",
        width=120,
        disabled=not ready,
        on_click=ask_for_fit,
    )
    # The stage works this button, since only the browser knows which generation is on the screen.
    st.html('<button class="pv-stop" disabled>Stop</button>', width="content")
    return state


def _advance(chosen: Chosen | InputError, settings: Settings | None) -> State:
    request = chosen.request(settings) if isinstance(chosen, Chosen) else None
    results, watched = desk().results, desk().values.get(START)
    live: LiveFit | None = results.get(_LIVE)
    if live and live.job.running and (live.request != request or watched):
        live.cancel()
        live = results[_LIVE] = None
    _collect(live)
    asked = watched or (watched is not None and not history().find(request))
    if asked and settings and isinstance(chosen, Chosen):
        live = results[_LIVE] = LiveFit(chosen, settings, Film(chosen.curves))
        if watched and settings.mode != "quick":
            st.session_state["fit.playing"] = live.film.id  # and not again after a reload
    desk().values.pop(START, None)

    if isinstance(chosen, InputError):
        return State(None, settings, error=str(chosen))
    if live and live.request == request:
        live.job.wait(_STOPPING if live.film.is_cut else _BRIEF * asked)
        if live.job.running:
            return State(chosen, settings, request, running=live)
        if live.job.error:
            return State(chosen, settings, request, error=live.job.error)
        _collect(live)
    return State(chosen, settings, request, outcome=history().find(request))


def _collect(live: LiveFit | None) -> None:
    if live and live.job.items and desk().values.get("fit.collected") != live.film.id:
        history().with_latest(live.job.items[0]).keep()
        desk().values["fit.collected"] = live.film.id
