"""The set-up of a fit: model, variant, mode, bounds and objective."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from pvcore.curves import Curve
from pvcore.dashboard.algorithms import edit_options, option_key
from pvcore.dashboard.bounds import edit_bounds
from pvcore.dashboard.numbers import number_box
from pvcore.dashboard.symbols import model_title
from pvcore.dashboard.text import explained, literal
from pvcore.dashboard.visit import desk, kept
from pvcore.de import ALGORITHMS, PRESETS, optimizer_class, options_of
from pvcore.diode import DIODE_MODELS
from pvcore.diode.catalogue import MODELS
from pvcore.engine.settings import MODES, STACKED, Settings, model_choices
from pvcore.studies.compare.entrants import Entrant

VARIANTS = (*ALGORITHMS, *PRESETS)
_DEFAULT = Settings()
_MODEL_HELP = (
    "The equivalent circuit. **Auto** fits one to three diodes and keeps the fewest that the data support.  \n"
    "**Shaded** is for a module whose curve has steps, and **Barrier** for a cell whose curve is S-shaped."
)
_MODE_HELP = (
    "**Quick**: a few generations, and a polish does the rest.  \n"
    "**Thorough**: the variant runs until its population has converged, and the polish adds the last digits.  \n"
    "**Published**: it searches all parameters as in its paper, to the end of the budget, with no polish."
)
_OBJECTIVE_HELP = (
    "**Current**: the exact model current minus the measured one.  \n**Residual**: the error of the equation, as "
    "in the DE literature.  \n**Log**: for dark curves.  \n**Effective**: current, with each point weighted by its "
    "noise in current and voltage.  \n**Auto** takes current under light and log in the dark."
)


def bounded_model(model: str) -> str:
    """The model whose parameters have bounds when ``model`` is chosen."""
    return DIODE_MODELS[-1] if model == "auto" else model


def variant_title(name: str) -> str:
    """Also for an optimiser that is known only from a saved fit."""
    return Entrant(name).label if name in VARIANTS else "Fastest" if name == STACKED else name


def choose_settings(
    page: str, curve: Curve | None = None, bounds_key: str = "", default: Settings = _DEFAULT
) -> Settings | None:
    """The settings of a ``page``, for one curve or for any; ``None`` while a message says what is wrong."""

    def state(name: str) -> dict[str, Any]:
        return kept(f"{page}.{name}", getattr(default, name) or "auto")

    row = st.container(horizontal=True, wrap=False, gap="xsmall")
    model = row.selectbox(
        "Model", model_choices(), format_func=model_title, help=_MODEL_HELP, width=127, **state("model")
    )
    variant = state("algorithm")
    algorithm = row.selectbox(
        "Variant",
        [STACKED] * (default.algorithm == STACKED) + [*VARIANTS],
        format_func=variant_title,
        help=_variant_help(desk().values[variant["key"]]),
        **variant,
    )
    kind = MODELS[bounded_model(model)]
    levels = _choose_levels(page, kind.most_levels) if kind.most_levels else None
    look: dict[str, Any] = {"format_func": str.capitalize, "width": "stretch"}
    mode = st.segmented_control("Mode", MODES, required=True, help=_MODE_HELP, **look, **state("mode"))
    bounds = edit_bounds(bounds_key or f"{page}.bounds", bounded_model(model), curve, levels)
    problems = st.container()

    row = st.container(horizontal=True, wrap=False, gap="xsmall")
    objectives = ("auto", *kind.objectives)
    objective = row.selectbox("Objective", objectives, help=_OBJECTIVE_HELP, **look, **state("objective"))
    with row:
        seed = number_box("Seed", f"{page}.seed", 0, whole=True, width=80)
    with st.expander("Population, budget and more"):
        counts = {
            name: number_box(label, f"{page}.{name}", whole=True, placeholder=hint)
            for name, label, hint in (
                ("population", "Population", "automatic"),
                ("evaluations", "Budget (evaluations)", "50,000" if mode == "published" else "automatic"),
            )
        }
        robust = st.toggle(
            "Robust loss", help="Give outlying points little weight.", **kept(f"{page}.robust", False)
        )
        options = {}
        if algorithm != STACKED and options_of(algorithm):
            st.markdown(f"**Options of {variant_title(algorithm)}**")
            options = edit_options(algorithm, page)

    with problems, explained():
        settings = Settings(
            model=model,
            algorithm=algorithm,
            mode=mode,
            objective=None if objective == "auto" else objective,
            bounds=bounds,
            evaluations=counts["evaluations"],
            seed=seed,
            population=counts["population"],
            options=options,
            loss="robust" if robust else "squares",
            levels=levels,
        )
        settings.check_algorithm()
        return settings
    return None


def _variant_help(name: str) -> str:
    if name == STACKED:
        return "**Fastest** searches many single-diode curves at once in quick mode, and otherwise takes MLSHADE."
    kind = optimizer_class(name)
    return f"**{literal(kind.label)}.** {literal(kind.summary)}  \n*{literal(kind.citation)}*"


def _choose_levels(page: str, most: int) -> int | None:
    levels = st.segmented_control(
        "Light levels",
        range(most + 1),
        format_func=lambda count: str(count or "Auto"),
        required=True,
        width="stretch",
        help="How many groups of cells lie in different light, the unshaded one among them.",
        **kept(f"{page}.levels", 0),
    )
    return levels or None


def set_choices(page: str, **values: object) -> None:
    """Put values into a page's widgets, from a callback or before they are drawn."""
    desk().values.update({f"{page}.{name}": value for name, value in values.items()})


def set_options(page: str, algorithm: str, options: Mapping[str, Any]) -> None:
    for option in options_of(algorithm):
        value = option.convert(options.get(option.name, option.default))
        desk().values[option_key(page, algorithm, option.name)] = value
