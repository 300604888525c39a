"""Fit many curves with one set-up, and compare them."""

import streamlit as st

from pvcore.dashboard.batch.data import choose_request
from pvcore.dashboard.batch.result import open_bar, show_batch
from pvcore.dashboard.batch.run import run_batch
from pvcore.dashboard.frame import open_page

open_page("Batch")
with st.sidebar:
    request = choose_request()
view, buttons = open_bar()
if table := run_batch(request, buttons):
    show_batch(table, view, buttons)
