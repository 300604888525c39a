import json
import math
import shlex

import pytest

import pvcore
from pvcore.cli import main
from pvcore.engine.settings import Settings
from pvcore.export import recipe
from pvcore.fitting.result import fit_with


@pytest.mark.slow
@pytest.mark.parametrize("name", ["it's $(a) file.csv", "-v.csv"])
def test_the_command_and_the_python_lines_repeat_the_fit(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_bytes(pvcore.sample_path("synthetic_perovskite").read_bytes())
    corrections = {
        "curve": 2,
        "temperature": -5.5,
        "voltage_range": (-0.05, math.inf),
        "exclude": [9],
        "light": True,
    }
    bounds = {"n1": (1, 3), "n2": (1, 3), "rsh": (10, math.inf)}
    settings = Settings("double", "de", bounds=bounds, seed=7, options={"strategy": "best/1"}, loss="robust")
    expected = fit_with(pvcore.read_curve(name, **corrections), settings).parameters
    origin = recipe.Origin(name, corrections)

    assert main([*shlex.split(recipe.command(origin, settings, windows=False))[1:], "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)["fits"][0]["parameters"]
    exec(recipe.python(origin, settings), names := {})
    assert printed == names["fit"].parameters == expected


@pytest.mark.parametrize("name", ["my cell.csv", "it's R&D (2).csv", "Zelle_Ä.csv", r"C:\My data\a.csv"])
def test_an_ordinary_name_gets_the_quotes_that_every_shell_understands(name):
    lines = {recipe.command(recipe.Origin(name), Settings(), windows=windows) for windows in (False, True)}
    (line,) = lines
    assert line.startswith(f'pvcore fit "{name}" --model=single ')
    assert shlex.split(line)[2] == name


@pytest.mark.parametrize(
    ("name", "quoted"),
    [
        ("50 % sun.csv", '"50 "^%" sun.csv"'),
        ("%PATH%.csv", '^%"PATH"^%".csv"'),
        ('6" & up', r'"6"\^"" & up"'),
        ("$a b\\", r'"$a b\\"'),
        ("a\ndel b", '"a del b"'),
    ],
)
def test_signs_that_cmd_exe_would_act_on_stay_text(name, quoted):
    assert recipe.command(recipe.Origin(name), Settings(), windows=True).startswith(f"pvcore fit {quoted} --")


def test_only_light_that_is_off_makes_a_curve_dark():
    origin = recipe.Origin("a.csv", {"keep_clipped": False, "keep_offset": True})
    assert recipe.command(origin, Settings()).startswith("pvcore fit a.csv --keep-offset --model=")
    assert "--dark" in recipe.command(recipe.Origin("a.csv", {"light": False}), Settings())
