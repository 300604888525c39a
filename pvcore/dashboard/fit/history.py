"""A tab's latest fits, of which some are pinned: laid over whatever the plots show."""

import html
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pvcore.dashboard.algorithms import variant_title
from pvcore.dashboard.downloads import offer_fit
from pvcore.dashboard.fit.outcome import Outcome, Request
from pvcore.dashboard.fit.stage.film import Film
from pvcore.dashboard.frame import table
from pvcore.dashboard.symbols import findings, html_symbol, model_title, with_symbols
from pvcore.dashboard.visit import desk
from pvcore.diode import unit_of
from pvcore.drawing.theme import GREEN, GREY, PINK, SKY, VERMILION
from pvcore.export import summary
from pvcore.export.quantities import quantity

_COLOURS = (GREEN, PINK, VERMILION, SKY, GREY)
_UNPINNED_KEPT = 8
_SET_UP = ("Model", "Variant", "Mode", "Objective", "Seed")  # rows that are left out where all fits agree


@dataclass(frozen=True)
class History:
    """The ``outcomes`` by their numbers from 1, the latest last, and the colours of those that are pinned.

    A change makes a new history, since two tabs may hold the same one.
    """

    outcomes: Mapping[int, Outcome] = field(default_factory=dict)
    pins: Mapping[int, str] = field(default_factory=dict)
    repeats: bool = False  # whether the latest took the place of the same fit

    def keep(self) -> None:
        desk().results["fit.history"] = self

    def number_of(self, outcome: Outcome | None) -> int | None:
        return next((number for number, each in self.outcomes.items() if each is outcome), None)

    def find(self, request: Request | None) -> Outcome | None:
        return next(
            (each for each in reversed(list(self.outcomes.values())) if each.request == request), None
        )

    def with_latest(self, outcome: Outcome) -> "History":
        """A finished fit takes the place of the same one from before. A stopped one takes nobody's."""

        def is_same(each: Outcome) -> bool:
            return each.request == outcome.request and not (each.fit.stopped or outcome.fit.stopped)

        same = next(filter(is_same, self.outcomes.values()), None)
        number = self.number_of(same) or max(self.outcomes, default=0) + 1
        old = [each for each in self.outcomes if each not in (*self.pins, number)][:-_UNPINNED_KEPT]
        others = {key: each for key, each in self.outcomes.items() if key not in (*old, number)}
        return History(others | {number: outcome}, self.pins, same is not None)

    def without(self, film: Film) -> "History":
        """As before the fit of that ``film`` ended, unless that fit is pinned or was known already."""
        outcomes = {
            number: each
            for number, each in self.outcomes.items()
            if each.film is not film or number in self.pins or self.repeats
        }
        return History(outcomes, self.pins)

    def toggled(self, number: int) -> "History":
        """With that fit pinned or unpinned. When the colours run out, the oldest pin gives way."""
        pins = dict(self.pins)
        if not pins.pop(number, None) and number in self.outcomes:
            free = [colour for colour in _COLOURS if colour not in pins.values()]
            pins[number] = free[0] if free else pins.pop(next(iter(pins)))
        return replace(self, pins=pins)

    def label(self, number: int, beside: Outcome | None = None) -> str:
        """A fit's number and what tells it from the other pinned ones, and from the one ``beside`` it."""
        others = [_traits(each) for each in (*(self.outcomes[pin] for pin in self.pins), beside) if each]
        own = _traits(self.outcomes[number])
        telling = [text for name, text in own.items() if any(other[name] != text for other in others)]
        return f"#{number} {', '.join(telling or [own['Model'], own['Variant']])}"


def history() -> History:
    return desk().results.get("fit.history") or History()


def _toggle(number: int) -> None:
    history().toggled(number).keep()


def _traits(outcome: Outcome) -> dict[str, str]:
    fit = outcome.fit
    return {
        "Curve": (fit.name or fit.source) + ", jointly" * bool(outcome.joint),
        "Model": model_title(fit.model),
        "Variant": variant_title(fit.settings.algorithm_name),
        "Mode": fit.settings.mode + ", stopped" * fit.stopped,
        "Objective": fit.objective,
        "Seed": f"seed {fit.settings.seed}",
    }


def show_history(outcome: Outcome | None, bar: DeltaGenerator) -> None:
    """The buttons that keep the ``outcome`` go into the ``bar``; the table follows once there are two fits."""
    past = history()
    number = past.number_of(outcome)
    with bar:
        st.button(
            "Unpin" if number in past.pins else "Pin",
            key="fit-pin",
            icon=":material/keep_off:" if number in past.pins else ":material/keep:",
            help="Keep this fit in the plots, to hold it against another model, variant or curve.",
            width=92,
            disabled=not number,
            on_click=_toggle,
            args=(number,),
        )
        offer_fit(outcome.whole if outcome else None, "fit")
    if past.outcomes.keys() <= {number}:
        return
    row = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    row.subheader("Your fits", anchor=False, width="content")
    for each in sorted(past.outcomes):
        row.button(
            f"{'Unpin' if each in past.pins else 'Pin'} #{each}",
            key=f"fit-pin-{each}",
            type="primary" if each in past.pins else "secondary",
            on_click=_toggle,
            args=(each,),
        )
    st.html(_side_by_side(past))


def _side_by_side(past: History) -> str:
    columns = [_column(outcome) for _, outcome in sorted(past.outcomes.items())]
    titles = [
        f'<i class="pv-key" style="color: {past.pins[number]}"></i>#{number}'
        if number in past.pins
        else f"#{number}"
        for number in sorted(past.outcomes)
    ]
    order = dict.fromkeys(row for column in sorted(columns, key=len, reverse=True) for row in column)
    rows = [(row, *(html.escape(column.get(row, "")) for column in columns)) for row in order]
    telling = [row for row in rows if row[0] not in _SET_UP or len(set(row[1:])) > 1]
    return table(("", *titles), telling, "pv-wide")


def _column(outcome: Outcome) -> dict[str, str]:
    """Texts by their rows' titles, which are HTML."""
    fit, unit = outcome.fit, outcome.fit.curve.current_unit
    return {
        **_traits(outcome),
        "Seed": str(fit.settings.seed),
        "Evaluations": f"{fit.evaluations:,}",
        "RMSE": f"{fit.rmse[fit.objective]:.4e}",
        **{
            html_symbol(name): quantity(fit.parameters[name], unit_of(name, unit))
            for name in findings(fit.parameters)
        },
        **{with_symbols(name): text for name, text in summary.device_figures(fit, typeset=True).items()},
    }
