"""A SPICE subcircuit that gives the fitted curve at any temperature of the simulation, and a diode's card."""

import math
import re
from collections.abc import Iterable
from typing import BinaryIO

import numpy as np

from pvcore.diode import model_of
from pvcore.diode.catalogue import MODELS
from pvcore.diode.models.diodes import SingleDiode
from pvcore.diode.netlist import Netlist
from pvcore.fitting.result import Failure, Fit, circuit_of

_PREAMBLE = b"""* Photovoltaic devices fitted by pvcore
* At the default tolerance a coarse sweep can miss by 0.1 % of Isc. Delete the next line to set your own.
.options reltol=1e-5

"""
_GMIN = 1e-12  # S: what a simulator puts across every diode
_SMALL_CURRENTS = b"""* The default leak across each diode and the default tolerance would show in currents this small.
.options gmin=1e-21 abstol=1e-18

"""
_LOWEST_IS_OF_A_CARD = 1e-28  # ngspice's floor


def write_spice(results: Iterable[Fit | Failure], file: BinaryIO) -> None:
    file.write(_PREAMBLE)
    taken: set[str] = set()
    tightened = False
    for number, result in enumerate(results, start=1):
        if isinstance(result, Failure):
            text = _comment(f"No fit of {result.source} {result.name}: {result.error}")
        else:
            name = _name_of(result)
            while name in taken:
                name += f"_{number}"
            taken.add(name)
            text = "\n".join([subcircuit(result, f"pv_{name}"), *diode_card(result, name)])
            if not tightened and (tightened := _has_small_currents(result)):
                file.write(_SMALL_CURRENTS)
        file.write(f"{text}\n\n".encode("ascii", "replace"))


def _name_of(fit: Fit) -> str:
    return re.sub(r"[^a-z0-9]+", "_", fit.name.lower())[:40].strip("_") or "device"


def _has_small_currents(fit: Fit) -> bool:
    """Whether the leak could reach 1e-5 of the photocurrent, or in the dark of the current at any point."""
    voltage, current = np.abs(fit.curve.voltage), np.abs(fit.curve.current)
    return bool((_GMIN * voltage > 1e-5 * (fit.parameters["iph"] or current)).any())


def diode_card(fit: Fit, name: str | None = None) -> list[str]:
    """For a dark curve of one diode: a plain ``.model`` card, under comments on what it leaves out."""
    if fit.parameters["iph"] or model_of(fit.parameters) is not SingleDiode or not fit.parameters["i01"]:
        return []
    i0, n, rs, rsh = (fit.parameters[each] for each in ("i01", "n1", "rs", "rsh"))
    shunt = f", with {rsh:.4g} ohm in parallel for the leakage" if math.isfinite(rsh) else ""
    lines = [_comment(f"As a plain diode: simulate at .temp {fit.temperature:g}{shunt}.")]
    if i0 < _LOWEST_IS_OF_A_CARD:
        lines.append(
            _comment(f"Simulators raise so small an IS: ngspice needs .options epsmin={i0 / 10:.0e}")
        )
    values = f"IS={i0:.6g} N={n * fit.cells:.7g} RS={rs:.6g} TNOM={fit.temperature:g}"
    return [*lines, f".model d_{name or _name_of(fit)} D({values})"]


def subcircuit(fit: Fit, name: str) -> str:
    """The netlist of ``fit``. Current flows out of the pin ``plus`` under light."""
    title, temperature = MODELS[fit.model].title, float(fit.temperature)
    if not (elements := circuit_of(fit).netlist(Netlist(fit.parameters, temperature, fit.cells))):
        return _comment(f"No subcircuit of {fit.source} {fit.name}: the {title} model has no netlist.")
    lines = [
        _comment(f"{title.capitalize()} fit of {fit.name} ({fit.source}) by pvcore {fit.version}"),
        _comment(f"It holds at {temperature:g} C and at the light of the measurement, and follows neither."),
        *([_comment("The values are those of 1 cm2.")] if fit.curve.current_unit != "A" else []),
        *(_comment(f"Warning: {warning}") for warning in fit.warnings),
        f".subckt {name} plus minus",
    ]
    return "\n".join([*lines, *elements, f".ends {name}"])


def _comment(text: str) -> str:
    # A line break would start a statement, and ngspice joins the next line to one that ends in backslashes.
    printable = "".join(c if c.isprintable() else " " for c in text.replace("\\", "/"))
    return f"* {' '.join(printable.split())}"
