"""A Python file with the keywords of ``pvlib.pvsystem.singlediode`` for each fit."""

from collections.abc import Iterable
from typing import BinaryIO

from pvcore.errors import InputError
from pvcore.fitting.result import Failure, Fit

_START = '''"""Fitted parameters. Use as pvlib.pvsystem.singlediode(**FITS[0])."""

inf = float("inf")

FITS = [
'''


def write_pvlib(results: Iterable[Fit | Failure], file: BinaryIO) -> None:
    file.write(_START.encode())
    for result in results:
        keywords, remarks = None, [result.error] if isinstance(result, Failure) else result.warnings
        try:
            keywords = result.to_pvlib() if isinstance(result, Fit) else None
        except InputError as error:
            remarks = [str(error)]
        for line in (f"{result.source}: {result.name}", *remarks):
            file.write(f"    # {ascii(line)[1:-1]}\n".encode())
        file.write(f"    {keywords!r},\n".encode())
    file.write(b"]\n")
