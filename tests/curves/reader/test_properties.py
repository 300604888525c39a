"""Random curves in random layouts are read back; random damage gives curves or an InputError."""

import io
import json
import random
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

from pvcore.curves import read_curves, read_tables
from pvcore.curves.reader.sweeps import raw_sweeps
from pvcore.errors import InputError

FAULTS = sorted(path for path in (Path(__file__).parents[2] / "fixtures" / "faults").iterdir())
VOLTAGES = ["Voltage", "V", "U", "voltage", "VOLTAGE", "Spannung", "Ewe", "Tension", "Bias"]
CURRENTS = ["Current", "I", "current", "CURRENT", "Strom", "Courant", "Corriente"]
VOLTAGE_UNITS = {"V": 1, "mV": 1e3}
CURRENT_UNITS = {"A": 1, "mA": 1e3, "µA": 1e6, "nA": 1e9}
DENSITY_UNITS = {"A/cm2": 1, "mA/cm²": 1e3, "mA cm-2": 1e3, "mA/cm^2": 1e3, "A/m2": 1e4}
LABELS = ["{} ({})", "{} [{}]", "{}[{}]", "{}/{}", "{}_{}", "{} in {}"]
PROSE = [
    "Measured on the roof, row 3",
    "[Setup]",
    "Operator: x",
    "Start 0.1 Stop 1.2",
    "Date: 2021-03-04 12:10:05",
    "",
]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850"]


def random_curves(rng, lit, dark, density, plausible):
    """Cells, modules, weak cells, diodes or LEDs. ``plausible`` ones show their units by their size."""
    count, points, start = rng.randint(1, 4), rng.randint(12, 60), rng.choice([0, -0.1])
    if rng.random() < 0.25:
        junctions = rng.choice([1, 3])
        curves = [dark(points, start, rsh=10 ** (4 + k)) for k in range(count)]
        curves = [(junctions * v, i / (1 - 30 * k * i)) for k, (v, i) in enumerate(curves)]
    else:
        isc = 0.03 if density else 10 ** rng.uniform(-6, 0.6 if plausible else 1.2)
        voc = 10 ** rng.uniform(-0.3, 2 if plausible else 3)
        shape = {"start": start, "stop": rng.choice([0.97, 1, 1.05, 1.15]), "rsh": rng.choice([15, 200])}
        rs = rng.uniform(0.02, 0.12)
        curves = [lit(isc / (1 + k), voc, points, rs=rs / (1 + k), **shape) for k in range(count)]
        noise = np.random.default_rng(rng.getrandbits(32)).normal(0, rng.choice([0, 1e-3]), (count, points))
        curves = [(v, i + i[0] * error) for (v, i), error in zip(curves, noise, strict=True)]
    return [(v[::-1], i[::-1]) for v, i in curves] if rng.random() < 0.5 else curves


def in_columns(rng, layout, series, order):
    """Columns with their names on top, among others that are no curve."""
    if layout in ("pairs", "rows"):
        columns = [column for pair in series for column in pair[::order]]
    elif layout in ("shared", "grid"):
        columns = [series[0][0], *(i for _, i in series)]
    else:
        headed = layout == "blocks"
        columns = [
            [x for k, pair in enumerate(series) for x in pair[side][bool(k and not headed) :]]
            for side in (0, 1)
        ][::order]
    if layout in ("rows", "grid", "blocks"):
        return columns
    count = np.arange(len(columns[0]) - 1.0)
    if len(columns) == 2 and rng.random() < 0.3:
        columns.append(["Power", *np.multiply(columns[0][1:], columns[1][1:])])
    decoys = {"Index": count, "Time (s)": 0.37 * count, "Humidity": 40 + 0 * count}
    decoys["Date"] = [f"2021-03-04T12:{k // 60:02.0f}:{k % 60:02.0f}" for k in count]
    for name in rng.sample(list(decoys), rng.randint(0, 2)):
        columns.insert(rng.choice([0, len(columns)]), [name, *decoys[name]])
    if layout == "long":
        columns.insert(0, ["Sample", *(f"s{k}" for k, (v, _) in enumerate(series) for _ in v[1:])])
    return columns


def random_table(rng, lit, dark):
    """Rows of cells, and the curves that they hold."""
    header = rng.choice(["units", "units", "units below", "names", "figures", "none"])
    layout = rng.choice(["pairs", "shared", "rows", "grid", "long", "stacked", "blocks", "lists", "triples"])
    has_units = header.startswith("units")
    density = has_units and rng.random() < 0.3
    curves = random_curves(rng, lit, dark, density, not has_units)
    volt, per_volt = rng.choice(list(VOLTAGE_UNITS.items())) if has_units else ("V", 1)
    ampere, per_ampere = (
        rng.choice(list((DENSITY_UNITS if density else CURRENT_UNITS).items())) if has_units else ("A", 1)
    )
    figures, (v, i) = [], curves[0]
    if header == "figures" and len(curves) == 1 and i.max() > -i.min() and np.abs(i).min() < 0.1 * i.max():
        figures = [["Voc (V)", v[np.argmin(np.abs(i))]], ["Isc (A)", i.max()]]
        per_volt, per_ampere = rng.choice([1, 1e3]), rng.choice([1, 1e3, 1e6])

    names = [rng.choice(VOLTAGES), rng.choice(CURRENTS)]
    below = header == "units below" and layout in ("pairs", "shared", "long", "stacked")
    if has_units and not below:
        names = list(map(rng.choice(LABELS).format, names, (volt, ampere)))
    per_volt, per_ampere = per_volt * rng.choice([1, 1, -1]), per_ampere * rng.choice([1, -1])
    series = [([names[0], *(v * per_volt)], [names[1], *(i * per_ampere)]) for v, i in curves]
    order, skip = rng.choice([1, -1]), int(header in ("figures", "none"))
    if layout == "lists":
        table = [["Time", *names[::order]]][skip:]
        table += [[f"12:0{k}", *(column[1:] for column in pair[::order])] for k, pair in enumerate(series)]
    elif layout == "triples":
        table = [row for pair in series for row in ([8.1, 38.2, 912], *(x[skip:] for x in pair[::order]))]
    elif layout in ("rows", "grid"):
        table = [column[skip:] for column in in_columns(rng, layout, series, order)]
    else:
        table = list(zip(*in_columns(rng, layout, series, order), strict=True))
        units = [{names[0]: volt, names[1]: ampere}.get(name, "-") for name in table[0]]
        table = [*table[skip:1], *[units] * below, *(row for row in table[1:] if not skip or row != table[0])]
    return figures + table, curves


def as_text(rng, table):
    delimiter, mark = rng.choice([",.", "\t.", "\t,", ";,", ";.", " .", " ,"])
    number = rng.choice(["{:.9g}", "{:.8e}", "{:+.8E}"])

    inner = rng.choice(['"[{}]"', '"{}"']), rng.choice([" ", "; ", ", " if mark == "." else " "])

    def cell(value):
        if isinstance(value, list):
            return inner[0].format(inner[1].join(map(cell, value)))
        if isinstance(value, str):
            return f'"{value}"' if delimiter == " " and " " in value else value
        return number.format(value).replace(".", mark)

    lines = [delimiter.join(map(cell, row)) + rng.choice(["", "", "", "\n"]) for row in table]
    text = "\n".join(
        [*rng.sample(PROSE, rng.randint(0, 4)), *lines, *rng.sample(PROSE, rng.randint(0, 2)), ""]
    )
    encoding = rng.choice(ENCODINGS)
    if encoding.startswith("utf") and rng.random() < 0.3:
        text = text.replace("-", "−")
    return text.replace("\n", rng.choice(["\n", "\r\n", "\r"])).encode(encoding)


def as_workbook(rng, table):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet, top, left = book.add_worksheet(), rng.randint(0, 3), rng.randint(0, 2)
        for number, row in enumerate(table):
            sheet.write_row(top + number, left, [json.dumps(x) if isinstance(x, list) else x for x in row])
    return content.getvalue()


def random_file(seed, lit, dark):
    rng = random.Random(seed)
    table, curves = random_table(rng, lit, dark)
    return (as_workbook if rng.random() < 0.1 else as_text)(rng, table), curves


def damaged(seed, content):
    rng, content = random.Random(seed), bytearray(content)
    for _ in range(rng.choice([1, 1, 3, 20])):
        start = rng.randrange(len(content) + 1)
        stretch = slice(start, start + rng.choice([0, 1, 1, 5, 100, len(content)]))
        junk = [
            b"",
            rng.randbytes(3),
            content[stretch] * 2,
            b"\n",
            b'"',
            b",",
            b";",
            b"\t",
            b"e308",
            b"nan",
            b"\0",
        ]
        content[stretch] = rng.choice(junk)
    return bytes(content)


def outcome(seed, lit, dark):
    """ "right", "refused", "wrong", or "doubted" for a wrong reading whose note offers another."""
    content, truth = random_file(seed, lit, dark)
    try:
        curves = read_curves(content)
    except InputError:
        return "refused"
    if len(curves) == len(truth) and all(
        curve.voltage.size == points[0].size and np.allclose([curve.voltage, curve.current], points, 1e-7, 0)
        for curve, points in zip(curves, truth, strict=True)
    ):
        return "right"
    return "doubted" if "Two readings" in " ".join(curves[0].notes) else "wrong"


def quick_and_slow(quick, whole):
    return [range(quick), pytest.param(range(quick, whole), marks=pytest.mark.slow)]


@pytest.mark.parametrize("seeds", quick_and_slow(30, 200))
def test_random_layouts_are_read_back_and_never_silently_wrong(lit, dark, seeds):
    outcomes = {seed: outcome(seed, lit, dark) for seed in seeds}
    assert [seed for seed, found in outcomes.items() if found == "wrong"] == []
    assert Counter(outcomes.values())["right"] >= len(seeds) - 1


@pytest.mark.parametrize("fixtures", [True, False])
@pytest.mark.parametrize("seeds", quick_and_slow(5, 80))
def test_random_damage_gives_curves_or_an_input_error(lit, dark, fixtures, seeds):
    for seed in seeds:
        whole = FAULTS[seed % len(FAULTS)].read_bytes() if fixtures else random_file(seed, lit, dark)[0]
        with suppress(InputError):
            read_tables(content := damaged(seed, whole))
            assert read_curves(content), seed


def test_two_named_series_without_a_finite_number_are_no_table(lit, dark):
    with suppress(InputError):
        assert read_curves(damaged(16444, random_file(16444, lit, dark)[0]))


def rough_sweep(rng, lit):
    """A sweep with some of the flaws that the reader looks for."""
    v, i = lit(points=rng.integers(12, 40), start=rng.choice([-0.02, 0, 0.02]), stop=rng.uniform(0.95, 1.06))
    v, i = np.pad([v, i], [(0, 0), rng.choice([0, 0, 1, 4], 2)], "edge")
    i = rng.choice([i, i, np.abs(i), np.maximum(i, rng.choice([0, -0.05, -1]))])
    v, i = [v, i] + rng.normal(0, 1, (2, v.size)) * rng.choice([0, 0.003, 0.03], (2, 1))
    way = rng.choice([1, -1])
    return v[::way], rng.choice([1, -1]) * i[::way]


@pytest.mark.parametrize("count", [120, pytest.param(600, marks=pytest.mark.slow)])
def test_the_short_cut_for_plain_sweeps_changes_nothing(lit, rows, monkeypatch, count):
    rng = np.random.default_rng(0)
    sweeps = [rough_sweep(rng, lit) for _ in range(count)]
    content = ("curve,V,I\n" + "".join(rows(f"{k},{{}},{{}}", *x) for k, x in enumerate(sweeps))).encode()
    starts = np.cumsum([0, *(v.size for v, _ in sweeps[:-1])])
    assert (
        count / 6 < np.count_nonzero(raw_sweeps.plain_polarities(*np.hstack(sweeps), starts)) < count * 5 / 6
    )
    quick = read_curves(content)
    monkeypatch.setattr(raw_sweeps, "plain_polarities", lambda *points: 0 * points[2])
    for first, second in zip(quick, read_curves(content), strict=True):
        assert (first.name, first.light, first.notes) == (second.name, second.light, second.notes)
        assert np.array_equal([first.voltage, first.current], [second.voltage, second.current])
