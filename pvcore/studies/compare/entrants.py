"""The algorithms of a comparison, each with its options."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from pvcore.de import PRESETS, Algorithm, optimizer_class, options_of
from pvcore.de.catalogue import configure, name_of
from pvcore.de.options import OptionValue
from pvcore.errors import InputError

VARIANTS = ("asde", "ijade-tso", "mlshade", "epde", "adewse")

Entry: TypeAlias = Algorithm | tuple[Algorithm, Mapping[str, Any]]


@dataclass(frozen=True)
class Entrant:
    """An algorithm, with the ``options`` that differ from its defaults, and the one that is ``swept``."""

    algorithm: Algorithm
    options: Mapping[str, OptionValue] = field(default_factory=dict)
    swept: str = ""

    @property
    def name(self) -> str:
        return name_of(self.algorithm)

    @property
    def swept_value(self) -> str:
        return str(self.options[self.swept]).lower()

    @property
    def label(self) -> str:
        """As the papers write it, such as ``ADEwSE-1``, followed by the options."""
        label = optimizer_class(self.algorithm).label
        if isinstance(self.algorithm, str) and self.algorithm in PRESETS:
            label = self.algorithm.upper().replace(label.upper(), label)
        changed = ", ".join(f"{name}={str(value).lower()}" for name, value in self.options.items())
        return f"{label} ({changed})" if changed else label


def enter(
    entries: Entry | Iterable[Entry],
    shared: Mapping[str, Any] | None = None,
    sweep: Mapping[str, Iterable[Any]] | None = None,
) -> tuple[Entrant, ...]:
    """Check algorithms, or pairs of one and its options. ``shared`` options go to each that has them.

    A ``sweep`` gives an option a list of values. Each algorithm that has it is entered once for each value.
    """
    if not isinstance(shared or {}, Mapping):
        raise InputError("Give the options by name, such as {'p': 0.1}.")
    swept, swept_values = ("", []) if sweep is None else _checked(sweep)
    entrants, unused = [], {*(shared or {}), *(sweep or {})}
    for entry in one_or_many([entries] if _is_pair(entries) else entries):
        algorithm, own = entry if _is_pair(entry) else (entry, {})
        defaults = {option.name: option.default for option in options_of(algorithm)}
        given = {name: value for name, value in (shared or {}).items() if name in defaults} | dict(own)
        unused -= set(defaults)
        for varied in [{swept: value} for value in swept_values] if swept in defaults else [{}]:
            _, values = configure(algorithm, given | varied)
            options = {name: it for name, it in values.items() if it != defaults[name] or name in varied}
            entrants.append(Entrant(algorithm, options, swept if varied else ""))
    if unused:
        raise InputError(f"None of these algorithms has the option {min(unused)!r}: leave it out.")
    labels = [entrant.label for entrant in entrants]
    if twice := next((label for label in labels if labels.count(label) > 1), None):
        raise InputError(f"{twice} is entered twice: leave one out, or give it other options.")
    return tuple(entrants)


def one_or_many(given: Any) -> list[Any]:
    """An argument that may be one thing or several, as a list. Text is one thing."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _checked(sweep: Mapping[str, Iterable[Any]]) -> tuple[str, list[Any]]:
    if not isinstance(sweep, Mapping) or len(sweep) != 1:
        raise InputError("A sweep varies one option: give it with its values, such as {'c': [0.1, 0.5, 1]}.")
    ((name, values),) = sweep.items()
    if len(listed := one_or_many(values)) < 2:
        raise InputError(f"A sweep of {name} needs two or more values: list them, separated by commas.")
    return name, listed


def _is_pair(entry: object) -> bool:
    return isinstance(entry, tuple) and len(entry) == 2 and isinstance(entry[1], Mapping)
