"""A strategy's rules as instructions that a client or a colleague could follow."""

from collections.abc import Iterator

from ..advice import account_nouns
from ..advice.baseline import CASH_FLOWS_ONLY, current_mix
from ..advice.text import exactly, points
from ..plan import ACCOUNTS, Account, Conversions, Plan, Strategy
from ..problem import Problem
from ..wording import classes_in_words, largest_first, mix_in_words, percent
from .descriptions import Passage, moment

_HOW_OFTEN = {"yearly": "Once a year", "quarterly": "Every quarter", "monthly": "Every month"}


def rules_in_words(problem: Problem, strategy: Strategy) -> list[Passage]:
    """When to trade, and each other rule where it applies."""
    plan = problem.plan
    texts = {
        "When to trade": _trading(plan, strategy),
        "Glide path": _glide(problem, strategy),
        "Asset location": _location(problem, strategy),
        "Withdrawals": _withdrawals(problem, strategy),
        "RMDs": _rmds(problem),
        "Roth conversions": _conversions(problem, strategy),
        "Spending": _spending(problem, strategy),
    }
    rules = (Passage(heading, " ".join(sentences)) for heading, sentences in texts.items())
    return [rule for rule in rules if rule.text]


def _trading(plan: Plan, strategy: Strategy) -> Iterator[str]:
    often, band = _HOW_OFTEN[plan.rebalance], strategy.band
    together = ", counting all the accounts together" if plan.has_shelter else ""
    if not band:
        yield f"{often}, trade back to the target allocation{together}, so that the risk does not drift."
        return
    if band == CASH_FLOWS_ONLY:
        yield "Trade only to invest or raise cash, and let the allocation drift as markets move it."
    else:
        yield f"{often}, compare each asset with its target{together}."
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
    targets = mix_in_words(end, most=len(end))
    if strategy.glides_by_funding:
        low, high = percent(glide.from_funding, 0), percent(glide.to_funding, 0)
        yield "The targets follow the funding ratio: what the plan has, against what it still needs."
        yield f"At {low} or less, hold {mix_in_words(strategy.mix, most=len(strategy.mix))}."
        yield f"At {high} or more, hold {targets}. In between, hold a blend of the two."
        return
    last = glide.to_year or problem.years
    start = f"From {moment(plan, glide.from_year)}" if glide.from_year else "From today"
    yield f"{start} until {moment(plan, last)}, move the targets in equal steps to {targets}."
    before, after = (classes_in_words(plan.class_of, mix) for mix in (strategy.mix, end))
    if before != after:
        yield f"That turns {before} into {after}."
    if last < problem.years:
        yield "After that, the targets stay as they are."


def _location(problem: Problem, strategy: Strategy) -> Iterator[str]:
    plan, used = problem.plan, _accounts_in_use(problem)
    if strategy.location is None or len(used) == 1:
        return
    # A band lets some of today's holdings stay, though the mix has none of them.
    mixes = strategy.mix, strategy.end_mix, current_mix(plan) if strategy.band else None
    held = {asset for mix in mixes for asset, _ in largest_first(mix or {})}
    taxable, sheltered, roth = (
        [asset for asset in assets if asset in held]
        for assets in (strategy.location.taxable, strategy.location.sheltered, strategy.location.tax_free)
    )
    if roth and ("tax_free" in used or strategy.conversions):
        yield f"Fill the {account_nouns()['tax_free']} with {', then '.join(roth)}."
    if "taxable" not in used:
        return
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


def _withdrawals(problem: Problem, strategy: Strategy) -> Iterator[str]:
    nouns, used = account_nouns(), _accounts_in_use(problem)
    if strategy.conversions and "tax_free" not in used:
        used.append("tax_free")
    first, *later = (nouns[account] for account in used)
    if later and problem.plan.withdraws:
        yield f"Draw on the {first} first, {', '.join(f'then the {name}' for name in later)}."
        if strategy.conversions:
            yield f"In a year of conversions, draw on the {nouns['tax_free']} before the {nouns['deferred']}."


def _rmds(problem: Problem) -> Iterator[str]:
    plan = problem.plan
    own_age = plan.accounts.deferred.age if plan.accounts.deferred else None
    owners = [
        (own_age or plan.age, problem.rmd_shares),
        (plan.client.partner_age, problem.partner_rmd_shares),
    ]
    whose = ["the client's", "the partner's"] if plan.accounts.partner_deferred else ["the", ""]
    survivor = plan.tax.survivor if plan.accounts.partner_deferred else None
    for who, (age, shares), owner in zip(("client", "partner"), owners, whose, strict=True):
        if survivor and who != survivor.who:
            shares = shares[: survivor.from_year - 1]
        if owner and age is not None and shares.any():
            wait = int((shares > 0).argmax())
            start = f"each year from age {age + wait}" if wait else "this year and every year"
            yield f"Take the required minimum distribution from {owner} IRA or 401(k) {start}."
    if problem.rmd_shares.any() or problem.partner_rmd_shares.any():
        if survivor and survivor.from_year <= problem.years:
            yield "After the first death, both accounts go by the survivor's age."
        yield "Invest what is not spent in the taxable account."


def _conversions(problem: Problem, strategy: Strategy) -> Iterator[str]:
    plan, rule = problem.plan, strategy.conversions
    if isinstance(rule, Conversions):
        last = (plan.client.start_year or 1) + min(rule.last_year or problem.years, problem.years) - 1
        yield (
            f"Each year through {last}, convert enough to bring income up to {exactly(plan, rule.fill_to)} "
            "in today's money, counting earnings, pensions, RMDs and 85% of Social Security."
        )


def _spending(problem: Problem, strategy: Strategy) -> Iterator[str]:
    if (rule := strategy.spending_rule) and problem.stated_spending:
        trigger, cut, rise = (
            percent(round(each, 3)) for each in (rule.trigger, rule.max_cut, rule.max_raise)
        )
        yield "Once a year, work out what the plan can afford."
        yield f"If that is within {trigger} of the spending, change nothing."
        yield f"Otherwise move to it, by at most {cut} down or {rise} up."
        yield f"Stay between {percent(rule.floor)} and {percent(rule.ceiling)} of the planned spending."


def _accounts_in_use(problem: Problem) -> list[Account]:
    """Those that hold money or will, in the order in which they are drawn on."""
    plan = problem.plan
    used = {flow.account or "taxable" for flow in plan.cash_flows if flow.amount > 0}
    if (
        problem.rmd_shares.any()
        or problem.partner_rmd_shares.any()
        or (plan.opening_wealth and not plan.has_holdings)
    ):
        used.add("taxable")
    return [account for account in ACCOUNTS if account in used or plan.balance(account)]
