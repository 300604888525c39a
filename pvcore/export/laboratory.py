"""A summary of devices and groups as text, as a workbook, as CSV and as a report."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, BinaryIO

from pvcore.analysis.devices import DEAD_RULE
from pvcore.analysis.summary import Summary, plotted_devices
from pvcore.drawing.units import LOSS_COLUMNS, SHOWN, UNGROUPED, Shown, known, leading, shown_as
from pvcore.export import page
from pvcore.export.tables import write_rows
from pvcore.export.workbook import write_workbook
from pvcore.wording import counted

if TYPE_CHECKING:
    import pandas as pd

METHOD = (
    "Each device's figures are the measured ones of its best lit sweep, and n, Rs and Rsh are fitted to that sweep.",
    "The hysteresis index is (Pmp reverse − Pmp forward) / Pmp reverse.",
    DEAD_RULE,
)
LOSSES = (
    "The fill factor that each cause costs, as the median of the group. The fitted circuit gains it as Rs "
    "is removed, then the shunt, and then n is set to 1. The pseudo fill factor is that without Rs."
)
_STATISTICS = {"best": "best", "median": "median", "q1": "lower quartile", "q3": "upper quartile"}


def answer(summary: Summary) -> str:
    """Which group is ahead by its median, in a sentence or two. It claims no significance."""
    devices, groups = summary.devices, summary.groups
    working = devices[devices["working"]]
    name = leading(working)[0]
    look = shown_as(name, working)
    ranked = groups.dropna(subset=f"{name}_median").sort_values(f"{name}_median", ascending=False)
    labelled = any("device" in each.curve.labels for each in summary.results if each.curve)
    if labelled or len(devices) != len(summary.results):
        count = f"{len(working):,} of {counted(len(devices), 'device')} working."
    else:  # the curves may all be of one device
        count = f"{len(working):,} of {counted(len(devices), 'curve')} counted."
    if ranked.empty:
        return count
    figure = "efficiency" if name == "efficiency" else "power"
    first, *others = ranked.head(2).to_dict("records")
    median, best = (f"{look.text(first[f'{name}_{end}'])} {look.unit}" for end in ("median", "best"))
    if len(devices) == 1:
        return f"The one device has {'an' if name == 'efficiency' else 'a'} {figure} of {best} in its best sweep."
    if not others:
        where = f" of {first['group'] or UNGROUPED}" * (len(groups) > 1)
        return f"The median {figure}{where} is {median}, and the best {best}. {count}"
    second = others[0]
    overlap = " Their boxes overlap." * (first[f"{name}_q1"] <= second[f"{name}_q3"])
    return (
        f"{first['group'] or UNGROUPED} leads with a median {figure} of {median}, against "
        f"{look.text(second[f'{name}_median'])} {look.unit} for {second['group'] or UNGROUPED}.{overlap} {count}"
    )


def group_rows(summary: Summary) -> list[dict[str, str]]:
    """A row of texts for each group: its yield, the best of the first figure, and the median of each."""
    working = summary.devices[summary.devices["working"]]
    names = leading(working, ("efficiency", "voc", "jsc", "ff", "hysteresis", "n", "rs", "rsh"))
    columns = {}
    for name in (name for name in names if working[name].count()):
        look = shown_as(name, working)
        if name == names[0]:
            symbol = "η" if name == "efficiency" else look.symbol
            columns[f"Best {symbol} ({look.unit})"] = (look, f"{name}_best")
            look = look._replace(symbol=f"Median {symbol}")
        columns[look.title] = (look, f"{name}_median")
    return [
        {"Group": group["group"] or UNGROUPED, "Working": f"{group['working']:,} of {group['count']:,}"}
        | {title: look.text(group[column]) for title, (look, column) in columns.items()}
        for group in summary.groups.to_dict("records")
    ]


def loss_rows(summary: Summary) -> list[dict[str, str]]:
    """A row of texts for each group, with its median losses of fill factor; none if no device has any."""
    return [
        {"Group": group["group"] or UNGROUPED}
        | {look.title: look.text(group[f"{name}_median"]) for name, look in LOSS_COLUMNS.items()}
        for group in summary.groups.to_dict("records")
        if summary.groups["pseudo_ff_median"].count()
    ]


def device_rows(summary: Summary) -> list[dict[str, str]]:
    """A row of texts for each device, without the losses, for which a page has no room."""
    names = [name for name in known(summary.devices) if name not in LOSS_COLUMNS]
    looks = {name: shown_as(name, summary.devices) for name in names}
    return [
        {"Group": device["group"], "Device": f"{device['sample']} {device['device']}".strip()}
        | {look.title: look.text(device[name]) for name, look in looks.items()}
        | {"Dead": device["fault"]}
        for device in summary.devices.to_dict("records")
    ]


def _write_csv(summary: Summary, file: BinaryIO) -> None:
    write_rows(list(summary.devices), summary.devices.itertuples(index=False), file)


def _write_workbook(summary: Summary, file: BinaryIO) -> None:
    figures = {name: SHOWN[name] for name in known(summary.devices)}
    statistics = {
        f"{name}_{end}": look._replace(symbol=f"{look.symbol}, {words}")
        for name, look in figures.items()
        for end, words in _STATISTICS.items()
    }
    conditions = {"area": Shown("Area", "cm²"), "irradiance": Shown("Irradiance", "W/m²")}
    groups = _titled(group="Group", count="Devices", working="Working") | {"yield": Shown("Yield", "%", 100)}
    devices = _titled(group="Group", device="Device", working="Working") | figures | conditions
    devices |= _titled(
        fault="Why dead", sample="Sample", sweeps="Sweeps", source="File of the best sweep", name="Best sweep"
    )
    notes = [answer(summary), *summary.warnings, *summary.notes, *METHOD]
    sheets = {
        "Groups": _sheet(summary.groups, groups | statistics),
        "Devices": _sheet(summary.devices, devices),
        "Notes": (["Notes"], [[note] for note in notes]),
    }
    write_workbook(summary.results, file, first=sheets)


def _titled(**titles: str) -> dict[str, Shown]:
    return {name: Shown(title) for name, title in titles.items()}


def _sheet(table: "pd.DataFrame", looks: dict[str, Shown]) -> tuple[list[str], list[list[Any]]]:
    scaled = table.assign(
        **{name: table[name] * look.factor for name, look in looks.items() if look.factor != 1}
    )
    return [look.title for look in looks.values()], scaled[list(looks)].astype(object).to_numpy().tolist()


def _write_report(summary: Summary, file: BinaryIO) -> None:
    about = f"{counted(len(summary.devices), 'device')} in {counted(len(summary.groups), 'group')}"
    page.write_page(file, "Summary of devices", _report(summary), about=about)


def _report(summary: Summary) -> Iterator[str]:
    from pvcore.drawing import groups
    from pvcore.export.report import fit_parts

    yield page.paragraph(answer(summary), "verdict")
    rows = group_rows(summary)
    yield page.table(rows, numbers=list(rows[0])[1:], wide=True)
    yield page.paragraph("Apart from the best, the figures are medians of the working devices.", "quiet")
    if len(plotted := plotted_devices(summary)):
        figures = {"curves": groups.curves(plotted), "box-plots": groups.four_boxes(plotted)}
        yield page.side_by_side(page.chart(figure, name) for name, figure in figures.items())
    yield from (page.paragraph(warning, "warning") for warning in summary.warnings)
    yield from (page.paragraph(note, "quiet") for note in (*summary.notes, " ".join(METHOD)))
    if rows := loss_rows(summary):
        yield page.heading("What limits the fill factor") + page.paragraph(LOSSES, "quiet")
        yield page.table(rows, numbers=list(rows[0])[1:], wide=True)
    yield page.heading("Devices")
    rows = device_rows(summary)
    statuses = ["ok" if working else "failed" for working in summary.devices["working"]]
    yield page.table(rows, numbers=list(rows[0])[2:-1], statuses=statuses, wide=True)
    yield from fit_parts(summary.results, in_full=0)


WRITERS: dict[str, Callable[[Summary, BinaryIO], None]] = {
    ".xlsx": _write_workbook,
    ".html": _write_report,
    ".csv": _write_csv,
}
