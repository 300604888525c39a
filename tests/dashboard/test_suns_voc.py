"""The view of a table of open-circuit voltages."""

from streamlit.testing.v1 import AppTest

from tests.dashboard.pages import run, type_in


def view():
    from pvcore.dashboard.suns_voc import is_voc_table, show_suns_voc
    from pvcore.dashboard.workspace.files import Loaded

    # Voc rises by 1.2 kT/q at 25 C for each factor of e.
    file = Loaded(
        "cell.csv", b"Suns,Voc (V)\n0.01,0.55802\n0.03,0.59189\n0.1,0.62901\n0.3,0.66288\n1,0.70000\n"
    )
    assert is_voc_table(file)
    show_suns_voc(file)


def shown(app):
    return " ".join(each.proto.body for each in app.get("html"))


def test_the_figures_follow_the_conditions_that_are_typed():
    app = run(AppTest.from_function(view, default_timeout=120))
    assert "<td>1.200</td>" in shown(app)
    assert f"<td>{1.2 * 298.15 / 333.15:.3f}</td>" in shown(type_in(app, "Temperature (°C)", "60"))
