"""The set-up in the page's address, so that a link or a reload brings it back."""

import re
from dataclasses import replace
from typing import Any

import streamlit as st

from pvcore.dashboard.bounds import read_bound, set_bounds, typed_bounds
from pvcore.dashboard.corrections import CONDITIONS
from pvcore.dashboard.fit.data import Chosen, curve_choice, curve_key
from pvcore.dashboard.fit.setups import DEFAULT, bounds_key
from pvcore.dashboard.fit.sources import sample, shelf
from pvcore.dashboard.setup import CHOICES, bounded_model, set_choices, set_options
from pvcore.dashboard.text import literal
from pvcore.dashboard.uploads import Loaded
from pvcore.de.catalogue import configure
from pvcore.diode import check_bounds, expand_bounds, parameter_names, unit_of
from pvcore.engine.settings import LOSSES, Settings
from pvcore.errors import InputError, check_name, whole_number
from pvcore.locations import SAMPLES

_COUNTS = {"seed": 0, "evaluations": 1, "population": 1, "levels": 1}  # with the least of each
_LARGEST = 2**53 - 1  # that a browser's number box holds
_OPTION = "option."
_BOUNDED = {
    "i0",
    "n",
    *(name for model in CHOICES["model"] for name in parameter_names(bounded_model(model))),
}
_FIRST = ("sample", "curve", "model", "variant", "algorithm")  # the other values depend on these


def read_address() -> None:
    """Once in a visit: later the address lags behind the widgets, and would undo the visitor's changes."""
    if "fit.address" not in st.session_state:
        link, refused = _Link(), []
        for name, text in sorted(st.query_params.items(), key=lambda item: (*_FIRST, item[0]).index(item[0])):
            try:
                link.take(name, text.strip())
            except InputError as error:
                refused.append(
                    f"**{literal(f'{name}={text}'[:60])}** in the link is ignored. {literal(error)}"
                )
        link.set_bounds()
        st.session_state["fit.address"] = refused
    if refused := st.session_state["fit.address"]:
        row = st.container(horizontal=True, wrap=False, vertical_alignment="center")
        row.warning("  \n".join(refused), icon=":material/link_off:")
        row.button("Dismiss", on_click=refused.clear)


class _Link:
    """Checks an address's values one by one, and puts the good ones into the widgets."""

    def __init__(self) -> None:
        self.file, self.names_sample = sample(shelf().choice.value), False
        self.settings = DEFAULT
        self.bounds: dict[str, Any] = {}

    def take(self, name: str, text: str) -> None:
        name = "algorithm" if name == "variant" else name
        curves = self.file.curves({})
        choice = curve_choice(self.file, len(curves))
        if name == "sample":
            check_name(name, text, SAMPLES)
            self.file, self.names_sample = sample(text), True
            shelf().choice.move_to(text)
        elif name == "curve":
            check_name("curve", text, map(str, range(1, len(curves) + 1)))
            choice.move_to(int(text))
        elif name in CONDITIONS:
            condition: dict[str, Any] = {name: _number(text)}
            value = getattr(replace(curves[choice.value - 1], **condition), name)
            set_choices(curve_key(choice), **{name: value})
        elif name in CHOICES:
            check_name("variant" if name == "algorithm" else name, text.lower(), CHOICES[name])
            self._set(name, None if (name, text.lower()) == ("objective", "auto") else text.lower())
        elif name in _COUNTS:
            self._set(name, whole_number(name, _number(text), _COUNTS[name]))
        elif name == "loss":
            check_name(name, text, LOSSES)
            set_choices("fit", robust=text == "robust")
        elif name.startswith(_OPTION):
            options = {**self.settings.options, name.removeprefix(_OPTION): text}
            configure(self.settings.algorithm, options)
            self.settings = replace(self.settings, options=options)
            set_options("fit", self.settings.algorithm_name, options)
        elif name in _BOUNDED:
            self.bounds[name] = self._ends(name, text)
        elif not name.startswith(("utm_", "embed")):
            raise InputError(
                f"There is no such setting: give {', '.join(_FIRST[:4])}, mode, objective, seed or a bound."
            )

    def _set(self, name: str, value: Any) -> None:
        self.settings = replace(self.settings, **{name: value})
        set_choices("fit", **{name: "auto" if value is None else value})

    def _ends(self, name: str, text: str) -> tuple[float | None, ...]:
        """``low:high``, of which either may be missing, or one number that fixes the parameter."""
        texts = text.split(":") if ":" in text else [text, text]
        if len(texts) != 2 or not any(texts):
            raise InputError("Give bounds as low:high, such as 0:0.5.")
        low, high = (read_bound(end, unit_of(name)) if end else None for end in texts)
        check_bounds({name: (high if low is None else low, low if high is None else high)}, self._model)
        return low, high

    @property
    def _model(self) -> str:
        return bounded_model(self.settings.model)

    def set_bounds(self) -> None:
        """A link without a sample was made for a file, which the visitor is about to drop."""
        bounds, unit = expand_bounds(self.bounds, self._model), self.file.curves({})[0].current_unit
        for name in {self.file.sample, self.file.sample if self.names_sample else None}:
            set_bounds(bounds_key(name), bounds, unit)


def _number(text: str) -> float:
    if not re.fullmatch(r"-?\d+\.?\d*(e[-+]?\d+)?", text) or abs(float(text)) > _LARGEST:
        raise InputError(f"Give a number, of at most {_LARGEST:.0e}.")
    return int(text) if text.lstrip("-").isdigit() else float(text)


def write_address(file: Loaded, chosen: Chosen | InputError, settings: Settings | None) -> None:
    if settings is None:
        return
    values: dict[str, Any] = {"sample": file.sample}
    if file.sample and isinstance(chosen, Chosen) and chosen.origin:
        values |= {name: chosen.origin.corrections.get(name) for name in ("curve", *CONDITIONS)}
    values |= {"model": settings.model, "variant": settings.algorithm_name, "mode": settings.mode}
    values |= {"objective": settings.objective or "auto"} | {
        name: getattr(settings, name) for name in _COUNTS
    }
    values["loss"] = None if settings.loss == DEFAULT.loss else settings.loss
    values |= {_OPTION + name: value for name, value in settings.options.items()}
    for name, typed in typed_bounds(bounds_key(file.sample), settings.bounds).items():
        values[name] = ":".join(
            _text(end) * bool(text) for end, text in zip(settings.bounds[name], typed, strict=True)
        )
    address = {name: _text(value) for name, value in values.items() if value is not None}
    if address != st.query_params.to_dict():
        st.query_params.from_dict(address)


def _text(value: object) -> str:
    return str(value).removesuffix(".0").replace("e+", "e")
