"""What the Batch page fits: the visitor's files or a sample, with a set-up and the visitor's corrections."""

import streamlit as st

from pvcore.batch.inputs import File
from pvcore.curves import Curve
from pvcore.dashboard.batch.sample import sample_day
from pvcore.dashboard.batch.site import SITE_VIEW
from pvcore.dashboard.batch.work import Request
from pvcore.dashboard.corrections import edit_conditions
from pvcore.dashboard.setup import choose_settings
from pvcore.dashboard.uploads import drop_files, pick_files
from pvcore.dashboard.visit import desk, select
from pvcore.dashboard.workspace.files import sample, titles
from pvcore.engine.settings import Settings

_DAY = "day"
_SAMPLES = {
    "synthetic_laboratory": "Sample: two groups of cells",
    "synthetic_plant": "Sample: a plant's strings",
    _DAY: "Sample: a module's day",
}
_FIRST_VIEWS = {"synthetic_plant": SITE_VIEW, _DAY: "Plot"}


def choose_request() -> Request | None:
    """Draw the sidebar. ``None`` while a message there says what is wrong."""
    drop_files("batch.dropped", "Files, with one curve or many")
    drop_files("batch.dropped", "Or a whole folder", folder=True)
    sources, values = _choose_sources(), desk().values
    with st.expander("Override the files' conditions"):
        conditions = edit_conditions("batch")
    with st.expander("Model and search"):
        settings = choose_settings("batch", default=Settings.for_batch())
    if not settings:
        return None
    # The pattern is for the visitor's own files, and the edits and remedies know their curves.
    pattern = values.get("batch.pattern", "") if values["batch.source"] == "files" else ""
    edits = {id: edit for id, edit in values.get("batch.edits", {}).items() if id[0] in sources}
    remedies = [
        each for each in values.get("batch.remedies", []) if any(id[0] in sources for id in each.keywords)
    ]
    table = values.get("batch.table", "")
    return Request(sources, conditions, settings, pattern, table * (table in sources), edits, remedies)


def _choose_sources() -> dict[str, File | Curve]:
    # A module's model is for the Module page, and for the nameplate.
    files = [file for file in desk().files if not file.is_module]
    values, keys = desk().values, [file.key for file in files]
    if not set(keys) <= set(values.get("batch.seen", [])):  # dropped here, or on another page
        values["batch.source"] = "files"
    values["batch.seen"], before = keys, values.get("batch.source")
    choice = select("Curves", {"files": "Your files"} | _SAMPLES if keys else _SAMPLES, "batch.source")
    if choice != "files":
        if before and choice != before:
            values["batch.view"] = _FIRST_VIEWS.get(choice, "Summary")
        return _sample(choice)
    names = titles(files)
    used = sorted(pick_files("batch.left_out", files), key=lambda file: file.name)
    return {file.key: File(names[file.key], file.content) for file in used}


def _sample(name: str) -> dict[str, File | Curve]:
    if name == _DAY:
        return {f"{name} {curve.name}": curve for curve in sample_day()}
    return {name: File(sample(name).name, sample(name).content)}
