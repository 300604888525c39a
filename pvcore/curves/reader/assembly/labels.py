"""The group, device, direction and time of a table's curves, from all that their file says."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PureWindowsPath

import numpy as np

from pvcore.curves.reader.clues.column_names import split_unit
from pvcore.curves.reader.clues.dates import CLOCK, find_stamps, from_serial, is_day_first, iso_time
from pvcore.curves.reader.clues.fact_names import Key
from pvcore.curves.reader.clues.label_names import (
    INSTRUMENT,
    LABEL_KINDS,
    LONGEST_NAME,
    RATINGS,
    Name,
    direction_in,
    is_pixel,
    parse_label_key,
    parse_name,
    parse_names,
    tokens,
    without_extension,
)
from pvcore.curves.reader.columns.evidence import Pair
from pvcore.curves.reader.facts.statements import Places, Statement
from pvcore.curves.reader.sweeps.raw_sweeps import Trace
from pvcore.curves.reader.tables.labelled_table import Block
from pvcore.curves.units import PREFIXES

_OPPOSITE = {"forward": "reverse", "reverse": "forward"}
_NOT_STATED = re.compile(r"\W*|n/?a|nan|none|null|unknown|default|untitled", re.I)
_RATING = re.compile(r"\d+(?:[.,]\d+)?")
_PREFIX = re.compile(r"(?<![^\W\d_])([km])(?:Wp?|A|V)(?![^\W_])", re.I)
_DESCRIPTION = re.compile(r"^\D{4,}$(?<![ _-][A-Z])|[a-z]{4} [a-z]{4}")  # Such as "perovskite".
_FOLDERS = re.compile(r"^.*(?:\\|/(?=.*\.\w+$))")
_WORDED = LABEL_KINDS | {"clock"}


@dataclass(slots=True)
class Clues:
    """What one curve's file says of it.

    Attributes:
        said: The value under each kind of key, such as "sample" or "time".
        name: What its columns and its table are called.
        sheet: The name of its sheet, if several sheets hold curves.
        order: The direction in which its points stand, or "" if they are in no order.
        shared: The voltages that it shares with other curves, by their table, column and first row; or None.
        listed: The text around its table says what it is called, or which device it is.
        names: What ``name`` says, and what the name in ``said`` does.
    """

    said: dict[str, str]
    name: str
    sheet: str
    shared: tuple[int, int, int] | None
    upside_down: bool
    listed: bool
    order: str = ""
    names: tuple[Name, ...] = ()
    labels: dict[str, str] = field(default_factory=dict)
    note: str = ""


def stated_words(statements: list[Statement], places: Places) -> dict[str, str]:
    """Of each kind, what is said of this curve in particular, or else of all alike. The best key counts."""
    said: dict[str, str] = {}

    def doubt(found: Statement) -> tuple[bool, int, bool]:
        particular = len(found.values) > 1 and len(found.values) in places
        return not particular, found.key.rank, str(found.values[0]).isdecimal()

    for found in sorted(statements, key=doubt):
        kind, (value, *others) = found.key.quantity, set(found.own(places))
        if kind == "modules" and not others:
            said.setdefault(kind, f"{value:g}")
        elif kind in _WORDED and not (others or _NOT_STATED.fullmatch(value) or INSTRUMENT.search(value)):
            said.setdefault(kind, _in_base_unit(value, found.text) if kind in RATINGS else value)
    return said


def words_in_columns(block: Block, traces: list[Trace]) -> list[dict[str, str]]:
    """What the columns that are headed as labels hold beside the middle of each sweep, or above it."""
    table = block.parent or block
    taken = set().union(*{trace.pair for trace in traces}) if table is block else set()
    keys = {
        k: key for k, text in enumerate(table.labels) if k not in taken and (key := parse_label_key(text))
    }
    # Words that tell the curves apart are their names, whatever their header.
    short = [k for k, cells in sorted(table.texts.items()) if block.parent and len(cells[0]) < LONGEST_NAME]
    names = [k for k in short or traces[0].keys if k in table.texts and k not in keys]
    keys |= dict.fromkeys(names[:1], Key("name", 1))
    said: list[dict[str, str]] = [{} for _ in traces]
    for column in sorted(keys, key=lambda k: keys[k].rank):
        kind, texts = keys[column].quantity, table.texts.get(column)
        if kind == "name" and not texts:
            continue  # A number only counts the curves.
        if kind != "time" and table is block and (np.diff(block.values[traces[0].rows, column]) > 0).all():
            continue  # A logger's "sample" numbers the points.
        is_date = kind == "time" and re.search("dat[eu]|stamp", table.labels[column], re.I)
        filled = np.isfinite(table.values[:, column]) | (np.array(texts, bool) if texts else False)
        # A turning point belongs to two sweeps, and so does not tell the direction.
        lines = block.lines[[trace.rows[trace.rows.size // 2 * (kind != "time")] for trace in traces]]
        above = np.maximum.accumulate(np.where(filled, np.arange(filled.size), -1))
        for own, row in zip(said, above[table.lines.searchsorted(lines)].tolist(), strict=True):
            cell = "" if row < 0 else (texts and texts[row]) or _as_written(table, row, column)
            if is_date and row >= 0:
                cell = from_serial(table.values[row, column]) or cell
            if kind == "time" and CLOCK.fullmatch(cell):
                own.setdefault("clock", cell)
            elif iso_time(cell)[0] if kind == "time" else not _NOT_STATED.fullmatch(cell):
                own.setdefault(kind, _in_base_unit(cell, table.labels[column]) if kind in RATINGS else cell)
    return said


def _in_base_unit(rating: str, key: str) -> str:
    """A rating in W, A or V, or "" if it is no number. Its unit may stand with it or with its key."""
    number, prefix = _RATING.match(rating), _PREFIX.search(f"{rating} {key}")
    scale = PREFIXES[prefix[1].lower()] if prefix else 1
    return f"{float(number[0].replace(',', '.')) * scale:g}" if number else ""


def _as_written(table: Block, row: int, column: int) -> str:
    """String 1.10 is not string 1.1."""
    cells = [] if table.turned else table.sheet.cells(table.lines[row])
    return cells[column].removesuffix(".0") if column < len(cells) else f"{table.values[row, column]:.14g}"


def column_name(block: Block, pair: Pair) -> str:
    """The words over a curve's columns. A key over one with its value over the other is a setting."""
    headers = [] if block.parent else [block.labels[k] for k in reversed(pair)]
    # A lone a is a pixel, not the unit, and I1 is the first of some currents.
    names = [x if x == "a" else re.sub(r"^[IJVU](?=\d)", "", split_unit(x)[0].strip()) for x in headers]
    own = next((name for name in names if parse_name(name) != Name()), "")
    over = [block.titles[k] for k in sorted(pair)]
    repeated = abs(pair[0] - pair[1]) == 1 and over[0] != over[1] and block.titles.count(over[0]) > 1
    is_setting = (repeated and all(over)) or any(title.endswith((":", "=")) for title in block.titles)
    return f"{'' if is_setting else block.titles[pair[1]] or block.titles[pair[0]]} {own}".strip()


def settle_labels(curves: list[Clues], path: str) -> None:
    """Fill in the labels of all curves of a file. ``path`` is its name, with the folders that were named with it."""
    file, folders = _in_path(path)
    named = parse_names(_with_sheets(curves))
    called = [clues.said.get("name", "") for clues in curves]
    listed = parse_names([name and without_extension(_FOLDERS.sub("", name)) for name in called])
    kinds = {kind for clues in curves for kind in clues.said}
    varying = {kind for kind in kinds if len({clues.said.get(kind) for clues in curves}) > 1}
    several = len(curves) > 1
    # The thousands of curves of a logger differ in their time alone.
    alike = varying <= {"time", "clock"} and len(set(named)) == 1
    for clues, *names in zip(curves, named, listed, strict=True):
        clues.names, repeats = tuple(names), alike and clues is not curves[0]
        clues.labels = (
            dict(curves[0].labels) if repeats else _identity(clues, file, folders, varying, several)
        )
    one_device = several and file.rest and len({clues.labels.get("group") for clues in curves}) == 1
    is_pair = len(curves) == 2 and {clues.order for clues in curves} == set(_OPPOSITE)
    if one_device and (is_pair or all(name.sweep for name in named)):
        for clues in curves:
            clues.labels.setdefault("device", file.rest)
    stamps = [_stamp(clues, file, "time" in varying) for clues in curves]
    day_first = is_day_first(filter(None, stamps))
    for clues, direction, stamp in zip(curves, _directions(curves, file), stamps, strict=True):
        time, clues.note = iso_time(stamp, day_first) if stamp else ("", "")
        found = {"direction": direction, "time": time, **(_nameplate(clues.said) if clues.said else {})}
        clues.labels |= {label: value for label, value in found.items() if value}
        if clues.labels.get("module", "") == clues.labels.get("device"):
            del clues.labels["module"]  # It was the device's name, not its model.


def labelled_names(curves: list[Clues], names: list[str]) -> list[str]:
    """The names of the curves, or better ones where the text says what the columns do not."""
    given = [(clues.labels.get("device", ""), clues.said.get("name", "")) for clues in curves]
    told = all((device or called) in name for (device, called), name in zip(given, names, strict=True))
    if len(set(given)) == 1 or not all(x.listed for x in curves) or (told and len(set(names)) == len(names)):
        return names
    varying = {kind for kind in ("group", "direction") if len({x.labels.get(kind) for x in curves}) > 1}
    renamed = []
    for clues, (device, called) in zip(curves, given, strict=True):
        group, direction = (clues.labels.get(kind, "") * (kind in varying) for kind in ("group", "direction"))
        sweep = direction if not called or (device and (device in called or called.isdecimal())) else called
        renamed.append(", ".join(filter(None, [group, device, sweep])))
    return renamed


def _with_sheets(curves: list[Clues]) -> list[str]:
    """The names of the curves. A sheet with several devices is their sample, and any other is part of the name."""
    devices = defaultdict(set)
    for clues in curves:
        if clues.sheet:
            devices[clues.sheet].add((parse_name(clues.name).rest, clues.said.get("device")))
    samples = {sheet for sheet, own in devices.items() if len(own) > 1 and not parse_name(sheet).sweep}
    for clues in curves:
        if clues.sheet in samples:
            clues.said.setdefault("sample", clues.sheet)
    return [x.name if x.sheet in samples else f"{x.sheet} {x.name}".strip() for x in curves]


def _in_path(path: str) -> tuple[Name, list[str]]:
    """What a file's path says, and the folders that make its group.

    A folder may instead be named after the direction or the light, or after the device if the file is not.
    """
    *folders, filename = PureWindowsPath(path).parts or [""]
    # A number in brackets is what Windows gives a second file of the same name.
    file = parse_name(re.sub(r" \(\d+\)$", "", without_extension(filename)))
    names = [parse_name(folder) for folder in folders if not re.search(r"[\\/]|^\.+$", folder)]
    direction = next((name.direction for name in (file, *names) if name.direction), "")
    sweep = any(name.sweep for name in (file, *names))
    names, own = [name for name in names if name.rest], file
    if names and names[-1].device and not names[-1].vague and re.fullmatch(r"(0\d+)?", file.rest):
        own = names.pop()
    around = [name.rest for name in names]
    rest, group = _within(around, own.rest), _within(around, own.group)
    return Name(rest, group, own.device, direction, file.stamp, sweep), around


def _within(wider: list[str], name: str) -> str:
    """The name as a path below the wider ones, apart from those that it repeats."""
    parts = set(tokens(name.casefold()))
    new = [x for x in wider if not parts.issuperset(tokens(x.casefold()))]
    return "/".join(filter(None, [*new, name]))


def _identity(
    clues: Clues, file: Name, folders: list[str], varying: set[str], several: bool
) -> dict[str, str]:
    """The group and the device. What differs from curve to curve outranks what is said of the whole file."""
    said, names = clues.said, clues.names
    batch, stated = said.get("batch", ""), _stated_device(said, varying)
    sample = said.get("sample", batch)
    in_sample = parse_name(without_extension(sample))

    # The names that may tell the device, best first: the curve's own, then those of its whole file.
    own = [Name(device=stated)] * ("device" in varying) + list(names) * several
    own += [Name(device=said.get(kind, "")) for kind in ("position", "module") if kind in varying]
    shared = [Name(device=stated), *(name for name in names if not name.vague), file, in_sample]
    if is_pixel(file.device) and not (stated and (file.device.endswith(stated) or file.device in stated)):
        shared.insert(0, file)  # What the text or a header calls the device is its substrate, or the meter.
    found = next((name for name in own + shared if name.device), Name())
    # Sweeps of one device that lie in several files or columns share the rest of their names.
    device = found.device or (sample if varying & {"sample", "batch"} else "")
    device = device or next((name.rest for name in (*names * several, file) if name.sweep and name.rest), "")

    if in_sample.device and in_sample.device == device:
        sample = in_sample.group
    elif not sample and stated not in device and not (stated.isdecimal() and found.group):
        sample = stated  # A device that has several pixels.
    if sample:
        # Another folder may have a sample of the same name, and another batch one of the same number.
        sample = _within([*folders, *[batch] * (len(sample) <= 2 and "batch" not in varying)], sample)
    kinds = (said.get(kind, "") for kind in ("batch", "variant") if kind in varying)
    wider = next((kind for kind in kinds if kind and not parse_name(kind).sweep), "")
    site = " ".join(said[kind] for kind in ("inverter", "combiner") if kind in said)
    # Another file may have pixels of the same names as the several in this one.
    around = file.rest if found in own and found.device not in ("", file.device) else file.group
    around *= "group" not in varying and not wider  # A file of several groups is no sample.
    groups = (name.group for name in (found, *names) if several or name is found or not name.vague)
    sample = site or sample or next(filter(None, groups), around)
    group = said.get("group") or site or wider or sample
    if sample == group:
        names_it = device and file.device.endswith(device) and not (site or varying & {"sample", "batch"})
        sample = _other_sample(file, group) if names_it else ""
    labels = {"group": group, "sample": sample, "device": device}
    return {label: value for label, value in labels.items() if value}


def _stated_device(said: dict[str, str], varying: set[str]) -> str:
    """The device that the text names, without any word for the sweep."""
    name = parse_name(stated := said.get("device", ""))
    stated = name.rest if name.sweep and name.rest else stated
    # Other files would share a description, and be taken for the same device.
    return "" if "device" not in varying and _DESCRIPTION.search(stated) else stated


def _other_sample(file: Name, stated: str) -> str:
    """The sample in a file's name, if it is not the ``stated`` one, which may be left over from an earlier sample."""
    (name,) = parse_names([file.group.rpartition("/")[2]])
    named = "".join(tokens(name.rest)).casefold()
    # A stated sample may have its folders before it.
    typed = ["".join(tokens(part)).casefold() for part in stated.split("/")]
    agrees = named in "".join(typed) or typed[-1] in named
    return "" if agrees or named.isdecimal() else name.rest


def _directions(curves: list[Clues], file: Name) -> Iterator[str]:
    """The file's own word, or else the order of the points, which says nothing where sweeps share them."""
    sharing = defaultdict(list)
    for clues in curves:
        if clues.shared and not clues.upside_down:
            sharing[clues.shared, clues.labels.get("device")].append(clues)
    one_way = len({clues.order for clues in curves if not clues.upside_down}) == 1
    words = [clues.said.get("direction", "") for clues in curves]
    # One word for a file that sweeps both ways only tells which came first.
    particular = len(set(words[:2] + words[-1:])) > 1 or one_way
    for clues, word in zip(curves, words, strict=True):
        said = direction_in(word, signs=True) if word and particular else ""
        twins = sharing[clues.shared, clues.labels.get("device")] if clues.shared else []
        is_loop = clues.said.get("hysteresis", "").lower() in ("1", "yes", "true", "on")
        if direction := clues.names[0].direction or clues.names[1].direction or said:
            yield direction
        elif clues.upside_down or (is_loop and len(twins) == 2 and clues is twins[1]):
            yield _OPPOSITE.get(clues.order, "")
        elif len(twins) > 1 and not is_loop:
            yield file.direction
        else:
            yield file.direction * one_way or clues.order


def _stamp(clues: Clues, file: Name, varying: bool) -> str:
    """The date and time as written. One in a curve's own name outranks that of its whole file."""
    stated, own = clues.said.get("time", ""), clues.names[0].stamp or clues.names[1].stamp
    stamp = stated * varying or own or stated or file.stamp
    if stamp and "clock" in clues.said and not CLOCK.search(stamp):
        return next(iter(find_stamps(f"{stamp} {clues.said['clock']}")), stamp)
    return stamp


def _nameplate(said: dict[str, str]) -> dict[str, str]:
    """The module's model and ratings, in W, A and V. A bare "model" may be the instrument's."""
    ratings = {kind: text for kind, text in said.items() if kind in RATINGS and text}
    model = said.get("module") or said.get("model", "") * bool(ratings)
    return {"module": model, "modules": said.get("modules", ""), **ratings}
