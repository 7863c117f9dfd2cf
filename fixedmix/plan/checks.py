"""Checks that span several sections of a plan: what the US rule and the responsive rules need."""

from typing import TYPE_CHECKING

from ..errors import InputError, Place
from ..sizes import OLDEST_AGE
from .strategy import Rules
from .tax import US_ONLY

if TYPE_CHECKING:
    from .schema import Plan

_NO_PARTNER = "the client has no partner. Give the partner's age, or remove this"


def check_household(plan: "Plan") -> None:
    _check_people(plan)
    if plan.tax.rule == "us":
        _check_us_rule(plan)
    elif key := next((key for key in US_ONLY if getattr(plan.tax, key)), None):
        raise InputError(_needs_us_rule(plan), ("tax", key))
    check_rules_apply(plan, plan.rules)


def check_rules_apply(plan: "Plan", rules: Rules) -> None:
    """Refuse a rule that would do nothing for this plan."""
    if rules.conversions and plan.tax.rule != "us":
        raise InputError(_needs_us_rule(plan), ("conversions",))
    saves = any(flow.amount and flow.account == "deferred" for flow in plan.cash_flows)
    if rules.conversions and not (plan.balance("deferred") or saves):
        raise InputError(
            "there is no tax-deferred account to convert. Add one, or turn the conversions off",
            ("conversions",),
        )
    if rules.spending_rule and not plan.withdraws:
        raise InputError(
            "there is no spending to adjust. Add a withdrawal, or turn the guardrails off", ("spending_rule",)
        )
    if rules.uses_funding and plan.flows_at != "start":
        name = "guardrails need" if rules.spending_rule else "a glide by funding needs"
        raise InputError(f'{name} cash flows at the start of each year. Set it to "start"', ("flows_at",))
    needs = plan.withdraws or plan.objective.bequest or any(goal.amount for goal in plan.goals)
    if rules.glides_by_funding and not needs:
        raise InputError(
            "there is nothing to fund. Add a withdrawal or a goal, or glide by year", ("glide", "by")
        )


def _needs_us_rule(plan: "Plan") -> str:
    return f'the "{plan.tax.rule}" tax rule cannot use this. Choose the "us" rule, or remove it'


def _check_people(plan: "Plan") -> None:
    client, tax = plan.client, plan.tax
    for sex, age in (("sex", "age"), ("partner_sex", "partner_age")):
        years = plan.age if age == "age" else client.partner_age
        if getattr(client, sex) and years is None:
            raise InputError("a lifespan depends on the age. Give it", ("client", age))
        if getattr(client, sex) and years and years > OLDEST_AGE:
            raise InputError(
                f"is {years}, and the life table ends at {OLDEST_AGE}. Correct it", ("client", age)
            )
    if client.partner_sex and not client.sex:
        raise InputError("a couple's lifespan depends on both partners. Give it", ("client", "sex"))
    if client.partner_age is not None:
        return
    about_the_partner: dict[Place, object] = {
        ("tax", "survivor"): tax.survivor,
        ("tax", "filing_status"): tax.filing_status == "joint",
        ("accounts", "partner_deferred"): plan.accounts.partner_deferred,
    } | {("cash_flows", n, "owner"): flow.owner == "partner" for n, flow in enumerate(plan.cash_flows)}
    if place := next(filter(about_the_partner.get, about_the_partner), None):
        raise InputError(_NO_PARTNER, place)


def _check_us_rule(plan: "Plan") -> None:
    if plan.client.age is None:
        raise InputError("the US tax rule depends on the client's age. Give it", ("client", "age"))
    if plan.client.start_year is None:
        raise InputError(
            "the US tax rule depends on the calendar year in which the plan starts. Give it",
            ("client", "start_year"),
        )
    if plan.flows_at != "start":
        raise InputError(
            'the US tax rule needs cash flows at the start of each year. Set it to "start"', ("flows_at",)
        )
    if plan.tax.filing_status == "single" and plan.client.partner_age is not None:
        raise InputError(
            'is "single", but the client has a partner, and separate returns are not modelled. '
            'Choose "joint", or make a plan for each',
            ("tax", "filing_status"),
        )
