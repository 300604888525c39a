"""A Suns-Voc result as text for a page or a terminal, and as files."""

import json
import math
from typing import BinaryIO

from pvcore.analysis.suns_voc import COLUMNS, SunsVoc
from pvcore.export import page
from pvcore.export.quantities import quantity
from pvcore.export.tables import write_rows

_UNKNOWN = "\N{EN DASH}"


def _status(found: SunsVoc) -> str:
    return "suspect" if found.suspect else "warning" if found.warnings else "ok"


def text_rows(found: SunsVoc) -> list[dict[str, str]]:
    """The table in words and units, less the columns that are unknown throughout."""

    def known(value: float, text: str) -> str:
        return text if math.isfinite(value) else _UNKNOWN

    rows = [
        {
            "Temperature": f"{row['temperature']:.1f} °C",
            "n": known(row["n"], f"{row['n']:.3f}"),
            "95 % interval": known(row["n_low"], f"{row['n_low']:.3f} to {row['n_high']:.3f}"),
            "I₀": known(row["i0"], f"{row['i0']:.2e} {found.unit.replace('cm2', 'cm²')}"),
            "Fitted over": f"{_light(found, row['lowest_light'])} to {_light(found, row['highest_light'])}",
            "Readings": str(row["points"]),
            "Pseudo FF": known(row["pseudo_ff"], f"{100 * row['pseudo_ff']:.1f} %"),
            "Voc": quantity(row["voc"], "V"),
            "Both at": _light(found, row["reference_light"]),
        }
        for row in found.rows
    ]
    shown = [name for name in rows[0] if any(row[name] != _UNKNOWN for row in rows)]
    return [{name: row[name] for name in shown} for row in rows]


def energy_sentence(found: SunsVoc) -> str:
    """The activation energy and the data that it came from, or nothing."""
    if not (line := found.extrapolation):
        return ""
    error = f" ± {line.error / found.cells:.3f}" if math.isfinite(line.error) else ""
    coldest, warmest = line.span
    return (
        f"The activation energy is {found.activation_energy:.3f}{error} eV, from Voc at {_light(found, line.light)} "
        f"between {coldest:.1f} and {warmest:.1f} °C."
    )


def _light(found: SunsVoc, value: float) -> str:
    is_current = found.unit in ("A", "A/cm2")
    return quantity(value, found.unit, 3) if is_current else f"{value:.3g}" + " sun" * (found.unit == "suns")


def _write_csv(found: SunsVoc, file: BinaryIO) -> None:
    shared = {"unit": found.unit, "activation_energy": found.activation_energy, "verdict": found.verdict}
    rows = ([*row.values(), *shared.values()] for row in found.to_dict()["table"])
    write_rows([*COLUMNS, *shared], rows, file)


def _write_json(found: SunsVoc, file: BinaryIO) -> None:
    file.write(json.dumps({"format": 1, "suns_voc": found.to_dict()}).encode() + b"\n")


def _write_report(found: SunsVoc, file: BinaryIO) -> None:
    parts = [
        page.paragraph(found.verdict, f"verdict {_status(found)}"),
        page.paragraph(energy_sentence(found)),
        page.side_by_side(page.chart(plot, f"suns-voc-{k}") for k, plot in enumerate(found.figures())),
        page.table(text_rows(found), wide=True),
        *(page.paragraph(text, "warning") for text in found.warnings[1:]),
        *(page.paragraph(text, "quiet") for text in found.notes),
    ]
    page.write_page(file, "Suns-Voc report", parts)


WRITERS = {".csv": _write_csv, ".json": _write_json, ".html": _write_report}
