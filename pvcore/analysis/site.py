"""``rate``: the strings of a site against their nameplate and against one another."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from inspect import signature
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Any

from pvcore.analysis.nameplate import stated_module, stated_powers
from pvcore.batch.inputs import Source
from pvcore.batch.stream import fit_many
from pvcore.curves import Curve
from pvcore.diagnostics import Diagnosed, Diagnostic, doubts, note, verdict, warning
from pvcore.errors import InputError, check_name, whole_number
from pvcore.fitting.result import Failure, Fit
from pvcore.module.datasheet.fitting import fit_datasheet
from pvcore.module.measurement import Measurement
from pvcore.module.rating import OUTCOMES, RETESTS, Limits, Rating, ratable, rate_group
from pvcore.module.result import Module
from pvcore.module.saved import load_module
from pvcore.wording import counted, listed, some_of

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

    from pvcore.drawing.ratings import Mark

COLUMNS = (
    *("source", "name", "group", "device", "time", "irradiance", "temperature"),
    *("stc_pmp", "share", "peer_share", "outcome", "cause", "verdict"),
    *("modules", "measured_isc", "measured_voc", "measured_pmp", "expected_pmp", "rs", "codes"),
)
_LONGEST_SURVEY = timedelta(days=7)
_FEWEST_PEERS = 5
_SAME_POWER = 0.01  # a datasheet's Imp times Vmp is not quite its nominal power


@dataclass(frozen=True, eq=False)
class Entry:
    """A curve, or a file that holds none: its ``rating``, or else the ``refusal`` that says why it has none."""

    result: Fit | Failure
    rating: Rating | None = None
    refusal: Diagnostic | None = None
    peer_share: float | None = None
    title: str = ""

    def label(self, name: str) -> str:
        return self.result.curve.labels.get(name, "") if self.result.curve else ""

    @property
    def time(self) -> datetime | None:
        """By the clock of the place where the curve was measured."""
        with suppress(ValueError):
            return datetime.fromisoformat(self.label("time")).replace(tzinfo=None)
        return None

    @property
    def outcome(self) -> str:
        return self.rating.outcome if self.rating else "retest"

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return self.rating.diagnostics if self.rating else [*filter(None, [self.refusal])]

    @property
    def verdict(self) -> str:
        return self.rating.verdict if self.rating else verdict(self.diagnostics, "", "Not rated, since")

    @property
    def rs(self) -> float | None:
        """The fitted series resistance [ohm], unless the fit is suspect."""
        if self.rating and isinstance(self.result, Fit) and not self.result.suspect:
            return self.result.parameters["rs"]
        return None

    def row(self) -> dict[str, Any]:
        """A value, or ``None``, for each of the ``COLUMNS``."""
        result, rating = self.result, self.rating
        row: dict[str, Any] = dict.fromkeys(COLUMNS) | {"source": result.source, "name": result.name}
        row |= {name: self.label(name) or None for name in ("group", "device", "time")}
        row |= {name: getattr(result.curve, name, None) for name in ("irradiance", "temperature")}
        row |= {name: getattr(self, name) for name in ("peer_share", "outcome", "verdict", "rs")}
        row["codes"] = " ".join(each.code for each in self.diagnostics)
        if rating:
            row |= {name: getattr(rating, name) for name in ("stc_pmp", "share", "cause", "modules")}
            row |= {f"measured_{name}": rating.measured[name] for name in ("isc", "voc", "pmp")}
            row["expected_pmp"] = rating.expected["pmp"]
        return row


@dataclass(frozen=True, eq=False, repr=False)
class RatedSite(Diagnosed):
    """The ratings of many curves. `pvcore.save` writes them as ``.html``, ``.xlsx`` or ``.csv``.

    Attributes
    ----------
    site : str
        The name of the site.
    module : Module
        What the curves were held against.
    diagnostics : list of Diagnostic
        What concerns the whole site. ``warnings`` and ``notes`` are their messages.
    """

    site: str
    module: Module
    limits: Limits
    diagnostics: list[Diagnostic]
    entries: list[Entry]

    def __repr__(self) -> str:
        return f"<RatedSite {self.site!r}: {self.counts}>"

    @property
    def counts(self) -> dict[str, int]:
        """The number of curves with each outcome: ``fail``, ``retest`` and ``pass``."""
        found = Counter(each.outcome for each in self.entries)
        return {outcome: found[outcome] for outcome in OUTCOMES}

    @property
    def verdict(self) -> str:
        """One sentence: the counts, and the weightiest doubt about them."""
        counts = listed([f"{n:,} {OUTCOMES[name][n > 1]}" for name, n in self.counts.items() if n])
        opening = f"Of {counted(len(self.entries), 'curve')}, {counts}"
        return verdict(self.diagnostics, opening, f"{opening};")

    @property
    def table(self) -> "pd.DataFrame":
        """A row a curve, in the order of the sources. Powers are in W, and shares are 1 for the whole."""
        import pandas as pd

        return pd.DataFrame(map(Entry.row, self.entries), columns=COLUMNS)

    @property
    def ranked(self) -> list[Entry]:
        """The failures first, then the retests, and each from the lowest share up."""
        order = [*OUTCOMES]
        return sorted(
            self.entries,
            key=lambda each: (order.index(each.outcome), each.rating.share if each.rating else 0),
        )

    @property
    def is_history(self) -> bool:
        """Whether the curves follow one device over time, unlike a survey of many whose tracer noted the time."""
        rated = [each for each in self.entries if each.rating]
        times = [each.time for each in rated if each.time]
        devices = {(each.label("group"), each.label("device")) for each in rated if each.label("device")}
        if len(set(times)) < 2 or len(devices) > 1:
            return False
        return bool(devices) or max(times) - min(times) > _LONGEST_SURVEY

    def marks(self) -> "list[Mark]":
        """The rated curves, as a plot shows them."""
        from pvcore.drawing.ratings import Mark

        return [
            Mark(each.title, each.outcome, 100 * each.rating.share, each.rs, each.time)
            for each in self.entries
            if each.rating
        ]

    def to_dict(self) -> dict[str, Any]:
        """The verdict, the counts and the rows of the ``table``, as the command prints them in JSON."""
        return {
            "format": 1,
            "ratings": [each.row() for each in self.entries],
            **{name: getattr(self, name) for name in ("site", "verdict", "counts")},
            **vars(self.limits),
            "diagnostics": [each.to_dict() for each in self.diagnostics],
        }

    def plot(self, over_time: bool | None = None) -> "go.Figure":
        """A Plotly figure of each curve's share of the nameplate, from the lowest to the highest.

        Parameters
        ----------
        over_time : bool, optional
            Plot the share and the fitted series resistance against time instead. By default that is done if
            the curves are of one device at several times.

        Examples
        --------
        >>> import pvcore
        >>> datasheet = {"isc": 14.55, "voc": 46.6, "imp": 13.85, "vmp": 39.0}
        >>> figure = pvcore.rate(pvcore.sample_path("synthetic_plant"), datasheet).plot()
        """
        from pvcore.drawing import ratings

        marks, limits = self.marks(), (100 * self.limits.passing, 100 * self.limits.failing)
        if not (self.is_history if over_time is None else over_time):
            return ratings.ranking(marks, *limits)
        if not (timed := [mark for mark in marks if mark.time]):
            raise InputError("No rated curve states its time: give each a label 'time', in ISO 8601.")
        return ratings.history(timed, *limits)


def rate(
    sources: Source | Fit | Iterable[Source | Fit],
    module: Module | Mapping[str, Any] | str | os.PathLike[str] | None = None,
    *,
    modules: int | None = None,
    tolerance: float = 3.0,
    uncertainty: float = 3.0,
    site: str | None = None,
    **keywords: Any,
) -> RatedSite:
    """Rate strings or modules against their nameplate: which of them fail, and why.

    Each curve is held against what its modules should give at its own irradiance and temperature, as by
    `Module.rate`. A curve that cannot be rated, and a file that cannot be read, get a row as a retest.

    Parameters
    ----------
    sources : path, Curve, Fit, or an iterable of them
        Files, folders and curves, as for `fit_many`, or its results.
    module : Module, dict or path, optional
        A module, the keywords of `fit_datasheet`, or a PAN file or saved module. By default, the nameplate that
        the curves' files state.
    modules : int, optional
        The number of modules in a string. By default, the number that a curve states, or else the one that the
        Voc of its group suggests.
    tolerance : float
        How far below the nameplate's power a curve still passes, in percent.
    uncertainty : float
        How much further below it a curve must be to fail, in percent. Between the two it needs a retest.
    site : str, optional
        The site's name, for the report. By default, that of the one folder or file given.
    **keywords
        Passed to `fit_many`: the corrections of `read_curves`, ``labels``, ``pattern`` and ``jobs``.

    Returns
    -------
    RatedSite
        With a ``table``, the ``counts``, a ``verdict`` and a ``plot()``.

    Raises
    ------
    InputError
        If the module or a number is impossible, or the sources hold no curve at all.

    Examples
    --------
    >>> import pvcore
    >>> module = pvcore.fit_datasheet(isc=14.55, voc=46.6, imp=13.85, vmp=39.0, alpha_isc=0.048, gamma_pmp=-0.35)
    >>> rated = pvcore.rate(pvcore.sample_path("synthetic_plant"), module, modules=20)
    >>> rated.counts
    {'fail': 5, 'retest': 2, 'pass': 17}
    """
    limits = Limits(tolerance, uncertainty)
    count = None if modules is None else whole_number("number of modules", modules)
    chosen = None if module is None else _module_of(module)
    results = _fitted(sources, keywords)
    if not (curves := [each.curve for each in results if each.curve]):
        raise InputError(results[0].error if results else "There are no curves to rate: give some.")
    if not (chosen := chosen or stated_module(curves)):
        plate = some_of(stated_powers(curves).values())
        stated = f"{plate}, but no Isc and Voc that go with it" if plate else "no nameplate"
        raise InputError(f"The curves state {stated}: give the module, by its datasheet or as a file.")
    if site is None:
        site = name_of_site(sources) if isinstance(sources, str | os.PathLike) else ""
    entries = _titled(_entries(results, chosen, count, limits))
    return RatedSite(str(site), chosen, limits, [*_on_site(entries, chosen, limits)], entries)


def name_of_site(source: str | os.PathLike[str]) -> str:
    """The name of a folder or a file. A wildcard has none."""
    path = Path(source).resolve()
    return path.name if path.is_dir() else path.stem * path.is_file()


def _module_of(given: object) -> Module:
    if isinstance(given, Module):
        return given
    if isinstance(given, str | os.PathLike):
        return load_module(given)
    if not isinstance(given, Mapping):
        raise InputError(
            f"A {type(given).__name__} is no module: give a Module, a datasheet's values or a file."
        )
    for name in given:
        check_name("value of a datasheet", name, signature(fit_datasheet).parameters)
    sheet: dict[str, Any] = dict.fromkeys(("isc", "voc", "imp", "vmp")) | dict(given)
    return fit_datasheet(**sheet)


def _fitted(sources: Any, keywords: dict[str, Any]) -> list[Fit | Failure]:
    """A plain single-diode fit of each curve. Finished fits that are such are taken as they are."""
    workers = {name: keywords.pop(name) for name in ("jobs", "scheduler") if name in keywords}
    is_one = isinstance(sources, str | bytes) or not isinstance(sources, Iterable)
    results = [sources] if is_one else list(sources)
    if keywords or not all(isinstance(each, Fit | Failure) for each in results):
        unfitted: list[Any] = [
            each.curve or each if isinstance(each, Fit | Failure) else each for each in results
        ]
        results = list(fit_many(unfitted, **workers, **keywords))
    others = {place: each.curve for place, each in enumerate(results) if not _is_plain(each)}
    for place, result in zip(others, fit_many([*others.values()], **workers), strict=True):
        results[place] = result
    return results


def _is_plain(result: Fit | Failure) -> bool:
    """Whether nothing held the fit's rs and rsh back, which name the cause."""
    if isinstance(result, Failure):
        return True
    asked = result.settings
    usual = (asked.model, asked.objective or "current") == ("single", "current") and asked.mode != "published"
    is_old = any(each.code == "uncoded" for each in result.diagnostics)  # its step has no code
    return usual and not (asked.bounds or asked.evaluations or result.stopped or is_old)


def _entries(
    results: Sequence[Fit | Failure], module: Module, modules: int | None, limits: Limits
) -> list[Entry]:
    entries = [Entry(result) for result in results]
    groups: dict[str, dict[int, Measurement]] = {}
    for place, (entry, result) in enumerate(zip(entries, results, strict=True)):
        try:
            if not result.curve:
                raise InputError(result.error)
            measurement = ratable(result.curve, result if isinstance(result, Fit) else None)
            groups.setdefault(entry.label("group"), {})[place] = measurement
        except InputError as error:
            entries[place] = Entry(result, refusal=warning(_refusal_code(result.curve), str(error)))
    for group in groups.values():
        ratings = rate_group(module.parameters, module.cells, [*group.values()], modules, limits)
        usual = median(rating.share for rating in ratings)
        for place, rating in zip(group, ratings, strict=True):
            entries[place] = Entry(results[place], rating, peer_share=rating.share / usual)
    return entries


def _refusal_code(curve: Curve | None) -> str:
    if curve is None:
        return "unreadable"
    if not curve.light:
        return "no_power"
    return "unusable_curve" if curve.irradiance and curve.temperature is not None else "missing_conditions"


def _titled(entries: list[Entry]) -> list[Entry]:
    """Each under its device's label, or else under as much of its name and its file's as tells it apart."""
    names = Counter(each.result.name for each in entries)
    sources = Counter(each.result.source for each in entries)

    def title(number: int, entry: Entry) -> str:
        source, name = entry.result.source, entry.result.name
        if name and names[name] == 1:
            return name
        return source if source and sources[source] == 1 else f"{source} {name or f'Curve {number}'}".strip()

    return [replace(each, title=each.label("device") or title(n, each)) for n, each in enumerate(entries, 1)]


def _on_site(entries: Sequence[Entry], module: Module, limits: Limits) -> Iterator[Diagnostic]:
    if unrated := [each.title for each in entries if not each.rating]:
        which = f"{len(unrated):,} could not be rated ({some_of(unrated)})"
        yield warning("not_rated", f"{which}: each says why.", count=len(unrated))
    ratings = [each.rating for each in entries if each.rating]
    power, stated = module.stc["pmp"], stated_powers(filter(None, (each.result.curve for each in entries)))
    if others := [words for each, words in stated.items() if abs(each / power - 1) > _SAME_POWER]:
        message = (
            f"The curves state {some_of(others)}, but were rated against {power:.4g} W: check the module."
        )
        yield warning("other_nameplate", message)
    shares = [each.share for each in ratings if not any(found.code in RETESTS for found in each.diagnostics)]
    if len(shares) >= _FEWEST_PEERS and (level := sorted(shares)[3 * len(shares) // 4]) < limits.passing:
        yield warning(
            "most_are_low",
            f"Three quarters of the curves give {100 * level:.1f} % of the nameplate or less: before you blame single "
            "strings, check the sensors, the module's datasheet, and for soiling or ageing of them all.",
            share=level,
        )
    # The model's own doubts, such as an assumed temperature coefficient, move every share.
    yield from doubts(module.diagnostics)
    inferred: dict[int, dict[str, None]] = {}
    for entry in entries:
        if entry.rating and any(each.code == "modules_inferred" for each in entry.diagnostics):
            inferred.setdefault(entry.rating.modules, {})[entry.label("group") or "no group"] = None
    if inferred:
        each_count = [
            f"{n}" + f" ({some_of(groups)})" * (len(inferred) > 1) for n, groups in inferred.items()
        ]
        message = f"The number of modules in a string was not given, and was inferred from Voc: {listed(each_count)}."
        yield note("modules_inferred", message)
