import numpy as np
import plotly.graph_objects as go
import pytest

from fixedmix import reports
from fixedmix.reports.figures.scenarios import inflation_in_words
from fixedmix.reports.figures.style import wrapped_names
from fixedmix.scenarios import Scenarios

RATES = [[0.0, 0.0], [0.25, 0.0], [0.25, 1.0]]
SCENARIOS = Scenarios(np.array(RATES)[:, :, None], ["<b>A"], inflation=RATES, labels=["1", "2", "1966"])


def test_the_inflation_fans_show_each_years_rate_and_what_money_still_buys():
    figure = go.Figure(reports.inflation_figure(SCENARIOS).to_dict())
    rate, buys = (trace.y for trace in figure.data if trace.name == "Median")
    assert (rate, buys) == (pytest.approx([0.25, 0]), pytest.approx([100, 80, 80]))
    assert "highest is 58.1%, in the scenario “1966”" in inflation_in_words(SCENARIOS)


def test_correlations_end_with_inflation_and_number_their_columns():
    figure = reports.correlation_figure(SCENARIOS)
    assert figure.data[0].z[0][1] == pytest.approx(1)
    assert figure.layout.yaxis.ticktext == ("&lt;b&gt;A  <b>1</b>", "Inflation  <b>2</b>")
    assert figure.layout.xaxis.ticktext == ("1", "2")


def test_a_name_is_wrapped_before_it_is_cut_and_stays_its_own():
    name = "S&P 500 (includes dividends)"
    assert wrapped_names([name], 24) == ["S&amp;P 500 (includes<br>dividends)"]
    assert wrapped_names([name], 24, lines=1) == ["S&amp;P 500"]
    twins = [f"Global high yield corporate bonds of every kind ({each})" for each in ("hedged", "unhedged")]
    assert wrapped_names(twins, 12) == ["Global high…<br>ind (hedged)", "Global high…<br>d (unhedged)"]
