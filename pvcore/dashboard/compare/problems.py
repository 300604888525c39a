"""Choose what to compare on: sample or uploaded curves with their models, or test functions."""

from dataclasses import dataclass, field
from functools import cache
from itertools import product

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pvcore.batch.journal import fingerprint
from pvcore.curves import Curve, read_curves
from pvcore.dashboard.compare.files import MOST_CHOSEN, choose_files, curves_of
from pvcore.dashboard.visit import kept, select_many, switch
from pvcore.diode.catalogue import MODELS
from pvcore.engine.settings import Settings
from pvcore.errors import InputError
from pvcore.export.summary import title_of
from pvcore.fitting.literature import recognise
from pvcore.locations import SAMPLES, sample_path
from pvcore.studies.compare.problems import AnyProblem, curve_problem
from pvcore.studies.compare.study import function_problems
from pvcore.studies.suites import CEC_DIMENSIONS, SUITES, SuiteFunction, function_names

_SUITE_TITLES = {"classic": "Classic", "classic-shifted": "Classic, shifted"}


@dataclass(frozen=True)
class Curves:
    """``chosen`` has the keys of the samples and files that the ``curves`` come from.

    A file that is read again gives new objects, so the curves are compared by their ``fingerprints``.
    """

    chosen: tuple[str, ...]
    curves: tuple[Curve, ...] = field(compare=False)
    fingerprints: tuple[str, ...]
    models: tuple[str, ...]
    paper_setup: bool

    def pose(self, each_model: list[Settings]) -> list[AnyProblem]:
        if len(self.curves) > MOST_CHOSEN:
            raise InputError(
                f"That is {len(self.curves):,} curves, and the page takes {MOST_CHOSEN}: choose some in the sidebar."
            )
        problems: list[AnyProblem] = []
        for curve, settings in product(self.curves, each_model):
            try:
                problems.append(curve_problem(curve, settings, self.paper_setup))
            except InputError as error:
                raise InputError(f"{title_of(curve.source, curve.name)}: {error}") from None
        return problems


@dataclass(frozen=True)
class Functions:
    names: str
    dimension: int
    models = ("single",)

    def pose(self, each_model: list[Settings]) -> list[AnyProblem]:
        return [*function_problems(self.names, self.dimension, each_model[0])]


def choose_problems(place: DeltaGenerator) -> Curves | Functions:
    """The corrections to uploaded files, which need room, go in ``place``."""
    kinds = "Curves", "Test functions"
    kind = switch("Compare on", kinds, "compare.kind", width="stretch", label_visibility="collapsed")
    return _choose_curves(place) if kind == "Curves" else _choose_functions()


def _choose_curves(place: DeltaGenerator) -> Curves:
    samples = _samples()
    chosen = choose_files("compare.curves", "Samples and your files", list(samples))
    own = curves_of(chosen, "compare", place)
    if len(own) > sum(key not in samples for key in chosen):  # some file holds several
        some = select_many("Curves of your files", list(own), "compare.some", placeholder=f"All {len(own):,}")
        own = {title: own[title] for title in some or own}
    models = st.pills(
        "Models",
        list(MODELS),
        selection_mode="multi",
        format_func=str.capitalize,
        **kept("compare.models", ["single"]),
    )
    curves = (*(samples[key] for key in chosen if key in samples), *own.values())
    paper_setup = not any(map(recognise, curves)) or st.toggle(
        "The papers' set-up",
        help="A curve of the literature gets the papers' bounds and their residual objective, "
        "which makes their figures comparable.",
        **kept("compare.paper_setup", True),
    )
    in_order = tuple(model for model in MODELS if model in models)
    return Curves(tuple(chosen), curves, tuple(map(fingerprint, curves)), in_order, paper_setup)


@cache
def _samples() -> dict[str, Curve]:
    offered: dict[str, Curve] = {}
    for name, title in SAMPLES.items():
        curves = read_curves(sample_path(name))
        offered |= {title if len(curves) == 1 else f"{title}: {curve.name}": curve for curve in curves}
    return offered


def _choose_functions() -> Functions:
    suite = st.selectbox(
        "Suite",
        list(SUITES),
        format_func=lambda name: _SUITE_TITLES.get(name, name.upper()),
        **kept("compare.suite"),
    )
    st.caption(f"{SUITES[suite][0].upper()}{SUITES[suite][1:]}.")
    titles = {
        name: SuiteFunction("classic", name).label if suite in _SUITE_TITLES else name
        for name in function_names(suite)
    }
    names = select_many("Functions", titles, f"compare.functions.{suite}", placeholder="All")
    dimension = switch("Dimension", CEC_DIMENSIONS, "compare.dimension", 10, width="stretch")
    return Functions(f"{suite}:{','.join(names)}", dimension)
