"""Ratings of strings: how often they are right, and what they cost beside the fits."""

from collections.abc import Iterator

import pvcore
from benchmarks.inputs import Inputs
from benchmarks.plants import DATASHEET, FAULTS, plant
from benchmarks.rows import Row, duration, race

_STRINGS, _TIMED = 240, 1000


def _count(work: str, hits: int, of: int, target: str, met: bool) -> Row:
    return Row(work, f"{hits:,} of {of:,}", "", "", target, met)


def strings(inputs: Inputs) -> Iterator[Row]:
    module, made = pvcore.fit_datasheet(**DATASHEET), plant(0, _TIMED)
    curves = [each.curve for each in made]
    rated = pvcore.rate(curves[:_STRINGS], module, modules=20)
    table = rated.table.assign(
        fault=[each.fault for each in made[:_STRINGS]],
        lost=[max(each.loss, each.stc_loss) >= 0.1 for each in made[:_STRINGS]],
    )
    passes = table["outcome"] == "pass"
    sound, lost = passes[table["fault"].isna()], passes[table["lost"]]
    yield _count("Sound strings that pass", sound.sum(), len(sound), "95 %", sound.mean() >= 0.95)
    yield _count("Strings that have lost 10 % and pass", lost.sum(), len(lost), "0", not lost.any())
    for fault, cause in FAULTS.items():
        right = table.loc[table["fault"] == fault, "cause"] == cause
        yield _count(f"The right cause, {fault}", right.sum(), len(right), "90 %", right.mean() >= 0.9)

    pvcore.save(rated, report := inputs.folder / "site.html")
    size = report.stat().st_size / 1e6
    yield Row(f"The report of {_STRINGS} strings", f"{size:.2f} MB", "", "", "7 MB", size < 7)

    (rating, _), (fitting, _) = race(
        [curves] * 3,
        lambda given: len(pvcore.rate(given, module, modules=20).table),
        lambda given: len([*pvcore.fit_many(given)]),
        warm_up=curves[:20],
    )
    ratio = rating / fitting
    yield Row(
        f"{_TIMED:,} strings rated",
        duration(rating),
        f"fit_many {duration(fitting)}",
        f"{ratio:.2f}",
        "3",
        ratio <= 3,
    )


def sound_module(inputs: Inputs) -> Iterator[Row]:
    if not inputs.data or inputs.own_field:
        return
    counts = pvcore.rate(inputs.curves[1::2], pvcore.fit_module(inputs.curves[::2], cells=36)).counts
    total = sum(counts.values())
    work = "Field curves that fail against a model of the others"
    yield _count(work, counts["fail"], total, "0.5 %", counts["fail"] <= 0.005 * total)
