"""Small files in the layouts of loggers, tracers, source meters and notebooks, and what each holds."""

import json
from pathlib import Path

import numpy as np
import pytest

import pvcore
from pvcore.errors import InputError

FAULTS = Path(__file__).parents[2] / "fixtures" / "faults"
EXPECTED = json.loads((FAULTS / "expected.json").read_text())
REFUSED = {
    "stray_far_cell.ods": "CL1048576",
    "stray_far_cell.xlsx": "BG1048576",
    "stray_far_cell_no_dimension.xlsx": "XFD1048576",
    "suns_voc_flash_with_reference_volts.sun": "Suns-Voc",
}


@pytest.mark.parametrize("name", sorted(EXPECTED.keys() - REFUSED.keys()))
def test_a_file_is_read_as_expected(name):
    expected, curves = EXPECTED[name], pvcore.read_curves(FAULTS / name)
    assert len(curves) == expected["curves"]
    assert sum(not curve.light for curve in curves) == expected.get("dark", 0)
    curve = next((curve for curve in curves if curve.light), curves[0])
    found = {
        "isc" if curve.current_unit == "A" else "jsc": curve.current[np.argmin(np.abs(curve.voltage))],
        "voc": curve.voltage[np.argmin(np.abs(curve.current))],
    }
    for figure in {"isc", "jsc", "voc"} & expected.keys():
        assert found[figure] == pytest.approx(expected[figure], rel=0.06 if figure == "voc" else 0.01)
    for condition in {"temperature", "irradiance", "area"} & expected.keys():
        assert getattr(curve, condition) == pytest.approx(expected[condition])
    for condition in ("temperature", "irradiance"):
        if values := expected.get(f"{condition}s"):
            assert [getattr(curve, condition) for curve in curves] == values
    if "codes" in expected:
        assert [found.code for found in curve.diagnostics] == expected["codes"]


@pytest.mark.parametrize("name", REFUSED)
def test_a_file_is_refused_with_its_cause(name):
    with pytest.raises(InputError, match=REFUSED[name]):
        pvcore.read_curves(FAULTS / name)
