"""Where the page's module comes from: a datasheet, files, or the Batch page's curves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pvcore.dashboard.batch.run import latest_is_partial, latest_results
from pvcore.dashboard.frame import script_of
from pvcore.dashboard.module.datasheet import EXAMPLE, fill_in, typed_datasheet
from pvcore.dashboard.module.fields import CELL_HINTS, choose_model, edit_values, key_of
from pvcore.dashboard.uploads import drop_files
from pvcore.dashboard.verdicts import Incomplete, explained_in
from pvcore.dashboard.visit import desk, follow, select, select_many, switch
from pvcore.dashboard.workspace.files import titles
from pvcore.diagnostics import warning
from pvcore.errors import InputError
from pvcore.locations import SAMPLE_MATRIX, sample_path
from pvcore.module.datasheet.fitting import fit_datasheet
from pvcore.module.laws import TYPICAL
from pvcore.module.measured.fitting import fit_module
from pvcore.module.measured.picking import SeveralModules
from pvcore.module.result import Module
from pvcore.module.revising import values_of
from pvcore.module.saved import load_module
from pvcore.wording import counted

_SAMPLE, _TOGETHER = "sample", "together"
_PATIENCE = 2.0  # seconds, before the page says that it is fitting


@dataclass(frozen=True)
class Chosen:
    """``is_example`` while the visitor has brought nothing of their own."""

    module: Module
    is_example: bool = False


def choose_module(messages: DeltaGenerator) -> Chosen | None:
    """Draw the inputs, and say in ``messages`` why they give no module, if so."""
    sources = {"Datasheet": _from_datasheet, "File": _from_files, "Batch": _from_batch}
    _take_dropped()
    source = switch("Source", list(sources), "module.source", width="stretch")
    chosen = None
    with explained_in(messages):
        chosen = sources[source]()
    if chosen and chosen.is_example:
        what = "datasheet" if chosen.module.datasheet else "matrix"
        messages.caption(
            f"This is a made-up {what}. In the sidebar, type your datasheet or drop a PAN file, a matrix or curves."
        )
    desk().results["module.own"] = chosen.module if chosen and not chosen.is_example else None
    return chosen


def visitors_module() -> Module | None:
    """The module that the visitor has last made."""
    return desk().results.get("module.own")


def _take_dropped() -> None:
    """Go to the file that was just dropped. Measurements that were dropped at once belong together."""
    values = desk().values
    drop_files(
        "module.file",
        "A matrix, curves, a PAN file or a saved module",
        on_add=lambda file: desk().values.setdefault("module.dropped", []).append(file.key),
    )
    if dropped := [file for key in values.pop("module.dropped", []) if (file := desk().files.get(key))]:
        values["module.source"] = "File"
        if len(measured := [file.key for file in dropped if not file.is_module]) > 1:
            values["module.file"], values["module.together"] = _TOGETHER, measured


def _from_datasheet() -> Chosen:
    if module := typed_datasheet(with_example=True):
        return Chosen(module)
    return Chosen(fit_datasheet(**EXAMPLE, model=desk().values["module.model"]), is_example=True)


def _from_files() -> Chosen:
    files = desk().files
    measured = titles(file for file in files if not file.is_module)
    options = (
        {_SAMPLE: "A sample matrix"}
        | titles(files)
        | ({_TOGETHER: "Several files"} if len(measured) > 1 else {})
    )
    choice = select("Module from", options, "module.file")
    if choice == _SAMPLE:
        path = sample_path(SAMPLE_MATRIX)
        st.download_button(
            "Its file", path.read_bytes, path.name, icon=":material/download:", on_click="ignore"
        )
        return Chosen(_fitted([path], _SAMPLE), is_example=True)
    keys = [choice]
    if choice == _TOGETHER:
        keys = select_many("Of one module", measured, "module.together", measured)
    chosen = [file for key in keys if (file := files.get(key))]
    if not chosen:
        raise Incomplete("Choose the files of one module in the sidebar.")
    if not (file := chosen[0]).is_module:
        return Chosen(_fitted(chosen, " ".join(sorted(keys))))
    module = file.remembered("module", lambda: load_module(file.content, filename=file.name))
    if module.datasheet:
        st.button(
            "Fit its datasheet",
            icon=":material/edit:",
            help="Put the file's datasheet values into the boxes, and make a new model of them.",
            on_click=fill_in,
            args=(values_of(module) | {"strings": module.strings},),
        )
    return Chosen(module)


def _from_batch() -> Chosen:
    results = latest_results()
    st.page_link(script_of("Batch"), label="To the Batch page", icon=":material/arrow_forward:")
    if not results:
        raise Incomplete(
            "Fit curves of one module on the Batch page first. Each needs its irradiance and temperature."
        )
    count, partial = counted(len(results), "result"), latest_is_partial()
    st.caption(f"The {count} of your latest batch{', which was stopped early' * partial}.")
    origin = " ".join(sorted({each.source for each in results}))
    module = _fitted(results, origin, version=results)
    if partial:
        message = f"The batch is partial: it was stopped after {count}. Finish it on the Batch page."
        found = warning("partial_batch", message, count=len(results))
        module = replace(module, diagnostics=(found, *module.diagnostics))
    return Chosen(module)


def _fitted(sources: Sequence[Any], origin: str, version: object = None) -> Module:
    """The model of ``sources``. What the visitor fixes belongs to their ``origin``, and to one module there."""
    key = key_of(origin)
    names = desk().values.get(f"{key}.names")
    name = select("Module", names, f"{key}.name") if names else ""
    settings: dict[str, Any] = {"model": choose_model(), "name": name}
    st.caption("Leave these empty to have them found. A coefficient that you give is fixed.")
    settings |= edit_values(key_of(origin + name), CELL_HINTS | dict.fromkeys(TYPICAL, "fit"))

    def work(_: object) -> Iterator[Module | list[str]]:
        try:
            yield fit_module(sources, **settings)
        except SeveralModules as several:
            if name:
                raise
            yield several.names

    job = desk().job_for("module.fitted", (key, settings, version), work, _PATIENCE)
    if job.running:
        follow(job, lambda: None, 0.5)
        raise Incomplete("Fitting the model to the measurements…")
    if job.error:
        raise InputError(job.error)
    if not isinstance(found := job.items[0], Module):
        desk().values[f"{key}.names"] = found
        st.rerun()
    return found
