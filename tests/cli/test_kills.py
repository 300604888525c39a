"""Real processes, killed at random moments. PVCORE_KILLS sets the number of trials of each command."""

import csv
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import pytest

from pvcore.cli import main
from tests.devices import module_curve, night_curve, write_csv
from tests.servers import dask_cluster, wait_until

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform == "win32", reason="Needs POSIX's signals.")]

KILLS = int(os.environ.get("PVCORE_KILLS", 2))
COMMANDS = {
    "fit": ["fit", "curves", "--cells=60"],
    "compare": ["compare", "curves/001.csv", "--cells=60", "--runs=8", "--evaluations=1000"],
}
JOURNAL = Path("out.csv.partial")


@pytest.fixture(autouse=True)
def curves(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("curves").mkdir()
    for number in range(120):
        curve = night_curve() if number == 3 else module_curve(20, noise=0.01, seed=number)
        write_csv(Path(f"curves/{number:03}.csv"), curve)


def table(path):
    """Less the CPU time of a comparison's runs."""
    with Path(path).open(encoding="utf-8") as file:
        return [row | {"seconds": None} for row in csv.DictReader(file)]


def inputs():
    return {path: path.read_bytes() for path in Path("curves").iterdir()}


def started(arguments, results):
    """The command's process, once it has kept so many results."""
    process = psutil.Popen([sys.executable, "-m", "pvcore", *arguments], stderr=subprocess.PIPE, text=True)

    def far_enough():
        with suppress(FileNotFoundError):
            return JOURNAL.read_bytes().count(b"\n") >= results

    wait_until(lambda: far_enough() or process.poll() is not None, every=0.002)
    return process


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


@pytest.mark.parametrize("name", COMMANDS)
def test_killed_work_resumes_to_the_table_of_an_unbroken_run(name):
    status = main([*COMMANDS[name], "--output=whole.csv"])
    whole, measured, rng = table("whole.csv"), inputs(), np.random.default_rng(14)
    arguments, landed = [*COMMANDS[name], "--output=out.csv"], 0
    while landed < KILLS:
        Path("out.csv").write_text("\n")
        process = started([*arguments, "--jobs=2"], rng.integers(len(whole) + 2))
        time.sleep(rng.uniform(0, 0.01))
        workers = []
        with suppress(psutil.NoSuchProcess, IndexError):  # too late: this trial does not count
            workers = process.children()
            victim = workers[0] if landed % 2 else process
            if alive(victim):
                victim.send_signal(signal.SIGTERM if landed % 4 > 1 else signal.SIGKILL)
                landed += 1
        assert "Traceback" not in process.communicate(timeout=300)[1]
        wait_until(lambda workers=workers: not any(map(alive, workers)))
        assert Path("out.csv").read_text() == "\n" or table("out.csv") == whole

        if process.returncode != status:
            assert main([*arguments, "--resume"]) == status
        assert table("out.csv") == whole
        assert inputs() == measured
        assert {path.name for path in Path().iterdir()} == {"curves", "out.csv", "whole.csv"}


def test_a_comparison_outlives_its_dask_scheduler(tmp_path_factory, missing):
    arguments = [*COMMANDS["compare"], "--output=out.csv"]
    with dask_cluster(tmp_path_factory.mktemp("dask"), missing) as (address, scheduler):
        process = started([*arguments, f"--scheduler={address}"], 3)
        scheduler.kill()
        said = process.communicate(timeout=300)[1]
    assert (process.returncode, "has gone" in said, "add --resume" in said) == (2, True, True)
    assert "Traceback" not in said
    assert main([*arguments, "--resume"]) == main([*COMMANDS["compare"], "--output=whole.csv"]) == 0
    assert table("out.csv") == table("whole.csv")
