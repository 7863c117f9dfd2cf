"""The accounts of a statement: what a reader calls each, and what it holds."""

from ..plan import Holding, Plan


def account_names(plan: Plan, short: bool = False) -> dict[str, str]:
    """For a heading."""
    ira = "IRA" if short else "IRA or 401(k)"
    own = f"Client's {ira}" if plan.accounts.partner_deferred else ira if short else f"Traditional {ira}"
    return {"taxable": "Taxable", "deferred": own, "partner_deferred": f"Partner's {ira}", "tax_free": "Roth"}


def account_nouns(plan: Plan | None = None) -> dict[str, str]:
    """To follow "the" in a sentence. Without a plan, "deferred" is both partners' accounts together."""
    whose = "client's" if plan and plan.accounts.partner_deferred else "traditional"
    return {
        "taxable": "taxable account",
        "deferred": f"{whose} IRA or 401(k)",
        "partner_deferred": "partner's IRA or 401(k)",
        "tax_free": "Roth account",
    }


def holdings_by_account(plan: Plan) -> dict[str, dict[str, Holding]]:
    """At face value, with each partner's own account apart."""
    return {"taxable": plan.holdings} | {key: each.holdings for key, each in plan.accounts if each}
