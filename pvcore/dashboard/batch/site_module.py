"""The module that a batch is rated against: the Module page's, a file's, or the nameplate that the curves state."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pvcore.analysis.nameplate import stated_module, stated_powers
from pvcore.dashboard.batch.table import BatchTable
from pvcore.dashboard.module.datasheet import EXAMPLE, typed_datasheet
from pvcore.dashboard.module.sources import visitors_module
from pvcore.dashboard.verdicts import Incomplete, explained_in
from pvcore.dashboard.visit import desk, select
from pvcore.errors import InputError
from pvcore.module.datasheet.fitting import fit_datasheet
from pvcore.module.result import Module
from pvcore.module.saved import load_module
from pvcore.wording import some_of

_SAMPLE = "synthetic_plant"
_OWN = "own"
_EMPTY = "Type the module's datasheet, or drop its PAN file in the sidebar."


def choose_module(table: BatchTable) -> Callable[[], Module] | None:
    """Draw the choice, and return the way to the chosen module. ``None`` stands for the visitor's datasheet."""
    values, own = desk().values, visitors_module()
    offers: dict[str, tuple[str, Callable[[], Module] | None]] = {}
    if values.get("batch.source") == _SAMPLE:
        offers[_SAMPLE] = "The sample's own", partial(fit_datasheet, **EXAMPLE)
    if own and values.get("module.source", "Datasheet") != "Datasheet":
        offers["page"] = "The Module page's", lambda: own
    for file in (file for file in desk().files if file.is_module):
        offers[file.key] = file.name, partial(load_module, file.content, filename=file.name)
    if own:  # a typed datasheet has temperature coefficients, and so comes before a nameplate
        offers[_OWN] = "Your datasheet", None
    with suppress(InputError):  # several nameplates are no offer
        if stated := stated_module(table.curves):
            offers["stated"] = f"The files' nameplate, {stated.stc['pmp']:.4g} W", lambda: stated
    offers[_OWN] = "Your datasheet", None
    # The visitor means a module that has just come.
    if (first := next(iter(offers))) not in values.get("site.offered", []):
        values["site.module"] = first
    values["site.offered"] = [*offers]
    titles = {key: title for key, (title, _) in offers.items()}
    return offers[select("Module", titles, "site.module", width=210)][1]


def edit_datasheet(table: BatchTable, row: DeltaGenerator) -> tuple[Module | None, DeltaGenerator]:
    """The visitor's typed module, and the place for the results. The boxes stay beside it until they are put away."""
    values = desk().values
    module = visitors_module() if values.get("module.source", "Datasheet") == "Datasheet" else None
    values["site.typing"] = typing = values.get("site.typing", False) or not module
    button = row.empty()
    place = st.container()
    if typing:
        boxes, place = place.columns([2, 5], gap="medium")
        module = None
        with boxes, explained_in(place):
            if not (module := typed_datasheet()):
                plate = some_of(stated_powers(table.curves).values())
                raise Incomplete(f"The files state {plate}. " * bool(plate) + _EMPTY)
    button.button(
        "Done" if typing else "Edit",
        icon=":material/check:" if typing else ":material/edit:",
        disabled=not module,
        on_click=values.update,
        args=({"site.typing": not typing},),
    )
    return module, place
