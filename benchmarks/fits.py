"""Single fits, in this process."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

import pvcore
from benchmarks import peers
from benchmarks.inputs import Inputs
from benchmarks.rows import Row, cpu_time, duration, race
from pvcore.fitting.literature import CASES

RTC = CASES["rtc-france"]
SEEDS = range(10)
VARIANTS = ("asde", "ijade-tso", "mlshade", "epde", "adewse")


def _ours(curve: pvcore.Curve, **settings: Any) -> Callable[[int], float]:
    return lambda seed: (fit := pvcore.fit(curve, seed=seed, **settings)).rmse[fit.objective]


def _hits(rmses: list[float], best: float) -> int:
    return sum(abs(rmse / best - 1) < 1e-6 for rmse in rmses)


def _described(seconds: float, rmses: list[float], best: float) -> str:
    return f"{duration(seconds)}, {_hits(rmses, best)} of {len(rmses)} at the optimum"


def _against_scipy(
    work: str,
    ours: Callable[[int], float],
    peer: Callable[[int], float],
    best: float,
    factor: int,
    seeds: int,
) -> Iterator[Row]:
    # Each of our turns is ten fits, since one is too short to time beside seconds of the peer.
    def ten(seed: int) -> list[float]:
        return [ours(10 * seed + each) for each in range(10)]

    (tenfold, found), (peer_seconds, peer_found) = race(range(seeds), ten, lambda seed: [peer(seed)])
    seconds, rmses, peer_rmses = tenfold / 10, np.ravel(found).tolist(), np.ravel(peer_found).tolist()
    yield Row(
        work,
        _described(seconds, rmses, best),
        f"SciPy's DE: {_described(peer_seconds, peer_rmses, best)}",
        f"{peer_seconds / seconds:.0f} times faster",
        f"{factor} times faster",
        peer_seconds >= factor * seconds and _hits(rmses, best) == len(rmses),
    )


def default_fit(inputs: Inputs) -> Iterator[Row]:
    work, best = "default fit, RTC France", RTC.best["single", "current"]
    return _against_scipy(
        work, _ours(inputs.rtc), partial(peers.scipy_de_on_pvlib, inputs.rtc), best, 200, 10
    )


def double_diode(inputs: Inputs) -> Iterator[Row]:
    work, best = "double diode, RTC France, `residual`", RTC.best["double", "residual"]
    ours = _ours(inputs.rtc, model="double", objective="residual", bounds=RTC.bounds)
    return _against_scipy(work, ours, partial(peers.scipy_de_double, inputs.rtc), best, 75, 3)


def any_seed(inputs: Inputs) -> Iterator[Row]:
    start, fitted = cpu_time(), []
    for curve in inputs.instrument_curves:
        with suppress(pvcore.InputError):
            fitted.append([pvcore.fit(curve, "double", seed=seed) for seed in range(4)])
    seconds = (cpu_time() - start) / (4 * len(fitted))
    rmses = [[fit.rmse[fit.objective] for fit in fits] for fits in fitted if not all(f.suspect for f in fits)]
    spread = max(max(each) / min(each) - 1 for each in rmses)
    yield Row(
        f"double diode, 4 seeds on each of {len(fitted)} instrument curves",
        f"{duration(seconds)} a fit",
        "",
        f"the RMSEs differ by at most {spread:.0e} on the {len(rmses)} that are not suspect",
        "at most 1e-3",
        spread <= 1e-3,
    )


def published(inputs: Inputs) -> Iterator[Row]:
    rtc = inputs.rtc
    best = RTC.best["single", "residual"]
    settings = {"mode": "published", "objective": "residual", "bounds": RTC.bounds, "population": 50}
    runners = [_ours(rtc, algorithm=name, **settings) for name in ("jade", *VARIANTS)]

    def bare(seed: int) -> float:
        cost, box = peers.residual_rmse(rtc), peers.RTC_BOX
        return pvcore.minimize(cost, box, algorithm="jade", evaluations=50_000, population=50, seed=seed).cost

    minion, minimized, jade, *variants = race(
        SEEDS, lambda seed: peers.minionpy_jade(rtc, seed), bare, *runners
    )
    for work, (seconds, rmses) in (
        ("JADE through `minimize`, on the peer's NumPy objective", minimized),
        ("`published` JADE, 50,000 evaluations, population 50", jade),
    ):
        met = bool(seconds <= 1.5 * minion[0] and np.median(rmses) <= np.median(minion[1]) * (1 + 1e-6))
        peer, share = (
            f"minionpy's JADE: {_described(*minion, best)}",
            f"{seconds / minion[0]:.2f} times its time",
        )
        yield Row(work, _described(seconds, rmses, best), peer, share, "at most 1.5", met)
    for name, (seconds, rmses) in zip(VARIANTS, variants, strict=True):
        ratio = seconds / jade[0]
        found = _described(seconds, rmses, best)
        met = ratio <= 4 and _hits(rmses, best) > 0
        yield Row(
            f"the same with `{name}`", found, "our JADE", f"{ratio:.2f} times its time", "at most 4", met
        )
