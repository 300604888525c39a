"""Branch and bound: split the box with the lowest bound until that bound meets the best RMSE known."""

import heapq
import math
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.proof.certificate import Box, Certificate, certify
from pvcore.proof.gains import highest_gains, highest_rs

_PROBE_EVERY = 16  # splits
_RETRIES = 5
_MOST_NUMBERS = 1_000_000  # points times ranges of t in one box, which limits the memory


class Reached(NamedTuple):
    """The ``bound`` [A] after so many ``boxes``, and whether more would have raised it."""

    bound: float
    boxes: int
    exhausted: bool


@dataclass(frozen=True)
class Proof:
    """The search for a bound on points in order of voltage [V, A], up to the ``best`` RMSE known [A].

    The RMSE is that of the exact current if ``exact``, and otherwise that of the residual. The search ends once
    it can gain no more than the relative ``tolerance``.
    """

    voltage: Array
    current: Array
    exact: bool
    best: float
    tolerance: float

    def bound(self, box: Box, budget: int) -> Reached:
        """A bound for all the circuits of ``box``, from about ``budget`` certificates at most."""
        proof, reached = self, self._reach(box, budget)
        # On a curve that fits badly, so large errors are allowed that the gains have no useful limit. The proof
        # that no circuit reaches a lower RMSE allows smaller ones.
        for _ in range(_RETRIES * self.exact):
            if reached.exhausted or reached.bound > 0.9 * proof.best:
                break
            proof = replace(proof, best=(reached.bound + proof.best) / 2)
            bound, boxes, exhausted = proof._reach(box, budget - reached.boxes)
            reached = Reached(max(bound, reached.bound), reached.boxes + boxes, exhausted)
        return reached

    def _reach(self, box: Box, budget: int) -> Reached:
        if self.exact:
            highest = highest_rs(self.voltage, self.current, self._norm)
            box = box._replace(rs=np.minimum(box.rs, max(highest, box.rs[0])))
        if len(box.t) == 1:
            return self._search(box, budget, pooled=False)
        # Branching on every diode is slow. It is only needed where more diodes than the model's would fit better.
        pooled = self._search(box._replace(t=np.unique(box.t, axis=0)), (budget + 1) // 2, pooled=True)
        if pooled.bound >= self.best * (1 - 2 * self.tolerance):
            return pooled
        bound, boxes, exhausted = self._search(box, budget - pooled.boxes, pooled=False)
        return Reached(max(bound, pooled.bound), pooled.boxes + boxes, exhausted)

    def certify(self, box: Box) -> Certificate:
        """A certificate for those circuits of ``box`` that are no worse than the best."""
        points = self.voltage, self.current
        gains = highest_gains(*points, box, self._norm) if self.exact else np.ones_like(self.current)
        return certify(*points, box, gains)

    @property
    def _norm(self) -> float:
        return self.best * math.sqrt(len(self.current))

    def _search(self, whole: Box, budget: int, pooled: bool) -> Reached:
        """A ``pooled`` search keeps both halves of a range of t in one box, which allows any number of diodes."""
        alike = (whole.t == whole.t[0]).all()
        first = self.certify(whole)
        heap, boxes, goal = [(first.bound, 0, whole, first.binding)], 1, self.best
        for splits in count(1):
            lowest, _, box, binding = heapq.heappop(heap)
            if splits % _PROBE_EVERY == 0:
                # No box can do better than a point in it, so the goal may be out of the method's reach.
                goal = min(goal, self.certify(_centre(box, pooled)).bound)
            if (met := lowest >= goal * (1 - self.tolerance)) or boxes + 2 > budget:
                break
            for part in self._split(box, binding, pooled):
                # Diodes with the same bounds can be taken in order of t.
                if pooled or not alike or (part.t[:-1, 0] <= part.t[1:, 1]).all():
                    found, boxes = self.certify(part), boxes + 1
                    heapq.heappush(heap, (max(found.bound, lowest), boxes, part, found.binding))
        return Reached(min(lowest, self.best), boxes, not met)

    def _split(self, box: Box, binding: NDArray[np.bool_], pooled: bool) -> list[Box]:
        """Across the range that moves the exponents most."""
        (low, high), t = box
        widths = np.log(t[:, 1] / t[:, 0])
        if pooled or not self.exact:
            widths = widths * binding * (len(t) * len(self.current) < _MOST_NUMBERS or not pooled)
        across_rs = (high - low) * t[binding if binding.any() else ..., 1].max() * np.ptp(self.current) / 3
        if across_rs >= widths.max():
            return [Box(np.array(ends), t) for ends in ((low, (low + high) / 2), ((low + high) / 2, high))]
        wide = widths > across_rs if pooled else widths.argmax()
        lower, upper = t.copy(), t.copy()
        lower[wide, 1] = upper[wide, 0] = np.sqrt(t[wide].prod(axis=-1))
        if pooled:
            return [Box(box.rs, np.concatenate([lower, upper[wide]]))]
        return [Box(box.rs, lower), Box(box.rs, upper)]


def _centre(box: Box, pooled: bool) -> Box:
    t = np.unique(box.t) if pooled else np.sqrt(box.t.prod(axis=1))
    return Box(np.full(2, box.rs.mean()), np.column_stack([t, t]))
