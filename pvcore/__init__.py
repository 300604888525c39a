"""Diode-model parameters from photovoltaic I-V curves. What this file lists is the public interface."""

from pvcore.analysis.site import rate
from pvcore.analysis.summary import Summary, summarize
from pvcore.analysis.suns_voc import suns_voc
from pvcore.batch.stream import fit_many
from pvcore.curves import Curve, read_curve, read_curves
from pvcore.de import Optimizer, minimize, option, search
from pvcore.diagnostics import Diagnostic
from pvcore.diode import current
from pvcore.errors import InputError
from pvcore.export.files import save
from pvcore.fitting.joint import JointFit, fit_jointly
from pvcore.fitting.result import Failure, Fit, fit, to_frame
from pvcore.fitting.saved import load_fit, load_fits
from pvcore.locations import sample_path
from pvcore.module.datasheet.fitting import fit_datasheet
from pvcore.module.measured.fitting import fit_module
from pvcore.module.result import Module
from pvcore.module.saved import load_module
from pvcore.module.translation.translating import translate
from pvcore.studies.check.checking import Check, check
from pvcore.studies.compare.comparison import compare
from pvcore.version import VERSION as __version__

__all__ = [
    "Check",
    "Curve",
    "Diagnostic",
    "Failure",
    "Fit",
    "InputError",
    "JointFit",
    "Module",
    "Optimizer",
    "Summary",
    "__version__",
    "check",
    "compare",
    "current",
    "fit",
    "fit_datasheet",
    "fit_jointly",
    "fit_many",
    "fit_module",
    "load_fit",
    "load_fits",
    "load_module",
    "minimize",
    "option",
    "rate",
    "read_curve",
    "read_curves",
    "sample_path",
    "save",
    "search",
    "summarize",
    "suns_voc",
    "to_frame",
    "translate",
]
