import pytest

import pvcore
from tests.dashboard.pages import desk_of, drop, finish, open_page


def outcomes(app):
    return [found.outcome for found in desk_of(app).results["check"][1].items]


def test_the_example_is_checked_at_once_and_again_whenever_the_claim_or_the_curve_changes():
    app = finish(open_page("Compare", task="Check"))
    assert outcomes(app) == ["confirmed", "mismatch", "confirmed"]

    app.text_area[0].set_value("RMSE = 1.5e-3")
    assert outcomes(finish(app)) == ["possible"]
    drop(app, "module.csv", pvcore.sample_path("photowatt_pwp201").read_bytes())
    assert outcomes(app) == ["impossible"]


@pytest.mark.slow
def test_a_table_or_a_file_that_cannot_be_read_gives_a_message_and_no_result():
    app = finish(open_page("Compare", values={"check.claims": "Iph = 0.76"}, task="Check"))
    assert "lack" in app.error[0].value
    drop(app, "notes.txt", b"no curve")
    assert app.error
    assert not any("<table" in each.proto.body for each in app.main.get("html"))
