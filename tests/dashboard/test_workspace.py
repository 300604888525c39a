"""The workspace itself, which needs no page."""

import numpy as np
import pytest

import pvcore
from pvcore.dashboard.workspace.desks import Workspace
from pvcore.dashboard.workspace.files import Files, titles
from pvcore.dashboard.workspace.store import Store, size_of


def until_stopped(stop):
    stop.wait(60)
    yield stop.is_set()


def seated(store, token, megabytes=0):
    desk = store.open(token).seat("tab", "session", bool)
    desk.results["numbers"] = np.zeros(megabytes * 125_000)
    return desk


def test_adding_a_file_adds_unless_it_is_there_or_has_no_room():
    files = Files(room=10)
    first, second, again = (files.add("a.csv", content) for content in (b"1234", b"5678", b"1234"))
    assert again is first
    assert list(titles(files).values()) == ["a.csv", "a.csv (2)"]
    with pytest.raises(pvcore.InputError):
        files.add("b.csv", b"123")
    files.remove(first.key)
    assert [second, files.add("b.csv", b"123")] == list(files)


def test_each_tab_has_its_own_desk_and_a_new_tab_takes_over_a_closed_ones():
    workspace, connected = Workspace(), {"1", "2"}
    first = workspace.seat("a", "1", connected.__contains__)
    first.values["list"], first.results["fit"] = [1], object()
    second = workspace.seat("b", "2", connected.__contains__)
    second.values["list"].append(2)
    assert (first.values, first.results, first.files) == ({"list": [1]}, second.results, second.files)
    assert workspace.seat("b", "2", connected.__contains__) is second
    connected.remove("1")
    assert workspace.seat("c", "3", connected.__contains__) is first
    assert len(workspace.desks) == 2


def test_an_idle_workspace_is_dropped_and_its_job_stopped():
    store = Store(idle_seconds=100, cap=1e9)
    idle, _ = seated(store, "idle"), seated(store, "busy")
    job = idle.start(until_stopped)
    assert not store.sweep()
    idle.used -= 101
    assert store.sweep()
    job.wait(60)
    assert (store.get("idle"), job.items) == (None, [True])
    assert store.get("busy")


def test_thirty_visitors_stay_under_the_cap_and_the_latest_keep_their_work():
    store = Store(idle_seconds=100, cap=10.5e6)
    for visitor in range(30):
        seated(store, str(visitor), megabytes=2)
        store.sweep()
    assert [visitor for visitor in range(30) if store.get(str(visitor))] == [25, 26, 27, 28, 29]


def test_a_workspace_that_is_too_large_by_itself_is_stopped_and_kept():
    store = Store(idle_seconds=100, cap=1e6)
    job = seated(store, "large", megabytes=2).start(until_stopped)
    store.sweep()
    job.wait(60)
    assert job.error and job.items == [True] and store.get("large")


def test_a_size_counts_views_and_closures_once_and_not_the_program(rtc):
    numbers = np.zeros(1_000_000)
    assert size_of([numbers[:5], numbers[5:], lambda: numbers]) == pytest.approx(8e6, rel=0.01)
    assert size_of(pvcore.fit(rtc)) < 1e5
