"""A result that would mislead: a best mix where none is, or a safest one that is not safe."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..objectives import objective_of
from ..plan import Person
from ..problem import Problem
from ..problem.bounds import breaches
from ..problem.cash_flows import spending_flows, with_spending_scaled
from ..results import Frontiers, Point
from ..tax import law_years, load_law
from ..tax.rmd import ownership
from ..wealth import STATEMENT_ACCOUNTS, follow
from ..wealth.statistics import expected, quantiles
from ..wording import chance, mix_in_words, money, percent
from . import mix
from .caution import Caution, setting

CLEAR_SUCCESS = 0.06
"""A lead in the probability of success that neither a near-best mix nor other scenarios would account for."""
_HOPELESS = 0.99
_MISLEADING = 0.05
"""A gap between two chances that would change what a client is told."""
_NOTICED = 0.01
"""Of the money paid in."""


def cautions(problem: Problem, frontiers: Frontiers | None, point: Point | None) -> Iterator[Caution]:
    if frontiers and frontiers.partial:
        text = "The search was stopped early, so better mixes may exist."
        yield Caution("partial", (), text, "Solve again to finish it.")
    if point and (broken := breaches(problem, point.strategy)):
        yield Caution(
            "outside_limits", (), f"This mix breaks the plan's bounds or limits. {'; '.join(broken)}."
        )
    points = frontiers.tax if frontiers and not frontiers.partial else ()
    least = min((each.run_out for each in points), default=0)
    # The spending objective finds its own amounts, so the stated one may well be out of reach.
    if least >= 0.5 and not objective_of(problem.plan).maximises_spending:
        yield _mostly_runs_out(problem, points, least)
    if points and least < _HOPELESS:
        yield from _blind_objective(problem, points)
    if point and frontiers:
        yield from _worse_off(problem, frontiers.tax, point)
    if point:
        yield from mix.cautions(problem, point)
        yield from _resting_on_cuts(problem, point)
        yield from _cuts_before_spending(problem, point)
        yield from _short_lives(problem, point)
        yield from _early_withdrawals(problem, point)
    shown = [point] if point else points
    if shown and all(each.safe_spending == 0 for each in shown):
        yield _nothing_to_spend(problem, shown[0])


def _mostly_runs_out(problem: Problem, points: Sequence[Point], least: float) -> Caution:
    plan, safe = problem.plan, max(each.safe_spending or 0 for each in points)
    advice = "Lower the withdrawals."
    if safe:
        amount = money(safe, exact=True, currency=plan.client.currency)
        wanted = percent(plan.objective.chance)
        advice = f"With these mixes, at most {amount} a year has a {wanted} probability of success."
    if least < _HOPELESS:
        text = f"With each of these mixes, the money runs out in at least {chance(least)} of scenarios."
        return Caution("mostly_runs_out", ("cash_flows",), text, advice)
    scenarios = "every scenario" if least == 1 else "almost every scenario"
    text = f"With every mix the money runs out in {scenarios}, so none of them is best."
    return Caution("every_mix_runs_out", ("cash_flows",), text, advice)


def _blind_objective(problem: Problem, points: Sequence[Point]) -> Iterator[Caution]:
    """If every mix scores the same for safety, the richest wins at every level of risk."""
    objective, scores = problem.plan.objective, {point.goal_chance for point in points}
    risk = objective_of(problem.plan).risk_axis
    if risk == "tail" and not any(point.tail_mean for point in points):
        yield Caution(
            "blind_objective",
            ("objective", "kind"),
            f"Every mix runs out in its worst {percent(objective.tail)} of scenarios, so this objective sees "
            "no difference in safety and picks the highest-risk mix.",
            "Count unpaid withdrawals against wealth, so that running out sooner is worse.",
            setting("Count unpaid withdrawals", ("count_unpaid",), True) if problem.plan.withdraws else None,
        )
    elif risk == "goals" and scores == {0}:
        text = "No mix meets any goal in any scenario, so this objective picks the highest-risk mix."
        yield Caution("blind_objective", ("goals",), text, "Ease the goals.")
    elif risk == "goals" and scores == {1} and len(problem.assets) > 1:
        text = "Even the highest-risk mix always meets every goal, so this objective sees no risk in it."
        yield Caution("blind_objective", ("goals",), text, "Raise the goals, or choose another objective.")


def _worse_off(problem: Problem, points: Sequence[Point], point: Point) -> Iterator[Caution]:
    better = [each for each in points if each.beats(point)]
    if all(each.strategy != point.strategy for each in points):
        # A mix off the frontier is always a little behind one that is on it.
        surer = (each for each in better if point.run_out - each.run_out >= CLEAR_SUCCESS - 1e-9)
        better = [each for each in surer if (each.safe_spending or 0) >= (point.safe_spending or 0)]
    if not better or objective_of(problem.plan).maximises_spending:
        return
    best, currency = min(better, key=lambda each: (each.run_out, each.variance)), problem.plan.client.currency
    falls = [percent(each.deepest_fall or 0, 0) for each in (best, point)]
    yield Caution(
        "worse_off",
        (),
        f"This mix runs out in {chance(point.run_out)} of scenarios. Another is both richer and likelier to "
        f"last: {mix_in_words(best.mix)} runs out in {chance(best.run_out)}, and expects "
        f"{money(best.mean, currency=currency)} against {money(point.mean, currency=currency)}. "
        f"Its maximum drawdown is {falls[0]} against {falls[1]}.",
    )


def _resting_on_cuts(problem: Problem, point: Point) -> Iterator[Caution]:
    if (rule := point.rules.spending_rule) is None:
        return
    model, weights = follow(problem, "tax", point.strategy.but(spending_rule=None))
    lasts = float(
        expected(np.isinf(model.paths(weights[None], [problem.years]).ruin[0]), problem.probabilities)
    )
    if lasts < min(1 - point.run_out - _MISLEADING, problem.plan.objective.chance):
        yield Caution(
            "rests_on_cuts",
            ("spending_rule",),
            f"The probability of success ({chance(1 - point.run_out)}) counts on spending being cut by up to "
            f"{percent(round(1 - rule.floor, 3))} in poor markets. With no cuts it is {chance(lasts)}.",
            "Make sure that the client could live on the floor.",
        )


def _cuts_before_spending(problem: Problem, point: Point) -> Iterator[Caution]:
    rule = point.rules.spending_rule
    first = min((flow.first_year for flow in spending_flows(problem.plan, problem.years)), default=1)
    if not (rule and first > 1 and (least := max((1 - rule.max_cut) ** (first - 1), rule.floor)) < 1):
        return
    text = (
        f"The guardrails act before the spending starts in year {first}, so its first year may already "
        f"be {percent(round(1 - least, 3), 0)} below the planned amount."
    )
    if point.safe_spending and (level := _level_of_safe_spending(problem, point, first)) < 1:
        amount = money(
            float(f"{point.safe_spending * level:.3g}"), exact=True, currency=problem.plan.client.currency
        )
        text += f" A plan for the safe spending that is shown would typically start at only {amount} a year."
    yield Caution("cuts_before_spending", ("spending_rule",), text)


def _level_of_safe_spending(problem: Problem, point: Point, year: int) -> float:
    """The median multiple of it that the guardrails allow in that year."""
    plan = with_spending_scaled(problem.plan, (point.safe_spending or 0) / problem.stated_spending)
    model, weights = follow(Problem(problem.given, plan), "tax", point.strategy)
    levels = model.statement(weights).spending_level[year - 1]
    return float(quantiles(levels[None], problem.probabilities, [0.5]).item())


def _early_withdrawals(problem: Problem, point: Point) -> Iterator[Caution]:
    """Only the US rule charges the penalty. Other countries have other rules, so this is for dollars."""
    plan = problem.plan
    if problem.law or plan.client.currency != "$" or not (plan.has_shelter and plan.withdraws):
        return
    owners: list[Person] = ["client", "partner"]
    ages = np.array([ownership(plan, who, 1).age or np.inf for who in owners])
    free_from = load_law(law_years()[-1]).early_withdrawal.before_age
    if ages.min() >= free_from:
        return
    model, weights = follow(problem, "tax", point.strategy)
    statement = model.statement(weights)
    too_young = ages[:, None] + statement.year - 1 < free_from
    accounts = [STATEMENT_ACCOUNTS.index(each) for each in ("deferred", "partner_deferred")]
    drawn = (statement.draws[accounts] * too_young[..., None] / statement.prices).sum(axis=(0, 1))
    if (usual := float(expected(drawn, problem.probabilities))) >= _NOTICED * problem.paid_in:
        amount = money(float(f"{usual:.2g}"), exact=True, currency="$")
        yield Caution(
            "early_withdrawals",
            ("tax", "rule"),
            f"About {amount} is drawn from a traditional IRA or 401(k) before age 59½. "
            "That usually owes a 10% penalty, which these figures leave out.",
            "The US tax rule counts it.",
        )


def _short_lives(problem: Problem, point: Point) -> Iterator[Caution]:
    alive = point.run_out_alive
    if problem.plan.client.sex and alive is not None and point.run_out - alive >= _MISLEADING:
        yield Caution(
            "average_lifespan",
            ("client", "sex"),
            f"The chance of running out while alive ({chance(alive)}) uses the whole population's life "
            "table. People with savings tend to live longer, and by the horizon the chance is "
            f"{chance(point.run_out)}.",
            "Judge the plan by its probability of success.",
        )


def _nothing_to_spend(problem: Problem, point: Point) -> Caution:
    objective = problem.plan.objective
    causes = "the bequest is missed or other withdrawals go" if objective.bequest else "withdrawals go"
    return Caution(
        "no_safe_spending",
        ("objective", "bequest") if objective.bequest else ("cash_flows",),
        f"No spending at all is safe at a {percent(point.chance or objective.chance)} probability: "
        f"even with none, {causes} unpaid too often.",
        f"Lower {'the bequest, ' if objective.bequest else ''}the other withdrawals or the chance.",
    )
