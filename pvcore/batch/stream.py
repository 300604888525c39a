"""One set-up on many curves, as a stream: only a few curves and results are in memory at a time."""

import os
import threading
import time
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import fields
from itertools import groupby
from typing import Any

from pvcore.batch.inputs import File, Source
from pvcore.batch.sources import Batch, Item
from pvcore.batch.workers import run_tasks
from pvcore.curves import Corrections, Curve
from pvcore.engine.settings import Settings
from pvcore.engine.stack_search import solve_models
from pvcore.errors import InputError, check_name
from pvcore.fitting.judging import judge_runs
from pvcore.fitting.result import Failure, Fit, fit_with

_CURVES_A_TASK = 256
_POINTS_A_TASK = 32_768
_SINGLE_FITS_A_TASK = 16  # sending a task costs about as much as a tenth of a quick fit
_SEVERAL_DIODES = 4  # times the load of one: each such curve brings many starts into its stack
_LONGEST_WAIT = 0.5  # s: a slow source, such as a tracer at work, gets each result as its curve comes


def fit_many(
    sources: Source | Iterable[Source], *, jobs: int = 1, scheduler: str | None = None, **keywords: Any
) -> Iterator[Fit | Failure]:
    """Fit every curve of some files, folders and curves with one set-up.

    Parameters
    ----------
    sources : path, wildcard or Curve, or an iterable of them
        A folder is read with its subfolders. A saved fit is fitted again.
    jobs : int, default 1
        The number of worker processes, or -1 for one on each core.
    scheduler : str, optional
        The address of a Dask scheduler to use instead.
    **keywords
        The settings of `fit` and the corrections of `read_curves`. Among those, ``labels`` is a table (a path or a
        DataFrame) whose first column is ``source`` or ``device`` and whose others are labels or conditions such as
        ``area`` [cm2], and ``pattern`` takes labels from the files' names. Unless an ``algorithm`` is named, quick
        fits of one to three diodes are searched many at once, by ``stacked-de``.

    Returns
    -------
    iterator of Fit or Failure
        One for each curve, in order, fitted as you iterate. A file that gives no curve is one `Failure`.

    Raises
    ------
    InputError
        At once, if a keyword, the table or the pattern is wrong.

    Examples
    --------
    >>> import pvcore
    >>> results = pvcore.fit_many(pvcore.sample_path("synthetic_perovskite"), pattern="{group}_{device}")
    >>> [(result.curve.labels["device"], result.error) for result in results]
    [('perovskite', None), ('perovskite', None)]
    """
    setting_names = [field.name for field in fields(Settings)]
    for name in keywords:
        check_name("keyword", name, [*setting_names, *(field.name for field in fields(Corrections))])
    settings = {name: keywords.pop(name) for name in setting_names if name in keywords}
    listed = [sources] if isinstance(sources, str | os.PathLike | Curve | File | Failure) else sources
    return fit_items(Batch(listed, settings, keywords), jobs=jobs, scheduler=scheduler)


def fit_items(
    items: Iterable[Item], *, jobs: int = 1, scheduler: str | None = None, stop: threading.Event | None = None
) -> Generator[Fit | Failure, None, None]:
    """The result of each item, in order, whatever the number of workers."""
    tasks = _bundled(items)
    with closing(run_tasks(_fit_all, tasks, jobs=jobs, scheduler=scheduler, stop=stop)) as bundles:
        for results in bundles:
            yield from results


def _bundled(items: Iterable[Item]) -> Iterator[list[Item]]:
    """Tasks of a fraction of a second. The first are smaller, so that results begin to come at once."""
    bundle: list[Item] = []
    load, full, begun = 0.0, 1 / _CURVES_A_TASK, time.monotonic()
    try:
        for item in items:
            bundle.append(item)
            load += _load(item)
            if load >= full or time.monotonic() - begun > _LONGEST_WAIT:
                yield bundle
                bundle, load, full, begun = [], 0.0, min(4 * full, 1.0), time.monotonic()
    except Exception:
        yield bundle  # what a source gave before it broke down
        raise
    if bundle:
        yield bundle


def _load(item: Item) -> float:
    """The share of a task that an item fills."""
    if isinstance(item, Failure):
        return 1 / _CURVES_A_TASK
    curve, settings = item
    stacked = max(1 / _CURVES_A_TASK, len(curve.voltage) / _POINTS_A_TASK)
    if settings.stacks:
        return stacked if settings.model == "single" else stacked * _SEVERAL_DIODES
    if (settings.mode, settings.model) != ("quick", "single"):
        return 1.0
    return max(1 / _SINGLE_FITS_A_TASK, stacked)


def _fit_all(items: list[Item]) -> list[Fit | Failure]:
    results: list[Any] = []
    for settings, run in groupby(items, lambda item: None if isinstance(item, Failure) else item[1]):
        alike: list[Any] = list(run)
        results += alike if settings is None else _fit_alike([curve for curve, _ in alike], settings)
    return results


def _fit_alike(curves: list[Curve], settings: Settings) -> list[Fit | Failure]:
    if settings.stacks:
        # If one curve breaks its stack, each is fitted as a stack of one, which changes no result.
        with suppress(ArithmeticError, ValueError):
            runs = solve_models(curves, settings)
            fits = iter(judge_runs([solutions for solutions in runs if solutions]))
            return [
                Fit(**next(fits)) if solutions else _fit_one(curve, settings.single_way)
                for curve, solutions in zip(curves, runs, strict=True)
            ]
    return [_fit_one(curve, settings) for curve in curves]


def _fit_one(curve: Curve, settings: Settings) -> Fit | Failure:
    try:
        return fit_with(curve, settings)
    except InputError as error:
        return Failure(curve.source, curve.name, str(error), curve)
    except (ArithmeticError, ValueError) as error:  # one curve must not end a batch of thousands
        cause = f"{type(error).__name__}: {error}"
        return Failure(
            curve.source, curve.name, f"The fit broke down ({cause}): check the units and bounds.", curve
        )
