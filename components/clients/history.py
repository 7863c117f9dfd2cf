"""A client's advice on record, as the client file lists it."""

from typing import Any, Literal

from dash import Dash, Input, Output, dcc, html

from fixedmix.advice.text import exactly, roughly
from fixedmix.case import CASE_SUFFIX, save_case
from fixedmix.errors import InputError
from fixedmix.plan import Plan
from fixedmix.records import AdviceEntry
from fixedmix.records.advice_record import AdviceRecord, Alternative
from fixedmix.reports import file_name
from fixedmix.wording import chance, mix_in_words

from ..ids import Id
from ..notices import errors_in
from ..plan_form.controls import sends
from ..state import Versioned, fetch_scenarios, validated
from ..widgets import Props, hint, table
from .dates import day_in_words, time_in_words
from .session import clients

_NONE_YET = "No advice is on record. When a proposal is ready, press “Record this advice” on the Advice tab."


class RecordedFile(Versioned):
    what: Literal["report", "case"]
    client: str
    advice: str


def layout(client: str) -> list[Any]:
    entries = clients().advice.list(client)
    return [_entry(client, each) for each in entries] or [html.P(_NONE_YET, className="empty")]


def download(label: str, what: str, client: str, entry: AdviceEntry) -> html.Button:
    return html.Button(
        label, className="act", **sends(Id.RECORDED_FILE, what=what, client=client, advice=entry.id)
    )


def _entry(client: str, entry: AdviceEntry) -> html.Article:
    record = AdviceRecord.read(clients().advice.document(client, entry.id).data)
    standing = html.Span("Superseded" if entry.superseded else "Current", className="standing")
    title = html.H3([f"{day_in_words(entry.given_on)}, by {entry.author}", standing])
    files = [download("Report", "report", client, entry), download("Case file", "case", client, entry)]
    return html.Article(
        [
            html.Header([title, html.Div(files)]),
            html.P(html.B(entry.headline)),
            html.P(entry.reasons, className="typed"),
            html.Details([html.Summary("What was recorded"), *_details(entry, record)]),
        ],
        className="advice superseded" if entry.superseded else "advice",
    )


def _details(entry: AdviceEntry, record: AdviceRecord) -> list[Any]:
    plan, made = Plan(**record.plan), record.provenance
    published = ", ".join(filter(None, [made["source"], made["as_of"]]))
    facts = {
        "Advised mix": mix_in_words(record.strategy["mix"]),
        "Portfolio": exactly(plan, plan.opening_wealth),
        "Risk tolerance": entry.risk_tolerance,
        "Scenarios": ". ".join(dict.fromkeys(filter(None, [record.scenarios.name, made["method"]]))),
        "Assumptions": published or "No source was stated",
        "Recorded": f"{time_in_words(entry.recorded)}, with fixedmix {entry.release}",
        "Report's SHA-256": entry.report_sha256,
    }
    trades = [
        [
            each.asset,
            each.account,
            f"{'Buy' if each.amount > 0 else 'Sell'} {exactly(plan, abs(each.amount))}",
        ]
        for each in record.trades
    ]
    advised = Alternative(
        label="Advised",
        strategy=record.strategy,
        figures=record.advice["point"],
        tax_now=record.advice["tax_now"],
        pinned=False,
    )
    return [
        html.Dl([part for name, fact in facts.items() for part in (html.Dt(name), html.Dd(fact))]),
        table(["Trades", "Account", "Amount"], trades) if trades else hint("No trades were advised."),
        _alternatives(plan, [advised, *record.alternatives]) if record.alternatives else None,
    ]


def _alternatives(plan: Plan, alternatives: list[Alternative]) -> html.Div:
    def row(each: Alternative) -> list[str]:
        success = [chance(1 - each.figures["run_out"])] if plan.withdraws else []
        tax = "–" if each.tax_now is None else roughly(plan, each.tax_now)
        return [each.label, *success, roughly(plan, each.figures["median"]), tax]

    success = ["Probability of success"] if plan.withdraws else []
    return table(["Alternatives", *success, "Median final wealth", "Tax now"], map(row, alternatives))


def recorded_file(asked: RecordedFile) -> Props:
    entry = next((each for each in clients().advice.list(asked.client) if each.id == asked.advice), None)
    if entry is None:
        raise InputError("This client has no such advice on record.")
    record = AdviceRecord.read(clients().advice.document(asked.client, entry.id).data)
    if asked.what == "report":
        content, suffix = clients().advice.report(asked.client, entry.id), ".html"
    else:
        content, suffix = save_case(record.case(fetch_scenarios(record.scenarios.sha256))), CASE_SUFFIX
        clients().log_export(asked.client, f"the case of advice number {entry.number}")
    return dcc.send_bytes(content, file_name(Plan(**record.plan), asked.what, suffix, entry.given_on))


def register(app: Dash) -> None:
    @app.callback(
        Output(Id.DOWNLOAD, "data", True), Input(Id.RECORDED_FILE, "data"), prevent_initial_call=True
    )
    @errors_in()
    @validated
    def send(asked: RecordedFile) -> Props:
        return recorded_file(asked)
