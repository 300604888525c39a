"""The array types that every layer shares."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Rows: TypeAlias = NDArray[np.intp] | slice


def clip(values: Any, low: Any, high: Any) -> NDArray[Any]:
    """NumPy's, without the checks that cost more than the work on one short curve."""
    return np.minimum(np.maximum(values, low), high)


def rows_where(mask: NDArray[np.bool_]) -> Rows | None:
    """An index of the true rows: ``None`` if there is none, and a slice, which copies nothing, if all are."""
    (rows,) = mask.nonzero()
    return None if not len(rows) else slice(None) if len(rows) == len(mask) else rows
