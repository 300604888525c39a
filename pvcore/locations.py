"""Where the dashboard's scripts and the samples lie, in a wheel or in a checkout."""

from pathlib import Path

from pvcore.errors import check_name

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

APP = _ROOT / "app.py"
SAMPLE_DATA = _ROOT / "sample_data"

# By file name, less ".csv", with what each is.
SAMPLES = {
    "rtc_france": "RTC France cell",
    "photowatt_pwp201": "Photowatt-PWP201 module",
    "synthetic_module": "Modern module (synthetic)",
    "synthetic_perovskite": "Perovskite cell, two sweeps (synthetic)",
    "synthetic_dark": "Dark curve (synthetic)",
    "synthetic_light_and_dark": "Silicon cell, lit and dark (synthetic)",
    "synthetic_shaded": "Shaded module (synthetic)",
    "synthetic_s_shaped": "S-shaped cell (synthetic)",
}
SAMPLE_MATRIX = "synthetic_matrix"
_OTHER_SAMPLES = (SAMPLE_MATRIX, "synthetic_laboratory", "synthetic_plant")  # not on the Fit page


def sample_path(name: str) -> Path:
    """Find a sample file that comes with pvcore.

    Parameters
    ----------
    name : str
        Such as ``"rtc_france"``. An unknown name raises an `InputError` that lists them all.

    Returns
    -------
    pathlib.Path

    Examples
    --------
    >>> import pvcore
    >>> pvcore.sample_path("rtc_france").name
    'rtc_france.csv'
    """
    check_name("sample", name, [*SAMPLES, *_OTHER_SAMPLES])
    return SAMPLE_DATA / f"{name}.csv"
