"""The code of the manual's first pages runs, and prints what the page shows.

A ``text`` block is the output of the block before it. In it, ``...`` stands for what is left out.
"""

import doctest
import re
import shlex
import sys
from pathlib import Path

import pytest

from pvcore.cli import main
from tests.conftest import ROOT
from tests.docs.pages import name_of, tokens_of

TUTORIALS = sorted((ROOT / "docs" / "tutorials").glob("*.md"))
OTHERS = [ROOT / "docs" / name for name in ("verdict.md", "series.md")]


def run_commands(text, first_block):
    """Run the lines that call pvcore. A script that one names holds the page's ``first_block``."""
    for line in text.replace("\\\n", " ").splitlines():
        program, *arguments = shlex.split(line, comments=True) or [""]
        if program == "pvcore" and arguments[0] != "app":
            for script in re.findall(r"\w+\.py(?=:)", line):
                Path(script).write_text(first_block, encoding="utf-8")
            assert main(arguments) == 0, line


@pytest.mark.parametrize(
    "page",
    [ROOT / "README.md", *(pytest.param(page, marks=pytest.mark.slow) for page in TUTORIALS + OTHERS)],
    ids=name_of,
)
def test_the_code_prints_what_the_page_shows(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    blocks = [token for token in tokens_of(page) if token.type == "fence"]
    assert any(block.info == "text" for block in blocks)
    names, printed = {"__name__": "__main__"}, ""
    for block in blocks:
        where = f"{name_of(page)}, line {block.map[0] + 1}"
        if block.info == "text":
            flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            assert doctest.OutputChecker().check_output(block.content, printed, flags), f"{where}:\n{printed}"
        elif block.info == "python":
            exec(compile(block.content, where, "exec"), names)
        else:
            run_commands(block.content, blocks[0].content)
        printed = capsys.readouterr().out
