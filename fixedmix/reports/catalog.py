"""Which charts a solved case has."""

from collections.abc import Callable
from functools import partial
from typing import Any

import plotly.graph_objects as go

from ..advice import no_tax_mixes_after_tax
from ..case import Case
from .figures import by_year, checks, frontier, mixes, outcomes, scenarios, spending, taxes
from .figures.axes import usual_risk
from .figures.slides import titled
from .proposal import Proposal

ChartCatalog = dict[str, Callable[[], go.Figure]]
"""By file name. A chart is drawn only when it is asked for."""


def all_figures(case: Case) -> list[go.Figure]:
    """Every chart of a solved case, titled. Each has its own layout.meta["filename"]."""
    return [titled(draw()) for draw in chart_catalog(Proposal(case)).values()]


def chart_catalog(proposal: Proposal) -> ChartCatalog:
    return (
        _of_the_frontier(proposal)
        | _of_the_strategy(proposal)
        | _of_the_rules(proposal)
        | _of_the_scenarios(proposal)
    )


def _of_the_frontier(proposal: Proposal) -> ChartCatalog:
    result, risk, index = proposal.frontiers, usual_risk(proposal.plan), proposal.index
    markers = {candidate.label: candidate.tax for candidate in proposal.candidates[1:]}
    marked: dict[str, Any] = {"risk": risk, "selected": proposal.on_frontier, "markers": markers}
    stacked: dict[str, Any] = {"risk": risk, "colours": proposal.colours}

    def both(zoom: bool) -> go.Figure:
        # That curve makes the paper's point, on its own axes. A client's chart is clearer without it.
        taxed = None if risk == "volatility" else no_tax_mixes_after_tax(proposal.problem, result)
        return frontier.frontier_figure(result, zoom=zoom, taxed_no_tax=taxed, **marked)

    found: ChartCatalog = {
        "frontier": partial(both, zoom=False),
        "frontier-lower-risk": partial(both, zoom=True),
        "mixes": partial(mixes.mixes_figure, result, **stacked),
        "mix-tax": partial(mixes.mix_figure, result, "tax", index, **stacked),
        "mix-no-tax": partial(mixes.mix_figure, result, "no_tax", **stacked),
    }
    if proposal.plan.withdraws:
        found["running-out"] = partial(frontier.run_out_figure, result, **marked)
    if index is not None and result.tax[index].history:
        found["search-history"] = partial(checks.history_figure, result, "tax", index)
    return found


def _of_the_strategy(proposal: Proposal) -> ChartCatalog:
    problem, projected, strategy = proposal.problem, proposal.outcomes, proposal.strategy
    varies = bool(strategy.band or strategy.glide)
    charts: list[tuple[str, Callable[..., go.Figure], object]] = [
        ("wealth-by-year", by_year.fan_figure, True),
        ("final-wealth", outcomes.final_wealth_figure, True),
        (
            "safe-spending",
            partial(outcomes.spending_figure, baselines=proposal.baselines),
            problem.stated_spending,
        ),
        ("goals", outcomes.goals_figure, projected.goals),
        ("accounts", by_year.accounts_figure, projected.accounts is not None),
        ("allocation-held", partial(by_year.held_figure, colours=proposal.colours), varies),
        ("share-in-stocks", by_year.glide_figure, varies and problem.stock_assets.any()),
        ("tax-and-costs", by_year.tax_figure, True),
        ("drawdown", outcomes.drawdown_figure, True),
        ("turnover", by_year.turnover_figure, True),
    ]
    found: ChartCatalog = {
        name: partial(draw, problem, projected) for name, draw, applies in charts if applies
    }
    if proposal.value_added:
        found["value-added"] = partial(outcomes.value_added_figure, problem, proposal.value_added)
    return found


def _of_the_rules(proposal: Proposal) -> ChartCatalog:
    problem, history = proposal.problem, proposal.history
    charts: list[tuple[str, Callable[..., go.Figure], object]] = [
        ("spending-by-year", spending.spending_fan_figure, proposal.guardrails),
        ("spending-in-history", spending.historical_spending_figure, history and history.starts and history),
        ("roth-conversions", taxes.conversions_figure, proposal.conversions),
        ("taxable-income", taxes.taxable_income_figure, problem.law and proposal.years[0]),
    ]
    return {name: partial(draw, problem, subject) for name, draw, subject in charts if subject}


def _of_the_scenarios(proposal: Proposal) -> ChartCatalog:
    in_use = proposal.problem.scenarios
    found: ChartCatalog = {
        "growth": partial(scenarios.growth_figure, in_use, proposal.colours),
        "correlations": partial(scenarios.correlation_figure, in_use),
    }
    if in_use.inflation is not None:
        found["inflation"] = partial(scenarios.inflation_figure, in_use)
    return found
