"""The set-up of a fit: model, variant, mode, bounds and objective."""

from typing import Any

import streamlit as st

from pvcore.curves import Curve
from pvcore.dashboard.algorithms import OPTIMISERS, edit_options, variant_title
from pvcore.dashboard.bounds import edit_bounds
from pvcore.dashboard.numbers import number_box
from pvcore.dashboard.symbols import model_title
from pvcore.dashboard.text import explained, literal
from pvcore.dashboard.visit import desk, kept, set_values, switch
from pvcore.de import optimizer_class, options_of
from pvcore.diode import DIODE_MODELS
from pvcore.diode.catalogue import MODELS
from pvcore.engine.settings import MODES, STACKED, Settings, model_choices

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
        [STACKED] * (default.algorithm == STACKED) + [*OPTIMISERS],
        format_func=variant_title,
        help=_variant_help(desk().values[variant["key"]]),
        **variant,
    )
    kind = MODELS[bounded_model(model)]
    levels = _choose_levels(page, kind.most_levels) if kind.most_levels else None
    mode = switch("Mode", MODES, f"{page}.mode", default.mode, help=_MODE_HELP, width="stretch")
    bounds = edit_bounds(bounds_key or f"{page}.bounds", bounded_model(model), curve, levels)
    problems = st.container()

    row = st.container(horizontal=True, wrap=False, gap="xsmall")
    objectives = ("auto", *kind.objectives)
    objective = row.selectbox(
        "Objective", objectives, format_func=str.capitalize, help=_OBJECTIVE_HELP, **state("objective")
    )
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
    counts = {count: str(count or "Auto") for count in range(most + 1)}
    hint = "How many groups of cells lie in different light, the unshaded one among them."
    return switch("Light levels", counts, f"{page}.levels", width="stretch", help=hint) or None


def set_settings(page: str, **settings: Any) -> None:
    """Put keywords of `Settings` into a page's widgets, from a callback or before they are drawn."""
    if "loss" in settings:
        settings["robust"] = settings.pop("loss") == "robust"
    automatic = {"objective": "auto", "levels": 0}
    set_values(
        page, {name: automatic.get(name) if value is None else value for name, value in settings.items()}
    )
