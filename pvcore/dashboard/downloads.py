"""The download menu. A file is made only when it is asked for."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import PurePosixPath
from typing import TypeAlias

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pvcore.diode import model_of
from pvcore.diode.models.diodes import SingleDiode
from pvcore.export.files import render
from pvcore.export.tables import points_csv
from pvcore.fitting.joint import JointFit
from pvcore.fitting.result import Failure, Fit

# By its label, each file's name, its purpose, and the function that makes it: without one, why there is none.
Files: TypeAlias = Mapping[str, tuple[str, str, Callable[[], bytes | str] | None]]

_FORMATS = {
    "CSV": (".csv", "Parameters, intervals and figures in a row"),
    "Excel": (".xlsx", "That table, and the points"),
    "JSON": (".json", "Everything; opens again here and in Python"),
    "Report": (".html", "One HTML file with the plots"),
    "SPICE": (".cir", "A subcircuit that gives the fitted curve"),
    "pvlib": (".py", "Keywords for pvlib's single diode"),
}


def offer_fit(fit: Fit | JointFit | None, key: str) -> None:
    """Without a fit the menu keeps its place, disabled."""
    if fit is None:
        download_menu({}, key)
        return
    if isinstance(fit, JointFit):
        download_menu(
            {label: file for label, file in _files(fit, stem_of(fit)).items() if label != "pvlib"}, key
        )
        return
    files = dict(_files([fit], stem := stem_of(fit)))
    if (kind := model_of(fit.parameters)) is not SingleDiode:
        files["pvlib"] = ("", f"pvlib has no {kind.title} model: take SPICE", None)
    files["Points CSV"] = (
        f"{stem}-points.csv",
        "The fitted current and IAE at each point",
        partial(points_csv, fit),
    )
    download_menu(files, key)


def offer_batch(results: Sequence[Fit | Failure]) -> None:
    download_menu(_files(results, "fits"), "batch")


def stem_of(fit: Fit | JointFit) -> str:
    """A download's name without its extension: the fit's file, its curve if that has another name, and its model."""
    if isinstance(fit, JointFit):
        return f"{stem_of(fit.fits[0])}-joint"
    parts = (PurePosixPath(fit.source or "").stem, fit.name or "", fit.model, "stopped" * fit.stopped)
    file, curve, *rest = (re.sub(r"[\W_]+", "_", part).strip("_")[:50] for part in parts)
    names = (
        [file]
        if curve.lower() in file.lower()
        else [curve]
        if curve.lower().startswith(file.lower())
        else [file, curve]
    )
    return "-".join(filter(None, (*names, *rest)))


def _files(results: Iterable[Fit | Failure], stem: str) -> Files:
    return {
        label: (stem + extension, purpose, partial(render, results, extension))
        for label, (extension, purpose) in _FORMATS.items()
    }


def download_menu(files: Files, key: str) -> DeltaGenerator:
    menu = st.popover("Download", icon=":material/download:", disabled=not files, key=f"{key}.download")
    rows = menu.container(gap="xsmall", width=400)
    for label, (name, purpose, make) in files.items():
        row = rows.container(horizontal=True, wrap=False, vertical_alignment="center")
        row.download_button(
            label,
            make or "",
            name,
            key=f"{key}.download.{label}",
            on_click="ignore",
            disabled=not make,
            width=104,
        )
        row.caption(purpose)
    return menu
