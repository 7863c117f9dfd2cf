"""A result that would mislead: a best mix where none is, or a safest one that is not safe."""

from collections.abc import Iterator, Sequence

from ..asset_classes import named_class
from ..errors import Place
from ..problem import Problem
from ..problem.bounds import breaches
from ..results import Frontiers, Point
from ..wording import chance, mix_in_words, money, percent
from .caution import Caution, Remedy, from_history, setting

_HOPELESS = 0.99
_LARGE_ALTERNATIVE, _USUAL_CAP = 0.15, 0.1
_WILD = 0.3
"""A yearly volatility half as high again as a broad stock market's."""
_STEEP_RISE, _BALANCED_STOCKS = 0.2, 0.6


def cautions(problem: Problem, frontiers: Frontiers | None, point: Point | None) -> Iterator[Caution]:
    if frontiers and frontiers.partial:
        text = "The search was stopped early, so better mixes may exist."
        yield Caution("partial", (), text, "Solve again to finish it.")
    if point and (broken := breaches(problem, point.strategy)):
        yield Caution(
            "outside_limits", (), f"This mix breaks the plan's bounds or limits. {'; '.join(broken)}."
        )
    if point and from_history(problem.scenarios):
        yield from _past_winners(problem, point)
    if point:
        yield from _rising_glide(problem, point)
    points = frontiers.tax if frontiers and not frontiers.partial else ()
    least = min((each.run_out for each in points), default=0)
    # The spending objective finds its own amounts, so the stated one may well be out of reach.
    if least >= 0.5 and problem.plan.objective.kind != "spending":
        yield _mostly_runs_out(problem, points, least)
    if points and least < _HOPELESS:
        yield from _blind_objective(problem, points)
    if point and frontiers:
        yield from _worse_off(problem, frontiers.tax, point)
    shown = [point] if point else points
    if shown and all(each.safe_spending == 0 for each in shown):
        yield _nothing_to_spend(problem, shown[0])


def _mostly_runs_out(problem: Problem, points: Sequence[Point], least: float) -> Caution:
    plan, safe = problem.plan, max(each.safe_spending or 0 for each in points)
    advice = "Lower the withdrawals."
    if safe:
        amount = money(safe, exact=True, currency=plan.client.currency)
        advice = (
            f"With these mixes, at most {amount} a year lasts at a {percent(plan.objective.chance)} chance."
        )
    if least < _HOPELESS:
        text = f"With each of these mixes, the money runs out in at least {chance(least)} of scenarios."
        return Caution("mostly_runs_out", ("cash_flows",), text, advice)
    scenarios = "every scenario" if least == 1 else "almost every scenario"
    text = f"With every mix the money runs out in {scenarios}, so none of them is best."
    return Caution("every_mix_runs_out", ("cash_flows",), text, advice)


def _blind_objective(problem: Problem, points: Sequence[Point]) -> Iterator[Caution]:
    """If every mix scores the same for safety, the richest wins at every level of risk."""
    objective, scores = problem.plan.objective, {point.goal_chance for point in points}
    if objective.kind == "mean_cvar" and not any(point.tail_mean for point in points):
        yield Caution(
            "blind_objective",
            ("objective", "kind"),
            f"Every mix runs out in its worst {percent(objective.tail)} of scenarios, so this objective sees "
            "no difference in safety and picks the boldest.",
            "Count unpaid withdrawals against wealth, so that running out sooner is worse.",
            setting("Count unpaid withdrawals", ("count_unpaid",), True) if problem.plan.withdraws else None,
        )
    elif objective.kind == "goals" and scores == {0}:
        text = "No mix meets any goal in any scenario, so this objective picks the boldest."
        yield Caution("blind_objective", ("goals",), text, "Ease the goals.")
    elif objective.kind == "goals" and scores == {1} and len(problem.assets) > 1:
        text = (
            "Even the boldest mix meets every goal in every scenario, so this objective sees no risk in it."
        )
        yield Caution("blind_objective", ("goals",), text, "Raise the goals, or choose another objective.")


def _worse_off(problem: Problem, points: Sequence[Point], point: Point) -> Iterator[Caution]:
    better = [each for each in points if each.beats(point)]
    if not better or problem.plan.objective.kind == "spending":
        return
    best, currency = min(better, key=lambda each: (each.run_out, each.variance)), problem.plan.client.currency
    falls = [percent(each.deepest_fall or 0, 0) for each in (best, point)]
    yield Caution(
        "worse_off",
        (),
        f"This mix runs out in {chance(point.run_out)} of scenarios. Another is both richer and likelier to "
        f"last: {mix_in_words(best.mix)} runs out in {chance(best.run_out)}, and expects "
        f"{money(best.mean, currency=currency)} against {money(point.mean, currency=currency)}. "
        f"Its deepest fall is {falls[0]} against {falls[1]}.",
    )


def _past_winners(problem: Problem, point: Point) -> Iterator[Caution]:
    """Gold's record holds the end of its peg, a house-price index is smoother than any fund, and the very
    smallest stocks cannot be bought at their index's prices."""
    plan, volatilities = problem.plan, problem.scenarios.statistics()["volatility"]
    others = [
        asset
        for asset in problem.assets
        if (plan.terms(asset).asset_class or named_class(asset)) == "other" or volatilities[asset] > _WILD
        if plan.terms(asset).max == 1 and plan.terms(asset).min <= _USUAL_CAP
    ]
    limited = {asset for limit in plan.limits if limit.max is not None for asset in limit.weights}
    end = point.end_mix or point.mix
    large = {asset: max(point.mix[asset], end[asset]) for asset in others if asset not in limited}
    if not (large := {asset: share for asset, share in large.items() if share > _LARGE_ALTERNATIVE}):
        return
    roomy = len(others) < len(problem.assets)
    caps: dict[Place, float] = {("assets", asset, "max"): _USUAL_CAP for asset in others}
    yield Caution(
        "past_winners",
        ("assets", next(iter(large)), "max"),
        f"This mix leans on {mix_in_words(large)}, chosen for a past record that a fund may not repeat.",
        "Give a maximum to gold, property and the most volatile assets, or leave them out.",
        Remedy(f"Cap {'it' if len(others) == 1 else 'such assets'} at {percent(_USUAL_CAP)}", caps)
        if roomy
        else None,
    )


def _rising_glide(problem: Problem, point: Point) -> Iterator[Caution]:
    """A search loads risk into the last years, where a fall no longer shows as money that ran out."""
    if not point.end_mix:
        return
    start, end = problem.stocks_in(point.mix), problem.stocks_in(point.end_mix)
    if end - start >= _STEEP_RISE and end > _BALANCED_STOCKS + 1e-9:
        yield Caution(
            "rising_glide",
            ("glide",),
            f"The share in stocks rises from {percent(start, 0)} to {percent(end, 0)}, so the last years are "
            "riskier than the yearly volatility, an average, suggests.",
            "Give a calmer end mix, or put a limit on stocks: it holds at both ends.",
        )


def _nothing_to_spend(problem: Problem, point: Point) -> Caution:
    objective = problem.plan.objective
    causes = "the bequest is missed or other withdrawals go" if objective.bequest else "withdrawals go"
    return Caution(
        "no_safe_spending",
        ("objective", "bequest") if objective.bequest else ("cash_flows",),
        f"No spending at all is safe at a {percent(point.chance or objective.chance)} chance: "
        f"even with none, {causes} unpaid too often.",
        f"Lower {'the bequest, ' if objective.bequest else ''}the other withdrawals or the chance.",
    )
