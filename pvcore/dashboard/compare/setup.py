"""The set-up of a comparison or a sweep, and the study that it makes."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from pvcore.dashboard.algorithms import OPTIMISERS, edit_options, variant_title
from pvcore.dashboard.bounds import edit_bounds
from pvcore.dashboard.compare.files import choose_imported, runs_in
from pvcore.dashboard.compare.problems import Curves, Functions, choose_problems
from pvcore.dashboard.compare.session import Plan
from pvcore.dashboard.numbers import number_box, read_numbers
from pvcore.dashboard.text import literal
from pvcore.dashboard.visit import desk, kept, select, select_many, switch
from pvcore.dashboard.workspace.files import Loaded
from pvcore.de import Option, options_of
from pvcore.engine.settings import MODES, OBJECTIVES, PUBLISHED_EVALUATIONS
from pvcore.errors import InputError
from pvcore.export.comparison_tables import setup_sentence
from pvcore.studies.compare.entrants import VARIANTS, enter
from pvcore.studies.compare.estimate import estimate_seconds
from pvcore.studies.compare.study import plan, run_study, settings_for

READY_RUNS = 8  # enough for the tests to tell five algorithms apart, and quick on two cores
MOST_RUNS_EACH = 1000
MOST_EVALUATIONS = 10_000_000
MOST_POPULATION = 10_000
MOST_VALUES = 30

# The papers' own sweeps: ASDE's Table 4 and ADEwSE's Table 19.
_STUDIES = {
    "asde": ("c", "0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1"),
    "adewse": ("stagnation_limit", "50, 100, 170, 200, 300, 500"),
}
_MODE_HELP = (
    "**Published**: each algorithm searches all parameters as in its paper, to the end of the budget. "
    "**Quick**: as on the Fit page, where a polish ends every run, so that all algorithms tie."
)


@dataclass(frozen=True)
class Request:
    """What the sidebar says, unchecked. Equal requests make the same study."""

    problems: Curves | Functions
    entries: list[tuple[str, dict[str, Any]]]
    runs: int
    keywords: dict[str, Any]
    sweep: tuple[Option, str] | None
    imported: list[Loaded]


def choose_request(sweeping: bool) -> Request:
    place = st.container()
    with st.sidebar:
        st.subheader("Problems", anchor=False)
        problems = choose_problems(place)
        st.subheader("Set-up", anchor=False)
        return _choose_setup(problems, sweeping)


def plan_of(request: Request) -> Plan:
    entrants = enter(request.entries, sweep=_swept(*request.sweep) if request.sweep else None)
    if request.sweep and len(entrants) > MOST_VALUES:
        raise InputError(f"That is {len(entrants):,} values, and the page takes {MOST_VALUES}: list fewer.")
    problems = request.problems.pose(settings_for(request.problems.models, **request.keywords))
    study = plan(
        problems, entrants, request.runs, [row for file in request.imported for row in runs_in(file)]
    )
    return Plan(study, study.size, estimate_seconds(study), setup_sentence(study), partial(run_study, study))


def _swept(option: Option, text: str) -> dict[str, list[Any]]:
    if isinstance(option.default, bool | str):
        return {option.name: text.replace(",", " ").split()}
    return {option.name: read_numbers(text, isinstance(option.default, int), (option.low, option.high))}


def _choose_setup(problems: Curves | Functions, sweeping: bool) -> Request:
    names, sweep = _choose_sweep() if sweeping else (_choose_algorithms(), None)
    runs = number_box("Runs of each", "compare.runs", READY_RUNS, whole=True, low=1, high=MOST_RUNS_EACH)
    budget_place = st.container()
    with st.expander("Mode, bounds, seed and more"):
        keywords = _curve_keywords(problems) if isinstance(problems, Curves) else {}
        keywords["population"] = number_box(
            "Population",
            "compare.population",
            whole=True,
            low=1,
            high=MOST_POPULATION,
            placeholder="each paper's own",
        )
        keywords["seed"] = number_box("First seed", "compare.seed", 0, whole=True, low=0)
    usual = f"{PUBLISHED_EVALUATIONS if isinstance(problems, Curves) else 10_000 * problems.dimension:,}"
    with budget_place:
        keywords["evaluations"] = number_box(
            "Evaluations a run",
            "compare.evaluations",
            whole=True,
            low=1,
            high=MOST_EVALUATIONS,
            placeholder="automatic" if keywords.get("mode") == "quick" else usual,
        )
    if sweep:
        with st.expander("Change its other options"):
            entries = [(names[0], edit_options(names[0], "sweep", but=[sweep[0].name]))]
        return Request(problems, entries, runs, keywords, sweep, [])
    with st.expander("Change an algorithm's options"):
        entries = _tuned(names)
    st.subheader("Runs made elsewhere", anchor=False)
    return Request(problems, entries, runs, keywords, None, choose_imported())


def _choose_algorithms() -> list[str]:
    names = {name: variant_title(name) for name in OPTIMISERS}
    hint = "The list holds the five variants, their baselines, and the papers' ablations such as MLSHADE-1."
    return select_many("Algorithms", names, "compare.algorithms", VARIANTS, help=hint)


def _choose_sweep() -> tuple[list[str], tuple[Option, str]]:
    offered = [name for name in OPTIMISERS if options_of(name)]
    algorithm = st.selectbox("Algorithm", offered, format_func=variant_title, **kept("sweep.algorithm"))
    options = {option.name: option for option in options_of(algorithm)}
    studied, values = _STUDIES.get(algorithm, (next(iter(options)), None))
    name = st.selectbox("Option", list(options), **kept(f"sweep.option.{algorithm}", studied))
    text = st.text_input(
        "Values",
        help="Such as 0.1, 0.5, 1. With decimal commas, leave a space between the values: 0,1 0,5 1.",
        **kept(
            f"sweep.values.{algorithm}.{name}", (name == studied and values) or some_values(options[name])
        ),
    )
    st.caption(literal(f"{options[name].help} By default {str(options[name].default).lower()}."))
    return [algorithm], (options[name], text)


def some_values(option: Option) -> str:
    default = option.default
    if isinstance(default, bool | str):
        return ", ".join(option.choices or ("false", "true"))
    near = (min(max(factor * (default or 1), option.low), option.high) for factor in (0.25, 0.5, 1, 2, 4))
    return ", ".join(f"{value:g}" for value in sorted({default, *map(type(default), near)}))


def _curve_keywords(problems: Curves) -> dict[str, Any]:
    mode = switch("Mode", MODES, "compare.mode", "published", help=_MODE_HELP, width="stretch")
    hint = "Auto is residual with the papers' set-up; otherwise current under light and log in the dark."
    objective = switch("Objective", ["auto", *OBJECTIVES], "compare.objective", help=hint, width="stretch")
    # Bounds have units, so they stay with the curves that they were typed for.
    bounds = edit_bounds(
        f"compare.bounds.{'+'.join(sorted(problems.chosen))}", (problems.models or ["single"])[-1], None
    )
    return {"mode": mode, "objective": None if objective == "auto" else objective, "bounds": bounds}


def _tuned(names: list[str]) -> list[tuple[str, dict[str, Any]]]:
    """Each algorithm with its changed options, after its original if the visitor wants both."""
    values = desk().values
    if names:
        name = select("Algorithm", {name: variant_title(name) for name in names}, "compare.tuning")
        values[f"compare.changed.{name}"] = edit_options(name, "compare")
    both = st.toggle("Run the original beside a changed one", **kept("compare.both", True))
    entries: list[tuple[str, dict[str, Any]]] = []
    for name in names:
        options = values.get(f"compare.changed.{name}", {})
        entries += [(name, {}), (name, options)] if options and both else [(name, options)]
    return entries
