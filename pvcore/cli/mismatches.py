"""Whether a journal is that of the job asked for, and if not, how they differ."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

from pvcore.batch.inputs import is_listed
from pvcore.batch.journal import Journal
from pvcore.batch.legacy_journal import differences, legacy_run
from pvcore.batch.sources import Item
from pvcore.cli.printing import one_line
from pvcore.errors import InputError
from pvcore.fitting.result import Failure

_FLAGS = {"bounds": "bound", "options": "option", "models": "model", "algorithms": "algorithm"}
_SWITCHES = {("light", False): "--dark", ("paper_setup", False): "--no-paper-setup"}


class Mismatch(InputError):
    def __init__(self, journal: Journal, difference: str, cure: str) -> None:
        super().__init__(
            one_line(f"{journal.path} was begun with {difference}: {cure}, or delete it to start anew.")
        )


def request_of(files: Sequence[str], flags: Mapping[str, Any], folder: Path) -> Any:
    """A job as the journal in ``folder`` notes it."""
    inputs = [_places(file, folder) for file in files if _holds_data(file)]
    return json.loads(json.dumps({"inputs": inputs, "flags": flags}))


def check_request(journal: Journal, files: Sequence[str], flags: Mapping[str, Any], folder: Path) -> None:
    """Inputs may be added. One may be missing only if it was deleted, is no longer named, and others remain."""
    then, now = journal.begun_as, request_of(files, flags, folder)
    present = {place for places in now["inputs"] for place in places}
    named = {place for file in files for place in _places(file, folder)}
    missing = [places for places in then["inputs"] if present.isdisjoint(places)]
    for places in missing:
        if not named.isdisjoint(places):
            raise Mismatch(journal, f"{places[0]}, which is now gone or empty", "bring it back to resume")
        if os.path.exists(places[0]) or len(missing) == len(then["inputs"]):
            given = f"{', '.join(files[:3])}{', ...' * (len(files) > 3)}" or "none"
            raise Mismatch(
                journal, f"other inputs ({places[0]} then, {given} now)", "name those to resume it"
            )
    names = then["flags"] | now["flags"]
    _check_flags(journal, {name: (then["flags"].get(name), now["flags"].get(name)) for name in names})


def check_legacy_journal(journal: Journal, items: Iterable[Item]) -> None:
    """A journal of the first format does not say what was asked for, so its fits have to.

    Each must be of a curve among the ``items``, unless its file is there and has changed. Another flag shows in
    all of them. A condition that differs in only some is the reader's doing, and those curves are fitted again.
    """
    unmatched = {tuple(run): entry["source"] for run, entry in journal.entries() if isinstance(run, list)}
    kept, changed, differing = len(unmatched), set(), []
    for curve, settings in (item for item in items if not isinstance(item, Failure)):
        if entry := journal.earlier(run := legacy_run(curve.voltage, curve.current)):
            differing.append(differences(entry, curve, settings))
            unmatched.pop(tuple(run), None)
        else:
            changed.add(PurePosixPath(curve.source).name)
        if not unmatched:
            break
    common = {name: values for each in differing[:1] for name, values in each.items()}
    _check_flags(journal, {name: common[name] for name in common if all(name in each for each in differing)})
    for source in unmatched.values():
        if len(unmatched) == kept or PurePosixPath(source).name not in changed:
            raise Mismatch(journal, f"other curves, such as those of {source}", "repeat its files and flags")


def _check_flags(journal: Journal, values: Mapping[str, tuple[Any, Any]]) -> None:
    changes = [
        f"{_flag(name, then)} then, {_flag(name, now)} now"
        for name, (then, now) in values.items()
        if then != now
    ]
    if changes:
        raise Mismatch(journal, f"other settings ({'; '.join(changes)})", "repeat those to resume it")


def _flag(name: str, value: Any) -> str:
    flag = f"--{_FLAGS.get(name, name).replace('_', '-')}"
    if value is None or value == {}:
        return f"no {flag}"
    if isinstance(value, bool):
        return _SWITCHES.get((name, value), flag)
    if isinstance(value, dict):
        return " ".join(f"{flag} {key}={_joined(item, ':')}" for key, item in value.items())
    if name in _FLAGS:
        return " ".join(f"{flag} {item}" for item in value)
    return f"{flag} {_joined(value, ':' if name.endswith('range') else ',')}"


def _joined(value: Any, mark: str) -> str:
    parts = value if isinstance(value, list | tuple) else [value]
    return mark.join(str(part).removesuffix(".0") for part in parts)


def _places(file: str, folder: Path) -> list[str]:
    """The real path, and the way there from the journal's ``folder``, which holds when both have been moved."""
    real = os.path.realpath(file)
    with suppress(ValueError):  # on different drives
        return [real, os.path.relpath(real, os.path.realpath(folder))]
    return [real]


def _holds_data(file: str) -> bool:
    try:
        return any(map(is_listed, os.listdir(file))) if os.path.isdir(file) else os.path.exists(file)  # noqa: PTH208
    except OSError:
        return False
