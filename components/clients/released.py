"""Readers of the clients that the first two releases kept in their cache. The shapes read here are frozen."""

from typing import Any

from fixedmix.records import ClientContent
from fixedmix.records.documents import (
    Json,
    SavedForm,
    SavedInputs,
    SavedPins,
    SavedResult,
    SavedScenarios,
    SavedSelection,
    SavedSource,
)

from ..storage.upgrade import OldClient

_LISTED = ("layout", "sheets", "value_columns", "offers", "statistics", "notes", "warnings")
"""Of what was "understood" of files: the keys that were no option of the reading."""


def convert(old: OldClient) -> ClientContent:
    form, loaded, stores = old.inputs["form"], old.inputs["loaded"], old.stores
    inputs = SavedInputs(
        scenarios=SavedScenarios(sha256=loaded["token"], name=loaded["name"], example=loaded.get("example")),
        form=SavedForm.model_validate(_first_form(form) if old.release == 1 else form),
    )
    return inputs.content(
        _source(stores.get("source") or {}),
        _result(stores.get("result") or {}),
        _selection(stores.get("selected") or {}),
        SavedPins(strategies=stores.get("pinned") or {}),
    )


def _first_form(old: Json) -> Json:
    """Flows had a direction where they now have a kind, and all times were years of the plan."""
    withdraws = any(row["direction"] == "out" for row in old["cash_flows"])
    return old | {
        "cash_flows": [_first_flow(row, withdraws) for row in old["cash_flows"]],
        "goals": [row | {"clock": "year"} for row in old["goals"]],
    }


def _first_flow(old: Json, withdraws: bool) -> Json:
    kind = "spending" if old["direction"] == "out" else "income" if withdraws else "savings"
    added = {"kind": kind, "clock": "year", "todays_money": "no", "spending": "yes", "account": "taxable"}
    return {key: text for key, text in old.items() if key != "direction"} | added | {"implied": True}


def _source(old: Json) -> SavedSource:
    """With "trouble", the scenarios in use came from the "earlier" source."""
    if old.get("trouble"):
        old = old.get("earlier") or {}
    understood = dict(old.get("understood") or {})
    outline, columns = understood.pop("outline", {}), understood.pop("offered", [])
    summary: dict[str, Any] = {key: understood.pop(key) for key in _LISTED if key in understood}
    table = old.get("table")
    return SavedSource.model_validate(
        {
            "files": old.get("files", []),
            "assumptions": old.get("typed"),
            "economy": old.get("economy", False),
            "options": old.get("options", {}),
            "generator": old.get("building", {}),
            "reading": old.get("reading"),
            "summary": summary | {"options": understood, "columns": columns},
            "outline": outline,
            "table": table and table | {"index": table["shown"]},
        }
    )


def _result(old: Json) -> SavedResult | None:
    if not old.get("frontiers"):
        return None
    return SavedResult(
        id=old["id"], requested_at=old.get("asked", 0), scenarios=old["scenarios"], frontiers=old["frontiers"]
    )


def _selection(old: Json) -> SavedSelection | None:
    if not old:
        return None
    return SavedSelection(
        result=old["result"],
        side=old["side"],
        index=old["index"],
        mix=old.get("mix") if old["index"] is None else None,
        by_rule=old.get("by_rule", False),
    )
