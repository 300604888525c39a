"""Many small least-squares problems with bounds, solved at once."""

from functools import cache

import numpy as np

from pvcore.arrays import Array, clip

_RIDGE = 1e-14  # two columns that are alike make a singular system
_FIRM_RIDGE = 1e-9
_BLOCK_PIVOTS = 3
_PIVOTS = 14
_identity = cache(np.eye)


def solve_bounded(
    gram: Array,
    target: Array,
    low: Array,
    high: Array,
    damping: float | Array = _RIDGE,
    guess: Array | None = None,
) -> Array:
    """Minimise ``x' gram x / 2 - target' x`` within the bounds, for each problem along the leading axes.

    Principal pivoting (Judice and Pires, 1994): guess which unknowns lie on a bound, solve for the rest,
    and mend the guess. ``damping`` is added to the diagonal once that is scaled to 1. With a ``guess``
    at ``x``, only a few pivots are made from the bounds that it lies on, so the result is quick and may be rough.
    """
    shape, size = target.shape, target.shape[-1]
    identity = _identity(size)
    scale = np.sqrt(gram.diagonal(axis1=-2, axis2=-1)) + 1e-150
    gram = (gram / (scale[..., None] * scale[..., None, :]) + damping * identity).reshape(-1, size, size)
    sides = np.array([target / scale, low * scale, high * scale]).reshape(3, -1, size)

    # An unknown is held on a bound for as long as its x lies beyond it.
    if guess is None:
        x = _solve(gram, sides[0])
        unsolved = ((x < sides[1]) | (x > sides[2])).any(axis=1)
    else:
        x = np.where(guess <= low, -np.inf, np.where(guess >= high, np.inf, guess * scale)).reshape(-1, size)
        unsolved = np.ones(len(x), dtype=bool)
    for pivot in range(_PIVOTS if guess is None else size // 2 + 1):
        if not len(rows := unsolved.nonzero()[0]):
            break
        matrix, old, (side, least, most) = gram.take(rows, 0), x.take(rows, 0), sides.take(rows, 1)
        edge = clip(old, least, most)
        held = edge != old
        found = _solve(np.where(held[..., None], identity, matrix), np.where(held, edge, side))
        slope = (matrix @ found[..., None])[..., 0] - side
        inside = clip(found, least, most)
        wrong = np.where(held, (slope * np.sign(old - edge) > 0) & (least < most), inside != found)
        unsolved[rows] = wrong.any(axis=1)
        if pivot >= _BLOCK_PIVOTS:
            wrong &= wrong.cumsum(axis=1) == 1  # one at a time cannot cycle
        x[rows] = np.where(held, np.where(wrong, edge, old), np.where(wrong, found, inside))
    return clip(x.reshape(shape) / scale, low, high)


def _solve(matrix: Array, side: Array) -> Array:
    """Rounding can swallow the ridge, as on an exact straight line. Only such a problem then gets a larger one."""
    try:
        return np.asarray(np.linalg.solve(matrix, side[..., None]), float)[..., 0]
    except np.linalg.LinAlgError:
        singular = np.linalg.slogdet(matrix).sign == 0
        firm = matrix + _FIRM_RIDGE * singular[:, None, None] * np.eye(matrix.shape[-1])
        return np.asarray(np.linalg.solve(firm, side[..., None]), float)[..., 0]
