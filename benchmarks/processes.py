"""The command as a whole process, from start to exit."""

import csv
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import cycle, islice
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np
import psutil
from python_calamine import CalamineWorkbook

from benchmarks.curves import NOISE, module_curve, write_long_table
from benchmarks.inputs import PROJECT, Inputs
from benchmarks.releases import NOT_RUN
from benchmarks.rows import Row, cpu_time, duration, race

COMMAND = [sys.executable, "-m", "pvcore", "fit"]
RELEASE = "241c516"  # the last one that fitted a batch curve by curve
_RUNS_EACH_SIDE = 3


class _Outcome(NamedTuple):
    """CPU and wall time [s], the peak resident memory [MB] of the command's own process, and each RMSE [A]."""

    seconds: float
    wall: float
    memory: float
    rmses: list[float]

    def __str__(self) -> str:
        return f"{duration(self.seconds)}, {self.memory:.0f} MB"


def _fit(source: Path, output: Path, *flags: str, project: Path = PROJECT) -> _Outcome:
    arguments = [*COMMAND, str(source), f"--output={output}", *flags]
    before, start, peak = cpu_time() - time.process_time(), time.perf_counter(), 0
    process = psutil.Popen(arguments, cwd=project, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.02)
    seconds, wall = cpu_time() - time.process_time() - before, time.perf_counter() - start
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, arguments)
    rmses = _rmses(output)
    output.unlink()
    return _Outcome(seconds, wall, peak / 1e6, rmses)


def _rmses(table: Path) -> list[float]:
    if table.suffix == ".xlsx":
        with CalamineWorkbook.from_path(table) as workbook:
            header, *rows = workbook.get_sheet_by_name("Fits").to_python()
        return [float(str(row[header.index("rmse_current")])) for row in rows]
    with table.open(newline="", encoding="utf-8") as file:
        return [float(row["rmse_current"]) for row in csv.DictReader(file)]


def against_the_release(inputs: Inputs) -> Iterator[Row]:
    if not (release := inputs.release(RELEASE)):
        yield Row(f"the command against {RELEASE}", NOT_RUN, "", "")
        return
    for kind, name, factor in (("CSV", "fits.csv", 8), ("Excel", "fits.xlsx", 4)):
        # The machine's speed drifts within seconds, which the release's one long run averages out.
        turns = [*[PROJECT] * _RUNS_EACH_SIDE, release, *[PROJECT] * _RUNS_EACH_SIDE]
        runs = [_fit(inputs.field, inputs.folder / name, project=it) for it in turns]
        then = runs.pop(_RUNS_EACH_SIDE)
        now = runs[0]._replace(seconds=fmean(run.seconds for run in runs))
        yield Row(
            f"the command, {len(now.rmses):,} field curves to {kind} (mean of {len(runs)})",
            str(now),
            f"{RELEASE}: {then}",
            f"{then.seconds / now.seconds:.1f} times faster",
            f"{factor} times faster",
            then.seconds >= factor * now.seconds and np.allclose(now.rmses, then.rmses, rtol=1e-6, atol=0),
        )


def two_cores(inputs: Inputs) -> Iterator[Row]:
    """Double diodes, since stacks of single diodes are fitted as fast as they are read and written."""
    source = write_long_table(inputs.folder / "few.csv", inputs.curves)
    one, two = (_fit(source, inputs.folder / "fits.csv", "--model=double", f"--jobs={n}") for n in (1, 2))
    yield Row(
        f"the command, {len(one.rmses):,} double-diode fits on 2 workers (wall time)",
        duration(two.wall),
        f"1 worker: {duration(one.wall)}",
        f"{one.wall / two.wall:.2f} times faster",
        "1.7 times faster",
        one.wall >= 1.7 * two.wall and one.rmses == two.rmses,
    )


def _growth(things: str, small: _Outcome, large: _Outcome, right: bool) -> Row:
    ratio = large.seconds / small.seconds
    return Row(
        f"the command, 100,000 {things}",
        str(large),
        f"10,000: {small}",
        f"{ratio:.1f} times the time",
        "at most 11, under 1 GB",
        ratio <= 11 and large.memory < 1000 and right,
    )


def ten_times_the_points(inputs: Inputs) -> Iterator[Row]:
    small, large = (
        _fit(write_long_table(inputs.folder / "long.csv", [module_curve(n)]), inputs.folder / "fits.csv")
        for n in (10_000, 100_000)
    )
    right = all(len(it.rmses) == 1 and abs(it.rmses[0] / NOISE - 1) < 0.03 for it in (small, large))
    yield _growth("points in one curve", small, large, right)


def ten_times_the_curves(inputs: Inputs) -> Iterator[Row]:
    table = write_long_table(inputs.folder / "month.csv", islice(cycle(inputs.curves), 10_000))
    (year := inputs.folder / "year").mkdir()
    for number in range(10):
        shutil.copy(table, year / f"{number}.csv")
    small, large = (_fit(source, inputs.folder / "fits.csv") for source in (table, year))
    yield _growth("curves in 10 files", small, large, large.rmses == small.rmses * 10)


def ten_times_the_double_diodes(inputs: Inputs) -> Iterator[Row]:
    table = write_long_table(inputs.folder / "day.csv", inputs.curves[:600])
    (days := inputs.folder / "days").mkdir()
    for number in range(10):
        shutil.copy(table, days / f"{number}.csv")
    small, large = (_fit(source, inputs.folder / "fits.csv", "--model=double") for source in (table, days))
    yield Row(
        f"the command, {len(large.rmses):,} double-diode fits in 10 files",
        str(large),
        f"{len(small.rmses):,}: {small}",
        f"{large.memory / small.memory:.2f} times the memory",
        "at most 1.25",
        large.memory <= 1.25 * small.memory and large.rmses == small.rmses * 10,
    )


def start_up(inputs: Inputs) -> Iterator[Row]:
    def output_of(arguments: list[str]) -> str:
        return subprocess.run(arguments, capture_output=True, text=True, check=True).stdout

    (ours, printed), (peer, _) = race(
        range(5),
        lambda _: output_of([*COMMAND, "sample:rtc_france"]),
        lambda _: output_of([sys.executable, "-c", "import pvlib"]),
    )
    met = ours <= peer and all("RMSE, current: 7.7301e-04" in text for text in printed)
    theirs = f'`python -c "import pvlib"`: {duration(peer)}'
    yield Row(
        "the command on one small file",
        duration(ours),
        theirs,
        f"{peer / ours:.1f} times faster",
        "no slower",
        met,
    )
