"""What the form says back after each edit: a line under the settings that need one, totals and summaries."""

from typing import Any

from dash import html

from fixedmix.plan import Account, Conversions, Plan
from fixedmix.problem import Problem
from fixedmix.tax.life_table import life_expectancy
from fixedmix.wealth import RULES
from fixedmix.wording import counted, money

from .catalog import BOUNDS, FUNDING_GLIDES, SETTING
from .defaults import ages_in, law_in
from .fields import PERCENT, Clock, Row, filled
from .form import Form

_EARLY_END = 80
"""A plan that ends before this age is unlikely to end with a death."""


def notes(form: Form, facts: Row, problem: Problem | None) -> dict[str, Any]:
    """Children by id. `problem` is None while the form has a fault."""
    rule = RULES[facts["tax/rule"]]
    lines = {
        "lifespan": problem and _lifespan(problem.plan),
        "step-up": _step_up(form, facts, problem),
        "aim": _objective(facts),
        "guardrails": _guardrails(facts),
        "glide": _glide(facts),
        "rule": [rule.summary, html.Details([html.Summary("What is not modelled"), rule.not_modelled])],
    } | _us_tax(form, facts, problem)
    return (
        {f"{name}-note": line for name, line in lines.items()}
        | {f"{name}-summary": text for name, text in _summaries(form, facts).items()}
        | {"accounts-total": problem and _totals(problem.plan)}
    )


def placeholders(facts: Row, problem: Problem | None) -> dict[str, str]:
    """What an empty field comes to, where only the whole plan can tell."""
    if problem is None:
        return {}
    plan = problem.plan
    clock = Clock.named(facts["page/horizon"], plan.client.model_dump())
    longest, ageless = clock.shown(problem.given.years), clock.name != "year" and clock.age is None
    found = {"years": f"{longest} years on" if ageless else f"{longest}, the longest"}
    if plan.tax.rule == "us":
        found["accounts/deferred/rate"] = PERCENT.show(plan.income_rate)
    if plan.spending_rule:
        found["page/floor_amount"] = f"{plan.spending_rule.floor * problem.stated_spending:,.0f}"
        found["spending_rule/floor"] = f"{plan.spending_rule.floor * 100:.0f}"
    return found


def _amount(plan: Plan, value: float) -> str:
    return money(value, exact=True, currency=plan.client.currency)


def _lifespan(plan: Plan) -> str:
    lives = {
        "the client": (plan.age, plan.client.sex),
        "the partner": (plan.client.partner_age, plan.client.partner_sex),
    }
    ages = [
        f"{age + life_expectancy(age, sex):.0f} for {who}"
        for who, (age, sex) in lives.items()
        if sex and age is not None
    ]
    if not ages:
        return ""
    if plan.client.partner_age is not None and not plan.client.partner_sex:
        return "Choose the partner's too. Until then the partner counts as alive for the whole plan."
    return (
        f"Life expectancy in the US life table is {' and '.join(ages)}. A planner's clients tend to "
        "live longer, and the plan still runs to its end."
    )


def _step_up(form: Form, facts: Row, problem: Problem | None) -> str:
    if facts["tax/sell_at_end"] != "no" or facts["tax/rule"] == "paper":
        return ""
    advice = "Choose “Sold” if the money is to be spent."
    last = problem and problem.plan.age and problem.plan.age + problem.years
    if last and last < _EARLY_END:
        return f"This assumes a step-up at death, but the plan ends at {last}. {advice}"
    return f"A new household assumes the step-up. {advice}" if form.new else ""


def _objective(facts: Row) -> str:
    if facts["objective/kind"] != "steady_spending":
        return ""
    return "Steady spending is the sure yearly amount that is as good as the plan's uncertain spending."


def _guardrails(facts: Row) -> str:
    if facts["page/guardrails"] == "none":
        return ""
    return (
        "Each year, spending moves towards what the portfolio can afford. It stays between the floor and the "
        "ceiling, which are at today's prices or shares of the planned spending."
    )


def _glide(facts: Row) -> str:
    if facts["page/glide"] not in FUNDING_GLIDES:
        return ""
    return (
        "The funding ratio is what the client has, over what the spending and goals still need. As it rises, "
        "the allocation moves from one mix to the other."
    )


def _us_tax(form: Form, facts: Row, problem: Problem | None) -> dict[str, Any]:
    if not form.uses_us_tax:
        return dict.fromkeys(("law", "wages", "conversions", "survivor", "rates"))
    status = "joint" if "partner" in ages_in(facts) else "single"
    law = f"Every year is taxed on a {status} federal return, by the law of {law_in(facts).year}."
    irmaa = "Medicare's surcharge (IRMAA) in the first two years goes by the income of two years ago."
    return {
        "law": f"{law} {irmaa}" if facts["has/medicare_soon"] == "yes" else law,
        "wages": facts["has/earnings"] == "yes"
        and "Wages only push other income into higher brackets. Add what is saved from them as a cash flow.",
        "conversions": problem and _conversions(problem),
        "survivor": problem and _survivor(problem),
        "rates": "These rates only value what is left. Each year's tax comes from the brackets.",
    }


def _survivor(problem: Problem) -> str:
    if not (survivor := problem.plan.tax.survivor):
        return ""
    if survivor.from_year > problem.years:
        return "The plan ends before then, so this changes nothing."
    return "The survivor then files a single return, and keeps the larger Social Security benefit."


def _conversions(problem: Problem) -> str:
    plan, law = problem.plan, problem.law
    if not (law and isinstance(plan.conversions, Conversions)):
        return ""
    taxable = plan.conversions.fill_to - law.standard_deduction.of(plan.filing_status)
    rate = next(bracket.rate for bracket in law.brackets(plan.filing_status) if taxable <= bracket.end)
    reach = f"reaches the {rate:.0%} bracket" if taxable > 0 else "leaves nothing to tax"
    return f"Ordinary income before deductions, at today's prices. After the standard deduction it {reach}."


def _summaries(form: Form, facts: Row) -> dict[str, str]:
    """What each folded section holds, so that nothing bears on the result unseen."""
    bounded = sum(any(filled(row.get(bound.key)) for bound in BOUNDS) for row in form.assets)
    limits = {
        f"{counted(bounded, 'asset')} bounded": bounded,
        counted(len(form.limits), "limit"): form.limits,
    }
    by_aversion = dict.fromkeys(("utility", "steady_spending"), "risk_aversions")
    swept = (by_aversion | {"spending": "chances"}).get(facts["objective/kind"], "betas")
    rules = {"paper": "the paper's rule", "cost_basis": "cost basis", "us": "US law"}
    return {
        "recommendation": _recommendation(facts),
        "limits": ", ".join(filter(limits.get, limits)) or "none",
        "conventions": f"{rules[facts['tax/rule']]}, flows at the {facts['flows_at']}",
        "objective": f"{'chosen' if filled(facts[f'objective/{swept}']) else 'evenly spread'}, "
        f"in {facts['step']}% steps",
        "search": "the paper's algorithm" if facts["search/method"] == "paper" else "default",
        "firm": facts["firm/name"] or "not named",
    }


def _recommendation(facts: Row) -> str:
    tolerance = SETTING["recommendation/tolerance"]
    within = f"within {str(facts[tolerance.key]).strip(' %') or tolerance.blank}% of the best"
    count = sum(map(filled, (facts["trade_limits/gains_budget"], facts["trade_limits/keep"])))
    count += facts["trade_limits/sheltered_only"] == "yes"
    return f"{within}, {counted(count, 'limit')}" if count else within


def _totals(plan: Plan) -> list[Any]:
    if not plan.has_holdings:
        return []
    names: dict[Account, str] = {"taxable": "taxable", "deferred": "IRA", "tax_free": "Roth"}
    held = [f"{_amount(plan, plan.balance(key))} {name}" for key, name in names.items() if plan.balance(key)]
    return [
        html.B(f"{_amount(plan, plan.opening_wealth)} in all"),
        f": {', '.join(held)}" if len(held) > 1 else "",
    ]
