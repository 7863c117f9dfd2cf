from dataclasses import replace

import pytest

from fixedmix.errors import InputError
from fixedmix.holdings import Account, Position, checked_shares, pooled, remembering, suggestion
from fixedmix.plan import Plan
from fixedmix.scenarios.economy import ASSETS

HISTORY = [
    "S&P 500 (includes dividends)",
    "US Small cap",
    "3-month T.Bill",
    "US T. Bond",
    "Baa Corporate Bond",
    "Gold*",
]
FUND, CASH = Position("MIXX", "Alpha Balanced", 1000, 400), Position("", "Sweep", 50, cash=True)
JOINT = Account("Joint", "0001", "taxable", "a.csv", (FUND, CASH))
ROTH = Account("Roth", "0002", "tax_free", "a.csv", (replace(FUND, value=200, basis=None),))
ASSIGNED = {"mixx": {"Stocks": 0.6, "Cash": 0.4}, "sweep": {"Cash": 1}}


@pytest.mark.parametrize(
    ("description", "in_the_economy", "in_history"),
    [
        ("ALPHA US STOCK INDEX", "US large caps", HISTORY[0]),
        ("ALPHA TOTAL STK MKT ETF", "US large caps", HISTORY[0]),
        ("Alpha 500 Index Fund", "US large caps", HISTORY[0]),
        ("CHARLIE INTL STOCK", "Intl stocks", HISTORY[0]),
        ("Delta Small-Cap Value", "US small caps", "US Small cap"),
        ("EXAMPLE CORP", "US large caps", HISTORY[0]),
        ("Bravo Total Bond Market Index Admiral Shares", "Govt/corp bonds", "US T. Bond"),
        ("BRAVO TOTAL INTL BND", "Intl bonds", "US T. Bond"),
        ("EXAMPLE CORP 4.5% DUE 2030", "Govt/corp bonds", "Baa Corporate Bond"),
        ("7-10 Year Treasury Bond ETF", "Treasury bonds", "US T. Bond"),
        ("TREASURY BILL DUE 2026-06-01", "Cash", "3-month T.Bill"),
        ("Echo REIT Index", "Real estate", None),
        ("Foxtrot Gold Shares", None, "Gold*"),
        ("Alpha Target Retirement 2045 Growth", None, None),
        ("Zulu Opportunities", None, None),
        ("", None, None),
    ],
)
def test_a_position_is_guessed_from_its_description(description, in_the_economy, in_history):
    for assets, expected in ((ASSETS, in_the_economy), (HISTORY, in_history)):
        shares, _ = suggestion(Position("ZZZX", description, 1), assets, {})
        assert shares == (expected and {expected: 1})


def test_an_assignment_is_remembered_while_its_assets_exist():
    remembered = remembering({"mixx": {"Old": 1}, "sweep": {"Cash": 1}}, ASSIGNED | {"sweep": {}})
    assert suggestion(FUND, ["Stocks", "Cash"], remembered) == (ASSIGNED["mixx"], "remembered")
    assert suggestion(FUND, ["Stocks"], remembered) == (None, "")
    assert remembered["sweep"] == {"Cash": 1}


def test_accounts_of_one_kind_are_pooled_and_a_split_shares_out_the_basis():
    pools = pooled([JOINT, JOINT, ROTH], ASSIGNED)
    assert pools == {
        "taxable": {"Stocks": {"value": 1200, "basis": 480}, "Cash": {"value": 900, "basis": 420}},
        "tax_free": {"Stocks": {"value": 120}, "Cash": {"value": 80}},
    }
    plan = Plan(holdings=pools["taxable"], accounts={"tax_free": {"holdings": pools["tax_free"]}})
    assert plan.opening_wealth == 2300


def test_nothing_is_filled_in_until_every_question_has_its_answer():
    with pytest.raises(InputError) as refused:
        pooled([replace(JOINT, kind=None), replace(ROTH, kind="taxable")], {"mixx": {"Stocks": 1}})
    assert all(name in str(refused.value) for name in ("Joint 0001", "MIXX", "Sweep"))


def test_a_position_that_is_left_out_needs_no_basis():
    pools = pooled([JOINT, replace(ROTH, kind="taxable")], ASSIGNED | {"mixx": {}})
    assert pools == {"taxable": {"Cash": {"value": 50, "basis": 50}}}


def test_a_split_must_add_up():
    assert checked_shares(dict.fromkeys("abc", 0.333) | {"d": 0}) == pytest.approx(
        dict.fromkeys("abc", 1 / 3)
    )
    with pytest.raises(InputError, match="add up to 1%"):
        checked_shares({"a": 0.006, "b": 0.004})
    with pytest.raises(InputError, match="negative"):
        checked_shares({"a": 1.5, "b": -0.5})
