"""What limits a cell: the steps from the fill factor of an ideal diode down to the fitted one, as a waterfall."""

import html

import streamlit as st

from pvcore.export import summary
from pvcore.fitting.result import Fit


def show_losses(fit: Fit) -> None:
    """Nothing where the losses have no meaning."""
    if not (losses := fit.losses):
        return
    ideal, pseudo = losses["ideal_ff"], losses["pseudo_ff"]
    unshunted, fitted = pseudo + losses["shunt"], pseudo - losses["series"]
    top, bottom = max(ideal, unshunted, pseudo), min(ideal, fitted)
    start = max(bottom - 0.3 * (top - bottom) - 0.005, 0)
    # In the order of the rows. The first two depend on n, and so on the cell count and the temperature.
    spans = [
        (start, ideal),
        (unshunted, ideal),
        (pseudo, unshunted),
        (start, pseudo),
        (fitted, pseudo),
        (start, fitted),
    ]
    rows = []
    for place, (ends, row) in enumerate(zip(spans, summary.loss_rows(fit, typeset=True), strict=True)):
        label, percent = row.values()
        left, right = (100 * (end - start) / (top - start) for end in sorted(ends))
        is_guessed = place < 2 and bool(fit.assumed)
        kinds = ("pv-level" if ends[0] == start else "pv-loss") + " pv-guessed" * is_guessed
        bar = f'<i class="{kinds}" style="margin-left: {left:.1f}%; width: {right - left:.1f}%"></i>'
        rows.append(
            f"<span>{html.escape(label)}</span><b>{percent.replace('-', '−')} %</b><span>{bar}</span>"
        )
    hatched = " Hatched bars rest on the assumed conditions: state them in the sidebar." * bool(fit.assumed)
    st.html(
        f'<div class="pv-losses"><p><b>What limits the fill factor.</b> {html.escape(summary.loss_sentence(fit, True))}'
        f"</p><div>{''.join(rows)}</div><small>The bars start at {100 * start:.0f} %.{hatched}</small></div>"
    )
