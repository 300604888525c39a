"""Fit one curve and watch the search."""

import streamlit as st

from pvcore.dashboard.fit.address import read_address, write_address
from pvcore.dashboard.fit.data import choose_curve
from pvcore.dashboard.fit.history import show_history
from pvcore.dashboard.fit.live import run_fit
from pvcore.dashboard.fit.places import lay_out
from pvcore.dashboard.fit.setups import set_up
from pvcore.dashboard.fit.showing import show_below, show_stage
from pvcore.dashboard.fit.sources import choose_file
from pvcore.dashboard.frame import open_page
from pvcore.dashboard.suns_voc import is_voc_table, show_suns_voc

open_page("Fit")
places = lay_out()

with places.messages:
    read_address()
with places.sources:
    file = choose_file()
if is_voc_table(file):
    with places.stage:
        show_suns_voc(file)
    st.stop()
chosen = choose_curve(file, places)
with places.setup:
    settings = set_up(file, chosen)
write_address(file, chosen, settings)

with places.actions:
    state = run_fit(chosen, settings)
with places.stage:
    show_stage(state)
with places.history:
    show_history(state.outcome, places.keeping)
show_below(state, places)
