"""``pvcore app``: serve the dashboard."""

import argparse
import math
import os

from pvcore.errors import InputError
from pvcore.locations import APP


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=8501, help="the port to listen on (default: %(default)s)")
    parser.add_argument(
        "--idle-hours", type=float, metavar="H", help="keep a visitor's unused work for so long (default: 24)"
    )
    parser.add_argument(
        "--memory",
        type=float,
        metavar="MB",
        help="the server's memory, half of it for visitors' work (default: 2000)",
    )


def run(args: argparse.Namespace) -> int:
    from streamlit.web.cli import main as streamlit

    if not 0 < args.port < 65536:
        raise InputError(f"The port is {args.port}: give a number from 1 to 65535.")
    if not args.host.strip():
        raise InputError("The host is empty: give an address such as 127.0.0.1.")
    for name, limit in (("PVCORE_IDLE_HOURS", args.idle_hours), ("PVCORE_MEMORY_MB", args.memory)):
        if limit is not None:
            if not 0 < limit < math.inf:
                raise InputError(f"The hours or the memory are {limit:g}: give a number above 0.")
            os.environ[name] = str(limit)
    flags = [
        f"--server.address={args.host}",
        f"--server.port={args.port}",
        "--browser.gatherUsageStats=false",
    ]
    streamlit(["run", str(APP), *flags], prog_name="streamlit", standalone_mode=False)
    return 0
