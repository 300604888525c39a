import json
import shutil

import pandas as pd
import pytest

import pvcore
from benchmarks.plants import DATASHEET
from pvcore.cli import main
from tests.analysis.test_site import MODULE, PLANT

FLAGS = [f"--{name.replace('_', '-')}={value}" for name, value in DATASHEET.items()]


def test_a_typed_datasheet_rates_the_sample(capsys):
    assert main(["rate", "sample:synthetic_plant", *FLAGS, "--tolerance", "5", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["counts"] == {"fail": 5, "retest": 1, "pass": 18}
    assert [row["share"] for row in found["ratings"]] == pvcore.rate(PLANT, MODULE).table["share"].tolist()


def test_the_module_and_an_earlier_output_in_the_folder_are_no_strings(tmp_path, capsys):
    shutil.copy(PLANT, tmp_path)
    pvcore.save(MODULE, tmp_path / "m.PAN")
    command = [
        "rate",
        str(tmp_path),
        "--module",
        str(tmp_path / "m.PAN"),
        "--output",
        str(tmp_path / "site.csv"),
    ]
    assert main(command) == main(command) == 0
    assert len(pd.read_csv(tmp_path / "site.csv")) == 24
    (tmp_path / "broken.csv").write_text("?")
    assert main(command) == 1
    assert "broken.csv" in capsys.readouterr().err


@pytest.mark.parametrize("named", ["", "synthetic_plant.csv"])
def test_a_measurement_is_not_replaced_by_the_output(tmp_path, named):
    file = shutil.copy(PLANT, tmp_path)
    assert main(["rate", str(tmp_path / named), *FLAGS, "--output", file, "--force"]) == 2
    assert (tmp_path / PLANT.name).read_bytes() == PLANT.read_bytes()


@pytest.mark.parametrize(
    "flags", [[], ["--isc", "14"], [*FLAGS, "--module", "m.PAN"], [*FLAGS, "--output", "a.pdf"]]
)
def test_wrong_usage_is_refused(flags):
    assert main(["rate", "sample:synthetic_plant", *flags]) == 2


@pytest.mark.parametrize(
    "command", [["rate", *FLAGS], ["module"], ["translate"], ["suns-voc"], ["summarize"]]
)
def test_not_even_force_replaces_the_table_of_labels(tmp_path, capsys, command):
    (labels := tmp_path / "labels.csv").write_text("device,area\nA1,3\n")
    assert main([*command, str(PLANT), "--labels", str(labels), "--output", str(labels), "--force"]) == 2
    assert "one of the input files" in capsys.readouterr().err
    assert labels.read_text() == "device,area\nA1,3\n"
