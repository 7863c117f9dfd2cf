"""The dialog's tables of accounts, cost bases and assets, and the planner's answers back from them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from dash import html

from fixedmix.errors import InputError
from fixedmix.holdings import KINDS, Account, Holdings, Position, Shares, needs_basis, suggestion
from fixedmix.wording import counted, money, percent

from ..plan_form.fields import MONEY, Field, filled
from ..plan_form.tables import column, grid
from ..widgets import Props, button, hint, labelled, message, select, table

IMPORTED = "imported-holdings"
"""What the dialog ends in: for each kind of account in the files, its holdings as a plan has them."""
ARRIVED, READ = "holdings-arrived", "holdings-read"
"""The `Holdings` of the last drop, and of all drops since the dialog opened."""
WAITING = "holdings-waiting"
"""Files about which a question is open. They wait in the browser, as the server must not keep them."""
SPLITTING = "holdings-splitting"
"""The row whose split the planner has asked for."""

OPEN, DIALOG, UPLOAD, FILL = "holdings-open", "holdings-dialog", "holdings-upload", "holdings-fill"
FILE_FAULT, FAULT = "holdings-file-fault", "holdings-fault"
BASES, POSITIONS, CORRECTION = "holdings-bases", "holdings-positions", "holdings-correction"


Row = dict[str, Any]
LEAVE_OUT = "out"
BASIS = Field("basis", "Cost basis", MONEY, "needed", "What was paid for the whole position")

ACCOUNTS_STEP, BASES_STEP, REST = "holdings-accounts", "holdings-bases-step", "holdings-rest"
_KINDS = {**{str(kind): name for kind, name in KINDS.items()}, LEAVE_OUT: "Leave it out"}
_NAMES = [
    {"field": "symbol", "headerName": "Symbol", "flex": 80, "minWidth": 56},
    {
        "field": "description",
        "headerName": "Description",
        "flex": 280,
        "minWidth": 70,
        "tooltipField": "description",
    },
    {"field": "value", "headerName": "Value", "type": "rightAligned", "flex": 90, "minWidth": 64},
]


def confirmed(holdings: Holdings, kinds: Sequence[Any]) -> dict[int, Account]:
    """The accounts that are not left out, by their place, each of the kind chosen for it."""
    pairs = enumerate(zip(holdings.accounts, kinds, strict=False))
    return {place: replace(account, kind=kind) for place, (account, kind) in pairs if kind != LEAVE_OUT}


def position_rows(
    holdings: Holdings, assets: Sequence[str], remembered: Mapping[str, Shares], earlier: list[Row]
) -> list[Row]:
    """One for each position, however many accounts hold it, the largest first. `earlier` answers stand."""
    alike: dict[str, list[Position]] = {}
    for account in holdings.accounts:
        for position in account.positions:
            alike.setdefault(position.key, []).append(position)
    answers = {row["key"]: row["choice"] for row in earlier if row["choice"]["shares"] is not None}
    rows = []
    for key, positions in sorted(alike.items(), key=lambda pair: -_worth(pair[1])):
        named = max(positions, key=lambda position: len(position.description))
        answer = answers.get(key) or choice(*suggestion(named, assets, remembered))
        rows.append({"key": key, **_described(named), "value": _amount(_worth(positions)), "choice": answer})
    return rows


def choice(shares: Shares | None, origin: str = "") -> Row:
    """What the cell holds. A split needs words of its own, as it is not among the cell's options."""
    parts = [f"{percent(share)} {asset}" for asset, share in (shares or {}).items()]
    return {"shares": shares, "origin": origin, "split": ", ".join(parts) if len(parts) > 1 else ""}


def assigned(rows: list[Row]) -> dict[str, Shares]:
    return {row["key"]: row["choice"]["shares"] for row in rows if row["choice"]["shares"] is not None}


def basis_rows(accounts: Mapping[int, Account], earlier: list[Row]) -> list[Row]:
    typed = {row["id"]: row["basis"] for row in earlier}
    return [
        {"id": id, "account": account.title, **_described(position), "value": _amount(position.value)}
        | {"exact": position.value, "basis": typed.get(id, "")}
        for place, account in accounts.items()
        for position in account.positions
        if account.kind and needs_basis(account.kind, position) and (id := _basis_id(place, position))
    ]


def with_bases(accounts: Mapping[int, Account], rows: list[Row]) -> list[Account]:
    typed = {row["id"]: _basis(row) for row in rows}

    def positions(place: int, account: Account) -> tuple[Position, ...]:
        return tuple(
            replace(position, basis=typed.get(_basis_id(place, position), position.basis))
            for position in account.positions
        )

    return [replace(account, positions=positions(place, account)) for place, account in accounts.items()]


def _basis_id(place: int, position: Position) -> str:
    """The same when another position is counted, or left out, before it."""
    return f"{place}/{position.key}/{position.value}"


def _basis(row: Row) -> float | None:
    place = f"The cost basis of {row['symbol'] or row['description']}"
    basis = BASIS.read_named(row["basis"], place)
    if basis is not None and basis < 0:
        raise InputError(f"{place} is negative. Give what was paid for it.")
    return basis


def _described(position: Position) -> Row:
    return {"symbol": position.symbol, "description": position.description}


def _worth(positions: list[Position]) -> float:
    return sum(position.value for position in positions)


def _amount(value: float) -> str:
    return money(round(value), exact=True)


def layout() -> list[Any]:
    account = {"field": "account", "headerName": "Account", "flex": 150, "minWidth": 50}
    needed = {"needed": "!params.value"}
    bases = [
        html.H3("What was paid for these?"),
        hint("The files give no cost basis for them, and it sets the tax on a sale."),
        grid(BASES, [account, *_NAMES, column(BASIS, 110, minWidth=64, cellClassRules=needed)], []),
        html.Div(
            [
                html.Span("Where it is not known:", className="hint"),
                button("Assume it is all gain", {"holdings-bases": "none"}),
                button("Assume no gain", {"holdings-bases": "value"}),
            ],
            className="row",
        ),
    ]
    return [
        html.H3("Is each account of the right kind?"),
        hint("A statement does not say whose an IRA is. Mark the partner's, as it has its own RMDs."),
        html.Div(id=ACCOUNTS_STEP),
        html.Div(bases, id=BASES_STEP, hidden=True),
        html.H3("Which asset is each position?"),
        hint(
            "Guesses come from the description alone, so check them. Your choices are kept for the next "
            "client."
        ),
        grid(POSITIONS, [], []),
        select(
            REST,
            {},
            None,
            placeholder="Put all that have no asset in…",
            w=260,
            mt=6,
            **labelled("Asset for the rest"),
        ),
    ]


def position_columns(assets: Sequence[str]) -> list[Props]:
    chooser = {
        "field": "choice",
        "headerName": "Goes to",
        "flex": 290,
        "minWidth": 112,
        "cellRenderer": "AssetChoice",
        "cellRendererParams": {"assets": list(assets)},
        "cellClassRules": {"needed": "!params.value.shares"},
    }
    return [*_NAMES, chooser]


def kinds_held(rows: list[Row] | None) -> list[str]:
    """The kinds of account that have a holding in the form's table."""
    columns = {kind: "value" if kind == "taxable" else kind for kind in KINDS}
    return [kind for kind, key in columns.items() if any(filled(row.get(key)) for row in rows or ())]


def effect(chosen: Sequence[str | None], held: Sequence[str]) -> str | None:
    """What stays is said too: money that has since moved to another kind of account would count twice."""
    replaced = "; ".join(name for kind, name in KINDS.items() if kind in chosen)
    kept = "; ".join(name for kind, name in KINDS.items() if kind in held and kind not in chosen)
    also = f" It keeps those already entered in: {kept}. Clear any that have moved." if kept else ""
    return f"This replaces the holdings in: {replaced}.{also}" if replaced else None


def kinds_after(
    before: Holdings, after: Holdings, chosen: Sequence[str | None], held: Sequence[str]
) -> list[str | None]:
    """The planner's choices stand, unless a later file shows an account to be of another kind.

    Once the partner has an IRA, whose each one is must be asked. Taken for the client's, the partner's would
    be counted twice, as its earlier holdings would stay.
    """
    earlier = zip(before.accounts, after.accounts, chosen, strict=False)
    kinds = [kind if old.kind == new.kind or kind != old.kind else new.kind for old, new, kind in earlier]
    asked = "deferred" if "partner_deferred" in held else None
    return [*kinds, *(None if new.kind == asked else new.kind for new in after.accounts[len(kinds) :])]


def accounts(holdings: Holdings, chosen: Sequence[str | None]) -> list[Any]:
    rows = [
        [_name(account), money(account.value, exact=True), _kind(place, account, chosen[place])]
        for place, account in enumerate(holdings.accounts)
    ]
    left_out = [
        html.Li(f"{account.title}: {each}") for account in holdings.accounts for each in account.left_out
    ]
    parts: list[Any] = [
        table(["Account", "Value", "Kind"], rows),
        *(_warning(each, holdings) for each in holdings.warnings),
    ]
    if left_out:
        summary = html.Summary(f"{counted(len(left_out), 'row')} left out")
        parts.append(html.Details([summary, html.Ul(left_out)], open=len(left_out) <= 5))
    return [*parts, *map(hint, holdings.notes)]


def _warning(text: str, holdings: Holdings) -> html.Div:
    """With the button that answers it, if there is one."""
    corrections = enumerate(holdings.corrections)
    buttons = [button(each.text, {CORRECTION: at}) for at, each in corrections if each.warning == text]
    return message([text, html.Div(buttons, className="row")] if buttons else text, "warning")


def _name(account: Account) -> list[Any]:
    source = f" in {account.source}" if account.name else ""
    return [account.title, html.Small(counted(len(account.positions), "position") + source)]


def _kind(place: int, account: Account, kind: str | None) -> Any:
    return select(
        {"holdings-kind": place},
        _KINDS,
        kind,
        placeholder="Choose",
        w="100%",
        **labelled(f"Kind of {account.title}"),
    )
