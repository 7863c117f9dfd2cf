"""The form: all that the planner typed, as text, and its translation to and from a plan.

Text is kept as typed, so that a mistake in one field, or a rule that is switched off, loses nothing.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

from fixedmix.errors import InputError, Place
from fixedmix.plan import Conversions, Glide, Plan, SpendingRule
from fixedmix.problem.cash_flows import stated_spending
from fixedmix.sizes import MAX_YEARS

from . import lists
from .catalog import (
    ASSET_COLUMNS,
    ASSET_INCOME,
    END_SHARE,
    FUNDING_GLIDES,
    HOLDING_COLUMNS,
    OWN_GLIDES,
    ROWS,
    SETTING,
    SETTINGS,
    US_SWITCH,
)
from .defaults import ages_in, defaults, usual_income_kind
from .fields import MONEY, UNSET, YES_NO, Keys, Row, as_text, filled, is_met, read, section_at, usual_clock

_AMOUNT = HOLDING_COLUMNS[0]
ACCOUNT_COLUMNS = {
    "taxable": {"value": "value", "basis": "basis"},
    **{key: {"value": key, "basis": f"{key}_basis"} for key in ("deferred", "partner_deferred", "tax_free")},
}
"""The row's key for each key of a holding. A basis in an IRA or a Roth plays no part, and is kept unseen."""
LOCATION_LISTS = ("taxable", "sheltered")
_PLAN_PARTS = ("settings", "assets", "holdings", "limits", "cash_flows", "goals", "location")
_USUAL_BAND = 0.05
_MEDICARE_SOON = 64
"""Recent income sets the surcharge of two years, so it matters from this age."""


def _holdings_place(account: str) -> tuple[str, ...]:
    return ("holdings",) if account == "taxable" else ("accounts", account, "holdings")


def holding_row(plan: Plan, asset: str) -> Row:
    row = {"asset": asset}
    for account in ACCOUNT_COLUMNS:
        section = plan if account == "taxable" else getattr(plan.accounts, account)
        holding = section.holdings.get(asset) if section else None
        row |= holding_cells(account, holding.model_dump() if holding else {})
    return row


def holding_cells(account: str, holding: Mapping[str, Any]) -> Row:
    return {column: _AMOUNT.show(holding.get(key)) for key, column in ACCOUNT_COLUMNS[account].items()}


def holds(row: Row) -> bool:
    return any(filled(row.get(columns["value"])) for columns in ACCOUNT_COLUMNS.values())


def read_holdings(rows: list[Row], keys: Keys) -> None:
    """Put the holdings among a plan's `keys`."""
    for account, columns in ACCOUNT_COLUMNS.items():
        for row in rows:
            place = (*_holdings_place(account), row["asset"])
            holding = {key: _AMOUNT.read(row.get(column), (*place, key)) for key, column in columns.items()}
            if holding["value"] is not None:
                section_at(keys, place).update(holding)
            elif account == "taxable" and holding["basis"] is not None:
                raise InputError("Give the holding's value too, or clear its cost basis.", (*place, "value"))


def cell_at(place: Place) -> tuple[str, str] | None:
    """The asset and the column, if the place in a plan is that of a holding."""
    for account, columns in ACCOUNT_COLUMNS.items():
        start = _holdings_place(account)
        if place[: len(start)] == start and len(place) > len(start):
            asset, *key = place[len(start) :]
            return str(asset), columns.get(str(key[0]) if key else "", columns["value"])
    return None


@dataclass
class Form:
    settings: Row
    assets: list[Row]
    """A row per asset of the scenarios: "asset", "use", terms, bounds and its share of a glide's end."""
    holdings: list[Row]
    """A row per asset, and a column per account."""
    limits: list[Row] = field(default_factory=list)
    """A group has "assets", a list of names; a weighted rule has "weights", text by name."""
    cash_flows: list[Row] = field(default_factory=list)
    goals: list[Row] = field(default_factory=list)
    location: dict[str, list[str]] | None = None
    """The "taxable" and "sheltered" lists, or None to find the best."""
    shelf: list[Row] = field(default_factory=list)
    """The rows of assets that earlier scenarios had."""
    unmatched: list[str] = field(default_factory=list)
    """Those of them that the planner has yet to match to a new name, or let go."""
    new: bool = False
    """Whether the client began on this page, and so takes inflation from any scenarios that have it."""
    opened: dict[str, int] = field(default_factory=dict, compare=False)
    """The entry of each list whose fields are on show."""

    def __post_init__(self) -> None:
        self.cash_flows = [lists.whole_flow(row) for row in self.cash_flows]

    @property
    def names(self) -> list[str]:
        return [row["asset"] for row in self.assets]

    @property
    def used(self) -> list[str]:
        return [row["asset"] for row in self.assets if row["use"]]

    @property
    def has_holdings(self) -> bool:
        return any(map(holds, self.holdings))

    @property
    def has_partner(self) -> bool:
        return filled(self.settings["client/partner_age"])

    @property
    def horizon(self) -> int | None:
        """In years, if one is typed that can be read."""
        end, clock = SETTING["years"].value_in(self.settings), self.settings["page/horizon"]
        if end is None or clock not in ("age", "partner_age"):
            return end
        age = ages_in(self.settings).get("client" if clock == "age" else "partner")
        return None if age is None else end - age

    @property
    def uses_us_tax(self) -> bool:
        return bool(self.settings[US_SWITCH] == "yes")

    @property
    def is_blank(self) -> bool:
        """Whether it says nothing of a client or of the assets."""
        terms = (row.get(each.key) for row in self.assets for each in ASSET_COLUMNS)
        entries = self.limits or self.cash_flows or self.goals or self.has_holdings
        return not (entries or any(map(filled, [*terms, self.settings["client/name"]])))

    def has_account(self, account: str) -> bool:
        """Whether an account other than the taxable one holds money, or will."""
        saves = (_saves_into(row) == account for row in self.cash_flows)
        return any(saves) or any(filled(row.get(account)) for row in self.holdings)

    def facts(self) -> Row:
        """The settings as they take effect, with all else that decides which of their fields matter."""
        facts = self.settings | {f"has/{name}": YES_NO.show(so) for name, so in self._has().items()}
        facts |= _fixed_clocks(facts["tax/survivor/who"])
        for key, text in defaults(facts).items():
            facts |= {f"default/{key}": text} | ({} if filled(facts[key]) else {key: text})
        if facts["has/responsive_rule"] == "yes":
            facts |= {"flows_at": "start", "objective/kind": facts["page/objective"]}
        return facts | ({"flows_at": "start", "tax/rule": "us"} if self.uses_us_tax else {})

    def _has(self) -> dict[str, object]:
        """A choice that has been made stays in sight, though what it was made for has gone."""
        settings, ages = self.settings, ages_in(self.settings)

        def typed(*keys: str) -> bool:
            return any(filled(settings[key]) and settings[key] not in (UNSET, "none") for key in keys)

        partners = self.has_account("partner_deferred") or typed(
            "accounts/partner_deferred/minimums_from", "accounts/partner_deferred/divisors"
        )
        deferred = partners or self.has_account("deferred")
        spends = any(row["kind"] == "spending" for row in self.cash_flows)
        converts = self.uses_us_tax and typed("page/conversions")
        return {
            "holdings": self.has_holdings,
            "partner": self.has_partner,
            "deferred": self.has_account("deferred"),
            "partner_deferred": partners,
            "any_deferred": deferred,
            "spending": spends,
            "goals": self.goals,
            "earnings": typed("tax/earnings/amount"),
            "responsive_rule": typed("page/guardrails") or settings["page/glide"] in FUNDING_GLIDES,
            "medicare_soon": max(ages.values(), default=0) >= _MEDICARE_SOON or typed("tax/recent_income"),
            "lifespan_choice": ages or typed("client/sex"),
            "survivor_choice": self.has_partner or typed("tax/survivor/who"),
            "conversions_choice": deferred or converts,
            "guardrails_choice": spends or typed("page/guardrails"),
            "roth_choice": (deferred and (converts or self.has_account("tax_free")))
            or typed("location/tax_free"),
            "trades_choice": self.has_holdings or typed("trade_limits/gains_budget", "trade_limits/keep"),
        }

    @classmethod
    def from_plan(cls, plan: Plan, assets: Sequence[str], like: "Form | None" = None) -> Self:
        """Times are shown as they are in `like`, an earlier form of the same plan, or else by age."""
        like = like or cls({}, [], [])
        given = None if plan.rules.searches_location else plan.location
        form = cls(
            settings=_settings(plan, like.settings),
            assets=[asset_row(plan, asset) for asset in assets],
            holdings=[holding_row(plan, asset) for asset in assets],
            limits=[lists.limit_row(limit) for limit in plan.limits],
            cash_flows=lists.flow_rows(plan, like.cash_flows),
            goals=lists.goal_rows(plan, like.goals),
            location={side: list(getattr(given, side)) for side in LOCATION_LISTS} if given else None,
        )
        # What the plan leaves out must not take the page's default.
        facts = form.facts()
        for each in SETTINGS:
            if each.absent and f"default/{each.key}" in facts and is_met(each.needs, facts):
                form.settings[each.key] = form.settings[each.key] or each.absent
        return form

    def changed_to(self, plan: Plan) -> Self:
        """The form of a changed plan. What the change leaves alone stays as it was typed."""
        after = self.from_plan(plan, self.names, like=self)
        parts = {name: getattr(after, name) for name in _PLAN_PARTS}
        with suppress(InputError):
            before = self.from_plan(self.to_plan(), self.names, like=self)
            merged = {
                name: _merged(getattr(self, name), getattr(before, name), parts[name]) for name in parts
            }
            if replace(self, **merged).to_plan() == after.to_plan():
                parts = merged
        opened = {name: number for name, number in self.opened.items() if number < len(parts[name])}
        return replace(self, opened=opened, **parts)

    def to_plan(self) -> Plan:
        facts = self.facts()
        # Checked first, as the times are counted from its ages.
        client = Plan(**read(ROWS["client"], facts)).client.model_dump()
        self._check_people(facts)
        keys = read(SETTINGS, facts, client=client)
        page = keys.pop("page")
        self._follow_choices(page, keys)
        read_holdings(self.holdings, keys)
        terms = {row["asset"]: self._terms(row) for row in self.assets}
        keys |= {
            "use": None if self.used == self.names else self.used,
            "assets": {asset: each for asset, each in terms.items() if each},
            "limits": lists.read_limits(self.limits),
            "cash_flows": lists.read_flows(self.cash_flows, client),
            "goals": lists.read_goals(self.goals, client),
            "location": keys.get("location", {}) | (self.whole_location() or {}) or None,
        }
        if "floor_amount" in page:
            keys["spending_rule"]["floor"] = _floor_as_share(page["floor_amount"], keys)
        return Plan(**keys)

    def whole_location(self) -> dict[str, list[str]] | None:
        """An asset that has come into use since goes last in the taxable list, which forces no sale."""
        if self.location is None:
            return None
        names = set(self.names)
        kept = {side: [asset for asset in self.location[side] if asset in names] for side in LOCATION_LISTS}
        placed = {*kept["taxable"], *kept["sheltered"]}
        return kept | {"taxable": kept["taxable"] + [asset for asset in self.used if asset not in placed]}

    def _check_people(self, facts: Row) -> None:
        """Before any time is read, as each of these would be taken for a fault of the time."""
        if self.uses_us_tax and not filled(facts["client/age"]):
            raise InputError("US income tax depends on the client's age. Give it.", ("client", "age"))
        if self.has_partner:
            return
        if self.uses_us_tax and facts["tax/survivor/who"] != UNSET:
            raise InputError(
                "The client has no partner. Give the partner's age, or remove the survivor.",
                ("tax", "survivor", "who"),
            )
        for number, row in enumerate(self.cash_flows):
            if row["owner"] == "partner":
                raise InputError(
                    "The client has no partner. Give the partner's age, or make this the client's.",
                    ("cash_flows", number, "owner"),
                )
        if any(filled(row.get("partner_deferred")) for row in self.holdings):
            raise InputError("The partner has an IRA, so give the partner's age.", ("client", "partner_age"))

    def _terms(self, row: Row) -> Keys:
        usual = usual_income_kind(row) if self.uses_us_tax else None
        terms = read(ASSET_COLUMNS, row, ("assets", row["asset"]))
        kind = terms.pop(ASSET_INCOME.key, usual)
        return terms if kind in (None, "interest") else terms | {ASSET_INCOME.key: kind}

    def _follow_choices(self, page: Keys, keys: Keys) -> None:
        if page["inflation"] == "scenarios":
            keys["inflation"] = "scenarios"
        if page["rebalancing"] != "exact":
            if "band" not in keys:
                raise InputError("Give the band's width, such as 5%.", ("band",))
            keys["trade_to"] = page["rebalancing"]
        if (glide := page["glide"]) != "none":
            section_at(keys, ["glide"]).update(
                to=self._end_mix() if glide in OWN_GLIDES else "best",
                by="funding" if glide in FUNDING_GLIDES else "year",
            )
        if page["guardrails"] != "none":
            section_at(keys, ["spending_rule"])["best"] = page["guardrails"] == "best"
        if page.get("conversions") == "best":
            keys["conversions"] = "best"

    def _end_mix(self) -> dict[str, float]:
        shares = {
            row["asset"]: END_SHARE.read(row.get(END_SHARE.key), ("glide", "to", row["asset"]))
            for row in self.assets
        }
        if all(share is None for share in shares.values()):
            raise InputError("Give the mix at which the glide path ends.", ("glide", "to"))
        return {asset: share for asset, share in shares.items() if share is not None}


def _saves_into(row: Row) -> str | None:
    account = row.get("account") if row["kind"] == "savings" else None
    return "partner_deferred" if account == "deferred" and row["owner"] == "partner" else account


def _fixed_clocks(survivor: str | None) -> Row:
    """Wages and conversions go by the client's age, and the first death by the age of the one who dies."""
    return {"page/age": "age", "page/first_death": "age" if survivor == "partner" else "partner_age"}


def _floor_as_share(floor: float, keys: Keys) -> float:
    place = ("page", "floor_amount")
    if "floor" in keys["spending_rule"]:
        raise InputError("Give the floor as an amount or as a share, not both. Clear one.", place)
    plan = Plan(**keys)
    spending = stated_spending(plan, plan.years or MAX_YEARS)
    if not 0 <= floor <= spending:
        raise InputError(
            f"The floor must lie between 0 and the planned spending of {MONEY.show(spending)} a year.",
            place,
        )
    return floor / spending if spending else 0.0


def _merged(typed: Any, before: Any, after: Any) -> Any:
    """`typed` with the changes that lead from `before` to `after`."""
    if before == after:
        return typed
    if all(isinstance(each, dict) for each in (typed, before, after)):
        kept = {key: text for key, text in typed.items() if key not in before}
        return kept | {key: _merged(typed.get(key), before.get(key), text) for key, text in after.items()}
    if all(isinstance(each, list) and len(each) == len(typed) for each in (typed, before, after)):
        return [_merged(*three) for three in zip(typed, before, after, strict=True)]
    return after


def asset_row(plan: Plan, asset: str) -> Row:
    terms = plan.terms(asset)
    keys = terms.model_dump(exclude_defaults=True) | {END_SHARE.key: (plan.rules.end_mix or {}).get(asset)}
    used = plan.use is None or asset in plan.use
    row = {"asset": asset, "use": used} | as_text((*ASSET_COLUMNS, END_SHARE), keys)
    if plan.tax.rule == "us":
        row[ASSET_INCOME.key] = ASSET_INCOME.show(
            None if terms.income_kind == usual_income_kind(row) else terms.income_kind
        )
    return row


def _choices(plan: Plan, like: Row) -> Keys:
    """Those under "page/"."""
    glide, guardrails, conversions = plan.glide, plan.spending_rule, plan.conversions
    end = "best" if plan.rules.searches_end else "own"
    clocks = {
        key: like.get(f"page/{key}", usual_clock(plan.client.age)) for key in ("horizon", "glide_clock")
    }
    fixed = _fixed_clocks(plan.tax.survivor.who if plan.tax.survivor else None)
    return (
        {key.removeprefix("page/"): clock for key, clock in fixed.items()}
        | clocks
        | {
            "inflation": "scenarios" if plan.inflation == "scenarios" else "steady",
            "rebalancing": plan.trade_to if plan.band > 0 or plan.trade_to == "target" else "exact",
            "glide": "none" if glide is None else f"funding_{end}" if glide.by == "funding" else end,
            "guardrails": "none" if guardrails is None else "best" if guardrails.best else "own",
            "conversions": "own" if isinstance(conversions, Conversions) else conversions or "none",
            "objective": plan.objective.kind if plan.rules.uses_funding else None,
            "us_tax": YES_NO.show(plan.tax.rule == "us"),
        }
    )


def _settings(plan: Plan, like: Row) -> Row:
    """A field that is typed in stays empty where the plan leaves it out, so a blank rate never becomes 0."""
    page = _choices(plan, like)
    given: Keys = plan.to_dict() | {
        "page": page,
        "band": _USUAL_BAND if page["rebalancing"] == "exact" else plan.band,
    }
    if plan.inflation == "scenarios":
        del given["inflation"]
    # A plan writes these two out in full.
    for key, section in (("spending_rule", SpendingRule), ("glide", Glide)):
        own = given.get(key, {})
        given[key] = {name: own[name] for name in own if own[name] != section.model_fields[name].default}
    chosen = as_text([each for each in SETTINGS if each.choices], plan.model_dump() | {"page": page})
    typed = as_text([each for each in SETTINGS if not each.choices], given, plan.client.model_dump())
    return chosen | typed | {"tax/rule": "paper" if plan.tax.rule == "paper" else "cost_basis"}
