"""A measured curve against a module's rating, and at STC. The Fit page shows both too."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pvcore.curves import Curve
from pvcore.dashboard.corrections import edit_conditions
from pvcore.dashboard.frame import chart, kept, panels, script_of
from pvcore.dashboard.module.fields import edit_values, kept_uploads
from pvcore.dashboard.module.sources import Chosen, visitors_module
from pvcore.dashboard.module.texts import explained_in, in_words, remarks, rows_table
from pvcore.dashboard.result import verdict_box
from pvcore.dashboard.text import literal
from pvcore.dashboard.uploads import Loaded
from pvcore.export import module_tables
from pvcore.export.module_files import translated_csv
from pvcore.fitting.result import Fit
from pvcore.locations import sample_path
from pvcore.module.laws import TYPICAL
from pvcore.module.measurement import Measurement, conditions_of
from pvcore.module.result import Module
from pvcore.module.translation.translating import Request, slopes_of, translated
from pvcore.plots import modules


def check_a_curve(chosen: Chosen) -> None:
    st.subheader("Does a module give its rating?", anchor=False)
    left, right = panels("module-check")
    with left:
        files = kept_uploads(
            "A measured curve, with its irradiance and temperature", "module.curve", many=False
        )
        if not files and chosen.is_example and chosen.module.datasheet:
            path = sample_path("synthetic_module")
            files = [Loaded(path.name, path.read_bytes())]
            st.caption("Until you upload one, a synthetic curve of the example stands in.")
    if not files:
        return
    with explained_in():
        curves = files[0].curves({})
        number = 0
        if len(curves) > 1:
            number = left.selectbox(
                "Curve",
                range(len(curves)),
                format_func=lambda k: curves[k].name,
                **kept(f"module.{files[0].key}.curve"),
            )
        right.space(12)  # level with the uploader, below its label
        with right.expander(
            "Its conditions", expanded=not curves[number].irradiance or curves[number].temperature is None
        ):
            changes = edit_conditions(f"module.{files[0].key}.{number}", curves[number])
        _show_rating(chosen.module, replace(curves[number], **changes), "module")


def show_at_stc(fit: Fit, key: str) -> None:
    """The figures of a fit's curve at STC, and how it compares with the module of the Module page."""
    if not fit.curve.light or not fit.curve.irradiance or fit.curve.temperature is None:
        st.caption("For the figures at STC, give the irradiance and the temperature of a curve under light.")
        return
    module = visitors_module()
    if module is None:
        label = "Does it give its rating? Type its datasheet on the Module page."
        st.page_link(script_of("Module"), label=label, icon=":material/arrow_forward:")
    elif st.toggle(f"This is the Module page's {_title(module)}", **kept("stc.module", True)):
        with explained_in():
            _show_rating(module, fit.curve, key)
    else:
        module = None
    known = slopes_of(module) if module else {}
    plot, words = panels(f"{key}-stc", [3, 2])
    with words:
        hints = {"alpha_isc": f"assume {TYPICAL['alpha_isc']:g}", "beta_voc": "silicon's"}
        given = edit_values("stc", hints | {name: f"{value:.3g}" for name, value in known.items()})
        with explained_in():
            translation = translated(Measurement.of(fit.curve), Request(**known | given))
            st.html(rows_table(module_tables.translation_rows(translation, "At STC")))
            csv = partial(translated_csv, [translation.curve])
            st.download_button(
                "Curve at STC",
                csv,
                "stc.csv",
                icon=":material/download:",
                on_click="ignore",
                key=f"{key}.stc",
            )
            with plot:
                chart(
                    modules.against("At 1000 W/m² and 25 °C", fit.curve, "At STC", translation.curve),
                    f"{key}-stc",
                )
                st.html(remarks(translation.notes, translation.warnings))


def _title(module: Module) -> str:
    return literal(module.name or f"module of {module.stc['pmp']:.4g} W")


def _show_rating(module: Module, curve: Curve, key: str) -> None:
    rating = module.rate(curve)
    single = module.curve(*conditions_of(curve))
    expected = replace(single, voltage=rating.modules * single.voltage)
    plot, words = panels(f"{key}-rating", [3, 2])
    with plot:
        chart(modules.against("Measured and expected", curve, "Expected", expected), f"{key}-rating")
    status = "warning" if rating.doubtful else "ok"
    words.html(verdict_box(in_words(rating.verdict), status) + rows_table(module_tables.rating_rows(rating)))
