"""Blanks that let tax off."""

import re
from collections.abc import Iterator
from datetime import date

from ..asset_classes import typical_income_kind, typical_yield
from ..errors import Place
from ..plan import CashFlow, OwnDeferred
from ..problem import Problem
from ..tax.rmd import rmd_start_age
from ..wording import money, percent
from .caution import YEARS_NOT_AGES, Caution, Remedy, named, setting

_LARGE_HOLDING = 0.1
_BENEFIT = re.compile(r"\bsocial security\b", re.I)
_WAGE = re.compile(r"\b(salary|wages?)\b", re.I)
_SELDOM_BOTH_ALIVE = 90
_FULL_RETIREMENT_AGE = 67
_TAXED_INCOME = re.compile(r"\b(pension|social security|annuity|salary|wages?|rent(al)?)s?\b", re.I)


def cautions(problem: Problem) -> Iterator[Caution]:
    plan = problem.plan
    yield from _blank_rates(problem)
    if plan.tax.rule == "paper":
        yield from _papers_rule(problem)
    elif plan.tax.rule == "us":
        yield from _us_rule(problem)
    elif plan.tax.rate or any(plan.income_rate_of(asset) for asset in problem.assets):
        if _has_taxable_money(problem):
            yield from _blank_yields(problem)
            yield from _blank_bases(problem)
        yield from _untaxed_pensions(problem)
        yield from _no_rmds(problem)


def _takes_rmds(problem: Problem) -> bool:
    return bool(problem.rmd_shares.any() or problem.partner_rmd_shares.any())


def _has_taxable_money(problem: Problem) -> bool:
    plan = problem.plan
    paid_in = any(flow.amount > 0 and flow.account in (None, "taxable") for flow in plan.cash_flows)
    return not plan.has_shelter or plan.balance("taxable") > 0 or paid_in or _takes_rmds(problem)


def _blank_rates(problem: Problem) -> Iterator[Caution]:
    """The US rule uses the flat rates only to value what is left."""
    plan, deferred, is_us = problem.plan, problem.plan.accounts.deferred, problem.plan.tax.rule == "us"
    if plan.tax.blank and is_us:
        if _has_taxable_money(problem) and (plan.tax.sell_at_end or plan.rules.uses_funding):
            yield Caution(
                "blank_tax_rate",
                ("tax", "rate"),
                "No flat rate on gains is set, so unsold gains are valued as if they owed no tax.",
                "Give the rate at which to value them, such as 15%, or 0 if none is meant.",
            )
    elif plan.tax.blank and _has_taxable_money(problem):
        costs = problem.column("buy_cost").any() or problem.column("sell_cost").any()
        taxed = costs or plan.has_shelter or any(plan.income_rate_of(asset) for asset in problem.assets)
        yield Caution(
            "blank_tax_rate",
            ("tax", "rate"),
            "No tax rate on gains is set, so no sale is taxed."
            if taxed
            else "No tax rate and no trading costs are set, so the two frontiers are the same.",
            "Give the client's rate, or 0 if they pay none.",
        )
    saves = plan.balance("deferred") or any(flow.account == "deferred" for flow in plan.cash_flows)
    if saves and not plan.deferred_rate and (deferred is None or deferred.rate is None):
        yield Caution(
            "blank_deferred_rate",
            ("accounts", "deferred", "rate"),
            "No tax rate is set for the tax-deferred account, so "
            f"{'what is left in it' if is_us else 'it'} counts as if it were tax-free.",
            "Give the usual rate on its withdrawals, or 0 if there is none.",
        )


def _papers_rule(problem: Problem) -> Iterator[Caution]:
    plan = problem.plan
    if plan.tax.rate and (plan.has_holdings or plan.withdraws):
        yield Caution(
            "papers_rule",
            ("tax", "rule"),
            "The paper's tax rule leaves out the tax on interest, dividends, withdrawals and today's gains, "
            "so it understates a real client's tax.",
            "The cost-basis rule counts them.",
            setting("Use the cost-basis rule", ("tax", "rule"), "cost_basis"),
        )


def _blank_yields(problem: Problem) -> Iterator[Caution]:
    plan = problem.plan
    blank = [asset for asset in problem.assets if not plan.terms(asset).income_yield]
    if len(blank) == len(problem.assets):
        text = (
            "No income yields are set, so interest and dividends are treated as gains, untaxed until sold. "
            "That understates the tax on cash and bonds."
        )
    else:
        taxed = [asset for asset in blank if plan.tax.rule == "us" or plan.income_rate_of(asset)]
        blank = [asset for asset in taxed if plan.class_of(asset) in ("cash", "bonds")]
        text = (
            f"No yield is set for {_listed(blank)}, so the interest is treated as a gain, untaxed until sold."
        )
    if blank:
        remedy = Remedy("Use typical yields", _typical_income(problem, blank))
        place = ("assets", blank[0], "income_yield")
        yield Caution(
            "blank_yields",
            place,
            text,
            "Give each asset its income yield.",
            remedy if remedy.changes else None,
        )


def _typical_income(problem: Problem, assets: list[str]) -> dict[Place, object]:
    plan, means = problem.plan, problem.scenarios.statistics()["compound"]
    changes: dict[Place, object] = {}
    for asset in assets:
        if usual := typical_yield(plan.class_of(asset), means[asset]):
            changes["assets", asset, "income_yield"] = usual
            if plan.tax.rule == "us" and plan.terms(asset).income_kind == "interest":
                changes["assets", asset, "income_kind"] = typical_income_kind(asset, plan.class_of(asset))
    return changes


def _blank_bases(problem: Problem) -> Iterator[Caution]:
    """Cash and bonds are seldom far from what was paid for them."""
    plan = problem.plan
    taxed = plan.tax.rate or plan.tax.rule == "us"
    for asset, holding in plan.holdings.items():
        large = holding.value and holding.value >= _LARGE_HOLDING * plan.balance("taxable")
        large = large and holding.value >= _LARGE_HOLDING / 2 * plan.opening_wealth
        if large and holding.basis is None and taxed and plan.class_of(asset) in ("stocks", "other"):
            value = money(holding.value, exact=True, currency=plan.client.currency)
            yield Caution(
                "blank_basis",
                ("holdings", asset, "basis"),
                f"No cost basis is given for the {value} in '{asset}', so it is taken to have no gain, "
                "and selling it looks free of tax.",
                "Give what was paid for it.",
            )


def _is_untaxed(flow: CashFlow) -> bool:
    has_no_tax = flow.amount > 0 and flow.tax_rate is None and not flow.taxed_as and not flow.account
    return has_no_tax and bool(_TAXED_INCOME.search(flow.name))


def _untaxed_pensions(problem: Problem) -> Iterator[Caution]:
    plan = problem.plan
    for number, flow in enumerate(plan.cash_flows):
        if plan.income_rate and plan.withdraws and _is_untaxed(flow):
            place = ("cash_flows", number, "tax_rate")
            yield Caution(
                "untaxed_income",
                place,
                f"'{flow.name}' is counted in full, with no tax taken from it.",
                "Give its tax rate, or 0 if the amount is after tax.",
                setting(f"Tax it at {percent(plan.income_rate)}", place, plan.income_rate),
            )


def _no_rmds(problem: Problem) -> Iterator[Caution]:
    """Other countries have other rules or none, so this is only for a US plan or one in dollars."""
    plan, deferred = problem.plan, problem.plan.accounts.deferred
    if plan.tax.rule != "us" and plan.client.currency != "$":
        return
    own_age = plan.client.age if deferred is None or deferred.age is None else deferred.age
    owners: list[tuple[str, OwnDeferred | None, int | None]] = [
        ("deferred", deferred, own_age),
        ("partner_deferred", plan.accounts.partner_deferred, plan.client.partner_age),
    ]
    for key, account, age in owners:
        is_partners = key == "partner_deferred"
        saves = any(
            f.account == "deferred" and (f.owner == "partner") == is_partners for f in plan.cash_flows
        )
        used = saves or (account and any(each.value for each in account.holdings.values()))
        if age is None or not used or (account and account.minimums_from is not None):
            continue
        first = rmd_start_age((plan.client.start_year or date.today().year) - age)
        if age + problem.years > first:
            place, whose = ("accounts", key, "minimums_from"), "partner" if is_partners else "client"
            yield Caution(
                "no_minimums",
                place,
                f"No required minimum distributions (RMDs) are taken from the {whose}'s tax-deferred "
                "account, which defers its tax for longer than US rules allow.",
                f"For the {whose} they start at {first}.",
                setting(f"Start them at {first}", place, first),
            )


def _us_rule(problem: Problem) -> Iterator[Caution]:
    if _has_taxable_money(problem):
        yield from _blank_yields(problem)
        yield from _blank_bases(problem)
    yield from _off_the_return(problem)
    yield from _no_rmds(problem)
    yield from _no_earnings(problem)
    yield from _late_dates(problem)
    yield from _no_survivor(problem)
    yield from _early_survivors_benefit(problem)
    yield from _outliving_income(problem)


def _off_the_return(problem: Problem) -> Iterator[Caution]:
    for number, flow in enumerate(problem.plan.cash_flows):
        if _is_untaxed(flow) and not (problem.plan.tax.earnings and _WAGE.search(flow.name)):
            place, is_benefit = ("cash_flows", number, "taxed_as"), _BENEFIT.search(flow.name)
            kind, name = (
                ("social_security", "Social Security") if is_benefit else ("ordinary", "ordinary income")
            )
            yield Caution(
                "untaxed_income",
                place,
                f"'{flow.name}' is left off the tax return, so it pays no tax and leaves other income in "
                "lower brackets.",
                "Say how it is taxed, or give a rate of 0 if it is tax-free.",
                setting(f"Tax it as {name}", place, kind),
            )


def _no_earnings(problem: Problem) -> Iterator[Caution]:
    plan = problem.plan
    now = [flow for flow in plan.cash_flows if flow.amount > 0 and flow.first_year == 1]
    works = any(flow.account == "deferred" for flow in now)
    if works and plan.tax.earnings is None and not any(flow.taxed_as == "ordinary" for flow in now):
        yield Caution(
            "no_earnings",
            ("tax", "earnings"),
            "The client is saving into a tax-deferred account but has no earnings, so gains, dividends and "
            "conversions are taxed in the lowest brackets.",
            "Give the household's earnings while it works.",
        )


def _late_dates(problem: Problem) -> Iterator[Caution]:
    """Usually an age was typed as a year."""
    survivor, wage = problem.plan.tax.survivor, problem.plan.tax.earnings
    dates: dict[Place, tuple[str, int]] = {
        ("tax", "survivor", "from_year"): ("The first death comes", survivor.from_year if survivor else 0),
        ("tax", "earnings", "first_year"): ("The earnings start", wage.first_year if wage else 0),
    }
    for place, (event, year) in dates.items():
        if year > problem.years:
            yield Caution(
                "past_horizon",
                place,
                f"{event} in year {year}, after the horizon of {problem.years} years, so the tax leaves "
                "that out.",
                YEARS_NOT_AGES,
            )


def _early_survivors_benefit(problem: Problem) -> Iterator[Caution]:
    plan, survivor = problem.plan, problem.plan.tax.survivor
    if survivor is None:
        return
    years = problem.schedule.years
    ages = plan.ages[survivor.who] + years - 1
    early = (years >= survivor.from_year) & (ages < _FULL_RETIREMENT_AGE - 1)
    for flow in plan.cash_flows:
        inherited = flow.taxed_as == "social_security" and flow.owner not in (None, survivor.who)
        if inherited and (paid := early & (problem.schedule.of(flow)[:, 0] > 0)).any():
            yield Caution(
                "early_survivors_benefit",
                ("tax", "survivor", "from_year"),
                f"The survivor is paid the other's whole Social Security from age {ages[paid][0]:.0f}. "
                f"Taken before {_FULL_RETIREMENT_AGE}, it is reduced for life, by up to 28.5%.",
                "End that benefit at the death, and add the survivor's as a cash flow of its own.",
            )
            return


def _no_survivor(problem: Problem) -> Iterator[Caution]:
    plan, client = problem.plan, problem.plan.client
    if client.partner_age is None or plan.tax.survivor or not any(flow.taxed_as for flow in plan.cash_flows):
        return
    if (oldest := max(client.age or 0, client.partner_age) + problem.years) > _SELDOM_BOTH_ALIVE:
        yield Caution(
            "no_survivor",
            ("tax", "survivor"),
            f"Both partners are taken to live to the end, when the older is {oldest}. A survivor would pay "
            "tax in the narrower single brackets, and lose the smaller Social Security benefit.",
            "Say from which year one of them lives alone.",
        )


def _outliving_income(problem: Problem) -> Iterator[Caution]:
    """Only benefits whose owners are known give way to the larger one. Other income ends by its own date."""
    plan, survivor = problem.plan, problem.plan.tax.survivor
    if survivor is None or survivor.from_year > problem.years:
        return
    later = {
        number: flow
        for number, flow in enumerate(plan.cash_flows)
        if flow.amount > 0 and (flow.last_year or problem.years) >= survivor.from_year
    }
    benefits = [number for number, flow in later.items() if flow.taxed_as == "social_security"]
    if len(benefits) > 1 and (unowned := [number for number in benefits if not later[number].owner]):
        yield Caution(
            "both_benefits_survive",
            ("cash_flows", unowned[0], "owner"),
            "Both Social Security benefits go on after the first death, though a survivor keeps only the "
            "larger.",
            "Say whose each benefit is.",
        )
    for number, flow in later.items():
        if flow.owner not in (None, survivor.who) and number not in benefits:
            yield Caution(
                "income_survives",
                ("cash_flows", number, "last_year"),
                f"{named(flow.name, 'Cash flow', number)} is paid in full after its owner's death.",
                f"Unless the survivor keeps all of it, end it in year {survivor.from_year - 1}.",
            )


def _listed(assets: list[str]) -> str:
    names = ", ".join(f"'{asset}'" for asset in assets[:3])
    return f"{names} and {len(assets) - 3} more" if len(assets) > 3 else names
