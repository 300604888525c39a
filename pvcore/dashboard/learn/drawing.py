"""A circuit diagram in SVG. Its lines take the page's text colour, so it suits both themes."""

from collections.abc import Sequence

from pvcore.drawing.theme import BLUE, GREEN, ORANGE, PINK
from pvcore.wording import counted

_TOP, _MIDDLE, _BOTTOM = 44, 98, 152
_PITCH = 105


def draw_circuit(light: float, diodes: Sequence[float], shunt: float) -> str:
    """The circuit, with the current [A] of each branch written under it."""
    branches = [
        (_source, "I", "ph", ORANGE, light),
        *((_diode, "D", str(number), PINK, current) for number, current in enumerate(diodes, 1)),
        (_shunt, "R", "sh", GREEN, shunt),
    ]
    first = 30
    last = first + _PITCH * (len(branches) - 1)
    end = last + 165
    parts = [f'<path d="M{first} {_TOP}H{last + 45}m56 0H{end - 5}M{first} {_BOTTOM}H{end - 5}"/>']
    for place, (symbol, letter, index, colour, current) in enumerate(branches):
        x = first + _PITCH * place
        parts += [
            f'<path d="M{x} {_TOP}V{_MIDDLE - 22}m0 44V{_BOTTOM}"/>',
            f'<g transform="translate({x} {_MIDDLE})" stroke="{colour}">{symbol(colour)}</g>',
            _name(x + 28, _MIDDLE + 6, letter, index),
            _text(x, _BOTTOM + 26, f"{current:.3f} A", colour),
        ]
        if place:
            parts += [f'<circle cx="{x}" cy="{y}" r="2.5" fill="currentColor"/>' for y in (_TOP, _BOTTOM)]
    parts += [
        f'<rect x="{last + 45}" y="{_TOP - 10}" width="56" height="20" stroke="{BLUE}"/>',
        _name(last + 62, _TOP - 20, "R", "s"),
        f'<path d="M{end - 38} {_TOP - 6}l12 6l-12 6z" fill="currentColor"/>',
        _name(end - 36, _TOP - 14, "I"),
        *(f'<circle cx="{end}" cy="{y}" r="5"/>' for y in (_TOP, _BOTTOM)),
        _text(end, _TOP + 26, "+"),
        _name(end - 6, _MIDDLE + 6, "V"),
        _text(end, _BOTTOM - 14, "−"),
        _text(end - 14, _BOTTOM + 26, f"{light - sum(diodes) - shunt:.3f} A", BLUE),
    ]
    width = end + 24
    return (
        f'<svg role="img" aria-label="Circuit with {counted(len(diodes), "diode")}" '
        f'viewBox="0 0 {width} 186" style="width: 100%; max-height: 165px" fill="none" stroke="currentColor" '
        f'stroke-width="2" stroke-linejoin="round">{"".join(parts)}</svg>'
    )


def _source(colour: str) -> str:
    return f'<circle r="22"/><path d="M0 13V-4"/><path d="M-6 -3l6 -11l6 11z" fill="{colour}"/>'


def _diode(colour: str) -> str:
    return f'<path d="M0 -22V22M-15 12h30"/><path d="M-15 -12h30l-15 24z" fill="{colour}"/>'


def _shunt(colour: str) -> str:
    return '<rect x="-10" y="-22" width="20" height="44"/>'


def _name(x: int, y: int, letter: str, index: str = "") -> str:
    lowered = f'<tspan dy="5" font-size="13" font-style="normal">{index}</tspan>'
    look = 'fill="currentColor" stroke="none" font-family="serif" font-size="20" font-style="italic"'
    return f'<text x="{x}" y="{y}" {look}>{letter}{lowered}</text>'


def _text(x: int, y: int, words: str, colour: str = "currentColor") -> str:
    look = f'fill="{colour}" stroke="none" font-size="16" font-weight="600" text-anchor="middle"'
    return f'<text x="{x}" y="{y}" {look}>{words}</text>'
