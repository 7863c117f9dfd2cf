"""The three accounts as one table: a row for each asset, and a column for each account.

The form: all that the planner typed, as text, and its translation to and from a plan.

Text is kept as typed, so that a mistake in one field loses nothing.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from fixedmix.errors import InputError, Place
from fixedmix.plan import ACCOUNTS, Account, Plan
from fixedmix.problem import holdings_place

from . import lists
from .catalog import ASSET_COLUMNS, END_SHARE, HOLDING_COLUMNS, ROWS, SETTINGS
from .fields import Keys, Row, as_text, filled, read, section_at, usual_clock

_AMOUNT = HOLDING_COLUMNS[0]
ACCOUNT_COLUMNS: dict[Account, dict[str, str]] = {
    "taxable": {"value": "value", "basis": "basis"},
    "deferred": {"value": "deferred", "basis": "deferred_basis"},
    "tax_free": {"value": "tax_free", "basis": "tax_free_basis"},
}
"""The row's key for each key of a holding. A basis in the shelter plays no part: it is kept unseen."""


def holding_row(plan: Plan, asset: str) -> Row:
    row = {"asset": asset}
    for account in ACCOUNTS:
        holding = plan.holdings_in(account).get(asset)
        row |= holding_cells(account, holding.model_dump() if holding else {})
    return row


def holding_cells(account: Account, holding: Mapping[str, Any]) -> Row:
    return {column: _AMOUNT.show(holding.get(key)) for key, column in ACCOUNT_COLUMNS[account].items()}


def holds(row: Row) -> bool:
    return any(filled(row.get(columns["value"])) for columns in ACCOUNT_COLUMNS.values())


def read_holdings(rows: list[Row], keys: Keys) -> None:
    """Put the holdings among a plan's `keys`."""
    for account, columns in ACCOUNT_COLUMNS.items():
        for row in rows:
            place = (*holdings_place(account), row["asset"])
            holding = {key: _AMOUNT.read(row.get(column), (*place, key)) for key, column in columns.items()}
            if holding["value"] is not None:
                section_at(keys, place).update(holding)
            elif account == "taxable" and holding["basis"] is not None:
                raise InputError("Give the holding's value too, or clear its cost basis.", (*place, "value"))


def cell_at(place: Place) -> tuple[str, str] | None:
    """The asset and the column, if the place in a plan is that of a holding."""
    for account, columns in ACCOUNT_COLUMNS.items():
        start = holdings_place(account)
        if place[: len(start)] == start and len(place) > len(start):
            asset, *key = place[len(start) :]
            return str(asset), columns.get(str(key[0]) if key else "", columns["value"])
    return None


_USUAL_BAND = 0.05


@dataclass
class Form:
    settings: Row
    assets: list[Row]
    """A row per asset of the scenarios: "asset", "use", terms, bounds and its share of a glide's end."""
    holdings: list[Row]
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
    def is_blank(self) -> bool:
        """Whether it says nothing of a client or of the assets."""
        terms = (row.get(each.key) for row in self.assets for each in ASSET_COLUMNS)
        entries = self.limits or self.cash_flows or self.goals or self.has_holdings
        return not (entries or any(map(filled, [*terms, self.settings["client/name"]])))

    def has_account(self, account: str) -> bool:
        """Whether the deferred or the tax-free account holds money, or will."""
        saves = (row["kind"] == "savings" and row.get("account") == account for row in self.cash_flows)
        return any(saves) or any(filled(row.get(account)) for row in self.holdings)

    def facts(self) -> Row:
        """The settings, with all else that decides which of their fields matter."""
        has = {
            "holdings": self.has_holdings,
            "deferred": self.has_account("deferred"),
            "spending": any(row["kind"] == "spending" for row in self.cash_flows),
        }
        return self.settings | {f"has/{name}": "yes" if so else "no" for name, so in has.items()}

    @classmethod
    def from_plan(cls, plan: Plan, assets: Sequence[str], like: "Form | None" = None) -> Self:
        """Times are shown as they are in `like`, an earlier form of the same plan, or else by age."""
        like = like or cls({}, [], [])
        return cls(
            settings=_settings(plan, like.settings),
            assets=[asset_row(plan, asset) for asset in assets],
            holdings=[holding_row(plan, asset) for asset in assets],
            limits=[lists.limit_row(limit) for limit in plan.limits],
            cash_flows=lists.flow_rows(plan, like.cash_flows),
            goals=lists.goal_rows(plan, like.goals),
            location=plan.location.model_dump(mode="json") if plan.location else None,
        )

    def to_plan(self) -> Plan:
        client = read(ROWS["client"], self.settings).get("client", {})
        keys = read(SETTINGS, self.facts(), client=client)
        self._follow_choices(keys.pop("page"), keys)
        read_holdings(self.holdings, keys)
        terms = {row["asset"]: read(ASSET_COLUMNS, row, ("assets", row["asset"])) for row in self.assets}
        return Plan(
            **keys,
            use=None if self.used == self.names else self.used,
            assets={asset: each for asset, each in terms.items() if each},
            limits=lists.read_limits(self.limits),
            cash_flows=lists.read_flows(self.cash_flows, client),
            goals=lists.read_goals(self.goals, client),
            location=self.whole_location(),
        )

    def whole_location(self) -> dict[str, list[str]] | None:
        """An asset that has come into use since goes last in the taxable list, which forces no sale."""
        if self.location is None:
            return None
        names = set(self.names)
        kept = {side: [asset for asset in listed if asset in names] for side, listed in self.location.items()}
        placed = {*kept["taxable"], *kept["sheltered"]}
        return kept | {"taxable": kept["taxable"] + [asset for asset in self.used if asset not in placed]}

    def _follow_choices(self, page: Keys, keys: Keys) -> None:
        if page["inflation"] == "scenarios":
            keys["inflation"] = "scenarios"
        if page["rebalancing"] != "exact":
            if "band" not in keys:
                raise InputError("Give the band's width, such as 5%.", ("band",))
            keys["trade_to"] = page["rebalancing"]
        if page["glide"] != "none":
            keys.setdefault("glide", {})["to"] = "best" if page["glide"] == "best" else self._end_mix()

    def _end_mix(self) -> dict[str, float]:
        shares = {
            row["asset"]: END_SHARE.read(row.get(END_SHARE.key), ("glide", "to", row["asset"]))
            for row in self.assets
        }
        return {asset: share for asset, share in shares.items() if share is not None}


def asset_row(plan: Plan, asset: str) -> Row:
    keys = plan.terms(asset).model_dump(exclude_defaults=True)
    keys[END_SHARE.key] = (plan.rules.end_mix or {}).get(asset)
    used = plan.use is None or asset in plan.use
    return {"asset": asset, "use": used} | as_text((*ASSET_COLUMNS, END_SHARE), keys)


def _settings(plan: Plan, like: Row) -> Row:
    """A field that is typed in stays empty where the plan leaves it out, so a blank rate never becomes 0."""
    client = plan.client.model_dump()
    banded = plan.band > 0 or plan.trade_to == "target"
    page = {
        "inflation": "scenarios" if plan.inflation == "scenarios" else "steady",
        "rebalancing": plan.trade_to if banded else "exact",
        "glide": "none" if plan.glide is None else "best" if plan.rules.searches_end else "own",
    } | {key: like.get(f"page/{key}", usual_clock(plan.client.age)) for key in ("horizon", "glide_clock")}
    given: dict[str, Any] = plan.to_dict() | {"page": page, "band": plan.band if banded else _USUAL_BAND}
    if plan.inflation == "scenarios":
        del given["inflation"]
    chosen = as_text([each for each in SETTINGS if each.choices], plan.model_dump() | {"page": page})
    return chosen | as_text([each for each in SETTINGS if not each.choices], given, client)
