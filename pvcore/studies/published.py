"""The five papers' protocols, and the figures that they print (in ``papers/``)."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files

from pvcore.de import ALGORITHMS, PRESETS, optimizer_class
from pvcore.de.options import OptionValue
from pvcore.diode import Bounds, parameter_names
from pvcore.errors import check_name
from pvcore.fitting.literature import CASES

PAPERS = {
    "asde": "Wang et al., 2022",
    "ijade-tso": "Tan et al., 2022",
    "mlshade": "Hao et al., 2020",
    "epde": "Guo and Zhang, 2025",
    "adewse": "Cheng et al., 2020",
}
TABLES = {
    "asde": {"pv": "PV cases (Table 6)"},
    "ijade-tso": {"pv": "PV cases (Table 9)", "suite": "CEC2014, 30 dimensions (Table 3)"},
    "mlshade": {"pv": "PV cases (Table 11)", "suite": "CEC2017, 50 dimensions (Table 2)"},
    "epde": {"pv": "PV cases (Tables IV to IX)", "suite": "Classic functions (Table II)"},
    "adewse": {
        "suite": "CEC2017, 30 dimensions (Tables 2, 21)",
        "50d": "CEC2017, 50 dimensions (Tables 3, 22)",
        "100d": "CEC2017, 100 dimensions (Tables 4, 23)",
        "mutations": "Base mutations (Table 14)",
        "ablations": "Ablations (Table 18)",
        "stagnation": "Stagnation limit T (Table 19)",
    },
}
EPDE_STRINGS, EPDE_CELLS = 5, 3  # Np and Ns, which turn PWP201's optimum into the parameters of its Table IX
_EPDE_EVALUATIONS = 50 + 3000 * 50

# Where a paper can be read in two ways, the second is a row of its own, named by its setting.
_FIFTY = "N = 50"
_TERMINALS, _PER_CELL = "bounds at the terminals", "bounds per cell"
_EPDE_MODULE = f"Np = {EPDE_STRINGS}, Ns = {EPDE_CELLS}"
_STAGNATION = "T = "


@dataclass(frozen=True)
class Protocol:
    """How a figure was obtained. A ``population`` of None is the algorithm's own rule.

    A PV case has ``bounds``, and its figures are the ``residual`` RMSE. A test function has a ``dimension``.
    """

    evaluations: int
    runs: int
    population: int | None = None
    options: Mapping[str, OptionValue] = field(default_factory=dict)
    bounds: Bounds | None = None
    dimension: int | None = None


@dataclass(frozen=True)
class Published:
    """A row of a paper's table. The figures are text, whose digits count, and empty if not printed.

    The problem is a ``member`` (model, or function) of a ``family`` (PV case, or suite). A ``setting`` tells
    apart the rows of one algorithm on one problem.
    """

    paper: str
    algorithm: str
    family: str
    member: str
    minimum: str = ""
    mean: str = ""
    sd: str = ""
    table: str = ""
    dimension: str = ""
    setting: str = ""

    @property
    def is_pv(self) -> bool:
        return self.family in CASES

    @property
    def is_implemented(self) -> bool:
        return self.algorithm in ALGORITHMS or self.algorithm in PRESETS

    @property
    def is_other_reading(self) -> bool:
        return self.is_pv and bool(self.setting)

    @property
    def source(self) -> str:
        return PAPERS[self.paper]

    @property
    def problem(self) -> str:
        return f"{self.family} {self.member}"

    @property
    def figures(self) -> dict[str, float | None]:
        printed = {"min": self.minimum, "mean": self.mean, "sd": self.sd}
        return {name: float(text) if text else None for name, text in printed.items()}

    @property
    def best_known(self) -> float:
        return CASES[self.family].best[self.member, "residual"] if self.is_pv else 0.0

    @property
    def protocol(self) -> Protocol:
        if self.is_pv:
            return Protocol(*self._pv_effort(), self._options(), self._bounds())
        dimension = int(self.dimension)
        if self.paper == "epde":
            return Protocol(_EPDE_EVALUATIONS, 30, 50, self._options(), dimension=dimension)
        return Protocol(10_000 * dimension, 51, None, self._options(), dimension=dimension)

    @property
    def readings(self) -> list["Published"]:
        """This row, and then the same figures under the paper's other reading, if it has one."""
        other = ""
        if self.is_pv and self.algorithm == self.paper == "ijade-tso":
            other = _FIFTY
        elif self.is_pv and self.paper == "asde" and self.family != "rtc-france":
            other = _PER_CELL if self.family == "pwp201" else _TERMINALS
        elif self.paper == "epde" and self.family == "pwp201":
            other = _EPDE_MODULE
        return [self, replace(self, setting=other)] if other else [self]

    def _pv_effort(self) -> tuple[int, int, int | None]:
        """Evaluations, runs and population."""
        if self.paper == "asde":
            return 10_000 * len(parameter_names(self.member)), 25, 100
        if self.paper == "epde":
            return _EPDE_EVALUATIONS, 30, 50
        return 50_000, 30, None if self.algorithm == "ijade-tso" and self.setting != _FIFTY else 50

    def _options(self) -> dict[str, OptionValue]:
        if self.setting.startswith(_STAGNATION):
            return {"stagnation_limit": int(self.setting.removeprefix(_STAGNATION))}
        if (self.paper, self.algorithm) == ("epde", "de"):
            return {"f": 0.5, "cr": 0.5}
        if self.is_implemented and optimizer_class(self.algorithm) is ALGORITHMS["mlshade"]:
            # The default, named so that kept runs which started in the unit cube are not taken for these.
            return {"cma_start": "population"}
        return {}

    def _bounds(self) -> Bounds:
        case = CASES[self.family]
        if (self.paper, self.member) == ("epde", "double"):
            return {**case.bounds, "iph": (0, 2)}
        if not self.setting:
            return case.bounds
        # The bounds are taken to be those of one part, of so many in parallel and in series.
        strings, cells = {
            _TERMINALS: (1, 1 / case.cells),
            _PER_CELL: (1, case.cells),
            _EPDE_MODULE: (EPDE_STRINGS, EPDE_CELLS),
        }.get(self.setting, (1, 1))
        factors = {"iph": strings, "i0": strings, "n": cells, "rs": cells / strings, "rsh": cells / strings}
        return {
            name: (factors[name] * low, factors[name] * high) for name, (low, high) in case.bounds.items()
        }


def published_rows(paper: str) -> list[Published]:
    """A paper's rows for the algorithms that pvcore has: its PV cases first, then its test functions."""
    check_name("paper", paper, PAPERS)
    return [row for row in _all_rows() if row.paper == paper and row.is_implemented]


def published_rivals(paper: str) -> list[Published]:
    """A paper's PV figures for the algorithms that pvcore lacks."""
    return [row for row in _all_rows() if row.paper == paper and not row.is_implemented]


def published_pv(algorithm: str, case: str, model: str) -> list[Published]:
    """What the papers print for an algorithm on a PV case: no row, one, or one of each paper that ran it."""
    return [row for row in _all_rows() if (row.algorithm, row.family, row.member) == (algorithm, case, model)]


def published_parameters(row: Published) -> dict[str, str]:
    """The parameters of the row's best run as they are printed, in the paper's units; empty if they are not."""
    for entry in _read("parameters.csv"):
        paper, algorithm, family, member, *_ = entry.values()
        if (paper, algorithm, family, member) == (row.paper, row.algorithm, row.family, row.member):
            return {name: text for name, text in list(entry.items())[4:] if text}
    return {}


def published_points(row: Published) -> list[tuple[str, str]]:
    """The calculated current and the IAE [A] at each point, where a paper prints them for its own algorithm."""
    for entry in _read("errors.csv") if row.algorithm == row.paper else ():
        if (entry["paper"], entry["family"], entry["member"]) == (row.paper, row.family, row.member):
            return list(zip(entry["calculated"].split(), entry["iae"].split(), strict=True))
    return []


def to_papers_units(row: Published) -> dict[str, float]:
    """The factor on each parameter for a paper: I0 in µA (EPDE: A), and n of the module (EPDE: of Ns cells)."""
    strings, cells = (EPDE_STRINGS, EPDE_CELLS) if (row.paper, row.family) == ("epde", "pwp201") else (1, 1)
    current_unit = 1 if row.paper == "epde" else 1e-6
    return {
        "iph": 1 / strings,
        **dict.fromkeys(("i01", "i02"), 1 / strings / current_unit),
        **dict.fromkeys(("n1", "n2"), CASES[row.family].cells / cells),
        **dict.fromkeys(("rs", "rsh"), strings / cells),
    }


def in_papers_units(row: Published, parameters: Mapping[str, float]) -> dict[str, float]:
    """Our ``parameters`` as the row's paper would print them."""
    factors = to_papers_units(row)
    return {name: value * factors[name] for name, value in parameters.items()}


@cache
def _all_rows() -> tuple[Published, ...]:
    return tuple(Published(**entry) for entry in _read("results.csv"))


@cache
def _read(name: str) -> tuple[dict[str, str], ...]:
    text = (files("pvcore.studies") / "papers" / name).read_text(encoding="utf-8")
    return tuple(csv.DictReader(text.splitlines()))
