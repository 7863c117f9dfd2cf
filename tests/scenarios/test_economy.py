import numpy as np
import pytest

from fixedmix.errors import InputError
from fixedmix.scenarios import Economy, from_economy, notes
from tests.support import ROOT

PARAMETERS = Economy.parameters()
CALM = {each.key: 0 for each in PARAMETERS if each.key.endswith("volatility")} | {"crash_chance": 0}


def by_asset(scenarios):
    return dict(zip(scenarios.assets, np.moveaxis(scenarios.returns, 2, 0), strict=True))


def test_a_calm_economy_at_rest_earns_its_rates_and_premiums():
    returns = by_asset(from_economy(Economy(**CALM, short_rate_now=0.03), count=2, years=3))
    expected = {
        "Cash": 0.03,
        "Treasury bonds": 0.042,
        "Intl bonds": 0.05,
        "US large caps": 0.085,
        "Real estate": 0.075,
    }
    for asset, rate in expected.items():
        assert returns[asset] == pytest.approx(rate), asset


def test_rates_revert_and_bonds_gain_by_their_duration():
    treasuries = by_asset(from_economy(Economy(**CALM, long_rate_now=0.062), count=1, years=100))[
        "Treasury bonds"
    ][0]
    assert treasuries[0] == pytest.approx(1.062 * np.exp(9 * 0.002) - 1)
    assert treasuries[-1] == pytest.approx(0.042, abs=1e-5)


def test_inflation_lifts_cash_and_property_and_hurts_bonds():
    usual, high = (by_asset(from_economy(Economy(inflation_now=level), 20, 1)) for level in (0.025, 0.1))
    assert (high["Cash"] > usual["Cash"]).all()
    assert (high["Real estate"] > usual["Real estate"]).all()
    assert (high["Treasury bonds"] < usual["Treasury bonds"]).all()


def test_crashes_add_risk_but_leave_the_expected_return():
    calm, rough = (from_economy(Economy(crash_chance=chance), 4000, 20).statistics() for chance in (0, 0.2))
    assert rough["mean"].to_numpy() == pytest.approx(calm["mean"], abs=0.002)
    assert rough.at["US large caps", "volatility"] > calm.at["US large caps", "volatility"] + 0.03


@pytest.mark.parametrize("parameter", PARAMETERS, ids=lambda each: each.key)
def test_every_parameter_matters_and_is_safe_at_both_ends(parameter):
    assert parameter.low <= parameter.default <= parameter.high
    low, high = (
        from_economy(Economy(**{parameter.key: end}), 20, 30).returns
        for end in (parameter.low, parameter.high)
    )
    assert min(low.min(), high.min()) > -1
    assert not np.array_equal(low, high)


def test_the_manual_gives_every_parameter_with_its_default():
    manual = (ROOT / "docs" / "reference/scenarios.md").read_text(encoding="utf-8")
    assert [each.key for each in PARAMETERS if f"`{each.key}` {each.shown(each.default)}" not in manual] == []


def test_the_scenarios_call_themselves_illustrative():
    assert "illustrative" in notes(from_economy(count=1))[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"inflation": 3}, "between -5% and 25%, not 300%"),
        ({"treasury_duration": 40}, "between 0 and 25, not 40"),
        ({"inflaton": 0.03}, "Did you mean 'inflation'"),
        ({"inflation": float("nan")}, "finite"),
    ],
)
def test_a_bad_parameter_is_named(keys, message):
    with pytest.raises(InputError, match=message) as caught:
        Economy(**keys)
    assert caught.value.place == tuple(keys)
