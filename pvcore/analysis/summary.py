"""A day's sweeps as a row for each device and a row for each group."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from pvcore.analysis.devices import ALIKE, FIGURES, Device, devices_of
from pvcore.diagnostics import Diagnosed, Diagnostic, note, warning
from pvcore.errors import InputError
from pvcore.fitting.result import Failure, Fit
from pvcore.wording import counted, some_of

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

_NAMED = 5  # of more devices, a note names only the groups
_QUANTILES = {"median": 50, "q1": 25, "q3": 75}


@dataclass(frozen=True, eq=False)
class Summary(Diagnosed):
    """What `summarize` returns.

    Attributes
    ----------
    devices : pandas.DataFrame
        A row for each device: ``group``, ``device`` and ``working``; the measured ``efficiency`` (0 to 1),
        ``voc`` [V], ``jsc`` [A/cm2], ``ff`` and ``hysteresis``; and the fitted ``n``, ``rs`` and ``rsh``
        [ohm cm2]. ``isc`` [A], ``pmp`` [W], ``rs_ohm`` and ``rsh_ohm`` serve where no area is known.
        ``loss_series``, ``loss_shunt``, ``loss_recombination`` and ``pseudo_ff`` are the fit's ``losses``.
        ``fault`` says why a device is dead, and ``source`` and ``name`` which sweep was its best.
        What is not known is NaN.
    groups : pandas.DataFrame
        A row for each group: ``group``, the ``count`` of its devices, how many are ``working``, and their share,
        the ``yield``. Each figure of the working devices has four columns, such as ``voc_median``, ``voc_q1``,
        ``voc_q3`` and ``voc_best``.
    diagnostics : list of Diagnostic
        The dead devices, what was left out and what was assumed.
    results : list of Fit or Failure
        All that was summarized.
    """

    devices: "pd.DataFrame"
    groups: "pd.DataFrame"
    diagnostics: list[Diagnostic]
    results: list[Fit | Failure] = field(repr=False)
    _best: list[int] = field(repr=False)

    def plot(self) -> "go.Figure":
        """A Plotly figure of each working device's best curve, beside box plots of the figures by group.

        Examples
        --------
        >>> import pvcore
        >>> summary = pvcore.summarize(pvcore.fit_many(pvcore.sample_path("synthetic_laboratory")))
        >>> figure = summary.plot()
        """
        from pvcore.drawing.groups import overview

        return overview(plotted_devices(self))


def summarize(results: Fit | Iterable[Fit | Failure]) -> Summary:
    """Compare groups of devices by the best lit sweep of each device.

    The curves' labels ``group`` and ``device`` say which sweeps belong together. Where a curve states no
    irradiance, one sun is assumed. Dead devices count in the yield, and in no other statistic.

    Parameters
    ----------
    results : iterable of Fit or Failure
        As `fit_many` and `load_fits` give them.

    Returns
    -------
    Summary
        With the tables ``devices`` and ``groups``. `save` writes it as ``.xlsx``, ``.html`` or ``.csv``.

    Raises
    ------
    InputError
        If the results hold no device that was measured under light.

    Examples
    --------
    >>> import pvcore
    >>> summary = pvcore.summarize(pvcore.fit_many(pvcore.sample_path("synthetic_laboratory")))
    >>> summary.groups[["group", "count", "working"]].values.tolist()
    [['Control', 8, 7], ['Passivated', 8, 8]]
    """
    import pandas as pd

    listed = _checked(results)
    found = devices_of(listed)
    devices = [device for device in found if device.measured]
    if not devices:
        errors = [result.error for result in listed if result.error]
        cause = errors[0].rstrip(".") if errors else "the curves are dark, or end before their maximum power"
        cause = cause if listed else "there are no results, as from an iterator that is used up"
        raise InputError(f"There is nothing to summarize ({cause}): give the fits of lit curves.")
    groups = defaultdict(list)
    for device in devices:
        groups[device.group].append(device)
    devices = [device for members in groups.values() for device in members]
    return Summary(
        pd.DataFrame(map(_device_row, devices)),
        pd.DataFrame(map(_group_row, groups.values())),
        list(_diagnostics(listed, found)),
        listed,
        [device.best.place for device in devices],
    )


def best_places(summary: Summary) -> list[int]:
    """The place among the results of each device's best sweep."""
    return summary._best


def plotted_devices(summary: Summary) -> "pd.DataFrame":
    """The working devices with their best ``curve``, each under that curve's place among the results."""
    import pandas as pd

    curves = [summary.results[place].curve for place in summary._best]
    group = pd.Categorical(summary.devices["group"], summary.groups["group"])
    names = (summary.devices["sample"] + " " + summary.devices["device"]).str.strip()
    devices = summary.devices.assign(curve=curves, group=group, device=names).set_axis(summary._best)
    return devices[devices["working"]]


def _checked(results: Any) -> list[Fit | Failure]:
    listed = list(results) if isinstance(results, Iterable) and not isinstance(results, str) else [results]
    for result in listed:
        if not isinstance(result, Fit | Failure):
            raise InputError(f"A {type(result).__name__} cannot be summarized: give the results of fit_many.")
    return listed


def _device_row(device: Device) -> dict[str, Any]:
    curve = device.best.curve
    return {
        "group": device.group,
        "device": device.name,
        "working": not device.fault,
        **{name: device.figures[name] for name in FIGURES},
        "fault": device.fault,
        "sample": device.sample,
        "area": curve.area or math.nan,
        "irradiance": curve.irradiance or math.nan,
        "sweeps": len(device.sweeps),
        "source": curve.source,
        "name": curve.name,
    }


def _group_row(members: Sequence[Device]) -> dict[str, Any]:
    working = [device.figures for device in members if not device.fault]
    row: dict[str, Any] = {"group": members[0].group, "count": len(members), "working": len(working)}
    row["yield"] = len(working) / len(members)
    for name, best in FIGURES.items():
        values = sorted(figures[name] for figures in working if not math.isnan(figures[name])) or [math.nan]
        row |= {f"{name}_{end}": _percentile(values, percent) for end, percent in _QUANTILES.items()}
        row[f"{name}_best"] = best(values)
    return row


def _percentile(ascending: Sequence[float], percent: float) -> float:
    """As NumPy's, which gives NaN beside the infinite rsh of a device without a shunt."""
    share, whole = np.modf((len(ascending) - 1) * percent / 100)
    below = ascending[int(whole)]
    return float((1 - share) * below + share * ascending[int(whole) + 1]) if share else below


def _diagnostics(results: Sequence[Fit | Failure], devices: Sequence[Device]) -> Iterator[Diagnostic]:
    if unread := [result.name or result.source for result in results if result.curve is None]:
        message = f"No curve could be had from {some_of(unread)}, so a device there is not counted."
        yield warning("unread", message, count=len(unread))
    working = [device for device in devices if device.measured and not device.fault]
    stated = [each.best.curve.irradiance for each in working if each.best.curve.irradiance]
    if stated and max(stated) > ALIKE * min(stated):
        message = (
            f"The irradiance runs from {min(stated):.4g} to {max(stated):.4g} W/m2, and the figures are as measured. "
            "Plot them against the irradiance, or rate the curves against a nameplate."
        )
        yield warning("unequal_irradiance", message, lowest=min(stated), highest=max(stated))
    fitted = [each for each in working if not math.isnan(each.figures["n"])]
    notes = {
        "dead_devices": ("The statistics leave out {} as dead", [each for each in devices if each.fault]),
        "not_measured": (
            "No lit sweep passes the maximum power of {}, which the yield does not count",
            [each for each in devices if not each.measured],
        ),
        "no_area": (
            "The efficiency and Jsc need an area, which is missing for {}",
            [each for each in working if not each.best.has_area],
        ),
        "one_sun_assumed": (
            "One sun (1000 W/m2) is assumed for {} without a stated irradiance",
            [each for each in working if each.best.has_area and not each.best.curve.irradiance],
        ),
        "no_parameters": (
            "There is no n, rs or rsh for {} whose best sweep the model does not describe",
            [each for each in working if math.isnan(each.figures["n"])],
        ),
        "conditions_assumed": (
            "The temperature or the number of cells, which scale n and the loss to recombination, is assumed for {}",
            [each for each in fitted if None in (each.best.curve.temperature, each.best.curve.cells)],
        ),
        "files_merged": (
            "Files with the same labels count as repeats, so only the best of them is taken for {}",
            [each for each in working if each.is_repeated],
        ),
        "no_device_label": (
            "Without a device label, a file or a curve counts as one device, which makes {}",
            [each for each in working if "device" not in each.best.curve.labels],
        ),
    }
    for code, (words, named) in notes.items():
        if named:
            message = words.format(counted(len(named), "device")) + _which(named, len(devices))
            yield note(code, f"{message}.", count=len(named))


def _which(named: Sequence[Device], total: int) -> str:
    """The end of a note: the names of dead devices or of a few others, and of more only their groups."""
    if named[0].fault:
        return f": {some_of(f'{each.title} ({each.fault})' for each in named)}"
    if len(named) <= _NAMED:
        return f": {some_of(each.title for each in named)}"
    groups = dict.fromkeys(each.group for each in named)
    return f", in {some_of(groups)}" if all(groups) and len(named) < total else ""
