"""A proposal as a client hears it: what to do, why, what it costs and what could go wrong."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from ..objectives import objective_of
from ..plan import Choice, Strategy
from ..problem import Problem
from ..problem.bounds import breaches
from ..results import BAD_CASE, Frontiers, Point
from ..wealth import follow
from ..wealth.statistics import quantiles
from ..wording import chance, classes_in_words, percent
from .baseline import CASH_FLOWS_ONLY, baseline_label, current_mix, doing_nothing, todays_location
from .comparison import Measure
from .cuts import can_cut, rests_on_cuts
from .near_best import Criterion
from .outcomes import goals_of
from .record import Record, StoredPoint
from .risk_level import reference, setting_for
from .spending import has_withdrawals, lives_on_portfolio, spending_period
from .text import age_in, exactly, listed, roughly, uncapitalised
from .trade_limits import opening_trade, unmet_limits
from .value_added import fee_cost
from .value_metric import RISK_AVERSION
from .verdict import verdict

Origin = Literal["recommended", "planner"]
Action = Literal["trade", "stay", "invest"]
NO_TRADE = 0.0025
"""Of the portfolio. A turnover below this is not worth placing."""
_SAME_CLASSES = 0.025
_MOST_REASONS = 3
_RELOCATION = 0.1
_FLATTERED = 0.005
_NOTICED = 0.0005


class Advice(Record):
    """After tax, in the plan's money. Show the sentences as they are."""

    origin: Origin
    action: Action
    """ "stay" is to change nothing. It is "invest" where the plan has no holdings."""
    point: StoredPoint
    best: StoredPoint | None
    """The point of the frontier that it is measured against."""
    headline: str
    """What to do."""
    on_the_mix: str = ""
    """The headline without its sentences on conversions and guardrails."""
    reasons: tuple[str, ...]
    costs: tuple[str, ...]
    risks: tuple[str, ...]
    unmet: tuple[str, ...]
    """The limits and bounds that it breaks."""
    tax_now: float | None
    """On the gains that today's trades realise. These three are None without holdings."""
    best_tax_now: float | None
    turnover: float | None
    """The share of the portfolio that is traded, beyond what today's cash flows need."""
    best_is_selected: bool = False
    """Whether the planner chose its level of risk."""
    by_safe_spending: bool = False
    """Whether the result is safe spending, though the plan's objective is wealth."""
    gives_up: float | None
    """The share of the best's result."""
    tolerance: float
    noise: float
    """The standard error of `gives_up`."""
    rounded: bool

    @property
    def strategy(self) -> Strategy:
        return self.point.strategy


def assess(
    problem: Problem, frontiers: Frontiers | None, choice: Choice, point: Point | None = None
) -> Advice:
    """The advice to hold any mix or strategy, against the frontier at `point` or at the suggested risk."""
    points, strategy = frontiers.tax if frontiers else (), problem.strategy(choice)
    if not (points or point):
        return advice_on(problem, strategy, "planner", None, None)
    best, judged, setting, is_selected = reference(problem, points, point)
    advice = advice_on(problem, strategy, "planner", Criterion(judged, setting), best)
    return advice.model_copy(update={"best_is_selected": is_selected})


def reworded(problem: Problem, frontiers: Frontiers, advice: Advice) -> Advice:
    """The same advice in the problem's money and currency, with no new search."""
    best = None if advice.by_safe_spending else advice.best
    if best:
        best = Criterion(problem, setting_for(problem, frontiers.tax, best)).point(best.strategy)
    fresh = assess(problem, frontiers, advice.strategy, best)
    kept = {"origin", "unmet", "best_is_selected"} | (
        set() if fresh.action == advice.action else {"action", "headline", "on_the_mix"}
    )
    reasons = (*fresh.reasons, *advice.reasons[len(fresh.reasons) :])
    return fresh.model_copy(update={key: getattr(advice, key) for key in kept} | {"reasons": reasons})


def advice_on(
    problem: Problem,
    strategy: Strategy,
    origin: Origin,
    criterion: Criterion | None,
    best: Point | None,
    grounds: Sequence[str] = (),
    stays: bool = False,
) -> Advice:
    """`grounds` say how it was chosen. It `stays` if it is the strategy that the client follows already."""
    plan, judged = problem.plan, verdict(problem, strategy)
    aimed = criterion.problem if criterion else problem
    by_spending = aimed.plan.objective != plan.objective
    point = criterion.point(strategy) if criterion and not by_spending else judged.proposed
    traded, tax = turnover(problem, strategy), tax_now(problem, strategy)
    best_tax = tax_now(problem, best.strategy) if best else None
    moves: Action = "invest" if traded is None else "stay" if traded < NO_TRADE else "trade"
    action = "stay" if stays else moves
    gives_up = noise = None
    if criterion and best:
        best = best if by_spending or best.setting == criterion.setting else criterion.point(best.strategy)
        gives_up, noise = _gives_up(criterion, point, best), criterion.noise(strategy, best.strategy)
    on_the_mix = " ".join([_what_to_do(problem, strategy, action, traded), *_how_to_hold(problem, strategy)])
    fee = fee_cost(problem, strategy)
    steps = np.array(list(strategy.mix.values())) / plan.recommendation.round_to
    return Advice(
        origin=origin,
        action=action,
        point=point,
        best=best,
        headline=" ".join([on_the_mix, *_on_the_rules(problem, strategy)]),
        on_the_mix=on_the_mix,
        reasons=(*_against_doing_nothing(problem, judged.measures, action, "better"), *grounds),
        costs=(
            *_on_tax(problem, strategy, action, tax, best_tax),
            *_on_the_best(aimed, point, best, gives_up),
            *(_on_the_lead(criterion, strategy, best, gives_up) if criterion and best and gives_up else ()),
            *_against_doing_nothing(problem, judged.measures, action, "worse"),
            *([fee.text] if fee else []),
        ),
        risks=tuple(_risks(problem, judged.proposed)),
        unmet=(
            *unmet_limits(problem, strategy, unavoidable=origin == "recommended"),
            *(f"This mix breaks a bound or limit. {each}." for each in breaches(problem, strategy)),
        ),
        tax_now=tax,
        best_tax_now=best_tax,
        turnover=traded,
        by_safe_spending=by_spending,
        gives_up=gives_up,
        tolerance=plan.recommendation.tolerance,
        noise=noise or 0.0,
        rounded=bool(np.allclose(steps, steps.round(), rtol=0, atol=1e-6)),
    )


def tax_now(problem: Problem, strategy: Strategy) -> float | None:
    if current_mix(problem.plan) is None:
        return None
    tax = float(opening_trade(problem, strategy).tax[0])
    return tax if tax > 1e-9 * problem.plan.opening_wealth else 0.0


def turnover(problem: Problem, strategy: Strategy) -> float | None:
    """Moving an asset between accounts counts, and what today's cash flows need does not."""
    if (staying := doing_nothing(problem)) is None:
        return None

    def exchanged(each: Strategy) -> float:
        trade = opening_trade(problem, each)
        change = trade.after[0] - trade.before[0]
        pools = np.array([change[0], change[1:].sum(axis=0)])
        return float(np.minimum(np.maximum(pools, 0).sum(axis=1), np.maximum(-pools, 0).sum(axis=1)).sum())

    return max(exchanged(strategy) - exchanged(staying), 0.0) / problem.plan.opening_wealth


def _gives_up(criterion: Criterion, point: Point, best: Point) -> float:
    """By the figure that is shown, where that is all that the objective weighs."""
    figure = objective_of(criterion.problem.plan).maximises
    if figure != "mean" and (most := getattr(best, figure) or 0) > 0:
        return float(1 - (getattr(point, figure) or 0) / most)
    return criterion.shortfall(point.strategy, best.strategy)


def _what_to_do(problem: Problem, strategy: Strategy, action: Action, traded: float | None) -> str:
    plan, today = problem.plan, current_mix(problem.plan)
    aim = opening_mix(problem, strategy)
    mix = classes_in_words(plan.class_of, aim)
    if today is None:
        return f"Stay the course, with {mix}." if action == "stay" else f"Invest in {mix}."
    if action == "stay" and strategy.band == CASH_FLOWS_ONLY:
        return f"Change nothing: keep today's holdings ({mix}), and trade only to invest or raise cash."
    if action == "stay":
        if (traded or 0) >= NO_TRADE:
            return f"Stay the course: rebalance to the mix of {mix}."
        has_more = strategy.conversions or strategy.spending_rule or strategy.glide
        return f"{'Keep' if has_more else 'Change nothing: keep'} today's mix of {mix}."
    moved: dict[str, float] = {}
    for asset, share in aim.items():
        moved[plan.class_of(asset)] = moved.get(plan.class_of(asset), 0.0) + share - today.get(asset, 0.0)
    if max(map(abs, moved.values())) < _SAME_CLASSES:
        return f"Hold {mix}, much as today, but change the holdings within that."
    return f"Move to {mix}, from today's {classes_in_words(plan.class_of, today)}."


def opening_mix(problem: Problem, strategy: Strategy) -> dict[str, float]:
    """Today's target, which under a glide by funding is not the strategy's first mix."""
    glide, end = strategy.glide, strategy.end_mix
    if not (glide and end and strategy.glides_by_funding):
        return strategy.mix
    funded = opening_trade(problem, strategy).funded[0]
    gone = float(np.interp(funded, (glide.from_funding, glide.to_funding), (0, 1)))
    return {asset: share + gone * (end.get(asset, 0.0) - share) for asset, share in strategy.mix.items()}


def _how_to_hold(problem: Problem, strategy: Strategy) -> list[str]:
    plan, steps = problem.plan, []
    unmoved = strategy.but(location=todays_location(problem))
    if (turnover(problem, strategy) or 0) - (turnover(problem, unmoved) or 0) > _RELOCATION:
        steps.append("Change which account holds which assets, to lower the yearly tax.")
    if strategy.glides_by_funding:
        steps.append("Adjust the mix at each review, as the plan gets ahead or falls behind.")
    elif strategy.glide and strategy.end_mix:
        end = age_in(plan, (strategy.glide.to_year or problem.years) + 1)
        steps.append(f"Move gradually to {classes_in_words(plan.class_of, strategy.end_mix)} by {end}.")
    return steps


def _on_the_rules(problem: Problem, strategy: Strategy) -> list[str]:
    plan, steps = problem.plan, []
    if strategy.conversions is not None and strategy.conversions != "best":
        last = min(strategy.conversions.last_year or problem.years, problem.years)
        span = "this year" if last == 1 else f"each year through {age_in(plan, last)}"
        income = exactly(plan, strategy.conversions.fill_to)
        steps.append(f"Convert to a Roth {span}, up to an income of {income}.")
    if strategy.spending_rule:
        steps.append("Adjust spending when the portfolio crosses a guardrail.")
    return steps


def _against_doing_nothing(
    problem: Problem, measures: Sequence[Measure], action: Action, change: str
) -> list[str]:
    """The first few gains make the case. Every loss is told."""
    left_out = (
        {"tax_now"} if lives_on_portfolio(problem) or change == "worse" else {"tax_now", "safe_spending"}
    )
    parts = [
        f"{each.noun} from {each.before_text} to {each.after_text}"
        for each in measures
        if each.change == change and each.key not in left_out
    ][: _MOST_REASONS if change == "better" else None]
    baseline = uncapitalised(baseline_label(problem.plan))
    verb = "improves" if change == "better" else "worsens"
    subject = "keeping to this strategy over the years" if action == "stay" else "it"
    return [f"Compared with {baseline}, {subject} {verb} {listed(parts)}."] if parts else []


def _on_tax(
    problem: Problem, strategy: Strategy, action: Action, tax: float | None, best_tax: float | None
) -> list[str]:
    plan = problem.plan
    if tax is None:
        return []
    if not tax:
        text = (
            "No tax on gains is due on today's trades" if action == "trade" else "No tax on gains is due now"
        )
    else:
        gain = exactly(plan, float(opening_trade(problem, strategy).gain[0]))
        cause = "Today's trades realise" if action == "trade" else "Raising this year's cash realises"
        text = f"{cause} {gain} of gains, which costs {exactly(plan, tax)} in tax"
    if best_tax is not None and best_tax - tax > 1e-4 * plan.opening_wealth:
        text += f", against {exactly(plan, best_tax)} for the best mix found"
    if (irmaa := float(opening_trade(problem, strategy).later_irmaa[0])) >= 1:
        return [f"{text}.", f"The gains also add {exactly(plan, irmaa)} to Medicare's premiums two years on."]
    return [f"{text}."]


def _on_the_best(problem: Problem, point: Point, best: Point | None, gives_up: float | None) -> list[str]:
    if best is None or gives_up is None or point.strategy == best.strategy:
        return []
    plan, figure = problem.plan, objective_of(problem.plan).maximises
    if gives_up < _NOTICED:
        return ["It gives up nothing that can be measured against the best mix found."]
    own, most = getattr(point, figure) or 0.0, getattr(best, figure) or 0.0
    if figure == "mean":
        # A score can be negative, so a large share of one means nothing.
        margin = percent(gives_up, 1) if gives_up < 0.25 else "much"
        return [
            f"With its risk counted, it does {margin} less well than the best mix found. "
            f"Expected final wealth is {roughly(plan, own)} against {roughly(plan, most)}, "
            f"and {_on_safety(problem, point, best)}."
        ]
    return [
        f"Against the best mix found, it gives up {loss_in_words(problem, most - own, point)} "
        f"({percent(gives_up, 1)})."
    ]


def _on_the_lead(criterion: Criterion, strategy: Strategy, best: Point, gives_up: float) -> list[str]:
    """Safe spending is one scenario's figure, and the best mix was chosen to suit that scenario."""
    smoothed = criterion.shortfall(strategy, best.strategy)
    if gives_up - max(smoothed, 0) < _FLATTERED:
        return []
    steadier = f"about {percent(smoothed, 1)}" if smoothed > _NOTICED else "nothing"
    return [f"The best mix was fitted to these scenarios, and its lead is more likely to be {steadier}."]


def _on_safety(problem: Problem, point: Point, best: Point) -> str:
    """By the objective's own measure."""
    plan, axis, both = problem.plan, objective_of(problem.plan).risk_axis, (point, best)
    if axis == "goals":
        what, texts = "the goals' average chance", [chance(each.goal_chance or 0) for each in both]
    elif axis == "tail":
        what = f"the average of the worst {percent(plan.objective.tail)} of scenarios"
        texts = [roughly(plan, each.tail_mean) for each in both]
    else:
        what, texts = "its standard deviation", [roughly(plan, each.risk) for each in both]
    return f"{what} is {texts[0]} against {texts[1]}"


def loss_in_words(problem: Problem, amount: float, point: Point) -> str:
    """A difference in the figure that the objective maximises, to the two digits that are worth reading."""
    what = {
        "safe_spending": f" of safe spending{spending_period(problem)}",
        "steady_spending": " of steady spending a year",
    }.get(objective_of(problem.plan).maximises, " of risk-adjusted final wealth")
    # The main figures give steady spending at the usual aversion, so another must be pointed out.
    if objective_of(problem.plan).maximises == "steady_spending" and point.risk_aversion not in (
        None,
        RISK_AVERSION,
    ):
        weight = "more" if (point.risk_aversion or 0) > RISK_AVERSION else "less"
        what += f", when lean years are given {weight} weight than in the main figures"
    return f"about {roughly(problem.plan, float(f'{amount:.2g}'))}{what}"


def _risks(problem: Problem, point: Point) -> list[str]:
    plan, fall, sentences = problem.plan, point.deepest_fall or 0.0, []
    if fall >= 0.005:
        amount = f", which is {roughly(plan, fall * plan.opening_wealth)} of today's portfolio"
        sentences.append(
            f"Markets can fall. In one scenario in twenty, the investments lose {percent(fall, 0)} or more "
            f"from a peak{amount if plan.opening_wealth >= 1000 else ''}."
        )
    if has_withdrawals(problem) and point.run_out:
        sentences.append(_on_running_out(problem, point))
    elif not has_withdrawals(problem):
        sentences.append(f"One scenario in twenty ends with {roughly(plan, point.bad_case)} or less.")
    if cuts := rests_on_cuts(plan, point):
        sentences.append(cuts)
    sentences += [
        f"The goal '{goal.label}' is missed in {chance(1 - goal.chance)} of the scenarios."
        for goal in goals_of(problem, point)
        if goal.amount is not None and goal.chance < 1 - 1e-9
    ]
    return [*sentences, "Returns may be lower, or inflation higher, than the scenarios assume."]


def _on_running_out(problem: Problem, point: Point) -> str:
    terms = "Even with cuts in spending" if can_cut(point) else "At the planned spending"
    text = f"{terms}, the money runs out in {chance(point.run_out)} of the scenarios"
    model, mix = follow(problem, "tax", point.strategy)
    ruin = np.minimum(model.paths(mix[None], [problem.years]).ruin, problem.years + 1)
    early, median = map(int, quantiles(ruin, problem.probabilities, [BAD_CASE, 0.5]).ravel())
    if point.run_out <= BAD_CASE or early > problem.years:
        return f"{text}."
    if median <= problem.years:
        text += f", in one scenario in two by {age_in(problem.plan, median)}"
    return f"{text}, and in one scenario in twenty by {age_in(problem.plan, early)}."
