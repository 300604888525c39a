"""``fit_datasheet``: the member of the family of circuits that meets a datasheet's other values."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from pvcore.diagnostics import Diagnostic, note, warning
from pvcore.diode import thermal_voltage
from pvcore.errors import check_name
from pvcore.module import laws
from pvcore.module.cells import Cells, settle_cells
from pvcore.module.checks import in_percent_per_kelvin
from pvcore.module.datasheet.family import Family, root
from pvcore.module.datasheet.values import checked_values, unusual
from pvcore.module.laws import MODEL_TITLES, TYPICAL, Parameters
from pvcore.module.result import Module
from pvcore.trust.advice import IMPOSSIBLE_N
from pvcore.wording import listed

# Shunt resistances, in units of voc / isc. One as good as infinite still suits files and pvlib's formulas;
# PVsyst's law of the shunt needs one that draws some current.
_OPEN_SHUNT, _HIGHEST_SHUNT_OF_PVSYST = 1e7, 1e3
_IDEALITY_OF_SILICON = 1.1
_A_OF_THIN_FILM = 0.06  # in units of voc, since the junctions in a cell are not known
_DARK_SHUNT = 4.0  # over that at STC
_GAMMA_BELOW_BETA = 0.08  # %/K
# What each model is made to meet, and the coefficient that then follows from its laws.
_MET = {"desoto": "beta_voc", "cec": "gamma_pmp", "pvsyst": "gamma_pmp"}
_FOLLOWS = {"desoto": "gamma_pmp", "cec": "beta_voc", "pvsyst": "beta_voc"}
_LARGE_MISS = 0.08  # %/K, which is 3 % at -10 or 60 C


def fit_datasheet(
    *,
    isc: float,
    voc: float,
    imp: float,
    vmp: float,
    cells: int | None = None,
    alpha_isc: float | None = None,
    beta_voc: float | None = None,
    gamma_pmp: float | None = None,
    low_light: float | None = None,
    model: str = "pvsyst",
    technology: str | None = None,
    name: str = "",
) -> Module:
    """A model of a module from its datasheet. It needs no start guess.

    Parameters
    ----------
    isc, voc, imp, vmp : float
        At STC, in A and V. The model always meets these.
    cells : int, optional
        Cells in series; by default estimated from Voc.
    alpha_isc, beta_voc, gamma_pmp : float, optional
        Temperature coefficients in %/K. Typical ones stand in for those that are missing.
    low_light : float, optional
        The change of the efficiency at 200 W/m2 in percent, such as -3. Only ``pvsyst`` can meet it.
    model : {"pvsyst", "desoto", "cec"}
    technology : {"silicon", "cdte", "cigs", "amorphous"}, optional
        By default judged from the Voc of one cell.
    name : str, optional
        What the module is called.

    Returns
    -------
    Module

    Raises
    ------
    InputError
        If no module has these values. The message names the likely slip.

    Examples
    --------
    >>> import pvcore
    >>> pvcore.fit_datasheet(isc=14.55, voc=46.6, imp=13.85, vmp=39.1, gamma_pmp=-0.35, name="Roof")
    <Module 'Roof': pvsyst, 541.5 W at STC>
    """
    check_name("module model", model, MODEL_TITLES)
    points = {"isc": isc, "voc": voc, "imp": imp, "vmp": vmp}
    slopes = {"alpha_isc": alpha_isc, "beta_voc": beta_voc, "gamma_pmp": gamma_pmp}
    given = checked_values(points | slopes | {"low_light": low_light})
    made_of = settle_cells(given["voc"], cells, technology)
    slips = [*made_of.diagnostics, *unusual(given, made_of.technology)]
    # A thin film that is only guessed keeps silicon's gap, with which most datasheets' beta_voc is met better.
    gap = made_of.gap if technology else laws.SILICON_GAP
    sheet = _Sheet(model, _completed(given), made_of, gap, Family(*(given[name] for name in points)))
    parameters, on_edge = (sheet.pvsyst(), False) if model == "pvsyst" else sheet.de_soto()
    found = laws.coefficients(parameters)
    met = [name for name in ("alpha_isc", _MET[model], "low_light") if _is_met(name, given, found)]
    figures = listed(["Isc", "Voc", "Imp", "Vmp", *met])
    finding = f"the {MODEL_TITLES[model]} model meets the datasheet's {figures}"
    diagnostics = [*slips, *sheet.doubts(parameters, given, on_edge), *_misses(model, given, found)]
    about = (made_of.series, made_of.parallel, made_of.technology, str(name), finding)
    return Module(model, parameters, *about, datasheet=given, diagnostics=diagnostics)


def _completed(given: Mapping[str, float]) -> dict[str, float]:
    """With typical coefficients for the missing ones. That of Voc and that of Pmp tell of each other."""
    guesses = dict(TYPICAL)
    if "beta_voc" in given:
        guesses["gamma_pmp"] = given["beta_voc"] - _GAMMA_BELOW_BETA
    if "gamma_pmp" in given:
        guesses["beta_voc"] = min(given["gamma_pmp"] + _GAMMA_BELOW_BETA, -0.2)
    return {**guesses, **given}


@dataclass(frozen=True)
class _Sheet:
    """A datasheet's ``values``, with typical ones for those that it lacks, and the solver of each model."""

    model: str
    values: Mapping[str, float]
    cells: Cells
    gap: float
    family: Family

    def at(self, a: float, dark_shunt: float = 1.0) -> dict[str, float]:
        alpha = self.values["alpha_isc"] / 100 * self.values["isc"]
        circuit = self.family.circuit(a)
        return laws.from_circuit(self.model, circuit, alpha, self.cells.series, self.gap, dark_shunt)

    def de_soto(self) -> tuple[dict[str, float], bool]:
        """The parameters of De Soto's or the CEC model, and whether the band gap had to give way."""
        values, target = self.values, _MET[self.model]

        def beta_miss(p: Parameters) -> float:
            return laws.temperature_slope(p, values, "beta_voc") - values["beta_voc"] * (
                1 + p["Adjust"] / 100
            )

        def adjusted(p: dict[str, float]) -> dict[str, float]:
            return laws.solved_for(p, "Adjust", beta_miss) if self.model == "cec" else p

        def miss(p: Parameters) -> float:
            return laws.temperature_slope(adjusted(dict(p)), values, target) - values[target]

        low, high = self.family.span(_OPEN_SHUNT * values["voc"] / values["isc"])
        if miss(self.at(low)) * miss(self.at(high)) <= 0:
            return adjusted(self.at(root(lambda a: miss(self.at(a)), low, high))), False
        return adjusted(laws.solved_for(self.at(high), "EgRef", miss)), True

    def pvsyst(self) -> dict[str, float]:
        isc, voc, imp, vmp = vars(self.family).values()
        low, high = self.family.span(max(_HIGHEST_SHUNT_OF_PVSYST * voc / isc, 5 * vmp / (isc - imp)))
        silicon = _IDEALITY_OF_SILICON * thermal_voltage(laws.STC_TEMPERATURE, self.cells.series)
        a = silicon if self.cells.technology == "silicon" else _A_OF_THIN_FILM * voc
        a, dark_shunt = min(max(a, low), high), _DARK_SHUNT
        if "low_light" in self.values:
            # The ideality goes first, but not far below the usual; the shunt in the dark does the rest.
            a = self._for_low_light(lambda a: self.at(a, dark_shunt), max(0.7 * a, low), high)
            dark_shunt = self._for_low_light(lambda ratio: self.at(a, ratio), 1.0, 100.0, dark_shunt)
        return laws.with_slope(self.at(a, dark_shunt), self.values, "gamma_pmp", self.values["gamma_pmp"])

    def _for_low_light(
        self, parameters: Callable[[float], Parameters], low: float, high: float, now: float | None = None
    ) -> float:
        """The argument from ``low`` to ``high`` that comes closest to ``low_light``: ``now`` if that meets it."""

        def miss(x: float) -> float:
            return laws.coefficients(parameters(x))["low_light"] - self.values["low_light"]

        if now is not None and abs(miss(now)) < 1e-6:
            return now
        return (
            root(miss, low, high)
            if miss(low) * miss(high) < 0
            else min(low, high, key=lambda x: abs(miss(x)))
        )

    def doubts(self, p: Parameters, given: Mapping[str, float], on_edge: bool) -> Iterator[Diagnostic]:
        """Warnings for a model that meets its datasheet, but by assumption or as no real module would."""
        model, values = self.model, self.values
        needed = ["alpha_isc", _MET[model], *["beta_voc"] * (model == "cec")]
        if assumed := {name: values[name] for name in needed if name not in given}:
            message = (
                f"The model assumes {in_percent_per_kelvin(assumed)}, so away from 25 C it is a guess: give the "
                f"datasheet's temperature coefficient{'s' * (len(assumed) > 1)} in place of what was assumed."
            )
            yield warning("coefficients_assumed", message, **assumed)
        if on_edge:
            lacking = "shunt" if p["R_sh_ref"] > _OPEN_SHUNT / 2 * values["voc"] / values["isc"] else "series"
            message = (
                f"No physical {MODEL_TITLES[model]} model meets all the values, since {_MET[model]} would need a "
                f"negative {lacking} resistance. The four points were kept, with no {lacking} loss, and the band "
                f"gap gave way: EgRef is {p['EgRef']:.3g} eV, not {laws.SILICON_GAP}, so pass it on with the other "
                "parameters. Check Imp and Vmp, and do not rely on the model in weak light."
            )
            yield warning(f"negative_{lacking}_resistance", message, band_gap=p["EgRef"])
        n = p.get("gamma_ref") or p["a_ref"] / thermal_voltage(laws.STC_TEMPERATURE, self.cells.series)
        if n < IMPOSSIBLE_N:
            message = (
                f"These values need an ideality factor of {n:.2f}, where a real cell has about 1 or more: check "
                "Imp, Vmp and the cells, and do not rely on the model far from STC."
            )
            yield warning("low_ideality", message, n=n)
        cold, mild, hot = laws.points_at(p, laws.STC_IRRADIANCE, [-40, 25, 85])["pmp"]
        if not cold > mild > hot > 0:
            cure = "check the temperature coefficients, or take another model"
            yield warning("breaks_down", f"The model breaks down between -40 and 85 C: {cure}.")


def _is_met(name: str, given: Mapping[str, float], found: Mapping[str, float]) -> bool:
    tolerance = 0.05 if name == "low_light" else 0.002
    return name in given and abs(found[name] - given[name]) < tolerance


def _misses(model: str, given: Mapping[str, float], found: Mapping[str, float]) -> Iterator[Diagnostic]:
    """What the model does not meet. A large miss is a warning."""
    other = _FOLLOWS[model]
    if other in given and not _is_met(other, given, found):
        use = (
            "Voc in the cold, take the desoto"
            if other == "beta_voc"
            else "the power in the heat, take the pvsyst"
        )
        message = (
            f"The {MODEL_TITLES[model]} model cannot also meet {other}: it has {found[other]:.3f} %/K, and the "
            f"datasheet {given[other]:g}. For {use} model."
        )
        tell = warning if abs(found[other] - given[other]) > _LARGE_MISS else note
        yield tell("coefficient_missed", message, found=found[other], stated=given[other])
    own, stated = found["low_light"], given.get("low_light")
    change = f"the efficiency at 200 W/m2 differs by {own:+.1f} % from that at STC"
    if stated is None:
        if model == "pvsyst":
            message = f"No low_light was given, so a rule of thumb set the ideality and the shunt: {change}."
            yield note("low_light_assumed", message, found=own)
    elif model != "pvsyst":
        message = f"Only the PVsyst model can be set to low_light. In this one, {change}."
        yield note("low_light_missed", message, found=own, stated=stated)
    elif not _is_met("low_light", given, found):
        message = (
            f"No physical model with these four points has low_light = {stated:g} %, so that gave way: "
            f"{change}. Check the value, or fit measurements."
        )
        yield (warning if abs(own - stated) > 0.5 else note)(
            "low_light_missed", message, found=own, stated=stated
        )
