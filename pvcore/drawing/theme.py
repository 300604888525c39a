"""One look for every figure. It sets no text or background colour, so it suits light and dark pages."""

import html
from typing import Any

import plotly.graph_objects as go

# Okabe and Ito's palette for colour-blind readers, less its black and yellow, which vanish on one theme.
BLUE, ORANGE, GREEN, PINK, SKY, VERMILION = "#1F85C4", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"
GREY = "#8C8C8C"
PALETTE = (BLUE, ORANGE, GREEN, PINK, VERMILION, SKY, GREY)
MEASURED, FITTED = BLUE, ORANGE
_DASHES = ("solid", "dash", "dot")


def figure(title: str, x_title: str, y_title: str, *, log_y: bool = False, height: int = 360) -> go.Figure:
    """An empty figure with its titles, and its legend below the plot."""
    axis = {"exponentformat": "power", "automargin": True, "zeroline": False, "showgrid": True}
    layout = {
        "title": {"text": title, "x": 0, "xref": "container", "y": 1, "pad": {"t": 8}, "font": {"size": 15}},
        "xaxis": axis | {"title": {"text": x_title, "standoff": 8}},
        "yaxis": axis | {"title": {"text": y_title, "standoff": 16}, "type": "log" if log_y else "-"},
        "legend": {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"},
        "margin": {"l": 10, "r": 10, "t": 36 if title else 10, "b": 10},
        "colorway": PALETTE,
        "height": height,
    }
    return go.Figure(layout=layout)


def line_style(index: int) -> dict[str, str]:
    """The colour and dashes of the line at this place, the same in every plot."""
    return {"color": PALETTE[index % len(PALETTE)], "dash": _DASHES[index // len(PALETTE) % len(_DASHES)]}


def translucent(colour: str, opacity: float) -> str:
    return f"rgba({', '.join(map(str, bytes.fromhex(colour[1:])))}, {opacity})"


def label(text: object) -> str:
    """Users' text for a title, a legend or a hover box, where Plotly reads HTML and TeX."""
    return (
        html.escape(" ".join(str(text).split()), quote=False).replace("$", "&#36;").replace("%{", "%&#123;")
    )


def toolbar(filename: str, image_format: str) -> dict[str, Any]:
    """Plotly's configuration: a short toolbar whose camera saves ``image_format``, png or svg."""
    return {
        "displaylogo": False,
        "showSendToCloud": False,  # that button uploads the chart, and the user's points with it
        "modeBarButtonsToRemove": ["autoScale2d", "zoomIn2d", "zoomOut2d"],
        "toImageButtonOptions": {
            "format": image_format,
            "filename": filename,
            "scale": 2 if image_format == "png" else 1,
        },
    }
