"""The edits that a button makes to the form. Each takes the form and the details that its button sends."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from fixedmix.asset_classes import TYPICAL_YIELDS, guess_class
from fixedmix.cautions import Remedy
from fixedmix.errors import InputError
from fixedmix.plan import ACCOUNTS, Plan
from fixedmix.sizes import MAX_CASH_FLOWS, MAX_GOALS, MAX_LIMITS

from ..ids import Id
from .carry_over import matched
from .catalog import ASSET_CLASS, ASSET_COLUMNS
from .entries import NEW
from .fields import YIELD, filled, usual_clock
from .form import Form, holding_cells, holding_row, holds
from .layout import LET_GO
from .lists import NOUNS
from .paste import paste_block
from .tables import COLUMNS

_MOST = {"cash_flows": MAX_CASH_FLOWS, "goals": MAX_GOALS, "limits": MAX_LIMITS}


def add(form: Form, list: str, what: str) -> Form:
    rows = getattr(form, list)
    if len(rows) >= _MOST[list]:
        raise InputError(
            f"A plan takes at most {_MOST[list]} {NOUNS[list].lower()}s. Remove or combine some."
        )
    clock = {} if list == "limits" else {"clock": usual_clock(form.settings["client/age"])}
    if list == "cash_flows" and not rows:
        # These have meant nothing so far, so they can take the safe values in any plan.
        form = choose(choose(form, "flows_at", "start"), "count_unpaid", "yes")
    longer: dict[str, Any] = {list: [*rows, NEW[list][what] | clock]}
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
    mended = Form.from_plan(plan, form.names, like=form)
    return replace(mended, shelf=form.shelf, unmatched=form.unmatched, new=form.new, opened=form.opened)


def typical_yields(form: Form) -> Form:
    """Only for the assets that have none."""
    rows = []
    for row in form.assets:
        kind = ASSET_CLASS.read_named(row[ASSET_CLASS.key], row["asset"]) or guess_class(row["asset"])
        typical = YIELD.show(TYPICAL_YIELDS[kind]) if TYPICAL_YIELDS[kind] else ""
        rows.append(row if filled(row["income_yield"]) else row | {"income_yield": typical})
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
    columns = {field.key: field.label for field in COLUMNS[table]}
    if table == Id.HOLDING_TABLE:
        return replace(form, holdings=paste_block(form.holdings, columns, block, {"value": "Value today"}))
    others = {field.key: field.label for field in ASSET_COLUMNS}
    return replace(form, assets=paste_block(form.assets, columns, block, others))


def import_holdings(form: Form, accounts: Mapping[str, Mapping[str, Mapping[str, float]]]) -> Form:
    """Each kind of account that the custodian's files hold replaces the one typed."""
    rows = {name: holding_row(Plan(), name) for name in form.names} | {
        row["asset"]: row for row in form.holdings
    }
    for account in ACCOUNTS:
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
        typical_yields,
        find_location,
        match,
        leave_unmatched,
        paste,
        import_holdings,
    )
}
