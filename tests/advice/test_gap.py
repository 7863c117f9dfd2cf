import pytest

from fixedmix import Plan, Scenarios, advice
from fixedmix.advice.gap import benefit_factor
from fixedmix.problem import Problem

# With no return, tax or inflation, each remedy can be worked out by hand.
FLAT, MIX = Scenarios([[[0.0]] * 30], ["Cash"]), {"Cash": 1}
WORKER = {
    "client": {"age": 60, "start_year": 2026},
    "initial_wealth": 451_000,
    "inflation": 0,
    "flows_at": "start",
    "cash_flows": [
        {"name": "Saving", "amount": 10_000, "last_year": 5},
        {"name": "Living", "amount": -50_000, "first_year": 6},
        {"name": "Social Security", "amount": 30_000, "first_year": 8},
    ],
}


def remedies(keys):
    gap = advice.close_gap(Problem(FLAT, Plan(**keys)), MIX)
    assert advice.Gap(**gap.model_dump(mode="json")) == gap
    return {each.key: each for each in gap.remedies}


def test_each_remedy_is_the_least_that_closes_a_gap_of_59_000():
    found = remedies(WORKER)
    assert found["save"].amount == 12_000
    assert found["retire"].amount == 1
    assert 2_360 <= found["spend"].amount <= 2_500
    for key in ("save", "retire", "spend"):
        assert found[key].closes
        assert advice.close_gap(Problem(FLAT, found[key].plan), MIX) is None


def test_a_later_claim_earns_8_percent_a_year_to_70_and_may_not_be_enough():
    claim = remedies(WORKER)["claim"]
    assert (claim.amount, claim.closes) == (3, False)
    assert (claim.plan.cash_flows[2].amount, claim.plan.cash_flows[2].first_year) == (37_200, 11)
    sooner = remedies(WORKER | {"initial_wealth": 480_000})["claim"]
    assert (sooner.amount, sooner.closes) == (2, True)


def test_a_later_claim_that_would_lower_safe_spending_is_no_remedy():
    assert "claim" not in remedies(WORKER | {"years": 12, "initial_wealth": 50_000})


def test_where_the_bequest_falls_short_it_is_what_the_remedies_reach():
    plan = Plan(**WORKER | {"initial_wealth": 520_000, "objective": {"bequest": 70_000}})
    gap = advice.close_gap(Problem(FLAT, plan), MIX)
    assert all("70,000" in text for text in (gap.text, gap.remedies[0].text))


def test_a_partners_benefit_goes_by_the_partners_age():
    flows = [*WORKER["cash_flows"][:2], WORKER["cash_flows"][2] | {"owner": "partner"}]
    claim = remedies(WORKER | {"client": WORKER["client"] | {"partner_age": 62}, "cash_flows": flows})[
        "claim"
    ]
    assert (claim.amount, claim.plan.cash_flows[2].amount) == (
        1,
        pytest.approx(30_000 * 1.24 / 1.16, abs=0.01),
    )


@pytest.mark.parametrize(
    ("age", "born", "factor"),
    [
        (62, 1960, 0.7),
        (65, 1965, 0.8667),
        (67, 1960, 1),
        (72, 1960, 1.24),
        (62, 1954, 0.75),
        (70, 1957, 1.28),
    ],
)
def test_the_benefit_follows_the_statutory_reductions_and_credits(age, born, factor):
    assert benefit_factor(age, born) == pytest.approx(factor, abs=1e-4)


def test_a_retiree_who_has_claimed_can_only_spend_less():
    flows = [{"amount": -50_000}, {"name": "Social Security", "amount": 30_000}]
    assert list(remedies(WORKER | {"cash_flows": flows})) == ["spend"]


def test_a_saver_can_save_more_or_aim_lower():
    found = remedies(WORKER | {"cash_flows": [], "goals": [{"amount": 545_000, "year": 10}]})
    assert (found["save"].amount, found["spend"].amount) == pytest.approx((9_500, 95_000), rel=0.025)
