"""What a module is made of: the kind of cell, and how many are in series."""

from dataclasses import dataclass
from typing import NamedTuple

from pvcore.diagnostics import Diagnosed, Diagnostic, note, warning
from pvcore.engine.cells import estimate_cells
from pvcore.errors import InputError, check_name, whole_number
from pvcore.module.laws import SILICON_GAP, STC_TEMPERATURE


class Technology(NamedTuple):
    """The band gap [eV] that PVsyst's model takes, a usual Voc [V] of one cell, and the name in a PAN file."""

    gap: float
    voc: float
    pan_name: str


TECHNOLOGIES = {
    "silicon": Technology(SILICON_GAP, 0.65, "mtSiMono"),
    "cdte": Technology(1.5, 0.82, "mtCdTe"),
    "cigs": Technology(1.03, 0.63, "mtCIS"),
    "amorphous": Technology(1.7, 1.3, "mtuCSi_aSiH"),
}

# Voc of one cell at STC, in volts
_LOWEST, HIGHEST_VOC_OF_SILICON, _HIGHEST = 0.4, 0.78, 3.3
_USUAL_LOWEST = 0.55
_MILLIVOLTS = 300


@dataclass(frozen=True)
class Cells(Diagnosed):
    """``technology`` is ``None`` for cells that are not of crystalline silicon and were not named."""

    series: int
    parallel: int
    technology: str | None
    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def gap(self) -> float:
        return TECHNOLOGIES[self.technology or "silicon"].gap


def settle_cells(voc: float, cells: int | None, technology: str | None) -> Cells:
    """The cells of a module with this ``voc`` [V] at STC, from what was stated as far as that can be so."""
    if technology is not None:
        check_name("technology", technology, TECHNOLOGIES)
    kind = technology or "silicon"
    usual = max(round(voc / TECHNOLOGIES[kind].voc), 1)
    estimate = estimate_cells(voc, STC_TEMPERATURE) if kind == "silicon" else usual
    if cells is None:
        message = f"The number of cells in series was not given: {estimate} was estimated from Voc."
        return Cells(estimate, 1, kind, (note("cells_estimated", message, cells=estimate),))
    cells = whole_number("number of cells", cells)
    each = voc / cells
    found = f"With cells = {cells}, each would give {each:.3g} V"
    if each > _MILLIVOLTS:
        raise InputError(f"{found}: give voc and vmp in volts, not millivolts.")
    if each < _LOWEST:
        for parallel in range(2, 9):
            if cells % parallel == 0 and _USUAL_LOWEST < each * parallel < HIGHEST_VOC_OF_SILICON:
                layout = "half-cut cells" if parallel == 2 else "cut cells"
                message = (
                    f"{found}. That is a count of {layout} in {parallel} parallel strings, so "
                    f"{cells // parallel} cells in series were taken: give that number."
                )
                return Cells(
                    cells // parallel,
                    parallel,
                    kind,
                    (warning("cells_in_parallel", message, strings=parallel),),
                )
    highest = HIGHEST_VOC_OF_SILICON if technology == "silicon" else _HIGHEST
    if cells != estimate and not _LOWEST <= each <= highest:
        message = f"{found}, so {estimate} were taken instead: give the number of cells in series."
        return Cells(estimate, 1, kind, (warning("cells_impossible", message, cells=estimate),))
    if technology is None and each > HIGHEST_VOC_OF_SILICON:
        message = (
            f"Each cell gives {each:.3g} V, more than crystalline silicon can, so the module was taken as thin "
            "film. Name the technology, or correct the number of cells in series."
        )
        return Cells(cells, 1, None, (note("thin_film", message, cell_voc=each),))
    return Cells(cells, 1, kind)
