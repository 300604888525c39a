"""Every circuit model by name. The engine, the command, the pages and the tables find them here."""

from collections.abc import Collection

from pvcore.diode.model import Model
from pvcore.diode.models.barrier import Barrier
from pvcore.diode.models.diodes import DoubleDiode, SingleDiode, TripleDiode
from pvcore.diode.models.shaded import Shaded
from pvcore.diode.specs import I0, N, ParameterSpec
from pvcore.errors import InputError

# A new one goes last, so that the tables' columns keep their places. No two have the same set of parameters.
MODELS: dict[str, type[Model]] = {
    model.name: model for model in (SingleDiode, DoubleDiode, TripleDiode, Shaded, Barrier)
}
DIODE_MODELS = (SingleDiode.name, DoubleDiode.name, TripleDiode.name)  # among which ``auto`` chooses


def model_of(names: Collection[str]) -> type[Model]:
    """The model whose parameters have these ``names``."""
    for model in MODELS.values():
        if set(names) in map(set, model.forms()):
            return model
    raise InputError(
        f"The parameters are {', '.join(map(str, names)) or 'missing'}: give iph, i01, n1, rs and rsh, "
        "with i02 and n2 for a second diode and i03 and n3 for a third, or all the parameters of a fit."
    )


def model_for(shape: str | None) -> str | None:
    """The name of the model that explains a fault in a curve's ``shape``, if there is one."""
    return next((name for name, model in MODELS.items() if shape and model.explains == shape), None)


def spec_of(name: str) -> ParameterSpec:
    """The spec of a parameter of any model, or that of all diodes' ``i0`` or ``n``."""
    for specs in (*(model.specs for model in MODELS.values()), (I0, N)):
        for spec in specs:
            if spec.name == name:
                return spec
    raise KeyError(name)


def parameter_names(model: str) -> tuple[str, ...]:
    """All that a ``model`` can have. A fit leaves out those of the elements that it does not need."""
    return MODELS[model].forms()[-1]


def unit_of(name: str, current_unit: str = "A") -> str:
    """The unit of a parameter, for a curve in ``current_unit``."""
    return spec_of(name).unit.text(current_unit)
