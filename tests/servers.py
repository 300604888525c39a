"""A dashboard on 127.0.0.1 and a Chromium to visit it with."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.util import find_spec

import psutil

CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # a stray request fails here, and is still seen
]


@dataclass(frozen=True)
class Server:
    url: str
    process: psutil.Process


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def listening(command, port, **options):
    """Run ``command`` until the block ends, which begins once it listens on ``port``."""
    process = psutil.Popen(command, stdin=subprocess.DEVNULL, **options)
    try:
        deadline = time.monotonic() + 90
        while True:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            assert process.poll() is None and time.monotonic() < deadline, f"{command} did not start"
            time.sleep(0.1)
        yield process
    finally:
        if process.poll() is None:
            for child in [*process.children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    child.kill()
        process.wait()


@contextmanager
def dashboard(command=(sys.executable, "-m", "pvcore"), port=None, **options):
    port = port or free_port()
    environment = os.environ | {"STREAMLIT_SERVER_HEADLESS": "true"}
    with listening([*command, "app", "--port", str(port)], port, env=environment, **options) as process:
        yield Server(f"http://127.0.0.1:{port}", process)


def find_chromium(playwright):
    names = [os.environ.get("PVCORE_CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, [*names, playwright.chromium.executable_path])), None)


@contextmanager
def dask_cluster(folder, missing):
    """The address and the process of a scheduler on 127.0.0.1 that has one worker."""
    if not find_spec("distributed"):
        missing('No Dask: run pip install ".[dask]".')
    port, worker_port = free_port(), free_port()
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [*dask, "worker", address, "--worker-port", str(worker_port), "--no-nanny", *local]
    with (
        listening([*dask, "scheduler", "--port", str(port), *local], port, cwd=folder) as scheduler,
        listening(worker, worker_port, cwd=folder),
    ):
        yield address, scheduler


def wait_until(condition, every=0.2):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(every)
