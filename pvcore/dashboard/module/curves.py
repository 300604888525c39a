"""A measured curve against a module's rating, and at STC. The Fit page shows both too."""

from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pvcore.curves import Curve
from pvcore.curves.relabelling import relabelled
from pvcore.dashboard.corrections import corrected_curves, edit_conditions
from pvcore.dashboard.downloads import as_stem
from pvcore.dashboard.frame import chart, panels, script_of, show_texts
from pvcore.dashboard.module.fields import edit_values, key_of
from pvcore.dashboard.module.sources import Chosen, visitors_module
from pvcore.dashboard.result import show_notes
from pvcore.dashboard.symbols import in_words, with_symbols
from pvcore.dashboard.text import literal
from pvcore.dashboard.uploads import drop_files
from pvcore.dashboard.verdicts import explained_in, show_verdict, verdict_box
from pvcore.dashboard.visit import desk, kept, select
from pvcore.dashboard.workspace.files import Loaded, sample, titles
from pvcore.export import module_tables
from pvcore.export.module_files import translated_csv
from pvcore.fitting.result import Fit
from pvcore.module.laws import TYPICAL
from pvcore.module.measurement import Measurement
from pvcore.module.result import Module
from pvcore.module.translation.translating import Request, slopes_of, translated
from pvcore.plots import modules


def check_a_curve(chosen: Chosen) -> None:
    """The Module page's last section: one curve against the module, and at STC."""
    st.subheader("Does a measured curve give this rating?", anchor=False)
    left, right = panels("module-check")
    with left:
        file = _choose_file(chosen.is_example and bool(chosen.module.datasheet))
    if not file:
        right.caption(
            "The curve of one module or one string, with its irradiance and the cells' temperature."
        )
        return
    with explained_in():
        curves = corrected_curves(file)
        with left:
            names = {number: curve.name for number, curve in enumerate(curves)}
            number = select("Curve", names, f"module.{file.key}.curve") if len(curves) > 1 else 0
        curve = curves[number]
        with right.expander("Its conditions", expanded=not curve.irradiance or curve.temperature is None):
            curve = relabelled(curve, edit_conditions(f"module.{file.key}.{number}", curve))
        _show_rating(chosen.module, curve, "module")
        _show_translation(curve, "module", slopes_of(chosen.module), *panels("module-stc", [3, 2]))


def _choose_file(offer_sample: bool) -> Loaded | None:
    with st.container(horizontal=True, vertical_alignment="center"):
        names = {"": "A sample curve" if offer_sample else "No curve"}
        names |= titles(file for file in desk().files if not file.is_module)
        key = select("Curve from", names, "module.curve", label_visibility="collapsed")
        drop_files("module.curve", "A measured curve, with its irradiance and temperature")
    return sample("synthetic_module") if offer_sample and not key else desk().files.get(key)


def show_at_stc(fit: Fit, key: str) -> None:
    """The figures of a lit curve at STC, and how it compares with the module of the Module page."""
    if not fit.curve.irradiance or fit.curve.temperature is None:
        st.caption("For the figures at STC, give the irradiance and the temperature of a curve under light.")
        return
    known, module = {}, visitors_module()
    if module is None:
        label = "Does it give its rating? Type its datasheet on the Module page."
        st.page_link(script_of("Module"), label=label, icon=":material/arrow_forward:")
    elif st.toggle(f"This is the Module page's {_title(module)}", **kept("stc.module", True)):
        known = slopes_of(module)
        with explained_in():
            _show_rating(module, fit.curve, key)
    plot, words = panels(f"{key}-stc", [3, 2])
    with words:
        hints = {"alpha_isc": f"assume {TYPICAL['alpha_isc']:g}", "beta_voc": "silicon's"}
        hints |= {name: f"{value:.3g}" for name, value in known.items()}
        given = edit_values(key_of(fit.curve.source), hints)
    with explained_in(words):
        _show_translation(fit.curve, key, known | given, plot, words)


def _title(module: Module) -> str:
    return literal(module.name or f"module of {module.stc['pmp']:.4g} W")


def _show_rating(module: Module, curve: Curve, key: str) -> None:
    rating = module.rate(curve)
    plot, words = panels(f"{key}-rating", [3, 2])
    with plot:
        chart(
            modules.against("Measured and expected", curve, "Expected", rating.expected_curve()),
            f"{key}-rating",
        )
    with words:
        show_verdict(rating.verdict, rating.diagnostics)
        show_texts(module_tables.rating_rows(rating), "", with_symbols)


def _show_translation(
    curve: Curve, key: str, slopes: dict[str, Any], plot: DeltaGenerator, words: DeltaGenerator
) -> None:
    translation = translated(Measurement.of(curve), Request(**slopes))
    with plot:
        chart(modules.against("At 1000 W/m² and 25 °C", curve, "At STC", translation.curve), f"{key}-stc")
        show_notes([*map(in_words, translation.notes)])
    with words:
        for message in translation.warnings:
            st.html(verdict_box(message, "warning"))
        show_texts(module_tables.translation_rows(translation, "At STC"), "", with_symbols)
        csv, name = partial(translated_csv, [translation.curve]), f"{as_stem(curve.name, 'curve')}-stc.csv"
        st.download_button(
            "Curve at STC", csv, name, icon=":material/download:", on_click="ignore", key=f"{key}.stc"
        )
