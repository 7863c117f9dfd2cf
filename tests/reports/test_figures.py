import json
import re
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from fixedmix import advice, reports
from fixedmix.case import Case
from fixedmix.errors import InputError
from fixedmix.frontier import compare_methods, solve
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios
from tests.reports.conftest import DETAILS
from tests.support import small_market


def named(figure, name):
    return next(trace for trace in figure.data if trace.name == name)


def every_figure(case):
    *_, methods = compare_methods(case.scenarios, case.plan)
    *_, check = advice.check_out_of_sample(case.scenarios, case.plan)
    others = (
        reports.methods_figure(methods, case.frontiers),
        reports.out_of_sample_figure(check),
        reports.weight_range_figure(check),
    )
    return [*reports.all_figures(case), *map(reports.titled, others)]


@pytest.mark.parametrize(
    ("risk", "key"),
    [
        (None, "risk"),
        ("variance", "variance"),
        ("tail", "tail_mean"),
        ("run_out", "run_out"),
        ("goals", "goal_chance"),
    ],
)
def test_each_drawn_point_leads_back_to_its_own(retiree, risk, key):
    figure = reports.frontier_figure(retiree.frontiers, risk=risk)
    for trace, side in zip(figure.data[:2], ("tax", "no_tax"), strict=True):
        points = [retiree.frontiers.side(each)[index] for each, index in trace.customdata]
        assert {each for each, _ in trace.customdata} == {side}
        assert [point.beta for point in points] == [0, 0.05, 0.4, 0.7, 0.9, 1]
        assert list(trace.x) == [getattr(point, key) for point in points]
        assert list(trace.y) == [point.mean for point in points]
    assert figure.data[0].line.dash != figure.data[1].line.dash


def test_a_risk_that_the_plan_lacks_is_refused():
    frontiers = solve(small_market(), Plan(objective={"betas": [0.5]}))
    with pytest.raises(InputError, match="sd, variance, tail"):
        reports.frontier_figure(frontiers, risk="goals")


def test_dominated_mixes_are_marked_and_every_hover_gives_the_chance_of_running_out(retiree):
    figure, steadiest = reports.frontier_figure(retiree.frontiers), retiree.frontiers.tax[1]
    marks = named(figure, "Dominated by another mix")
    assert steadiest.mean in marks.y
    assert retiree.frontiers.tax[0].mean not in marks.y
    assert "running out <b>25%</b>" in figure.data[0].hovertext[0]
    assert all("running out" in text and "best found" in text for text in figure.data[0].hovertext)
    assert reports.run_out_figure(retiree.frontiers).data[0].y[0] == steadiest.run_out


def test_the_zoom_holds_both_lower_risk_ends_and_little_more(retiree):
    layout, frontiers = reports.frontier_figure(retiree.frontiers, zoom=True).layout, retiree.frontiers
    for point in (frontiers.tax[1], frontiers.no_tax[1]):
        assert layout.xaxis.range[0] < point.risk < layout.xaxis.range[1] < frontiers.tax[2].risk / 3
        assert layout.yaxis.range[0] < point.mean < layout.yaxis.range[1]


def test_mixes_stack_to_the_whole_and_frame_the_selected(retiree):
    figure = reports.mix_figure(retiree.frontiers, "tax", selected=0, colours={"Cash": "#123456"})
    assert np.sum([trace.y for trace in figure.data], axis=0) == pytest.approx(1)
    for trace in figure.data:
        assert list(trace.y) == [
            retiree.frontiers.tax[index].mix[trace.name] for _, index in trace.customdata
        ]
    assert figure.layout.shapes[0].x0 == 2.5
    assert named(figure, "Cash").marker.color == "#123456"


@pytest.mark.parametrize("kept", [0, 1])
def test_an_early_snapshot_draws_and_says_that_it_is_partial(retiree, kept):
    early = replace(retiree.frontiers, tax=retiree.frontiers.tax[:kept], no_tax=(), progress=0.3)
    figures = [
        reports.frontier_figure(early, zoom=True),
        reports.run_out_figure(early),
        reports.mix_figure(early, "tax", 0),
    ]
    for figure in figures:
        assert len(figure.data[0].y) == kept
        assert "Partial: 30% searched" in figure.layout.xaxis.title.text
        assert "Partial result" in figure.layout.meta["assumptions"]


def test_outcome_charts_plot_the_outcomes(retiree):
    problem = Problem(retiree.scenarios, retiree.plan)
    outcomes = advice.outcomes(problem, retiree.selected)
    fan = reports.fan_figure(problem, outcomes)
    assert named(fan, "Median").y[-1] == pytest.approx(outcomes.point.median)
    assert named(fan, "9 in 10 scenarios").y[21] == pytest.approx(outcomes.point.bad_case)
    assert (list(named(fan, "Goal").x), list(named(fan, "Goal").y)) == ([10], [500_000])
    tax = named(reports.tax_figure(problem, outcomes), "Tax")
    assert (tax.x[0], tax.y[0]) == (0, pytest.approx(advice.trades(problem, retiree.selected).tax))
    assert reports.goals_figure(problem, outcomes).data[0].x[0] == pytest.approx(1 - outcomes.point.run_out)
    for draw in (reports.final_wealth_figure, reports.drawdown_figure):
        assert sum(draw(problem, outcomes).data[0].y) == pytest.approx(1)


def test_distributions_are_weighted_by_probability():
    scenarios = Scenarios([[[-0.5]], [[0.5]]], ["A"], probabilities=[0.9, 0.1])
    problem = Problem(scenarios, Plan())
    bars = reports.final_wealth_figure(problem, advice.outcomes(problem, {"A": 1})).data[0]
    assert [share for share in bars.y if share] == pytest.approx([0.9, 0.1])
    assert list(reports.growth_figure(scenarios).data[-1].y) == [1, 0.5]


def test_scenario_charts_plot_each_asset():
    scenarios = small_market(count=31)
    medians = [trace.y[-1] for trace in reports.growth_figure(scenarios).data[3:] if trace.name == "Median"]
    assert medians == pytest.approx(np.median((1 + scenarios.returns).prod(axis=1), axis=0))
    plotted = np.array(reports.correlation_figure(scenarios).data[0].z)
    assert plotted == pytest.approx(np.corrcoef(scenarios.returns.reshape(-1, 3).T), abs=1e-4)


def test_search_and_out_of_sample_charts_plot_their_results(awkward):
    frontiers = awkward.frontiers
    assert reports.history_figure(frontiers, "tax", 1).data[0].y[-1] == pytest.approx(
        frontiers.tax[1].objective
    )
    snapshots = list(compare_methods(awkward.scenarios, awkward.plan))
    figures = [reports.methods_figure(snapshot, frontiers) for snapshot in snapshots]
    assert (len(figures[0].data), len(figures[-1].data)) == (0, 4)
    assert (
        len({(trace.name.split(":")[0], trace.marker.symbol) for each in figures for trace in each.data}) == 4
    )
    first, *_, last = advice.check_out_of_sample(awkward.scenarios, awkward.plan)
    assert list(reports.out_of_sample_figure(last).data[1].y) == [point.mean for point in last.scored.tax]
    assert len(reports.weight_range_figure(first).data[0].x) == 0
    spans = reports.weight_range_figure(last, "tax", 1).data[0]
    assert max(np.add(spans.base, spans.x)) == pytest.approx(last.weights("tax", 1)["high"].max())


def test_every_figure_is_valid_plotly_with_plain_numbers_and_names_as_text(awkward):
    figures = every_figure(awkward)
    assert len({figure.layout.meta["filename"] for figure in figures}) == len(figures) >= 19
    for figure in figures:
        spec = json.loads(json.dumps(figure.to_dict(), allow_nan=False))
        go.Figure(spec)
        del spec["layout"]["meta"]
        text = json.dumps(spec)
        assert [risk for risk in ("bdata", "<b>x", "<i>$", "</script", "%{y}", "$a$") if risk in text] == []


@pytest.mark.parametrize(
    "objective", [{"kind": "utility", "risk_aversions": [4, 0.5]}, {"kind": "mean_cvar"}]
)
@pytest.mark.parametrize("returns", [np.zeros((1, 1, 1)), np.full((3, 2, 2), -1.0), small_market().returns])
def test_degenerate_markets_and_other_objectives_export(returns, objective):
    scenarios = Scenarios(returns, list("ABC")[: returns.shape[2]])
    plan = Plan(tax={"rate": 0.2}, objective=objective | {"points": 3, "floor": 0.01})
    case = Case(scenarios, plan, solve(scenarios, plan))
    for figure in reports.all_figures(case):
        assert json.dumps(figure.to_dict(), allow_nan=False)
    assert not re.search(r"\b(nan|inf)\b", reports.client_report(case, DETAILS))
    assert reports.workbook(case, DETAILS).startswith(b"PK")


def test_a_slide_has_the_title_and_assumptions_and_leaves_the_original_alone(retiree):
    held = reports.frontier_figure(retiree.frontiers.restated("today")).to_dict()
    before = json.dumps(held)
    layout = reports.titled(held).layout
    assert json.dumps(held) == before
    assert (layout.width, layout.height) == (1200, 675)
    assert layout.title.text == "Expected wealth after 20 years at each level of risk"
    assert "100 scenarios of 20 years" in layout.annotations[-1].text
    assert "today's money" in layout.xaxis.title.text
    assert "today's money" in layout.yaxis.title.text


def test_a_figure_can_be_changed_like_any_other(retiree):
    figure = reports.frontier_figure(retiree.frontiers).update_layout(title="Mine", xaxis_title="Risk")
    layout = figure.to_dict()["layout"]
    assert (layout["title"]["text"], layout["xaxis"]["title"]["text"]) == ("Mine", "Risk")
