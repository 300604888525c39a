"""What every part of the benchmark is given."""

import shutil
import subprocess
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pvcore
from benchmarks.curves import outdoor_curves, write_long_table
from pvcore.locations import SAMPLES

PROJECT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Inputs:
    """``folder`` is for scratch files. ``data`` holds the outside measurements that the tests use, if any."""

    folder: Path
    data: Path | None
    own_field: Path | None

    def release(self, commit: str) -> Path | None:
        """A folder with the project as it was at ``commit``, if git and the history are there."""
        archive, folder = self.folder / f"{commit}.zip", self.folder / commit
        try:
            subprocess.run(["git", "archive", f"--output={archive}", commit], cwd=PROJECT, check=True)
        except (OSError, subprocess.CalledProcessError):
            return None
        shutil.unpack_archive(archive, folder)
        return folder

    @cached_property
    def rtc(self) -> pvcore.Curve:
        return pvcore.read_curve(pvcore.sample_path("rtc_france"))

    @cached_property
    def field(self) -> Path:
        """A long table of outdoor curves: the user's, the measured ones, or synthetic ones."""
        if self.own_field:
            return self.own_field.resolve()
        if self.data:
            return self.data / "field" / "mitsubishi_3585_curves.csv"
        return write_long_table(self.folder / "synthetic.csv", outdoor_curves(3000))

    @cached_property
    def curves(self) -> list[pvcore.Curve]:
        return pvcore.read_curves(self.field)

    @cached_property
    def instrument_curves(self) -> list[pvcore.Curve]:
        """Cells of many kinds, lit and dark. Without outside measurements, the samples stand in."""
        if not self.data:
            return [curve for name in SAMPLES for curve in pvcore.read_curves(pvcore.sample_path(name))]
        files = sorted(set((self.data / "instruments").iterdir()) - set(self.data.glob("*/expected.json")))
        return [curve for file in files for curve in pvcore.read_curves(file)]
