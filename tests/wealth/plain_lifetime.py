"""A household's lifetime, one scenario at a time, as docs/methods/model.md and us-tax.md list its steps.

It keeps each account at face, finds roots with a general solver, and shares no logic with the product.
"""

import csv
from collections import Counter, defaultdict
from functools import partial
from math import inf

import numpy as np
from scipy.optimize import brentq

from tests.support import ROOT
from tests.wealth import plain_tax
from tests.wealth.plain import opening, positive

with (ROOT / "fixedmix" / "tax" / "data" / "life_table.csv").open() as _file:
    DYING = list(csv.DictReader(_file))
_TABLE = """27.4 26.5 25.5 24.6 23.7 22.9 22 21.1 20.2 19.4 18.5 17.7 16.8 16 15.2 14.4 13.7 12.9 12.2 11.5
10.8 10.1 9.5 8.9 8.4 7.8 7.3 6.8 6.4 6 5.6 5.2 4.9 4.6 4.3 4.1 3.9 3.7 3.5 3.4 3.3 3.1 3 2.9 2.8 2.7
2.5 2.3 2"""
DIVISORS = dict(enumerate(map(float, _TABLE.split()), 72))


def amounts(held, aim, band, total):
    above = np.minimum(positive(held - aim * total), band * total)
    below = np.minimum(positive(aim * total - held), band * total)
    matched = min(above.sum(), below.sum())
    if not matched:
        return aim * total
    return positive(aim * total + matched * above / above.sum() - matched * below / below.sum())


def located(problem, held, wanted, total):
    location = problem.plan.location
    order = [problem.assets.index(asset) for asset in location.order]
    part = np.minimum(held, wanted) * [asset in location.taxable for asset in problem.assets]
    for asset in order:
        part[asset] += np.clip(total - part.sum(), 0, wanted[asset] - part[asset])
    for asset in reversed(order):
        part[asset] -= np.clip(part.sum() - total, 0, part[asset])
    return part


class Lifetime:
    """Runs on creation. `log` then holds a list for each figure, by date or by year."""

    def __init__(self, problem, mix, scenario, taxed=True, scale=1.0):
        plan = self.plan = problem.plan
        self.problem, self.mix, self.scenario, self.taxed, self.scale = problem, mix, scenario, taxed, scale
        self.n, self.last = problem.periods_per_year, problem.years * problem.periods_per_year
        self.us = taxed and plan.tax.rule == "us"
        self.rate, self.keep = taxed * plan.tax.rate, 1 - taxed * plan.deferred_rate
        self.buy, self.sell = taxed * problem.column("buy_cost"), taxed * problem.column("sell_cost")
        self.steady = 0.025 if plan.inflation == "scenarios" else plan.inflation
        self.prices = (1 + self.steady) ** (np.arange(self.last + 1) / self.n)
        if plan.inflation == "scenarios":
            self.prices = np.cumprod([1, *1 + problem.scenarios.inflation[scenario]])
        self.open()
        for date in range(self.last + 1):
            self.step(date)

    def open(self):
        plan, problem = self.plan, self.problem
        self.held, self.basis = opening(problem, self.mix)
        self.shelter = problem.held("deferred") * self.keep + problem.held("tax_free")
        sections = {"client": plan.accounts.deferred, "partner": plan.accounts.partner_deferred}
        self.deferred = {
            who: sum(each.value for each in section.holdings.values()) if section else 0.0
            for who, section in sections.items()
        }
        self.opened = dict(self.deferred)
        self.roth_basis = Counter({0: problem.held("tax_free").sum()})
        """By the year from which it is free of the penalty."""
        self.loss, self.level, self.along, self.earned = 0.0, 1.0, 0.0, 0 * self.mix
        self.year, self.log, self.known = Counter(), defaultdict(list), {}

    def step(self, date):
        plan, self.cash = self.plan, 0.0
        yearly, early = date % self.n == 0, plan.flows_at == "start"
        year = (date if early else date - 1) // self.n + 1
        if date:
            self.earn(date)
        if date and yearly and self.us:
            self.cash -= self.bill(date // self.n)
        if yearly and plan.rules.uses_funding:
            self.respond(date)
        if yearly and early:
            self.opened = dict(self.deferred)
        flows = self.flows(date, self.prices[date])
        spending = self.level * self.scale * flows["spending"]
        self.cash += flows["kept"] - spending - flows["other"]
        self.year.update(pensions=flows["ordinary"], benefits=flows["social_security"])
        roth = self.shelter.sum() - self.keep * sum(self.deferred.values())
        minimum = self.take_minimums(year)
        converting = (
            self.us
            and plan.conversions
            and year <= min(plan.conversions.last_year or inf, self.problem.years)
        )
        converted = self.convert(date, year, flows, minimum) if converting and yearly else 0.0
        for who in self.deferred:
            self.deferred[who] += flows[who]
        self.roth_basis[0] += flows["tax_free"]
        unpaid = self.trade(date, year, roth + converted + flows["tax_free"], converting)
        figures = {"minimum": minimum, "converted": converted, "scale": self.level, "unpaid": unpaid}
        figures |= {"stated": self.scale * flows["spending"], "spent": max(spending - unpaid, 0)}
        for name, figure in (figures | {"wealth": self.wealth, "year": year} | self.deferred).items():
            self.log[name].append(figure)

    def earn(self, date):
        plan, assets, r = self.plan, self.problem.assets, self.problem.returns[self.scenario, date - 1]
        if (date - 1) % self.n == 0:
            self.earned = 0 * r
            if plan.flows_at == "end":
                self.opened = dict(self.deferred)
        for i, asset in enumerate(assets):
            terms, before = plan.terms(asset), self.earned[i]
            self.earned[i] += self.held[i] * r[i]
            if terms.income_yield == "all":
                paid = self.taxed * (max(self.earned[i], 0) - max(before, 0))
            else:
                paid = self.taxed * self.held[i] * min(terms.income_yield / self.n, 1 + r[i])
            self.held[i] = self.held[i] * (1 + r[i]) - paid
            self.cash += paid if self.us else paid * (1 - plan.income_rate_of(asset))
            self.year[terms.income_kind] += paid
        rest, roth = self.shelter.copy(), self.shelter.sum() - self.keep * sum(self.deferred.values())
        for asset in plan.location.tax_free if plan.location else ():
            taken = np.clip(roth, 0, rest[assets.index(asset)])
            rest[assets.index(asset)] -= taken
            roth -= taken
        for who in self.deferred:
            self.deferred[who] *= rest @ (1 + r) / (rest.sum() or 1)
        self.shelter = self.shelter * (1 + r)

    def ages(self, year):
        """Of those who are alive."""
        survivor, client = self.plan.tax.survivor, self.plan.client
        ages = {"client": client.age, "partner": client.partner_age}
        alive = [survivor.who] if survivor and year >= survivor.from_year else ages
        return {who: ages[who] + year - 1 for who in alive if ages[who] is not None}

    def owner(self, who, year):
        """The terms of an account and its owner's age, which are the survivor's once it has passed."""
        accounts, survivor = self.plan.accounts, self.plan.tax.survivor
        if accounts.partner_deferred and survivor and year >= survivor.from_year:
            who = survivor.who
        if who == "partner":
            return accounts.partner_deferred, (self.plan.client.partner_age or 0) + year - 1
        own = accounts.deferred and accounts.deferred.age
        return accounts.deferred, (own or self.plan.client.age or 0) + year - 1

    def in_order(self, year):
        return sorted(self.deferred, key=lambda who: -self.owner(who, year)[1])

    def amount(self, flow, date, prices):
        year = (date if self.plan.flows_at == "start" else date - 1) // self.n + 1
        if not flow.first_year <= year <= min(flow.last_year or inf, self.problem.years):
            return 0.0
        return flow.amount * (1 + flow.growth) ** (year - 1) / self.n * (prices if flow.todays_money else 1)

    def flows(self, date, prices):
        """A date's flows by kind. "kept" is the income that reaches cash, "valued" what funding counts."""
        plan, flows, year = self.plan, Counter(), date // self.n + 1
        marked, survivor = any(flow.spending for flow in plan.cash_flows), plan.tax.survivor
        alone = survivor and year >= survivor.from_year
        for flow in plan.cash_flows:
            amount = self.amount(flow, date, prices)
            if alone and flow.taxed_as == "social_security" and flow.owner:
                amount *= flow.owner == self.benefit_kept(date, year)
            if flow.amount < 0:
                spending = flow.spending or not marked
                flows["spending" if spending else "other"] -= amount * (
                    survivor.spending if alone and spending else 1
                )
                continue
            flat = {
                "ordinary": plan.income_rate,
                "social_security": 0.85 * plan.income_rate,
                None: flow.tax_rate or 0,
            }
            kept = 1 - self.taxed * (0 if self.us and flow.taxed_as else flat[flow.taxed_as])
            flows["valued"] += amount * (self.keep if flow.taxed_as or flow.account == "deferred" else kept)
            flows[flow.taxed_as] += amount
            if flow.account == "deferred":
                flows[
                    "partner" if flow.owner == "partner" and plan.accounts.partner_deferred else "client"
                ] += amount
            else:
                flows["tax_free" if flow.account == "tax_free" else "kept"] += amount * kept
        return flows

    def expected(self, kind, date, prices):
        """As `flows`, which is linear in the prices, but quick to ask again."""
        if date not in self.known:
            self.known[date] = self.flows(date, 0), self.flows(date, 1)
        fixed, at_todays_prices = self.known[date]
        return fixed[kind] + prices * (at_todays_prices[kind] - fixed[kind])

    def benefit_kept(self, date, year):
        ((who, age),) = self.ages(year).items()
        benefits = Counter({who: 0.0})
        for flow in self.plan.cash_flows:
            if flow.taxed_as == "social_security" and flow.owner and (flow.owner == who or age >= 60):
                benefits[flow.owner] += self.amount(flow, date, (1 + self.steady) ** (year - 1))
        return max(benefits, key=benefits.get)

    def respond(self, date):
        plan, funding, now = self.plan, self.plan.funding, self.prices[date]
        gain = max((self.held - self.basis).sum() - self.loss, 0)
        worth = (self.held.sum() + self.cash + self.shelter.sum() - self.rate * gain) / now

        def valued(amount_at, due):
            prices = now * (1 + self.steady) ** ((due - date) / self.n)
            return amount_at(prices) / prices / (1 + funding.rate) ** ((due - date) / self.n)

        def all_of(kind, dates):
            return sum(valued(partial(self.expected, kind, due), due) for due in dates)

        def at_the_horizon(prices):
            goals = [goal for goal in plan.goals if goal.amount and goal.year in (None, self.problem.years)]
            return max(
                [
                    plan.objective.bequest * prices,
                    *(g.amount * (prices if g.todays_money else 1) for g in goals),
                ]
            )

        ahead = range(date, self.last + 1)
        reserve = self.n * valued(partial(self.expected, "spending", self.last - 1), self.last)
        have, spending = worth + all_of("valued", ahead), all_of("spending", ahead)
        flexible = self.scale * (spending + funding.reserve_years * reserve)
        fixed = all_of("other", ahead) + valued(at_the_horizon, self.last)
        if (rule := plan.spending_rule) and date and flexible:
            affordable, s = (have - fixed) / flexible, self.level
            if abs(affordable - s) > rule.trigger * s:
                s = np.clip(affordable, s * (1 - rule.max_cut), s * (1 + rule.max_raise))
            self.level = np.clip(s, rule.floor, rule.ceiling)
        if plan.rules.glides_by_funding:
            funded = have / (fixed + flexible) if fixed + flexible else inf
            self.along = np.interp(funded, (plan.glide.from_funding, plan.glide.to_funding), (0, 1))

    def due(self, who, year):
        """The whole year's RMD."""
        section, age = self.owner(who, year)
        if not (section and section.minimums_from and 1 <= year <= self.problem.years):
            return 0.0
        return self.opened[who] / DIVISORS[min(age, 120)] if age >= section.minimums_from else 0.0

    def take_minimums(self, year):
        total = 0.0
        for who in self.deferred:
            taken = min(self.due(who, year) / self.n, self.deferred[who]) * self.taxed
            self.deferred[who] -= taken
            total += taken
        self.cash += total * (1 if self.us else self.keep)
        self.year["withdrawn"] += total
        return total

    def earnings(self, year):
        wage = self.plan.tax.earnings
        if not (wage and wage.first_year <= year <= (wage.last_year or inf)):
            return 0.0
        return wage.amount * (1 + wage.growth) ** (year - 1) * self.prices[(year - 1) * self.n]

    def convert(self, date, year, flows, minimum):
        income = self.n * (flows["ordinary"] + 0.85 * flows["social_security"] + minimum)
        room, total = self.plan.conversions.fill_to * self.prices[date] - self.earnings(year) - income, 0.0
        for who in self.in_order(year):
            free = max(self.deferred[who] - self.due(who, year) * (1 - 1 / self.n), 0)
            moved = np.clip(room - total, 0, free)
            self.deferred[who] -= moved
            total += moved
            old_enough = (later for later in range(year, year + 5) if self.owner(who, later)[1] > 59.5)
            self.roth_basis[next(old_enough, year + 5)] += moved
        self.year["withdrawn"] += total
        return total

    def target(self, date):
        glide = self.plan.glide
        if glide is None:
            return self.mix
        if glide.by == "year":
            self.along = np.interp(
                date / self.n, (glide.from_year, glide.to_year or self.problem.years), (0, 1)
            )
        return (1 - self.along) * self.mix + self.along * self.problem.weights(glide.to)

    def settle(self, part, held, basis, cash, rate):
        """One account's trade to `part(total)`: its holdings, bases and gain, and what it cannot pay."""

        def at(total):
            new = part(total) if total else 0 * held
            sold, bought = positive(held - new), positive(new - held)
            share_sold = np.divide(sold, held, out=np.ones_like(held), where=held > 0)
            gain = (sold - share_sold * basis).sum()
            spent = total + self.sell @ sold + self.buy @ bought + rate * max(gain - self.loss, 0)
            return spent - held.sum() - cash, new, basis * (1 - share_sold) + bought, gain

        if at(0)[0] >= 0:
            return *at(0)[1:], at(0)[0]
        most = 2 * (held.sum() + cash)
        return *at(brentq(lambda total: at(total)[0], 0, most, xtol=1e-300, rtol=1e-15, maxiter=500))[1:], 0

    def trade(self, date, year, roth, converting):
        """Returns what goes unpaid."""
        plan, aim, both = self.plan, self.target(date), self.held + self.shelter
        on_return, band = self.us and date < self.last, plan.band
        if plan.trade_to == "target":
            band = 0 if (abs(both - aim * both.sum()) > (band + 1e-14) * both.sum()).any() else 1
        sheltered = roth + self.keep * sum(self.deferred.values())

        def taxable(total):
            wanted = amounts(both, aim, band, total + max(sheltered, 0))
            return located(self.problem, self.held, wanted, total) if plan.location else wanted

        rate, selling_up = 0 if on_return else self.rate, plan.tax.sell_at_end and date == self.last
        if selling_up:
            tax = rate * max((self.held - self.basis).sum() - self.loss, 0)
            left = (1 - self.sell) @ self.held + self.cash - tax
            shortfall = max(-left, 0)
        else:
            self.held, self.basis, gain, shortfall = self.settle(
                taxable, self.held, self.basis, self.cash, rate
            )
            self.loss = self.loss - gain if on_return else max(self.loss - gain, 0)
        sheltered = self.draw(shortfall, year, roth, on_return, converting)
        if selling_up:
            sheltered -= self.sell @ self.shelter
            self.wealth = max(left, 0) + max(sheltered, 0)
            return max(-sheltered, 0) if shortfall else 0
        rest = positive(amounts(both, aim, band, max(self.held.sum() + sheltered, 0)) - self.held)
        shares, cash = rest / rest.sum() if rest.sum() else aim, sheltered - self.shelter.sum()
        self.shelter, *_, unpaid = self.settle(
            lambda total: shares * total, self.shelter, self.shelter, cash, 0
        )
        for who in self.deferred:
            self.deferred[who] *= self.shelter.sum() / sheltered if self.shelter.any() else 0
        self.wealth = self.held.sum() + self.shelter.sum()
        return unpaid if shortfall else 0

    def draw(self, shortfall, year, roth, on_return, converting):
        """Returns what is left in the shelter after tax, which is negative if it cannot pay."""
        first = np.clip(roth, 0, shortfall) if converting else 0
        shortfall, cash_per_dollar = shortfall - first, 1 if on_return else self.keep
        for who in self.in_order(year):
            drawn = min(shortfall / cash_per_dollar, self.deferred[who])
            self.deferred[who] -= drawn
            shortfall -= drawn * cash_per_dollar
            self.year.update(withdrawn=drawn, early=drawn * (self.owner(who, year)[1] < 59.5))
        from_roth = np.clip(first + shortfall, 0, max(roth, 0))
        for free_from in sorted(self.roth_basis):
            taken = min(from_roth, self.roth_basis[free_from])
            self.roth_basis[free_from] -= taken
            from_roth -= taken
            self.year["early"] += taken * (year < free_from)
        return roth - first - shortfall + self.keep * sum(self.deferred.values())

    def bill(self, year):
        tax, got, prices = self.plan.tax, self.year, self.prices[(year - 1) * self.n]
        ages, calendar, wage = (
            list(self.ages(year).values()),
            self.plan.client.start_year + year - 1,
            self.earnings(year),
        )
        allowed = np.clip(self.loss, 0, 3000)
        ordinary = wage + got["pensions"] + got["withdrawn"] + got["interest"] - allowed
        preferential = got["qualified"] + max(-self.loss, 0)
        investment = got["interest"] + preferential - allowed
        federal, agi = plain_tax.federal(
            ages, calendar, prices, ordinary, preferential, investment, got["benefits"], got["exempt"]
        )
        earlier = self.log["magi"][year - 3] if year > 2 else tax.recent_income
        status = ("single", "joint")[len(self.ages(max(year - 2, 1))) - 1]
        bill = federal - plain_tax.federal(ages, calendar, prices, wage)[0] + 0.1 * got["early"]
        bill += tax.state_rate * max(ordinary + preferential - wage, 0) + plain_tax.irmaa(
            ages, prices, earlier, status
        )
        self.loss, self.year = max(self.loss, 0) - allowed, Counter()
        self.log["magi"].append(agi + got["exempt"])
        self.log["tax"].append(bill)
        return bill


def alive(plan, year):
    client, dead = plan.client, 1.0
    for age, sex in ((plan.age, client.sex), (client.partner_age, client.partner_sex)):
        if age is not None and sex:
            dead *= 1 - np.prod([1 - float(DYING[min(age + past, 119)][sex]) for past in range(year - 1)])
        elif age is not None or not client.sex:
            return 1.0
    return 1 - dead


def lifetime_figures(problem, lives, aversion=4):
    """Steady spending and the chance of running out while alive, from a `Lifetime` for each scenario."""
    living = [alive(problem.plan, min(max(year, 1), problem.years)) for year in range(problem.years + 2)]
    total = weights = run_out = 0.0
    for life, chance in zip(lives, problem.probabilities, strict=True):
        years, log = np.array(life.log["year"]), life.log
        run_out += chance * next(
            (living[y] for y, short in zip(years, log["unpaid"], strict=True) if short > 0), 0
        )
        for year in range(1, problem.years + 1):
            stated, spent = ((log[key] / life.prices)[years == year].sum() for key in ("stated", "spent"))
            if stated:
                weights += (weight := stated * living[year] * chance)
                total += weight * max(spent / stated, 0.1) ** (1 - aversion)
    return problem.stated_spending * (total / weights) ** (1 / (1 - aversion)) if weights else 0.0, run_out
