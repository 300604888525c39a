"""A lesson's settings. Each is declared once, and from that come its widget and its place in the address."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import streamlit as st

from pvcore.dashboard.numbers import number_box, read_number
from pvcore.dashboard.visit import desk, kept, switch, value_of
from pvcore.errors import InputError, check_name

_LARGEST = 999_999_999


@dataclass(frozen=True)
class Slider:
    """A number among ``stops``, which is shown in the ``form`` of ``str.format``."""

    label: str
    default: float
    stops: Sequence[float]
    form: str = "{:g}"

    def draw(self, key: str, **look: Any) -> Any:
        look |= kept(key, self.default)
        return st.select_slider(self.label, self.stops, format_func=self.form.format, **look)

    def read(self, text: str) -> float:
        if not self.stops[0] <= (number := read_number(text)) <= self.stops[-1]:
            raise InputError(f"Give a number from {self.stops[0]:g} to {self.stops[-1]:g}.")
        return self.nearest(number)

    def nearest(self, number: float) -> float:
        return min(self.stops, key=lambda stop: abs(stop - number))


@dataclass(frozen=True)
class Choice:
    """One of the keys of ``titles``: as buttons, or from a list if there are many."""

    label: str
    default: str
    titles: Mapping[str, str]

    def draw(self, key: str, **look: Any) -> Any:
        if len(self.titles) <= 6:
            return switch(self.label, self.titles, key, self.default, **look)
        look |= kept(key, self.default)
        return st.selectbox(self.label, list(self.titles), format_func=self.titles.__getitem__, **look)

    def read(self, text: str) -> str:
        check_name("choice", text.lower(), self.titles)
        return text.lower()


@dataclass(frozen=True)
class Whole:
    """A whole number that is typed. Without a ``default`` the box may stay empty."""

    label: str
    default: int | None
    help: str

    def draw(self, key: str, **look: Any) -> Any:
        return number_box(
            self.label, key, self.default, whole=True, low=0, high=_LARGEST, help=self.help, **look
        )

    def read(self, text: str) -> float:
        if not 0 <= (number := read_number(text, whole=True)) <= _LARGEST:
            raise InputError(f"Give a whole number from 0 to {_LARGEST}.")
        return number


class Settings(NamedTuple):
    """The settings of the ``lesson`` of that name, by their names in the address."""

    lesson: str
    declared: Mapping[str, Slider | Choice | Whole]

    def key(self, name: str) -> str:
        return f"learn.{self.lesson}.{name}"

    def draw(self, name: str, **look: Any) -> Any:
        return self.declared[name].draw(self.key(name), **look)

    def value(self, name: str) -> Any:
        return value_of(self.key(name), self.declared[name].default)

    def set(self, name: str, value: Any) -> None:
        desk().values[self.key(name)] = value

    def read(self, name: str, text: str) -> None:
        """Set a value from its ``text`` in an address."""
        check_name("setting", name, self.declared)
        self.set(name, self.declared[name].read(text))

    def reset(self, names: Sequence[str] | None = None) -> None:
        for name in names or self.declared:
            self.set(name, self.declared[name].default)

    def changed(self) -> dict[str, Any]:
        """The values that differ from their defaults."""
        values = {name: self.value(name) for name in self.declared}
        return {name: value for name, value in values.items() if value != self.declared[name].default}


class Lesson(NamedTuple):
    title: str
    settings: Settings
    show: Callable[[], None]


def steps(low: float, high: float, step: float) -> list[float]:
    return [round(low + k * step, 6) for k in range(round((high - low) / step) + 1)]


def decades(low: float, high: float) -> list[float]:
    """Thirty evenly spaced logarithms a decade, to three digits."""
    return [float(f"{10**power:.3g}") for power in steps(math.log10(low), math.log10(high), 1 / 30)]
