"""Blanks that let tax off."""

import re
from collections.abc import Iterator
from datetime import date

from ..asset_classes import TYPICAL_YIELDS
from ..problem import Problem
from ..tax.rmd import rmd_start_age
from ..wording import money, percent
from .caution import Caution, Remedy, setting

_LARGE_HOLDING = 0.1
_TAXED_INCOME = re.compile(r"\b(pension|social security|annuity|salary|wages?|rent(al)?)s?\b", re.I)


def cautions(problem: Problem) -> Iterator[Caution]:
    plan = problem.plan
    yield from _blank_rates(problem)
    if plan.tax.rule == "paper":
        yield from _papers_rule(problem)
    elif plan.tax.rate or any(plan.income_rate_of(asset) for asset in problem.assets):
        if _has_taxable_money(problem):
            yield from _blank_yields(problem)
            yield from _blank_bases(problem)
        yield from _untaxed_pensions(problem)
        yield from _no_minimums(problem)


def _has_taxable_money(problem: Problem) -> bool:
    plan = problem.plan
    paid_in = any(flow.amount > 0 and flow.account in (None, "taxable") for flow in plan.cash_flows)
    return not plan.has_shelter or plan.balance("taxable") > 0 or paid_in or bool(problem.rmd_shares.any())


def _blank_rates(problem: Problem) -> Iterator[Caution]:
    plan, deferred = problem.plan, problem.plan.accounts.deferred
    if plan.tax.blank and _has_taxable_money(problem):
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
            "No tax rate is set for the deferred account, so it counts as if it were tax-free.",
            "Give the rate on its withdrawals, or 0 if there is none.",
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
        blank = [a for a in blank if plan.class_of(a) in ("cash", "bonds") and plan.income_rate_of(a)]
        text = (
            f"No yield is set for {_listed(blank)}, so the interest is treated as a gain, untaxed until sold."
        )
    if blank:
        typical = {asset: TYPICAL_YIELDS[plan.class_of(asset)] for asset in blank}
        remedy = Remedy(
            "Use typical yields",
            {("assets", asset, "income_yield"): each for asset, each in typical.items() if each},
        )
        place = ("assets", blank[0], "income_yield")
        yield Caution(
            "blank_yields",
            place,
            text,
            "Give each asset its income yield.",
            remedy if remedy.changes else None,
        )


def _blank_bases(problem: Problem) -> Iterator[Caution]:
    """Cash and bonds are seldom far from what was paid for them."""
    plan = problem.plan
    for asset, holding in plan.holdings.items():
        large = holding.value and holding.value >= _LARGE_HOLDING * plan.balance("taxable")
        large = large and holding.value >= _LARGE_HOLDING / 2 * plan.opening_wealth
        if large and holding.basis is None and plan.tax.rate and plan.class_of(asset) in ("stocks", "other"):
            value = money(holding.value, exact=True, currency=plan.client.currency)
            yield Caution(
                "blank_basis",
                ("holdings", asset, "basis"),
                f"No cost basis is given for the {value} in '{asset}', so it is taken to have no gain, "
                "and selling it looks free of tax.",
                "Give what was paid for it.",
            )


def _untaxed_pensions(problem: Problem) -> Iterator[Caution]:
    rate = problem.plan.income_rate
    for number, flow in enumerate(problem.plan.cash_flows):
        untaxed = flow.amount > 0 and flow.tax_rate is None and not flow.account
        if rate and untaxed and problem.plan.withdraws and _TAXED_INCOME.search(flow.name):
            place = ("cash_flows", number, "tax_rate")
            yield Caution(
                "untaxed_income",
                place,
                f"'{flow.name}' is counted in full, with no tax taken from it.",
                "Give its tax rate, or 0 if the amount is after tax.",
                setting(f"Tax it at {percent(rate)}", place, rate),
            )


def _no_minimums(problem: Problem) -> Iterator[Caution]:
    """Other countries have other rules or none, so this is only for a client who counts in dollars."""
    plan, deferred = problem.plan, problem.plan.accounts.deferred
    age = plan.client.age if deferred is None or deferred.age is None else deferred.age
    if age is None or deferred is None or deferred.minimums_from is not None or plan.client.currency != "$":
        return
    first = rmd_start_age((plan.client.start_year or date.today().year) - age)
    if plan.balance("deferred") and age + problem.years > first:
        place = ("accounts", "deferred", "minimums_from")
        yield Caution(
            "no_minimums",
            place,
            "No required minimums are taken from the deferred account, which keeps it sheltered for longer "
            "than US rules allow.",
            f"For this client they start at {first}.",
            setting(f"Start them at {first}", place, first),
        )


def _listed(assets: list[str]) -> str:
    names = ", ".join(f"'{asset}'" for asset in assets[:3])
    return f"{names} and {len(assets) - 3} more" if len(assets) > 3 else names
