"""The Fit page's curve: which one of its file, how it is read, and its conditions."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pvcore.curves import Curve
from pvcore.curves.curve import findings_on
from pvcore.curves.relabelling import relabelled
from pvcore.dashboard.corrections import CONDITIONS, correct_columns, correct_points, edit_conditions
from pvcore.dashboard.fit.outcome import Request, request_of
from pvcore.dashboard.fit.places import Places
from pvcore.dashboard.fit.sources import key_of, step_through
from pvcore.dashboard.fit.together import choose_partners
from pvcore.dashboard.visit import desk
from pvcore.dashboard.workspace.files import Loaded
from pvcore.engine.joint_curves import made_alike
from pvcore.engine.settings import Settings
from pvcore.errors import InputError
from pvcore.export.recipe import Origin
from pvcore.fitting.joint import JointFit
from pvcore.fitting.result import Fit
from pvcore.module.measured.tables import holds_matrix
from pvcore.wording import counted


@dataclass(frozen=True)
class Chosen:
    """The ``curve`` of that ``number`` in a ``file``. ``saved`` is its fit, if the file holds one.

    It may be fitted jointly with ``partners``, each with its own values of the ``separate`` parameters.
    """

    file: Loaded
    number: int
    curve: Curve
    origin: Origin | None = None
    saved: Fit | JointFit | None = None
    partners: Sequence[Curve] = ()
    separate: Sequence[str] = ()

    @cached_property
    def curves(self) -> list[Curve]:
        """All that are fitted, with the points and in the unit that the fit will use."""
        return made_alike([self.curve, *self.partners]) if self.partners else [self.curve]

    def request(self, settings: Settings | None) -> Request:
        return request_of([self.curve, *self.partners], settings, self.separate)

    @property
    def key(self) -> str:
        """Begins the keys of the curve's own values."""
        return key_of(self.file.key, self.number)

    @property
    def bounds_key(self) -> str:
        return key_of(self.file.key, "bounds")


def choose_curve(file: Loaded, places: Places) -> Chosen | InputError:
    if file.is_module:
        return InputError(
            f"{file.name} describes a module, and has no curve to fit: open it on the Module page."
        )
    try:
        chosen = _choose_saved(file, places) if file.is_saved_fit else _choose_measured(file, places)
        curve = chosen.curves[0]
    except InputError as error:
        if file.remembered("is a matrix", lambda: holds_matrix(file.content, file.name)):
            return InputError(
                f"{file.name} is a module's matrix, and has no curve to fit: open it on the Module page."
            )
        return error
    light = "dark" if not curve.light else curve.irradiance and f"{curve.irradiance:g} W/m²"
    count = len(findings_on(curve))
    notes = f"{counted(count, 'note')} on the file, below" * bool(count)
    places.facts.caption(
        " · ".join(fact for fact in (f"{len(curve.voltage):,} points", light, notes) if fact)
    )
    return chosen


def _choose_saved(file: Loaded, places: Places) -> Chosen:
    fits = file.fits()
    number = _pick(file, file.curves({}), places)
    saved, key = fits[number - 1], key_of(file.key, number)
    changes = _conditions(key, saved.curve, places)
    curve = relabelled(saved.curve, changes)
    if not isinstance(joint := file.saved(), JointFit):
        return Chosen(file, number, curve, saved=None if changes else saved)
    partners = [relabelled(fit.curve, changes) for fit in fits if fit is not saved]
    return Chosen(file, number, curve, None, None if changes else joint, partners, joint.separate)


def _choose_measured(file: Loaded, places: Places) -> Chosen:
    panel = places.reading.expander(
        "Check or correct how the file was read",
        icon=":material/table_view:",
        key="fit.raw",
        on_change="rerun",
    )
    with panel:
        corrections = correct_columns(file)
    curves = file.curves(corrections)
    number = _pick(file, curves, places)
    curve, key = curves[number - 1], key_of(file.key, number)
    changes = _conditions(key, curve, places)
    with panel:
        changes |= correct_points(curve, key, plotted=bool(panel.open))
    corrections |= changes | ({"curve": number} if len(curves) > 1 else {})
    if changes:
        curve = file.curves(corrections)[0]
    desk().values[f"{key}.changes"] = changes  # for when it is another curve's partner
    with places.curves:
        partners, separate = choose_partners(file, number, len(curves), changes)
    origin = Origin(file.sample or file.name, corrections, bool(file.sample))
    return Chosen(file, number, curve, origin, None, partners, separate)


def _pick(file: Loaded, curves: list[Curve], places: Places) -> int:
    """The number of the chosen curve, from 1."""
    if len(curves) == 1:
        return 1
    names = {
        number: f"{number} of {len(curves):,}: {curve.name}{'' if curve.light else ' (dark)'}"
        for number, curve in enumerate(curves, 1)
    }
    with places.curves:
        return step_through("Curve", names, key_of(file.key, "curve"), 250, "curve", list(names))


def _conditions(key: str, curve: Curve, places: Places) -> dict[str, Any]:
    names = list(CONDITIONS)
    with places.conditions:
        changes = edit_conditions(key, curve, names[:2])
    with places.more_conditions.expander("Irradiance, area and strings"):
        return changes | edit_conditions(key, curve, names[2:])
