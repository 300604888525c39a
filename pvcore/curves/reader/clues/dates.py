"""Dates and times of day as files write them, in ISO 8601."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})(?:r?uary?|ch|il|[eiy]|ust|t|t?ember|ober)?\.?"
_YEAR = r"(?:19|20)\d\d"
_TH = "st|nd|rd|th"
_CLOCK = (
    r"(?P<hour>[012]?\d):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,]\d+(?![.\d]))?)?(?![:\d])"
    r"(?: ?(?P<noon>[ap])\.?m\b\.?)?(?P<zone>Z|(?: ?UTC)?[-+][01]\d:?[0-5]\d(?![.\d]))?"
)
CLOCK = re.compile(rf"(?<![\d:]){_CLOCK}", re.I)
# The name of a file cannot hold a colon.
_PACKED_CLOCK = re.compile(
    r"[T_ -]{0,2}(?P<hour>[01]\d|2[0-3])(?P<mark>[-_.h]?)(?P<minute>[0-5]\d)"
    r"(?:(?:(?P=mark)|m)(?P<second>[0-5]\d)s?)?(?![.,]?\d)(?: ?(?P<noon>[AP])M\b)?"
)
_DATE = re.compile(
    rf"(?<![\d.])(?:{_YEAR}([-/._])\d\d?\1\d\d?|\d\d?([-/._])\d\d?\2{_YEAR}|(?:\d\d?/\d\d?/|\d\d\.\d\d\.)\d\d(?![./]\d)"
    rf"|20\d\d[01]\d[0-3]\d(?=(?:\d{{6}})?(?![.,]?\d))|[12]\d[01]\d[0-3]\d(?=[_-](?:[0-5]\d){{3}}(?!\d))"
    rf"|{_YEAR}(年)\d\d?月\d\d?日|\d\d?(?:\.|{_TH})?[-/ ]?{_MONTH}[-/ ]?(?:{_YEAR}|\d\d(?!:))"
    rf"|\b{_MONTH} +\d\d?(?:{_TH})?,? (?:[\d:]{{8}} )?{_YEAR})(?!\d(?!\d{{5}}))",
    re.I,
)
UNIX_TIME = re.compile(r"(1\d{9})(?:\d{3})?(?:\.\d+)?")
_SERIALS = (32_874, 73_051)  # 1990 to 2100
_FIRST_SHORT_YEAR = 69  # Two digits stand for 1969 to 2068, as in POSIX.


def find_stamps(text: str) -> list[str]:
    """Each date in ``text``, with the time of day that stands next to it."""
    stamps = []
    for day in _DATE.finditer(text):
        start, stop = day.span()
        gap = len(text[stop:]) - len(text[stop:].lstrip('T_-,;" \t'))
        if after := CLOCK.match(text, stop + gap) or _PACKED_CLOCK.match(text, stop):
            stop = after.end()
        elif (before := CLOCK.search(text[:start])) and not text[before.end() : start].strip("-, "):
            start = before.start()
        if iso_time(text[start:stop])[0]:
            stamps.append(text[start:stop])
    return stamps


def from_serial(days: float) -> str:
    """A date as a spreadsheet counts it, written out; or "" if the number is none of our time."""
    if not _SERIALS[0] < days < _SERIALS[1]:
        return ""
    when = datetime(1899, 12, 30) + timedelta(days=days, milliseconds=500)
    return f"{when:%Y-%m-%d %H:%M:%S}" if days % 1 else f"{when:%Y-%m-%d}"


def is_day_first(stamps: Iterable[str]) -> bool | None:
    """Whether the day stands before the month, if any of a file's dates shows it."""
    for stamp in stamps:
        if numbers := re.search(r"(?<![\d:])(?<!\d[-/._])(\d\d?)[-/._](\d\d?)[-/._]\d", stamp):
            first, second = map(int, numbers.groups())
            if max(first, second) > 12:
                return first > 12
    return None


def iso_time(stamp: str, day_first: bool | None = None) -> tuple[str, str]:
    """The time in ISO 8601, or "" if it is none; and a note if the order of day and month is a guess."""
    if seconds := UNIX_TIME.fullmatch(stamp):
        return f"{datetime.fromtimestamp(int(seconds[1]), UTC):%Y-%m-%dT%H:%M:%S}Z", ""
    if not (written := _DATE.search(stamp)):
        return "", ""
    clock = CLOCK.search(stamp) or _PACKED_CLOCK.match(stamp, written.end())
    numbers = [int(digits) for digits in re.findall(r"(?<![:\d])\d+(?![:\d])", written[0])]
    guessed = ""
    if name := re.search(_MONTH, written[0], re.I):
        (day, year), month = numbers, _MONTHS.index(name[0][:3].lower()) + 1
    elif len(numbers) == 1:
        year, month, day = int(written[0][:-4]), int(written[0][-4:-2]), int(written[0][-2:])
    elif written[1] or written[3]:
        year, month, day = numbers
    else:
        day, month, year = numbers
        if max(day, month) > 12 or day == month:
            day_first = day >= month
        elif day_first is None:
            # A 12-hour clock, and slashes between numbers without a leading zero, are American habits.
            american = re.search(r"(?<!\d)\d/|[ap]\.?m\b", stamp, re.I)
            day_first, guessed = not american, written[0]
        day, month = (day, month) if day_first else (month, day)
    if year < 100:
        year += 1900 if year >= _FIRST_SHORT_YEAR else 2000
    try:
        when = date(year, month, day)
    except ValueError:
        return "", ""
    note = (
        f"Day and month cannot be told apart in {guessed}: it was read as {when.day} {when:%B %Y}. "
        "If that is wrong, give the time in a table of labels."
    )
    return when.isoformat() + (_iso_clock(clock.groupdict()) if clock else ""), note if guessed else ""


def _iso_clock(parts: dict[str, str | None]) -> str:
    hour = int(parts["hour"] or 0)
    if noon := parts.get("noon"):
        hour = hour % 12 + 12 * (noon.lower() == "p")
    zone = re.sub(r".*([-+]\d\d):?(\d\d)", r"\1:\2", parts.get("zone") or "").upper()
    return f"T{hour:02}:{parts['minute']}:{parts['second'] or '00'}{zone}" if hour < 24 else ""
