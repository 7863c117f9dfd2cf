"""The dialog's three steps, as they look: accounts, cost bases and assets."""

from collections.abc import Sequence
from typing import Any

from dash import html

from fixedmix.holdings import Account, Holdings
from fixedmix.plan.client import ACCOUNTS
from fixedmix.wording import counted, money

from ..plan_form.tables import column, grid
from ..state import Data
from ..widgets import button, hint, labelled, message, select, table
from .ids import BASES, POSITIONS
from .rows import BASIS, LEAVE_OUT

ACCOUNTS_STEP, BASES_STEP, REST = "holdings-accounts", "holdings-bases-step", "holdings-rest"
_KINDS = {**{str(kind): name for kind, name in ACCOUNTS.items()}, LEAVE_OUT: "Leave it out"}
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


def position_columns(assets: Sequence[str]) -> list[Data]:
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


def accounts(holdings: Holdings, kinds: Sequence[str | None]) -> list[Any]:
    """`kinds` are those already chosen, for the first of the accounts."""
    chosen = [*kinds, *(account.kind for account in holdings.accounts[len(kinds) :])]
    rows = [
        [_name(account), money(account.value, exact=True), _kind(place, account, chosen[place])]
        for place, account in enumerate(holdings.accounts)
    ]
    left_out = [
        html.Li(f"{account.title}: {each}") for account in holdings.accounts for each in account.left_out
    ]
    parts: list[Any] = [
        table(["Account", "Value", "Kind"], rows),
        *(message(each, "warning") for each in holdings.warnings),
    ]
    if left_out:
        summary = html.Summary(f"{counted(len(left_out), 'row')} left out")
        parts.append(html.Details([summary, html.Ul(left_out)], open=len(left_out) <= 5))
    return [*parts, hint(" ".join(holdings.notes))]


def _name(account: Account) -> list[Any]:
    source = f" in {account.source}" if account.name else ""
    return [account.title, html.Small(counted(len(account.positions), "position") + source)]


def _kind(place: int, account: Account, kind: str | None) -> Any:
    return select(
        {"holdings-kind": place},
        _KINDS,
        kind,
        placeholder="Choose",
        w=150,
        **labelled(f"Kind of {account.title}"),
    )
