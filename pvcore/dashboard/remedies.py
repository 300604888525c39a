"""The words on the buttons that apply a diagnostic's remedy."""

import math
from collections.abc import Mapping
from typing import Any

from pvcore.dashboard.symbols import model_title


def remedy_label(remedy: Mapping[str, Any]) -> str:
    """What a click does, such as "Fit only up to 0.7 V"."""
    words = " and ".join(_words(name, value) for name, value in remedy.items())
    return words[:1].upper() + words[1:]


def _words(name: str, value: Any) -> str:
    match name, value:
        case "model", _:
            return f"fit the {model_title(value).lower()} model"
        case "voltage_range", (low, high):
            ends = [
                f"{word} {end:.3g} V"
                for word, end in (("from", low), ("up to", high))
                if end is not None and math.isfinite(end)
            ]
            return f"fit only {' '.join(ends)}"
        case "loss", "robust":
            return "use the robust loss"
        case "bounds", _:
            return "release that bound" if value else "release the bounds"
        case "mode", _:
            return f"use the {value} mode"
        case "evaluations", None:
            return "its own budget"
        case _, None:
            return f"leave the {name} automatic"
    return f"set {name.replace('_', ' ')} to {value}"
