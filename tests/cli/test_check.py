import io
import json

import pytest

from pvcore.cli import main
from tests.studies.check.test_check import ROUNDED, TABLE


def test_the_command_checks_flags_and_standard_input(capsys, monkeypatch):
    words = [f"{name}={value}" for name, value in ROUNDED.items()]
    assert main(["check", "sample:rtc_france", "--parameters", *words, "--rmse", "9.8602e-4"]) == 0
    assert capsys.readouterr().out.startswith("confirmed")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(TABLE.encode("utf-16"))))
    assert main(["check", "sample:rtc_france", "--claims", "-", "--json"]) == 0
    _, theirs = json.loads(capsys.readouterr().out)["checks"]
    assert (theirs["outcome"], theirs["lower_bounds"]["residual"]) == (
        "impossible",
        pytest.approx(9.8602e-4, rel=1e-5),
    )
    assert main(["check", "sample:rtc_france", "--claims", "missing.txt"]) == 2
