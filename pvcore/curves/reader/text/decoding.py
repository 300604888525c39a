"""From bytes to text with plain line ends, spaces and minus signs."""

import codecs
import re
from itertools import islice

from pvcore.curves.limits import LONGEST_IN_DOUBT, TEXT_START
from pvcore.curves.reader.clues.column_names import CURRENT_WORDS, VOLTAGE_WORDS
from pvcore.curves.units import plain
from pvcore.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_PICTURES = {
    "a PDF document": rb"%PDF",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM.{4}\0{4}|RIFF.{4}WEBP|.{4}ftyp(?:hei|avif)"
    rb"|%!PS|\s*(?:<[?!][^<]*){0,5}<svg",
}
_SIGNATURES = {
    b"\x1f\x8b": "a gzip archive",
    b"\x89HDF": "an HDF5 file",
    b"MATLAB ": "a MATLAB file",
    b"SQLite format": "a database",
    b"\x93NUMPY": "a NumPy file",
    b"PAR1": "a Parquet file",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp850", "mac_roman", "cp932", "gbk", "big5", "cp949")
_TELLTALES = re.compile(rf"{VOLTAGE_WORDS}|{CURRENT_WORDS}|(?<![a-z])u[av](?![a-z])|m-?2|°[cf]|flache|温度")
_PLAIN = {"\r\n": "\n", "\r": "\n", "\x85": "\n", "\u2028": "\n", "\x0c": "\n", "\x1a": ""}
_PLAIN |= dict.fromkeys("\ufeff\u200b\u200e\u200f", "") | dict.fromkeys("\xa0\u2009\u202f\u3000", " ")
_PLAIN |= dict.fromkeys("−–‐‑－", "-") | {"，": ",", "；": ";", "：": ":", "．": "."}
_LINES_SAMPLED = 100
_START = 8192  # The bytes that tell text from a binary file,
_CONTROL_SHARE = 0.03  # by a larger share of control characters than this.
_ZERO_BYTES = 4  # In UTF-16, one byte in so many at least is zero, and so many times more on one side.


def decode(content: bytes | str) -> tuple[str, tuple[str, ...]]:
    """The text, and a note if its encoding had to be guessed."""
    notes: tuple[str, ...] = ()
    if isinstance(content, bytes):
        for kind, signature in _PICTURES.items():
            if re.match(signature, content[:_START], re.S):
                raise InputError(
                    f"This is {kind}, which needs digitising first: read the points off the plot with a tool "
                    "such as WebPlotDigitizer, and save them as CSV."
                )
        for signature, kind in _SIGNATURES.items():
            if content.startswith(signature):
                raise InputError(f"This is {kind}, not a table: save the curve as CSV, text or a workbook.")
        encoding = _unicode_encoding(content)
        _refuse_binary(content[:_START].decode(encoding or "latin-1", "replace"))
        if not encoding:
            encoding = _code_page(content)
            notes = (f"The file is not Unicode: it was read in code page {encoding}.",)
        content = content.decode(encoding, "replace")
    for odd, usual in _PLAIN.items():
        if odd[0] in content:  # far quicker than a search for two characters
            content = content.replace(odd, usual)
    # Loggers pad their rows with zeros. No layout needs a long run of spaces, and patterns are slow on one.
    if "\0" in content or " " * 41 in content:
        content = re.sub("[\0 ]{41,}|\0+", "  ", content.strip("\0"))
    return content, notes


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Digits and Latin letters leave every second byte of UTF-16 zero.
    start = content[:_START].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(len(start) / _ZERO_BYTES, _ZERO_BYTES * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        if not content.isascii():
            codecs.getincrementaldecoder("utf-8")().decode(content)
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _refuse_binary(start: str) -> None:
    start = start.replace("\0", "")
    if len(re.findall(r"[\x01-\x08\x0e-\x19\x1c-\x1f]", start)) > _CONTROL_SHARE * len(start):
        raise InputError("This is a binary file: export the curve as CSV, text or a workbook.")


def _code_page(content: bytes) -> str:
    """The code page in which most words and units make sense.

    A few signs among numbers are too little for statistics, so these are asked last.
    """
    start = max(re.match(rb"[\0-\x7f]*", content).end() - TEXT_START, 0)  # type: ignore[union-attr]
    lines = (line for line in content[start : start + LONGEST_IN_DOUBT].splitlines() if not line.isascii())
    sample = b"\n".join(line[: 2 * TEXT_START] for line in islice(lines, _LINES_SAMPLED))
    sense = {page: _sense(sample.decode(page, "replace")) for page in _CODE_PAGES}
    best = max(sense, key=lambda page: sense[page])
    if sense[best] > _sense(sample.decode("ascii", "replace")) or not re.search(rb"[\x80-\xff]{3}", sample):
        return best
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return match.encoding if match else best


def _sense(text: str) -> int:
    return len(_TELLTALES.findall(plain(text).lower()))
