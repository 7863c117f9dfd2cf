"""A firm's model, pasted as the mix to compare."""

import pytest

from components.results.compare import pasted_shares
from fixedmix.errors import InputError

ASSETS = ["Cash", "Bonds, 10 year", "S&P 500"]


@pytest.mark.parametrize(
    ("text", "shares"),
    [
        ("Asset\tWeight\nS&P 500\t60%\nbonds, 10 year\t40%\nTotal\t100%\n", ["", "40%", "60%"]),
        ("Cash, 5\n\nS&P 500: 95 %", ["5", "", "95 %"]),
    ],
)
def test_each_share_goes_to_its_asset(text, shares):
    assert pasted_shares(text, ASSETS) == shares


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("Cash 5\nGold 95", "Line 2"),
        ("Cash 5\nCash 95", "Line 2"),
        ("Cash five\nS&P 500 95", "Line 1"),
        ("S&P 500", "Line 1"),
        ("Cash\t5\t10", "Line 1"),
        ("Our model", "each asset"),
    ],
)
def test_a_line_in_doubt_is_refused(text, place):
    with pytest.raises(InputError, match=place):
        pasted_shares(text, ASSETS)
