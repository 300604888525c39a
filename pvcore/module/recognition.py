"""Whether a file holds a module. Apart from the loader, so that fitting curves need not import that."""

import os
import re
from contextlib import suppress
from pathlib import Path

_START = 400  # bytes
_OPENING = re.compile(rb'\W*format"\s*:\s*\d+\s*,\s*"module"')


def looks_like_pan(content: bytes, filename: str = "") -> bool:
    return filename.lower().endswith(".pan") or b"pvobject_" in content[:_START].replace(b"\0", b"").lower()


def first_bytes(source: str | os.PathLike[str] | bytes) -> bytes:
    """Enough of a file to tell its kind. None of a pipe, whose start a look would use up."""
    if isinstance(source, bytes):
        return source[:_START]
    with suppress(OSError, ValueError):  # whoever reads the file says why it cannot be
        if Path(source).is_file():
            with Path(source).open("rb") as file:
                return file.read(_START)
    return b""


def holds_module(source: str | os.PathLike[str] | bytes, filename: str) -> bool:
    """Whether a file is one for ``load_module``, and not measurements."""
    start = first_bytes(source)
    return looks_like_pan(start, filename) or _OPENING.match(start.replace(b"\0", b"")) is not None
