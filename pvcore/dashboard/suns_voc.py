"""A table of Voc against light or temperature: its plots and its figures."""

from functools import partial

import streamlit as st

from pvcore.analysis.suns_voc import SunsVoc, holds_voc_table, suns_voc
from pvcore.batch.inputs import File
from pvcore.dashboard.downloads import download_menu, files_of
from pvcore.dashboard.frame import charts, show_texts
from pvcore.dashboard.numbers import number_box
from pvcore.dashboard.result import show_notes
from pvcore.dashboard.text import explained, literal
from pvcore.dashboard.verdicts import show_verdict
from pvcore.dashboard.workspace.files import Loaded
from pvcore.export.files import render
from pvcore.export.suns_voc import energy_sentence, text_rows

_FORMATS = {
    "CSV": (".csv", "A row for each temperature"),
    "JSON": (".json", "The same, with all notes"),
    "Report": (".html", "One HTML file with the plots"),
}


def is_voc_table(file: Loaded) -> bool:
    """Whether `show_suns_voc` is the view for this file."""
    return file.remembered("is Suns-Voc", partial(holds_voc_table, file.content, file.name))


def show_suns_voc(file: Loaded) -> None:
    """The whole view, at the page's width: the conditions, the verdict, the plots and the table."""
    with explained():
        stated = _analysed(file)
        row = st.container(horizontal=True, vertical_alignment="bottom")
        row.container(gap=None).markdown(
            f"**Suns-Voc: {literal(file.name)}**  \n:gray[This file holds open-circuit voltages, and no I-V curve.]"
        )
        with row:
            found = _analysed(file, **_conditions(stated, f"suns_voc.{file.key}"))
            download_menu(files_of("suns-voc", _FORMATS, partial(render, found)), "suns_voc")
        show_verdict(f"{found.verdict} {energy_sentence(found)}", found.diagnostics)
        plots = [plot.update_layout(height=340) for plot in found.figures()]
        charts("suns-voc", {f"suns-voc-{number}": plot for number, plot in enumerate(plots)})
        show_texts(text_rows(found))
        show_notes(found.notes)


def _analysed(file: Loaded, **given: float) -> SunsVoc:
    return file.remembered("Suns-Voc", partial(suns_voc, File(file.name, file.content)), **given)


def _conditions(stated: SunsVoc, key: str) -> dict[str, float]:
    """Boxes for what the file may not say. Each shows what is taken while it is empty."""
    given = {}
    if len(stated.rows) == 1:
        taken = f"{stated.rows[0]['temperature']:.3g}"
        given["temperature"] = number_box(
            "Temperature (°C)", f"{key}.temperature", low=-270, high=600, placeholder=taken, width=120
        )
    given["cells"] = number_box(
        "Cells in series", f"{key}.cells", whole=True, low=1, placeholder=str(stated.cells), width=110
    )
    if stated.unit != "relative":
        label, scale = ("Jsc at 1 sun (mA/cm²)", 1e-3) if stated.unit == "A/cm2" else ("Isc at 1 sun (A)", 1)
        purpose = "It sets the light of the pseudo fill factor, and gives a table of suns its I₀."
        isc = number_box(label, f"{key}.isc", low=0, help=purpose, width=170)
        given["isc"] = scale * isc if isc else None
    return {name: value for name, value in given.items() if value is not None}
