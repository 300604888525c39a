"""The first format of a batch's journal: no header, and a list a line that ends in a whole saved fit.

The lines' own fingerprints cannot serve, since they change with the wording of the reader's notes.
"""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pvcore.curves import Curve
from pvcore.engine.settings import Settings

_CONDITIONS = ("temperature", "cells", "strings", "area", "irradiance", "current_unit", "light")


def legacy_run(voltage: ArrayLike, current: ArrayLike) -> list[str]:
    """The key of the line that holds the fit of these points, whatever the reader now calls them."""
    points = np.array([voltage, current], dtype=float) + 0.0  # no -0.0
    return [hashlib.sha256(points.tobytes()).hexdigest()]


def differences(entry: Mapping[str, Any], curve: Curve, settings: Settings) -> dict[str, tuple[Any, Any]]:
    """The conditions and settings in which a saved fit differs from the one asked for: (then, now) by name."""
    stated = {**entry, **entry["given"]}
    then = {name: stated[name] for name in _CONDITIONS} | vars(Settings(**entry["settings"]))
    now = {name: getattr(curve, name) for name in _CONDITIONS} | vars(settings.single_way)
    return {name: (then[name], now[name]) for name in then if then[name] != now[name]}
