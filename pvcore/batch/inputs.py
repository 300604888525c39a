"""From what a user names (files, folders and wildcards) to files, each under a name of its own."""

import glob
import os
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias, TypeVar

from pvcore.curves import Curve
from pvcore.errors import InputError
from pvcore.fitting.result import Failure

JOURNAL_SUFFIX = ".partial"


@dataclass(frozen=True, slots=True)
class File:
    """A file by the name to report it under, and its path or its content."""

    name: str
    content: Path | bytes


Source: TypeAlias = str | os.PathLike[str] | Curve | File | Failure
Input: TypeAlias = Curve | File | Failure
Named = TypeVar("Named", bound=Source)


def expand(sources: Iterable[Source]) -> Iterator[Input]:
    """The sources, with each folder replaced by the files in and below it, in order of name.

    Files that would share a name get as much of their path as tells them apart. An iterator is not read ahead,
    so there the first of them keeps the short name.
    """
    groups = (_inputs_of(match) for source in sources for match in matches(source))
    if isinstance(sources, Collection):
        for group in _told_apart(list(groups)):
            yield from group
        return
    first_of: dict[str, Path] = {}
    for group in groups:
        for item in group:
            if (path := path_of(item)) and (first := first_of.setdefault(item.name, path)) != path:
                item = _named_below(item, _common_folder([first, path]))
            yield item


def path_of(item: Input) -> Path | None:
    return item.content if isinstance(item, File) and isinstance(item.content, Path) else None


def is_listed(name: str) -> bool:
    """Whether a file or folder of this name counts when the folder around it is read."""
    return not (name.startswith((".", "~$")) or name.endswith(JOURNAL_SUFFIX))


def matches(source: Named) -> list[Named | str]:
    """What a wildcard stands for, which a Windows shell leaves to us. A file called ``iv[1].csv`` is just that."""
    if not isinstance(source, str | os.PathLike) or os.path.lexists(source):
        return [source]
    pattern = str(Path(source))
    if not any(mark in pattern for mark in "*?["):
        return [source]
    # The second try is for brackets that are part of a folder's name.
    found = [*glob.glob(pattern, recursive=True)] or glob.glob(pattern.replace("[", "[[]"), recursive=True)  # noqa: PTH207
    paths = sorted(path for path in map(Path, found) if is_listed(path.name))
    if "**" in pattern:  # what lies below a matching folder comes with that folder
        folders = set(filter(os.path.isdir, paths))
        paths = [path for path in paths if folders.isdisjoint(path.parents)]
    return [*map(str, paths)] or [source]


def _inputs_of(source: Source) -> list[Input]:
    if isinstance(source, Curve | File | Failure):
        return [source]
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A batch cannot hold a {type(source).__name__}: give files, folders or curves.")
    if not os.path.lexists(source) and any(mark in os.fspath(source) for mark in "*?"):
        return [Failure(str(source), "", f"{source} matches no file: check the path.")]
    if not os.path.isdir(path := Path(source)):
        return [File(path.name, path)]
    empty = Failure(str(source), "", f"The folder {source} holds no files: check the path.")
    return list(_below(path, "", {os.path.realpath(path)})) or [empty]


def _below(folder: Path, prefix: str, visited: set[str]) -> Iterator[File | Failure]:
    """Links are followed, unless they lead to a folder that is read anyway. Nothing else is left out in silence."""
    try:
        names = sorted(filter(is_listed, os.listdir(folder)))  # noqa: PTH208
    except OSError as error:
        name = prefix.rstrip("/") or str(folder)
        yield Failure(
            name, "", f"{name}: The folder cannot be read ({error.strerror}): check its permissions."
        )
        return
    folders = []
    for name in names:
        if os.path.isdir(path := folder / name):
            folders.append(path)
        elif not os.path.exists(path) or path.is_file():  # the reader reports a broken link
            yield File(prefix + name, path)
        else:  # reading a pipe or a device could take for ever
            yield Failure(prefix + name, "", f"{prefix}{name}: This is not an ordinary file: move it away.")
    for path in folders:
        if path.is_symlink():
            target = Path(os.path.realpath(path))
            if not visited.isdisjoint(map(str, [target, *target.parents])):
                continue
            visited.add(str(target))
        elif prefix and os.path.realpath(path) in visited:  # by way of a link to a folder above
            continue
        yield from _below(path, f"{prefix}{path.name}/", visited)


def _told_apart(groups: list[list[Input]]) -> list[list[Input]]:
    """All files of a folder are renamed alike if one of them shares its name with another's."""
    holders: dict[str, dict[Path, int]] = defaultdict(dict)
    for number, group in enumerate(groups):
        for item in group:
            if path := path_of(item):
                holders[item.name].setdefault(path, number)
    shared = [held for held in holders.values() if len(held) > 1 and len(set(map(os.path.abspath, held))) > 1]
    if not shared:
        return groups
    folder = _common_folder([path for held in shared for path in held])
    clashing = {number for held in shared for number in held.values()}
    return [
        [_named_below(item, folder) for item in group] if number in clashing else group
        for number, group in enumerate(groups)
    ]


def _common_folder(paths: list[Path]) -> str:
    try:
        return os.path.commonpath([os.path.abspath(path.parent) for path in paths])  # noqa: PTH100
    except ValueError:  # on different drives
        return ""


def _named_below(item: Input, folder: str) -> Input:
    if not (isinstance(item, File) and isinstance(item.content, Path)):
        return item
    return replace(
        item, name=Path(os.path.relpath(item.content, folder) if folder else item.content).as_posix()
    )
