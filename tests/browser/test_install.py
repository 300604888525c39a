"""The product as others get it: built from a repository, in a new environment with only what it declares."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib.metadata import distribution
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from playwright.sync_api import expect

from tests.browser.actions import settle
from tests.servers import dashboard

ROOT = Path(__file__).parents[2]
SHIPPED = ["pvcore", "pages", "sample_data", ".streamlit", "app.py", "pyproject.toml", "README.md", "LICENSE"]
IMPORT_ALL = """
import importlib.util, pkgutil, pvcore
assert not any(map(importlib.util.find_spec, ["psutil", "pvlib", "pytest"]))
for module in pkgutil.walk_packages(pvcore.__path__, "pvcore."):
    if not module.name.endswith("__main__"):
        importlib.import_module(module.name)
"""


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def needed(requirements, extras=("",)):
    """The installed distributions that pip would bring for these requirements."""
    for requirement in map(Requirement, requirements):
        if not requirement.marker or any(requirement.marker.evaluate({"extra": it}) for it in extras):
            yield (found := distribution(requirement.name))
            yield from needed(found.requires or [], ("", *requirement.extras))


def wheel_from_git(source):
    source.mkdir()
    for name in SHIPPED:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, source)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for words in (["init"], ["add", "."], [*identity, "commit", "-m", "All"]):
        run("git", *words, cwd=source)
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", f"git+{source.as_uri()}")
    source.rename("gone")
    return next(Path().glob("*.whl"))


@pytest.fixture
def scripts(tmp_path, monkeypatch):
    """Those of a new environment. Its dependencies are links, so that no download is needed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    venv.create(home := tmp_path / "environment")
    paths = {name: Path(path) for name, path in sysconfig.get_paths("venv", {"base": home}).items()}
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    for found in {found.name: found for found in needed(declared)}.values():
        for name in {file.parts[0] for file in found.files} - {"..", *os.listdir(paths["purelib"])}:  # noqa: PTH208
            (paths["purelib"] / name).symlink_to(found.locate_file(name))
    wheel = wheel_from_git(tmp_path / "source")
    # With no index, pip fails unless every requirement is met already.
    run(sys.executable, "-m", "pip", "--python", home, "install", "--no-index", wheel)
    return paths["scripts"]


def test_an_installed_copy_fits_in_parallel_with_no_path_and_serves_its_pages(scripts, visit):
    run(scripts / "python", "-c", IMPORT_ALL)
    batch = [
        "fit",
        "sample:rtc_france",
        "sample:synthetic_module",
        "--jobs=2",
        "--json",
        "--output=fits.xlsx",
    ]
    fits = json.loads(run(scripts / "pvcore", *batch, env=os.environ | {"PATH": ""}))["fits"]
    assert [fit["error"] for fit in fits] == [None, None]
    assert fits[0]["rmse"]["current"] == pytest.approx(7.73006269e-4)

    with dashboard([scripts / "pvcore"]) as server:
        page = visit("/batch", on=server)
        expect(page.get_by_text("Synthetic sample")).to_be_visible()
        page.get_by_role("link", name="Fit").click()
        expect(page.get_by_role("button", name="Fit", exact=True)).to_be_visible()
        settle(page)
        expect(page.get_by_test_id("stException")).to_have_count(0)
