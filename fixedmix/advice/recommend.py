"""Of the strategies that cannot be told from the best, the one that costs least tax and trading now."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from math import inf

from ..cautions.mix import VOLATILITY_NOISE, most_volatility
from ..errors import InputError
from ..objectives import measure, objective_of
from ..objectives.sweeps import some_of
from ..plan import Choice, Location, Rules, Strategy
from ..problem import Problem
from ..problem.bounds import breaches
from ..results import Frontiers, Point
from ..wording import percent
from .baseline import CASH_FLOWS_ONLY, current_mix, doing_nothing, todays_location
from .comparison import Dominance
from .fixed_comparison import against_fixed
from .near_best import Candidate, Criterion, NearBest
from .proposal import NO_TRADE, Advice, advice_on, assess, tax_now, turnover
from .risk_level import reference, setting_for
from .text import exactly
from .trade_limits import excess, has_trade_limits, opening_trade
from .value_metric import NEGLIGIBLE

SAME_RISK = 0.0075
"""Yearly volatilities this close are the same level of risk."""
_FREE_ROUNDING = 0.005
"""Of the portfolio: the most that rounding may add to today's tax."""
_ROUNDING_LOSS = 0.001
"""Of the result: the most that rounding may lose beyond the tolerance."""
_ERRORS, _MOST_DOUBT = 2, 0.0035
"""A mix is near the best unless it is this many standard errors further behind than the tolerance. That
benefit of the doubt is capped, as a mix that is given it may really be that much worse."""
_NO_TAX = 5e-5
"""Of the portfolio: a difference in tax that decides nothing."""
_MOST_CHECKED = 24


def recommend(
    problem: Problem, frontiers: Frontiers, point: Point | None = None, standing: Strategy | None = None
) -> Advice:
    """At the level of risk of `point`, from the tax frontier, or else at the suggested one.

    `standing` is the strategy that was last advised, which is kept unless a change is worth making.
    """
    if not frontiers.tax:
        raise InputError("There is no mix to recommend yet. Solve first.")
    return _Recommender(problem, frontiers.tax, point, standing).advice()


def advice_for(problem: Problem, frontiers: Frontiers, choice: Choice | None) -> Advice:
    """The recommendation, unless the planner has chosen something else."""
    advice = recommend(problem, frontiers)
    if choice is None or problem.strategy(choice) == problem.strategy(advice.strategy):
        return advice
    return assess(problem, frontiers, choice)


class _Recommender:
    """Settles in turn the level of risk, the rules, the mix, and whether to trade at all."""

    def __init__(
        self, problem: Problem, points: Sequence[Point], selected: Point | None, standing: Strategy | None
    ) -> None:
        self._asked, self.standing = problem, standing
        self.optimum, self.problem, _, self._is_selected = reference(problem, points, selected)
        problem, self.plan = self.problem, self.problem.plan
        self.tolerance, self.grounds = self.plan.recommendation.tolerance, list[str]()
        own = self.optimum.volatility or 0
        self.ceiling = own + SAME_RISK if self._is_selected else max(most_volatility(self.plan), own)
        self.dominance = Dominance(problem, list(filter(self._is_open, points)))
        self.start = self.optimum.strategy if self._is_selected else self._unbeaten_start()
        self.criterion = Criterion(problem, setting_for(problem, points, self.optimum))
        self._simplify_rules()
        room = self.ceiling - (self.optimum.volatility or 0)
        # An objective of spending weighs risk by itself.
        room = room if objective_of(self.plan).maximises_spending else min(room, SAME_RISK)
        self.search = NearBest(self.criterion, _locations(problem, self.start.rules), self.optimum.mix, room)

    def advice(self) -> Advice:
        change = self._cheapest()
        staying = next((each for each in self._ways_to_stay() if self._may_stay(each, change)), None)
        strategy = staying or change
        grounds = [self._why_stay(staying) if staying else self._why_this(change), *self.grounds]
        if (nothing := self._nothing) and self.dominance.matches(nothing, strategy):
            strategy = staying = nothing.strategy
            grounds = ["No change that was found improves on today's holdings in any of the main figures."]
        elif strategy.band == CASH_FLOWS_ONLY:
            del grounds[1:]  # They are about rules, and doing nothing has none.
        elif not staying:
            grounds[:0] = self._why_not_stay()
        stays = staying is not None
        advice = advice_on(self._asked, strategy, "recommended", self.criterion, self.optimum, grounds, stays)
        return advice.model_copy(update={"best_is_selected": self._is_selected})

    def _unbeaten_start(self) -> Strategy:
        """Safe spending is still judged at the plan's probability. Otherwise the level of risk moves too."""
        start = self.dominance.unbeaten(self.optimum)
        if start is not self.optimum and objective_of(self.plan).maximises != "safe_spending":
            self.optimum = start
            self.grounds.append(
                "It is measured against a mix that does clearly better than the one first suggested."
            )
        return start.strategy

    def _is_open(self, point: Point) -> bool:
        """Whether the client could have it: within the level of risk, the bounds and the limits on trades."""
        within = (point.volatility or 0) <= self.ceiling + 1e-9 and not breaches(self.problem, point.strategy)
        return within and not self._excess(point.strategy)

    def _excess(self, strategy: Strategy) -> float:
        if not has_trade_limits(self.plan):
            return 0.0
        return float(excess(self.problem, opening_trade(self.problem, strategy))[0])

    def _simplify_rules(self) -> None:
        """Leave out the rules whose gain cannot be told from chance."""
        problem, setting = self.problem, self.criterion.setting
        if (comparison := against_fixed(problem, self.start, setting)) and not comparison.better:
            self.optimum, self.start = comparison.fixed, comparison.fixed.strategy
            # The frontier's points all respond, and are ahead only on the scenarios that chose them.
            self.dominance = Dominance(problem, list(filter(self._is_open, [comparison.fixed])))
        if comparison:
            self.grounds.append(comparison.headline)
        if self.start.conversions and self.plan.rules.searches_conversions:
            pair = self.start.but(conversions=None), self.start
            if self.criterion.shortfall(*pair) <= max(2 * self.criterion.noise(*pair), NEGLIGIBLE):
                self.start = pair[0]
                self.grounds.append("Roth conversions are left out, as their gain is within sampling error.")

    @cached_property
    def _best(self) -> Candidate:
        return self.search.best(self.problem.weights(self.start.mix))

    @cached_property
    def _size(self) -> float:
        return self.criterion.size(self.search.strategy(self._best))

    def _allowance(self, strategy: Strategy) -> float:
        """The share of the best result that a strategy like this may fall short by, and be near the best."""
        noise = self.criterion.noise(strategy, self.search.strategy(self._best))
        return self.tolerance + min(_ERRORS * noise, _MOST_DOUBT)

    def _cheapest(self) -> Strategy:
        search, best = self.search, self._best
        allowed, cheapest = self.tolerance * self._size, best
        if current_mix(self.plan):
            cheapest = search.cheapest(best, allowed)
            allowed = self._allowance(search.strategy(cheapest)) * self._size
            cheapest = search.cheapest(best, allowed)
        others = some_of(search.within(best, allowed), _MOST_CHECKED)
        for candidate in (cheapest, *others):
            if self._will_do(search.strategy(candidate)):
                return self._rounded(candidate, allowed)
        return search.strategy(best) if self._excess(self.start) else self.start

    def _will_do(self, strategy: Strategy) -> bool:
        """Nothing is given up in order to pay more tax, unless a limit on trades rules the optimum out."""
        is_dearer = self._extra_tax(strategy, self.start) and not self._excess(self.start)
        return not is_dearer and not self.dominance.beaten(strategy)

    def _rounded(self, candidate: Candidate, allowed: float) -> Strategy:
        """Rounding is free if the mix stays near the best, within the limits, and adds next to no tax."""
        search, step = self.search, self.plan.recommendation.round_to
        exact = search.strategy(candidate)
        most = (tax_now(self.problem, exact) or 0) + _FREE_ROUNDING * self.plan.opening_wealth
        allowed += _ROUNDING_LOSS * self._size
        for each in search.rounded(candidate, step, self._best, allowed) if step > self.plan.step else ():
            strategy = search.strategy(each)
            if (tax_now(self.problem, strategy) or 0) <= most and self._will_do(strategy):
                return strategy
        return exact

    @cached_property
    def _nothing(self) -> Point | None:
        """Doing nothing, if the client could."""
        if (strategy := doing_nothing(self.problem)) is None or breaches(self.problem, strategy):
            return None
        if self._passes_limits(strategy) or self._too_risky_to_keep(strategy):
            return None
        return measure(self.problem, "tax", strategy)

    def _passes_limits(self, strategy: Strategy) -> bool:
        """Those on today's trades, by more than it must."""
        return self._excess(strategy) > self._best.excess + 1e-9

    def _too_risky_to_keep(self, strategy: Strategy) -> bool:
        """A mix that was advised at the ceiling is over it on half of all new draws."""
        most = self.ceiling + VOLATILITY_NOISE
        return most < inf and (measure(self.problem, "tax", strategy).volatility or 0) > most

    def _ways_to_stay(self) -> Iterator[Strategy]:
        """The standing advice; today's mix under the chosen rules; and doing nothing."""
        if self.standing:
            with suppress(InputError):  # The plan may since have lost one of its assets or accounts.
                yield self.problem.strategy(self.standing)
        if (nothing := doing_nothing(self.problem)) is None:
            return
        # Holdings that were bought to a bound may lie a hair beyond it.
        mix = self.search.nearest(nothing.mix) if breaches(self.problem, nothing) else nothing.mix
        for location in (self.start.location, todays_location(self.problem)):
            kept = self.start.but(mix=mix, location=location)
            if (turnover(self.problem, kept) or 0) < NO_TRADE and not self._extra_tax(kept, nothing):
                yield kept
                break
        yield nothing

    def _extra_tax(self, strategy: Strategy, other: Strategy) -> float:
        extra = (tax_now(self.problem, strategy) or 0) - (tax_now(self.problem, other) or 0)
        return extra if extra > _NO_TAX * self.plan.opening_wealth else 0.0

    def _may_stay(self, staying: Strategy, change: Strategy) -> bool:
        """A client who took the last advice is near the edge of the tolerance, and new draws would push them
        over it half the time. So there is no trade until they are twice as far from the best.
        """
        problem, criterion = self.problem, self.criterion
        if breaches(problem, staying) or self._excess(staying) > self._excess(change) + 1e-9:
            return False
        if self._too_risky_to_keep(staying):
            return self._excess(staying) < self._excess(change)
        if self._excess(staying) < self._excess(change) - 1e-9:
            return True
        gain = (criterion.value(change) - criterion.value(staying)) / self._size
        shortfall = (self._best.value - criterion.value(staying)) / self._size
        allowance = self._allowance(staying)
        is_near = shortfall <= allowance + max(allowance, 2 * criterion.noise(staying, change))
        # Holdings that nobody has advised get no such credit, however dear it is to put them right.
        unpaid = self.standing is not None and gain * problem.paid_in <= self._extra_tax(change, staying)
        return (is_near or unpaid) and not self.dominance.beaten(staying, lenient=True)

    def _why_stay(self, strategy: Strategy) -> str:
        change = "change that the limits on trades allow" if has_trade_limits(self.plan) else "change"
        if self._best.value <= self.criterion.value(strategy):
            return f"No {change} was found to do better."
        extra = self._extra_tax(self.search.strategy(self._best), strategy)
        tax = f" and the tax now (up to {exactly(self.plan, extra)})" if extra else ""
        return f"No {change} gains enough to justify the trading{tax}, given how uncertain the figures are."

    def _why_not_stay(self) -> list[str]:
        """Where today's holdings are ruled out, a move can be advised that improves none of the figures."""
        if (nothing := doing_nothing(self.problem)) is None:
            return []
        if breaches(self.problem, nothing):
            return ["Today's holdings are outside the plan's bounds or limits, so they cannot be kept."]
        if self._passes_limits(nothing):
            return ["Raising this year's cash from today's holdings would break the limits on trades."]
        if not self._too_risky_to_keep(nothing):
            return []
        level = "the chosen level of risk" if self._is_selected else "the stated risk tolerance"
        return [f"Left alone, today's holdings are riskier than {level} allows."]

    def _why_this(self, strategy: Strategy) -> str:
        limits = " that the limits on trades allow" if has_trade_limits(self.plan) else ""
        if not current_mix(self.plan):
            exact = strategy.mix == self.optimum.mix
            return f"It is {'' if exact else 'a rounder form of '}the best mix found at this level of risk."
        spends = objective_of(self.plan).maximises == "safe_spending"
        best = "the highest safe spending" if spends else "the best result"
        return (
            f"Many mixes come within {percent(self.tolerance)} of {best}{limits}, allowing for sampling "
            "error. Of those, this one needs the least tax and trading now."
        )


def _locations(problem: Problem, rules: Rules) -> list[Rules]:
    """The rules as they are, and with each of some asset locations that sell less."""
    if not (rules.location and problem.plan.holdings):
        return [rules]
    plan, order = problem.plan, rules.location.order

    def dearest_first(asset: str) -> tuple[bool, float]:
        held = plan.holdings.get(asset)
        gain = 1 - held.basis / held.value if held and held.value and held.basis is not None else 0.0
        return asset not in plan.trade_limits.keep, -max(gain, 0.0)

    today = todays_location(problem) or rules.location
    orders = (order, tuple(sorted(order, key=dearest_first)), today.order)
    others = (Location(taxable=each, tax_free=rules.location.tax_free) for each in orders)
    return [rules.but(location=each) for each in dict.fromkeys([rules.location, *others])]
