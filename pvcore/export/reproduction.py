"""A reproduction as tables and files, the same for the command and the page."""

import io
import json
from collections import Counter

from pvcore.diode import residual, spec_of, thermal_voltage, to_circuit
from pvcore.diode.specs import I0
from pvcore.export.markup import MISSING, Part, Table, as_document, filled, formatted
from pvcore.export.tables import write_rows
from pvcore.fitting.literature import CASES
from pvcore.studies.compare.entrants import Entrant
from pvcore.studies.published import (
    EPDE_CELLS,
    EPDE_STRINGS,
    Published,
    in_papers_units,
    published_parameters,
    published_points,
)
from pvcore.studies.reproduce.misprints import check_parameters, contradicts
from pvcore.studies.reproduce.outcome import Outcome, rivals_beside, to_record
from pvcore.studies.reproduce.verdict import (
    FEWEST_RUNS,
    LEVEL,
    STALL_MARGIN,
    TOO_FEW,
    lies_below_optimum,
)
from pvcore.studies.suites import SOLVED
from pvcore.wording import counted, listed

EXTENSIONS = (".csv", ".json", ".tex", ".md")
_BELOW = "below the best known optimum"
_PHRASES = {
    "agrees": ("is not told apart from the paper", "are not told apart from the paper"),
    "better": ("is better", "are better"),
    "worse": ("is worse", "are worse"),
    "unreliable": ("is unreliable", "are unreliable"),
    TOO_FEW: ("has too few runs to judge", "have too few runs to judge"),
}


def algorithm_of(row: Published) -> str:
    label = Entrant(row.algorithm).label if row.is_implemented else row.algorithm
    return f"{label}, {row.setting}" if row.setting else label


def problem_of(row: Published) -> str:
    if not row.is_pv:
        return row.member
    return CASES[row.family].name + f", {row.member}" * (row.family == "rtc-france")


def grouped(outcomes: list[Outcome]) -> dict[str, list[Outcome]]:
    """The rows of each of our tables, by its title: the PV cases under a reading, or an algorithm on a suite."""
    groups: dict[str, list[Outcome]] = {}
    for it in sorted(outcomes, key=lambda it: (not it.row.is_pv, it.row.is_other_reading)):
        groups.setdefault(_title_of(it.row), []).append(it)
    return groups


def _title_of(row: Published) -> str:
    if row.is_pv:
        reading = "another reading of " * row.is_other_reading
        return f"PV cases under {reading}the protocol of {row.source}: residual RMSE in amperes"
    suite = row.family.upper() if row.family.startswith("cec") else f"the {row.family} functions"
    return f"{algorithm_of(row)} under the protocol of {row.source}: error on {suite} in {row.dimension} dimensions"


def results_table(title: str, group: list[Outcome]) -> Table:
    """Published beside measured, less the columns that hold nothing for this table."""
    return Table(title, [_cells(it) for it in group]).trimmed(MISSING)


def _cells(it: Outcome) -> dict[str, str]:
    """A figure that is still to come is ``MISSING``, so that a live table keeps its shape."""
    row = it.row

    def ours(name: str, digits: int = 4 if row.is_pv else 2) -> str:
        return formatted(it.figures[name], f".{digits}E")

    def count(runs: int | None) -> str:
        return "" if runs is None else str(runs) if it.runs else MISSING

    has_best = row.is_pv and row.minimum
    p = MISSING if it.p is None else f"{it.p:.2g}" if it.p >= 0.001 else "<0.001"
    return {
        "Algorithm": algorithm_of(row) if row.is_pv else "",
        "Problem": problem_of(row),
        "Verdict": (shown_verdict(it) if it.runs else MISSING) if row.mean or row.minimum else "",
        "Mean, paper": row.mean,
        "Mean, here": ours("mean"),
        "SD, paper": row.sd,
        "SD, here": ours("sd", 2),
        "Best, paper": row.minimum if has_best else "",
        "Best, here": ours("min") if has_best else "",
        "p": p if row.mean else "",
        "Runs": str(len(it.runs)),
        "Stalled": count(it.stalled),
        "Ruled out": count(it.ruled_out),
    }


def shown_verdict(it: Outcome) -> str:
    """To agree is only not to be told apart, and the best run alone tells little apart."""
    if it.verdict != "agrees":
        return it.verdict
    return "not told apart" if it.row.mean else "not told apart, by the best run"


def tally(outcomes: list[Outcome]) -> str:
    """Such as ``2 rows are not told apart from the paper and 1 is worse.``"""
    counts = Counter(it.verdict for it in outcomes if it.runs and (it.row.mean or it.row.minimum))
    present = [(counts[word], phrases) for word, phrases in _PHRASES.items() if counts[word]]
    parts = [
        f"{count if k else counted(count, 'row')} {phrases[count > 1]}"
        for k, (count, phrases) in enumerate(present)
    ]
    return f"{listed(parts)}." if parts else ""


def rule_sentence(outcomes: list[Outcome]) -> str:
    rows = [it.row for it in outcomes]
    sentences = {
        f"A row is better or worse if Welch's test tells our mean from the paper's at the {100 * LEVEL:g} % level, "
        "allowing for its rounding. A bad run cannot hide that: the row is also worse if it would be with its "
        "highest runs lowered.": any(row.mean for row in rows),
        "A run is ruled out if it is higher than any of the paper's can be, given their mean and SD "
        "(Samuelson's inequality); a row with one is unreliable, unless it is worse.": any(
            row.sd for row in rows
        ),
        "Where the paper prints only its best run, a row is not told apart if ours reaches it, and is better if "
        "even our mean is lower.": any(row.minimum and not row.mean for row in rows),
        f"A verdict takes {FEWEST_RUNS} runs or more.": True,
        f"A PV run has stalled if it ends more than {100 * STALL_MARGIN:g} % above the best known RMSE.": any(
            row.is_pv for row in rows
        ),
        f"Errors below {SOLVED:.0E} count as 0; a run has stalled if it misses that where the paper's "
        "did not.": any(not row.is_pv for row in rows),
    }
    return " ".join(sentence for sentence, applies in sentences.items() if applies)


def rivals_table(outcomes: list[Outcome]) -> Table:
    rows = [
        {"Algorithm": row.algorithm, "Problem": problem_of(row)}
        | {"Best": row.minimum, "Mean": row.mean, "SD": row.sd, "Remark": _BELOW * lies_below_optimum(row)}
        for row in rivals_beside(outcomes)
    ]
    return Table(
        "Published figures only: the paper's rivals, which pvcore does not implement", rows
    ).trimmed()


def parameters_table(outcome: Outcome) -> Table:
    """Those of the best run, in the paper's units and with its order of the diodes."""
    row, printed = outcome.row, published_parameters(outcome.row)
    ours = in_papers_units(row, outcome.best.parameters)
    has_two = "n2" in printed and "n2" in ours
    if has_two and (float(printed["n1"]) < float(printed["n2"])) != (ours["n1"] < ours["n2"]):
        ours |= {"i01": ours["i02"], "n1": ours["n2"], "i02": ours["i01"], "n2": ours["n1"]}
    found = outcome.curve and check_parameters(row, outcome.curve)
    remarks = {
        name: f"misprint for about {value:.4g}"
        for each in (found.diagnostics if found else ())
        for name, value in each.numbers.items()
    }
    rows = [
        {"Parameter": _symbol(row, name), "Paper": printed.get(name, ""), "Here": f"{value:.7g}"}
        | {"Remark": remarks.get(name, "")}
        for name, value in ours.items()
    ]
    scale = "" if CASES[row.family].cells == 1 else ", of the whole module"
    if (row.paper, row.family) == ("epde", "pwp201"):
        scale = f", for Np = {EPDE_STRINGS} and Ns = {EPDE_CELLS}"
    return Table(
        f"{algorithm_of(row)} on {problem_of(row)}: parameters of the best run{scale}", rows
    ).trimmed()


def _symbol(row: Published, name: str) -> str:
    spec = spec_of(name)
    unit = "µA" if spec.family == I0.name and row.paper != "epde" else spec.unit.text()
    return f"{spec.symbol()} ({unit})" if unit else spec.symbol()


def misprint_sentence(outcome: Outcome) -> str:
    """Says so if the parameters that the paper prints for this row do not give its own RMSE."""
    row = outcome.row
    found = outcome.curve and not row.is_other_reading and check_parameters(row, outcome.curve)
    if not found or found.outcome != "mismatch":
        return ""
    whose = f"The paper's parameters for {algorithm_of(row)} on {problem_of(row)}"
    return " ".join([f"{whose} do not give its RMSE of {row.minimum}.", *found.warnings])


def errors_table(outcome: Outcome) -> Table:
    """The best run at each point. As in the papers, the current is calculated from the measured one."""
    row, curve, parameters = outcome.row, outcome.curve, outcome.best.parameters
    title = f"{algorithm_of(row)} on {problem_of(row)}: calculated current and IAE of the best run in amperes"
    if not (curve and parameters):
        return Table(title, [])
    case = CASES[row.family]
    circuit = to_circuit(parameters, thermal_voltage(case.temperature, case.cells))
    errors = residual(curve.voltage, curve.current, circuit)
    rows = [
        {"Point": str(k + 1), "V (V)": f"{voltage:.4f}", "I (A)": f"{current:.4f}"}
        | {"Ic, paper": "", "Ic, here": f"{current + error:.4f}"}
        | {"IAE, paper": "", "IAE, here": f"{abs(error):.4E}", "Remark": ""}
        for k, (voltage, current, error) in enumerate(zip(curve.voltage, curve.current, errors, strict=True))
    ]
    # The papers list the points in order of voltage, which an uploaded file need not.
    for k, (calculated, iae) in zip(curve.voltage.argsort(), published_points(row), strict=False):
        remark = "misprint in the paper's IAE" * contradicts(curve.current[k], calculated, iae)
        rows[k] |= {"Ic, paper": calculated, "IAE, paper": iae, "Remark": remark}
    return Table(title, rows).trimmed()


def report(outcomes: list[Outcome], details: bool = True) -> list[Part]:
    """Paragraphs and tables in reading order. The ``details`` are the parameters and errors of the PV cases."""
    parts: list[Part] = []
    for title, group in grouped(outcomes).items():
        parts += [results_table(title, group), tally(group)]
    parts += [rule_sentence(outcomes), *map(misprint_sentence, outcomes), rivals_table(outcomes)]
    for it in outcomes:
        if details and it.row.is_pv and it.runs:
            parts += [parameters_table(it), *[errors_table(it)] * (it.row.algorithm == it.row.paper)]
    return filled(parts)


def render(extension: str, outcomes: list[Outcome]) -> bytes:
    if extension == ".json":
        return json.dumps(to_record(outcomes[0].row.paper, outcomes)).encode() + b"\n"
    if extension != ".csv":
        return as_document(extension, report(outcomes))
    rows = [
        _printed(it.row)
        | it.figures
        | {"runs": len(it.runs), "stalled": it.stalled, "p": it.p, "verdict": it.verdict}
        | {"ruled_out": it.ruled_out}
        for it in outcomes
    ]
    for row in rivals_beside(outcomes):
        remark = "published only" + f", {_BELOW}" * lies_below_optimum(row)
        rows.append(dict.fromkeys(rows[0]) | _printed(row) | {"verdict": remark})
    file = io.BytesIO()
    write_rows(list(rows[0]), (row.values() for row in rows), file)
    return file.getvalue()


def _printed(row: Published) -> dict[str, object]:
    names = {"paper": row.paper, "table": row.table, "algorithm": row.algorithm, "setting": row.setting}
    return {**names, "problem": row.problem, **{f"paper_{name}": it for name, it in row.figures.items()}}
