import numpy as np
import pandas as pd
import pvlib
import pytest

import pvcore
from tests.devices import night_curve, ordinary_device


def sample(name, **corrections):
    return pvcore.read_curves(pvcore.sample_path(name), **corrections)[0]


def test_every_table_gives_a_suspect_fit_its_measured_figures(tmp_path, rtc):
    results = list(
        pvcore.fit_many([sample("synthetic_shaded", area=16000, irradiance=1000), rtc, night_curve()])
    )
    suspect, good, _ = results
    assert suspect.measured["pmp"] == pytest.approx(174.3, abs=0.1) and suspect.figures["pmp"] < 150
    pvcore.save(results, tmp_path / "fits.csv")
    pvcore.save(results, tmp_path / "fits.xlsx")
    frame = pvcore.to_frame(results)
    for table in (
        frame,
        pd.read_csv(tmp_path / "fits.csv"),
        pd.read_excel(tmp_path / "fits.xlsx", engine="calamine"),
    ):
        assert list(table) == list(frame)
        assert table["status"].tolist() == ["suspect", "ok", "failed"]
        assert table["pmp"][:2].tolist() == pytest.approx([suspect.measured["pmp"], good.figures["pmp"]])
        assert (
            table["efficiency"][0] == table["measured_efficiency"][0] == pytest.approx(174.3 / 1600, abs=1e-4)
        )
        assert table["codes"][0].split()[0] == "step"
        assert np.isnan(table["pseudo_ff"][0]) and table["loss_series"][1] == pytest.approx(
            good.losses["series"]
        )


def test_a_frame_is_of_one_fit_or_none_and_of_nothing_else(rtc):
    assert (len(pvcore.to_frame(pvcore.fit(rtc))), len(pvcore.to_frame([]))) == (1, 0)
    with pytest.raises(pvcore.InputError, match="Curve is no result"):
        pvcore.to_frame([rtc])


def test_the_losses_are_those_of_pvlibs_fill_factors_and_add_up():
    def fill_factor(*circuit):
        found = pvlib.pvsystem.singlediode(*circuit)
        return found["p_mp"] / (found["i_sc"] * found["v_oc"]), found["v_oc"]

    rng = np.random.default_rng(0)
    devices = [ordinary_device(rng) for _ in range(20)]
    curves = [
        pvcore.Curve(v, pvcore.current(v, p, t, cells), temperature=t, cells=cells)
        for p, t, cells, v in devices
    ]
    for fit in pvcore.fit_many(curves):
        iph, i0, rs, rsh, a = fit.to_pvlib().values()
        (fitted, _), (pseudo, _), (diode, voc) = (
            fill_factor(iph, i0, *r, a) for r in ((rs, rsh), (0, rsh), (0, np.inf))
        )
        vt = a / fit.parameters["n1"]
        ideal, _ = fill_factor(iph, iph / np.expm1(voc / vt), 0, np.inf, vt)
        lost = {"series": pseudo - fitted, "shunt": diode - pseudo, "recombination": ideal - diode}
        assert fit.losses == pytest.approx(lost | {"pseudo_ff": pseudo, "ideal_ff": ideal}, abs=1e-6)
        assert sum(fit.losses[name] for name in lost) == pytest.approx(
            fit.losses["ideal_ff"] - fit.figures["ff"]
        )


@pytest.mark.parametrize(
    ("name", "model"),
    [("synthetic_dark", "single"), ("synthetic_shaded", "single"), ("synthetic_s_shaped", "barrier")],
)
def test_there_are_no_losses_where_they_would_mean_nothing(name, model):
    assert pvcore.fit(sample(name), model).losses is None
