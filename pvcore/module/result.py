"""A module's model, and what can be asked of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pvcore.arrays import Array
from pvcore.curves import Curve
from pvcore.diagnostics import Diagnosed, Diagnostic, uncoded, verdict
from pvcore.diode import exact_current
from pvcore.errors import InputError, whole_number
from pvcore.fitting.result import fit
from pvcore.module import laws
from pvcore.module.checks import checked_conditions, one_condition
from pvcore.module.laws import FIGURES, STC_IRRADIANCE, STC_TEMPERATURE
from pvcore.module.measurement import conditions_of
from pvcore.module.rating import Limits, Rating, ratable, rate_group
from pvcore.version import VERSION

if TYPE_CHECKING:
    import pandas as pd

MEASURED_COLUMNS = ("name", "irradiance", "temperature", *FIGURES, "used")


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Module(Diagnosed):
    """A model of a module for any irradiance and temperature.

    `fit_datasheet`, `fit_module` and `load_module` make one.

    Attributes
    ----------
    model : str
        ``"pvsyst"``, ``"desoto"`` or ``"cec"``.
    parameters : dict
        By the keywords of pvlib's ``calcparams_<model>``, and in its units.
    cells, strings : int
        Cells in series, as the model takes them, and strings of cells in parallel, as far as known.
    technology : str or None
        ``"silicon"``, ``"cdte"``, ``"cigs"`` or ``"amorphous"``.
    name : str
        What the module is called.
    finding : str
        How well the model meets what it was made from: the core of the verdict.
    datasheet : dict
        The values that it was made from, by the keywords of `fit_datasheet`.
    measured : dict
        The conditions and figures that it was fitted to, by column.
    diagnostics : tuple of Diagnostic
        What to act on and what was assumed. ``warnings`` and ``notes`` are their messages.
    """

    model: str
    parameters: dict[str, float]
    cells: int
    strings: int
    technology: str | None
    name: str
    finding: str
    datasheet: dict[str, float]
    measured: dict[str, list]
    version: str
    diagnostics: tuple[Diagnostic, ...]

    def __init__(
        self,
        model: str,
        parameters: dict[str, float],
        cells: int,
        strings: int,
        technology: str | None,
        name: str,
        finding: str,
        warnings: Sequence[str] | None = None,
        notes: Sequence[str] | None = None,
        datasheet: dict[str, float] | None = None,
        measured: dict[str, list] | None = None,
        version: str = VERSION,
        *,
        diagnostics: Sequence[Diagnostic] = (),
    ) -> None:
        vars(self).update(model=model, parameters=parameters, cells=cells, strings=strings, name=name)
        vars(self).update(technology=technology, finding=finding, version=version, diagnostics=diagnostics)
        # Sentences that are given, as by dataclasses.replace, stand in for those of the diagnostics.
        said = uncoded(
            self.warnings if warnings is None else warnings, self.notes if notes is None else notes
        )
        coded = {(each.message, each.severity): each for each in diagnostics}
        diagnostics = tuple(coded.get((each.message, each.severity), each) for each in said)
        vars(self).update(datasheet=datasheet or {}, measured=measured or {}, diagnostics=diagnostics)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A module that was pickled before there were diagnostics has its ``warnings`` and ``notes`` instead."""
        Module.__init__(self, **state)

    def __repr__(self) -> str:
        return f"<Module {self.name!r}: {self.model}, {self.stc['pmp']:.4g} W at STC>"

    @property
    def verdict(self) -> str:
        """One sentence: how well the model meets what it was made from, and the first thing to act on."""
        return verdict(self.diagnostics, f"Good model: {self.finding}", f"Use with care: {self.finding}, but")

    @property
    def stc(self) -> dict[str, float]:
        """``isc`` and ``imp`` [A], ``voc`` and ``vmp`` [V] and ``pmp`` [W] at 1000 W/m2 and 25 C."""
        return laws.point_at(self.parameters)

    @property
    def coefficients(self) -> dict[str, float]:
        """The model's own ``alpha_isc``, ``beta_voc`` and ``gamma_pmp`` [%/K] and ``low_light`` [%]."""
        return laws.coefficients(self.parameters)

    @property
    def errors(self) -> "pd.DataFrame":
        """A row a measurement: its figures, whether it was ``used``, and the model's error in each [%]."""
        import pandas as pd

        table = pd.DataFrame(self.measured, columns=MEASURED_COLUMNS)
        predicted = self._points(table["irradiance"], table["temperature"])
        return table.assign(
            **{f"{name}_error": 100 * (predicted[name] / table[name] - 1) for name in FIGURES}
        )

    def to_pvlib(self) -> dict[str, float]:
        """The keywords of ``pvlib.pvsystem.calcparams_pvsyst``, ``_desoto`` or ``_cec``. Pass on all of them.

        Examples
        --------
        >>> import pvcore
        >>> pvcore.fit_datasheet(isc=14.55, voc=46.6, imp=13.85, vmp=39.0, cells=66).to_pvlib()["cells_in_series"]
        66
        """
        return dict(self.parameters)

    def predict(
        self, irradiance: ArrayLike = STC_IRRADIANCE, temperature: ArrayLike = STC_TEMPERATURE
    ) -> "pd.DataFrame":
        """The module's figures at any conditions.

        Parameters
        ----------
        irradiance : float, array or Series
            In W/m2. Zero gives zeros, and NaN gives NaN.
        temperature : float, array or Series
            Of the cells, in degrees Celsius. The two broadcast. Two Series are paired by their labels, and a
            label that only one of them has gives NaN.

        Returns
        -------
        pandas.DataFrame
            ``isc`` and ``imp`` [A], ``voc`` and ``vmp`` [V] and ``pmp`` [W], under the index of a Series.

        Examples
        --------
        >>> import pvcore
        >>> module = pvcore.fit_module(pvcore.sample_path("synthetic_matrix"))
        >>> module.predict([200, 800], 45)["pmp"].round().tolist()
        [66.0, 273.0]
        """
        import pandas as pd

        if isinstance(irradiance, pd.Series) and isinstance(temperature, pd.Series):
            irradiance, temperature = _by_label(irradiance, temperature)
        index = next((x.index for x in (irradiance, temperature) if isinstance(x, pd.Series)), None)
        table = pd.DataFrame(self._points(irradiance, temperature))
        return table.set_axis(index) if index is not None and len(index) == len(table) else table

    def curve(
        self, irradiance: float = STC_IRRADIANCE, temperature: float = STC_TEMPERATURE, points: int = 201
    ) -> Curve:
        """The curve from Isc to Voc, in so many ``points``, at one ``irradiance`` [W/m2] and cell ``temperature`` [C].

        Examples
        --------
        >>> import pvcore
        >>> pvcore.fit_datasheet(isc=14.55, voc=46.6, imp=13.85, vmp=39.0, name="Roof").curve(points=50)
        <Curve 'Roof at 1000 W/m2 and 25 C': 50 points, light, 0 to 46.6 V>
        """
        irradiance, temperature = one_condition(irradiance, temperature)
        circuit = laws.circuit_at(self.parameters, irradiance, temperature)
        voc = laws.point_at(self.parameters, irradiance, temperature)["voc"]
        voltage = np.linspace(0, voc, whole_number("number of points", points, 2))
        return Curve(
            voltage,
            np.append(exact_current(voltage[:-1], circuit), 0.0),
            irradiance=irradiance,
            temperature=temperature,
            cells=self.cells,
            name=f"{self.name or 'Module'} at {irradiance:g} W/m2 and {temperature:g} C",
            light=True,
        )

    def rate(self, curve: Curve) -> Rating:
        """A measured ``curve`` against what this module should give at the curve's conditions.

        Examples
        --------
        >>> import pvcore
        >>> module = pvcore.fit_datasheet(isc=14.55, voc=46.6, imp=13.85, vmp=39.0, cells=66, gamma_pmp=-0.35)
        >>> round(module.rate(pvcore.read_curve(pvcore.sample_path("synthetic_module"))).share, 2)
        0.94
        """
        conditions_of(curve)
        try:
            fitted = fit(curve)
        except InputError:  # a few points may still show the figures
            fitted = None
        return rate_group(self.parameters, self.cells, [ratable(curve, fitted)], None, Limits())[0]

    def _points(self, irradiance: ArrayLike, temperature: ArrayLike) -> dict[str, Array]:
        return laws.points_at(self.parameters, *checked_conditions(irradiance, temperature))


def _by_label(irradiance: "pd.Series", temperature: "pd.Series") -> tuple["pd.Series", "pd.Series"]:
    """The two under one index: that of ``irradiance`` if they have the same labels."""
    ours, theirs = irradiance.index, temperature.index
    if ours.equals(theirs):
        return irradiance, temperature
    if not (ours.is_unique and theirs.is_unique and ours.isin(theirs).any()):
        raise InputError(
            "The Series of irradiance and temperature cannot be paired, since their labels repeat or have nothing "
            "in common: give both one index, or pass their .to_numpy() to pair them by position."
        )
    return irradiance.align(temperature, join="left" if theirs.isin(ours).all() else "outer")
