"""The Fit page's set-up, and the ready-made ones: the papers', and a saved fit's."""

import streamlit as st

from pvcore.dashboard.algorithms import OPTIMISERS, set_options
from pvcore.dashboard.bounds import set_bounds, typed_ends
from pvcore.dashboard.fit.data import Chosen
from pvcore.dashboard.fit.history import history
from pvcore.dashboard.fit.outcome import Outcome
from pvcore.dashboard.fit.sources import key_of
from pvcore.dashboard.fit.stage.film import Film
from pvcore.dashboard.setup import bounded_model, choose_settings, set_settings
from pvcore.dashboard.text import explained
from pvcore.dashboard.visit import desk, set_values
from pvcore.dashboard.workspace.files import Loaded
from pvcore.diode import expand_bounds, unit_of
from pvcore.engine.settings import Settings
from pvcore.errors import InputError
from pvcore.fitting.joint import JointFit
from pvcore.fitting.literature import Case, recognise
from pvcore.fitting.result import Fit

DEFAULT = Settings(mode="thorough")
SET_UP = "fit.setup"  # begins the keys of all settings but the bounds, which are each file's own


def set_up(file: Loaded, chosen: Chosen | InputError) -> Settings | None:
    key, values = key_of(file.key, "bounds"), desk().values
    if isinstance(chosen, InputError):
        return choose_settings(SET_UP, None, key, DEFAULT)
    if not file.sample:
        _inherit_bounds(key, chosen.curve.current_unit)
    saved = chosen.saved if values.get("fit.opened") != chosen.key else None
    joint, fit = (saved, saved.fits[chosen.number - 1]) if isinstance(saved, JointFit) else (None, saved)
    if fit:
        _restore(fit, key)
    settings = choose_settings(SET_UP, chosen.curve, key, DEFAULT)
    if fit:
        outcome = Outcome(chosen.request(settings), fit, Film(chosen.curves), saved=True, joint=joint)
        history().with_latest(outcome).keep()
    values["fit.opened"] = chosen.key
    if not chosen.partners and (case := recognise(chosen.curve)):
        st.button(
            "Use the papers' set-up",
            help="Their bounds, the residual objective, and published mode with 50,000 evaluations.",
            icon=":material/menu_book:",
            width="stretch",
            on_click=_use_papers,
            args=(chosen, case, key),
        )
    return settings


def _inherit_bounds(key: str, current_unit: str) -> None:
    """A file that is new to the page takes the last one's bounds that have no unit, or all those of a link."""
    values = desk().values
    if not any(box.startswith(f"{key}.") for box in values):
        earlier = typed_ends(values.get("fit.last_bounds", key))
        plain = {name: ends for name, ends in earlier.items() if not unit_of(name)}
        set_bounds(key, values.pop("fit.for_next_file", None) or plain, current_unit)
    values["fit.last_bounds"] = key


def _use_papers(chosen: Chosen, case: Case, key: str) -> None:
    set_settings(
        SET_UP, mode="published", objective="residual", evaluations=None, population=None, loss="squares"
    )
    set_values(chosen.key, {"temperature": float(case.temperature), "cells": case.cells})
    set_bounds(key, expand_bounds(case.bounds, bounded_model("auto")))


def _restore(fit: Fit, key: str) -> None:
    """Put a saved fit's settings into the widgets."""
    settings = fit.settings.single_way
    plain = "model", "mode", "objective", "evaluations", "population", "seed", "levels", "loss"
    set_settings(SET_UP, **{name: getattr(settings, name) for name in plain})
    if (name := settings.algorithm_name) in OPTIMISERS:
        set_settings(SET_UP, algorithm=name)
        with explained():
            set_options(name, SET_UP, settings.options)
    set_bounds(
        key, expand_bounds(dict(settings.bounds), bounded_model(settings.model)), fit.curve.current_unit
    )
