import pytest

import pvcore
from pvcore.export.files import render
from tests.analysis.test_site import MODULE, PLANT
from tests.dashboard.pages import desk_of, drop, finish, open_page, type_in

PLATE = b"# Nominal Pmax: 600 W\n# Nominal Isc: 16.2 A\n# Nominal Voc: 46.6 V\n"


def rated_on(app):
    return desk_of(app).results["site.rated"][1]


@pytest.mark.slow
def test_the_files_nameplate_is_offered_until_a_module_is_dropped():
    values = {"batch.view": "Against nameplate"}
    app = finish(open_page("Batch", files={"plant.csv": PLATE + PLANT.read_bytes()}, values=values))
    assert rated_on(app).module.stc["pmp"] == pytest.approx(600)

    drop(app, "module.PAN", render(MODULE, ".pan"))
    assert rated_on(app).counts == pvcore.rate(PLANT, MODULE).counts
    assert rated_on(type_in(app, "Tolerance (%)", "30")).counts == {"fail": 0, "retest": 1, "pass": 23}
