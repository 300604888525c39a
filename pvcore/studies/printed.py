"""A figure as a paper prints it, whose digits count."""

from decimal import Decimal


def rounds_to(printed: str) -> tuple[float, float]:
    """The lowest and the highest value that round to a printed figure. A printed 0 is exact."""
    figure = Decimal(printed)
    half = Decimal(5).scaleb(int(figure.as_tuple().exponent) - 1) if figure and figure.is_finite() else 0
    return float(figure - half), float(figure + half)


def cuts_to(printed: str) -> tuple[float, float]:
    """Also those that are cut off to it: the EPDE paper cuts some of its figures and rounds others."""
    low, high = rounds_to(printed)
    return low, high + (high - low) / 2 if low < high else high
