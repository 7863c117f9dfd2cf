"""Where a household stands today: the opening trade of many mixes at once, and its funding."""

from dataclasses import dataclass, fields

import numpy as np

from ..arrays import Floats
from ..plan import Rules
from ..policies import funding_terms
from ..policies.decisions import affordable_multiple, funded_ratio
from ..problem import Problem
from ..problem.cash_flows import Schedule, steady_inflation
from ..results import TaxMode
from ..tax import Income, provisions
from ..tax.returns import earnings_by_year, figures, filers_by_year
from ..tax.rmd import ownership
from .calendar import per_problem
from .household import Household
from .journal import DEFERRED, PARTNER, TAX_FREE, TAXABLE, Journal, after_tax_factors, opening_balances
from .location import located
from .terms import ALL, HOLDING, HOLDING_BASIS, INCOME_RATE, QUALIFIED, YIELD, asset_terms

_MIXES_AT_ONCE = 500


@dataclass(frozen=True)
class OpeningTrades:
    """Today's trade for each of some mixes, at face. Accounts are in the order of STATEMENT_ACCOUNTS."""

    before: Floats
    after: Floats
    """These two are (mixes, accounts, assets)."""
    sales: Floats
    gains: Floats
    """These two are (mixes, assets), in the taxable account."""
    rmd: Floats
    """This and the next four are (mixes, accounts). The others are (mixes,)."""
    draws: Floats
    converted: Floats
    savings: Floats
    account_costs: Floats
    gain: Floats
    tax: Floats
    """What the gain causes. Under the US rule that is on the year's bill, which a loss can lower."""
    later_irmaa: Floats
    """What the gain adds to Medicare's surcharge two years on, in today's money."""
    withdrawal_tax: Floats
    """On today's RMD and draws."""
    conversion_tax: Floats
    costs: Floats
    turnover: Floats
    """The share of the portfolio that moves from one asset to another."""
    funded: Floats
    affordable: Floats


def opening_trades(problem: Problem, rules: Rules, mixes: Floats) -> OpeningTrades:
    """The paper's rule has no opening trade, so under it the cost-basis rule prices one."""
    model = Household(problem, located(problem, rules))
    starts = range(0, max(len(mixes), 1), _MIXES_AT_ONCE)
    pieces = [_trades(model, mixes[start : start + _MIXES_AT_ONCE]) for start in starts]
    return OpeningTrades(
        *(np.concatenate([getattr(piece, field.name) for piece in pieces]) for field in fields(OpeningTrades))
    )


def _trades(model: Household, mixes: Floats) -> OpeningTrades:
    problem, plan, terms = model.problem, model.problem.plan, model.tables.terms
    journal, after = model.today(mixes)
    books = journal.accounts
    before = np.zeros_like(after)
    free = model.tables.settings[0].free * np.asarray(mixes)[:, : len(problem.assets)]
    before[:, TAXABLE], before[:, TAX_FREE] = terms[HOLDING] + free, problem.held("tax_free")
    before[:, PARTNER] = problem.held_by_partner()
    before[:, DEFERRED] = problem.held("deferred") - before[:, PARTNER]
    now = before[:, TAXABLE]
    sales = np.maximum(now - after[:, TAXABLE], 0)
    # A worthless holding counts as sold whole.
    share_sold = np.divide(sales, now, out=np.ones_like(now), where=now > 0)
    nothing, unless_used = np.zeros(len(mixes)), 0 if model.rules.uses_funding else np.nan
    taxes = (journal["gains_tax"][0], nothing, journal.withdrawal_tax[0], nothing)
    tax, later_irmaa, withdrawal_tax, conversion_tax = (
        _us_taxes(problem, journal, after) if problem.law else taxes
    )
    return OpeningTrades(
        before=before,
        after=after,
        sales=sales,
        gains=sales - share_sold * (terms[HOLDING_BASIS] + free),
        rmd=books.rmd[:, 0].T,
        draws=books.draws[:, 0].T,
        converted=books.converted[:, 0].T,
        savings=np.tile(books.savings[:, 0, 0], (len(mixes), 1)),
        account_costs=books.costs[:, 0].T,
        gain=journal["gain"][0],
        tax=tax,
        later_irmaa=later_irmaa,
        withdrawal_tax=withdrawal_tax,
        conversion_tax=conversion_tax,
        costs=books.costs[:, 0].sum(axis=0),
        turnover=journal["moved"][0] / (opening_balances(plan) @ after_tax_factors(plan) or 1),
        funded=journal["funded"][0] + unless_used,
        affordable=journal["affordable"][0] + unless_used,
    )


def _us_taxes(problem: Problem, journal: Journal, after: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """What the gain, the withdrawals and the conversion each add to year 1's bill, and the gain's IRMAA.

    They are stacked on the year's expected income with the gain last, as it is the part that is chosen.
    """
    (law, known, yields, early), books = _first_year(problem), journal.accounts
    interest, qualified, exempt = yields @ after[:, TAXABLE].T
    rmd, gain = books.rmd[:, 0].sum(axis=0), journal["gain"][0]
    later_rmds = rmd * (problem.periods_per_year - 1)
    base = known._replace(
        ordinary=known.ordinary + later_rmds, interest=interest, qualified=qualified, exempt=exempt
    )
    drawn = books.draws[[DEFERRED, PARTNER], 0]
    withdrawn = base._replace(ordinary=base.ordinary + rmd + drawn.sum(axis=0), early=early @ drawn)
    converted = withdrawn._replace(
        ordinary=withdrawn.ordinary + books.converted[:, 0].sum(axis=0),
        early=withdrawn.early + journal["unseasoned_drawn"][0],
    )
    stages = (base, withdrawn, converted, converted._replace(gain=gain))
    returns = [provisions.file_return(law[0], 1.0, income, 0.0, 0.0) for income in stages]
    withdrawal_tax, conversion_tax, tax = np.diff([each.bill for each in returns], axis=0)
    prices = (1 + steady_inflation(problem.plan)) ** 2
    without, with_gain = (provisions.irmaa(law[2], prices, each.magi) / prices for each in returns[2:])
    return tax, with_gain - without, withdrawal_tax, conversion_tax


@per_problem
def _first_year(problem: Problem) -> tuple[provisions.Figures, Income, Floats, Floats]:
    """Three years' law; year 1's income from outside the portfolio; each asset's expected yield in interest,
    qualified dividends and exempt interest (3, assets); and whether each partner's draws are early.
    """
    assert problem.law
    plan, per_year, terms = problem.plan, problem.periods_per_year, asset_terms(problem)
    schedule = Schedule(plan, _steady_prices(problem), per_year)
    ordinary, benefits = (
        float(schedule.total(flow for flow in plan.cash_flows if flow.taxed_as == kind)[:per_year].sum())
        for kind in ("ordinary", "social_security")
    )
    gains = problem.probabilities @ np.maximum((1 + problem.returns[:, :per_year]).prod(axis=1) - 1, 0)
    kinds = np.array([terms[INCOME_RATE], terms[QUALIFIED], 1 - terms[INCOME_RATE] - terms[QUALIFIED]])
    ages = np.array([ownership(plan, who, 1).age or 0 for who in ("client", "partner")])
    return (
        figures(problem.law, filers_by_year(plan, 3), plan.tax.state_rate),
        Income(earnings=earnings_by_year(plan, 1)[0], ordinary=ordinary, social_security=benefits),
        kinds * np.where(terms[YIELD] == ALL, gains, terms[YIELD] * per_year),
        (ages < problem.law.early_withdrawal.before_age).astype(np.float64),
    )


def _steady_prices(problem: Problem) -> Floats:
    years = np.arange(len(problem.prices))[:, None] / problem.periods_per_year
    return (1 + steady_inflation(problem.plan)) ** years


@dataclass(frozen=True)
class FundingToday:
    """The terms of the funding ratio, in today's money and before the date's flows."""

    face: float
    """The portfolio, as the statements show it."""
    worth: float
    """The same after the tax that it owes."""
    incoming: float
    fixed: float
    flexible: float

    @property
    def have(self) -> float:
        return self.worth + self.incoming

    @property
    def funded(self) -> float:
        return float(funded_ratio(self.have, self.fixed, self.flexible))

    @property
    def affordable(self) -> float:
        return float(affordable_multiple(self.have, self.fixed, self.flexible))

    def portfolio_at_funded(self, ratio: float) -> float:
        """At face, with every holding and its basis scaled alike; 0 if the income alone reaches it."""
        return self._face_of(ratio * (self.fixed + self.flexible))

    def portfolio_at_affordable(self, multiple: float) -> float:
        return self._face_of(self.fixed + multiple * self.flexible)

    def _face_of(self, have: float) -> float:
        return max(have - self.incoming, 0.0) * (self.face / self.worth if self.worth else 1)


def funding_today(problem: Problem, side: TaxMode = "tax", year: int = 1) -> FundingToday:
    """Today's accounts, against what is still to come at the start of `year`, if prices rise steadily."""
    plan, taxed, prices = problem.plan, side == "tax", _steady_prices(problem)
    terms, date = asset_terms(problem, taxed), min(year - 1, problem.years) * problem.periods_per_year
    gain = max((terms[HOLDING] - terms[HOLDING_BASIS]).sum(), 0)
    worth = opening_balances(plan, taxed) @ after_tax_factors(plan, taxed) - taxed * plan.tax.rate * gain
    values = (float(each[date, 0] / prices[date, 0]) for each in funding_terms(problem, taxed, prices))
    return FundingToday(float(plan.opening_wealth), float(worth), *values)
