"""The widgets of the one list of files: a place to drop them, the list itself, and choices among them."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from pvcore.batch.inputs import is_listed
from pvcore.dashboard.text import literal, show_error
from pvcore.dashboard.visit import KEEPING, desk, kept, select_many, start_over, value_of
from pvcore.dashboard.workspace.files import Files, Loaded, titles
from pvcore.errors import InputError
from pvcore.wording import counted

_LISTED = 12


def drop_files(
    key: str, label: str, folder: bool = False, on_add: Callable[[Loaded], None] | None = None
) -> None:
    """A place to drop files, or a whole ``folder``, which are added to ``desk().files``.

    Before the page is drawn again, ``on_add`` is called with each, and the last becomes ``desk().values[key]``: the
    choice of a `select` with the same ``key``.
    """
    widget = f"drop-{'folder' if folder else 'files'}-{key}"
    st.session_state.setdefault("uploads.places", {})[widget] = key, folder, on_add
    st.file_uploader(
        label, accept_multiple_files="directory" if folder else True, key=widget, label_visibility="collapsed"
    )


def take_uploads() -> None:
    """Move what has been dropped from Streamlit's store into the workspace, where it counts towards the cap."""
    taken, refusals = st.session_state.setdefault("uploads.taken", set()), []
    context, here = get_script_run_ctx(), desk()
    for widget, (key, folder, on_add) in st.session_state.get("uploads.places", {}).items():
        for upload in st.session_state.get(widget) or []:
            if upload.file_id in taken or not isinstance(upload, UploadedFile):  # a deleted one
                continue
            try:
                # A folder brings its hidden files along.
                if not folder or all(map(is_listed, upload.name.split("/"))):
                    file = here.files.add(upload.name, upload.getvalue())
                    here.values[key] = file.key
                    if on_add:
                        on_add(file)
            except InputError as error:
                refusals.append(error)
            taken.add(upload.file_id)
            if context and (remove := getattr(context.uploaded_file_mgr, "remove_file", None)):
                remove(context.session_id, upload.file_id)
    if refusals:
        show_error(f"{refusals[0]}{f' {len(refusals)} files were left out.' * (len(refusals) > 1)}")


def pick_files(key: str, files: Sequence[Loaded]) -> list[Loaded]:
    """The ``files``, apart from those that the visitor leaves out on this page."""
    used = [file for file in files if file.key not in value_of(key, ())]
    label = f"Using {len(used):,} of {counted(len(files), 'file')}"
    select_many(label, titles(files), key, placeholder="Choose any to leave out")
    return used


def show_files() -> None:
    """The menu in every page's top bar, which lists the files, removes them, and starts over."""
    files = desk().files
    if files:  # not in the label, since a new label would close the menu
        st.html(f'<style>.st-key-workspace-menu p::after {{ content: " ({len(files):,})"; }}</style>')
    place = st.container(key="workspace-menu")
    menu = place.popover("Files", icon=":material/folder_open:", key="files.menu", on_change="rerun")
    if menu.open:
        with menu.container(key="workspace-files", gap="xsmall", width=360):
            _list_files(files)


def _list_files(files: Files) -> None:
    names = titles(files)
    if len(names) > _LISTED:
        words = st.text_input("Find a file", placeholder="Part of its name", **kept("files.find", ""))
        names = {key: name for key, name in names.items() if words.casefold() in name.casefold()}
    for key, name in list(names.items())[-_LISTED:]:
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.text(name, width="stretch")
            icon_button(f"Remove {literal(name)}", "close", files.remove, key, type="tertiary")
    if len(names) > _LISTED:
        st.caption(f"And {len(names) - _LISTED:,} more.")
    st.caption(f"{'' if files else 'A file that you drop on any page is listed here. '}{KEEPING}")
    row = st.container(horizontal=True)
    if len(names) > 1:
        row.button(f"Remove these {len(names):,}", on_click=files.remove, args=tuple(names))
    row.button(
        "Start over",
        icon=":material/restart_alt:",
        help="Stop all work, and clear the files, set-ups and results of all your tabs.",
        on_click=start_over,
    )


def icon_button(label: str, icon: str, action: Callable[..., None], *args: Any, **look: Any) -> None:
    """A button that calls ``action(*args)``. The style sheet hides its label, but not from a screen reader."""
    st.button(label, icon=f":material/{icon}:", key=f"icon-{label}{args}", on_click=action, args=args, **look)
