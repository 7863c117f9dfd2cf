"""Visitor data of version 1, which held one page and the one that it had replaced. Each becomes a client."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from fixedmix.errors import InputError
from fixedmix.objectives import completed
from fixedmix.plan import Plan
from fixedmix.results import Frontiers

from ..ids import Id
from ..plan_form.fields import Row
from ..plan_form.form import Form
from ..plan_form.lists import IMPLIED
from ..state import ScenarioRef, fetch_scenarios, fingerprint
from .records import STORES, Clients, Page, new_client

_INPUTS, _SET_ASIDE = "inputs", "set-aside"


def adopt(clients: Clients) -> None:
    """The ids are fixed, so that two tabs which load at once make the same entries."""
    workspace = clients.workspace
    if _INPUTS not in workspace.notes():
        return
    last = {name: workspace.recall(name) for name in (_INPUTS, *STORES)}
    for id, notes in (("replaced", workspace.recall(_SET_ASIDE)), ("first", last)):
        if notes and notes[_INPUTS]:
            page = _page(notes, id)
            clients.add(page, new_client(id), label=page.scenario_ref.name)
    workspace.discard(_INPUTS, _SET_ASIDE, *STORES)


def _page(notes: dict[str, Any], id: str) -> Page:
    stores: dict[str, Any] = {str(store): notes[store] for store in STORES}
    if (result := stores[Id.RESULT]) and result.get("frontiers"):
        stores[Id.RESULT] = _result(result) | {"client": id}
    if stores[Id.SELECTED]:
        stores[Id.SELECTED] = stores[Id.SELECTED] | {"client": id}
    stores[Id.PINNED] = {"strategies": stores[Id.PINNED] or {}}
    stores[Id.SOURCE] = {"files": (stores[Id.SOURCE] or {}).get("files", [])}
    return Page(
        upgraded_form(notes[_INPUTS]["form"]), ScenarioRef.model_validate(notes[_INPUTS]["loaded"]), stores
    )


def _result(result: dict[str, Any]) -> dict[str, Any]:
    frontiers = Frontiers.from_dict(result["frontiers"])
    with suppress(InputError):  # Its scenarios may have expired.
        frontiers = completed(frontiers, fetch_scenarios(result["scenarios"]))
    return result | {
        "frontiers": frontiers.to_dict(history=True),
        "fingerprint": fingerprint(result["scenarios"], frontiers.plan),
    }


def upgraded_form(old: dict[str, Any]) -> Form:
    """The text stays as it was typed, mistakes and all. Each new field gets what a plan without it means."""
    form = Form.from_plan(Plan(), [row["asset"] for row in old["assets"]])
    withdraws = any(row["direction"] == "out" for row in old["cash_flows"])
    return replace(
        form,
        settings=form.settings | old["settings"],
        assets=[blank | row for blank, row in zip(form.assets, old["assets"], strict=True)],
        holdings=old["holdings"],
        limits=old["limits"],
        cash_flows=[_flow(row, withdraws) for row in old["cash_flows"]],
        goals=[row | {"clock": "year"} for row in old["goals"]],
    )


def _flow(old: Row, withdraws: bool) -> Row:
    kind = "spending" if old["direction"] == "out" else "income" if withdraws else "savings"
    added = {"kind": kind, "clock": "year", "todays_money": "no", "spending": "yes", "account": "taxable"}
    return {key: text for key, text in old.items() if key != "direction"} | added | {IMPLIED: True}
