"""The offer to match the assets of earlier scenarios to those now in use."""

from typing import Any

from dash import html

from ..widgets import select
from .form import Form
from .inputs import action, field_grid, held
from .renaming import likely_matches

LET_GO = "let-go"


def layout(form: Form) -> list[Any]:
    parts: list[Any] = [held(form, name) for name in ("shelf", "unmatched", "new")]
    if not form.unmatched:
        return parts
    likely = likely_matches(form.unmatched, form.names)
    choices = {str(number): name for number, name in enumerate(form.names)} | {LET_GO: "Nothing: drop it"}
    pairs = [
        select(
            {"match": number},
            choices,
            str(form.names.index(likely[old])) if old in likely else None,
            label=f"{old} becomes",
            placeholder="Choose",
        )
        for number, old in enumerate(form.unmatched)
    ]
    offer = [
        html.P(
            "These scenarios name their assets differently. Check the matches, and the holdings, terms, "
            "bounds, limits, location and glide will move to the new names."
        ),
        field_grid(pairs, "halved"),
        html.Div(
            [action("Carry them over", "match", "remedy"), action("Not now", "leave_unmatched")],
            className="row",
        ),
    ]
    return [*parts, html.Div(offer, className="message warning", id="matching")]
