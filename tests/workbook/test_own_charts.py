from unittest import mock

import matplotlib.pyplot as plt
import pandas as pd
import pytest

from lifebooks.core import Estimate
from lifebooks.inputs.journal import apart
from lifebooks.workbook.book import Workbook

FRAME = pd.DataFrame({"a": [1, 2], "b": [2, 1]})


@pytest.mark.parametrize(
    "draw", [lambda: plt.subplots()[0], FRAME["a"].plot, lambda: FRAME.plot(subplots=True)]
)
def test_a_chart_from_pyplot_or_pandas_is_shown_once(draw):
    plt.switch_backend("agg")
    with mock.patch("lifebooks.workbook.book.display") as shown, apart():
        Workbook("own", {}, {}).figure(draw(), "Mine")
    assert shown.call_count == 1
    assert plt.get_fignums() == []


def test_an_estimate_shows_as_a_table():
    estimate = Estimate(2.0, 1.0, 3.0)
    assert estimate.to_frame().to_dict("records") == [{"value": 2, "low": 1, "high": 3}]
    assert "<table" in estimate._repr_html_()
