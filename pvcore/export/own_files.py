"""Tell pvcore's own outputs, of this and of earlier releases, from every other file.

Each is known by how it begins, also after a spreadsheet or an editor has saved it again. Patterns are only added.
"""

import codecs
import re
import zipfile
import zlib
from pathlib import Path

_START = 4096  # bytes that hold any mark

# The first columns of each table.
_HEADERS = (
    "source,name,status,model,temperature",  # fits
    "problem,algorithm,seed,measure,value,evaluations",  # a comparison
    "paper,table,algorithm,setting,problem",  # a reproduction
    "predicted_by,irradiance,temperature",  # a module
    "group,device,working,efficiency,voc,jsc,ff",  # a laboratory's summary
    "Group,Devices,Working,Yield",  # its workbook
    "temperature,n,i0,pseudo_ff,n_low",  # Suns-Voc
    "source,name,group,device,time,irradiance,temperature,stc_pmp,share",  # a site's rating
)
_SHEET = re.compile(r"(Fits|Points|Groups|Devices|Notes|Ratings|About)( \d+)?")
_HEADER = re.compile("|".join(r"\W*" + header.replace(",", r"\W+") + r"\b" for header in _HEADERS))

_OPENINGS = (
    r'\{\s*"format":\s*\d+,\s*"(fits|algorithms)":\s*\[\s*(\]|\{\s*"(source|algorithm)":)',
    r'\{\s*"format":\s*\d+,\s*("module":\s*\{\s*"model": "\w+",\s*"parameters":|"paper": "[\w-]+",\s*"rows":)',
    r'\{\s*"format":\s*\d+,\s*"suns_voc":\s*\{\s*"table":',
    r'<!doctype html><html lang="en"><meta charset="utf-8">'
    r'(<title>pvcore report</title>|<meta name="generator" content="pvcore )',
    r"(?s:PVObject_=pvModule.*\n\s*DataSource=pvcore )",
    # LaTeX and Markdown open with a comparison's set-up or with a reproduction's first table.
    r"(% Needs \\usepackage\{booktabs\}\s+)?.+ on .+: [\d,]+ runs? each with .+, seeds? \d+( to \d+)?\)[.,]",
    r"(% Needs \\usepackage\{booktabs\}\s+)?[\d,]+ algorithms? on .+: all runs are imported\.",
    r"(% Needs \\usepackage\{booktabs\}\s+\\begin\{table\}.*\n.*\n\\caption\{|### ).+ under .*the protocol of ",
)
_OPENING = re.compile("|".join(_OPENINGS))

# People go on writing in code and netlists, so these must also hold nothing but our kinds of statement.
_PYTHON_OPENING = re.compile(r'"""(Fitted|A module\'s) parameters\. Use as pvlib\.pvsystem\..*"""')
_PYTHON_STATEMENT = re.compile(
    r"""^(\s*#.*|inf = float\("inf"\)|FITS = \[|MODULE = \{|[]}]|    .*,)$""", re.M
)
_SPICE_OPENING = re.compile(r"\* Photovoltaic devices fitted by pvcore")
_SPICE_STATEMENT = re.compile(r"^(\*.*|\.options .*|\.model d_.*|\.subckt pv_(?s:.*?)\n\.ends pv_.*)$", re.M)


def is_empty_or_ours(path: Path, own: bytes = b"") -> bool:
    """Whether nothing of the user's is lost with this file. One that begins with ``own`` also counts as ours."""
    with path.open("rb") as file:
        start = file.read(_START)
    if start.startswith(b"PK\x03\x04"):
        return _is_our_workbook(path)
    text = _decoded(start)
    for opening, statement in (_PYTHON_OPENING, _PYTHON_STATEMENT), (_SPICE_OPENING, _SPICE_STATEMENT):
        if opening.match(text):
            return not statement.sub("", _decoded(path.read_bytes()).partition("\n")[2]).strip()
    is_empty = len(start) < _START and not text.strip()
    return is_empty or bool(_HEADER.match(text) or _OPENING.match(text) or (own and start.startswith(own)))


def _decoded(content: bytes) -> str:
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if is_wide else "utf-8-sig", "replace").replace("\r\n", "\n")


def _is_our_workbook(path: Path) -> bool:
    """Whether all its sheets have our names, and the first of them one of our headers."""
    try:
        with zipfile.ZipFile(path) as workbook:
            sheets = re.findall(r'<sheet [^>]*?name="([^"]*)"', _decoded(workbook.read("xl/workbook.xml")))
            # We write text in its cell. A spreadsheet moves it to a list, in the order in which it meets it.
            parts = {"xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"} & set(workbook.namelist())
            starts = [re.sub("<[^>]*>", " ", _decoded(workbook.open(part).read(_START))) for part in parts]
    except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, RuntimeError):  # damaged, or no workbook
        return False
    return all(map(_SHEET.fullmatch, sheets)) and any(map(_HEADER.match, starts))
