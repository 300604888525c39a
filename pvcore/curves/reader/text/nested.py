"""From JSON, XML and HTML to the lines of a table with the same content."""

import ast
import csv
import html
import io
import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from pvcore.curves.limits import LONGEST_IN_DOUBT, TEXT_START
from pvcore.curves.reader.text.printed import is_log, log_rows, printed_rows, without_notation
from pvcore.errors import InputError

_NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?")


def flatten_nested(text: str) -> str:
    """Nested data as tab-separated lines; any other text as it is."""
    text = without_notation(text)
    start = text[:TEXT_START].lstrip()
    try:
        if re.match(r'\{\s*"|\[\s*\{', start):
            document = json.loads(_as_one(text), object_hook=_without_index)
            if isinstance(document, dict) and "nbformat" in document:
                return printed_rows("\n".join(_printed_in_notebook(document)))
            return "".join(line + "\n" for line in _lines("", document))
        in_python = re.match(r"(?:\[\s*)?\{\s*'", start) and text.rstrip().endswith(("}", "]"))
        if in_python and len(text) < LONGEST_IN_DOUBT:
            document = ast.literal_eval(re.sub(r"\bnan\b", "None", _as_one(text.strip())))
            return flatten_nested(json.dumps(document, default=str))
        if re.search(r',"\[?\{""', start) and len(text) < 10 * LONGEST_IN_DOUBT:
            records = [{k: _unpacked(x) for k, x in row.items()} for row in csv.DictReader(io.StringIO(text))]
            return flatten_nested(json.dumps(records))
        if start.startswith("<") and re.search(r"</(?:tr|Row)>", text, re.IGNORECASE):
            return _markup_rows(text)
        if re.match(r"<\?xml|<\w+[^<]*>\s*<", start) and "<!ENTITY" not in text:
            return "".join(line + "\n" for line in _lines("", _xml(text)))
    except (ValueError, TypeError, SyntaxError, RecursionError, csv.Error) as error:
        if getattr(error, "msg", "") == "Extra data":
            return text  # Settings in JSON, with an ordinary table below them.
        raise InputError(f"The JSON or XML is cut off or damaged ({error}): save it again.") from None
    return (is_log(start) and log_rows(text)) or printed_rows(text)


def _unpacked(cell: str) -> Any:
    """A database's export keeps JSON in its cells."""
    return json.loads(cell) if str(cell).startswith(('{"', '[{"')) else cell


def _as_one(text: str) -> str:
    """One document, also of those that stand one to a line."""
    if re.match(r"\s*\{.*\}\s*\n\s*\{", text[:LONGEST_IN_DOUBT]) and text.rstrip().endswith("}"):
        return f"[{','.join(filter(str.strip, text.splitlines()))}]"
    return text


def _printed_in_notebook(part: Any) -> Iterator[str]:
    """The code and the printed output of Jupyter's cells."""
    for name, item in part.items() if isinstance(part, dict) else enumerate(part):
        if name in ("source", "text", "text/plain"):
            yield without_notation("".join(item))
        elif _is_nested(item):
            yield from _printed_in_notebook(item)


def _without_index(value: dict[str, Any]) -> Any:
    """What pandas wrote as a mapping from its index, or as names beside rows, as plain lists."""
    names, rows, index = value.get("columns"), value.get("data"), value.get("index")
    if names is None and _is_series(rows) and _is_series(index):
        names, rows = [value.get("name") or ""], [[item] for item in value["data"]]
    if isinstance(names, list) and isinstance(rows, list) and all(isinstance(row, list) for row in rows):
        others = {name: item for name, item in value.items() if not _is_nested(item)}
        if not all(map(_is_series, rows)):
            return others | {"data": [dict(zip(map(str, names), row, strict=False)) for row in rows]}
        if isinstance(index, list) and len(index) == len(rows):
            names, rows = ["", *names], [[key, *row] for key, row in zip(index, rows, strict=True)]
        return others | {"data": [names, *rows]}
    if not value or not all(map(_NUMBER.fullmatch, value)):
        return _as_records(value)
    if all(map(str.isdecimal, value)) and max(map(len, value)) < 8:
        return list(value.values())
    if all(isinstance(item, dict) and _is_series(list(item.values())) for item in value.values()):
        return [{"": key} | item for key, item in value.items()]
    return [["", ""], *map(list, value.items())] if _is_series(list(value.values())) else value


def _as_records(columns: dict[str, Any]) -> Any:
    """A table by columns that has lists in its cells, as a record for each row."""
    lengths = {len(column) if isinstance(column, list) else 0 for column in columns.values()}
    if len(lengths) > 1 or 0 in lengths or sum(_is_series(column[0]) for column in columns.values()) < 2:
        return columns
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _markup_rows(text: str) -> str:
    """Some programs save an HTML or XML table under the name of a workbook."""
    text = re.sub(r"</(?:tr|row|p|h\d)>|<br ?/?>", "\n", " ".join(text.split()), flags=re.IGNORECASE)
    text = re.sub(r"</(?:td|th|cell)>|<(?:td|cell) ?/>", "\t", text, flags=re.IGNORECASE)
    return html.unescape(re.sub(r"<[^<>]*>", "", text))


def _xml(text: str) -> Any:
    from xml.etree import ElementTree

    def content(element: ElementTree.Element) -> Any:
        children: dict[str, list] = {}
        for child in element:
            name = child.tag.rpartition("}")[2]
            if unit := child.attrib.pop("unit", "") or child.attrib.pop("Unit", ""):
                name += f" [{unit}]"
            children.setdefault(name, []).append(content(child))
        if not children and (element.text or "").strip():
            return element.text
        return element.attrib | {name: items if items[1:] else items[0] for name, items in children.items()}

    return content(ElementTree.fromstring(text.strip()))


def _lines(key: str, value: Any, title: str = "") -> Iterator[str]:
    """``title`` holds the keys that tell a record from others like it, such as "px1 reverse"."""
    if isinstance(value, dict):
        yield from [title] * (bool(title) and sum(map(_is_series, value.values())) > 1)
        shapes = Counter(tuple(item) for item in value.values() if isinstance(item, dict))
        # What describes the lists is put before them, as in the head of a file.
        for name in sorted(value, key=lambda name: _is_nested(value[name])):
            item = value[name]
            own = f"{title} {name}".strip() if isinstance(item, dict) and shapes[tuple(item)] > 1 else title
            yield from _lines(key if len(value) == 1 and _is_series(item) else name, item, own)
    elif not isinstance(value, list):
        if value != "":
            yield f"{key}:\t{_cell(value)}"
    elif _is_series(value):
        yield "\t".join([key] * bool(key) + [_cell(item) for item in value])
    elif all(isinstance(item, dict) and _is_series(list(item.values())) for item in value):
        yield "\t".join(value[0])
        yield from ("\t".join(_cell(item.get(name)) for name in value[0]) for item in value)
    else:
        yield from [key] * (bool(key) and not key.isdecimal() and all(map(_is_series, value)))
        for item in value:
            yield from ["--"] * isinstance(item, dict)  # A line of no table parts the records.
            yield from _lines("", item)


def _is_nested(value: object) -> bool:
    return isinstance(value, dict | list)


def _is_series(value: object) -> bool:
    return isinstance(value, list) and not any(map(_is_nested, value))


def _cell(value: object) -> str:
    return "null" if value is None else " ".join(str(value).split())
