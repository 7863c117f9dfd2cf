"""Guardrails as a client would hear them: in money a month, and the portfolio values that change it."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..plan import Choice, Plan, SpendingRule, Strategy
from ..policies import spending_level
from ..problem import Problem
from ..scenarios import Scenarios
from ..wealth import Statement, follow, spending_shares
from ..wealth.statistics import chance, expected, quantiles
from ..wording import chance as chance_in_words
from ..wording import counted
from .spending import spending_years
from .text import exactly, rounded_down, when

POOR_CASE = 0.1
"""The share of scenarios that are worse than the poor one."""
FAN = (5, 25, 50, 75, 95)
_SHOCKS = np.linspace(-3, 2.5, 221)
"""Logarithms of the portfolio's growth in the coming year, from a 95% loss to a twelvefold gain."""
_REVIEW = 1
"""The statement's row for the start of year 2, when the rule first acts."""
_SPECK = 1e-9


@dataclass(frozen=True)
class Guardrail:
    portfolio: float
    """All the accounts as the statements will show them at the next review, before that year's withdrawals
    and last year's tax. It is infinite for a cut, and 0 for a raise, that comes whatever markets do."""
    monthly: float
    """The spending once the portfolio is just past that."""
    furthest: float
    """The spending after the largest change that one review may make."""


@dataclass(frozen=True)
class Guardrails:
    """Spending at the next review is in that year's money or, if it has yet to start, in today's."""

    monthly: float
    """At first, in today's money, as are `floor` and `ceiling`."""
    floor: float
    ceiling: float
    unchanged: float
    """The spending after a review that finds the portfolio between the guardrails."""
    cut: Guardrail | None
    rise: Guardrail | None
    """None if no market would bring one at the next review."""
    chance_of_cut: float
    """That some review lowers the spending, be it only from an earlier raise."""
    chance_below_plan: float
    poor_depth: float
    poor_years: int
    """How far below the plan spending falls, and for how many years in all. One scenario in ten is worse."""
    fan: pd.DataFrame
    """By year with spending, a month and in today's money: the `planned` amount, and what is really spent
    at each percentile of FAN."""
    headline: str
    terms: str
    """When the amounts in the headline apply, and in which money."""
    sentences: tuple[str, ...]

    @property
    def text(self) -> str:
        return " ".join([self.headline, self.terms, *self.sentences])


def guardrails(problem: Problem, choice: Choice) -> Guardrails | None:
    """None without a spending rule, or without spending after the first year for it to act on."""
    plan, strategy = problem.plan, problem.strategy(choice)
    rule, (first, last) = strategy.spending_rule, spending_years(problem)
    if rule is None or not problem.stated_spending or last == 1:
        return None
    model, mix = follow(problem, "tax", strategy)
    statement, review = model.statement(mix), _next_review(problem, strategy)
    planned, shares = planned_monthly(problem, statement), spending_shares(model, mix[None])[0]
    monthly, years = float(planned[first - 1]), np.flatnonzero(planned)
    ongoing = first == 1 and bool(planned[_REVIEW])
    unchanged = float(review.stated_spending[_REVIEW, 0] / 12 if ongoing else planned[years[years > 0][0]])
    cut, rise = (_guardrail(review, rule, way, unchanged) for way in (-1, 1))
    cuts = _cuts(problem, statement.spending_level[:last], shares[years])
    spent = (shares * _stated_monthly(problem, statement))[years]
    fan = quantiles(spent, problem.probabilities, [each / 100 for each in FAN])
    return Guardrails(
        monthly=monthly,
        floor=monthly * rule.floor,
        ceiling=monthly * rule.ceiling,
        unchanged=unchanged,
        cut=cut,
        rise=rise,
        **cuts._asdict(),
        fan=pd.DataFrame(fan.T, pd.Index(years + 1, name="year"), list(FAN)).assign(planned=planned[years]),
        headline=_headline(plan, first, monthly, cut, rise),
        terms=_terms(plan, ongoing, unchanged, cut),
        sentences=(
            _on_the_chance(cuts),
            *_on_the_poor_case(rule, cuts, len(years)),
            _on_the_limits(plan, rule, planned[years]),
        ),
    )


class _Cuts(NamedTuple):
    chance_of_cut: float
    chance_below_plan: float
    poor_depth: float
    poor_years: int


def _cuts(problem: Problem, levels: Floats, shares: Floats) -> _Cuts:
    """From the rule's multiple, and the share of the plan really spent, each (years, scenarios)."""
    lowered, below = np.diff(levels, axis=0) < -_SPECK, shares < 1 - _SPECK
    of_cut, below_plan = chance(np.array([lowered.any(axis=0), below.any(axis=0)]), problem.probabilities)
    worst = np.array([1 - shares.min(axis=0), below.sum(axis=0)])
    depth, length = quantiles(worst, problem.probabilities, [1 - POOR_CASE])[0]
    return _Cuts(float(of_cut), float(below_plan), max(float(depth), 0.0), int(np.ceil(length)))


def planned_monthly(problem: Problem, statement: Statement) -> Floats:
    """(years,): the stated spending a month in today's money, on average where prices are uncertain."""
    return expected(_stated_monthly(problem, statement), problem.probabilities)


def _stated_monthly(problem: Problem, statement: Statement) -> Floats:
    """(years, scenarios), in today's money. Spending that is drawn monthly meets each month's prices."""
    prices = problem.prices[:-1].reshape(problem.years, problem.periods_per_year, -1).mean(axis=1)
    return statement.stated_spending[: problem.years] / prices / 12


def a_month(plan: Plan, amount: float) -> str:
    """To the nearest ten, which is as finely as anyone budgets."""
    return exactly(plan, round(amount, -1) if amount >= 1000 else amount)


def _next_review(problem: Problem, strategy: Strategy) -> Statement:
    """The strategy through first years that run from a crash to a boom, one to a scenario.

    The simulator itself thus says where the rule acts, with the tax and the accounts as they would then be.
    """
    given = problem.given.first_years(problem.years)
    per_year, count = given.periods_per_year, len(_SHOCKS)
    returns = np.zeros((count, *given.returns.shape[1:]))
    returns[:, :per_year] = np.expm1(_first_years(given, strategy) / per_year)[:, None]
    inflation = None
    if given.inflation is not None:
        usual = quantiles(given.inflation.T, given.probabilities, [0.5])[0]
        inflation = np.tile(usual, (count, 1))
    shocked = Scenarios(returns, given.assets, periods_per_year=per_year, inflation=inflation)
    model, mix = follow(Problem(shocked, problem.plan), "tax", strategy)
    return model.statement(mix)


def _first_years(scenarios: Scenarios, strategy: Strategy) -> Floats:
    """(shocks, assets): logarithms of growth, in which each asset moves by its beta to the mix."""
    logs = np.log(np.maximum(1 + scenarios.compounded().returns, 1e-6)).reshape(-1, len(scenarios.assets))
    portfolio = logs @ [strategy.mix.get(asset, 0.0) for asset in scenarios.assets]
    betas = np.ones(len(scenarios.assets))
    if portfolio.var() > _SPECK:
        # An asset that gains in a crash would turn the portfolio's value round, far from any real year.
        betas = np.clip((portfolio - portfolio.mean()) @ logs / len(logs) / portfolio.var(), 0.2, 2)
    return logs.mean(axis=0) + _SHOCKS[:, None] * betas


def _guardrail(review: Statement, rule: SpendingRule, way: int, unchanged: float) -> Guardrail | None:
    """`way` is −1 for the cut and 1 for the raise. The portfolio is rounded to the side on which it acts."""

    def level(affordable: float) -> float:
        terms = rule.trigger, rule.max_cut, rule.max_raise, rule.floor, rule.ceiling
        return float(spending_level(1.0, affordable, *terms))

    portfolios, affordable = review.opening[:, _REVIEW].sum(axis=0), review.affordable[_REVIEW]
    edge, furthest = 1 + way * rule.trigger, level(1 + way * 1e6)
    acts = way * (affordable - edge) > 0
    if furthest == 1 or not acts.any():
        return None
    if acts.all():
        usual = level(float(affordable[np.abs(_SHOCKS).argmin()]))
        return Guardrail(inf if way < 0 else 0.0, unchanged * usual, unchanged * furthest)
    portfolio = way * -rounded_down(-way * float(np.interp(edge, affordable, portfolios)))
    there = float(np.interp(portfolio, portfolios, affordable))
    return Guardrail(portfolio, unchanged * level(there + way * _SPECK), unchanged * furthest)


def _headline(plan: Plan, first: int, monthly: float, cut: Guardrail | None, rise: Guardrail | None) -> str:
    start = f"Spend {a_month(plan, monthly)} a month."
    if first > 1:
        start = f"Plan to spend {a_month(plan, monthly)} a month from {when(plan, first)}."
    for rail, verb in ((cut, "cut"), (rise, "raise")):
        if rail and rail.portfolio in (0, inf):
            change = f"{verb} that to {a_month(plan, rail.monthly)}"
            return f"{start} Expect the next review to {change}, whatever markets do."
    clauses = []
    if cut:
        falls = "falls to" if cut.portfolio < plan.opening_wealth else "does not grow beyond"
        clauses.append(
            f"the portfolio {falls} {exactly(plan, cut.portfolio)}, cut to {a_month(plan, cut.monthly)}"
        )
    if rise:
        reaches = "reaches" if rise.portfolio > plan.opening_wealth else "is above"
        clauses.append(
            f"{'it' if cut else 'the portfolio'} {reaches} {exactly(plan, rise.portfolio)}, "
            f"raise to {a_month(plan, rise.monthly)}"
        )
    return (
        f"{start} If {'; if '.join(clauses)}." if clauses else f"{start} No change is due at the next review."
    )


def _terms(plan: Plan, ongoing: bool, unchanged: float, cut: Guardrail | None) -> str:
    sentences = ["These amounts are for the review a year from now, and are worked out again at each review."]
    if ongoing:
        sentences.append(f"In next year's money, unchanged spending is {a_month(plan, unchanged)}.")
    else:
        sentences.append("The spending still to start is in today's money, and the portfolio in next year's.")
    if cut and cut.furthest < 0.99 * cut.monthly:
        sentences.append(f"A deeper fall brings a deeper cut, to no less than {a_month(plan, cut.furthest)}.")
    return " ".join(sentences)


def _on_the_chance(cuts: _Cuts) -> str:
    if not cuts.chance_of_cut and not cuts.chance_below_plan:
        return "No scenario calls for a cut."
    cut, below = chance_in_words(cuts.chance_of_cut), chance_in_words(cuts.chance_below_plan)
    text = f"The chance of a cut at some time is {cut}"
    return (
        f"{text}."
        if cut == below
        else f"{text}, and the chance of ever spending less than planned is {below}."
    )


def _on_the_poor_case(rule: SpendingRule, cuts: _Cuts, years: int) -> list[str]:
    if not cuts.poor_years:
        return []
    text = f"In a poor case (1 in 10), spending falls {chance_in_words(cuts.poor_depth)} below the plan"
    if cuts.poor_depth > 1 - rule.floor + 1e-6:
        text += ", past the floor, because the money runs out"
    return [f"{text}, and is below the plan in {cuts.poor_years} of the {counted(years, 'year')}."]


def _on_the_limits(plan: Plan, rule: SpendingRule, planned: Floats) -> str:
    floor, ceiling = (a_month(plan, planned[0] * each) for each in (rule.floor, rule.ceiling))
    phases = "" if np.allclose(planned, planned[0]) else " Both move in step with the planned spending."
    return f"The rule never cuts below {floor} or raises above {ceiling} a month, in today's money.{phases}"
