"""A finished batch as the table that the page shows and plots."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from pvcore.analysis.devices import sweeps_of
from pvcore.analysis.summary import Summary, plotted_devices, summarize
from pvcore.dashboard.batch.work import Run
from pvcore.diagnostics import Diagnostic
from pvcore.diode.catalogue import spec_of
from pvcore.drawing.curves import pretty
from pvcore.drawing.units import SHOWN, Shown, by_area, current_scale, known, shown_as
from pvcore.errors import InputError
from pvcore.fitting.fields import columns, status_of
from pvcore.fitting.result import Failure, Fit

STATUSES = {"ok": "OK", "warning": "Warning", "suspect": "Suspect", "failed": "Failed"}
CONDITIONS = {
    "irradiance": Shown("Irradiance", "W/m²"),
    "temperature": Shown("Temperature", "°C", digits=3),
    "area": Shown("Area", "cm²"),
}


class BatchTable:
    """``rows`` has a row for each of the ``results`` of a ``run``, in their order.

    ``quantities`` says how each column of figures or parameters is shown, and ``labels`` gives the title of each
    column of labels. ``summary`` is ``None`` if there is no lit device.
    """

    def __init__(self, run: Run) -> None:
        self.run = run
        self.ids = [entry.id for entry in run.job.items]
        self.results = [entry.result for entry in run.job.items]
        self.curves = [result.curve for result in self.results if result.curve]
        self.summary: Summary | None = None
        try:
            self.summary = summarize(self.results)
        except InputError:
            self.devices = None
        else:
            self.devices = plotted_devices(self.summary)
        figures = {sweep.place: sweep.figures for sweep in sweeps_of(self.results)}
        rows = pd.DataFrame(map(_row, self.results)).join(
            pd.DataFrame(figures.values(), list(figures), list(SHOWN), float)
        )
        rows = rows.astype(dict.fromkeys(CONDITIONS, float))
        labels = pd.DataFrame([each.curve.labels if each.curve else {} for each in self.results], rows.index)
        # A user's label may be called anything, so its column is marked.
        self.labels = {f"label {name}": name.capitalize() for name in labels}
        rows = rows.join(labels.add_prefix("label "))
        groups = labels["group"].fillna("") if "group" in labels else pd.Series("", rows.index)
        first = list(self.summary.groups["group"]) if self.summary else []  # so the colours are the summary's
        groups = groups[rows["curve"].notna()]
        rows["group"] = groups.astype(pd.CategoricalDtype(list(dict.fromkeys([*first, *groups]))))
        if "time" in labels:
            times = pd.to_datetime(labels["time"], errors="coerce", format="ISO8601", utc=True)
            rows["time"] = times.dt.tz_localize(None)
        if self.devices is not None:
            rows["hysteresis"] = self.devices["hysteresis"]
        rows["order"] = rows.index + 1.0
        self.quantities = {name: shown_as(name, rows) for name in known(rows)}
        for name, (values, look) in _further(self.results, by_area(rows)).items():
            rows[name], self.quantities[name] = values, look
        self.rows = rows

    @cached_property
    def findings(self) -> dict[str, dict[int, Diagnostic]]:
        """By code, the commonest first: the diagnostic of each row that has it."""
        found: dict[str, dict[int, Diagnostic]] = defaultdict(dict)
        for place, result in enumerate(self.results):
            for diagnostic in result.diagnostics if isinstance(result, Fit) else ():
                found[diagnostic.code].setdefault(place, diagnostic)
        return dict(sorted(found.items(), key=lambda item: -len(item[1])))


def _further(results: Sequence[Fit | Failure], dense: bool) -> dict[str, tuple[pd.Series, Shown]]:
    """The fitted values beyond a summary's figures: for 1 cm2 if ``dense``, and otherwise for the whole device."""
    fits = {place: fit for place, fit in enumerate(results) if isinstance(fit, Fit)}
    trusted = {place: fit for place, fit in fits.items() if not fit.suspect}  # the others would swamp a plot
    parameters = dict.fromkeys(name for fit in trusted.values() for name in fit.parameters)
    names = [name for name in parameters if spec_of(name).reported and name not in ("n1", "rs", "rsh")]
    errors = dict.fromkeys(f"rmse_{name}" for fit in fits.values() for name in fit.rmse)
    scales = pd.Series({place: current_scale(fit.curve, dense) for place, fit in fits.items()}, dtype=float)
    found = {}
    for field in map(columns().__getitem__, ["unshaded_pmp", "levels", *names, "imp", "vmp", *errors]):
        cells = {place: field.get(fit) for place, fit in (fits if field.name in errors else trusted).items()}
        values = pd.Series({k: field.cell(x) for k, x in cells.items()} if field.cell else cells, dtype=float)
        values = (values * scales**field.unit.amperes).dropna()
        if len(values):
            look = Shown(field.title, pretty(field.unit.per_area if dense else field.unit.whole))
            found[field.name] = values, look.in_milli() if 1e-4 < values.median() < 0.1 else look
    return found


def _row(result: Fit | Failure) -> dict[str, Any]:
    return {
        "status": status_of(result),
        "name": result.name,
        "device": result.name or result.source,  # what a plot calls the row
        "source": result.source,
        "verdict": result.verdict if isinstance(result, Fit) else result.error,
        "curve": result.curve,
        **{name: getattr(result.curve, name, None) for name in CONDITIONS},
    }
