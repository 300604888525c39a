"""What a module is made of: the kind of cell, and how many are in series."""

from typing import NamedTuple

from pvcore.diagnostics import Diagnostic, note, warning
from pvcore.engine.cells import estimate_cells
from pvcore.errors import InputError, check_name, whole_number
from pvcore.module.laws import SILICON_GAP, STC_TEMPERATURE


class Technology(NamedTuple):
    """The band ``gap`` [eV] that PVsyst's model takes, the Voc [V] of one cell at STC, and the names."""

    gap: float
    lowest: float
    usual: float
    highest: float
    title: str
    pan_name: str


TECHNOLOGIES = {
    "silicon": Technology(SILICON_GAP, 0.55, 0.65, 0.78, "Silicon", "mtSiMono"),
    "cdte": Technology(1.5, 0.7, 0.82, 0.88, "CdTe", "mtCdTe"),
    "cigs": Technology(1.03, 0.5, 0.63, 0.78, "CIGS", "mtCIS"),
    "amorphous": Technology(1.7, 0.8, 1.3, 2.4, "Amorphous", "mtuCSi_aSiH"),
}

# Voc of one cell at STC, in volts
HIGHEST_VOC_OF_SILICON = TECHNOLOGIES["silicon"].highest
_LOWEST, _HIGHEST = 0.4, 3.3  # of any cell
_LOWEST_IN_ONE_STRING = 0.45
_HIGHEST_OF_ONE_JUNCTION = 1.0
_MILLIVOLTS = 300
_MOST_STRINGS = 8


class Cells(NamedTuple):
    """Cells in ``series``, strings of them in ``parallel``, and their ``technology``."""

    series: int
    parallel: int
    technology: str
    diagnostics: tuple[Diagnostic, ...]

    @property
    def gap(self) -> float:
        return TECHNOLOGIES[self.technology].gap


def technology_by_voc(cell_voc: float) -> str:
    """The likeliest kind of cell that gives ``cell_voc`` [V] at STC."""
    if cell_voc <= HIGHEST_VOC_OF_SILICON:
        return "silicon"
    return "cdte" if cell_voc < _HIGHEST_OF_ONE_JUNCTION else "amorphous"


def settle_cells(voc: float, cells: int | None, technology: str | None) -> Cells:
    """The cells of a module with this ``voc`` [V] at STC, from what was stated as far as that can be so."""
    if technology is not None:
        check_name("technology", technology, TECHNOLOGIES)
    kind = technology or "silicon"
    usual = max(round(voc / TECHNOLOGIES[kind].usual), 1)
    estimate = estimate_cells(voc, STC_TEMPERATURE) if kind == "silicon" else usual
    if cells is None:
        message = f"The number of cells in series was not given: {estimate} was estimated from Voc."
        return Cells(estimate, 1, kind, (note("cells_estimated", message, cells=estimate),))
    cells = whole_number("number of cells", cells)
    found, told = f"With cells = {cells}, each would give {voc / cells:.3g} V", []
    if voc / cells > _MILLIVOLTS:
        raise InputError(f"{found}: give voc and vmp in volts, not millivolts.")
    if (strings := _strings(voc, cells, [technology] if technology else ["silicon", "cdte"])) > 1:
        cells //= strings
        message = (
            f"{found}. That counts {strings} strings in parallel{' (half-cut or twin cells)' * (strings == 2)}, so "
            f"{cells} cells in series were taken: give that number."
        )
        told.append(warning("cells_in_parallel", message, strings=strings))
    each = voc / cells
    if cells != estimate and not _LOWEST <= each <= (
        HIGHEST_VOC_OF_SILICON if technology == "silicon" else _HIGHEST
    ):
        message = f"{found}, so {estimate} were taken instead: give the number of cells in series."
        return Cells(estimate, 1, kind, (warning("cells_impossible", message, cells=estimate),))
    if technology is None and (kind := technology_by_voc(each)) != "silicon":
        message = (
            f"Each cell gives {each:.3g} V, more than crystalline silicon can, so the module was taken as thin "
            f"film ({kind}). Name the technology, or correct the number of cells in series."
        )
        told.append(note("thin_film", message, cell_voc=each))
    return Cells(cells, strings, kind, tuple(told))


def _strings(voc: float, cells: int, technologies: list[str]) -> int:
    """The strings in parallel that make so many ``cells`` usual ones, of the first technology that they can be."""
    if voc / cells >= _LOWEST_IN_ONE_STRING:
        return 1
    for kind in map(TECHNOLOGIES.__getitem__, technologies):
        each = {n: n * voc / cells for n in range(2, _MOST_STRINGS + 1) if cells % n == 0}
        if misses := {n: abs(x - kind.usual) for n, x in each.items() if kind.lowest < x < kind.highest}:
            return min(misses, key=misses.__getitem__)
    return 1
