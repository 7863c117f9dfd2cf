"""Choosing a mix: the slider, a click on a chart, or a direct question."""

from collections.abc import Iterator
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, dcc, html, no_update

from fixedmix.advice import preselect
from fixedmix.errors import InputError
from fixedmix.frontier import best_mix
from fixedmix.reports import cautious_to_bold
from fixedmix.results import Frontiers, Side

from . import job_bar
from .hosting import Job, Visitor
from .ids import MONEY_BASIS_ID, Id
from .notices import errors_in
from .settings.codecs import MONEY
from .settings.fields import MONEY_BASIS
from .state import Data, Shown, requested, shown
from .widgets import button, hint, labelled, options, select

_CLICKABLE = (Id.FRONTIER, Id.MIX_TAX, Id.MIX_NO_TAX, Id.RUN_OUT)
_QUESTIONS = {"max_risk": "risk at most", "min_mean": "expected wealth at least"}


def _answer(visitor: Visitor, request: Data) -> Iterator[tuple[float, Data]]:
    point = best_mix(*requested(visitor, request), side=request["side"], **request["question"])
    yield 1.0, {"side": request["side"], "mix": point.mix}


ASK = Job("ask", _answer, "ask-cancel")


def layout() -> html.Div:
    slider = dmc.Slider(
        id="slider",
        min=0,
        max=1,
        step=1,
        value=0,
        label=None,
        thumbLabel="Cautious to bold",
        updatemode="drag",
    )
    side = dmc.SegmentedControl(
        id="side",
        data=options({"tax": "With tax", "no_tax": "No tax"}),
        value="tax",
        size="xs",
        **labelled("Frontier to choose from"),
    )
    money = select(MONEY_BASIS_ID, MONEY_BASIS.choices or {}, "future", w=128, **labelled(MONEY_BASIS.label))
    strip = [html.Span("Cautious"), slider, html.Span("Bold"), _question(), side, money]
    return html.Div([*strip, dcc.Store(id=Id.SELECTED)], id="selector", className="selector")


def _question() -> dmc.Popover:
    inside = {"withinPortal": False}
    fields = [
        select("ask-kind", _QUESTIONS, "max_risk", label="The best mix with", comboboxProps=inside),
        dmc.TextInput(id="ask-amount", label="Amount", size="xs"),
    ]
    body = [
        html.Div(fields, className="fields pair"),
        hint("Risk is the standard deviation of final wealth."),
        html.Div(id="ask-fault"),
        job_bar.layout(ASK, "Find"),
    ]
    return dmc.Popover(
        [dmc.PopoverTarget(button("Find a mix…", "ask-open", size="xs")), dmc.PopoverDropdown(body)],
        width=400,
        shadow="md",
        trapFocus=True,
    )


def register(app: Dash) -> None:
    job_bar.register(app, ASK)

    @app.callback(
        Output(Id.SELECTED, "data"),
        Output("slider", "value"),
        Output("slider", "max"),
        Output("side", "value"),
        # Cleared, so that a second click on the same point counts as a change.
        *(Output(chart, "clickData") for chart in _CLICKABLE),
        inputs={
            "result": Input(Id.RESULT, "data"),
            "rank": Input("slider", "value"),
            "side": Input("side", "value"),
            "clicks": {chart: Input(chart, "clickData") for chart in _CLICKABLE},
            "answer": Input(ASK.status_id, "data"),
            "selected": State(Id.SELECTED, "data"),
        },
        prevent_initial_call=True,
    )
    def choose(result: Data | None, selected: Any, **controls: Any) -> Any:
        if not result or not result["frontiers"]:
            return no_update
        frontiers = Frontiers.from_dict(result["frontiers"])
        stays = selected and selected["result"] == result["id"]
        chosen = _chosen(frontiers, result, selected, **controls) if stays else _first(frontiers)
        if chosen is None:
            return no_update
        order = cautious_to_bold(frontiers.side(chosen["side"]))
        chosen = (selected if stays else {"result": result["id"]}) | chosen
        chosen["rank"] = order.index(Shown(result, chosen, "future").nearest)
        rank = no_update if ctx.triggered_id == "slider" else chosen["rank"]
        cleared = [None if click else no_update for click in controls["clicks"].values()]
        return chosen, rank, max(len(order) - 1, 1), chosen["side"], *cleared

    @app.callback(
        Output(ASK.request_id, "data"),
        inputs={
            "asked": (Input(ASK.name, "n_clicks"), Input("ask-amount", "n_submit")),
            "kind": State("ask-kind", "value"),
            "amount": State("ask-amount", "value"),
            "view": shown(),
        },
        prevent_initial_call=True,
    )
    @errors_in("ask-fault")
    def ask(asked: Any, kind: str, amount: str | None, view: Data) -> Data:
        if not (amount or "").strip():
            raise InputError("Give an amount.")
        result = Shown.needed(view)
        return result.request(side=result.side, question={kind: MONEY.read(amount)})


def _at(frontiers: Frontiers, side: Side, index: int) -> Data:
    return {"side": side, "index": index, "mix": frontiers.side(side)[index].mix}


def _first(frontiers: Frontiers) -> Data:
    side: Side = "tax" if frontiers.tax else "no_tax"
    return _at(frontiers, side, preselect(frontiers.side(side)))


def _chosen(
    frontiers: Frontiers,
    result: Data,
    selected: Data,
    rank: int,
    side: Side,
    clicks: Data,
    answer: Data | None,
) -> Data | None:
    """The selection that the control just used asks for; None if it asks for no change."""
    trigger = ctx.triggered_id
    if trigger in _CLICKABLE:
        place = ((clicks[trigger] or {}).get("points") or [{}])[0].get("customdata")
        return _at(frontiers, *place[:2]) if place else None
    if trigger == ASK.status_id and answer:
        # A reload brings the last answer again, though the planner may have moved on from it.
        found = answer["id"] != selected.get("answer") and job_bar.snapshot_for(answer, result)
        return found | {"index": None, "answer": answer["id"]} if found else None
    if trigger in ("slider", "side") and (rank, side) == (selected.get("rank"), selected["side"]):
        return None
    if trigger in ("slider", "side") and (order := cautious_to_bold(frontiers.side(side))):
        return _at(frontiers, side, order[min(rank, len(order) - 1)])
    return selected if selected["index"] is None else _at(frontiers, selected["side"], selected["index"])
