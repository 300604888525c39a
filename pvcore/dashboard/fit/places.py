"""The places of the Fit page, which stay where they are whatever fills them."""

from dataclasses import dataclass

import streamlit as st
from streamlit.delta_generator import DeltaGenerator


@dataclass(frozen=True)
class Places:
    conditions: DeltaGenerator
    setup: DeltaGenerator
    more_conditions: DeltaGenerator
    messages: DeltaGenerator
    sources: DeltaGenerator
    actions: DeltaGenerator
    curves: DeltaGenerator
    facts: DeltaGenerator
    keeping: DeltaGenerator
    stage: DeltaGenerator
    remarks: DeltaGenerator
    reading: DeltaGenerator
    history: DeltaGenerator
    details: DeltaGenerator


def lay_out() -> Places:
    def row(parent: DeltaGenerator, key: str) -> DeltaGenerator:
        return parent.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=key)

    screen = st.container(key="fit-screen", gap="xsmall")
    messages = screen.container(key="fit-messages")
    sources, bar = row(screen, "fit-sources"), row(screen, "fit-bar")
    return Places(
        conditions=st.sidebar.container(),
        setup=st.sidebar.container(gap="xsmall"),
        more_conditions=st.sidebar.container(),
        messages=messages,
        sources=sources,
        actions=bar.container(horizontal=True, width="content", gap="xsmall"),
        curves=bar.container(horizontal=True, width="content", gap="xsmall", key="fit-curves"),
        facts=bar.container(key="fit-facts"),
        keeping=bar.container(horizontal=True, width="content", gap="xsmall"),
        stage=screen.container(),
        remarks=st.container(key="fit-remarks"),
        reading=st.container(),
        history=st.container(key="fit-history"),
        details=st.container(),
    )
