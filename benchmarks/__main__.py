"""Time pvcore beside its peers, in CPU time on one thread. Check every result, and print a Markdown table."""

import argparse
import os
import platform
import tempfile
import warnings
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path

from benchmarks import batches, fits, modules, processes, proofs, ratings, releases, series
from benchmarks.inputs import Inputs
from benchmarks.rows import HEADER, Row, cpu_time, duration

PARTS: dict[str, Callable[[Inputs], Iterator[Row]]] = {
    "default": fits.default_fit,
    "double": fits.double_diode,
    "seeds": fits.any_seed,
    "published": fits.published,
    "stacks": batches.field_curves,
    "agreement": batches.agreement,
    "one-diode": releases.one_diode,
    "several-diodes": releases.several_diodes,
    "small-file": releases.small_file,
    "outputs": processes.against_the_release,
    "workers": processes.two_cores,
    "points": processes.ten_times_the_points,
    "curves": processes.ten_times_the_curves,
    "memory": processes.ten_times_the_double_diodes,
    "start": processes.start_up,
    "datasheets": modules.datasheets,
    "matrices": modules.matrices,
    "outdoors": modules.outdoors,
    "strings": ratings.strings,
    "sound": ratings.sound_module,
    "bounds": proofs.literature,
    "field-bounds": proofs.field,
    "shaded": series.shaded,
    "barrier": series.barrier,
}


def main() -> None:
    data = os.environ.get("PVCORE_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data")
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)} (default: all)")
    add("--field", type=Path, metavar="FILE", help="a long table of outdoor curves")
    add("--data", type=Path, default=data, metavar="FOLDER", help="the tests' outside measurements")
    args = parser.parse_args()
    if unknown := [part for part in args.parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}: choose from {', '.join(PARTS)}")
    warnings.simplefilter("ignore")  # the peers overflow on their way

    libraries = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "SciPy", "pvlib"))
    print(f"{platform.machine()}, Python {platform.python_version()}, {libraries}")
    targets = []
    with tempfile.TemporaryDirectory() as folder:
        inputs = Inputs(Path(folder), args.data.resolve() if args.data.is_dir() else None, args.field)
        print(f"Field curves: {inputs.field.name}\n\n{HEADER}")
        for part in args.parts or PARTS:
            for row in PARTS[part](inputs):
                print(row, flush=True)
                targets += [] if row.met is None else [row.met]
    print(f"\n{sum(targets)} of {len(targets)} targets met, in {duration(cpu_time())} of CPU time.")


if __name__ == "__main__":
    main()
