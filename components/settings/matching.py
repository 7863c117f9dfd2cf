"""The offer to match the assets of earlier scenarios to those now in use."""

from typing import Any

from dash import html

from ..widgets import select
from .adapting import is_needed
from .form import Form
from .inputs import action, field_grid, held
from .renaming import likely_matches

LET_GO = "let-go"


def awaits_matches(form: Form) -> bool:
    return any(is_needed(form, asset) for asset in form.unmatched)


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
    buttons = [action("Carry them over", "match", "remedy")]
    if not awaits_matches(form):
        buttons.append(action("Leave them behind", "leave_unmatched"))
    offer = [
        html.P(
            "These scenarios name their assets differently. Check the matches, and the holdings, terms, "
            "bounds, limits, location and glide will move to the new names."
        ),
        field_grid(pairs, "halved"),
        html.Div(buttons, className="row"),
    ]
    return [*parts, html.Div(offer, className="message warning", id="matching")]
