"""The former name of `atomic_write`."""

from pvcore.export.atomic_write import atomic_write as replacing
from pvcore.export.atomic_write import check_replaceable

__all__ = ["check_replaceable", "replacing"]
