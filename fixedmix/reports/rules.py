"""A strategy's rules, as instructions that a client could follow."""

from collections.abc import Iterator
from typing import NamedTuple

from ..advice.phrases import points
from ..advice.rival import CASH_FLOWS_ONLY, current_mix
from ..plan import ACCOUNTS, Account, Plan, Strategy
from ..problem import Problem
from ..wording import largest_first, mix_in_words, percent

_HOW_OFTEN = {"yearly": "Once a year", "quarterly": "Every quarter", "monthly": "Every month"}


class Rule(NamedTuple):
    heading: str
    text: str


def rules_in_words(problem: Problem, strategy: Strategy) -> list[Rule]:
    """When to trade and, where they apply, the glide, what goes where and the order of withdrawals."""
    plan = problem.plan
    texts = {
        "When to trade": _trading(plan, strategy),
        "How the targets change": _glide(problem, strategy),
        "What goes where": _location(problem, strategy),
        "Taking money out": _withdrawals(problem),
    }
    rules = (Rule(heading, " ".join(sentences)) for heading, sentences in texts.items())
    return [rule for rule in rules if rule.text]


def _trading(plan: Plan, strategy: Strategy) -> Iterator[str]:
    often, band = _HOW_OFTEN[plan.rebalance], strategy.band
    together = ", counting all the accounts together" if plan.has_shelter else ""
    if not band:
        yield f"{often}, trade back to the target shares{together}, so that the risk does not drift."
        return
    if band == CASH_FLOWS_ONLY:
        yield "Trade only to invest or raise cash, and let the shares drift as markets move them."
    else:
        yield f"{often}, compare each share with its target{together}."
        yield f"Leave it alone within {points(band)}: {_example(strategy)}."
        if strategy.trade_to == "edge":
            yield "If one is further off, trade just enough to bring it back to that range."
        else:
            yield "If any is further off, trade everything back to its target."
    yield "Put new money into what is below its target, and raise cash from what is above."


def _example(strategy: Strategy) -> str:
    asset, share = largest_first(strategy.mix)[0]
    low, high = (percent(round(min(max(share + way * strategy.band, 0), 1), 3)) for way in (-1, 1))
    return f"{'at first, ' if strategy.glide else ''}{asset} may run from {low} to {high}"


def _glide(problem: Problem, strategy: Strategy) -> Iterator[str]:
    glide, end, plan = strategy.glide, strategy.end_mix, problem.plan
    if glide is None or end is None:
        return
    last = glide.to_year or problem.years
    start = f"From {moment(plan, glide.from_year)}" if glide.from_year else "From today"
    targets = mix_in_words(end, most=len(end))
    yield f"{start} until {moment(plan, last)}, move the targets in equal steps to {targets}."
    before, after = (round(problem.stocks_in(mix), 3) for mix in (strategy.mix, end))
    if before != after:
        yield f"That takes the share in stocks from {percent(before)} to {percent(after)}."
    if last < problem.years:
        yield "After that, the targets stay as they are."


def _location(problem: Problem, strategy: Strategy) -> Iterator[str]:
    plan, used = problem.plan, _accounts_in_use(problem)
    if strategy.location is None or "taxable" not in used or len(used) == 1:
        return
    # A band lets some of today's holdings stay, though the mix has none of them.
    mixes = strategy.mix, strategy.end_mix, current_mix(plan) if strategy.band else None
    held = {asset for mix in mixes for asset, _ in largest_first(mix or {})}
    taxable, sheltered = (
        [asset for asset in assets if asset in held]
        for assets in (strategy.location.taxable, strategy.location.sheltered)
    )
    if sheltered:
        them = "them" if len(sheltered) > 1 else "it"
        yield (
            f"As far as the retirement accounts have room, hold {', then '.join(sheltered[::-1])} there, "
            f"and move {them} out of the taxable account even if the sale is taxed."
        )
    if taxable:
        rest = "the rest of" if sheltered else "what is in"
        yield f"Leave {rest} the taxable account in place while it fits the targets."
    if len(taxable) > 1:
        yield f"When that account buys, prefer {', then '.join(taxable)}."
        yield "When it sells, take the reverse order."
    yield "Where you can, trade inside the retirement accounts, as trades there are not taxed."


def _withdrawals(problem: Problem) -> Iterator[str]:
    plan, deferred = problem.plan, problem.plan.accounts.deferred
    first, *later = (ACCOUNTS[account].lower() for account in _accounts_in_use(problem))
    if later and plan.withdraws:
        yield f"Draw on the {first} account first, {', '.join(f'then the {name} one' for name in later)}."
    if deferred and problem.minimum_shares.any():
        yield (
            f"From age {deferred.minimums_from}, take each year's required minimum from the tax-deferred "
            "account, and invest what you do not spend in a taxable one."
        )


def _accounts_in_use(problem: Problem) -> list[Account]:
    """Those that hold money or will, in the order in which they are drawn on."""
    plan = problem.plan
    used = {flow.account or "taxable" for flow in plan.cash_flows if flow.amount > 0}
    if problem.minimum_shares.any() or (plan.opening_wealth and not plan.has_holdings):
        used.add("taxable")
    return [account for account in ACCOUNTS if account in used or plan.balance(account)]


def moment(plan: Plan, year: int) -> str:
    """The end of a year of the plan, for the middle of a sentence."""
    return f"the end of year {year}" if plan.age is None else f"age {plan.age + year}"
