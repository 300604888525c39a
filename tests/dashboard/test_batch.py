"""The Batch page without a browser."""

import json
from types import SimpleNamespace

import pytest

import pvcore
from pvcore.dashboard.batch import labels, work
from pvcore.dashboard.batch.sample import sample_day
from pvcore.dashboard.workspace.desks import Workspace
from tests.dashboard.pages import desk_of, drop, finish, press, reload, type_in

CELL = pvcore.sample_path("rtc_france").read_bytes()
LOOP = pvcore.sample_path("synthetic_perovskite").read_bytes()  # in mA/cm2, of 0.16 cm2
SHADED = pvcore.sample_path("synthetic_shaded").read_bytes()


def batch(files=(), **values):
    """The page on a desk that has its files already, so that the sample is not fitted first."""
    desk = Workspace().seat("", "", bool)
    for name, content in dict(files).items():
        desk.files.add(name, content)
    desk.values |= {f"batch.{name}": value for name, value in values.items()}
    return finish(reload(SimpleNamespace(session_state={"visit.alone": desk}, query_params={}), "Batch"))


def table_of(app):
    return desk_of(app).results["batch.rows"]


def shown(app):
    return app.main.dataframe[0].value


@pytest.fixture
def fitted(monkeypatch):
    """The names of the curves that are fitted from now on. The work stops after as many as ``fitted.limit``."""

    class Names(list):
        limit = None

    names, fit_items = Names(), work.fit_items

    def counting(items, stop, **keywords):
        for result in fit_items(items, stop=stop, **keywords):
            names.append(result.name)
            yield result
            if len(names) == names.limit:
                return stop.set()

    monkeypatch.setattr(work, "fit_items", counting)
    return names


def test_the_page_opens_on_the_summary_of_its_sample():
    app = batch()
    expected = pvcore.summarize(pvcore.fit_many(pvcore.sample_path("synthetic_laboratory"))).devices
    assert list(shown(app)["efficiency"]) == pytest.approx(list(100 * expected["efficiency"]))
    assert list(shown(app)["jsc"]) == pytest.approx(list(1000 * expected["jsc"]))
    assert len(app.get("plotly_chart")) == 2


@pytest.mark.slow
def test_shaded_curves_have_their_measured_power_and_no_parameters():
    table = shown(batch(source="day", view="Curves", statuses=["suspect"]))
    assert list(table["name"]) == ["17:00", "17:15", "17:30"]
    for row in table.itertuples():
        curve = sample_day()[row.Index]
        assert row.pmp == pytest.approx(max(curve.voltage * curve.current), rel=0.01)
    assert table["n"].isna().all()


def test_a_later_file_is_added_to_the_earlier_ones_and_only_it_is_fitted(fitted):
    app = reload(batch({"a.csv": CELL, "=1+1.csv": b"no curve"}, view="Curves"), "Batch")
    fitted.clear()
    app = drop(app, "a.csv", CELL + b"\n")
    assert list(shown(app)["source"]) == ["'=1+1.csv", "a.csv", "a.csv (2)"]
    assert shown(app)["verdict"].iloc[0].startswith("'=1+1.csv: ")
    assert len(fitted) == 1


@pytest.mark.slow
def test_a_stopped_batch_is_partial_and_goes_on_where_it_stopped(fitted):
    fitted.limit = 10
    app = batch(source="day", view="Curves")
    assert len(table_of(app).results) == 10 and table_of(app).run.partial
    app = press(reload(app, "Batch"), "Go on")
    assert list(table_of(app).rows["name"]) == fitted == [curve.name for curve in sample_day()]
    assert not table_of(app).run.partial


@pytest.mark.slow
def test_a_slow_setup_waits_to_be_started_and_is_not_dropped_for_a_touched_setting():
    app = batch({"shaded.csv": SHADED}, view="Curves")
    desk_of(app).values["batch.model"] = "shaded"
    assert table_of(finish(app)).results[0].model == "single"
    (row,) = shown(press(app, "Fit all")).itertuples()
    assert row.levels > 1 and row.unshaded_pmp > row.pmp and 0 < row.light1 < 1
    assert "masked1" not in shown(app)
    desk_of(app).values["batch.model"] = "single"
    assert table_of(finish(app)).results[0].model == "shaded"


@pytest.mark.slow
def test_a_pattern_and_a_table_among_the_files_correct_labels_and_areas():
    app = batch({"old-7.csv": LOOP, "new-9.csv": LOOP}, view="Labels")
    type_in(app, "Pattern of the files' names", "{group}-{device}")
    drop(app, "areas.txt", b"device\tarea\n7\t0.2\n")
    devices = table_of(app).summary.devices
    assert devices[["group", "device"]].to_numpy().tolist() == [["new", "9"], ["old", "7"]]
    assert devices["efficiency"][1] / devices["efficiency"][0] == pytest.approx(0.16 / 0.2)
    assert len(table_of(app).results) == 4

    assert finish(type_in(app, "Pattern of the files' names", "{group}_{group}")).error
    assert len(table_of(app).results) >= 4


@pytest.mark.slow
def test_edits_are_kept_all_or_none_and_can_be_undone(monkeypatch, fitted):
    app = batch({"a.csv": LOOP}, view="Labels")
    before = table_of(app).summary.devices["jsc"][0]
    monkeypatch.setattr(labels, "desk", lambda: desk_of(app))
    members = [{id: fit.curve for id, fit in zip(table_of(app).ids, table_of(app).results, strict=True)}]
    with pytest.raises(pvcore.InputError):
        labels.store_edits(members, {0: {"group": "B", "area": "−1"}})
    assert "batch.edits" not in desk_of(app).values

    fitted.clear()
    labels.store_edits(members, {0: {"group": "B"}})
    assert list(table_of(finish(app)).summary.groups["group"]) == ["B"] and not fitted
    labels.store_edits(members, {0: {"area": "0,32"}})
    assert table_of(finish(app)).summary.devices["jsc"][0] == pytest.approx(before / 2)
    assert table_of(press(app, "Undo your edits of 2 curves")).summary.devices["jsc"][0] == before


@pytest.mark.slow
def test_a_remedy_is_applied_to_just_its_curves_and_undone():
    app = batch({"cell.csv": CELL, "shaded.csv": SHADED}, view="Curves")
    (offer,) = [button.label for button in app.main.button if "shaded" in button.label]
    assert [fit.model for fit in table_of(press(app, offer)).results] == ["single", "shaded"]
    (undo,) = [button.label for button in app.main.button if button.label.startswith("Undo")]
    assert [fit.model for fit in table_of(press(app, undo)).results] == ["single", "single"]

    app.main.multiselect[0].set_value(["step"])
    assert list(shown(finish(app))["source"]) == ["shaded.csv"]


@pytest.mark.slow
@pytest.mark.parametrize("against", ["label direction", "time"])
def test_a_parameter_is_plotted_against_a_label_or_the_time(against):
    table = b"source,group,time\na.csv,A,2025-06-11T10:00\nb.csv,B,2025-06-12T10:00Z\n"
    files = {"a.csv": LOOP, "b.csv": LOOP + b"\n", "labels.csv": table}
    app = batch(files, view="Plot", quantity="rs", against=against, **{"points.True": "All sweeps"})
    assert desk_of(app).values["batch.against"] == against
    traces = json.loads(app.get("plotly_chart")[0].proto.spec)["data"]
    assert sorted(place for trace in traces for place in trace.get("customdata", [])) == [0, 1, 2, 3]


@pytest.mark.slow
@pytest.mark.parametrize("content", [b"no curve", pvcore.sample_path("synthetic_dark").read_bytes()])
def test_every_view_bears_a_batch_without_a_lit_curve(content):
    app = batch({"a.csv": content})
    for view in app.main.segmented_control[0].options:
        desk_of(app).values["batch.view"] = view
        assert table_of(finish(app)).summary is None
