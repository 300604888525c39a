"""The docstrings of the public interface."""

import doctest
import inspect
import re

import pytest

import pvcore

PUBLIC = [name for name in pvcore.__all__ if callable(getattr(pvcore, name))]
FUNCTIONS = [name for name in PUBLIC if not inspect.isclass(getattr(pvcore, name))]


def sections_of(name):
    """The text under each underlined heading."""
    parts = re.split(
        r"^(\w[\w ]*)\n-{3,}$", inspect.cleandoc(getattr(pvcore, name).__doc__ or ""), flags=re.M
    )
    return dict(zip(parts[1::2], parts[2::2], strict=True))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_its_parameters_and_its_result_and_has_an_example(name):
    sections = sections_of(name)
    signature = inspect.signature(getattr(pvcore, name))
    heads = re.findall(r"^\S[^:\n]*", sections.get("Parameters", ""), flags=re.M)
    public = {parameter for parameter in signature.parameters if not parameter.startswith("_")}
    assert public - set(re.findall(r"\w+", " ".join(heads))) == set()
    assert signature.return_annotation in (None, "None") or sections.keys() & {"Returns", "Yields"}
    assert ">>>" in sections.get("Examples", "")


@pytest.mark.parametrize("name", sorted(set(PUBLIC) - set(FUNCTIONS)))
def test_a_class_describes_its_parameters_or_attributes(name):
    found = getattr(pvcore, name)
    if issubclass(found, Exception):
        assert found.__doc__
    else:
        assert sections_of(name).keys() & {"Parameters", "Attributes"}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_examples_give_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner, report = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE), []
    # Without globals, an example must import what it uses, as its reader must.
    for test in doctest.DocTestFinder().find(getattr(pvcore, name), name, globs={}):
        runner.run(test, out=report.append)
    assert not runner.failures, "".join(report)
