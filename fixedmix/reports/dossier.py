"""A solved case with everything that the exports say about its selected mix, each worked out once."""

from functools import cached_property
from math import isclose
from typing import Any

import plotly.graph_objects as go

from .. import advice
from ..case import Case
from ..errors import InputError
from ..objectives import measure
from ..problem import Problem
from ..results import SIDES, Frontiers, Point
from ..scenarios import Scenarios
from .figures import by_year, frontier, mixes, outcomes, scenarios, search
from .figures.slides import titled
from .figures.style import asset_colours
from .words import withdraws


class Dossier:
    """Everything follows the plan that was solved, whatever has been edited since, and is after tax."""

    def __init__(self, case: Case) -> None:
        if case.frontiers is None or not case.frontiers.tax:
            raise InputError("There is no result to export yet. Solve first.")
        self.case, self.frontiers, self.plan = case, case.frontiers, case.frontiers.plan
        self.problem = _solved_problem(case.scenarios, case.frontiers)
        self.colours = asset_colours(case.scenarios.assets)
        points = self.frontiers.tax
        self.outcomes = advice.outcomes(
            self.problem, case.selected or points[advice.preselect(self.problem, points).index].strategy
        )
        self.point = self.outcomes.point
        self.index = next((at for at, point in enumerate(points) if self._is_selected(point)), None)
        """Where the selected mix lies on the taxed frontier, if it does."""

    @cached_property
    def effect(self) -> advice.TaxEffect:
        return advice.tax_effect(self.problem, self.frontiers, self.point)

    @cached_property
    def trades(self) -> advice.Trades | None:
        return advice.trades(self.problem, self.point.mix)

    @cached_property
    def candidates(self) -> list[advice.Candidate]:
        """The selected mix, then today's if there are holdings, then those pinned whose assets are in use."""
        current = advice.current_mix(self.plan)
        mixes = [("Selected mix", self.point.mix), *([("Today's mix", current)] if current else [])]
        for label, mix in self.case.pinned.items():
            if all(asset in self.problem.assets for asset, share in mix.items() if share):
                mixes.append((label, mix))
        # One at a time, as a pinned mix may share its label with another.
        return [advice.compare(self.problem, {label: mix})[0] for label, mix in mixes]

    @property
    def worse_off(self) -> bool:
        return advice.worse_off([*self.frontiers.tax, self.point])[-1]

    def figures(self) -> dict[str, go.Figure]:
        """Every chart of the result that applies to this plan, by its file name."""
        result, problem, colours = self.frontiers, self.problem, self.colours
        marks: dict[str, Any] = {
            "selected": self.point,
            "markers": {candidate.label: candidate.tax for candidate in self.candidates[1:]},
            "taxed_no_tax": [measure(problem, "tax", point.strategy) for point in result.no_tax] or None,
        }
        figures = [frontier.frontier_figure(result, zoom=zoom, **marks) for zoom in (False, True)]
        figures.append(mixes.mixes_figure(result, colours=colours))
        figures += [
            mixes.mix_figure(result, side, self.index if side == "tax" else None, colours=colours)
            for side in SIDES
        ]
        if withdraws(self.plan):
            figures.append(frontier.run_out_figure(result, selected=self.point))
        drawers = [by_year.fan_figure, outcomes.final_wealth_figure, by_year.tax_figure]
        drawers += [outcomes.drawdown_figure, by_year.turnover_figure]
        drawers += [outcomes.goals_figure] if self.plan.goals else []
        figures += [draw(problem, self.outcomes) for draw in drawers]
        return {figure.layout.meta["filename"]: figure for figure in figures}

    def _is_selected(self, point: Point) -> bool:
        return all(abs(share - self.point.mix[asset]) < 1e-9 for asset, share in point.mix.items())


def _solved_problem(given: Scenarios, frontiers: Frontiers) -> Problem:
    """Scores a point afresh: other scenarios of the same shape would make an export contradict itself."""
    if set(frontiers.assets) <= set(given.assets) and frontiers.years <= given.years:
        problem, point = Problem(given, frontiers.plan), frontiers.tax[-1]
        again = measure(problem, "tax", point.strategy)
        if problem.assets == frontiers.assets and isclose(again.mean, point.mean, rel_tol=1e-6):
            return problem
    raise InputError("The result was solved from other scenarios than these. Solve again.")


def all_figures(case: Case) -> list[go.Figure]:
    """Every chart of a solved case, titled. Each has its own layout.meta["filename"]."""
    dossier = Dossier(case)
    in_use = dossier.problem.scenarios
    figures = [*dossier.figures().values()]
    figures += [scenarios.growth_figure(in_use, dossier.colours), scenarios.correlation_figure(in_use)]
    if in_use.inflation is not None:
        figures.append(scenarios.inflation_figure(in_use))
    if dossier.index is not None and dossier.frontiers.tax[dossier.index].history:
        figures.append(search.history_figure(dossier.frontiers, "tax", dossier.index))
    return [titled(figure) for figure in figures]
