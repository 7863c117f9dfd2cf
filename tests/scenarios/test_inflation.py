import numpy as np
import pandas as pd
import pytest

from fixedmix.errors import InputError
from fixedmix.scenarios import Assumptions, History, Scenarios


def quarterly():
    rates = np.arange(3 * 9).reshape(3, 9) / 1000
    return Scenarios(
        np.zeros((3, 9, 2)), ["a", "b"], periods_per_year=4, inflation=rates, labels=[1965, 1966, 1967]
    )


def test_inflation_and_labels_follow_their_scenarios():
    whole = quarterly()
    part = whole.select(["b"]).subset(np.array([2, 0, 2])).first_years(2).compounded()
    assert part.labels == ("1967", "1965", "1967")
    assert part.inflation[1] == pytest.approx([1.001 * 1.002 * 1.003 - 1, 1.004 * 1.005 * 1.006 * 1.007 - 1])
    assert part.inflation[0, 0] == pytest.approx(np.prod(1 + whole.inflation[2, :4]) - 1)


def test_a_frame_holds_inflation_only_when_asked():
    assert list(quarterly().to_frame()) == ["a", "b"]
    assert quarterly().to_frame(inflation=True).loc[(2, 1), "inflation"] == 0.009


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"inflation": [0.02, 0.02]}, "shaped like the returns"),
        ({"inflation": [[0.02, np.nan]]}, "Scenario 1, period 2: the inflation is missing"),
        ({"inflation": [[-1, 0]]}, "period 1: inflation of -100.0%"),
        ({"labels": ["a", "b"]}, "one label for each"),
    ],
)
def test_bad_inflation_or_labels_are_refused(keys, complaint):
    with pytest.raises(InputError, match=complaint):
        Scenarios(np.zeros((1, 2, 1)), ["a"], **keys)


def test_a_history_takes_inflation_by_calendar_year():
    history = History([2000, 2001, 2002], ["a", "b"], np.zeros((3, 2)))
    joined = history.with_inflation(pd.Series({1999: 0.09, 2001: 0.02, 2002: 0.03})).select(["b"])
    np.testing.assert_array_equal(joined.inflation, [np.nan, 0.02, 0.03])
    with pytest.raises(InputError, match="none of the years 2000–2002"):
        history.with_inflation(pd.Series({1999: 0.09}))


def test_a_row_of_assumptions_becomes_the_inflation():
    matrix = [[1, 0.1, 0.3], [0.1, 1, -0.2], [0.3, -0.2, 1]]
    table = Assumptions(["a", "CPI", "b"], [0.07, 0.025, 0.04], [0.16, 0.015, 0.05], matrix)
    taken = table.taking_as_inflation("CPI")
    assert taken.assets == ("a", "b")
    kept = Assumptions(**taken.select(["b"]).to_dict())
    assert kept.inflation == {"mean": 0.025, "volatility": 0.015, "correlations": [-0.2]}
    assert taken.to_frame(inflation=True).loc["inflation"].tolist() == [0.025, 0.015, 0.1, -0.2, 1]
