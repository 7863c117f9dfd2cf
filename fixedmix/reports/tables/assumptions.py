"""What a result was solved from."""

from collections.abc import Iterator

from ...advice import account_names, account_nouns, holdings_by_account
from ...plan import CashFlow, Plan
from ...problem.cash_flows import spending_flows
from ...scenarios import notes, provenance
from ...tax import law_for
from ...wealth import RULES
from ...wording import percent
from ..descriptions import first_amount, flow_span, objective_in_words, survivor_in_words
from ..proposal import Proposal
from .table import Cell, Table, Value

_TAXED_AS = {"ordinary": "Ordinary income", "social_security": "Social Security"}


def settings_table(proposal: Proposal) -> Table:
    rule = RULES[proposal.plan.tax.rule]
    remarks = [
        f"Tax: {rule.summary}",
        f"Left out: {rule.not_modelled}",
        *notes(proposal.case.scenarios),
    ]
    return Table("Plan", ["Setting", "Value"], list(_settings(proposal)), remarks=remarks)


def assets_table(proposal: Proposal) -> Table:
    """Each asset's return and risk in the scenarios, and those of its terms that any asset sets."""
    plan, assets = proposal.plan, proposal.problem.assets
    names = {
        "min": "Minimum",
        "max": "Maximum",
        "buy_cost": "Cost to buy",
        "sell_cost": "Cost to sell",
    }
    names["fee"] = "Yearly fee"
    if plan.tax.rule == "cost_basis":
        names |= {"income_yield": "Income yield", "income_tax_rate": "Tax on income"}
    elif plan.tax.rule == "us":
        names |= {"income_yield": "Income yield", "income_kind": "Taxed as"}
    changed = {key for asset in assets for key in plan.terms(asset).model_dump(exclude_defaults=True)}
    keys = [key for key in names if key in changed]

    def term(asset: str, key: str) -> Cell:
        value = getattr(plan.terms(asset), key)
        return (
            value if isinstance(value, str) else Value(plan.income_rate if value is None else value, "share")
        )

    rows = [
        [
            asset,
            Value(mean, "rate"),
            Value(volatility, "rate"),
            *(term(asset, key) for key in keys),
            plan.class_of(asset),
        ]
        for asset, mean, volatility, _ in proposal.problem.scenarios.statistics().round(10).itertuples()
    ]
    header = ["Asset", "Mean yearly return", "Volatility", *(names[key] for key in keys), "Asset class"]
    return Table("Assets", header, rows)


def holdings_table(plan: Plan) -> Table:
    rows: list[list[Cell]] = [
        [
            asset,
            Value(held.value, "money"),
            Value(
                (held.value if held.basis is None else held.basis) if account == "taxable" else None, "money"
            ),
            account_names(plan)[account],
        ]
        for account, holdings in holdings_by_account(plan).items()
        for asset, held in holdings.items()
    ]
    return Table("Holdings", ["Asset", "Value", "Cost basis", "Account"], rows)


def flows_table(proposal: Proposal) -> Table:
    rows: list[list[Cell]] = [
        [
            flow.name,
            Value(flow.amount, "money"),
            Value(flow.first_year),
            Value(flow.last_year or proposal.problem.years),
            Value(flow.growth, "share"),
            "yes" if flow.todays_money else "no",
            Value(flow.tax_rate, "share"),
            account_names(proposal.plan)[_account(proposal.plan, flow)] if flow.account else "",
            _TAXED_AS.get(flow.taxed_as or "", ""),
            flow.owner or "",
            "yes" if flow in spending_flows(proposal.plan, proposal.problem.years) else "",
        ]
        for flow in proposal.plan.cash_flows
    ]
    header = ["Name", "Amount a year, as of year 1", "First year", "Last year", "Yearly growth"]
    return Table(
        "Cash flows",
        [*header, "Follows prices", "Tax rate", "Into", "Taxed as", "Whose", "Counts as spending"],
        rows,
    )


def flows_in_brief(proposal: Proposal) -> Table:
    """For the client, by age where it is known."""
    plan, years = proposal.plan, proposal.problem.years
    rows: list[list[Cell]] = [
        [
            flow.name or _unnamed(plan, flow, years),
            Value(first_amount(flow), "money"),
            _direction(plan, flow),
            flow_span(plan, flow, years),
            _change(flow),
        ]
        for flow in plan.cash_flows
    ]
    return Table("Cash flows", ["Cash flow", "A year", "", "When", "Over time"], rows)


def limits_table(proposal: Proposal) -> Table:
    assets = proposal.problem.assets
    rows: list[list[Cell]] = [
        [
            limit.name,
            Value(limit.min, "share"),
            Value(limit.max, "share"),
            *(Value(limit.weights.get(asset)) for asset in assets),
        ]
        for limit in proposal.plan.limits
    ]
    return Table("Limits, and each asset's weight in them", ["Name", "Minimum", "Maximum", *assets], rows)


def correlations_table(proposal: Proposal) -> Table:
    matrix = proposal.problem.scenarios.correlations().round(4)
    rows = [[asset, *map(Value, row)] for asset, *row in matrix.itertuples()]
    return Table("Correlations of yearly returns", ["", *proposal.problem.assets], rows)


def _unnamed(plan: Plan, flow: CashFlow, years: int) -> str:
    if flow.amount < 0:
        return "Spending" if flow in spending_flows(plan, years) else "Other withdrawal"
    return {"social_security": "Social Security", "ordinary": "Pension"}.get(
        flow.taxed_as or "", "Payment in"
    )


def _account(plan: Plan, flow: CashFlow) -> str:
    partners = flow.account == "deferred" and flow.owner == "partner" and plan.accounts.partner_deferred
    return "partner_deferred" if partners else flow.account or "taxable"


def _direction(plan: Plan, flow: CashFlow) -> str:
    if flow.amount < 0:
        return "out, after tax"
    if flow.account:
        return f"into the {account_nouns(plan)[_account(plan, flow)]}"
    if flow.taxed_as:
        return "in, before tax"
    return f"in, less {percent(flow.tax_rate)} tax" if flow.tax_rate else "in"


def _change(flow: CashFlow) -> str:
    growth = f"{'rises' if flow.growth > 0 else 'falls'} {percent(abs(flow.growth))} a year"
    if flow.todays_money:
        return f"Follows prices, and {growth}" if flow.growth else "Follows prices"
    return growth.capitalize() if flow.growth else "Fixed"


def _settings(proposal: Proposal) -> Iterator[tuple[str, Cell]]:
    plan, scenarios = proposal.plan, proposal.case.scenarios
    yield "Scenarios", Value(scenarios.count)
    yield "Source", scenarios.source
    if (origin := provenance(scenarios)).source or origin.as_of:
        yield "Source of the assumptions", ", ".join(filter(None, [origin.source, origin.as_of]))
    yield "Years", Value(proposal.problem.years)
    yield "Rebalanced", plan.rebalance
    if plan.band:
        yield "Band", Value(plan.band, "share")
        yield "Traded to", "the band's edge" if plan.trade_to == "edge" else "the target"
    yield "Opening wealth", Value(plan.opening_wealth, "money")
    if plan.cash_flows:
        yield "Cash flows come at", f"the {plan.flows_at} of each period"
    yield "Results are in", plan.money_label
    yield (
        "Inflation",
        "each scenario's own" if plan.inflation == "scenarios" else Value(plan.inflation, "share"),
    )
    yield "Adviser's fee", Value(plan.advisory_fee, "share")
    yield from _tax_settings(plan)
    yield "Objective", objective_in_words(plan)
    if plan.withdraws:
        yield "Target probability of success", Value(plan.objective.chance, "share")
        yield "Bequest (today's money)", Value(plan.objective.bequest, "money")
        yield "Unpaid withdrawals count as debt", "yes" if plan.count_unpaid else "no"
    if plan.objective.floor is not None:
        yield "Floor for utility", Value(plan.objective.floor, "money")
    yield "Grid step", Value(plan.step, "share")
    yield "Search", plan.search.method + (", stopped early" if proposal.frontiers.partial else "")


def _tax_settings(plan: Plan) -> Iterator[tuple[str, Cell]]:
    yield "Tax rule", RULES[plan.tax.rule].title
    yield (
        "Tax on gains left at the end" if plan.tax.rule == "us" else "Tax on gains",
        Value(plan.tax.rate, "share"),
    )
    if plan.tax.rule == "cost_basis":
        yield "Tax on income", Value(plan.income_rate, "share")
    if plan.tax.rule == "us":
        yield "Year of the law", Value(law_for(plan).year)
        yield "Filing status", plan.filing_status
        yield "State tax", Value(plan.tax.state_rate, "share")
        yield "Recent income, for IRMAA", Value(plan.tax.recent_income, "money")
        if plan.tax.earnings:
            yield "Earnings (today's money)", Value(plan.tax.earnings.amount, "money")
    if plan.tax.survivor:
        yield "The survivor", survivor_in_words(plan)
    if plan.tax.rule != "paper":
        yield "At the end", "everything is sold" if plan.tax.sell_at_end else "step-up in basis"
    if plan.accounts.deferred or plan.accounts.partner_deferred:
        yield "Tax on IRA or 401(k) money", Value(plan.deferred_rate, "share")
    for name, account in (
        ("RMDs", plan.accounts.deferred),
        ("Partner's RMDs", plan.accounts.partner_deferred),
    ):
        if account:
            yield (
                f"{name} from age",
                "none" if account.minimums_from is None else Value(account.minimums_from),
            )
