"""``--algorithm file.py:Class``: an optimiser from the user's own file. Only the command does this, never a page."""

import inspect
import re
import sys
import traceback
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import wraps
from pathlib import Path
from types import ModuleType
from typing import Any

from pvcore.batch.journal import digest
from pvcore.de import Algorithm, Optimizer, optimizer_class
from pvcore.errors import InputError
from pvcore.wording import listed

_BASE = "pvcore.Optimizer"
FROM_FILE = f"FILE.py:CLASS for a subclass of {_BASE} of your own"
_IN_FILE = re.compile(r"(?i)(.+\.py)(?::(.*))?")
_OVERRIDDEN = ("__init__", "ask", "tell", "adapting")


def file_of(text: str) -> Path | None:
    """The file that ``file.py:Class`` names."""
    return Path(match[1]).expanduser() if (match := _IN_FILE.fullmatch(text)) else None


def algorithm_from(text: str) -> Algorithm:
    """The class that ``file.py:Class`` names, or the only one of ``file.py``. Other text stays as it is."""
    if not (match := _IN_FILE.fullmatch(text)):
        return text
    path, name = Path(match[1]).expanduser(), match[2]
    module, sources = _run_file(path)
    offered = {
        key: kind
        for key, kind in vars(module).items()
        if isinstance(kind, type) and issubclass(kind, Optimizer)
    }
    own = [
        key for key, it in offered.items() if it.__module__ == module.__name__ and not inspect.isabstract(it)
    ]
    name = name or (own[0] if len(own) == 1 else "")
    if name not in offered:
        fault = f"no subclass of {_BASE} named {name}" if name else f"no single subclass of {_BASE}"
        choices = listed([f"{path}:{key}" for key in own])
        cure = f"choose from {choices}" if own else "define one with an ask() method"
        raise InputError(f"{path} has {fault}: {cure}.")
    kind = optimizer_class(offered[name])
    # Journals tell classes apart by their module's name, so runs of the file before an edit are not resumed.
    members = {"__module__": f"{path.stem}_{digest(sources)}", "__doc__": kind.__doc__, "label": kind.label}
    return type(name, (kind,), members | {it: _explained(getattr(kind, it), path) for it in _OVERRIDDEN})


def _run_file(path: Path) -> tuple[ModuleType, bytes]:
    """The module, and its source with that of the neighbours that it imports."""
    import cloudpickle

    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}): check the path.") from None
    file = path.resolve()
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))  # last, so that a neighbour such as statistics.py hides nothing
    name = f"pvcore_own_{digest(bytes(file) + source)}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(file)
        try:
            _explained(lambda: exec(compile(source, file, "exec"), vars(module)), path)()
        except InputError:
            del sys.modules[name]
            raise
        cloudpickle.register_pickle_by_value(module)  # workers cannot import it
    files = {getattr(module, "__file__", None) for module in list(sys.modules.values())}
    neighbours = sorted(Path(it) for it in files if isinstance(it, str) and Path(it).parent == file.parent)
    return sys.modules[name], b"".join(it.read_bytes() for it in neighbours if it.is_file())


def _explained(function: Callable[..., Any], path: Path) -> Callable[..., Any]:
    """``function``, with its prints kept out of the results, and its failure told as a line of the user's file."""
    file = str(path.resolve())

    @wraps(function)
    def guarded(*arguments: Any) -> Any:
        try:
            with redirect_stdout(sys.stderr):
                return function(*arguments)
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            lines = [it.lineno for it in traceback.extract_tb(error.__traceback__) if it.filename == file]
            where = f"{path}, line {lines[-1]}" if lines else f"{path}"
            raise InputError(
                f"{where}: {type(error).__name__}: {error}. Mend the file, and run it again."
            ) from error

    return guarded
