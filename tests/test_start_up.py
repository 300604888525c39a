"""What is imported when."""

import ast
import subprocess
import sys
from pathlib import Path

import pvcore


def printed_by(program):
    return subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout


def test_type_checkers_see_the_names_that_are_imported_on_first_use():
    tree = ast.parse(Path(pvcore.__file__).read_text(encoding="utf-8"))
    (block,) = (node for node in tree.body if isinstance(node, ast.If))
    assert {alias.asname: line.module for line in block.body for alias in line.names} == pvcore._HOMES
    assert set(pvcore.__all__) <= set(dir(pvcore))
    assert not hasattr(pvcore, "no_such_name")


def test_a_subpackage_is_there_after_importing_the_package_alone():
    program = "import sys, pvcore; print('numpy' in sys.modules, pvcore.curves.read_tables.__name__)"
    assert printed_by(program).split() == ["False", "read_tables"]


def test_a_plain_fit_loads_nothing_that_other_work_needs():
    program = (
        "import sys, pvcore.cli; sys.argv[1:] = ['fit', 'sample:rtc_france']; pvcore.cli.main(); "
        "print(*sys.modules); import numpy; numpy.testing.assert_equal(1, 1)"
    )
    loaded = set(printed_by(program).splitlines()[-1].split())
    assert "pvcore.fitting.result" in loaded
    assert not loaded & {"streamlit", "plotly", "pandas", "tqdm", "joblib", "numpy.f2py.crackfortran"}
    assert not loaded & {"scipy.optimize", "scipy.stats", "scipy.constants", "scipy.fft"}
    assert not loaded & {"pvcore.studies", "pvcore.analysis", "pvcore.proof", "pvcore.export.workbook"}
