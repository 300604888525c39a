"""The sizes beyond which input is refused."""

from pvcore.errors import InputError

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_LINES = 10_000_000
MAX_CURVES = 200_000
MAX_POINTS = 1_000_000
# In characters: how much of a line is searched for a key or a name, how much of a text for its format,
# and how much of a cell a message quotes.
LINE_START, TEXT_START, QUOTED = 300, 1000, 40
LONGEST_IN_DOUBT = 3_000_000  # A longer text shows its format beyond doubt, and is not parsed twice.


def check_points(count: int) -> None:
    if count > MAX_POINTS:
        raise InputError(
            f"The curve has {count:,} points and the limit is {MAX_POINTS:,}: thin it out first."
        )


def check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"The file has more than the limit of {limit:,} {what}: split it, or thin it out.")
