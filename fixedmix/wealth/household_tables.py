"""A household's plan and rules as the kernel reads them. What depends only on the problem is made once."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..plan import Person, Plan, Rules, SpendingRule
from ..policies import funding_terms
from ..problem import Problem
from ..tax import Filers, law_years, load_law
from ..tax.provisions import Figures
from ..tax.returns import earnings_by_year, earnings_tax, figures, filers_by_year
from ..tax.rmd import ownership
from .calendar import blocked, per_problem
from .compiled import watch
from .lanes import in_single_precision
from .terms import ALL, YIELD, asset_terms

watch(__name__)

Record = Any
"""A numpy record, or an array of them."""


def _record(**kinds: type) -> np.dtype:
    return np.dtype((np.record, list(kinds.items())), align=True)


SEASONING_YEARS = 5
"""A conversion that is withdrawn within so many years owes the penalty, if its owner is still too young."""

# The two tax-deferred accounts are "first" and "second" in the order of draws and conversions.
DATE = _record(
    years=float,  # since today
    starts_year=bool,
    on_return=bool,  # whether a US return will follow, which at the horizon none does
    gains_rate=float,  # the flat rate on gains, where none will
    rmd_first=float,  # the share of the balance, as the year opened, that must leave at this date
    rmd_second=float,
    early_first=float,  # 1 if a draw pays the penalty
    early_second=float,
    wait_first=int,  # the years until a conversion can be withdrawn without it
    wait_second=int,
)
SETTINGS = _record(
    per_year=int,
    flows_at_start=bool,
    us=bool,
    rate=float,
    keep=float,  # what a deferred dollar is worth after tax
    sell_at_end=bool,
    free=float,  # money that opens in the taxable account at the mix, in place of holdings
    first=float,
    second=float,
    recent_income=float,
    wipeouts=bool,  # whether a holding can become worthless
    last_date=int,  # at which to stop, which is before the horizon if only today is wanted
    approximate=bool,
    precision=float,  # to which a trade is solved, as a share of the money
    listed=int,  # how many assets are in the location's first list
    band=float,
    to_target=bool,
    glides_by_year=bool,
    glides_by_funding=bool,
    glide_start=float,
    glide_end=float,
    fill_to=float,
    converts_before=int,  # a date
    guardrails=bool,
    trigger=float,
    max_cut=float,
    max_raise=float,
    floor=float,
    ceiling=float,
)
# Rows of the household's own calendar, at face. The two of the earnings are the whole year's, at its start.
PRICES, PENSIONS, BENEFITS, EARNINGS, EARNINGS_TAX, TO_FIRST, TO_SECOND, INCOMING, FIXED, FLEXIBLE = (
    OWN_ROWS
) = range(10)
_GUARDRAILS = tuple(key for key in SpendingRule.model_fields if key != "best")


class Tables(NamedTuple):
    settings: Record
    """(1,)"""
    dates: Record
    calendar: Floats
    """(blocks or 1, dates, rows, WIDTH)"""
    law: Figures
    """(years,), or empty under a flat rule."""
    terms: Floats
    order: Ints
    """The assets in the location's order."""
    tax_free_first: Ints


def drawing_order(plan: Plan) -> tuple[Person, Person]:
    """The elder's account goes first: it is the sooner free of the penalty, and the sooner owes RMDs."""
    client, partner = (ownership(plan, who, 1).age or 0 for who in ("client", "partner"))
    return ("partner", "client") if partner > client else ("client", "partner")


def tables_for(problem: Problem, rules: Rules, taxed: bool, approximate: bool = False) -> Tables:
    tables = (_approximate if approximate else _without_rules)(problem, taxed)
    assets, location = problem.assets, rules.location
    settings = tables.settings.copy()
    for key, value in _rule_settings(problem, rules, taxed).items():
        settings[key] = value

    def numbered(names: tuple[str, ...]) -> Ints:
        return np.array([assets.index(name) for name in names if name in assets], np.int64)

    if location and location.order:
        settings["listed"] = len(numbered(location.taxable))
        tables = tables._replace(order=numbered(location.order))
    return tables._replace(settings=settings, tax_free_first=numbered(location.tax_free if location else ()))


def _rule_settings(problem: Problem, rules: Rules, taxed: bool) -> dict[str, float]:
    settings: dict[str, float] = {"band": rules.band, "to_target": rules.trade_to == "target"}
    if (glide := rules.glide) and glide.by == "year":
        end = glide.to_year or problem.years
        settings |= {"glides_by_year": True, "glide_start": glide.from_year, "glide_end": end}
    elif glide:
        settings |= {
            "glides_by_funding": True,
            "glide_start": glide.from_funding,
            "glide_end": glide.to_funding,
        }
    if taxed and rules.conversions and rules.conversions != "best":
        years = min(rules.conversions.last_year or problem.years, problem.years)
        settings |= {
            "fill_to": rules.conversions.fill_to,
            "converts_before": years * problem.periods_per_year,
        }
    if rules.spending_rule:
        settings |= {"guardrails": True} | {key: getattr(rules.spending_rule, key) for key in _GUARDRAILS}
    return settings


@per_problem
def _without_rules(problem: Problem, taxed: bool) -> Tables:
    plan, terms, order = problem.plan, asset_terms(problem, taxed), drawing_order(problem.plan)
    law = law_by_year(problem, taxed)
    paid_out = np.where(terms[YIELD] == ALL, 0, terms[YIELD])
    settings = np.zeros(1, SETTINGS)
    for key, value in {
        "per_year": problem.periods_per_year,
        "flows_at_start": plan.flows_at == "start",
        "us": len(law) > 0,
        "rate": taxed * plan.tax.rate,
        "keep": 1 - taxed * plan.deferred_rate,
        "sell_at_end": plan.tax.sell_at_end,
        "free": 0.0 if plan.has_holdings else plan.opening_wealth,
        "first": taxed * plan.deferred_balance(order[0]),
        "second": taxed * plan.deferred_balance(order[1]),
        "recent_income": plan.tax.recent_income,
        "wipeouts": (problem.returns + 1 <= paid_out + 1e-9).any(),
        "last_date": len(problem.prices) - 1,
        "precision": 1e-13,
        "listed": len(problem.assets),
    }.items():
        settings[key] = value
    calendar, everything = blocked(_calendar(problem, taxed, law)), np.arange(len(problem.assets))
    return Tables(settings, _dates(problem, taxed), calendar, law, terms, everything, everything[:0])


@per_problem
def _approximate(problem: Problem, taxed: bool) -> Tables:
    exact = _without_rules(problem, taxed)
    tables = exact._replace(
        **{
            name: in_single_precision(getattr(exact, name))
            for name in ("settings", "dates", "calendar", "law", "terms")
        }
    )
    tables.settings["approximate"], tables.settings["precision"] = True, 1e-5
    return tables


@per_problem
def law_by_year(problem: Problem, taxed: bool) -> Figures:
    if not (taxed and problem.law):
        return _no_law()
    return figures(problem.law, filers_by_year(problem.plan, problem.years), problem.plan.tax.state_rate)


@cache
def _no_law() -> Figures:
    """No years, in the shape of the law's figures, so that one compiled kernel serves every rule."""
    return figures(load_law(law_years()[-1]), [Filers("single", (), 0)], 0.0)[:0]


def _dates(problem: Problem, taxed: bool) -> Record:
    plan, per_year = problem.plan, problem.periods_per_year
    dates = np.zeros(len(problem.prices), DATE)
    dates["years"] = np.arange(len(dates)) / per_year
    dates["starts_year"] = np.arange(len(dates)) % per_year == 0
    dates["on_return"][:-1] = taxed and problem.law is not None
    dates["gains_rate"] = np.where(dates["on_return"], 0, taxed * plan.tax.rate)
    with_flows = slice(None, -1) if plan.flows_at == "start" else slice(1, None)
    for name, who in zip(("first", "second"), drawing_order(plan), strict=True):
        shares = problem.rmd_shares if who == "client" else problem.partner_rmd_shares
        dates[f"rmd_{name}"][with_flows] = np.repeat(shares / per_year, per_year)
        if problem.law:
            ages = np.array([ownership(plan, who, year + 1).age or 0 for year in range(problem.years)])
            early = ages < problem.law.early_withdrawal.before_age
            dates[f"early_{name}"][with_flows] = np.repeat(early, per_year)
            if who == "client" or plan.accounts.partner_deferred:
                waits = [early[year:][:SEASONING_YEARS].cumprod().sum() for year in range(problem.years)]
                dates[f"wait_{name}"][with_flows] = np.repeat(waits, per_year)
    return dates


def _calendar(problem: Problem, taxed: bool, law: Figures) -> Floats:
    """(rows, dates, scenarios or 1)"""
    plan, schedule, per_year = problem.plan, problem.schedule, problem.periods_per_year
    table = np.zeros((len(OWN_ROWS), *problem.prices.shape))
    table[PRICES] = problem.prices
    table[[INCOMING, FIXED, FLEXIBLE]] = funding_terms(problem, taxed)
    savings = dict(zip(drawing_order(plan), (TO_FIRST, TO_SECOND), strict=True))
    for flow in plan.cash_flows if taxed else ():
        if flow.taxed_as:
            table[PENSIONS if flow.taxed_as == "ordinary" else BENEFITS] += schedule.of(flow)
        elif flow.account == "deferred":
            table[savings[plan.owner_of_savings(flow)]] += schedule.of(flow)
    for year, earned in enumerate(earnings_by_year(plan, len(law))):
        if earned:
            date, prices = year * per_year, problem.prices[year * per_year]
            table[EARNINGS, date] = earned * prices
            table[EARNINGS_TAX, date] = earnings_tax(law[year], prices, earned * prices)
    return table
