"""The download menu. A file is made only when it is asked for."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import PurePosixPath
from typing import TypeAlias

import streamlit as st

from pvcore.diode import model_of
from pvcore.diode.models.diodes import SingleDiode
from pvcore.export.files import render
from pvcore.export.tables import points_csv
from pvcore.fitting.joint import JointFit
from pvcore.fitting.result import Fit

# A file's name, its purpose, and the function that makes it: without one, why there is none.
File: TypeAlias = tuple[str, str, Callable[[], bytes | str] | None]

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
    download_menu(_files_of_fit(fit) if fit else {}, key)


def _files_of_fit(fit: Fit | JointFit) -> dict[str, File]:
    stem = stem_of(fit)
    files = files_of(stem, _FORMATS, partial(render, fit if isinstance(fit, JointFit) else [fit]))
    if isinstance(fit, JointFit):
        del files["pvlib"]
        return files
    if (kind := model_of(fit.parameters)) is not SingleDiode:
        files["pvlib"] = "", f"pvlib has no {kind.title} model: take SPICE", None
    purpose = "The fitted current and IAE at each point"
    return files | {"Points CSV": (f"{stem}-points.csv", purpose, partial(points_csv, fit))}


def stem_of(fit: Fit | JointFit) -> str:
    """A download's name without its extension: the fit's file, its curve if that has another name, and its model."""
    if isinstance(fit, JointFit):
        return f"{stem_of(fit.fits[0])}-joint"
    parts = (PurePosixPath(fit.source or "").stem, fit.name or "", fit.model, "stopped" * fit.stopped)
    file, curve, *rest = (re.sub(r"[\W_]+", "_", part).strip("_")[:50] for part in parts)
    if curve.lower() in file.lower():
        curve = ""
    elif curve.lower().startswith(file.lower()):
        file = ""
    return "-".join(filter(None, (file, curve, *rest)))


def as_stem(name: str, otherwise: str) -> str:
    """A module's or a curve's ``name`` as part of a download's name."""
    return re.sub(r"[^\w-]+", "-", name).strip("-")[:60] or otherwise


def files_of(
    stem: str, formats: Mapping[str, tuple[str, str]], write: Callable[[str], bytes | str]
) -> dict[str, File]:
    """A file for each label of ``formats``, which has its extension and purpose. ``write`` takes the extension."""
    return {
        label: (stem + extension, purpose, partial(write, extension.lower()))
        for label, (extension, purpose) in formats.items()
    }


def download_menu(files: Mapping[str, File], key: str) -> None:
    """The ``files`` are by the labels of their buttons."""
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
