"""PVsyst's module files, in the text form that it has written since version 6.40."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pvcore.curves.reader.text.decoding import decode
from pvcore.diagnostics import Diagnostic, note, warning
from pvcore.errors import InputError, whole_number
from pvcore.module import laws
from pvcore.module.cells import TECHNOLOGIES, technology_by_voc
from pvcore.module.datasheet.fitting import fit_datasheet
from pvcore.module.laws import MODEL_TITLES, STC_IRRADIANCE, STC_TEMPERATURE
from pvcore.module.recognition import looks_like_pan
from pvcore.module.result import Module
from pvcore.version import VERSION
from pvcore.wording import listed

# The fields that are pvlib's keywords as they stand.
_FIELDS = {
    "GRef": "irrad_ref",
    "TRef": "temp_ref",
    "RShunt": "R_sh_ref",
    "Rp_0": "R_sh_0",
    "Rp_Exp": "R_sh_exp",
    "RSerie": "R_s",
    "Gamma": "gamma_ref",
    "muGamma": "mu_gamma",
}
_DEFAULTS = {"gref": STC_IRRADIANCE, "tref": STC_TEMPERATURE, "rp_exp": laws.SHUNT_EXPONENT, "ncelp": 1.0}
_POINTS = ("Isc", "Voc", "Imp", "Vmp")
_NUMBERS = (*_FIELDS, *_POINTS, "NCelS", "NCelP", "muISC", "muVocSpec", "muPmpReq", "D2MuTau", "RelEffic200")
_KINDS = {"cdte": "cdte", "cigs": "cis|cigs", "amorphous": "asi|amorp|ucsi", "silicon": "si|hit"}
_OWN_GAP = re.compile(r"Fitted with EgRef (\d(?:\.\d+)?) eV")
_NOTABLE_MISS = 1.0  # % of Pmp
_NOTABLE_SLOPE = 0.02  # %/K; the rounding of muGamma explains less


def to_pan(module: Module) -> str:
    """The file's text. Its numbers have ten digits, since the usual three move Pmp by tenths of a percent."""
    if module.model != "pvsyst":
        raise InputError(
            f"A PAN file holds PVsyst's model, and this is the {MODEL_TITLES[module.model]} model: "
            "fit the pvsyst model, or save as .json."
        )
    technology = TECHNOLOGIES[module.technology or technology_by_voc(module.stc["voc"] / module.cells)]
    # PVsyst takes the gap from the technology. A comment keeps the model's own, for our way back.
    p, slopes = laws.with_gap(module.parameters, technology.gap), module.coefficients
    own_gap = module.parameters["EgRef"]
    rated = laws.point_at(p, p["irrad_ref"], p["temp_ref"])
    numbers = {
        "PNom": rated["pmp"],
        **{name: rated[name.lower()] for name in _POINTS},
        "muISC": 1e3 * p["alpha_sc"],
        "muVocSpec": 10 * module.datasheet.get("beta_voc", slopes["beta_voc"]) * rated["voc"],
        "muPmpReq": slopes["gamma_pmp"],
        **{field: p[keyword] for field, keyword in _FIELDS.items()},
    }
    # Readers split a value at a comma or an equals sign, and not all of them expect more than ASCII.
    name = " ".join(re.sub(r"[,=]", " ", module.name).split()).encode("ascii", "replace").decode()
    lines = [
        "PVObject_=pvModule",
        "  Version=7.2",
        "",
        "  PVObject_Commercial=pvCommercial",
        "    Manufacturer=Generic",
        f"    Model={''.join(filter(str.isprintable, name)) or 'Module'}",
        *[f"    Comment=Fitted with EgRef {own_gap:g} eV"] * (own_gap != technology.gap),
        f"    DataSource=pvcore {VERSION}",  # by which a later save knows the file as ours
        "  End of PVObject pvCommercial",
        "",
        f"  Technol={technology.pan_name}",
        f"  NCelS={module.cells}",
        f"  NCelP={module.strings}",
        *(f"  {field}={_decimal(value)}" for field, value in numbers.items()),
        "End of PVObject pvModule",
    ]
    return "".join(f"{line}\r\n" for line in lines)


def _decimal(value: float) -> str:
    """Without an exponent, which pvlib would take for text."""
    return np.format_float_positional(value, 10, fractional=False, trim="0")


def from_pan(content: bytes) -> Module:
    texts = _texts(content)
    numbers = _DEFAULTS | {name.lower(): _number(name, texts) for name in _NUMBERS if texts.get(name.lower())}
    if missing := [name for name in (*_POINTS, "NCelS") if not numbers.get(name.lower(), 0) > 0]:
        raise InputError(f"The PAN file has no positive {listed(missing)}: export it from PVsyst again.")
    maker, model = texts.get("manufacturer", ""), texts.get("model", "")
    name = model if maker == "Generic" or model.startswith(maker) else f"{maker} {model}".strip()
    cells, strings = (whole_number(f"field {key}", numbers[key.lower()]) for key in ("NCelS", "NCelP"))
    sheet = _datasheet(numbers)
    named = (kind for kind, words in _KINDS.items() if re.search(words, texts.get("technol", "").lower()))
    technology = next(named, technology_by_voc(sheet["voc"] / cells))

    # PVsyst leaves out a field that is zero.
    lacking = [field for field in ("RShunt", "Rp_0", "Gamma") if not numbers.get(field.lower())]
    if lacking or numbers.get("d2mutau"):
        why = (
            f"The file lacks {listed(lacking)}"
            if lacking
            else "The file has a recombination loss (D2MuTau), which pvlib's calcparams_pvsyst and pvcore lack"
        )
        module = fit_datasheet(**sheet, cells=cells, technology=technology, name=name)  # type: ignore[arg-type]
        message = f"{why}, so the model was fitted anew to its datasheet values: expect other results than PVsyst's."
        return replace(
            module, strings=strings, diagnostics=(warning("refitted", message), *module.diagnostics)
        )

    p = _parameters(numbers, cells, TECHNOLOGIES[technology].gap)
    if own_gap := _OWN_GAP.fullmatch(texts.get("comment", "")):
        p = laws.with_gap(p, float(own_gap[1]))
    miss = 100 * (laws.point_at(p, p["irrad_ref"], p["temp_ref"])["pmp"] / (sheet["imp"] * sheet["vmp"]) - 1)
    finding = f"the PAN file's model meets its Isc and Voc, and its Imp times Vmp to {abs(miss):.2f} %"
    found = [*_disagreements(p, sheet, miss)]
    return Module("pvsyst", p, cells, strings, technology, name, finding, datasheet=sheet, diagnostics=found)


def _disagreements(p: laws.Parameters, sheet: dict[str, float], miss: float) -> Iterator[Diagnostic]:
    """Where the file's model departs from its own datasheet values. It has ``miss`` [%] more power."""
    if abs(miss) > _NOTABLE_MISS:
        message = (
            f"The file's model gives {miss:+.1f} % of power against its own Imp and Vmp: check the file, or fit "
            "its datasheet values instead."
        )
        yield warning("power_missed", message, miss=miss)
    if (shunt := 1 / float(laws.circuit_at(p, p["irrad_ref"], 0).gsh)) > 1.001 * p["R_sh_ref"]:
        message = (
            f"Rp_0 is so high that the shunt never falls to RShunt: at full light it is {shunt:.0f} ohm, not "
            f"{p['R_sh_ref']:g}, here as in pvlib. Check Rp_0 and Rp_Exp."
        )
        yield warning("shunt_missed", message, found=shunt, stated=p["R_sh_ref"])
    gamma = laws.coefficients(p)["gamma_pmp"]
    if abs(gamma - (stated := sheet.get("gamma_pmp", gamma))) > _NOTABLE_SLOPE:
        message = (
            f"The file's Gamma and muGamma give a gamma_pmp of {gamma:.3f} %/K, not its stated {stated:g}, which "
            f"is {40 * (gamma - stated):+.1f} % of power at 65 C. For a model that meets the stated value, fit the "
            "file's datasheet values."
        )
        yield warning("coefficient_missed", message, found=gamma, stated=stated)
    message = (
        "A PAN file does not hold the photocurrent, the saturation current or the band gap: the first two were "
        f"solved from Isc and Voc, and the gap was taken as {p['EgRef']:g} eV."
    )
    yield note("pan_completed", message, band_gap=p["EgRef"])


def _texts(content: bytes) -> dict[str, str]:
    """The fields by their name in lower case. Of those that repeat in nested objects, the first counts."""
    if not looks_like_pan(content):
        raise InputError(
            "This is no PAN file in text form. PVsyst wrote binary ones before version 6.40: open it in a newer "
            "PVsyst and save it again, or type its datasheet values."
        )
    text = decode(content)[0]
    if not re.search(r"(?i)PVObject_\s*=\s*pvModule", text):
        raise InputError("This PVsyst file describes no module: give a .PAN file.")
    if not re.search(r"(?i)End of PVObject pvModule", text):
        raise InputError("The PAN file is cut off before its last line: copy or export it again.")
    fields = re.findall(r"(?m)^[ \t]*(\w+)[ \t]*=(.*)$", text)
    return {name.lower(): value.strip() for name, value in reversed(fields)}


def _number(field: str, texts: dict[str, str]) -> float:
    text = texts[field.lower()]
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not abs(value) < 1e15:
        raise InputError(f"{field} is {text[:40]!r} in the PAN file: correct it to a number.")
    return value


def _datasheet(numbers: dict[str, float]) -> dict[str, float]:
    """By the keywords of ``fit_datasheet``. A coefficient of zero is one that was not entered."""
    stated = {
        "alpha_isc": numbers.get("muisc", 0) / 10 / numbers["isc"],
        "beta_voc": numbers.get("muvocspec", 0) / 10 / numbers["voc"],
        "gamma_pmp": numbers.get("mupmpreq", 0),
        "low_light": numbers.get("releffic200", 0),
    }
    # Some files hold a muVocSpec that no module has. PVsyst's model does not use it.
    if not -0.9 < stated["beta_voc"] < -0.16:
        del stated["beta_voc"]
    return {name.lower(): numbers[name.lower()] for name in _POINTS} | {k: x for k, x in stated.items() if x}


@np.errstate(all="ignore")
def _parameters(numbers: dict[str, float], cells: int, gap: float) -> dict[str, float]:
    p = {keyword: numbers.get(field.lower(), 0.0) for field, keyword in _FIELDS.items()}
    p |= {"alpha_sc": numbers.get("muisc", 0.0) / 1e3, "EgRef": gap, "cells_in_series": cells}
    laws.check_signs(p)
    circuit = laws.circuit_at(p | {"I_L_ref": 0.0, "I_o_ref": 0.0}, p["irrad_ref"], p["temp_ref"])
    isc, voc, a, gsh = numbers["isc"], numbers["voc"], circuit.a[0], circuit.gsh
    i0 = (isc - gsh * (voc - isc * p["R_s"])) / (np.exp(voc / a) - np.exp(isc * p["R_s"] / a))
    p |= {"I_L_ref": float(i0 * np.expm1(voc / a) + gsh * voc), "I_o_ref": float(i0)}
    try:
        laws.check_parameters(p)
    except InputError:
        raise InputError(
            "No curve with this RSerie, RShunt, Gamma and NCelS has the file's Isc and Voc: check these fields."
        ) from None
    return p
