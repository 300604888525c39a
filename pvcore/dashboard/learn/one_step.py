"""Lesson: one individual's mutation, crossover and selection, from a real run of classic DE."""

from itertools import compress
from typing import NamedTuple

import numpy as np
import streamlit as st

from pvcore.arrays import Array
from pvcore.dashboard.frame import panels
from pvcore.dashboard.learn import landscape
from pvcore.dashboard.learn.landscape import BOX, POPULATION, individuals
from pvcore.dashboard.learn.layout import lay_out
from pvcore.dashboard.learn.settings import Choice, Lesson, Settings, Slider, Whole, steps
from pvcore.de import Snapshot
from pvcore.drawing.theme import GREEN, ORANGE, PINK, VERMILION
from pvcore.plots import echarts

STAGES = ("pick", "mutation", "crossover", "selection")
_GENERATIONS = 8  # later, the population is too tight to draw arrows in
_SETTINGS = Settings(
    "step",
    {
        "f": Slider("Scale factor $F$", 0.5, steps(0.1, 1, 0.1)),
        "cr": Slider("Crossover rate $CR$", 0.5, steps(0, 1, 0.1)),
        "generation": Slider("Generation", 1, range(1, _GENERATIONS + 1)),
        "individual": Slider("Individual", 1, range(1, POPULATION + 1)),
        "seed": Whole("Seed", 0, "It sets the random numbers."),
        "stage": Choice("Stage", STAGES[0], {name: name.capitalize() for name in STAGES}),
    },
)


class Turn(NamedTuple):
    """One individual's turn. ``repaired`` is the mutant, brought back within the bounds."""

    others: Array
    parent: Array
    donors: Array
    mutant: Array
    repaired: Array
    trial: Array
    parent_cost: float
    trial_cost: float

    @property
    def left_bounds(self) -> bool:
        return bool((self.repaired != self.mutant).any())

    @property
    def won(self) -> bool:
        return self.trial_cost <= self.parent_cost


def turn_of(before: Snapshot, after: Snapshot, index: int) -> Turn:
    assert after.donors is not None and after.mutants is not None  # classic DE shows its workings
    assert after.trials is not None and after.trial_costs is not None
    parent, mutant = before.population[index], after.mutants[index]
    return Turn(
        others=before.population,
        parent=parent,
        donors=before.population[after.donors[index]],
        mutant=mutant,
        repaired=BOX.midpoint_repair(mutant, parent),
        trial=after.trials[index],
        parent_cost=float(before.costs[index]),
        trial_cost=float(after.trial_costs[index]),
    )


def _show() -> None:
    controls, screen = lay_out("step")
    with controls:
        st.markdown("**Classic DE**")
        f, cr, generation, individual, seed = map(
            _SETTINGS.draw, ("f", "cr", "generation", "individual", "seed")
        )
    run = landscape.generations("de", seed, f=f, cr=cr)
    turn = turn_of(run[generation - 1], run[generation], individual - 1)

    with screen:
        picture, words = panels("step", [3, 2])
    with picture.container(horizontal=True, horizontal_alignment="distribute"):
        name = _SETTINGS.draw("stage", label_visibility="collapsed")
        st.button("Next", type="primary", icon=":material/skip_next:", on_click=_next)
    stage = STAGES.index(name)
    spec = landscape.on_landscape(_drawn(turn, stage), _margin(turn) * (stage == 1))
    picture.echarts_chart(spec, key="learn-step", height=440, alt=f"The {name} of one individual")
    picture.caption(landscape.colour_key())
    for number, (text, equation) in enumerate(_told(turn)[: stage + 1]):
        words.markdown(f"**{number + 1}. {STAGES[number].capitalize()}.** {text}")
        if equation:
            words.latex(equation)


def _margin(turn: Turn) -> float:
    """Room for a mutant beyond the bounds, in whole ticks of a fifth of the box."""
    beyond = np.abs(turn.mutant - BOX.clip(turn.mutant)) / (BOX.high - BOX.low)
    return float(np.ceil(5 * beyond.max()) / 5)


def _next() -> None:
    stage = (STAGES.index(_SETTINGS.value("stage")) + 1) % len(STAGES)
    _SETTINGS.set("stage", STAGES[stage])
    if stage == 0:
        _SETTINGS.set("individual", _SETTINGS.value("individual") % POPULATION + 1)


def _told(turn: Turn) -> list[tuple[str, str]]:
    new = compress(("$R_s$", "$n$"), turn.trial != turn.parent)
    taken = " and ".join(new) or "one that equals the parent's"
    outcome, relation = ("the trial replaces its parent", r"\le") if turn.won else ("the parent stays", ">")
    return [
        (
            "Each individual has its turn as the parent $x$. Three others, $a$, $b$ and $c$, are drawn at random.",
            "",
        ),
        (
            "The difference from $c$ to $b$, scaled by $F$ and added to $a$, gives the mutant $v$."
            + " This one left the bounds, so it is put halfway between the bound and $x$." * turn.left_bounds,
            r"v = a + F\,(b - c)",
        ),
        (
            "The trial $u$ takes each coordinate from the mutant with chance $CR$, and always at least one, "
            f"so it lies on a corner of the rectangle. Here it took {taken}.",
            r"u_j = v_j \;\text{ or }\; x_j",
        ),
        (
            f"The lower RMSE survives: here **{outcome}**.",
            rf"E(u) = {1e3 * turn.trial_cost:.2f}\ \mathrm{{mA}} \;{relation}\; "
            rf"E(x) = {1e3 * turn.parent_cost:.2f}\ \mathrm{{mA}}",
        ),
    ]


def _drawn(turn: Turn, stage: int) -> list[echarts.Spec]:
    a, b, c = turn.donors
    series = [individuals("_others", turn.others, "#DDD", 6), _marked("x", turn.parent, ORANGE)]
    if stage < 2:
        series += [_marked(name, point, "#FFF") for name, point in zip("abc", turn.donors, strict=True)]
    if stage == 1:
        series += [_arrow("difference", [c, b], PINK, "dashed"), _arrow("mutation", [a, turn.mutant], PINK)]
        if turn.left_bounds:
            series += [_arrow("repair", [turn.mutant, turn.repaired], PINK, "dotted")]
    if stage in (1, 2):
        series += [_marked("v", turn.repaired, PINK)]
    if stage == 2:
        (x1, x2), (v1, v2) = turn.parent, turn.repaired
        frame = echarts.line(
            "_corners", [x1, v1, v1, x1, x1], [x2, x2, v2, v2, x2], GREEN, width=1.5, type="dashed"
        )
        series += [frame]
    if stage >= 2:
        colour = GREEN if stage == 2 or turn.won else VERMILION
        both = stage == 2 and (turn.trial == turn.repaired).all()
        series += [
            _arrow("trial", [turn.parent, turn.trial], colour),
            _marked("u = v" if both else "u", turn.trial, colour),
        ]
    return series


def _marked(name: str, point: Array, colour: str) -> echarts.Spec:
    text = {"show": True, "formatter": name, "position": "top", "fontSize": 19, "fontStyle": "italic"}
    text |= {"fontWeight": "bold", "color": "#FFF", "textBorderColor": "#000", "textBorderWidth": 3}
    return individuals(f"_{name}", point, colour, 14, label=text, z=5)


def _arrow(name: str, ends: list[Array], colour: str, dashes: str = "solid") -> echarts.Spec:
    return {
        "type": "lines",
        "id": name,
        "name": f"_{name}",
        "coordinateSystem": "cartesian2d",
        "data": [{"coords": np.array(ends).tolist()}],
        "symbol": ["none", "arrow"],
        "symbolSize": 16,
        "lineStyle": {"color": colour, "width": 3.5, "opacity": 1, "type": dashes},
        "z": 6,
    }


LESSON = Lesson("A step", _SETTINGS, _show)
