"""What a chart says of a point under the pointer."""

from ...advice import spending_in_words
from ...results import Frontiers, Point
from ...wording import chance, counted, largest_first, percent
from ..words import goal_name, has_client
from .axes import amount, failing
from .style import plain, shortened

_MOST_ASSETS = 8
_MOST_GOALS = 4


def point_summary(point: Point, frontiers: Frontiers, technical: bool = False) -> list[str]:
    """Its risk and its outcome. Only a `technical` reader is told what the objective was swept over."""
    plan, lines = frontiers.plan, []
    if point.volatility is not None:
        stocks, fall = percent(point.stocks or 0, 0), percent(point.deepest_fall or 0, 0)
        lines.append(
            f"<b>{stocks} stocks</b> · volatility {percent(point.volatility, 1)} · deepest fall {fall}"
        )
    if technical or not has_client(plan):
        lines.append(f"Expected <b>{amount(point.mean, plan)}</b> · risk {amount(point.risk, plan)}")
    lines.append(f"Median {amount(point.median, plan)} · bad case {amount(point.bad_case, plan)}")
    lines += _spending(point, frontiers)
    for number, met in enumerate((point.goal_chances or ())[:_MOST_GOALS]):
        lines.append(f"{shortened(goal_name(plan, number), 40)}: chance {chance(met)}")
    if technical and point.risk_aversion is not None:
        lines.append(f"Risk aversion {point.risk_aversion:.3g}")
    elif technical and point.beta is not None:
        lines.append(f"Weight on the mean β = {point.beta:.4g}")
    return lines


def point_hover(heading: str, point: Point, frontiers: Frontiers, technical: bool = False) -> str:
    """The summary, then the mix."""
    end = point.end_mix
    held = list(dict(largest_first(point.mix) + largest_first(end or {})))
    mix = [
        f"<b>{_share(point.mix[asset])}{f' → {_share(end[asset])}' if end else ''}</b> {plain(asset)}"
        for asset in held[:_MOST_ASSETS]
    ]
    if len(held) > _MOST_ASSETS:
        mix.append(f"and {len(held) - _MOST_ASSETS} more")
    return "<br>".join([f"<b>{heading}</b>", *point_summary(point, frontiers, technical), *mix])


def _spending(point: Point, frontiers: Frontiers) -> list[str]:
    plan, lines = frontiers.plan, []
    if point.safe_spending is not None:
        at = percent(round(point.chance or plan.objective.chance, 3))
        safe = plain(spending_in_words(plan, point.safe_spending))
        lines.append(f"Can spend <b>{safe}</b> a year at a {at} chance")
    if point.chance is not None:
        count = frontiers.scenario_count
        lines.append(f"Set by the worst {failing(point.chance, count) + 1:,} of {counted(count, 'scenario')}")
    if plan.withdraws:
        planned = " at the planned spending" if point.chance else ""
        lines.append(f"Chance of running out{planned} <b>{chance(point.run_out)}</b>")
    return lines


def _share(share: float) -> str:
    return percent(round(share, 3))
