"""The edits that a button makes to the form. Each takes the form and the details that its button sends."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from fixedmix.asset_classes import typical_yield
from fixedmix.cautions import Remedy
from fixedmix.errors import InputError
from fixedmix.plan import Plan
from fixedmix.problem import check_names
from fixedmix.scenarios import Scenarios
from fixedmix.sizes import MAX_CASH_FLOWS, MAX_GOALS, MAX_LIMITS

from ..ids import Id
from .carry_over import matched
from .catalog import ASSET_COLUMNS, US_SWITCH
from .defaults import class_in
from .entries import new_entry
from .fields import YES_NO, YIELD, filled
from .form import ACCOUNT_COLUMNS, Form, holding_cells, holding_row, holds
from .layout import LET_GO
from .lists import NOUNS, off_the_return, on_the_return
from .paste import paste_block
from .tables import fields_of

_USUAL_RATES = {"tax/rate": "15", "tax/income_rate": "22"}
_OTHER_HEADINGS = {"value": "Value today", "deferred": "Tax-deferred", "tax_free": "Tax-free"}
_MOST = {"cash_flows": MAX_CASH_FLOWS, "goals": MAX_GOALS, "limits": MAX_LIMITS}


def add(form: Form, list: str, what: str) -> Form:
    rows = getattr(form, list)
    if len(rows) >= _MOST[list]:
        raise InputError(
            f"A plan takes at most {_MOST[list]} {NOUNS[list].lower()}s. Remove or combine some."
        )
    if list == "cash_flows" and not rows:
        # These have meant nothing so far, so they can take the safe values in any plan.
        form = choose(choose(form, "flows_at", "start"), "count_unpaid", "yes")
    longer: dict[str, Any] = {list: [*rows, new_entry(form, list, what)]}
    return open(replace(form, **longer), list, len(rows))


def remove(form: Form, list: str, number: int) -> Form:
    rows = getattr(form, list)
    return replace(close(form, list, number), **{list: rows[:number] + rows[number + 1 :]})


def open(form: Form, list: str, number: int) -> Form:
    return replace(form, opened=form.opened | {list: number})


def close(form: Form, list: str, number: int) -> Form:
    return replace(form, opened={name: each for name, each in form.opened.items() if name != list})


def choose(form: Form, key: str, value: str) -> Form:
    return replace(form, settings=form.settings | {key: value})


def remedy(form: Form, changes: list[list[Any]]) -> Form:
    """`changes` pairs each place with its value."""
    try:
        plan = Remedy("", {tuple(place): value for place, value in changes}).applied_to(form.to_plan())
    except LookupError:
        raise InputError("That caution is about an entry that is no longer there. Press Solve.") from None
    return form.changed_to(plan)


def adopt(form: Form, plan: dict[str, Any]) -> Form:
    """`plan` has the keys of a changed plan, such as one that closes a shortfall."""
    changed = Plan(**plan)
    check_names(changed, tuple(form.names))
    return form.changed_to(changed)


def switch_us_tax(form: Form, on: bool) -> Form:
    """The year is written in, as it must not move on while the ages stay. So are rates, if none was given."""
    form = choose(form, US_SWITCH, YES_NO.show(on))
    if not on:
        return replace(form, cash_flows=[off_the_return(row) for row in form.cash_flows])
    usual = {"client/start_year": str(date.today().year), "client/currency": "$"}
    usual |= {} if filled(form.settings["tax/rate"]) else _USUAL_RATES
    settings = form.settings | {key: text for key, text in usual.items() if not filled(form.settings[key])}
    return replace(form, settings=settings, cash_flows=[on_the_return(row) for row in form.cash_flows])


def typical_yields(form: Form, scenarios: Scenarios) -> Form:
    """Only for the assets that have none."""
    growth, rows = scenarios.statistics()["compound"], []
    for row in form.assets:
        usual = typical_yield(class_in(row), growth[row["asset"]])
        rows.append(
            row if filled(row["income_yield"]) else row | {"income_yield": YIELD.show(usual) if usual else ""}
        )
    return replace(form, assets=rows)


def find_location(form: Form) -> Form:
    return replace(form, location=None)


def match(form: Form, choices: list[str | None]) -> Form:
    """`choices` has, for each unmatched asset, the number of its new one."""
    names: dict[str, str | None] = {}
    for old, choice in zip(form.unmatched, choices, strict=True):
        if choice is None and any(row["asset"] == old and holds(row) for row in form.holdings):
            raise InputError(f"The client holds '{old}'. Choose what it becomes.")
        names[old] = None if choice in (None, LET_GO) else form.names[int(choice)]
    return matched(form, names)


def leave_unmatched(form: Form) -> Form:
    return replace(form, unmatched=[])


def paste(form: Form, table: Id, block: dict[str, Any]) -> Form:
    columns = {field.key: field.label for field in fields_of(table, form)}
    if table == Id.HOLDING_TABLE:
        return replace(form, holdings=paste_block(form.holdings, columns, block, _OTHER_HEADINGS))
    others = {field.key: field.label for field in ASSET_COLUMNS}
    return replace(form, assets=paste_block(form.assets, columns, block, others))


def import_holdings(form: Form, accounts: Mapping[str, Mapping[str, Mapping[str, float]]]) -> Form:
    """Each kind of account that the custodian's files hold replaces the one typed."""
    rows = {name: holding_row(Plan(), name) for name in form.names} | {
        row["asset"]: row for row in form.holdings
    }
    for account in ACCOUNT_COLUMNS:
        if account in accounts:
            rows = {
                name: row | holding_cells(account, accounts[account].get(name, {}))
                for name, row in rows.items()
            }
    # The paper's rule knows neither a cost basis nor a second account.
    form = choose(form, "tax/rule", "cost_basis")
    return replace(form, holdings=[row for name, row in rows.items() if name in form.names or holds(row)])


ACTIONS: dict[str, Callable[..., Form]] = {
    edit.__name__: edit
    for edit in (
        add,
        remove,
        open,
        close,
        choose,
        remedy,
        adopt,
        switch_us_tax,
        typical_yields,
        find_location,
        match,
        leave_unmatched,
        paste,
        import_holdings,
    )
}
