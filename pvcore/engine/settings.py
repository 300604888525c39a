"""What the user chooses for a fit."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pvcore.de import Algorithm
from pvcore.de.catalogue import configure, name_of
from pvcore.diode import DIODE_MODELS, check_bounds
from pvcore.diode.catalogue import MODELS
from pvcore.errors import InputError, check_name, whole_number

MODES = ("quick", "thorough", "published")
OBJECTIVES = ("current", "residual", "log", "effective")
LOSSES = ("squares", "robust")
PUBLISHED_EVALUATIONS = 50_000
STACKED = "stacked-de"  # the small DE that searches a whole stack of curves at once


def model_choices() -> tuple[str, ...]:
    """The diode models, ``auto``, which chooses among them, and all other models."""
    return tuple(dict.fromkeys((*DIODE_MODELS, "auto", *MODELS)))


@dataclass(frozen=True)
class Settings:
    """The keywords of ``pvcore.fit``, checked. ``None`` leaves the choice to the curve and the mode."""

    model: str = "single"
    algorithm: Algorithm = "mlshade"
    mode: str = "quick"
    objective: str | None = None
    bounds: Mapping[str, Any] = field(default_factory=dict)
    evaluations: int | None = None
    seed: int = 0
    population: int | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    loss: str = "squares"
    levels: int | None = None

    def __post_init__(self) -> None:
        check_name("model", self.model, model_choices())
        check_name("mode", self.mode, MODES)
        check_name("loss", self.loss, LOSSES)
        if self.objective is not None:
            check_name("objective", self.objective, OBJECTIVES)
        if self.loss == "robust" and self.mode == "published":
            raise InputError(
                "The robust loss is part of the polish, which published mode omits: use quick mode."
            )
        self._check_count("seed", least=0)
        for name in ("evaluations", "population", "levels"):
            if getattr(self, name) is not None:
                self._check_count(name, least=1)
        largest = MODELS[DIODE_MODELS[-1] if self.model == "auto" else self.model]
        if self.levels and not largest.most_levels:
            raise InputError("Only the shaded model has light levels: choose it, or leave out levels.")
        if self.levels and self.levels > largest.most_levels:
            raise InputError(f"The levels setting is {self.levels}: give 1 to {largest.most_levels}.")
        if self.objective not in (None, *largest.objectives):
            known = " or ".join(largest.objectives)
            raise InputError(f"The {self.model} model has no {self.objective} objective: use {known}.")
        object.__setattr__(self, "bounds", check_bounds(self.bounds or {}, largest.name))
        if not isinstance(self.options or {}, Mapping):
            raise InputError("Give the algorithm's options by name, such as {'p': 0.1}.")
        object.__setattr__(self, "options", dict(self.options or {}))

    def _check_count(self, name: str, least: int) -> None:
        value = getattr(self, name)
        count = int(value) if isinstance(value, bool) else value  # released: seed=True is seed 1
        object.__setattr__(self, name, whole_number(f"{name} setting", count, least))

    def check_algorithm(self) -> None:
        """Apart from the other checks, since a saved fit opens even without the optimiser that made it."""
        kind, _ = configure(self.single_way.algorithm, self.options)
        if self.population is not None and self.population < kind.smallest_population:
            raise InputError(
                f"The population of {kind.label} is {self.population}: give at least {kind.smallest_population}."
            )

    @classmethod
    def for_batch(cls, **keywords: Any) -> "Settings":
        """The same as the constructor, but with stacks unless an algorithm is named or they cannot serve."""
        settings = cls(**{"algorithm": STACKED, **keywords})
        return settings if settings.stacks else settings.single_way

    @property
    def stacks(self) -> bool:
        """Whether stacks are asked for and cover this set-up."""
        tuned = self.evaluations or self.population or self.options
        diodes = self.model in (*DIODE_MODELS, "auto")
        return (self.algorithm, self.mode) == (STACKED, "quick") and diodes and not tuned

    @property
    def single_way(self) -> "Settings":
        """These settings for a curve that is searched by itself."""
        return replace(self, algorithm=Settings.algorithm) if self.algorithm == STACKED else self

    @property
    def algorithm_name(self) -> str:
        return name_of(self.algorithm)
