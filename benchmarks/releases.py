"""Batches and the start of the command, beside an earlier release. Each runs in a process of its own."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from benchmarks.curves import write_long_table
from benchmarks.inputs import PROJECT, Inputs
from benchmarks.rows import Row, cpu_time, duration

RELEASE = "1791bbf"  # the last one that stacked only single diodes
NOT_RUN = "not run: it needs git and the project's history"
_SAMPLE = 240  # curves, since the release takes half an hour for all
_TURNS, _STARTS = 9, 15
_BATCH = """
import json, sys, time
from pvcore import fit_many
start = time.process_time()
fits = [(fit.model, fit.rmse["current"]) for fit in fit_many(sys.argv[1], **json.loads(sys.argv[2]))]
print(json.dumps([(time.process_time() - start) / len(fits), *zip(*fits)]))
"""


class _Batch(NamedTuple):
    """CPU time [s] a curve, with the reading of the file, and each fit's model and RMSE [A]."""

    seconds: float
    models: list[str]
    rmses: list[float]


def _batch(project: Path, source: Path, **settings: Any) -> _Batch:
    arguments = [sys.executable, "-c", _BATCH, str(source), json.dumps(settings)]
    return _Batch(*json.loads(subprocess.run(arguments, cwd=project, capture_output=True, check=True).stdout))


def one_diode(inputs: Inputs) -> Iterator[Row]:
    """Also two diodes with both n fixed, which leaves only rs to search."""
    if not (release := inputs.release(RELEASE)):
        yield Row(f"one diode against {RELEASE}", NOT_RUN, "", "")
        return
    fixed = partial(_batch, PROJECT, model="double", bounds={"n1": 1, "n2": 2})
    runners = (partial(_batch, PROJECT), partial(_batch, release), fixed)
    ours, theirs, both = zip(*([run(inputs.field) for run in runners] for _ in range(_TURNS)), strict=True)
    now, then, two = (median(turn.seconds for turn in turns) for turns in (ours, theirs, both))
    # A shared machine's speed jumps from turn to turn, so each turn gives its own ratio.
    share = median(a.seconds / b.seconds for a, b in zip(ours, theirs, strict=True))
    yield Row(
        f"`fit_many` on the file of {len(ours[0].rmses):,} field curves, with its reading",
        f"{duration(now)} a curve",
        f"{RELEASE}: {duration(then)}",
        f"{share:.2f} times its time",
        "at most 1.1, the same RMSEs",
        share <= 1.1 and np.allclose(ours[0].rmses, theirs[0].rmses, rtol=1e-9, atol=0),
    )
    ratio = f"{two / now:.1f} times its time"
    yield Row(
        "the same with two diodes, both n fixed",
        duration(two),
        "one diode",
        ratio,
        "at most 4",
        two <= 4 * now,
    )


def several_diodes(inputs: Inputs) -> Iterator[Row]:
    if not (release := inputs.release(RELEASE)):
        yield Row(f"several diodes against {RELEASE}", NOT_RUN, "", "")
        return
    sample = write_long_table(
        inputs.folder / "sample.csv", inputs.curves[:: len(inputs.curves) // _SAMPLE or 1]
    )
    for model in ("double", "auto"):
        before, then, after = (
            _batch(project, sample, model=model) for project in (PROJECT, release, PROJECT)
        )
        seconds, count = (before.seconds + after.seconds) / 2, len(then.rmses)
        close = np.count_nonzero(np.divide(after.rmses, then.rmses) <= 1.001)
        same = np.count_nonzero(np.equal(after.models, then.models))
        yield Row(
            f"`fit_many` with `{model}`, {count} of the field curves",
            f"{duration(seconds)} a curve; RMSE at most 0.1 % higher on {close}, the same model on {same}",
            f"{RELEASE}: {duration(then.seconds)}",
            f"{then.seconds / seconds:.1f} times faster",
            "10 times faster; on 99 %; on 98 %",
            bool(then.seconds >= 10 * seconds and close >= 0.99 * count and same >= 0.98 * count),
        )


def small_file(inputs: Inputs) -> Iterator[Row]:
    """With compiled bytecode, as after an installation."""
    if not (release := inputs.release(RELEASE)):
        yield Row(f"one small file against {RELEASE}", NOT_RUN, "", "")
        return
    cached = {"PYTHONPYCACHEPREFIX": str(inputs.folder / "bytecode"), "PYTHONDONTWRITEBYTECODE": ""}

    def seconds(project: Path) -> float:
        start, arguments = cpu_time(), [sys.executable, "-m", "pvcore", "fit", "sample:rtc_france"]
        subprocess.run(arguments, cwd=project, env=os.environ | cached, capture_output=True, check=True)
        return cpu_time() - start

    _, *turns = ((seconds(PROJECT), seconds(release)) for _ in range(1 + _STARTS))  # the first compiles
    now, then = map(median, zip(*turns, strict=True))
    yield Row(
        "the command on one small file",
        duration(now),
        f"{RELEASE}: {duration(then)}",
        f"{now / then:.2f} times its time",
        "at most 0.7",
        now <= 0.7 * then,
    )
