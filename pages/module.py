"""A module at any irradiance and temperature."""

import streamlit as st

from pvcore.dashboard.frame import heading, open_page
from pvcore.dashboard.module.curves import check_a_curve
from pvcore.dashboard.module.overview import offer_module, show_module
from pvcore.dashboard.module.sources import choose_module

open_page("Module")
bar, buttons = heading("Module")
bar.caption("What a module gives at any irradiance and temperature, from a datasheet or measurements.")
messages = st.container()

with st.sidebar:
    chosen = choose_module(messages)
with buttons:
    offer_module(chosen.module if chosen else None)
if chosen:
    show_module(chosen.module)
    check_a_curve(chosen)
