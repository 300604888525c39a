"""What the Fit page shows of its state: on the stage, and below it."""

import html
from typing import Any

import streamlit as st

from pvcore.curves import measured_figures
from pvcore.curves.curve import findings_on
from pvcore.dashboard.algorithms import variant_title
from pvcore.dashboard.details import show_details
from pvcore.dashboard.fit import cures
from pvcore.dashboard.fit.history import history
from pvcore.dashboard.fit.live import State, stop_at
from pvcore.dashboard.fit.places import Places
from pvcore.dashboard.fit.stage import mount
from pvcore.dashboard.fit.stage.film import points_of, result_of
from pvcore.dashboard.frame import show_texts
from pvcore.dashboard.losses import show_losses
from pvcore.dashboard.module.curves import show_at_stc
from pvcore.dashboard.remedies import remedy_label
from pvcore.dashboard.result import figure_table, fit_tables, parameter_table, show_notes, show_warnings
from pvcore.dashboard.setup import bounded_model
from pvcore.dashboard.verdicts import status_among, verdict_box
from pvcore.dashboard.visit import desk, select
from pvcore.diagnostics import by_weight
from pvcore.diode import parameter_names
from pvcore.drawing.curves import pretty
from pvcore.export import summary
from pvcore.proof.bound import LowerBound
from pvcore.wording import counted


def show_stage(state: State) -> None:
    still, outcome = _still(state), state.outcome
    remedies = cures.remedies_for(outcome) if outcome else []
    buttons = [("remedy", place, remedy_label(remedy)) for place, remedy in enumerate(remedies)]
    if applied := cures.undoable(state.request):
        buttons.append(("undo", 0, f"Undo “{remedy_label(applied)}”"))

    def apply(place: str) -> None:
        if state.chosen and outcome and int(place) < len(remedies):
            cures.apply(remedies[int(place)], state.chosen, outcome.fit.settings.bounds)

    @st.fragment
    def show() -> None:
        desk()  # watching is use
        if state.running and not state.running.job.running:
            st.rerun()
        filmed, proof = state.running or outcome, outcome.proof if outcome else None
        polling = bool(state.running or (proof and proof.running))
        bound = proof.items[0] if proof and proof.items else None
        film = filmed and filmed.film.reel()
        moving = {
            "film": film,
            "plays": bool(film and film["id"] == st.session_state.get("fit.playing")),
            "running": bool(state.running),
            "floor": float(bound or 0),
            "verdict": _verdict(state, bound, buttons),
        }
        mount(still | moving, polling, remedy=apply, undo=lambda _: cures.undo(), stop=stop_at)

    show()


def _still(state: State) -> dict[str, Any]:
    """All that the stage shows but the film and the verdict."""
    outcome, past = state.outcome, history()
    curves = state.chosen.curves if state.chosen else []
    if outcome and outcome.joint:  # a saved one's points have been made alike already
        curves = [outcome.fit.curve, *(each.curve for each in outcome.joint if each is not outcome.fit)]
    curve = curves[0] if curves else None
    fit = outcome.fit if outcome else None
    settings = fit.settings if fit else state.settings
    model = bounded_model(settings.model) if settings else "single"
    figures = figure_table(curve, measured_figures(curve), None) if curve else ""
    blank = parameter_table(model, dict.fromkeys(parameter_names(model), ("", "")))
    pins = [
        {"label": past.label(number, outcome), "colour": colour, "points": points_of(each.fit.curve)}
        | {"result": result_of(each.fit, each.film, each.joint)}
        for number, colour in past.pins.items()
        if (each := past.outcomes[number]) is not outcome
    ]
    return {
        "name": " + ".join(each.name or each.source for each in curves) or "No curve",
        "points": curve and points_of(curve),
        "partners": [{"name": each.name or each.source, "points": points_of(each)} for each in curves[1:]],
        "variant": settings and variant_title(settings.algorithm_name),
        "model": settings and settings.model,
        "polishes": not settings or settings.mode != "published",
        "result": outcome and result_of(outcome.fit, outcome.film, outcome.joint),
        "pins": pins,
        "tables": fit_tables(fit) if fit else blank + figures,
        "figures": figures,
    }


def _verdict(state: State, bound: LowerBound | None, buttons: list[tuple[str, int, str]]) -> str:
    """``buttons`` has each one's action, argument and label."""
    actions = "".join(
        f'<button class="pv-try" name="{action}" value="{argument}">{html.escape(label)}</button>'
        for action, argument, label in buttons
    )
    if outcome := state.outcome:
        fit, whole, more = outcome.fit, outcome.whole, len(outcome.whole.warnings) - 1
        remarks = [f"{counted(more, 'more warning')} below the plots."] * (more > 0)
        remarks += ["This is the saved fit. Fit runs it again."] * outcome.saved
        if bound:
            closeness = bound.closeness(fit.rmse[fit.objective])
            remarks.append(f'<span title="{html.escape(bound.statement)}">{closeness}</span>')
        after = f"<small>{' '.join(remarks)}</small>" * bool(remarks)
        return verdict_box(whole.verdict, status_among(whole.diagnostics), fit.model, after + actions)
    if state.error or not state.settings:
        error = state.error or "The set-up cannot be used: see the message in the sidebar."
        return verdict_box(error, "failed", after=actions)
    if state.running:
        return verdict_box("Searching: the first population is being drawn.", "waiting")
    variant = variant_title(state.settings.algorithm_name)
    doing = "for the parameters at once" if state.settings.mode == "quick" else f"to watch {variant} search"
    lead = "Not fitted yet" if history().outcomes else "Ready"
    return verdict_box(f"{lead}: press Fit {doing}. No start guess is needed.", "waiting")


def show_below(state: State, places: Places) -> None:
    outcome = state.outcome
    if not outcome:
        with places.remarks:
            if curve := state.chosen and state.chosen.curve:
                show_notes([each.message for each in by_weight(findings_on(curve))])
        return
    fit, joint = outcome.fit, outcome.joint
    with places.remarks:
        show_warnings(outcome.whole, fit.model)
        if joint:
            rows = summary.curve_rows(joint, typeset=True)
            show_texts([row | {"RMSE": pretty(row["RMSE"])} for row in rows])
        show_losses(next((each for each in (fit, *(joint or ())) if each.losses), fit))
        show_notes(outcome.whole.notes)
    with places.details:
        if joint:
            names = {place: each.name or each.source for place, each in enumerate(joint)}
            fit = joint.fits[select("The tabs below show", names, "fit.partner", width=340)]
        more = {"At STC": lambda: show_at_stc(fit, "fit")} if fit.curve.light else {}
        show_details(fit, "fit", outcome.origin, outcome.film.adapted(fit), more, joint)
