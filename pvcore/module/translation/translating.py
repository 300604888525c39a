"""``translate``: the choice of a procedure and its coefficients, and what the user is told of it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, TypeVar

from pvcore.curves import Curve
from pvcore.diagnostics import Diagnosed, Diagnostic, doubts, note, warning
from pvcore.errors import InputError, whole_number
from pvcore.fitting.result import fit
from pvcore.module.cells import HIGHEST_VOC_OF_SILICON, settle_cells
from pvcore.module.checks import checked_coefficients, one_condition, optional_number
from pvcore.module.laws import STC_IRRADIANCE, STC_KELVIN, STC_TEMPERATURE, TYPICAL, rough_stc_voc
from pvcore.module.measurement import WEAK_LIGHT, Measurement
from pvcore.module.result import Module
from pvcore.module.translation.procedures import Procedure
from pvcore.module.translation.series import find_series
from pvcore.wording import counted, listed

Done = TypeVar("Done")

_SILICON_VOLTS = 1.232  # procedure 4's constant for one cell of crystalline silicon
_USUAL_RS = 0.06  # in units of Voc / Isc at STC
_SLIGHT_WARMING, _NOTABLE_WARMING = 1.0, 10.0  # K


@dataclass(frozen=True)
class Request:
    """The conditions to go to, and what is known of the device. Units as for ``translate``."""

    irradiance: float = STC_IRRADIANCE
    temperature: float = STC_TEMPERATURE
    alpha_isc: float | None = None
    beta_voc: float | None = None
    rs: float | None = None
    kappa: float | None = None
    cells: int | None = None

    def __post_init__(self) -> None:
        slopes = checked_coefficients({"alpha_isc": self.alpha_isc, "beta_voc": self.beta_voc})
        vars(self).update(
            zip(("irradiance", "temperature"), one_condition(self.irradiance, self.temperature), strict=True),
            **{name: slopes.get(name) for name in ("alpha_isc", "beta_voc")},
            **{name: optional_number(name, getattr(self, name)) for name in ("rs", "kappa")},
            cells=None if self.cells is None else whole_number("number of cells", self.cells),
        )
        if self.rs is not None and self.rs < 0:
            raise InputError(f"rs is {self.rs:g}: give a resistance of 0 ohm or more.")
        if self.kappa is not None and self.beta_voc is None:
            raise InputError(
                "kappa belongs to procedure 1, which also needs beta_voc: give both, or no kappa."
            )

    @property
    def alpha(self) -> float:
        return TYPICAL["alpha_isc"] if self.alpha_isc is None else self.alpha_isc


@dataclass(frozen=True)
class Translation(Diagnosed):
    """A measurement, and its translated ``curve``, whose notes end with the messages of these ``diagnostics``."""

    start: Measurement
    curve: Curve
    diagnostics: list[Diagnostic]


class Translator:
    """Translates the curves of a list: with shared coefficients if they belong to a series, and otherwise alone."""

    def __init__(self, curves: Sequence[Measurement], request: Request) -> None:
        self._request = self._shared = request
        self._members: set[Curve] = set()
        if request.kappa is None and (
            found := find_series(curves, request.alpha, request.beta_voc, request.rs)
        ):
            series, belongs = found
            with suppress(InputError):  # no module has the coefficients that were found
                beta_voc = 100 * series.beta / series.voc
                self._shared = replace(request, beta_voc=beta_voc, rs=series.rs, kappa=series.kappa)
                self._members = {each.curve for each in compress(curves, belongs)}

    def __call__(self, start: Measurement) -> Translation:
        if not self._members or start.curve in self._members:
            return translated(start, self._shared)
        odd = warning(
            "not_of_the_series",
            "This curve does not agree with the others of the list, so it was translated alone: check whether it "
            "is of another device, or has a fault.",
        )
        try:
            return translated(start, self._request, odd)
        except InputError:
            # Cells that are not silicon need a beta_voc, and in %/K it holds for a device of any size.
            return translated(start, replace(self._request, beta_voc=self._shared.beta_voc), odd)


def translate(
    curve: Curve | Iterable[Curve],
    irradiance: float = STC_IRRADIANCE,
    temperature: float = STC_TEMPERATURE,
    *,
    alpha_isc: float | None = None,
    beta_voc: float | None = None,
    rs: float | None = None,
    kappa: float | None = None,
    cells: int | None = None,
) -> Any:
    """Translate a measured curve, or a list of them, to other conditions by IEC 60891.

    One curve takes procedure 4, with ``rs`` from its diode fit. Procedure 1 is taken if ``kappa`` is given, or
    for those curves of a list that form a series of one module and so determine it. Any other curve of the
    list is translated alone.

    Parameters
    ----------
    curve : Curve or iterable of Curve
        Under light, with its irradiance and temperature.
    irradiance, temperature : float
        The conditions to go to, in W/m2 and the cells' degrees Celsius. The default is STC.
    alpha_isc, beta_voc : float, optional
        The temperature coefficients of Isc and Voc, in %/K. Without ``beta_voc`` the cells are taken as
        crystalline silicon.
    rs : float, optional
        The series resistance, in ohms.
    kappa : float, optional
        The curve correction factor of procedure 1, in ohm/K.
    cells : int, optional
        Cells in series, in place of the curve's own number.

    Returns
    -------
    Curve or list of Curve
        The ``notes`` of each say what was used and what to doubt, and its ``diagnostics`` have their codes.

    Raises
    ------
    InputError
        If a curve lacks its conditions or stops far short of an axis, or a coefficient is impossible.

    Examples
    --------
    >>> import pvcore
    >>> curve = pvcore.read_curve(pvcore.sample_path("synthetic_module"))
    >>> stc = pvcore.translate(curve, alpha_isc=0.048)
    >>> curve.temperature, stc.temperature
    (45.0, 25.0)
    """
    request = Request(irradiance, temperature, alpha_isc, beta_voc, rs, kappa, cells)
    if isinstance(curve, str | bytes) or not isinstance(curve, Iterable):
        return translated(Measurement.of(curve), request).curve
    curves = _each(Measurement.of, curve)
    return [each.curve for each in _each(Translator(curves, request), curves)]


def _each(step: Callable[[Any], Done], curves: Iterable[Any]) -> list[Done]:
    """``step`` on each curve. A refusal says which it was."""
    done = []
    for number, each in enumerate(curves, 1):
        try:
            done.append(step(each))
        except InputError as error:
            raise InputError(f"Curve {number}: {error}") from None
    return done


def slopes_of(module: Module) -> dict[str, Any]:
    """``alpha_isc`` and ``beta_voc`` [%/K] for a translation: the datasheet's, or else the model's own."""
    known = module.coefficients | module.datasheet
    return {name: known[name] for name in ("alpha_isc", "beta_voc")}


def translated(start: Measurement, request: Request, *known: Diagnostic) -> Translation:
    """One curve at the conditions of the ``request``. Its diagnostics begin with those already ``known``."""
    curve, warming = start.curve, abs(request.temperature - start.temperature)
    voc = float(rough_stc_voc(start.figures["voc"], start.irradiance, start.temperature, request.beta_voc))
    rs, found = _series_resistance(start, request, voc)
    if request.beta_voc is not None:
        beta, basis = request.beta_voc / 100 * voc, f"beta_voc = {request.beta_voc:.3g} %/K"
    else:
        cells, on_cells = _silicon_cells(voc, request.cells or curve.cells, warming > _SLIGHT_WARMING)
        beta, basis = (voc - _SILICON_VOLTS * cells) / STC_KELVIN, f"{counted(cells, 'cell')} of silicon"
        found += on_cells

    procedure = Procedure(
        request.irradiance, request.temperature, request.alpha, voc, beta, rs, request.kappa
    )
    voltage, current = procedure.whole_curve(start)
    if not ((voltage > 0) & (current > 0)).any():
        raise InputError(
            "No translated point gives power: translate to nearer conditions, and check rs and the cells."
        )
    number, with_kappa = (
        (4, "with") if request.kappa is None else (1, f"with kappa = {request.kappa:.3g} ohm/K,")
    )
    slopes = [f"alpha_isc = {request.alpha:.3g} %/K", basis] if warming else []
    method = note(
        "translated",
        f"Translated from {start.irradiance:.4g} W/m2 and {start.temperature:.3g} C by IEC 60891, procedure "
        f"{number}, {with_kappa} {listed([f'rs = {rs:.3g} ohm', *slopes])}.",
        procedure=number,
        rs=rs,
    )
    found = [*known, method, *found, *_on_conditions(start, request)]
    if added := len(voltage) - len(curve.voltage):
        message = f"To reach the axes, the curve was extrapolated by {counted(added, 'point')}."
        found.append(note("extended_to_axes", message, points=added))
    found.sort(key=lambda each: each.severity == "note")
    new = replace(
        curve,
        voltage=voltage,
        current=current,
        irradiance=request.irradiance,
        temperature=request.temperature,
        cells=request.cells or curve.cells,
        notes=(*curve.notes, *(each.message for each in found)),
        # A doubt about the translation is none about a later fit of its result.
        diagnostics=(*curve.diagnostics, *(replace(each, severity="note") for each in found)),
    )
    return Translation(start, new, found)


def _on_conditions(start: Measurement, request: Request) -> Iterator[Diagnostic]:
    warming = abs(request.temperature - start.temperature)
    if request.alpha_isc is None and warming:
        assumed = f"alpha_isc was not given, so {request.alpha:g} %/K was assumed"
        if warming > _NOTABLE_WARMING:
            yield warning("alpha_assumed", f"{assumed}: give the datasheet's.")
        else:
            yield note("alpha_assumed", f"{assumed}.")
    dim, bright = sorted((start.irradiance, request.irradiance))
    if dim / bright < WEAK_LIGHT / STC_IRRADIANCE:
        yield warning(
            "far_irradiance",
            "The irradiance changes more than 2.5-fold, so the result is rough: measure nearer to "
            f"{request.irradiance:g} W/m2.",
            ratio=bright / dim,
        )


def _series_resistance(start: Measurement, request: Request, voc: float) -> tuple[float, list[Diagnostic]]:
    """In ohms, with a warning if the curve is none that the procedures are made for."""
    step = warning(
        "step", "The curve has a step or an S-shape, so the result is rough: measure without shade."
    )
    if request.rs is not None:
        if request.rs * start.figures["imp"] > start.figures["voc"]:
            raise InputError(
                f"rs is {request.rs:g} ohm, at which this curve's Imp would lose more than its Voc: give ohms, "
                "not milliohms."
            )
        return request.rs, [step] * start.dented
    with suppress(InputError):
        if not start.dented and not (fitted := start.fit or fit(start.curve)).suspect:
            return fitted.parameters["rs"], []
    usual = _USUAL_RS * voc / start.figures["isc"] * start.irradiance / STC_IRRADIANCE
    misfit = warning("rs_assumed", "No diode model describes the curve, so a usual rs was assumed: give rs.")
    return usual, [step if start.dented else misfit]


def _silicon_cells(voc: float, stated: int | None, matters: bool) -> tuple[int, list[Diagnostic]]:
    """The cells in series of a device with this ``voc`` [V] at STC, and warnings if their number ``matters``."""
    cells = settle_cells(voc, stated, None)
    if not matters:
        return cells.series, []
    if (each := voc / cells.series) > HIGHEST_VOC_OF_SILICON:
        raise InputError(
            f"Each cell gives {each:.3g} V, so these are not the silicon cells that procedure 4 assumes: give "
            "beta_voc, or the right number of cells in series."
        )
    if stated is None and cells.series > 1:
        message = f"{cells.series} cells in series were estimated: give their number, or beta_voc."
        return cells.series, [warning("cells_estimated", message, cells=cells.series)]
    return cells.series, doubts(cells.diagnostics)
