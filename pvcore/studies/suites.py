"""Test functions: the 14 classic ones of the EPDE paper, centred or shifted, CEC2014 and CEC2017."""

from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType

import numpy as np

from pvcore.arrays import Array
from pvcore.errors import InputError, check_name

SUITES = {
    "classic": "14 classic functions, each with its minimum at the centre of the box",
    "classic-shifted": "the 14 classic functions with the minimum moved off centre",
    "cec2014": "the 30 functions of the CEC2014 competition",
    "cec2017": "the 29 functions of the CEC2017 competition (F2 was withdrawn)",
}
SOLVED = 1e-8  # the CEC competitions count a smaller error as none
_CEC = ("cec2014", "cec2017")
CEC_DIMENSIONS = (10, 30, 50, 100)


def _index(x: Array) -> Array:
    return np.arange(1.0, x.shape[1] + 1)


def _sphere(x: Array) -> Array:
    return np.square(x).sum(1)


def _quartic(x: Array) -> Array:
    return (_index(x) * np.square(np.square(x))).sum(1)


def _rastrigin(x: Array) -> Array:
    return (x**2 - 10 * np.cos(2 * np.pi * x) + 10).sum(1)


def _ackley(x: Array) -> Array:
    funnel = -20 * np.expm1(-0.2 * np.sqrt(np.square(x).mean(1)))
    return funnel + (np.e - np.exp(np.cos(2 * np.pi * x).mean(1)))


def _schaffer(x: Array) -> Array:
    squared = _sphere(x)
    return 0.5 + (np.sin(np.sqrt(squared)) ** 2 - 0.5) / (1 + 0.001 * squared) ** 2


def _stepped_rastrigin(x: Array) -> Array:
    return _rastrigin(np.where(np.abs(x) < 0.5, x, np.floor(2 * np.abs(x) + 0.5) / 2))


# Title, half the width of the box, and formula, as numbered by Guo and Zhang (2025).
_CLASSIC: dict[str, tuple[str, float, Callable[[Array], Array]]] = {
    "f1": ("sphere", 100, _sphere),
    "f2": ("Schwefel 2.22", 10, lambda x: np.abs(x).sum(1) + np.abs(x).prod(1)),
    "f3": ("Schwefel 1.2", 100, lambda x: _sphere(x.cumsum(1))),
    "f4": ("Schwefel 2.21", 100, lambda x: np.abs(x).max(1)),
    "f5": ("sum of squares", 100, lambda x: (_index(x) * x**2).sum(1)),
    "f6": ("quartic", 100, _quartic),
    "f7": ("different powers", 100, lambda x: (np.abs(x) ** (_index(x) + 1)).sum(1)),
    "f8": ("elliptic", 100, lambda x: (np.logspace(0, 6, x.shape[1]) * x**2).sum(1)),
    "f9": ("step", 100, lambda x: _sphere(np.floor(x + 0.5))),
    "f10": ("noisy quartic", 100, _quartic),
    "f11": ("Rastrigin", 100, _rastrigin),
    "f12": ("Ackley", 100, _ackley),
    "f13": ("Schaffer", 100, _schaffer),
    "f14": ("non-continuous Rastrigin", 50, _stepped_rastrigin),
}
_NOISY = "f10"


def function_names(suite: str) -> list[str]:
    """The names of a suite's functions: f1, f2 and so on."""
    check_name("suite", suite, SUITES)
    if suite not in _CEC:
        return list(_CLASSIC)
    return [f"f{number}" for number in range(1, 31) if (suite, number) != ("cec2017", 2)]


@dataclass(frozen=True)
class SuiteFunction:
    """One function of a suite. Its cost is the error f - f*, so the best possible cost is always 0."""

    suite: str
    name: str
    dimension: int = 30

    def __post_init__(self) -> None:
        check_name(f"{self.suite} function", self.name, function_names(self.suite))
        if not isinstance(self.dimension, int | np.integer) or self.dimension < 1:
            raise InputError(f"The dimension is {self.dimension!r}: give a whole number of at least 1.")
        if self._is_cec:
            if self.dimension not in CEC_DIMENSIONS:
                offered = ", ".join(map(str, CEC_DIMENSIONS))
                raise InputError(f"{self.suite} has no dimension {self.dimension}: choose from {offered}.")
            _minionpy()

    @property
    def title(self) -> str:
        """A classic function's usual name. Those of the CEC suites go by their numbers."""
        return "" if self._is_cec else _CLASSIC[self.name][0]

    @property
    def label(self) -> str:
        if self._is_cec:
            return f"{self.suite} {self.name}".upper()
        return f"{self.name} {self.title}" + (", shifted" if self.suite != "classic" else "")

    @property
    def bounds(self) -> list[tuple[float, float]]:
        reach = 100.0 if self._is_cec else float(_CLASSIC[self.name][1])
        return [(-reach, reach)] * self.dimension

    @property
    def optimum(self) -> float:
        """The lowest value f* of the function as it is published, which ``cost`` takes off."""
        return 100.0 * int(self.name[1:]) if self._is_cec else 0.0

    def cost(self, seed: int = 0) -> Callable[[Array], Array]:
        """The error at each row of an array, for one run. ``seed`` fixes the noise of the noisy function."""
        if self._is_cec:
            suite = getattr(_minionpy(), f"{self.suite.upper()}Functions")
            function, optimum = suite(int(self.name[1:]), self.dimension), self.optimum
            return lambda x: np.array(function(x.tolist())) - optimum

        _, reach, formula = _CLASSIC[self.name]
        # Cosines of whole numbers never repeat, so no two coordinates share a shift.
        shift = 0.0 if self.suite == "classic" else 0.8 * reach * np.cos(np.arange(1, self.dimension + 1))
        noise = np.random.default_rng(seed).spawn(1)[0]  # apart from the stream of a search with this seed

        @np.errstate(over="ignore")
        def error(x: Array) -> Array:
            values = formula(x - shift)
            return values + noise.random(len(x)) if self.name == _NOISY else values

        return error

    @property
    def _is_cec(self) -> bool:
        return self.suite in _CEC


def _minionpy() -> ModuleType:
    try:
        import minionpy
    except ImportError:
        raise InputError(
            'The CEC suites need minionpy: run pip install ".[cec]" in the pvcore folder.'
        ) from None
    return minionpy
