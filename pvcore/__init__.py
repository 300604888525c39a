"""Diode-model parameters from photovoltaic I-V curves. What this file lists is the public interface."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from pvcore.version import VERSION

__version__ = VERSION

# Each name is imported on first use, so that a program or a command loads only the parts that it needs.
_PUBLIC = {
    "pvcore.analysis.site": ["rate"],
    "pvcore.analysis.summary": ["Summary", "summarize"],
    "pvcore.analysis.suns_voc": ["suns_voc"],
    "pvcore.batch.stream": ["fit_many"],
    "pvcore.curves": ["Curve", "read_curve", "read_curves"],
    "pvcore.de": ["Optimizer", "minimize", "option", "search"],
    "pvcore.diagnostics": ["Diagnostic"],
    "pvcore.diode": ["current"],
    "pvcore.errors": ["InputError"],
    "pvcore.export.files": ["save"],
    "pvcore.fitting.joint": ["JointFit", "fit_jointly"],
    "pvcore.fitting.result": ["Failure", "Fit", "fit", "to_frame"],
    "pvcore.fitting.saved": ["load_fit", "load_fits"],
    "pvcore.locations": ["sample_path"],
    "pvcore.module.datasheet.fitting": ["fit_datasheet"],
    "pvcore.module.measured.fitting": ["fit_module"],
    "pvcore.module.result": ["Module"],
    "pvcore.module.saved": ["load_module"],
    "pvcore.module.translation.translating": ["translate"],
    "pvcore.studies.check.checking": ["Check", "check"],
    "pvcore.studies.compare.comparison": ["compare"],
}
_HOMES = {name: module for module, names in _PUBLIC.items() for name in names}
__all__ = ["__version__", *_HOMES]

if TYPE_CHECKING:  # the same names, for type checkers and editors
    from pvcore.analysis.site import rate as rate
    from pvcore.analysis.summary import Summary as Summary
    from pvcore.analysis.summary import summarize as summarize
    from pvcore.analysis.suns_voc import suns_voc as suns_voc
    from pvcore.batch.stream import fit_many as fit_many
    from pvcore.curves import Curve as Curve
    from pvcore.curves import read_curve as read_curve
    from pvcore.curves import read_curves as read_curves
    from pvcore.de import Optimizer as Optimizer
    from pvcore.de import minimize as minimize
    from pvcore.de import option as option
    from pvcore.de import search as search
    from pvcore.diagnostics import Diagnostic as Diagnostic
    from pvcore.diode import current as current
    from pvcore.errors import InputError as InputError
    from pvcore.export.files import save as save
    from pvcore.fitting.joint import JointFit as JointFit
    from pvcore.fitting.joint import fit_jointly as fit_jointly
    from pvcore.fitting.result import Failure as Failure
    from pvcore.fitting.result import Fit as Fit
    from pvcore.fitting.result import fit as fit
    from pvcore.fitting.result import to_frame as to_frame
    from pvcore.fitting.saved import load_fit as load_fit
    from pvcore.fitting.saved import load_fits as load_fits
    from pvcore.locations import sample_path as sample_path
    from pvcore.module.datasheet.fitting import fit_datasheet as fit_datasheet
    from pvcore.module.measured.fitting import fit_module as fit_module
    from pvcore.module.result import Module as Module
    from pvcore.module.saved import load_module as load_module
    from pvcore.module.translation.translating import translate as translate
    from pvcore.studies.check.checking import Check as Check
    from pvcore.studies.check.checking import check as check
    from pvcore.studies.compare.comparison import compare as compare
else:

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            globals()[name] = value = getattr(import_module(_HOMES[name]), name)
            return value
        if name.isidentifier() and find_spec(f"{__name__}.{name}"):  # as in pvcore.curves.read_tables
            return import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
