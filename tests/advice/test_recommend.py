from dataclasses import replace

import numpy as np
import pytest

from benchmarks import stability
from fixedmix import advice
from fixedmix.advice.comparison import Dominance
from fixedmix.advice.near_best import Criterion, smoothed_quantile
from fixedmix.cautions import cautions
from fixedmix.objectives import measure
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.problem.bounds import breaches
from fixedmix.search.grid import every_mix, grid_for
from tests.advice.retirees import BONDS, FOREIGN, LIVING, RETIREE, STOCKS, problem_of, solved, usual


def recommended(**keys):
    return advice.recommend(problem_of(**keys), usual()[1])


def taxable_trades(problem, proposal):
    return advice.trades(problem, proposal.strategy).accounts["taxable"]


def test_it_gives_up_little_for_much_less_tax_and_says_both():
    problem, frontiers = usual()
    found = advice.recommend(problem, frontiers)
    assert (found.action, found.origin, found.best) == ("trade", "recommended", frontiers.tax[0])
    assert 0 < found.gives_up == pytest.approx(1 - found.point.safe_spending / found.best.safe_spending)
    assert found.gives_up < 0.025
    assert found.tax_now < 0.75 * found.best_tax_now
    assert found.tax_now == pytest.approx(0.15 * taxable_trades(problem, found)["gain"].sum())
    assert f"{found.tax_now:,.0f}" in found.costs[0]
    assert found == advice.recommend(problem, frontiers) == advice.Advice(**found.model_dump(mode="json"))


def test_no_round_mix_that_is_near_the_best_costs_clearly_less_tax():
    problem, frontiers = usual()
    found, grid = advice.recommend(problem, frontiers), grid_for(problem, 0.05)
    mixes, rules = grid.shares(every_mix(grid, 1000)), found.strategy.rules
    values = Criterion(problem, 0.9).values(rules, mixes)
    near = [
        rules.with_mix(dict(zip(problem.assets, mix, strict=True)))
        for mix in mixes[values >= 0.99 * values.max()]
    ]
    assert found.tax_now <= min(advice.proposal.tax_now(problem, each) for each in near) + 1


def test_a_wider_tolerance_costs_less_tax_until_nothing_is_changed():
    tight, middling, loose = (recommended(recommendation={"tolerance": each}) for each in (0, 0.02, 0.3))
    assert tight.tax_now > middling.tax_now > loose.tax_now
    assert (loose.action, loose.turnover) == ("stay", pytest.approx(0, abs=1e-3))
    assert loose.point.mix == pytest.approx({FOREIGN: 0} | advice.current_mix(usual()[0].plan))


@pytest.mark.slow
def test_without_holdings_it_is_the_best_mix_rounded():
    problem, frontiers = solved(holdings={}, accounts={}, initial_wealth=1_200_000)
    found = advice.recommend(problem, frontiers)
    assert (found.action, found.rounded, found.tax_now) == ("invest", True, None)
    assert found.gives_up < 0.02


@pytest.mark.slow
def test_a_client_who_took_the_advice_is_left_alone_on_new_draws():
    problem, frontiers = usual()
    plan = stability.after_trading(problem, advice.recommend(problem, frontiers).strategy)
    again = advice.recommend(*solved(2, **plan.to_dict()))
    assert (again.action, again.turnover) == ("stay", pytest.approx(0, abs=1e-3))


@pytest.mark.slow
def test_holdings_outside_the_bounds_are_not_left_alone_however_wide_the_tolerance():
    assets = RETIREE["assets"] | {STOCKS: {"max": 0.42}}
    problem, frontiers = solved(assets=assets, recommendation={"tolerance": 0.3})
    found = advice.recommend(problem, frontiers)
    assert (found.action, breaches(problem, found.strategy), found.unmet) == ("trade", (), ())


def test_a_stated_risk_tolerance_holds_though_more_risk_would_spare_tax():
    keys = {
        "recommendation": {"tolerance": 0.3},
        "client": RETIREE["client"] | {"risk_tolerance": "moderate"},
    }
    found = recommended(**keys)
    assert (found.action, found.point.volatility) == ("trade", pytest.approx(0.105, abs=0.0105))
    assert any("risk tolerance" in reason for reason in found.reasons)
    assert "above_risk_tolerance" not in [
        each.kind for each in cautions(problem_of(**keys), None, found.point)
    ]


@pytest.mark.parametrize(("volatility", "action"), [(0.116, "stay"), (0.125, "trade")])
def test_holdings_a_hair_over_the_risk_tolerance_are_left_alone(volatility, action):
    shares = np.linspace(0.4, 1, 13)
    risks = [measure(usual()[0], "tax", {STOCKS: each, BONDS: 1 - each}).volatility for each in shares]
    stocks = 1.3e6 * float(np.interp(volatility, risks, shares))
    found = recommended(
        recommendation={"tolerance": 0.3},
        client=RETIREE["client"] | {"risk_tolerance": "moderate"},
        holdings={},
        accounts={"tax_free": {"holdings": {STOCKS: {"value": stocks}, BONDS: {"value": 1.3e6 - stocks}}}},
    )
    assert found.action == action


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["mean_variance", "mean_cvar", "utility", "goals"])
def test_a_saver_gets_a_mix_at_the_selected_level_of_risk_by_any_objective(kind):
    problem, frontiers = solved(
        objective={"kind": kind, "points": 5},
        cash_flows=[{"amount": 10_000}],
        goals=[{"amount": 2_000_000}],
        accounts={},
    )
    for point in frontiers.tax[0], frontiers.tax[-1]:
        found = advice.recommend(problem, frontiers, point)
        assert found.point.volatility < point.volatility + 0.011
        assert found.gives_up < 0.04
        assert found.tax_now <= found.best_tax_now


@pytest.mark.slow
def test_a_point_with_as_much_spending_and_a_much_likelier_bequest_is_not_passed_over():
    problem, frontiers = solved(
        goals=[{"amount": 900_000}], objective={"kind": "spending", "chances": [0.9, 0.85]}
    )
    cautious = replace(measure(problem, "tax", {BONDS: 1}), chance=0.9)
    points = (cautious, *frontiers.tax[1:])
    assert Dominance(problem, points).beaten(cautious.strategy)
    found = advice.recommend(problem, replace(frontiers, tax=points))
    for rival in (
        measure(problem, "tax", each) for each in (points[1].strategy, advice.doing_nothing(problem))
    ):
        spends_more = rival.safe_spending >= found.point.safe_spending
        assert not (spends_more and rival.goal_chance >= found.point.goal_chance + 0.04)


@pytest.mark.slow
@pytest.mark.parametrize(("spending", "by_spending"), [(85_000, True), (100_000, True), (40_000, False)])
def test_under_an_objective_of_wealth_tight_spending_is_still_the_measure(spending, by_spending):
    problem, frontiers = solved(objective={"points": 6}, cash_flows=[LIVING | {"amount": -spending}])
    found = advice.recommend(problem, frontiers)
    assert (found.by_safe_spending, found.best in frontiers.tax) == (by_spending, True)
    assert advice.assess(problem, frontiers, found.strategy).gives_up == found.gives_up
    if by_spending:
        assert found.point.safe_spending > 0.975 * max(each.safe_spending for each in frontiers.tax)


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "kept"), [({}, True), ({"floor": 1, "ceiling": 1}, False)])
def test_guardrails_are_recommended_only_where_they_beat_fixed_spending(rule, kept):
    problem, frontiers = solved(
        spending_rule=rule, accounts={}, step=0.05, cash_flows=[LIVING | {"amount": -70_000}]
    )
    assert (advice.recommend(problem, frontiers).strategy.spending_rule is not None) == kept


def test_searched_conversions_that_gain_nothing_are_left_out():
    problem = problem_of(tax=RETIREE["tax"] | {"rule": "us"}, conversions="best")
    trifling = problem.plan.rules.but(conversions={"fill_to": 100}).with_mix({BONDS: 0.7, STOCKS: 0.3})
    frontiers = replace(usual()[1], tax=(Criterion(problem, 0.9).point(trifling),))
    assert advice.recommend(problem, frontiers).strategy.conversions is None


def test_a_budget_for_gains_is_kept_and_priced():
    problem = problem_of(trade_limits={"gains_budget": 20_000})
    found = advice.recommend(problem, usual()[1])
    assert (taxable_trades(problem, found)["gain"].sum() <= 20_001, found.unmet) == (True, ())
    (cost,), free = advice.limit_costs(problem, usual()[1], found), recommended()
    assert cost.tax_saved == pytest.approx(free.tax_now - found.tax_now)
    assert 0 < cost.cost == pytest.approx(found.gives_up - free.gives_up)


def test_limits_that_overlap_are_also_priced_together():
    problem = problem_of(trade_limits={"gains_budget": 0, "keep": [STOCKS]})
    costs = advice.limit_costs(problem, usual()[1], advice.recommend(problem, usual()[1]))
    assert [(each.key, each.cost > 0.005) for each in costs] == [
        ("gains_budget", False),
        ("keep", False),
        ("all", True),
    ]


def test_a_holding_that_must_be_kept_is_not_sold_even_for_this_years_spending():
    problem = problem_of(trade_limits={"keep": [STOCKS]})
    found = advice.recommend(problem, usual()[1])
    assert (taxable_trades(problem, found)["trade"][STOCKS] >= -1, found.unmet) == (True, ())
    assert found.point.safe_spending > measure(problem, "tax", advice.doing_nothing(problem)).safe_spending
    assert any("break the limits" in reason for reason in found.reasons)


def test_trades_can_be_kept_to_the_retirement_accounts():
    problem = problem_of(trade_limits={"sheltered_only": True}, flows_at="end")
    found = advice.recommend(problem, usual()[1])
    assert (found.action, found.unmet) == ("trade", ())
    assert taxable_trades(problem, found)["trade"].abs().max() < 2


def test_a_limit_that_the_spending_makes_impossible_is_named_with_the_least_sale():
    problem = problem_of(holdings={STOCKS: RETIREE["holdings"][STOCKS]}, trade_limits={"keep": [STOCKS]})
    found = advice.recommend(problem, usual()[1])
    sold = -taxable_trades(problem, found)["trade"][STOCKS]
    assert sold == pytest.approx(85_000 / (1 - 0.15 * 650 / 900))
    assert (len(found.unmet), f"{sold:,.0f}" in found.unmet[0], "cannot" in found.unmet[0]) == (1, True, True)


def test_the_planners_own_mix_is_assessed_alike_and_told_what_it_breaks():
    problem, frontiers = problem_of(trade_limits={"gains_budget": 1000}), usual()[1]
    own = advice.advice_for(problem, frontiers, {BONDS: 1})
    assert (own.origin, own.best, len(own.unmet)) == ("planner", frontiers.tax[0], 1)
    assert "1,000" in own.unmet[0]
    assert own.gives_up > 0.01
    found = advice.recommend(problem, frontiers)
    assert advice.advice_for(problem, frontiers, found.strategy) == found


def test_each_range_holds_the_proposal_and_the_best_and_ends_near_the_tolerance():
    problem, frontiers = usual()
    found, grid = advice.recommend(problem, frontiers), grid_for(problem, 0.05)
    mixes = grid.shares(every_mix(grid, 1000))
    values = Criterion(problem, 0.9).values(found.best.rules, mixes)
    near = mixes[values >= 0.99 * values.max()]
    for each, shares in zip(advice.near_best_ranges(problem, found).assets, near.T, strict=True):
        assert each.low <= min(each.proposed, each.best) <= max(each.proposed, each.best) <= each.high
        ends = (min(*shares, each.proposed), max(*shares, each.proposed))
        assert (each.low, each.high) == pytest.approx(ends, abs=0.07)


def test_the_stress_tests_are_a_fee_of_a_point_and_a_point_more_inflation():
    mix = {BONDS: 0.5, STOCKS: 0.5}
    found = [row.point.safe_spending for row in advice.stress_tests(usual()[0], mix).rows]
    changes = ({}, {"advisory_fee": 0.01}, {"inflation": 0.035})
    assert found == pytest.approx([measure(problem_of(**keys), "tax", mix).safe_spending for keys in changes])
    fee = advice.fee_cost(problem_of(advisory_fee=0.01), mix)
    assert (fee.first_year, fee.cost) == pytest.approx((13_000, found[0] - found[1]))
    assert fee.text in advice.assess(problem_of(advisory_fee=0.01), None, mix).costs
    assert advice.fee_cost(usual()[0], mix) is None


def test_a_smoothed_quantile_is_right_for_a_lognormal_sample_with_any_weights():
    values = np.random.default_rng(0).normal(size=(1, 20_000))
    weights = np.exp(values[0])  # Which moves the mean to 1.
    found = smoothed_quantile(np.exp(0.2 * values), weights / weights.sum(), 0.1)
    assert np.log(found) == pytest.approx(0.2 * (1 - 1.2816), abs=0.005)


def test_the_paired_error_is_about_the_spread_between_seeds():
    plan, shortfalls, errors = Plan(**RETIREE), [], []
    for seed in range(12):
        problem = Problem(stability.from_economy(count=128, years=15, seed=seed), plan)
        pair = [problem.strategy({BONDS: share, STOCKS: 1 - share}) for share in (0.4, 0.6)]
        shortfalls.append(Criterion(problem, 0.9).shortfall(*pair))
        errors.append(Criterion(problem, 0.9).noise(*pair))
    assert 0.6 < np.mean(errors) / np.std(shortfalls, ddof=1) < 1.7


@pytest.mark.slow
def test_seeds_agree_and_lose_little_for_less_tax():
    plan = Plan(**RETIREE | {"location": usual()[1].location})
    found = stability.stability(plan, "sobol", count=256, fresh_count=1024, seeds=(1, 2))
    assert (found.moves <= 0.1 + 1e-9, found.loss < 0.025, found.reviews_that_trade) == (True, True, 0)
    assert found.tax < 0.8 * found.optimum_tax
