"""The intervals of a joint fit, to which every curve contributes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pvcore.engine.problem import Solution
from pvcore.engine.stack import Stack
from pvcore.trust.evidence import noise_of
from pvcore.trust.linearisation import linearise
from pvcore.trust.uncertainty import Uncertainty, uncertainty_of


@np.errstate(all="ignore")
def joint_uncertainty(
    solutions: Sequence[Solution], places: NDArray[np.intp], weights: Sequence[float]
) -> list[Uncertainty]:
    """Each curve's part of the uncertainty. ``places`` (curves, p) numbers the parameters, a shared one once."""
    free = [at[solution.problem.free] for solution, at in zip(solutions, places, strict=True)]
    numbers, parts = np.unique(np.concatenate(free)), []
    for solution, at, weight in zip(solutions, free, weights, strict=True):
        stack, count = Stack.of([solution.problem]), len(solution.problem.order)
        fitted = linearise(stack, stack.circuits([solution.parameters]))
        noise = noise_of(stack.objective, fitted, stack.light, solution.settings.loss == "robust")
        errors, jacobian = weight * noise.errors[0, :count], np.zeros((len(numbers), count))
        jacobian[numbers.searchsorted(at)] = weight * noise.jacobian[0, :, :count]
        # Within a curve the noise tells how the errors' size varies, and between curves the errors themselves do.
        variance = noise.variance[0, :count]
        parts.append((errors, jacobian, variance * np.mean(errors**2) / variance.mean()))
    errors, jacobian, variance = (np.concatenate(each, axis=-1)[None] for each in zip(*parts, strict=True))
    half_widths, plain, correlation, neighbours = uncertainty_of(
        errors, jacobian, variance, np.ones_like(errors)
    )
    return [
        Uncertainty(half_widths[:, own], plain[:, own], correlation[:, own[:, None], own], neighbours)
        for own in (numbers.searchsorted(at) for at in free)
    ]
