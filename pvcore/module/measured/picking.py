"""Which of a source's matrices belong to the one module that is to be fitted."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np

from pvcore.arrays import Array
from pvcore.diagnostics import Diagnostic, note, warning
from pvcore.errors import InputError
from pvcore.module.measured.matrix import FEWEST_ROWS, Matrix
from pvcore.wording import counted, some_of

_MOST_LISTED = 10
_SAME_MODULE = 0.015  # what two measurements of Isc, Voc or Pmp at one condition may differ by


class SeveralModules(InputError):
    """A source that holds the matrices of several modules, which ``names`` lists."""

    def __init__(self, message: str, names: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.names = list(names)


def of_one_module(matrices: Sequence[Matrix], name: str) -> tuple[list[Matrix], list[Diagnostic]]:
    """The usable matrices of the module with this ``name``, and what to tell of the choice.

    Tables are taken together unless their ids differ, or their figures at the same conditions.
    """
    # A module is often called what one of its files is called, so a file's name picks only where one must be picked.
    picked = _named(matrices, name, ("id", "sheet", "caption", "place")) or list(matrices)
    if _rivals(picked):
        picked = _named(picked, name, ("file",)) or picked
    if names := _rivals(picked):
        message = f"The source holds {len(names)} modules ({some_of(names)}): give the name of one of them."
        raise SeveralModules(message, names)
    usable = [each for each in picked if not each.fault]
    if not usable:
        longest = max(picked, key=lambda each: len(each.numbers))
        raise InputError(": ".join(filter(None, [longest.names.get("place"), longest.fault])))
    told = [
        (warning if len(each.numbers) > FEWEST_ROWS else note)(
            "table_skipped",
            f"A table of {_described(each, matrices)} was passed over. {each.fault}",
            rows=len(each.numbers),
        )
        for each in picked
        if each.fault
    ]
    if len(ids := _rows_by_id(usable)) > 1:
        main = max(ids, key=ids.__getitem__)
        message = f"The few rows of {some_of(x for x in ids if x != main)} were fitted with those of {main}"
        told.append(warning("several_devices", f"{message}: if they differ, give that name.", count=len(ids)))
    if len(matrices) > 1:
        taken = "; ".join(_described(each, matrices) for each in usable[:_MOST_LISTED])
        message = f"Of the source's {len(matrices)} tables, the fit takes {taken}."
        told.append(note("tables_taken", message, taken=len(usable), total=len(matrices)))
    return usable, told


def place_among(matrix: Matrix, others: Sequence[Matrix]) -> str:
    """Where a table is, in as few words as tell it from the ``others``."""
    words = []
    for kind in ("file", "sheet", "lines"):
        alike = [each for each in others if each.names.get(kind) == matrix.names.get(kind)]
        words += [matrix.names.get(kind, "")] * (len(alike) < len(others))
        others = alike
    return ", ".join(filter(None, words))


def _described(matrix: Matrix, others: Sequence[Matrix]) -> str:
    label, place = matrix.names["id"], place_among(matrix, others)
    return (
        counted(len(matrix.numbers), "row")
        + f" of {label}" * (label not in place)
        + f" in {place}" * bool(place)
    )


def _named(matrices: Sequence[Matrix], name: str, kinds: Sequence[str]) -> list[Matrix]:
    wanted = name.strip().casefold()
    for kind in kinds if wanted else ():
        if found := [each for each in matrices if each.names.get(kind, "").casefold() == wanted]:
            return found
    return []


def _rows_by_id(matrices: Sequence[Matrix]) -> Counter[str]:
    return Counter(each.names["id"] for each in matrices for _ in each.numbers if each.names["id"])


@np.errstate(all="ignore")
def _rivals(matrices: Sequence[Matrix]) -> list[str]:
    """The names to choose from, if these are of several modules."""
    usable = [each for each in matrices if not each.fault]
    if len(ids := [label for label, count in _rows_by_id(usable).items() if count >= FEWEST_ROWS]) > 1:
        return ids
    for (one, its), (other, theirs) in combinations(
        [(each, _by_condition(each)) for each in usable if len(each.numbers) >= FEWEST_ROWS], 2
    ):
        ratios = [its[condition] / theirs[condition] for condition in its.keys() & theirs.keys()]
        if len(ratios) >= FEWEST_ROWS and np.abs(np.median(ratios, axis=0) - 1).max() > _SAME_MODULE:
            kinds = ("file", "sheet", "caption", "place")
            kind = next(
                (k for k in kinds if "" != one.names.get(k, "") != other.names.get(k, "") != ""), "place"
            )
            return list(dict.fromkeys(each.names[kind] for each in usable if each.names.get(kind)))
    return []


def _by_condition(matrix: Matrix) -> dict[tuple[int, int], Array]:
    """Voc, and Isc and Pmp over the irradiance, by the conditions to the nearest 50 W/m2 and 5 K."""
    irradiance, temperature, isc, voc, pmp = (
        matrix.columns[name] for name in ("irradiance", "temperature", "isc", "voc", "pmp")
    )
    whole = (irradiance > 0) & (isc * voc * pmp > 0) & np.isfinite(irradiance * temperature * isc * voc * pmp)
    return {
        (round(irradiance[k] / 50), round(temperature[k] / 5)): np.array(
            [isc[k], voc[k] * irradiance[k], pmp[k]]
        )
        / irradiance[k]
        for k in np.flatnonzero(whole)
    }
