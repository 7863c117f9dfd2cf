"""The selected mix, the trades that lead to it, and what each account then holds."""

from typing import Any

from ... import advice
from ...wording import largest_first
from ..proposal import Proposal
from .table import Cell, Kind, Table, Value, cell_text


def mix_table(proposal: Proposal) -> Table:
    """The targets, the largest first, with what is really held after today's trades."""
    mix, end = proposal.target, proposal.point.end_mix
    today = advice.current_mix(proposal.plan)
    columns: dict[str, tuple[Any, Kind]] = {
        "Allocation": (mix, "share"),
        "Amount today": (advice.opening_amounts(proposal.problem, proposal.strategy), "money"),
    }
    if end:
        columns["At the end of the glide path"] = end, "share"
    if today:
        columns["Before the trades"] = today, "rate"
    rows: list[list[Cell]] = [
        [asset, *(Value(values.get(asset, 0.0), kind) for values, kind in columns.values())]
        for asset in assets_of_the_move(proposal)
    ]
    rows.append(["Total", *(Value(sum(values.values()), kind) for values, kind in columns.values())])
    return Table("The proposed mix", ["Asset", *columns], rows, totalled=True)


def assets_of_the_move(proposal: Proposal) -> list[str]:
    """Those to hold now, then those to hold later, then those to sell."""
    mixes = proposal.target, proposal.point.mix, proposal.point.end_mix, advice.current_mix(proposal.plan)
    return list(dict.fromkeys(asset for mix in mixes for asset, _ in largest_first(mix or {})))


def orders_table(proposal: Proposal) -> Table:
    """For the client: what each account buys and sells, and the money that moves in or out of it."""
    trades, plan, title = proposal.trades, proposal.plan, "The trades to make now"
    if trades is None or not any(each["trade"].any() for each in trades.accounts.values()):
        return Table(title, [], [])

    def signed(amount: float, up: str, down: str) -> str:
        shown = cell_text(Value(abs(amount), "money"), plan)
        return shown if shown == "–" else f"{up if amount > 0 else down} {shown}"

    gains, moves = trades.table["gain"], trades.accounts.values()
    rows: list[list[Cell]] = [
        [
            asset,
            *(signed(each["trade"][asset], "Buy", "Sell") for each in moves),
            Value(gains[asset], "money"),
        ]
        for asset in assets_of_the_move(proposal)
        if any(each["trade"][asset] for each in moves)
    ]
    flows = {
        "Money in or out": trades.cash,
        "…of which the RMD": {key: -rmd for key, rmd in trades.rmds.items()},
    }
    flows["…of which the conversion"] = trades.converted
    for name, amounts in flows.items():
        if any(amounts.values()):
            rows.append([name, *(signed(amounts.get(key, 0.0), "In", "Out") for key in trades.accounts), ""])
    names = trades.names.values() if plan.has_shelter else ["Trade"]
    remarks = [trades.why] if trades.why and not plan.has_shelter else []
    return Table(title, ["Asset", *names, "Taxable gain"], rows, remarks=remarks)


def where_table(proposal: Proposal) -> Table:
    """Only for a client with a retirement account: otherwise the trades say it all."""
    trades, title = proposal.trades, "What to hold where, after the trades"
    if trades is None or not proposal.plan.has_shelter:
        return Table(title, [], [])
    amounts = trades.names | {"total": "Total"}
    shares = {"face_share": "Allocation", "after_tax_share": "After tax", "mix": "Target"}
    where = trades.where.loc[assets_of_the_move(proposal)]
    lines = [*where[(where["total"] > 0) | (where["mix"] > 0)].iterrows(), ("Total", where.sum())]
    rows: list[list[Cell]] = [
        [
            str(asset),
            *(Value(row[key], "money") for key in amounts),
            *(Value(row[key], "rate") for key in shares),
        ]
        for asset, row in lines
    ]
    header = ["Asset", *amounts.values(), *shares.values()]
    return Table(title, header, rows, totalled=True, remarks=[trades.why] if trades.why else [])


def trades_tables(proposal: Proposal) -> list[Table]:
    """One for each account."""
    names = {"now": "Held now", "trade": "Buy or sell (−)", "target": "Held after"}
    names |= {"gain": "Gain realised", "cost": "Trading cost"}
    tables = []
    for account, moves in proposal.trades.accounts.items() if proposal.trades else ():
        moves = moves.loc[moves.any(axis=1), list(names)]
        lines: list[tuple[Any, ...]] = [*moves.itertuples(), ("Total", *moves.sum())]
        rows = [[asset, *(Value(amount, "money") for amount in amounts)] for asset, *amounts in lines]
        place = (
            f"in the {advice.account_nouns(proposal.plan)[account]}"
            if proposal.plan.has_shelter
            else "from today's holdings"
        )
        tables.append(Table(f"Trades {place}", ["Asset", *names.values()], rows, totalled=True))
    return tables


def due_table(proposal: Proposal) -> Table:
    trades, title = proposal.trades, "What today's trades move and cost"
    if trades is None:
        return Table(title, [], [])
    amounts = {f"RMD, {trades.names[key]}": rmd for key, rmd in trades.rmds.items()}
    if trades.conversion:
        amounts |= {"Roth conversion": trades.conversion, "Tax on the conversion": trades.conversion_tax}
    amounts |= {"Tax in all" if trades.conversion else "Tax": trades.tax, "Trading costs": trades.costs}
    rows: list[list[Cell]] = [[name, Value(amount, "money")] for name, amount in amounts.items()]
    remarks = [trades.text, trades.note, None if proposal.plan.has_shelter else trades.why]
    return Table(title, ["", "Amount"], rows, remarks=list(filter(None, remarks)))
