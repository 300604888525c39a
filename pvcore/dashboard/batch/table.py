"""A finished batch as the table that the page shows and plots."""

from collections import defaultdict
from functools import cached_property
from typing import Any

import pandas as pd

from pvcore.analysis.devices import sweeps_of
from pvcore.analysis.summary import Summary, plotted_devices, summarize
from pvcore.dashboard.batch.work import Run
from pvcore.diagnostics import Diagnostic
from pvcore.drawing.units import SHOWN, Shown, known, shown_as
from pvcore.errors import InputError
from pvcore.export.tables import status_of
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
        self.rows = rows
        self.quantities = {name: shown_as(name, rows) for name in known(rows)}

    @cached_property
    def findings(self) -> dict[str, dict[int, Diagnostic]]:
        """By code, the commonest first: the diagnostic of each row that has it."""
        found: dict[str, dict[int, Diagnostic]] = defaultdict(dict)
        for place, result in enumerate(self.results):
            for diagnostic in getattr(result, "diagnostics", ()):
                found[diagnostic.code].setdefault(place, diagnostic)
        return dict(sorted(found.items(), key=lambda item: -len(item[1])))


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
