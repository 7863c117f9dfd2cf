from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from fixedmix.advice import against_fixed, funding_glide
from fixedmix.advice.out_of_sample import split
from fixedmix.advice.paired import Paired
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios, from_economy
from fixedmix.wealth import follow

BONDS, STOCKS = "Treasury bonds", "US large caps"
BALANCED = {BONDS: 0.5, STOCKS: 0.5}


@pytest.fixture(scope="module")
def economy():
    return from_economy(count=200, years=25, seed=1).select([BONDS, STOCKS])


def retiree(scenarios, spending=48_000, **changes):
    keys = {
        "initial_wealth": 1e6,
        "step": 0.1,
        "flows_at": "start",
        "cash_flows": [{"amount": -spending, "todays_money": True}],
        "spending_rule": {"floor": 0.5},
        "objective": {"kind": "steady_spending"},
    }
    return Problem(scenarios, Plan(**keys | changes))


def saver(scenarios, **changes):
    keys = {
        "initial_wealth": 40_000,
        "step": 0.1,
        "flows_at": "start",
        "money": "today",
        "cash_flows": [{"amount": 10_000, "todays_money": True}],
        "goals": [{"amount": 520_000, "todays_money": True}],
        "funding": {"rate": 0.018},
        "glide": {"by": "funding", "to": {BONDS: 1}, "from_funding": 0.8, "to_funding": 1.15},
        "objective": {"kind": "goals"},
    }
    return Problem(scenarios, Plan(**keys | changes))


def mean_of(asset, scenarios):
    return SimpleNamespace(mean=scenarios.returns[:, 0, asset].mean())


def test_the_noise_covers_a_gain_that_is_only_luck_about_nineteen_times_in_twenty():
    signs = []
    for seed in range(120):
        scenarios = Scenarios(np.random.default_rng(seed).normal(0, 0.1, (60, 1, 2)), ["a", "b"])
        signs.append(Paired(scenarios, partial(mean_of, 0), partial(mean_of, 1)).gain(lambda p: p.mean).sign)
    assert 0.01 < np.mean(np.abs(signs)) < 0.11


def test_guardrails_that_help_are_shown_to_on_fresh_scenarios(economy):
    found = against_fixed(retiree(economy), BALANCED, 4)
    assert found.better
    assert found.gain == found.unseen_responsive.steady_spending - found.unseen_fixed.steady_spending
    assert found.gain > found.noise > 0
    assert not found.fixed.rules.uses_funding
    assert found.fixed.mix == found.unseen_fixed.mix
    assert found.fixed.steady_spending != found.unseen_fixed.steady_spending
    assert "2,000" in found.method


@pytest.mark.slow
def test_guardrails_that_never_act_are_no_better_so_the_fixed_plan_is_advised(economy):
    found = against_fixed(retiree(economy, 10_000, spending_rule={"ceiling": 1}), BALANCED, 4)
    assert not found.better
    assert "simpler" in found.headline


@pytest.mark.slow
def test_guardrails_that_only_mend_a_low_spending_are_told_so(economy):
    found = against_fixed(retiree(economy, 20_000), BALANCED, 4)
    assert found.better
    assert found.level.spending > 30_000
    assert found.level.gain.sign == -1
    assert "simpler" in found.sentences[-1]


@pytest.mark.slow
def test_uploaded_scenarios_are_split_and_the_half_that_judges_plays_no_part_in_the_choice(economy):
    uploaded = economy.with_recipe(None)
    found = against_fixed(retiree(uploaded), BALANCED, 4)
    assert "100" in found.method
    unseen = split(uploaded, 25, np.random.default_rng(0)).unseen
    judging = np.isin(uploaded.returns[:, 0, 1], unseen.returns[:, 0, 1])
    returns = uploaded.returns.copy()
    returns[judging, :, 1] -= 0.1
    changed = against_fixed(retiree(Scenarios(returns, uploaded.assets)), BALANCED, 4)
    assert changed.unseen_responsive.strategy == found.unseen_responsive.strategy
    assert changed.unseen_fixed.strategy == found.unseen_fixed.strategy
    assert changed.unseen_responsive.steady_spending < found.unseen_responsive.steady_spending


def test_with_too_few_scenarios_to_keep_any_back_no_rule_is_called_better(economy):
    assert not against_fixed(retiree(economy.subset(np.arange(6)).with_recipe(None)), BALANCED, 4).better


def test_a_fixed_strategy_has_nothing_to_be_compared_with(economy):
    problem = retiree(economy, spending_rule=None)
    assert against_fixed(problem, BALANCED) is funding_glide(problem, BALANCED) is None


@pytest.mark.slow
def test_a_glide_by_funding_is_shown_with_its_bad_case(economy):
    glide = funding_glide(saver(economy), {STOCKS: 1})
    for point in (glide.comparison.unseen_responsive, glide.comparison.unseen_fixed):
        assert f"{float(f'{point.bad_case:.3g}'):,.0f}" in glide.text
        assert f"{point.goal_chance:.0%}" in glide.text


def test_the_simulator_holds_each_steps_mix_at_its_portfolio_value(economy):
    problem = saver(economy)
    glide = funding_glide(problem, {STOCKS: 1})
    model, mix = follow(problem, "tax", {STOCKS: 1})
    statement, held = model.statement(mix), model.account_holdings(mix).sum(axis=1)
    assert (held[0, :, 0] / held[0, :, 0].sum()).tolist() == pytest.approx(list(glide.target.values()))
    year = glide.reviews[-1]
    portfolios = statement.opening[:, year].sum(axis=0) / statement.prices[year]
    values, stocks = zip(*((step.portfolios[-1], step.mix[STOCKS]) for step in glide.steps), strict=True)
    expected = np.interp(portfolios, values, stocks)
    np.testing.assert_allclose(held[year, 1] / held[year].sum(axis=0), expected, atol=1e-6)
    assert ((expected > 0.1) & (expected < 0.9)).any()


@pytest.mark.slow
def test_a_glide_that_wins_on_another_figure_than_the_goal_names_that_figure(economy):
    # Every mix meets so low a goal, and the glide's end is what the fixed mix is barred from.
    glide = {"by": "funding", "to": {STOCKS: 1}}
    problem = saver(economy, goals=[{"amount": 1000}], glide=glide, assets={STOCKS: {"max": 0.2}})
    found = against_fixed(problem, {BONDS: 1}, 1)
    assert found.better
    assert f"{float(f'{found.unseen_responsive.mean:.3g}'):,.0f}" in found.sentences[0]
