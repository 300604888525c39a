"""What the Fit page shows of its state: on the stage, and below it."""

from typing import Any

import streamlit as st

from pvcore.curves import measured_figures
from pvcore.dashboard.details import show_details
from pvcore.dashboard.fit.history import history
from pvcore.dashboard.fit.live import State, ask_for_fit, stop_at
from pvcore.dashboard.fit.places import Places
from pvcore.dashboard.fit.setups import SET_UP
from pvcore.dashboard.fit.stage import mount
from pvcore.dashboard.fit.stage.film import points_of, result_of
from pvcore.dashboard.module.curves import show_at_stc
from pvcore.dashboard.result import (
    figure_table,
    fit_tables,
    parameter_table,
    show_notes,
    show_warnings,
)
from pvcore.dashboard.setup import bounded_model, set_choices, variant_title
from pvcore.dashboard.symbols import model_title
from pvcore.dashboard.verdicts import verdict_box
from pvcore.dashboard.visit import desk
from pvcore.diode import SERIES_MODELS, parameter_names
from pvcore.export.tables import status_of
from pvcore.wording import counted


def show_stage(state: State) -> None:
    still = _still(state)

    def try_model(model: str) -> None:
        set_choices(SET_UP, model=model)
        ask_for_fit()

    @st.fragment
    def show() -> None:
        desk()  # watching is use
        if state.running and not state.running.job.running:
            st.rerun()
        filmed = state.running or state.outcome
        film = filmed and filmed.film.reel()
        plays = bool(film and film["id"] == st.session_state.get("fit.playing"))
        moving = {"film": film, "plays": plays, "running": bool(state.running)}
        mount(still | moving, bool(state.running), remedy=try_model, stop=stop_at)

    show()


def _still(state: State) -> dict[str, Any]:
    """All that the stage shows but the film."""
    curve, outcome, past = state.curve, state.outcome, history()
    fit = outcome.fit if outcome else None
    settings = fit.settings if fit else state.settings
    model = bounded_model(settings.model) if settings else "single"
    figures = figure_table(curve, measured_figures(curve), None) if curve else ""
    blank = parameter_table(model, dict.fromkeys(parameter_names(model), ("", "")))
    pins = [
        {"label": past.label(number, fit), "colour": colour, "points": points_of(each.fit.curve)}
        | {"result": result_of(each.fit, each.film)}
        for number, colour in past.pins.items()
        if (each := past.outcomes[number]) is not outcome
    ]
    return {
        "name": (curve.name or curve.source) if curve else "No curve",
        "points": curve and points_of(curve),
        "variant": settings and variant_title(settings.algorithm_name),
        "compares": model in SERIES_MODELS,  # with the single diode, which is searched first
        "polishes": not settings or settings.mode != "published",
        "result": outcome and result_of(outcome.fit, outcome.film),
        "pins": pins,
        "verdict": _verdict(state),
        "tables": fit_tables(fit) if fit else blank + figures,
        "figures": figures,
    }


def _verdict(state: State) -> str:
    if outcome := state.outcome:
        fit, more = outcome.fit, len(outcome.fit.warnings) - 1
        remarks = [f"{counted(more, 'more warning')} below the plots."] * (more > 0)
        remarks += ["This is the saved fit. Fit runs it again."] * outcome.saved
        after = f"<small>{' '.join(remarks)}</small>" * bool(remarks)
        if fit.model_to_try:
            label = f"Fit the {model_title(fit.model_to_try).lower()} model"
            after += f'<button class="pv-try" name="remedy" value="{fit.model_to_try}">{label}</button>'
        return verdict_box(fit.verdict, status_of(fit), fit.model, after)
    if state.error or not state.settings:
        return verdict_box(
            state.error or "The set-up cannot be used: see the message in the sidebar.", "failed"
        )
    if state.running:
        return verdict_box("Searching: the first population is being drawn.", "waiting")
    variant = variant_title(state.settings.algorithm_name)
    doing = "for the parameters at once" if state.settings.mode == "quick" else f"to watch {variant} search"
    lead = "Not fitted yet" if history().outcomes else "Ready"
    return verdict_box(f"{lead}: press Fit {doing}. No start guess is needed.", "waiting")


def show_below(state: State, places: Places) -> None:
    outcome = state.outcome
    with places.remarks:
        if outcome:
            show_warnings(outcome.fit)
        show_notes(outcome.fit.notes if outcome else state.curve.notes if state.curve else [])
    if outcome:
        more = {"At STC": lambda: show_at_stc(outcome.fit, "fit")} if outcome.fit.curve.light else {}
        with places.details:
            show_details(outcome.fit, "fit", outcome.origin, outcome.film.adapted(outcome.fit), more)
