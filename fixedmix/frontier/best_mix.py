"""One mix: the answer to a direct question about risk or expected wealth, or the best at one setting."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from math import isnan

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..objectives import MeanVariance, final_wealth
from ..plan import Plan, Rules
from ..problem import Problem
from ..results import BAD_CASE, TAX_MODES, Point, TaxMode
from ..scenarios import Scenarios
from ..search.coverage import ParetoFront
from ..search.effort import kinked, stepped
from ..search.targets import MEAN, Target, Targets
from ..wealth.statistics import chance, moments, quantiles
from .context import SearchContext
from .frontier_search import FrontierSearch
from .grid_search import METHODS, GridSearch, Solution
from .point_rules import PointRuleSearch
from .space import SearchSpace
from .threads import SolverThreads

_ROUNDING = 1e-12
"""So that asking for a point's own risk or mean finds that point."""
_BETAS = (0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 1)
"""A rough sweep first gives the reachable range, and good starts on every part of the frontier."""
_NOUNS = {
    "max_risk": "risk",
    "max_volatility": "yearly volatility",
    "max_fall": "maximum drawdown",
    "min_chance": "probability of success",
}


def best_mix(
    scenarios: Scenarios,
    plan: Plan | None = None,
    *,
    max_risk: float | None = None,
    min_mean: float | None = None,
    max_volatility: float | None = None,
    max_fall: float | None = None,
    min_chance: float | None = None,
    side: TaxMode = "tax",
) -> Point:
    """The richest mix that meets every condition given or, given only `min_mean`, the safest that meets it.

    Risk is the standard deviation of final wealth, whatever the plan's objective. It and the mean are in the
    plan's money. The yearly volatility, the maximum drawdown and the probability of success are fractions.
    """
    asked = zip(_NOUNS, (max_risk, max_volatility, max_fall, min_chance), strict=True)
    conditions = {name: level for name, level in asked if level is not None}
    _check_question(conditions, min_mean, side)
    plan = plan or Plan()
    objective = plan.objective.model_copy(
        update={"kind": "mean_variance", "betas": None, "risk_aversions": None}
    )
    space = SearchSpace(Problem(scenarios, plan.model_copy(update={"objective": objective})))
    with SolverThreads() as pool:
        point = _answer(SearchContext(space, side, pool, MeanVariance), conditions, min_mean)
    if conditions and min_mean is not None and point.mean < min_mean * (1 - _ROUNDING):
        raise InputError(
            f"With {_in_words(conditions)}, expected wealth reaches {_amount(point.mean)}, "
            f"not {_amount(min_mean)}. Allow more risk or ask for less.",
            ("min_mean",),
        )
    return point


class _Question(MeanVariance):
    """The mean in the plan's money, and a safety that is `floor` or more where the conditions are met.

    Under one condition, safety is that figure, with its sign such that more is safer. Under several it is the
    least room that any of them leaves.
    """

    def __init__(
        self, problem: Problem, side: TaxMode, rules: Rules, conditions: Mapping[str, float]
    ) -> None:
        super().__init__(problem, side, rules)
        self.by_variance = conditions.keys() == {"max_risk"}
        self.money = problem.unit_in(problem.plan.money)
        self._floors = {name: self._as_safety(name, level) for name, level in conditions.items()}
        self.floor = next(iter(self._floors.values())) if len(conditions) == 1 else 0.0

    def levels(self, safety: Floats) -> Floats:
        """Under one condition, the figures for which these safeties stand."""
        return np.sqrt(np.abs(safety)) * self.money if self.by_variance else np.abs(safety)

    def _as_safety(self, name: str, level: float) -> float:
        safety = -(min(level / self.money, 1e150) ** 2) if name == "max_risk" else -level
        return level - _ROUNDING if name == "min_chance" else safety * (1 + _ROUNDING)

    @property
    def _dates(self) -> int:
        return 16

    def _pairs(self, mixes: Floats) -> Floats:
        problem, probabilities = self.problem, self.problem.probabilities
        paths = self.model.paths(mixes, [problem.years])
        mean, variance = moments(final_wealth(problem, paths, problem.plan.money) / self.money, probabilities)
        safeties = {"max_risk": -variance, "min_chance": chance(np.isinf(paths.ruin), probabilities)}
        if self._floors.keys() - safeties.keys():
            stats = self.model.return_stats(mixes)
            safeties["max_volatility"] = -stats.volatility
            safeties["max_fall"] = -quantiles(stats.falls, probabilities, [1 - BAD_CASE])[0]
        rooms = [safeties[name] - floor for name, floor in self._floors.items()]
        safety = np.min(rooms, axis=0) if len(rooms) > 1 else safeties[next(iter(self._floors))]
        return np.column_stack([mean, safety])


def _answer(context: SearchContext, conditions: dict[str, float], min_mean: float | None) -> Point:
    problem, shared = context.problem, FrontierSearch(context, None)
    shared.choose_rules()
    rules = shared.rule_search.rules
    objective = partial(_Question, conditions=conditions or {"max_risk": np.inf})
    # A condition must hold on the exact figures, however narrowly.
    context = replace(context, objective=objective, exact=True)
    question, method = objective(problem, context.tax_mode, rules), METHODS[problem.plan.search.method]
    effort = question.effort()
    if conditions.keys() & {"min_chance", "max_fall"}:
        effort = stepped(problem.scenarios.count)
    elif len(conditions) > 1:
        effort = kinked(1)
    search = GridSearch(context, rules, None, effort, [context.space.near_today()], method)
    search.search([Target.trade_off(beta) for beta in _BETAS])
    if conditions:
        target = _richest(search.front(), question, conditions)
    else:
        target = _safest(search.front(), question.money, min_mean or 0.0)
    search.search([target])
    row, front = int(search.archive.best(Targets.of([target]))[0]), search.front()
    number = np.abs(front.mean - search.archive.figures[row, MEAN]).argmin(keepdims=True)
    solution = Solution(search, row, float(front.beta_of(number)[0]), target)
    (solution,) = PointRuleSearch(context, shared.rule_search.parameters, effort).improved([solution])
    (point,) = solution.search.points([solution])
    # A β weighs the mean against the variance, and says nothing of a mix that was chosen by other figures.
    return point if conditions.keys() <= {"max_risk"} else replace(point, beta=None, objective=None)


def _check_question(conditions: dict[str, float], min_mean: float | None, side: str) -> None:
    if side not in TAX_MODES:
        raise InputError(f"The side must be 'tax' or 'no_tax', not {side!r}.", ("side",))
    if not conditions and min_mean is None:
        raise InputError(
            "Give the most risk, volatility or drawdown to take, the least probability of success, "
            "or the least expected wealth to reach."
        )
    for name, level in (conditions | {"min_mean": min_mean or 0.0}).items():
        if name not in ("max_risk", "min_mean") and not 0 <= level <= 1:
            raise InputError(f"Give a {_NOUNS[name]} between 0% and 100%, not {level * 100:g}%.", (name,))
        if isnan(level) or level < 0:
            raise InputError(f"Give an amount of 0 or more, not {level:g}.", (name,))


def _richest(front: ParetoFront, question: _Question, conditions: dict[str, float]) -> Target:
    if question.floor <= front.safety[0]:
        # A floor far below every mix would upset the arithmetic of the moves.
        return Target.richest(max(question.floor, front.safety[-1] - 3 * abs(front.safety[-1]) - 1e-9))
    (name, level), *others = conditions.items()
    if others:
        raise InputError(f"No mix has {_in_words(conditions)}. Loosen one of them.", (name,))
    safest, riskiest = (_figure(name, end, inwards=True) for end in question.levels(front.safety[[0, -1]]))
    extreme, remedy = ("high", "Ask for less") if name == "min_chance" else ("low", "Allow more")
    raise InputError(
        f"No mix has a {_NOUNS[name]} as {extreme} as {_figure(name, level)}. "
        f"Along the frontier, it runs from {safest} to {riskiest}. {remedy}.",
        (name,),
    )


def _safest(front: ParetoFront, money: float, min_mean: float) -> Target:
    target, means = Target.safest(min_mean / money * (1 - _ROUNDING)), front.mean * money
    if target.floor > front.mean[-1]:
        raise InputError(
            f"No mix has an expected wealth as high as {_amount(min_mean)}. Along the frontier, it runs from "
            f"{_amount(means[0], up=False)} to {_amount(means[-1], up=False)}. Ask for less.",
            ("min_mean",),
        )
    return target


def _in_words(conditions: dict[str, float]) -> str:
    return " and ".join(
        f"a {_NOUNS[name]} of at {'least' if name == 'min_chance' else 'most'} {_figure(name, level)}"
        for name, level in conditions.items()
    )


def _figure(name: str, level: float, inwards: bool = False) -> str:
    """The end of a range is rounded `inwards`, so that asking for the figure shown succeeds."""
    if name == "max_risk":
        return _amount(level, up=inwards or None)
    if inwards:
        level = (np.floor if name == "min_chance" else np.ceil)(round(level * 1000, 9)) / 1000
    return f"{level * 100:g}%"


def _amount(amount: float, up: bool | None = None) -> str:
    decimals = 0 if abs(amount) >= 100 else 4
    if up is not None:
        amount = (np.ceil if up else np.floor)(amount * 10**decimals) / 10**decimals
    return f"{amount:.4f}".rstrip("0").rstrip(".") if decimals else f"{amount:,.0f}"
