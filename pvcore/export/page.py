"""What every HTML report is made of. A report is one file that opens offline and prints on A4.

Each function takes plain text, escapes it, and returns a piece of the page for `write_page`.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, BinaryIO

from pvcore.version import VERSION

if TYPE_CHECKING:
    import plotly.graph_objects as go

_UNBROKEN = 20  # the most characters of a cell that is kept on one line, such as a time
# Plotly does not draw its charts again for paper. So paper gets the screen's layout, shrunk to the width of A4.
_STYLE = """
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact }
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 960px; margin: 2rem auto }
h1 { margin: 0; line-height: 1.2 }
h2 { margin: 2.2rem 0 .6rem; font-size: 1.35rem }
h3 { margin: 0; font-size: 1.05rem }
h1, h2, h3, p, dd { overflow-wrap: anywhere }
h1 + p { margin-top: .3rem }
.table { overflow-x: auto; margin: 1rem 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25rem 1.1rem .25rem 0; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top }
th { border-color: #888; vertical-align: bottom }
td { max-width: 30rem; overflow-wrap: break-word }
.wide { width: 100%; font-size: .87rem }
.wide :is(th, td) { padding-right: .7rem }
.number { text-align: right }
.number + :not(.number) { padding-left: .6rem }
td.number, td.short { white-space: nowrap }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .3rem 1.5rem }
dt, .quiet { color: #595959 }
dd { margin: 0 }
.ok { --strong: #009e73; --pale: #e8f6f1 }
.warning { --strong: #e69f00; --pale: #fff4dc }
.suspect, .failed { --strong: #d55e00; --pale: #fdebe0 }
p.verdict, p.warning, .tiles div {
  padding: .5rem .8rem; border-left: 4px solid var(--strong, #999); background: var(--pale, #f3f3f3) }
.verdict { font-size: 1.1rem }
tr[class] > :first-child { border-left: 4px solid var(--strong); padding-left: .5rem }
table:has(tr[class]) th:first-child { padding-left: calc(.5rem + 2px) }
tr.warning, tr.suspect, tr.failed { background: var(--pale) }
.tiles { display: flex; flex-wrap: wrap; gap: .8rem; margin: 1rem 0 }
.tiles div { flex: 1 0 7rem }
.tiles b { display: block; font-size: 1.8rem; line-height: 1.2 }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(420px, 100%), 1fr)); gap: .9rem 1.5rem }
figure { margin: 0 }
figure p { margin: 0; font-size: .87rem; line-height: 1.35 }
@media screen and (max-width: 992px) { body { margin: 1rem } }
@media screen and (max-width: 560px) { dl { display: block } dd { margin-bottom: .5rem } }
@page { size: A4; margin: 14mm 12mm 16mm;
  @bottom-right { content: counter(page) " / " counter(pages); font: 8pt system-ui, sans-serif; color: #595959 } }
@media print {
  body { width: 960px; margin: 0; zoom: .73 }
  h2, h3 { break-after: avoid }
  tr, figure, dl, .tiles { break-inside: avoid }
  .table { overflow: visible }
  .modebar-container { display: none }
}
"""


def write_page(
    file: BinaryIO, title: str, parts: Iterable[str], *, about: str = "", charts: bool = True
) -> None:
    """Write a whole report: its ``title``, a quiet line ``about`` it, and its ``parts``.

    A page with a `chart` needs ``charts``, which adds Plotly's script of 5 MB.
    """

    def write(text: str) -> None:
        file.write(text.encode(errors="replace"))

    write(
        f'<!doctype html><html lang="en"><meta charset="utf-8"><meta name="generator" content="pvcore {VERSION}">'
        f'<title>{escape(title)}</title><meta name="viewport" content="width=device-width"><style>{_STYLE}</style>'
    )
    if charts:
        from plotly.offline import get_plotlyjs

        write(f"<script>{get_plotlyjs()}</script>")
    write(heading(title, 1) + paragraph(" · ".join(filter(None, [about, f"pvcore {VERSION}"])), "quiet"))
    for part in parts:
        write(part)
    write("</html>")


def heading(text: str, level: int = 2) -> str:
    return f"<h{level}>{escape(text)}</h{level}>"


def paragraph(text: str, style: str = "") -> str:
    """``style`` is ``quiet``, ``warning``, or ``verdict`` with a status: ``ok``, ``warning`` or ``suspect``."""
    return f"<p{_styled(style)}>{escape(text)}</p>"


def facts(texts: Mapping[str, str]) -> str:
    """Names, each beside its text."""
    return f"<dl>{''.join(f'<dt>{escape(k)}</dt><dd>{escape(text)}</dd>' for k, text in texts.items())}</dl>"


def tiles(figures: Iterable[tuple[str, str, str]]) -> str:
    """Large figures side by side. Each is a value, its caption, and a status or ``""``."""
    boxes = (
        f"<div{_styled(status)}><b>{escape(value)}</b>{escape(caption)}</div>"
        for value, caption, status in figures
    )
    return f'<div class="tiles">{"".join(boxes)}</div>'


def table(
    rows: Sequence[Mapping[str, str]],
    *,
    numbers: Collection[str] = (),
    statuses: Sequence[str] = (),
    wide: bool = False,
) -> str:
    """A table of ``rows`` that share their keys. Its header is repeated on each sheet of paper.

    The columns named in ``numbers`` are aligned right. ``statuses`` colour the rows, and ``wide`` fills the page.
    """
    if not rows or not rows[0]:
        return ""
    body = map(table_row, rows, [numbers] * len(rows), statuses or [""] * len(rows))
    return table_start(rows[0], numbers, wide) + "".join(body) + TABLE_END


def table_start(header: Iterable[str], numbers: Collection[str] = (), wide: bool = False) -> str:
    """With `table_row` and `TABLE_END`, for a table too long to hold in memory."""
    cells = _cells("th", {name: name for name in header}, numbers)
    return f'<div class="table"><table{_styled("wide" * wide)}><thead><tr>{cells}</tr></thead><tbody>'


def table_row(row: Mapping[str, str], numbers: Collection[str] = (), status: str = "") -> str:
    return f"<tr{_styled(status)}>{_cells('td', row, numbers)}</tr>"


TABLE_END = "</tbody></table></div>"


def chart(figure: "go.Figure", name: str) -> str:
    """A Plotly ``figure``, under a ``name`` that no other on the page has."""
    from pvcore.drawing.theme import toolbar

    figure.update_layout(template="plotly_white")
    html = figure.to_html(full_html=False, include_plotlyjs=False, div_id=name, config=toolbar(name, "svg"))
    return f"<figure>{html}</figure>"


def side_by_side(figures: Iterable[str]) -> str:
    """Charts or other ``<figure>`` elements, two in a row where there is room."""
    return f'<div class="plots">{"".join(figures)}</div>'


def _cells(tag: str, row: Mapping[str, str], numbers: Collection[str]) -> str:
    cells = []
    for name, text in row.items():
        style = "number" if name in numbers else "short" * (len(text) <= _UNBROKEN and not text.isalnum())
        cells.append(f"<{tag}{_styled(style)}>{escape(text)}</{tag}>")
    return "".join(cells)


def _styled(style: str) -> str:
    return f' class="{style}"' if style else ""
