"""Models, parameters and the library's plain ASCII sentences, as a page shows them."""

import html
import re
from collections.abc import Iterable

from pvcore.diode import spec_of
from pvcore.diode.catalogue import MODELS
from pvcore.module.laws import FIGURES

# The keywords and units of messages, as the boxes on the pages name them.
_WORDS = {
    "alpha_isc": "α\N{NO-BREAK SPACE}of Isc",
    "beta_voc": "β\N{NO-BREAK SPACE}of Voc",
    "gamma_pmp": "γ\N{NO-BREAK SPACE}of Pmp",
    "low_light": "low light",
    "W/m2": "W/m²",
    "cm2": "cm²",
    "pvsyst": "PVsyst",
    "desoto": "De Soto",
    **{name: name.capitalize() for name in FIGURES},
}
_KEYWORD = re.compile(rf"(?<![\w.'])({'|'.join(_WORDS)})\b(?![-.]\w)")  # not in a quote or a file's name
_CODE_NAMES = re.compile(r"\b(iph|i0[123]?|n[123]|rsh?|Iph|Rsh?)\b")
_FIGURE_NAMES = re.compile(r"\b([IJVP])(sc|oc|mp)\b")


def model_title(model: str) -> str:
    return (MODELS[model].title if model in MODELS else model).replace("-", " ").capitalize()


def findings(names: Iterable[str]) -> list[str]:
    """The parameters to show: not those that only help a fit along."""
    return [name for name in names if spec_of(name).reported]


def subscript_of(name: str, model: str = "") -> str:
    """It ends in the parameter's number, unless the ``model`` has no other of its family."""
    spec = spec_of(name)
    is_alone = model in MODELS and sum(each.family == spec.family for each in MODELS[model].specs) == 1
    return spec.symbol(numbered=not is_alone).removeprefix(spec.letter)


def plain_symbol(name: str, model: str = "") -> str:
    """For places that cannot lower a subscript."""
    return spec_of(name).letter + subscript_of(name, model)


def html_symbol(name: str, model: str = "") -> str:
    return (
        f"<var>{html.escape(spec_of(name).letter)}</var><sub>{html.escape(subscript_of(name, model))}</sub>"
    )


def in_words(sentence: str) -> str:
    """A ``sentence`` as plain text, with the pages' words for its keywords and signs for its units."""
    text = _KEYWORD.sub(lambda found: _WORDS[found[0]], sentence)
    text = re.sub(r"(?<=\d )ohm\b", "Ω", re.sub(r"(?<=\d )C\b", "°C", text))
    return re.sub(r"(?<=\d) (?=%|°C|[mµnk]?[AVWΩ]\b)", "\N{NO-BREAK SPACE}", text)


def with_symbols(sentence: str, model: str = "") -> str:
    """A ``sentence`` `in_words` as HTML, with symbols in place of the names of parameters and figures."""
    text = _CODE_NAMES.sub(
        lambda found: html_symbol(found[0].lower(), model), html.escape(in_words(sentence))
    )
    return _FIGURE_NAMES.sub(r"<var>\1</var><sub>\2</sub>", text)
