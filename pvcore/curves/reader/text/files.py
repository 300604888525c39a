"""From a path, bytes or a file object to sheets of text."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from typing import IO, Any, TypeAlias

import numpy as np

from pvcore.curves.limits import MAX_FILE_BYTES
from pvcore.curves.reader.text.decoding import decode
from pvcore.curves.reader.text.lines import Sheet, split_sheet
from pvcore.curves.reader.text.nested import flatten_nested
from pvcore.curves.reader.text.workbooks import is_workbook, workbook_texts
from pvcore.errors import InputError

Source: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[Any]


def source_name(source: Source, filename: str | None) -> str:
    """The file's name without its folder; empty if it has none."""
    name = filename or (source if isinstance(source, str | os.PathLike) else getattr(source, "name", ""))
    if not isinstance(name, str | os.PathLike) or "\n" in str(name):
        return ""
    return PureWindowsPath(name).name or str(name)


@contextmanager
def reading_file(name: str) -> Iterator[None]:
    """Put the file's name before any refusal. Wild numbers in a file are no reason for warnings."""
    try:
        with np.errstate(all="ignore"):
            yield
    except InputError as error:
        raise InputError(f"{name}: {error}" if name else str(error)) from None


def load_sheets(source: Source) -> list[Iterator[Sheet]]:
    """Each sheet of the file, in the dialects that it may have."""
    content = _content(source)
    _check_size(len(content))
    if isinstance(content, bytes) and is_workbook(content):
        return [split_sheet(text, title) for title, text in workbook_texts(content)]
    text, notes = decode(content)
    if not text or text.isspace():
        raise InputError("The file is empty: save or copy it again.")
    return [split_sheet(flatten_nested(text), notes=notes)]


def _content(source: Source) -> bytes | str:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if isinstance(source, str) and "\n" in source:
        raise InputError("This is text, not a path: pass text as bytes or as io.StringIO(text).")
    try:
        if isinstance(source, str | os.PathLike):
            _check_size(Path(source).stat().st_size)
            with Path(source).open("rb") as file:
                return file.read(MAX_FILE_BYTES + 1)
        if hasattr(source, "read"):
            return source.read(MAX_FILE_BYTES + 1)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"There is no such file: check the path {str(source)!r}.") from None
    except IsADirectoryError:
        raise InputError("This is a folder: name the files in it.") from None
    except UnicodeDecodeError:
        raise InputError("The file was opened with the wrong encoding: open it with mode 'rb'.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"The file cannot be read: {getattr(error, 'strerror', None) or error}.") from None
    raise InputError(f"A {type(source).__name__} cannot be read: give a path, bytes or a file object.")


def _check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_FILE_BYTES / 1e6:g} MB: split it.")
