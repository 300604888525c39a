"""The one way to open a JSON document that pvcore saved, of this or an earlier format."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from pvcore.errors import InputError

Content = TypeVar("Content")


def open_document(
    source: str | os.PathLike[str] | bytes,
    key: str,
    thing: str,
    newest: int,
    read: Callable[[Any], Content],
    filename: str = "",
) -> Content:
    """What ``read`` makes of the value under ``key``, in a file given by its path or its content.

    Messages call the content a ``thing``, such as "fit". ``newest`` is the highest format that ``read`` knows.
    """
    label = filename or ("This file" if isinstance(source, bytes) else Path(source).name)
    try:
        document = json.loads(source if isinstance(source, bytes) else Path(source).read_bytes())
    except OSError as error:
        raise InputError(f"{label} cannot be opened ({error.strerror}): check the path.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{label} is cut off or is not JSON ({error}): save the {thing} again.") from None
    version = document.get("format") if isinstance(document, dict) else None
    if not isinstance(version, int) or version < 1 or (key not in document and version <= newest):
        raise InputError(f"{label} holds no saved {key}: give the JSON that pvcore wrote for a {thing}.")
    if version > newest:
        raise InputError(
            f"{label} has format {version}, and this pvcore reads up to format {newest}: upgrade to a newer pvcore."
        )
    try:
        return read(document[key])
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        fault = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(f"{label} holds a damaged {thing} ({fault}): save the {thing} again.") from None
