"""The charts in the planner's language: yearly risk, spending, accounts, ages and currency."""

import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from fixedmix import advice, reports
from fixedmix.errors import InputError
from fixedmix.objectives import measure
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from tests.advice.lifetimes import lifetime
from tests.reports.test_figures import named


@pytest.fixture(scope="module")
def projected(household):
    problem = Problem(household.scenarios, household.plan)
    return problem, advice.outcomes(problem, household.selected)


def ticks(axis):
    return dict(zip(axis.tickvals, axis.ticktext, strict=True))


@pytest.mark.parametrize(
    ("risk", "reward", "x", "y"),
    [
        ("volatility", None, "volatility", "safe_spending"),
        ("stocks", "median", "stocks", "median"),
        ("fall", "return", "deepest_fall", "yearly_return"),
        (None, None, "risk", "mean"),
    ],
)
def test_the_frontier_can_be_drawn_in_any_measure(household, risk, reward, x, y):
    curve = reports.frontier_figure(household.frontiers, risk=risk, reward=reward).data[0]
    points = [household.frontiers.tax[index] for _, index in curve.customdata]
    assert list(zip(curve.x, curve.y, strict=True)) == [(getattr(p, x), getattr(p, y)) for p in points]


def test_a_client_starts_on_volatility_and_the_papers_example_on_its_own_axes():
    college = Plan(initial_wealth=1e6, cash_flows=[{"amount": -3e4, "last_year": 4}])
    assert [reports.usual_risk(plan) for plan in (Plan(initial_wealth=1e6), college)] == ["sd", "volatility"]


@pytest.mark.parametrize(
    ("years", "offered"),
    [
        ({"last_year": 20}, ["spending"]),
        ({"last_year": 4}, ["median", "spending"]),
        ({"first_year": 65}, ["median"]),
    ],
)
def test_safe_spending_comes_first_for_a_client_who_lives_on_it(retiree, years, offered):
    plan = Plan(initial_wealth=1e6, cash_flows=[{"amount": -3e4, **years}])
    keys = list(reports.reward_measures(replace(retiree.frontiers, plan=plan), "volatility"))
    assert (keys[0], "spending" in keys) == (offered[0], "spending" in offered)


def test_beta_is_kept_for_the_technical_view(retiree):
    for draw in (reports.frontier_spec, lambda result, **keys: reports.mix_spec(result, "tax", **keys)):
        assert "β" not in str(draw(retiree.frontiers))
        assert "β" in str(draw(retiree.frontiers, technical=True))


def test_a_skewed_frontier_takes_a_log_scale_on_both_axes_unless_an_amount_is_not_positive(retiree):
    point = retiree.frontiers.tax[0]
    skewed = tuple(replace(point, mean=1e6 * 1.3**n, variance=(1e5 * 3**n) ** 2) for n in range(8))
    frontiers = replace(retiree.frontiers, tax=skewed, no_tax=())
    layout = reports.frontier_figure(frontiers).layout
    assert (layout.xaxis.type, layout.yaxis.type) == ("log", "log")
    assert "log scale" in layout.xaxis.title.text
    layout = reports.frontier_figure(frontiers, markers={"Short": replace(point, mean=-2e6)}).layout
    assert (layout.xaxis.type, layout.yaxis.type, ticks(layout.yaxis)[-2e6]) == (None, None, "−2M")


def test_spending_is_drawn_against_its_chance_with_the_scenarios_that_fail(spender):
    figure, points = reports.frontier_figure(spender.frontiers), spender.frontiers.tax
    assert list(figure.data[0].x) == [0.95, 0.9, 0.5]
    assert list(figure.data[0].y) == [points[index].safe_spending for index in (1, 2, 0)]
    assert list(named(figure, "Planned spending 90,000").y) == [9e4, 9e4]
    assert ticks(figure.layout.xaxis)[0.9] == "90%<br>4 fail"
    assert "worst 3 of 40" in figure.data[0].hovertext[0]
    assert list(reports.mix_figure(spender.frontiers, "tax").layout.xaxis.ticktext) == ["95%", "90%", "50%"]
    # Against any other risk, amounts that are safe at different chances would not compare.
    assert "spending" not in reports.reward_measures(spender.frontiers, "volatility")


def test_a_glide_has_a_row_of_mixes_for_each_end(household):
    figure = reports.mix_figure(household.frontiers, "tax")
    first, last = (trace for trace in figure.data if trace.name == "Treasury bonds")
    assert list(first.y) == [household.frontiers.tax[at].mix["Treasury bonds"] for _, at in first.customdata]
    assert (set(last.y), last.yaxis, figure.layout.yaxis2.title.text) == ({0.8}, "y2", "Age 80")
    assert figure.data[2].name == "A fund of US stocks<br>(includes dividends)"


@pytest.mark.parametrize(
    ("time", "date", "during"),
    [(None, (6, "76"), (5, "74")), ("year", (4, "4"), (4, "4")), ("calendar", (3, "2034"), (4, "2034"))],
)
def test_time_shows_as_age_years_or_the_calendar(projected, time, date, during):
    assert date in ticks(reports.fan_figure(*projected, time).layout.xaxis).items()
    assert during in ticks(reports.turnover_figure(*projected, time).layout.xaxis).items()


def test_a_time_that_the_plan_does_not_know_is_refused(retiree):
    problem = Problem(retiree.scenarios, retiree.plan)
    with pytest.raises(InputError, match="Choose from: year"):
        reports.fan_figure(problem, advice.outcomes(problem, retiree.selected), "age")


def test_the_households_charts_plot_its_outcomes(projected):
    outcomes = projected[1]
    assert list(named(reports.fan_figure(*projected), f"Worst start: {outcomes.worst.label}").y) == list(
        outcomes.worst.path
    )
    accounts = reports.accounts_figure(*projected)
    assert list(named(accounts, "Traditional IRA or 401(k)").y) == list(outcomes.accounts["deferred"])
    assert list(named(accounts, "RMD").y) == list(outcomes.accounts["rmd"])
    assert accounts.layout.yaxis.tickprefix == "&#36;"
    assert np.sum([trace.y for trace in reports.held_figure(*projected).data], axis=0) == pytest.approx(1)
    assert named(reports.glide_figure(*projected), "Target").y[:11:5] == pytest.approx([0.4, 0.3, 0.2])
    curve = named(reports.spending_figure(*projected), "This mix")
    assert curve.y[curve.x.index(0.9)] == pytest.approx(outcomes.point.safe_spending)
    paid = outcomes.by_year
    along_the_way = sum(named(reports.tax_figure(*projected), "Tax").y)
    assert along_the_way == pytest.approx(paid["tax"].sum() - paid["final_tax"].sum())


def test_each_step_of_the_value_added_starts_where_the_last_ended(projected, household):
    added = advice.value_added(projected[0], household.selected)
    bars = reports.value_added_figure(projected[0], added).data[0]
    ends = np.add(bars.base, bars.x)
    assert bars.base == pytest.approx([0, *ends[:-2], 0])
    assert ends[-2:] == pytest.approx([added.gain] * 2)


def test_a_shortfall_is_drawn_below_zero(projected):
    problem = projected[0]
    outcomes = replace(projected[1], final={side: np.linspace(-9e5, -1e5, 40) for side in ("tax", "no_tax")})
    figure = reports.final_wealth_figure(problem, outcomes)
    assert np.dot(figure.data[0].x, figure.data[0].y) == pytest.approx(-5e5, rel=0.03)
    assert ticks(figure.layout.xaxis)[-4e5] == "−&#36;400k"


@pytest.mark.slow
def test_every_slide_is_valid_plotly_and_one_of_a_mix_states_its_safe_spending(household, spender):
    for case in (household, spender):
        for figure in reports.all_figures(case):
            go.Figure(json.loads(json.dumps(figure.to_dict(), allow_nan=False)))
            text = figure.layout.meta["assumptions"]
            assert text.startswith("Mix:") == ("Safe spending:" in text)


def test_taxable_income_stands_against_brackets_that_narrow_for_the_survivor():
    problem, mix = lifetime("guardrails-us")
    years = advice.year_by_year(problem, mix)[0]
    figure = reports.taxable_income_figure(problem, years)
    stacked = np.sum([trace.y for trace in figure.data if trace.type == "bar"], axis=0)
    assert stacked == pytest.approx((years.returns["taxable_income"] / years.table["prices"]).dropna(), abs=2)
    tops = [(trace.y[0], trace.y[-1]) for trace in figure.data if trace.type != "bar"]
    assert tops[:2] == [(24_800, 12_400), (100_800, 50_400)]
    assert "2026" in figure.data[-1].name


def test_the_fan_of_spending_has_the_median_the_plan_and_the_floor():
    problem, mix = lifetime("guardrails-us")
    rails = advice.guardrails(problem, mix)
    figure = reports.spending_fan_figure(problem, rails)
    assert list(named(figure, "Median").y) == rails.fan[50].tolist()
    assert [named(figure, name).y[0] * 12 for name in ("Planned", "Floor")] == pytest.approx(
        [160_000, 128_000]
    )


@pytest.mark.slow
def test_a_frontier_of_steady_spending_is_drawn_at_one_risk_aversion_and_lists_its_rules(couple):
    problem, points = Problem(couple.scenarios, couple.plan), couple.frontiers.tax
    usual = [measure(problem, "tax", point.strategy).steady_spending for point in points]
    assert sorted(reports.frontier_figure(couple.frontiers).data[0].y) == pytest.approx(sorted(usual))
    table = pd.read_csv(io.StringIO(reports.frontier_csv(couple.frontiers)))[: len(points)]
    assert table["steady_spending"].tolist() == pytest.approx([point.steady_spending for point in points])
    assert table["run_out_alive"].tolist() == pytest.approx([point.run_out_alive for point in points])
    assert (set(table["conversions_fill_to"]), set(table["spending_rule_trigger"])) == ({160_000}, {0.1})
