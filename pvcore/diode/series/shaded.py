"""The former home of the shaded model."""

from typing import Any

from pvcore.diode.figures import FIGURE_NAMES
from pvcore.diode.models import shaded

FRACTIONS, NO_FINDINGS, MOST_LEVELS = ("light", "share", "masked"), ("masked", "breakdown"), 4


class Shaded(shaded.Shaded):
    def figures(self) -> Any:
        return dict(zip(FIGURE_NAMES, super().figures()[0].tolist(), strict=True))
