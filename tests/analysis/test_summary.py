import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pvlib.pvsystem import i_from_v, singlediode

import pvcore
from pvcore.analysis.summary import summarize
from pvcore.curves.relabelling import relabelled
from pvcore.export.laboratory import WRITERS, answer
from tests.devices import night_curve

VT = 0.0256926
CELL = {"photocurrent": 0.022, "saturation_current": 1e-13, "resistance_series": 3, "resistance_shunt": 2000}
CELL |= {"nNsVth": 1.6 * VT}
VOLTAGE = np.linspace(-0.1, 1.12, 90)


def pixel(device, group="A", direction=None, *, amperes=False, conditions=(), **changes):
    """A cell of 0.2 cm2 whose parameters are per cm2."""
    current = i_from_v(VOLTAGE, **CELL | changes) * (0.2 if amperes else 1)
    labels = {"group": group, "device": device, "direction": direction}
    return pvcore.Curve(
        VOLTAGE,
        current,
        current_unit="A" if amperes else "A/cm2",
        labels={name: text for name, text in labels.items() if text},
        **{"area": 0.2, "irradiance": 1000, "temperature": 25, "cells": 1} | dict(conditions),
    )


def power(**changes):
    return singlediode(**CELL | changes)["p_mp"]


def summary_of(*curves):
    return summarize(pvcore.fit_many(curves))


def counts(summary):
    return {each.code: each.numbers.get("count") for each in summary.diagnostics}


def written(summary, extension):
    WRITERS[extension](summary, file := io.BytesIO())
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize("amperes", [False, True])
def test_a_device_has_pvlibs_figures_and_its_own_parameters_per_area(amperes):
    (device,) = summary_of(pixel("a", amperes=amperes)).devices.itertuples()
    true = singlediode(**CELL)
    expected = (true["p_mp"] / 0.1, true["v_oc"], true["i_sc"], true["p_mp"] / true["v_oc"] / true["i_sc"])
    assert (device.efficiency, device.voc, device.jsc, device.ff) == pytest.approx(expected, rel=1e-3)
    assert (device.n, device.rs, device.rsh) == pytest.approx((1.6, 3, 2000), rel=1e-3)
    free = singlediode(**CELL | {"resistance_series": 0})
    assert device.pseudo_ff == pytest.approx(free["p_mp"] / free["v_oc"] / free["i_sc"], abs=5e-4)
    assert device.loss_series == pytest.approx(device.pseudo_ff - expected[3], abs=5e-4)
    assert (device.isc, device.rs_ohm) == pytest.approx((0.2 * true["i_sc"], 15), rel=1e-3)


@pytest.mark.parametrize("conditions", [{"area": None}, {"irradiance": 100}])
def test_there_is_no_hysteresis_between_sweeps_that_cannot_be_compared(conditions):
    forward = pixel("a", direction="forward", amperes=True)
    reverse = pixel("a", direction="reverse", amperes=True, conditions=conditions)
    assert summary_of(forward, reverse).devices["hysteresis"].isna().all()


@pytest.mark.parametrize("first", ["forward", "reverse"])
def test_the_hysteresis_is_that_of_the_loop_with_the_best_sweep(first):
    resistances = [{"forward": 9, "reverse": 8}, {"forward": 5, "reverse": 3}, {"forward": 7, "reverse": 6}]
    order = sorted(resistances[0], key=first.__ne__)
    curves = [pixel("a", direction=way, resistance_series=loop[way]) for loop in resistances for way in order]
    (device,) = summary_of(pixel("a", direction=first, photocurrent=0), *curves).devices.itertuples()
    assert device.hysteresis == pytest.approx(1 - power(resistance_series=5) / power(), abs=3e-4)
    assert (device.sweeps, device.rs) == (7, pytest.approx(3, rel=1e-3))


def test_dead_devices_count_in_the_yield_and_in_nothing_else():
    currents = [0.020, 0.021, 0.022, 0.024]
    open_contact = pvcore.Curve(
        night_curve().voltage, night_curve().current, labels={"group": "A", "device": "open"}
    )
    summary = summary_of(
        *(pixel(f"{current}", photocurrent=current) for current in currents),
        pixel("short", resistance_shunt=5),
        pixel("weak", photocurrent=0.002),
        pixel("blind", photocurrent=0),
        open_contact,
        pixel("dark", photocurrent=0, conditions={"irradiance": None}),
        pixel("short", "B", resistance_shunt=5),
    )
    assert list(summary.devices["working"]) == [True] * 4 + [False] * 5
    a, b = summary.groups.to_dict("records")
    assert (a["count"], a["yield"], b["count"], b["yield"]) == (8, 0.5, 1, 0)
    expected = np.percentile([power(photocurrent=current) / 0.1 for current in currents], [25, 50, 75, 100])
    assert [a[f"efficiency_{end}"] for end in ("q1", "median", "q3", "best")] == pytest.approx(
        expected, rel=1e-3
    )
    assert np.isnan(b["efficiency_median"])
    assert counts(summary) == {"dead_devices": 5, "not_measured": 1}


def test_one_sun_is_assumed_and_said_and_no_area_is_guessed():
    summary = summary_of(
        pixel("unstated", conditions={"irradiance": None}),
        pixel("half", conditions={"irradiance": 500}),
        pixel("whole", amperes=True, conditions={"area": None}),
    )
    assert list(summary.devices["efficiency"]) == pytest.approx(
        [power() / 0.1, power() / 0.05, np.nan], rel=1e-3, nan_ok=True
    )
    assert counts(summary) == {"one_sun_assumed": 1, "no_area": 1, "unequal_irradiance": None}


def test_pixels_of_one_name_on_two_substrates_of_a_group_are_two_devices():
    curves = [relabelled(pixel("a", group), {"group": "both"}) for group in ("s1", "s1", "s2")]
    devices = summary_of(*curves).devices
    assert devices[["group", "sample", "sweeps"]].to_numpy().tolist() == [
        ["both", "s1", 2],
        ["both", "s2", 1],
    ]


def test_without_labels_a_file_is_a_device_unless_it_repeats_a_direction():
    def sweep(source, direction):
        return pixel(None, None, direction, conditions={"source": source})

    summary = summary_of(
        sweep("loop.csv", "forward"), sweep("loop.csv", "reverse"), *[sweep("many.csv", None)] * 3
    )
    assert list(summary.devices["sweeps"]) == [2, 1, 1, 1]


@pytest.mark.parametrize("results", [[], "day/", [pvcore.Failure("a.csv", "", "Empty.")], [pixel("a")]])
def test_what_holds_no_fitted_device_is_refused(results):
    with pytest.raises(pvcore.InputError):
        summarize(results)


@pytest.fixture(scope="module")
def day():
    return summary_of(
        *(pixel(f"{k}", "=1+1", amperes=k == 1, resistance_series=8 + k) for k in range(3)),
        *(pixel(f"{k}", "<b>new</b>", resistance_series=2 + k) for k in range(4)),
        pixel("short", "<b>new</b>", resistance_shunt=5),
    )


def test_the_plot_has_each_working_device_once_in_the_laboratorys_units(day):
    traces = day.plot().data
    lines = [trace for trace in traces if trace.type == "scatter" and trace.mode == "lines"]
    assert [np.isnan(line.x).sum() for line in lines] == [3, 4]
    assert all(np.interp(0, x[:, 0], x[:, 1]) == pytest.approx(22, rel=0.01) for x in _each_curve(lines))
    medians = [trace.median[0] for trace in traces if trace.type == "box" and trace.yaxis == "y2"]
    assert medians == pytest.approx(list(100 * day.groups["efficiency_median"]))


def _each_curve(lines):
    for line in lines:
        yield from (
            curve[:-1] for curve in np.column_stack([line.x, line.y]).reshape(-1, len(VOLTAGE) + 1, 2)
        )


def test_the_files_lead_with_the_summary_and_keep_names_as_text(day):
    assert answer(day).startswith("<b>new</b> leads")
    table = pd.read_csv(written(day, ".csv"))
    assert list(table) == list(day.devices) and table["group"][0] == "'=1+1"
    assert list(table["efficiency"]) == pytest.approx(list(day.devices["efficiency"]))

    workbook = openpyxl.load_workbook(written(day, ".xlsx"))
    assert workbook.sheetnames == ["Groups", "Devices", "Notes", "Fits", "Points"]
    assert workbook["Groups"]["A2"].data_type != "f"
    groups = pd.read_excel(written(day, ".xlsx"), engine="openpyxl")
    assert list(groups["Yield (%)"]) == [100, 80]
    assert groups["Efficiency, best (%)"][1] == pytest.approx(1000 * power(resistance_series=2), rel=1e-3)

    report = written(day, ".html").getvalue().decode().partition("</script>")[2]
    assert "<b>new" not in report and report.index("&lt;b&gt;new") < report.index("<figure>")


def test_cigs_cells_with_their_true_areas_have_the_laboratorys_efficiencies(outside_data):
    lab = outside_data / "lab"
    results = pvcore.fit_many(lab / "cigs_substrate", labels=lab / "cigs_substrate_areas.txt")
    found = summarize(results).devices.set_index("device")["efficiency"]
    expected = pd.read_csv(lab / "cigs_substrate_expected.csv", index_col="device")["efficiency_percent"]
    assert (100 * found).to_dict() == pytest.approx(expected.to_dict(), rel=0.005)


@pytest.mark.slow
def test_instruments_files_give_their_pixels_and_hysteresis(outside_data):
    def devices(start):
        return summarize(pvcore.fit_many(outside_data / "instruments" / f"{start}*")).devices

    assert list(devices("hzb_keithley")["hysteresis"]) == pytest.approx([0.029, 0.024, 0.019], abs=0.003)
    assert devices("tfsc_summary")["hysteresis"].notna().tolist() == [True] * 6
    iris = devices("hzb_iris")
    assert list(iris["sweeps"]) == [4] * 6 and list(iris["device"][~iris["working"]]) == ["e"]


@pytest.mark.parametrize(("direction", "count"), [("forward", 1), ("reverse", None)])
def test_files_that_count_as_repeats_of_one_device_are_noted(direction, count):
    tin = pixel("a", direction="forward", conditions={"source": "tin.csv"})
    lead = pixel("a", direction=direction, conditions={"source": "lead.csv"})
    assert counts(summary_of(tin, lead)).get("files_merged") == count
