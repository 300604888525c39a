"""95 % intervals of a least-squares estimate whose errors may be uneven and correlated.

The errors, each over its own size, are taken as an AR(1) series in order of voltage. A few points cannot fix its
correlation, so a grid of correlations is weighted by restricted likelihood, and the sandwich covariance averaged.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from pvcore.arrays import Array

_CORRELATIONS = np.array([0, 0.25, 0.45, 0.6, 0.72, 0.82, 0.89, 0.94, 0.975, 0.993])
_PRIOR = np.array([8, 1, 1, 1, 1, 1, 0.7, 0.3, 0.1, 0.02])
_RIDGE = 1e-12


class Uncertainty(NamedTuple):
    """The (k, p) ``half_widths``, and the ``plain`` ones that independent errors would give.

    ``correlation`` (k, p, p) is that of the estimates, and ``neighbours`` (k,) that of neighbouring errors.
    """

    half_widths: Array
    plain: Array
    correlation: Array
    neighbours: Array


@np.errstate(all="ignore")
def uncertainty_of(
    errors: Array, jacobian: Array, variance: Array, mask: Array, reach: Array | float = np.inf
) -> Uncertainty:
    """From (k, n) ``errors``, their (k, p, n) derivatives, and their ``variance`` up to a factor.

    ``mask`` is 0 on the padding at the end of a row, where the errors and derivatives are 0 too. A finite
    ``reach`` (k, p) says how far a parameter could be off, which keeps an open one from spoiling the others.
    """
    count, (free, width) = np.count_nonzero(mask, axis=1), jacobian.shape[1:]
    degrees_of_freedom = np.maximum(count - free, 1)
    size, lengths = np.sqrt(np.vecdot(errors, errors))[:, None], np.sqrt(np.vecdot(jacobian, jacobian))
    # Each reach counts as one more point, with the noise of the others.
    priors = (size / np.sqrt(degrees_of_freedom)[:, None] / reach)[..., None] * np.eye(free)
    scaled = np.concatenate([jacobian, priors], axis=-1) / lengths[..., None]
    felt = np.isfinite(scaled).all(axis=-1) & (lengths < np.inf)
    left, singular, whole = np.linalg.svd(np.where(felt[..., None], scaled, 0), full_matrices=False)
    inverse, basis = left / np.maximum(singular, 1e-14)[:, None], whole[..., :width] * mask[:, None]

    sizes = np.sqrt(variance / variance.max(axis=1, keepdims=True))
    sizes = np.where((sizes > 0).all(axis=1, keepdims=True), sizes, 1)
    # On a bound or short of the optimum, part of the errors could be fitted away. It still counts in their size.
    rest = errors - (np.vecdot(basis, errors[:, None])[:, None] @ basis)[:, 0]
    rest = rest / np.sqrt(np.vecdot(rest, rest))[:, None]
    series = np.concatenate([basis, np.where(np.isfinite(rest), rest, 0)[:, None]], axis=1) / sizes[:, None]
    weights, variances = _likelihoods(series, count, degrees_of_freedom)
    influence, of_priors = inverse @ basis * sizes[:, None], inverse @ whole[..., width:]
    open_part = of_priors @ of_priors.mT / degrees_of_freedom[:, None, None]
    covariance = open_part + _sandwich(influence, weights * variances)

    spread = np.sqrt(covariance.diagonal(axis1=1, axis2=2))
    plain = np.sqrt(open_part.diagonal(axis1=1, axis2=2) + variances[:, :1] * np.vecdot(influence, influence))
    widths = stdtrit(degrees_of_freedom, 0.975)[:, None] * size * np.array([spread, plain]) / lengths
    widths = np.where(felt & (count > free)[:, None] & ~np.isnan(widths), widths, np.inf)
    correlation = np.nan_to_num(covariance / (spread[:, None] * spread[..., None])).clip(-1, 1)
    correlation = np.where(np.eye(free), 1.0, correlation)
    return Uncertainty(widths[0], widths[1], correlation, np.vecdot(weights, _CORRELATIONS))


def _likelihoods(
    series: Array, count: NDArray[np.intp], degrees_of_freedom: NDArray[np.intp]
) -> tuple[Array, Array]:
    """The weight of each correlation, and the errors' variance if it holds. The last of ``series`` is the errors."""
    gram, lagged = series @ series.mT, series[..., 1:] @ series[..., :-1].mT
    ends = np.stack([series[..., 0], series[np.arange(len(series)), :, count - 1]], axis=-1)
    ridge = np.eye(series.shape[1]) * (_RIDGE * gram + 1e-100)
    # The inverse of an AR(1) correlation matrix is tridiagonal, so these three products serve every correlation.
    terms = np.stack([gram + ridge, -lagged - lagged.mT, gram - ends @ ends.mT], axis=1)
    products = np.vander(_CORRELATIONS, 3, increasing=True) @ terms.reshape(len(series), 3, -1)
    pivots = np.linalg.cholesky(products.reshape(len(series), -1, *gram.shape[1:])).diagonal(axis1=2, axis2=3)
    logs, renewed = np.log(pivots), 1 - _CORRELATIONS**2
    likelihood = (
        np.log(renewed) / 2 - logs[..., :-1].sum(axis=-1) - degrees_of_freedom[:, None] * logs[..., -1]
    )
    weights = _PRIOR * np.exp(likelihood - likelihood.max(axis=1, keepdims=True))
    variances = pivots[..., -1] ** 2 / degrees_of_freedom[:, None] / renewed
    return weights / weights.sum(axis=1, keepdims=True), variances


def _sandwich(influence: Array, variances: Array) -> Array:
    """The covariance of ``influence @ errors``, for a sum of AR(1) series with these (k, grid) ``variances``."""
    width = influence.shape[-1]
    length = 2 * width if width % 32 == 0 else 2 ** (2 * width - 1).bit_length()  # quick for the FFT
    by_lag = variances[:, None] @ _CORRELATIONS[:, None] ** np.arange(width)
    # A product with a Toeplitz matrix is a convolution.
    spectrum = 2 * np.fft.rfft(by_lag, length).real - by_lag[..., :1]
    return influence @ np.fft.irfft(np.fft.rfft(influence, length) * spectrum, length)[..., :width].mT
