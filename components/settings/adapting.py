"""Carrying the settings over to new scenarios or a new client, losing nothing that the planner entered."""

from collections.abc import Sequence
from dataclasses import replace

from fixedmix.plan import Plan

from .catalog import END_SHARE, ROWS, SETTINGS
from .form import Form, asset_row
from .holdings import holding_row, holds
from .rows import Row, filled

_SAFE = Plan(flows_at="start", money="today", count_unpaid=True)
_BY_AGE = {"page/horizon": "age", "page/glide_clock": "age"}
# Of an asset's row, what is a fact about the market and not about the client.
_MARKET = ("asset", "use", "asset_class", "buy_cost", "sell_cost", "fee", "income_yield")
# Of an example's settings, those that outlast its scenarios.
_SUITS_ANYONE = ("tax/rate", "tax/income_rate", "initial_wealth", *(field.key for field in ROWS["firm"]))


def new_client(assets: Sequence[str]) -> Form:
    """A blank form with the safe defaults. A plan file's own defaults are those of the paper."""
    blank = Form.from_plan(_SAFE, assets)
    return replace(blank, settings=blank.settings | _BY_AGE, new=True)


def next_client(last: Form, has_inflation: bool) -> Form:
    """A new client in the same markets, and of the same firm."""
    form = new_client(last.names)
    form.assets = [
        blank | {key: row[key] for key in _MARKET if key in row}
        for blank, row in zip(form.assets, last.assets, strict=True)
    ]
    for key in ("client/currency", *(field.key for field in ROWS["firm"])):
        form.settings[key] = last.settings[key]
    return with_inflation(form, has_inflation)


def with_inflation(form: Form, has_inflation: bool) -> Form:
    """A new client follows the scenarios until a steady rate is typed. A saved plan keeps its meaning."""
    if not form.new or (has_inflation and filled(form.settings["inflation"])):
        return form
    source = "scenarios" if has_inflation else "steady"
    return replace(form, settings=form.settings | {"page/inflation": source})


def carried_over(form: Form, assets: Sequence[str]) -> Form:
    """The form with a row for each of `assets`. Rows of the others go on its shelf, until they come back.

    Holdings and limits that name a lost asset stay in the form, where they are reported, as dropping them
    would change the advice unseen.
    """
    terms = {row["asset"]: row for row in (*form.shelf, *form.assets)}
    held = {row["asset"]: row for row in form.holdings if row["asset"] in assets or holds(row)}
    lost = [name for name in dict.fromkeys([*form.unmatched, *form.names]) if name not in assets]
    # With no new name to take its place, an asset was only left out.
    replaced = bool(form.unmatched) or any(asset not in terms for asset in assets)
    unmatched = [
        name for name in lost if is_needed(form, name) or (replaced and _has_terms(form, terms[name]))
    ]
    rows = [terms.pop(asset, asset_row(Plan(), asset)) for asset in assets]
    return replace(
        form,
        assets=rows,
        holdings=[held.pop(asset, holding_row(Plan(), asset)) for asset in assets] + [*held.values()],
        shelf=[row for row in terms.values() if row["asset"] in unmatched or _has_terms(form, row)],
        unmatched=unmatched,
    )


def is_needed(form: Form, asset: str) -> bool:
    """Whether the plan cannot stand without it."""
    limited = (
        asset in row.get("assets", ()) or filled(row.get("weights", {}).get(asset)) for row in form.limits
    )
    ends = (row["asset"] == asset and filled(row.get(END_SHARE.key)) for row in (*form.assets, *form.shelf))
    glided = form.settings["page/glide"] == "own" and any(ends)
    return glided or any(limited) or any(row["asset"] == asset and holds(row) for row in form.holdings)


def _has_terms(form: Form, row: Row) -> bool:
    typed = any(filled(text) for key, text in row.items() if key not in ("asset", "use"))
    return typed or not row["use"] or any(row["asset"] in side for side in (form.location or {}).values())


def without_example(form: Form, plan: Plan, assets: Sequence[str]) -> Form:
    """The form less what it still has from an example's `plan`: only what the planner changed comes along.

    An example's client stays whole if the assets are the same, or if the planner has made it their own.
    """
    example, blank = Form.from_plan(plan, form.names), new_client(form.names)
    same_assets = set(form.names) <= set(assets)
    if plan.cash_flows and not form.new and (same_assets or _client_in(form) != _client_in(example)):
        return form
    if not same_assets:
        given = (next_client(example, False) if form.new else example).assets
        rows = zip(form.assets, given, blank.assets, strict=True)
        form = replace(form, assets=[empty if row == was else row for row, was, empty in rows])
    if form.new:
        return form
    changed = {key for key in form.settings if form.settings[key] != example.settings[key]}
    clocks = {field.clock for field in SETTINGS if field.key in changed}
    kept = {*_SUITS_ANYONE, *changed, *clocks} | ({"page/inflation"} if "inflation" in changed else set())
    if clocks - {""}:
        kept |= {"client/age", "client/partner_age"}
    settings = blank.settings | {key: text for key, text in form.settings.items() if key in kept}
    untouched = {
        name: getattr(blank, name)
        for name in ("holdings", "limits", "cash_flows", "goals", "location")
        if getattr(form, name) == getattr(example, name)
    }
    if plan.has_holdings:
        settings["initial_wealth"] = f"{plan.opening_wealth:,.0f}"
    return replace(form, settings=settings, new=True, **untouched)


def _client_in(form: Form) -> list[object]:
    return [form.holdings, form.cash_flows, form.goals, *(form.settings[each.key] for each in ROWS["client"])]
