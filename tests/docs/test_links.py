"""Links, anchors and pictures."""

import re
from urllib.parse import unquote, urlsplit

import pytest

from tests.conftest import ROOT
from tests.docs.pages import PAGES, name_of, tokens_of


def links_of(page):
    """The file and the anchor of each link or picture that stays within the project."""
    spans = (span for token in tokens_of(page) for span in token.children or ())
    addresses = (
        urlsplit(address) for span in spans if (address := span.attrGet("href") or span.attrGet("src"))
    )
    return [
        ((page.parent / each.path).resolve() if each.path else page, unquote(each.fragment))
        for each in addresses
        if not each.scheme
    ]


def anchors_of(page):
    """As GitHub makes them from the headings."""
    tokens = tokens_of(page)
    headings = (tokens[place + 1] for place, token in enumerate(tokens) if token.type == "heading_open")
    texts = ("".join(span.content for span in heading.children) for heading in headings)
    return {re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in texts}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_no_link_is_dead(page):
    dead = [
        f"{target.name}#{anchor}"
        for target, anchor in links_of(page)
        if not target.exists() or (anchor and anchor not in anchors_of(target))
    ]
    assert dead == []


def test_every_page_and_picture_is_linked_to():
    linked = {target for page in PAGES for target, _ in links_of(page) if target != page}
    files = (path for path in (ROOT / "docs").rglob("*") if path.suffix in (".md", ".png", ".gif", ".svg"))
    assert [name_of(path) for path in files if path not in linked] == []
