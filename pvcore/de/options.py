"""An optimiser's named constants and switches, declared once and offered everywhere."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from numbers import Real
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np

from pvcore.errors import InputError, check_name

OptionValue: TypeAlias = bool | int | float | str
Value = TypeVar("Value", bool, int, float, str)

_SWITCH_WORDS = dict.fromkeys(["true", "on", "yes", "1"], True) | dict.fromkeys(
    ["false", "off", "no", "0"], False
)


@dataclass(frozen=True)
class Option:
    """A switch, one of some ``choices``, or a number from ``low`` to ``high``, as its default is."""

    name: str
    default: OptionValue
    help: str
    choices: tuple[str, ...] = ()
    low: float = -math.inf
    high: float = math.inf

    def convert(self, value: Any) -> OptionValue:
        """``value``, which may be text from a command line, as this option's type."""
        if isinstance(self.default, bool):
            switch = _SWITCH_WORDS.get(str(value).strip().lower())
            if switch is None:
                raise InputError(f"The option {self.name} is {value!r}: give true or false.")
            return switch
        if isinstance(self.default, str):
            if self.choices:
                check_name(self.name, value, self.choices)
            return str(value)
        number = math.nan
        if isinstance(value, Real | str) and not isinstance(value, bool | np.bool_):
            with suppress(ValueError, OverflowError):
                number = float(value)
        whole = isinstance(self.default, int)
        if not (math.isfinite(number) and self.low <= number <= self.high) or (whole and number % 1):
            kind = "a whole number" if whole else "a number"
            raise InputError(f"The option {self.name} is {value!r}: give {kind}{self._limits()}.")
        return int(number) if whole else number

    def _limits(self) -> str:
        if math.isfinite(self.high):
            return f" from {self.low:g} to {self.high:g}"
        return f" of at least {self.low:g}" if math.isfinite(self.low) else ""


def option(
    default: Value, help: str, low: float = -math.inf, high: float = math.inf, choices: tuple[str, ...] = ()
) -> Value:
    """Declare a constant of an `Optimizer` subclass that users can set by name.

    Parameters
    ----------
    default : bool, int, float or str
        Its type is the option's.
    help : str
        One sentence for the command and the pages.
    low, high : float
        The range of a number.
    choices : tuple of str
        The values that a text can have.

    Returns
    -------
    object
        To assign in the class body. On an instance, that attribute holds the value in force.

    Examples
    --------
    >>> import pvcore
    >>> class Jiggle(pvcore.Optimizer):
    ...     step = pvcore.option(0.1, "The size of a move.", low=0)
    ...     def ask(self):
    ...         return self.population + self.rng.normal(0, self.step, self.population.shape)
    >>> pvcore.minimize(lambda x: x[:, 0] ** 2, [(-1, 1)], algorithm=Jiggle, options={"step": 0.01}).cost < 1e-6
    True
    """
    return cast(Value, Option("", default, help, choices, low, high))


@cache
def declared_options(owner: type) -> tuple[Option, ...]:
    """The options of a class, inherited ones first."""
    attributes = {name: value for base in reversed(owner.__mro__) for name, value in vars(base).items()}
    return tuple(replace(value, name=name) for name, value in attributes.items() if isinstance(value, Option))


def option_values(owner: type, given: Mapping[str, object]) -> dict[str, OptionValue]:
    """A value for every option of a class: the ``given`` one, checked, or else the default."""
    options = {option.name: option for option in declared_options(owner)}
    values = {name: option.default for name, option in options.items()}
    for name, value in given.items():
        if not options:
            raise InputError(f"{owner.__name__} has no options: leave {name!r} out.")
        check_name(f"{getattr(owner, 'label', owner.__name__)} option", name, options)
        values[name] = options[name].convert(value)
    return values
