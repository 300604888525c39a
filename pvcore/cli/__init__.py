"""The ``pvcore`` command."""

import argparse
import gc
import io
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from importlib import import_module, util

from pvcore.cli.endings import Terminated, guarded
from pvcore.errors import InputError
from pvcore.version import VERSION

_COMMANDS = {
    "app": "serve the dashboard",
    "read": "show the curves that files hold",
    "fit": "fit a diode model to every curve of some files or folders",
    "summarize": "compare groups of devices: efficiency, Voc, Jsc, fill factor and yield",
    "rate": "rate strings against their nameplate: which fail, and why",
    "suns-voc": "find n, i0, the pseudo fill factor and the activation energy from Voc against light",
    "module": "make a model for any irradiance and temperature from a datasheet or measurements",
    "translate": "translate curves to STC or other conditions, by IEC 60891",
    "compare": "compare algorithms over repeated runs",
    "check": "check published parameters or a published RMSE against their curve",
    "reproduce": "run a paper's protocol and print its figures beside ours",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0, all done; 1, some file or curve failed; 2, wrong usage; 130, Ctrl-C; 143, SIGTERM."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A curve's name may not fit the console's code page.
            stream.reconfigure(errors="backslashreplace")
    command = arguments[0] if arguments and arguments[0] in _COMMANDS else None
    try:
        # Streamlit handles signals and output itself.
        with nullcontext() if command == "app" else guarded():
            with _starting() if argv is None and command not in (None, "app") else nullcontext():
                args = _parser(command).parse_args(arguments)
            return int(args.run(args))
    except InputError as error:
        print(f"pvcore {command}: {error}" if command else f"pvcore: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt as ending:
        return 143 if isinstance(ending, Terminated) else 130
    except BrokenPipeError:  # as after `| head`
        return 1


@contextmanager
def _starting() -> Iterator[None]:
    """Spare the garbage collector needless work, in a process that is the command's own.

    The imports make many objects and no garbage, so it passes over them, both now and at exit.
    """
    gc.disable()
    try:
        _defer_unused_numpy()
        yield
    finally:
        gc.freeze()
        gc.set_threshold(50_000)  # more objects than a stack of fits has, so most are gone before it looks
        gc.enable()


def _defer_unused_numpy() -> None:
    """Importing SciPy touches each of NumPy's subpackages. These large ones then load only if they are used."""
    numpy = import_module("numpy")
    for name in ("f2py", "polynomial", "testing"):
        if name not in vars(numpy) and (spec := util.find_spec(f"numpy.{name}")) and spec.loader:
            spec.loader = util.LazyLoader(spec.loader)
            sys.modules[spec.name] = vars(numpy)[name] = module = util.module_from_spec(spec)
            spec.loader.exec_module(module)


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="pvcore", description="Diode-model parameters from I-V curves.")
    parser.add_argument("--version", action="version", version=f"pvcore {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose in _COMMANDS.items():
        # No abbreviated flags: a later flag could make one ambiguous.
        command = commands.add_parser(
            name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.", allow_abbrev=False
        )
        # As from Python 3.14, so that --temperature -10,45 and --kappa -1e-3 are not taken for two flags.
        command._negative_number_matcher = re.compile(r"-\.?\d")
        if name == chosen:  # the others' imports would slow the start
            module = import_module(f"pvcore.cli.{name.replace('-', '_')}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
