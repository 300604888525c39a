import os
import subprocess
import sys
import threading
import time
from contextlib import closing

import psutil
import pytest

import pvcore
from pvcore.batch.workers import run_tasks

# Without psutil, and with no PATH on which to find pgrep, as in a slim container.
SLIM = """
import sys; sys.modules["psutil"] = None
from pvcore.cli import main
sys.exit(main(["fit", "sample:rtc_france", "sample:synthetic_module", "--jobs=2"]))
"""


@pytest.fixture(autouse=True)
def no_worker_is_left():
    before = set(psutil.Process().children())
    yield
    assert set(psutil.Process().children()) <= before


@pytest.mark.slow
def test_a_parallel_batch_ends_in_a_slim_container():
    environment = os.environ | {"PATH": ""}
    done = subprocess.run([sys.executable, "-c", SLIM], env=environment, capture_output=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, b"")


def test_closing_early_while_a_result_arrives_harms_no_thread(monkeypatch):
    class SlowToArrive:
        def __reduce__(self):
            return time.sleep, (0.2,)

    failures = []
    monkeypatch.setattr(threading, "excepthook", failures.append)
    with closing(run_tasks(lambda _: SlowToArrive(), range(100), jobs=2)) as results:
        next(results)
        time.sleep(0.3)  # the next call then submits a task and returns at once
        next(results)
    assert not failures


def test_the_task_of_a_worker_that_dies_is_done_by_another(tmp_path):
    def die_once(number):
        if number == 2 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        print("What a task prints is no result.")
        return number**2

    assert list(run_tasks(die_once, range(5), jobs=2)) == [0, 1, 4, 9, 16]
    assert (tmp_path / "died").exists()


@pytest.mark.slow
def test_a_task_that_kills_every_worker_ends_the_work():
    with pytest.raises(pvcore.InputError, match="died 3 times"):
        list(run_tasks(os._exit, [1], jobs=2))


def test_stop_ends_a_long_task_and_loses_no_result_behind_it():
    stop = threading.Event()
    results = run_tasks(
        lambda seconds: time.sleep(seconds) or seconds, [3600, 0], jobs=2, stop=stop, ordered=False
    )
    assert next(results) == 0
    stop.set()
    assert list(results) == []
