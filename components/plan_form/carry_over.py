"""Carrying the form over to new scenarios, new asset names or a new client, with nothing lost."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import SequenceMatcher

from fixedmix.asset_classes import guess_class
from fixedmix.errors import InputError
from fixedmix.plan import Plan

from .catalog import END_SHARE, HOLDING_COLUMNS, OWN_GLIDES, ROWS, SETTINGS, US_SWITCH
from .fields import NAMES, Field, Row, filled
from .form import ACCOUNT_COLUMNS, Form, asset_row, holding_row, holds

_SAFE = Plan(flows_at="start", money="today", count_unpaid=True)
# Left empty, the gains at the end get the step-up once there is a household, and are taxed until then.
_NEW_SETTINGS = {"page/horizon": "age", "page/glide_clock": "age", "tax/sell_at_end": ""}
_NAME_LISTS = tuple(field.key for field in SETTINGS if field.codec is NAMES)
# What the planner sets once for the practice.
_PRACTICE = ("advisory_fee", *(field.key for field in (*ROWS["firm"], *ROWS["recommendation"])))
# Of an asset's row, what is a fact about the market and not about the client.
_MARKET = ("asset", "use", "asset_class", "buy_cost", "sell_cost", "fee", "income_yield", "income_kind")
# Of an example's settings, those that outlast its scenarios.
_SUITS_ANYONE = ("tax/rate", "tax/income_rate", "initial_wealth", *_PRACTICE)


def new_client(assets: Sequence[str]) -> Form:
    """A blank form with the safe defaults. A plan file's own defaults are those of the paper."""
    blank = Form.from_plan(_SAFE, assets)
    return replace(blank, settings=blank.settings | _NEW_SETTINGS, new=True)


def next_client(last: Form, has_inflation: bool) -> Form:
    """A new client in the same markets, and of the same firm."""
    form = new_client(last.names)
    form.assets = [
        blank | {key: row[key] for key in _MARKET if key in row}
        for blank, row in zip(form.assets, last.assets, strict=True)
    ]
    form.settings |= {key: last.settings[key] for key in ("client/currency", *_PRACTICE)}
    form.settings["tax/sell_at_end"] = "no"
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
    glided = form.settings["page/glide"] in OWN_GLIDES and any(ends)
    held = (row["asset"] == asset and holds(row) for row in form.holdings)
    return glided or any(limited) or any(held) or any(asset in form.settings[key] for key in _NAME_LISTS)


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
    if clocks - {""} or US_SWITCH in changed:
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


Names = Mapping[str, str | None]
"""The new name for each old one. None lets the asset go."""
_HOLDING = HOLDING_COLUMNS[0]


def renamed(form: Form, names: Mapping[str, str]) -> Form:
    """The same assets under other names."""

    def rows(table: list[Row]) -> list[Row]:
        return [row | {"asset": names.get(row["asset"], row["asset"])} for row in table]

    return _mentions_moved(replace(form, assets=rows(form.assets), holdings=rows(form.holdings)), names)


def matched(form: Form, names: Names) -> Form:
    """What lost assets had, handed to assets of the scenarios. Holdings that meet are added up."""
    assets = {row["asset"]: row for row in form.assets}
    holdings = {row["asset"]: row for row in form.holdings}
    for row in form.shelf:
        if new := names.get(row["asset"]):
            assets[new] = _joined_terms(assets[new], row)
    for old, new in names.items():
        if (held := holdings.pop(old, None)) and new:
            holdings[new] = _joined_holdings(holdings[new], held)
    form = replace(
        form,
        assets=[*assets.values()],
        holdings=[*holdings.values()],
        shelf=[row for row in form.shelf if row["asset"] not in names],
        unmatched=[],
    )
    return _mentions_moved(form, names)


def likely_matches(lost: Sequence[str], assets: Sequence[str]) -> dict[str, str]:
    """For each lost name, the likest of its class, giving each asset away once before any goes twice."""

    def likeness(old: str, new: str) -> float:
        return SequenceMatcher(None, old.casefold(), new.casefold()).ratio()

    # "Other" is no class to go by: gold is not real estate.
    pairs = [
        (likeness(old, new), old, new)
        for old in lost
        for new in assets
        if guess_class(old) == guess_class(new) and (guess_class(old) != "other" or likeness(old, new) > 0.6)
    ]
    matches: dict[str, str] = {}
    for again in (False, True):
        for _, old, new in sorted(pairs, key=lambda pair: -pair[0]):
            if old not in matches and (again or new not in matches.values()):
                matches[old] = new
    return matches


def _joined_terms(row: Row, old: Row) -> Row:
    """What is already typed under the new name stands."""
    joined = row | {key: text for key, text in old.items() if key != "use" and not filled(row.get(key))}
    end = _sum(END_SHARE, row.get(END_SHARE.key), old.get(END_SHARE.key))
    return joined | {"use": row["use"] and old["use"], END_SHARE.key: end}


def _joined_holdings(row: Row, old: Row) -> Row:
    joined = dict(row)
    for columns in ACCOUNT_COLUMNS.values():
        value, basis = columns["value"], columns["basis"]
        joined[value] = _sum(_HOLDING, row.get(value), old.get(value))
        if filled(row.get(basis)) or filled(old.get(basis)):
            joined[basis] = _sum(_HOLDING, *(each.get(basis) or each.get(value) for each in (row, old)))
    return joined


def _sum(field: Field, *texts: str | None) -> str:
    """Text that is no number is kept in sight, to be mended."""
    given = [str(text) for text in texts if filled(text)]
    if len(given) > 1:
        with suppress(InputError):
            return str(field.show(round(sum(field.read(text, ()) for text in given), 10)))
    return " + ".join(given)


def _mentions_moved(form: Form, names: Names) -> Form:
    def moved(listed: Sequence[str]) -> list[str]:
        return [name for name in dict.fromkeys(names.get(old, old) for old in listed) if name]

    def limit(row: Row) -> Row:
        if "assets" in row:
            return row | {"assets": moved(row["assets"])}
        weights = {names.get(old, old): text for old, text in row["weights"].items() if filled(text)}
        return row | {"weights": {name: text for name, text in weights.items() if name}}

    location = form.location and {side: moved(listed) for side, listed in form.location.items()}
    if location:
        location["sheltered"] = [name for name in location["sheltered"] if name not in location["taxable"]]
    settings = form.settings | {key: moved(form.settings[key]) for key in _NAME_LISTS}
    return replace(form, settings=settings, limits=[limit(row) for row in form.limits], location=location)
