from dataclasses import replace

import numpy as np

import pvcore
from pvcore.batch.doubts import Doubts
from tests.devices import module_curve


def test_warnings_of_one_code_are_counted_together_however_they_are_worded():
    clean, doubts = module_curve(100, noise=0.004), Doubts()
    spoilt = [[20], [30], [5, 40], [12, 60], [5, 40, 88], [9, 33, 50]]
    curves = [
        replace(clean, current=clean.current - 0.5 * np.isin(range(100), each), name=str(k))
        for k, each in enumerate(spoilt)
    ]
    for result in pvcore.fit_many([clean, *curves, module_curve(np.linspace(12, 38, 40)), "absent.csv"]):
        doubts.add(result)
    (outliers, sentence), (short, _) = doubts.commonest()
    assert [fit.diagnostics[0].code for fit in (outliers, short)] == ["outliers", "extrapolated"]
    assert sentence.startswith("6 curves, such as curve 0. ")
