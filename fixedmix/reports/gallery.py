"""Which charts a solved case has."""

from collections.abc import Callable
from functools import partial
from typing import Any

import plotly.graph_objects as go

from ..advice import once_taxed
from ..case import Case
from .dossier import Dossier
from .figures import by_year, frontier, holdings, mixes, outcomes, scenarios, search, spending, worth
from .figures.risks import usual_risk
from .figures.slides import titled

Drawers = dict[str, Callable[[], go.Figure]]
"""By file name. A chart is drawn only when it is asked for."""


def all_figures(case: Case) -> list[go.Figure]:
    """Every chart of a solved case, titled. Each has its own layout.meta["filename"]."""
    return [titled(draw()) for draw in drawers(Dossier(case)).values()]


def drawers(dossier: Dossier) -> Drawers:
    return _of_the_frontier(dossier) | _of_the_strategy(dossier) | _of_the_scenarios(dossier)


def _of_the_frontier(dossier: Dossier) -> Drawers:
    result, risk, index = dossier.frontiers, usual_risk(dossier.plan), dossier.index
    markers = {candidate.label: candidate.tax for candidate in dossier.candidates[1:]}
    marked: dict[str, Any] = {"risk": risk, "selected": dossier.on_frontier, "markers": markers}
    stacked: dict[str, Any] = {"risk": risk, "colours": dossier.colours}

    def both(zoom: bool) -> go.Figure:
        # That curve makes the paper's point, on its own axes. A client's chart is clearer without it.
        taxed = None if risk == "volatility" else once_taxed(dossier.problem, result)
        return frontier.frontier_figure(result, zoom=zoom, taxed_no_tax=taxed, **marked)

    found: Drawers = {
        "frontier": partial(both, zoom=False),
        "frontier-cautious-end": partial(both, zoom=True),
        "mixes": partial(mixes.mixes_figure, result, **stacked),
        "mix-tax": partial(mixes.mix_figure, result, "tax", index, **stacked),
        "mix-no-tax": partial(mixes.mix_figure, result, "no_tax", **stacked),
    }
    if dossier.plan.withdraws:
        found["running-out"] = partial(frontier.run_out_figure, result, **marked)
    if index is not None and result.tax[index].history:
        found["search-history"] = partial(search.history_figure, result, "tax", index)
    return found


def _of_the_strategy(dossier: Dossier) -> Drawers:
    problem, outlook, strategy = dossier.problem, dossier.outcomes, dossier.strategy
    varies = bool(strategy.band or strategy.glide)
    charts: list[tuple[str, Callable[..., go.Figure], object]] = [
        ("wealth-by-year", by_year.fan_figure, True),
        ("final-wealth", outcomes.final_wealth_figure, True),
        ("safe-spending", partial(spending.spending_figure, rivals=dossier.rivals), problem.stated_spending),
        ("goals", outcomes.goals_figure, outlook.goals),
        ("accounts", holdings.accounts_figure, outlook.accounts is not None),
        ("shares-held", partial(holdings.held_figure, colours=dossier.colours), varies),
        ("share-in-stocks", holdings.glide_figure, varies and problem.stock_assets.any()),
        ("tax-and-costs", by_year.tax_figure, True),
        ("drawdown", outcomes.drawdown_figure, True),
        ("turnover", by_year.turnover_figure, True),
    ]
    found: Drawers = {name: partial(draw, problem, outlook) for name, draw, applies in charts if applies}
    if dossier.worth:
        found["what-it-is-worth"] = partial(worth.worth_figure, problem, dossier.worth)
    return found


def _of_the_scenarios(dossier: Dossier) -> Drawers:
    in_use = dossier.problem.scenarios
    found: Drawers = {
        "growth": partial(scenarios.growth_figure, in_use, dossier.colours),
        "correlations": partial(scenarios.correlation_figure, in_use),
    }
    if in_use.inflation is not None:
        found["inflation"] = partial(scenarios.inflation_figure, in_use)
    return found
