"""A rated site in words and formatted numbers, the same for the command, the page and the report."""

from collections.abc import Sequence

from pvcore.analysis.site import Entry, RatedSite
from pvcore.diagnostics import doubts
from pvcore.module.laws import MODEL_TITLES
from pvcore.module.measurement import WEAK_LIGHT
from pvcore.wording import counted, listed

NUMBERS = ("Irradiance (W/m²)", "Temp. (°C)", "Power at STC (W)", "Of nameplate (%)", "Of peers (%)")
# The status, and so the colour, of each outcome.
STATUSES = {"fail": "suspect", "retest": "warning", "pass": "ok"}
NO_CERTIFICATE = (
    "This report is no certificate. It rests on the irradiance and the temperature that were given with the "
    "curves, and on a model of the module. A warranty claim needs a calibrated measurement."
)
# A diagnostic in a few words, by its code.
_FINDINGS = {
    "step": "Step in the curve",
    "current": "Low current",
    "voltage": "Low voltage",
    "series_resistance": "Series resistance",
    "shunt": "Shunt",
    "high_power": "Unusually high",
    "weak_light": "Weak light",
    "light_changed": "Unsteady light",
    "low_in_full_sun": "Series resistance",
    "other_module": "Another module?",
    "modules_inferred": "Module count unsure",
    "missing_conditions": "Conditions missing",
    "no_power": "No power",
    "unusable_curve": "Curve not usable",
    "unreadable": "Not readable",
}


def plain(text: str) -> str:
    """The units of a title in ASCII, for a terminal."""
    return text.replace("²", "2").replace("°", "")


def typeset(text: str) -> str:
    return text.replace("W/m2", "W/m²").replace(" C)", " °C)")


def entry_rows(rated: RatedSite, entries: Sequence[Entry]) -> list[dict[str, str]]:
    """A row for each of the ``entries``, without the columns that are empty in all of them."""
    rows = []
    form = (
        "%H:%M" if len({each.time.date() for each in rated.entries if each.time}) == 1 else "%Y-%m-%d %H:%M"
    )
    for entry in entries:
        values = entry.row()
        numbers = (
            _number(values["irradiance"], 0),
            _number(values["temperature"], 1),
            _number(values["stc_pmp"], 0 if (values["stc_pmp"] or 0) >= 1000 else 1),
            *(_number(values[name], 1, 100) for name in ("share", "peer_share")),
        )
        time = format(entry.time, form) if entry.time and entry.label("time") != entry.title else ""
        rows.append(
            {"Group": entry.label("group"), "Curve": entry.title, "Time": time}
            | dict(zip(NUMBERS, numbers, strict=True))
            | {"Outcome": entry.outcome.capitalize(), "Finding": finding(entry)}
        )
    filled = {name for row in rows for name, text in row.items() if text}
    return [{name: text for name, text in row.items() if name in filled} for row in rows]


def _number(value: float | None, places: int, factor: float = 1) -> str:
    return "" if value is None else f"{factor * value:z.{places}f}"


def finding(entry: Entry) -> str:
    return next((_FINDINGS[each.code] for each in doubts(entry.diagnostics)), "")


def title_in_full(entry: Entry) -> str:
    return " · ".join(filter(None, [entry.label("group"), entry.title]))


def basis(rated: RatedSite) -> dict[str, str]:
    """What the outcomes rest on: the module, the strings, the limits and the method."""
    module, limits, stc = rated.module, rated.limits, rated.module.stc
    counts = sorted({each.rating.modules for each in rated.entries if each.rating})
    days = sorted({f"{each.time:%Y-%m-%d}" for each in rated.entries if each.time})
    name = f"{module.name}: " if module.name else ""
    strings = [f"{counted(count, 'module')} ({count * stc['pmp']:.0f} W)" for count in counts]
    texts = {
        "Measured": " to ".join(dict.fromkeys(days[:1] + days[-1:])),
        "Module": f"{name}{stc['pmp']:.4g} W at STC (1000 W/m², 25 °C), with Isc {stc['isc']:.4g} A and "
        f"Voc {stc['voc']:.4g} V. Pmp changes by {module.coefficients['gamma_pmp']:.2f} %/K.",
        "Strings": "" if counts == [1] else listed(strings),
        "Tolerance": f"{limits.tolerance:g} %, with a measurement uncertainty of {limits.uncertainty:g} %. A curve "
        f"passes from {100 * limits.passing:g} % of the nameplate, and fails below {100 * limits.failing:g} %. It "
        f"needs a retest if it lies between the two, if the light was under {WEAK_LIGHT:g} W/m² or unsteady, or if "
        "it is otherwise in doubt.",
        "Method": "The measured maximum power of each curve is divided by the power that a single-diode model of "
        f"the module ({MODEL_TITLES[module.model]}) gives at the same irradiance and cell temperature. The power at "
        "STC is that share of the nameplate. The peers of a curve are the median of its group. The finding is a "
        "step in the curve, or else the largest loss: in current, in voltage, by series resistance or by a shunt.",
    }
    return {title: text for title, text in texts.items() if text}
