"""Numbers as engineers write them: symbols, SI prefixes, and as many digits as the interval supports."""

import math

from pvcore.diode import spec_of

_PREFIXES = dict(zip(range(-15, 13, 3), [*"fpnµm", "", *"kMGT"], strict=True))
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_MOST_DIGITS = 6
_OPEN = 1e6  # an end that lies this many times from the value is no limit


def symbol(name: str) -> str:
    """A parameter's name as it is printed: ``i01`` is I₀₁."""
    return spec_of(name).symbol().translate(_SUBSCRIPTS)


def quantity(value: float, unit: str = "", digits: int = 4) -> str:
    """``value`` to ``digits`` significant digits, with a prefix on its ``unit``: 310.7 nA."""
    unit = unit.replace("cm2", "cm²").replace("ohm", "Ω")
    if value == 0 or not math.isfinite(value):
        return f"{value:g} {unit}".replace("inf", "∞").strip()
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    power = int(exponent)
    shift = power - power % 3 if unit and unit != "%" else 0
    if shift not in _PREFIXES or not -5 < power - shift < 6:
        return f"{mantissa} \N{MULTIPLICATION SIGN} 10{str(power).translate(_SUPERSCRIPTS)} {unit}".strip()
    places = max(digits - 1 - power + shift, 0)
    return f"{float(mantissa) * 10.0 ** (power - shift):.{places}f} {_PREFIXES[shift]}{unit}".strip()


def with_interval(value: float, low: float, high: float, unit: str = "") -> tuple[str, str]:
    """Texts of a value and its interval, which end at the second digit of the interval's half-width."""
    half = (high - low) / 2

    def text(number: float) -> str:
        if not (0 < half < math.inf and 0 < abs(number) < math.inf):
            return quantity(number, unit, 3 if half else _MOST_DIGITS)
        digits = math.floor(math.log10(abs(number))) - math.floor(math.log10(half)) + 2
        return quantity(number, unit, min(max(digits, 2), _MOST_DIGITS))

    if math.isinf(high) or high > _OPEN * abs(value) > 0:
        return text(value), f"above {text(low)}" if low > (
            value / _OPEN if value < math.inf else 0
        ) else "not determined"
    first, last = text(low), text(high)
    suffix = last.partition(" ")[2]
    return text(value), f"{first.removesuffix(f' {suffix}')} to {last}"
