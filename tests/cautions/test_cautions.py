from dataclasses import replace

import numpy as np
import pytest

from fixedmix import Plan, Scenarios, best_mix, evaluate, read_scenarios, solve
from fixedmix.asset_classes import typical_yield
from fixedmix.cautions import cautions, result_cautions
from fixedmix.objectives import measure
from fixedmix.problem import Problem
from fixedmix.scenarios import with_provenance
from tests.support import CASES, small_market

MISTAKES = CASES / "mistakes"
MARKET = Scenarios(small_market(count=60, years=30).returns, ["Cash", "Bonds", "Stocks"])
INFLATED = MARKET.with_inflation(np.random.default_rng(0).normal(0.025, 0.03, (60, 30)))
LIVING = {"name": "Living", "amount": -40_000, "todays_money": True}
YIELDS = {"Cash": {"income_yield": "all"}, "Bonds": {"income_yield": 0.04}, "Stocks": {"income_yield": 0.02}}
SOUND = {
    "client": {"age": 65, "currency": "$", "start_year": 2027},
    "holdings": {"Stocks": {"value": 600_000, "basis": 200_000}, "Bonds": {"value": 400_000}},
    "assets": YIELDS,
    "tax": {"rate": 0.15, "income_rate": 0.24},
    "cash_flows": [LIVING],
}
IRA = {"holdings": {"Bonds": {"value": 300_000}}}


def kinds(plan, scenarios=MARKET, *result):
    return [caution.kind for caution in cautions(Problem(scenarios, plan), *result)]


def also(**flow):
    return {"cash_flows": [LIVING, flow]}


def terms(asset, **keys):
    return {"assets": YIELDS | {asset: YIELDS[asset] | keys}}


@pytest.mark.parametrize(
    "keys",
    [
        {},
        also(name="Mortgage", amount=-12_000, last_year=15),
        also(amount=-12_000, last_year=15),
        also(name="Pension", amount=20_000, first_year=3, tax_rate=0),
        {"cash_flows": [{"amount": -40_000, "growth": 0.025}]},
        {"tax": {"rate": 0}},
        {"limits": [{"weights": {"Stocks": 1}, "min": 0, "max": 1}]},
        {"limits": [{"weights": {"Bonds": 0.04, "Stocks": 0.002}, "min": 0.005}]},
        {"accounts": {"deferred": IRA | {"minimums_from": 75}}},
        {"accounts": {"deferred": IRA}, "client": {"age": 65, "currency": "£"}},
        {"holdings": {}, "assets": {}, "tax": {}, "accounts": {"tax_free": IRA}},
    ],
)
def test_a_sound_plan_gets_none_even_once_saved(keys):
    assert kinds(Plan(**Plan(**SOUND | keys).to_dict())) == []


@pytest.mark.parametrize(
    ("keys", "kind", "place", "mended"),
    [
        ({"cash_flows": [{"amount": -40_000}]}, "shrinking_withdrawal", "cash_flows/0/todays_money", True),
        (
            {"inflation": 0.05, "cash_flows": [{"amount": -40_000, "growth": 0.025}]},
            "shrinking_withdrawal",
            "cash_flows/0/todays_money",
            True,
        ),
        ({"cash_flows": [LIVING | {"first_year": 67}]}, "past_horizon", "cash_flows/0/first_year", 3),
        (also(amount=9_000, last_year=67), "past_horizon", "cash_flows/1/last_year", 3),
        (
            {"cash_flows": [LIVING | {"growth": 0.00025}]},
            "fraction_for_percent",
            "cash_flows/0/growth",
            0.025,
        ),
        ({"inflation": 0.00025}, "fraction_for_percent", "inflation", 0.025),
        (terms("Bonds", income_yield=0.00044), "fraction_for_percent", "assets/Bonds/income_yield", 0.044),
        (terms("Stocks", max=0.006), "fraction_for_percent", "assets/Stocks/max", 0.6),
        ({"tax": {"rate": 0.0015}}, "fraction_for_percent", "tax/rate", 0.15),
        ({"band": 0.0005}, "fraction_for_percent", "band", 0.05),
        (terms("Stocks", fee=0.25), "percent_for_fraction", "assets/Stocks/fee", 0.0025),
        ({"limits": [{"weights": {"Stocks": 1}, "max": 30}]}, "limit_never_binds", "limits/0/max", 0.3),
        ({"cash_flows": [LIVING | {"amount": 40_000}]}, "spending_paid_in", "cash_flows/0/amount", -40_000),
        ({"cash_flows": [LIVING | {"amount": -4_000}]}, "small_withdrawal", "cash_flows/0/amount", -48_000),
        (also(name="State pension", amount=9_000), "untaxed_income", "cash_flows/1/tax_rate", 0.24),
        (
            also(amount=9_000, todays_money=True, growth=0.025),
            "growth_on_inflation",
            "cash_flows/1/growth",
            0,
        ),
        ({"objective": {"chance": 0.1}}, "low_chance", "objective/chance", 0.9),
        ({"assets": {}}, "blank_yields", "assets/Cash/income_yield", "all"),
        (terms("Bonds", income_yield=0), "blank_yields", "assets/Bonds/income_yield", 0.04),
        ({"tax": {"rule": "paper", "rate": 0.2}}, "papers_rule", "tax/rule", "cost_basis"),
        ({"accounts": {"deferred": IRA}}, "no_minimums", "accounts/deferred/minimums_from", 75),
        ({"tax": {}}, "blank_tax_rate", "tax/rate", None),
        (
            {"tax": {"rate": 0}, "accounts": {"deferred": IRA}},
            "blank_deferred_rate",
            "accounts/deferred/rate",
            None,
        ),
        ({"holdings": {"Stocks": {"value": 1e6}}}, "blank_basis", "holdings/Stocks/basis", None),
        ({"holdings": {}}, "no_opening_wealth", "initial_wealth", None),
        ({"years": 15}, "short_horizon", "years", None),
        ({"objective": {"chance": 0.99}}, "few_scenarios", "objective/chance", None),
        ({"inflation": 0}, "no_inflation", "inflation", None),
    ],
)
def test_a_mistake_gets_one_caution_at_its_place_which_its_remedy_ends(keys, kind, place, mended):
    plan = Plan(**SOUND | keys)
    (caution,) = cautions(Problem(MARKET, plan))
    assert (caution.kind, "/".join(map(str, caution.place))) == (kind, place)
    assert (caution.remedy is None) == (mended is None)
    if caution.remedy:
        plan = caution.remedy.applied_to(plan)
        value = plan.model_dump()
        for key in caution.place:
            value = value[key]
        assert (value, kinds(plan)) == (mended, [])


US = SOUND | {"tax": {"rule": "us", "rate": 0.15, "sell_at_end": False}, "flows_at": "start"}
BENEFIT = {"name": "Social Security", "amount": 30_000, "todays_money": True}
TAXED_BENEFIT = BENEFIT | {"taxed_as": "social_security"}
COUPLE = {"client": SOUND["client"] | {"partner_age": 72}}
WIDOWED = COUPLE | {"tax": US["tax"] | {"survivor": {"who": "client", "from_year": 15}}}
OWN_IRA = {"deferred": IRA | {"minimums_from": 75, "rate": 0.2}}


@pytest.mark.parametrize(
    ("keys", "found"),
    [
        ({}, None),
        (also(**TAXED_BENEFIT) | {"tax": {"rule": "us", "sell_at_end": False}}, None),
        ({"tax": {"rule": "us"}}, "blank_tax_rate tax/rate"),
        (also(**BENEFIT), "untaxed_income cash_flows/1/taxed_as"),
        ({"assets": {}}, "blank_yields assets/Cash/income_yield"),
        ({"holdings": {"Stocks": {"value": 1e6}}}, "blank_basis holdings/Stocks/basis"),
        (
            {"accounts": {"deferred": IRA | {"rate": 0.2}}, "client": {"age": 65, "start_year": 2026}},
            "no_minimums accounts/deferred/minimums_from",
        ),
        (
            COUPLE | {"accounts": OWN_IRA | {"partner_deferred": IRA}},
            "no_minimums accounts/partner_deferred/minimums_from",
        ),
        (
            also(amount=9000, account="deferred", last_year=3) | {"accounts": OWN_IRA},
            "no_earnings tax/earnings",
        ),
        (COUPLE | also(**TAXED_BENEFIT), "no_survivor tax/survivor"),
        (
            COUPLE | {"tax": US["tax"] | {"survivor": {"who": "client", "from_year": 85}}},
            "past_horizon tax/survivor/from_year",
        ),
        (
            {"tax": US["tax"] | {"earnings": {"amount": 9e4, "first_year": 65}}},
            "past_horizon tax/earnings/first_year",
        ),
        (WIDOWED | also(**TAXED_BENEFIT, owner="partner"), None),
        (
            COUPLE
            | {"tax": US["tax"] | {"survivor": {"who": "client", "from_year": 1}}}
            | also(**TAXED_BENEFIT, owner="partner"),
            "early_survivors_benefit tax/survivor/from_year",
        ),
        (
            {
                "client": SOUND["client"] | {"sex": "female", "partner_age": 65, "partner_sex": "male"},
                "years": 25,
            },
            "short_horizon years",
        ),
        ({"advisory_fee": 0.0001}, "fraction_for_percent advisory_fee"),
        ({"tax": US["tax"] | {"state_rate": 0.0005}}, "fraction_for_percent tax/state_rate"),
        ({"spending_rule": {"floor": 0.008}}, "fraction_for_percent spending_rule/floor"),
        (
            WIDOWED | {"cash_flows": [LIVING, TAXED_BENEFIT, TAXED_BENEFIT]},
            "both_benefits_survive cash_flows/1/owner",
        ),
        (
            WIDOWED | also(amount=9000, taxed_as="ordinary", owner="partner"),
            "income_survives cash_flows/1/last_year",
        ),
    ],
)
def test_a_us_plan_that_would_look_too_safe_gets_one_caution_which_its_remedy_ends(keys, found):
    plan = Plan(**US | keys)
    given = cautions(Problem(MARKET, plan))
    assert [f"{each.kind} {'/'.join(map(str, each.place))}" for each in given] == [found] * bool(found)
    if given and given[0].remedy:
        assert kinds(given[0].remedy.applied_to(plan)) == []


def test_typical_yields_have_their_kind_and_never_pass_the_return():
    plan = Plan(**US | {"assets": {}})
    mended = cautions(Problem(MARKET, plan))[0].remedy.applied_to(plan)
    assert [mended.terms(asset).income_kind for asset in MARKET.assets] == [
        "interest",
        "interest",
        "qualified",
    ]
    assert [typical_yield("bonds", growth) for growth in (0.0346, 0.06, -0.01)] == [0.034, 0.04, 0]


def test_a_ten_year_outlook_is_questioned_over_a_much_longer_plan():
    outlook = with_provenance(MARKET, outlook_years=10)
    assert kinds(Plan(**SOUND), outlook) == ["stretched_outlook"]
    assert kinds(Plan(**SOUND | {"years": 15, "cash_flows": []}), outlook) == []


@pytest.mark.parametrize(
    ("keys", "mix", "found"),
    [
        ({}, {"Stocks": 0.8, "Real estate": 0.2}, []),
        ({}, {"Stocks": 0.5, "Real estate": 0.5}, ["concentrated"]),
        ({}, {"Stocks": 0.6, "Small caps": 0.4}, ["concentrated"]),
        ({}, {"Stocks": 0.5, "Small caps": 0.25, "Real estate": 0.25}, ["concentrated"]),
        ({}, {"Stocks": 0.5, "Cash": 0.5}, ["unusual_mix"]),
        ({"client": {"risk_tolerance": "conservative"}}, {"Stocks": 1}, ["above_risk_tolerance"]),
        ({"client": {"risk_tolerance": "aggressive"}}, {"Bonds": 1}, ["below_risk_tolerance"]),
        ({"client": {}}, {"Real estate": 1}, []),
    ],
)
def test_a_mix_that_would_need_explaining_is_pointed_out(keys, mix, found):
    returns = small_market(assets=5).returns
    scenarios = Scenarios(
        np.tile(returns, (1, 2, 1)), ["Cash", "Bonds", "Real estate", "Stocks", "Small caps"]
    )
    problem = Problem(scenarios, Plan(**{"client": {"age": 40}} | keys))
    assert [each.kind for each in result_cautions(problem, None, measure(problem, "tax", mix))] == found


@pytest.mark.parametrize(
    ("keys", "kind"),
    [
        ({"spending_rule": {"floor": 0.5}}, "rests_on_cuts"),
        (
            {"spending_rule": {}, "cash_flows": [LIVING | {"first_year": 8, "amount": -20_000}]},
            "cuts_before_spending",
        ),
        ({"client": SOUND["client"] | {"sex": "male"}}, "average_lifespan"),
        (
            {
                "client": {"age": 55, "currency": "$"},
                "tax": SOUND["tax"],
                "accounts": OWN_IRA,
                "holdings": {},
            },
            "early_withdrawals",
        ),
    ],
)
def test_a_figure_that_rests_on_cuts_an_early_death_or_an_unpaid_penalty_is_pointed_out(keys, kind):
    problem = Problem(MARKET, Plan(**US | {"cash_flows": [LIVING | {"amount": -50_000}]} | keys))
    point = measure(problem, "tax", {"Bonds": 0.5, "Stocks": 0.5})
    assert [each.kind for each in result_cautions(problem, None, point)] == [kind]


def test_safe_spending_that_the_guardrails_cut_before_it_starts_is_given_as_it_would_start():
    keys = {"cash_flows": [LIVING | {"first_year": 8}], "spending_rule": {}, "funding": {"rate": 0}}
    plan = Plan(**SOUND | keys | {"flows_at": "start", "inflation": 0, "tax": {"rate": 0}})
    problem = Problem(Scenarios(np.zeros((1, 30, 3)), MARKET.assets), plan)
    point = measure(problem, "tax", {"Bonds": 1})
    (caution,) = (
        each for each in result_cautions(problem, None, point) if each.kind == "cuts_before_spending"
    )
    # The million lasts 23 years at the floor.
    assert point.safe_spending == pytest.approx(1e6 / 23 / 0.75, rel=1e-3)
    assert "$43,500" in caution.text


def test_a_steady_rate_is_questioned_where_the_scenarios_have_their_own():
    (caution,) = cautions(Problem(INFLATED, Plan(**SOUND)))
    assert (caution.kind, kinds(caution.remedy.applied_to(Plan(**SOUND)), INFLATED)) == (
        "steady_inflation",
        [],
    )
    typed = {"inflation": "scenarios", "cash_flows": [{"amount": -40_000, "growth": 0.025}]}
    assert kinds(Plan(**SOUND | typed), INFLATED) == ["shrinking_withdrawal"]


def test_history_needs_its_inflation_where_there_are_withdrawals():
    windows = Scenarios(MARKET.returns, MARKET.assets, labels=[str(1930 + year) for year in range(60)])
    assert kinds(Plan(**SOUND), windows) == ["history_without_inflation"]
    assert kinds(Plan(**SOUND | {"cash_flows": []}), windows) == []


@pytest.fixture(scope="module")
def market():
    return read_scenarios(MISTAKES / "market.csv")


def test_where_every_mix_runs_out_none_is_best(market):
    plan = Plan.load(MISTAKES / "every-mix-runs-out.json")
    first = cautions(Problem(market, plan), solve(market, plan))[0]
    assert (first.kind, "none of them is best" in first.text) == ("every_mix_runs_out", True)


def test_a_safest_mix_that_runs_out_is_told_of_a_better_one(market):
    plan = Plan.load(MISTAKES / "safest.json")
    frontiers, point = solve(market, plan), best_mix(market, plan, min_mean=50_000)
    first = cautions(Problem(market, plan), frontiers, point)[0]
    assert (first.kind, "runs out in 62%" in first.text, "Stocks" in first.text) == ("worse_off", True, True)
    assert "worse_off" not in kinds(
        plan, market, frontiers, min(frontiers.tax, key=lambda each: each.run_out)
    )


def test_a_tail_that_is_nothing_for_every_mix_is_mended_by_counting_what_is_unpaid():
    flows = [LIVING | {"amount": -42_000}]
    plan = Plan(**SOUND | {"cash_flows": flows, "step": 0.1, "objective": {"kind": "mean_cvar", "points": 5}})
    (caution,) = cautions(Problem(MARKET, plan), solve(MARKET, plan))
    mended = caution.remedy.applied_to(plan)
    frontiers = solve(MARKET, mended)
    assert (caution.kind, kinds(mended, MARKET, frontiers)) == ("blind_objective", [])
    assert frontiers.tax[0].stocks < 0.5 < frontiers.tax[-1].stocks


def test_a_safe_spending_of_nothing_is_pointed_out():
    plan = Plan(**SOUND | {"objective": {"bequest": 1e9}})
    point = evaluate(MARKET, plan, {"Bonds": 1}).tax
    assert (point.safe_spending, kinds(plan, MARKET, None, point)) == (0, ["no_safe_spending"])


def test_a_mix_that_leans_on_golds_past_is_offered_a_cap():
    years = [str(1930 + year) for year in range(60)]
    past = Scenarios(MARKET.returns, ["Bonds", "Gold", "Fund 3"], labels=years)
    plan = Plan(tax={"rate": 0})
    point = evaluate(past, plan, {"Gold": 0.3, "Fund 3": 0.7}).tax
    (caution,) = cautions(Problem(past, plan), None, point)
    assert (caution.kind, caution.remedy.changes) == ("past_winners", {("assets", "Gold", "max"): 0.1})
    assert kinds(caution.remedy.applied_to(plan), past, None, point) == ["outside_limits"]
    assert kinds(plan, Scenarios(past.returns, past.assets), None, point) == []


def test_so_is_one_that_leans_on_the_past_of_a_very_volatile_asset():
    returns = np.random.default_rng(0).normal(0.1, [0.05, 0.2, 0.38], (60, 30, 3)).clip(-0.9)
    past = Scenarios(returns, ["Bonds", "Stocks", "Tiny stocks"], labels=[str(1930 + n) for n in range(60)])
    plan = Plan(tax={"rate": 0})
    point = evaluate(past, plan, {"Stocks": 0.8, "Tiny stocks": 0.2}).tax
    (caution,) = cautions(Problem(past, plan), None, point)
    assert caution.remedy.changes == {("assets", "Tiny stocks", "max"): 0.1}


def test_gold_at_the_end_of_a_glide_counts_too():
    past = Scenarios(MARKET.returns, ["Bonds", "Gold", "Fund 3"], labels=[str(1930 + n) for n in range(60)])
    plan = Plan(tax={"rate": 0}, glide={"to": {"Gold": 0.4, "Bonds": 0.6}})
    assert kinds(plan, past, None, evaluate(past, plan, {"Bonds": 1}).tax) == ["past_winners"]


@pytest.mark.parametrize(
    ("start", "end", "found"), [(0.2, 0.75, ["rising_glide"]), (0.3, 0.6, []), (0.7, 0.8, []), (0.9, 0.3, [])]
)
def test_a_glide_that_ends_far_riskier_than_it_starts_is_pointed_out(start, end, found):
    plan = Plan(**SOUND, glide={"to": {"Stocks": end, "Bonds": 1 - end}})
    point = evaluate(MARKET, plan, {"Stocks": start, "Bonds": 1 - start}).tax
    assert kinds(plan, MARKET, None, point) == found


def test_a_search_that_was_stopped_says_so():
    plan = Plan(tax={"rate": 0}, step=0.5)
    assert kinds(plan, MARKET, replace(solve(MARKET, plan), progress=0.5)) == ["partial"]


def test_a_goal_in_future_money_is_marked_among_results_in_todays():
    keys = SOUND | {"money": "today"}
    assert kinds(Plan(**keys, goals=[{"amount": 400_000}])) == ["shrinking_goal"]
    assert kinds(Plan(**keys, goals=[{"amount": 400_000, "todays_money": True}])) == []
