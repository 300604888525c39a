"""The visitor's own files on this page: curves with their corrections, and tables of runs made elsewhere."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pvcore.curves import Curve
from pvcore.dashboard.corrections import correct_columns, correct_points, corrected_curves, edit_conditions
from pvcore.dashboard.text import show_error
from pvcore.dashboard.uploads import drop_files
from pvcore.dashboard.visit import desk, select, select_many
from pvcore.dashboard.workspace.files import Loaded, titles
from pvcore.errors import InputError
from pvcore.export.summary import title_of
from pvcore.studies.compare.imported import Row, read_runs

MOST_CHOSEN = 50
_IMPORTED = "compare.imported"


def choose_files(key: str, label: str, samples: Sequence[str] = ()) -> list[str]:
    """The keys of the chosen ``samples`` and files, above a place to drop more. A dropped file joins the choice."""
    names = {title: title for title in samples} | titles(desk().files)
    chosen = select_many(label, names, key, samples[:1], max_selections=MOST_CHOSEN)
    drop_files(f"{key}.dropped", "Drop files of curves here", on_add=partial(_sort_in, key))
    return chosen


def choose_imported() -> list[Loaded]:
    """The chosen tables of runs. They are only ever read as text."""
    drop_files(f"{_IMPORTED}.dropped", "Drop a CSV of runs here", on_add=partial(_join, _IMPORTED))
    files = desk().files
    chosen = (
        select_many("Tables of runs", titles(files), _IMPORTED, max_selections=MOST_CHOSEN) if files else []
    )
    st.caption(
        "A CSV with a row for each run, under the line `problem,algorithm,run,rmse`. "
        "This page runs no uploaded code: for that, use `pvcore compare --algorithm file.py:Class`."
    )
    return list(filter(None, map(files.get, chosen)))


def runs_in(file: Loaded) -> list[Row]:
    return file.remembered("runs", partial(read_runs, file.content, file.name))


def _sort_in(key: str, file: Loaded) -> None:
    """A table of runs that is dropped among the curves is still taken for what it is."""
    with suppress(InputError):
        key = _IMPORTED if runs_in(file) else key
    _join(key, file)


def _join(key: str, file: Loaded) -> None:
    """Samples give way: even a file with no curve must not leave one to pass for it."""
    own = [each for each in desk().values.get(key, []) if desk().files.get(each) and each != file.key]
    desk().values[key] = [*own, file.key][:MOST_CHOSEN]


def curves_of(chosen: Sequence[str], key: str, place: DeltaGenerator) -> dict[str, Curve]:
    """The curves of the ``chosen`` files by numbered titles, with each file's corrections offered in ``place``."""
    files, values = list(filter(None, map(desk().files.get, chosen))), desk().values
    messages, faults = place.container(), {}
    # Only one file's corrections are on the page at a time.
    if measured := {file.key: file for file in files if not file.is_saved_fit}:
        with place.expander("Check or correct how the files were read", icon=":material/table_view:"):
            names = titles(measured.values())
            shown = measured[select("File", names, f"{key}.file") if len(names) > 1 else next(iter(names))]
            try:
                _correct(shown)
            except InputError as error:
                faults[shown] = error

    curves: dict[str, Curve] = {}
    for file in files:
        try:
            if fault := faults.get(file):
                raise fault
            for curve in corrected_curves(file, values.get(f"compare.{file.key}.changes")):
                curves[f"{len(curves) + 1}. {' '.join(title_of(curve.source, curve.name).split())}"] = curve
        except InputError as error:
            with messages:
                show_error(error)
    return curves


def _correct(file: Loaded) -> None:
    key = f"compare.{file.key}"
    first, *others = file.curves(correct_columns(file))
    if others:
        st.caption(f"These hold for all {1 + len(others):,} curves of the file. The plot shows the first.")
    desk().values[f"{key}.changes"] = changes = edit_conditions(key, None if others else first)
    changes.update(correct_points(first, key))  # the conditions hold even if this finds a fault
