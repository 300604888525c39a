"""Many small least-squares problems with bounds, solved at once."""

import numpy as np

from pvcore.arrays import Array, rows_where

_RIDGE = 1e-14  # two columns that are alike make a singular system
_FIRM_RIDGE = 1e-9
_BLOCK_PIVOTS = 3
_PIVOTS = 14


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
    identity = np.eye(size)
    scale = np.sqrt(gram.diagonal(axis1=-2, axis2=-1)) + 1e-150
    gram = (gram / (scale[..., None] * scale[..., None, :]) + damping * identity).reshape(-1, size, size)
    target, lowest, highest = (each.reshape(-1, size) for each in (target / scale, low * scale, high * scale))

    if guess is None:
        x = _solve(gram, target[..., None])[..., 0]
        at_low, at_high = x < lowest, x > highest
        if not (wrong := at_low | at_high).any():
            return np.minimum(np.maximum(x.reshape(shape) / scale, low), high)
        unsolved = np.asarray(wrong.any(axis=1))
    else:
        at_low, at_high = (guess <= low).reshape(-1, size), (guess >= high).reshape(-1, size)
        x, unsolved = np.empty_like(target), np.ones(len(target), dtype=bool)
    for pivot in range(_PIVOTS if guess is None else size // 2 + 1):
        if (rows := rows_where(unsolved)) is None:
            break
        matrix, side, least, most = gram[rows], target[rows], lowest[rows], highest[rows]
        below, above = at_low[rows], at_high[rows]
        held = below | above
        sides = np.where(below, least, np.where(above, most, side))
        column = _solve(np.where(held[..., None], identity, matrix), sides[..., None])
        slope = (matrix @ column)[..., 0] - side
        x[rows] = found = column[..., 0]
        wrong_low = np.where(held, below & (slope < 0), found < least)
        wrong_high = np.where(held, above & (slope > 0), found > most)
        wrong = (wrong_low | wrong_high) & ~(held & (least == most))
        if not wrong.any():
            break
        if pivot >= _BLOCK_PIVOTS:
            wrong &= wrong.cumsum(axis=1) == 1  # one at a time cannot cycle
        at_low[rows], at_high[rows] = below ^ (wrong_low & wrong), above ^ (wrong_high & wrong)
        unsolved[rows] = wrong.any(axis=1)
    # Pivoting in the solver leaves rounding errors on the held unknowns, which may be tiny beside the rest.
    inside = np.minimum(np.maximum(x.reshape(shape) / scale, low), high)
    return np.where(at_low.reshape(shape), low, np.where(at_high.reshape(shape), high, inside))


def _solve(matrix: Array, side: Array) -> Array:
    """Rounding can swallow the ridge, as on an exact straight line. Only such a problem then gets a larger one."""
    try:
        return np.asarray(np.linalg.solve(matrix, side), float)
    except np.linalg.LinAlgError:
        singular = np.linalg.slogdet(matrix).sign == 0
        firm = matrix + _FIRM_RIDGE * singular[:, None, None] * np.eye(matrix.shape[-1])
        return np.asarray(np.linalg.solve(firm, side), float)
