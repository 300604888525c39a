import os
import signal
from itertools import groupby
from pathlib import Path
from uuid import uuid4

import pytest
from hypothesis import settings

import pvcore

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
# A shell starts a background job with Ctrl-C ignored, and some tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    """A command that is interrupted leaves its journal there."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / f"cache-{uuid4().hex}"))


@pytest.fixture(scope="session")
def outside_data():
    """Other people's measurements, which the project may not carry."""
    folder = Path(os.environ.get("PVCORE_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("No outside measurements: set PVCORE_TEST_DATA to their folder.")
    return folder


@pytest.fixture(scope="session")
def missing():
    """Call with what to install: it skips the test on a user's machine, and fails it in CI."""
    return pytest.fail if os.environ.get("PVCORE_REQUIRE_TOOLS") else pytest.skip


@pytest.fixture(scope="session")
def rtc():
    return pvcore.read_curve(pvcore.sample_path("rtc_france"))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of a test with many cases, the quick run has the first and the last. The rest count as slow."""
    for _, cases in groupby(items, lambda item: (item.parent, getattr(item, "originalname", item.name))):
        for case in [each for each in cases if not each.get_closest_marker("slow")][1:-1]:
            case.add_marker(pytest.mark.slow)
