import pandas as pd
import pytest

import pvcore
from pvcore.cli import main

LOOP = pvcore.sample_path("synthetic_perovskite").read_bytes()  # in mA/cm2, of 0.16 cm2


def test_a_folder_is_summarized_with_its_pattern_and_areas_despite_a_bad_file(tmp_path, capsys):
    (day := tmp_path / "day").mkdir()
    for name, content in {"new_a.csv": LOOP, "old_b.csv": LOOP, "old_c.csv": b"no curve"}.items():
        (day / name).write_bytes(content)
    (areas := tmp_path / "areas.csv").write_text("device,area\nb,0.2\n")
    command = ["summarize", str(day), "--labels", str(areas), "--pattern", "{group}_{device}", "--output"]
    for _ in range(2):  # its own earlier output is replaced
        assert main([*command, str(tmp_path / "day.csv")]) == 1
    printed = capsys.readouterr()
    assert printed.out.startswith("new ") and "old_c.csv" in printed.err
    new, old = pd.read_csv(tmp_path / "day.csv").itertuples()
    assert (old.group, old.device, old.efficiency) == ("old", "b", pytest.approx(0.8 * new.efficiency))

    assert main([*command, str(areas), "--force"]) == 2
    assert areas.read_text().startswith("device,area")


def test_a_format_that_a_summary_lacks_is_refused_before_the_work(tmp_path):
    assert main(["summarize", "sample:synthetic_laboratory", "--output", str(tmp_path / "day.json")]) == 2
    assert not list(tmp_path.iterdir())
