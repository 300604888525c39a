"""The set-up in the page's address, so that a link gives it to others and Back returns to it."""

import math
import re
from dataclasses import replace
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pvcore.dashboard.algorithms import OPTIMISERS, set_options
from pvcore.dashboard.bounds import read_bound, set_bounds, typed_ends
from pvcore.dashboard.corrections import CONDITIONS, point_numbers
from pvcore.dashboard.fit.data import Chosen
from pvcore.dashboard.fit.setups import DEFAULT, SET_UP
from pvcore.dashboard.fit.sources import FILE, key_of
from pvcore.dashboard.fit.together import SEPARABLE
from pvcore.dashboard.links import as_link, link_followed, take_each
from pvcore.dashboard.numbers import LARGEST_WHOLE, write_number
from pvcore.dashboard.setup import bounded_model, set_settings
from pvcore.dashboard.text import show_until_dismissed
from pvcore.dashboard.visit import desk, forget, set_values
from pvcore.dashboard.workspace.files import Loaded, sample
from pvcore.de.catalogue import configure
from pvcore.diode import check_bounds, expand_bounds, unit_of
from pvcore.engine.settings import Settings, model_choices
from pvcore.errors import InputError, check_name, whole_number
from pvcore.locations import SAMPLES

_COUNTS = ("seed", "evaluations", "population", "levels")
_OPTION = "option."
_POINTS = ("from", "to", "exclude")
_FIRST = ("sample", "file", "curve", "model", "variant", "algorithm")  # the other values depend on these
_WRITTEN, _REFUSED, _WANTED = "fit.address", "fit.refused", "fit.wanted"


def _has_gone_back() -> bool:
    context = get_script_run_ctx()
    return bool(context and context.is_history_navigation)


def read_address() -> None:
    """On arrival and after Back. At other times the address lags behind the widgets, and would undo a change."""
    values, address = desk().values, link_followed()
    arrived = _has_gone_back() or "fit.arrived" not in st.session_state
    if arrived and address and address != values.get(_WRITTEN):  # which it is after a reload
        link, first = _Link(), {name: address[name] for name in _FIRST if name in address}
        values[_REFUSED] = take_each(first | address, link.take)
        link.apply()
    st.session_state["fit.arrived"] = True
    remarks = values.get(_REFUSED, [])
    wanted = values.get(_WANTED)
    if wanted and not desk().files.get(wanted) and not st.session_state.get("visit.lost"):
        remarks = [*remarks, "This link was made for a file that is not here. Drop it to get its bounds too."]
    if remarks:
        show_until_dismissed("  \n".join(remarks), "link_off", lambda: forget(_REFUSED, _WANTED))


class _Link:
    """Checks an address's values one by one, and puts the good ones on the desk.

    It names a ``sample``, or the key of a ``file`` that may not be here yet, or neither.
    """

    def __init__(self) -> None:
        forget(SET_UP, _WANTED)
        self.file: Loaded | None = sample(next(iter(SAMPLES)))
        self.key, self.is_named = self.file.key, False
        self.number, self.settings = 1, DEFAULT
        self.bounds: dict[str, Any] = {}
        self.of_curve: dict[str, Any] = {}

    def take(self, name: str, text: str) -> None:
        if name == "sample":
            check_name(name, text, SAMPLES)
            self.file, self.key, self.is_named = sample(text), sample(text).key, True
        elif name == "file":
            if not re.fullmatch("[0-9a-f]{16}", text):
                raise InputError("A link cannot name a file: drop the file on the page.")
            self.file, self.key, self.is_named = None, text, True
        elif name == "curve":
            if self.file:
                check_name(name, text, map(str, range(1, len(self.file.curves({})) + 1)))
            self.number = whole_number(name, _number(text), 1)
        elif name in (*CONDITIONS, *_POINTS):
            self.of_curve[name] = self._of_curve(name, text)
        elif name == "with":
            if not re.fullmatch(r"(([0-9a-f]{16}:)?\d{1,6}(,|$))+", text):
                raise InputError("Give the numbers of the other curves, such as 2,3.")
            partners = filter(None, text.split(","))
            self.of_curve[name] = [each if ":" in each else f"{self.key}:{each}" for each in partners]
        elif name == "separate":
            for each in text.split(","):
                check_name("parameter to keep separate", each, SEPARABLE)
            self.of_curve[name] = text.split(",")
        elif name in ("variant", "algorithm"):
            check_name("variant", text.lower(), OPTIMISERS)
            self._set("algorithm", text.lower())
        elif name in ("model", "mode", "objective", "loss"):
            self._set(name, None if (name, text.lower()) == ("objective", "auto") else text.lower())
        elif name in _COUNTS:
            self._set(name, _number(text))
        elif name.startswith(_OPTION):
            options = {**self.settings.options, name.removeprefix(_OPTION): text}
            configure(self.settings.algorithm, options)
            self.settings = replace(self.settings, options=options)
            set_options(self.settings.algorithm_name, SET_UP, options)
        elif model := self._model_with(name):
            self.bounds |= _ends(name, text, model)
        else:
            raise InputError(
                "There is no such setting: give sample, curve, model, variant, mode, objective, seed or a bound."
            )

    def _of_curve(self, name: str, text: str) -> Any:
        curve = (self.file or sample(next(iter(SAMPLES)))).curves({})[self.number - 1 if self.file else 0]
        if name == "exclude":
            if self.file:
                point_numbers(text, len(curve.voltage))
            return text
        change: dict[str, Any] = {name: _number(text)}
        return getattr(replace(curve, **change), name) if name in CONDITIONS else change[name]

    def _set(self, name: str, value: Any) -> None:
        self.settings = replace(self.settings, **{name: value})  # which checks it
        set_settings(SET_UP, **{name: getattr(self.settings, name)})

    def _model_with(self, name: str) -> str | None:
        """A model that has this parameter: the link's own if it does, since a link keeps the bounds of others too."""
        models = [bounded_model(model) for model in (self.settings.model, *model_choices())]
        return next((model for model in models if expand_bounds({name: (0, 1)}, model)), None)

    def apply(self) -> None:
        values, unit = desk().values, self.file.curves({})[0].current_unit if self.file else "A"
        forget(key_of(self.key, self.number))
        values[key_of(self.key, "curve")] = self.number
        set_values(key_of(self.key, self.number), self.of_curve)
        set_bounds(key_of(self.key, "bounds"), self.bounds, unit)
        if self.is_named:
            values[FILE] = self.key
            values[_WANTED] = None if self.file or desk().files.get(self.key) else self.key
        else:  # it may have been made for a file, which the visitor is about to drop
            values["fit.for_next_file"] = self.bounds


def _ends(name: str, text: str, model: str) -> dict[str, Any]:
    """``low:high``, of which either may be missing, or one number that fixes the parameter."""
    texts = text.split(":") if ":" in text else [text, text]
    if len(texts) != 2 or not any(texts):
        raise InputError("Give bounds as low:high, such as 0:0.5.")
    low, high = (read_bound(end, unit_of(name)) if end else None for end in texts)
    check_bounds({name: (high if low is None else low, low if high is None else high)}, model)
    ends: dict[str, Any] = {name: (low, high)}
    return expand_bounds(ends, model)


def _number(text: str) -> float:
    if not re.fullmatch(r"-?\d+\.?\d*(e[-+]?\d+)?", text) or abs(float(text)) > LARGEST_WHOLE:
        raise InputError(f"Give a number, of at most {LARGEST_WHOLE:.0e}.")
    return int(text) if text.lstrip("-").isdigit() else float(text)


def write_address(file: Loaded, chosen: Chosen | InputError, settings: Settings | None) -> None:
    """A visitor's file appears only as its key, a hash, so that its bounds can find it again."""
    if settings is None:
        return
    values: dict[str, Any] = {"sample": file.sample} if file.sample else {"file": file.key}
    if isinstance(chosen, Chosen) and chosen.origin:
        given = chosen.origin.corrections
        values |= {name: given.get(name) for name in ("curve", *CONDITIONS)}
        ends = zip(_POINTS, given.get("voltage_range", ()), strict=False)
        values |= {name: end for name, end in ends if math.isfinite(end)}
        values["exclude"] = desk().values[f"{chosen.key}.exclude"] if "exclude" in given else None
        if chosen.partners:
            values["with"] = ",".join(desk().values[f"{chosen.key}.with"]).replace(f"{file.key}:", "")
            values["separate"] = ",".join(chosen.separate) or None
    values |= {"model": settings.model, "variant": settings.algorithm_name, "mode": settings.mode}
    values |= {"objective": settings.objective or "auto"}
    values |= {name: getattr(settings, name) for name in _COUNTS}
    values["loss"] = None if settings.loss == DEFAULT.loss else settings.loss
    values |= {_OPTION + name: value for name, value in settings.options.items()}
    for name, typed in typed_ends(key_of(file.key, "bounds")).items():
        values[name] = ":".join(map(write_number, typed))
    desk().values[_WRITTEN] = address = as_link(values)
    # Writing adds an entry to the browser's history, which after Back would lead forward again.
    if address != st.query_params.to_dict() and not _has_gone_back():
        st.query_params.from_dict(address)
