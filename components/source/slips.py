"""A fraction typed where a builder wants a percentage: the question, and its two answers."""

from dataclasses import dataclass
from typing import Any

from dash import html

from fixedmix.errors import InputError
from fixedmix.files import has_percent_sign, parse_number

from ..widgets import button, message


@dataclass(frozen=True)
class Slip:
    name: str
    figure: float
    key: str
    row: int = 0

    def answered(self, answer: str) -> str:
        """The text for its field. The % sign settles it."""
        return f"{self.figure * (100 if answer == 'fraction' else 1):.10g}%"


def bare_figure(typed: Any) -> float | None:
    """A number with no % sign, which may be a fraction or a percentage."""
    try:
        return None if not typed or has_percent_sign(str(typed)) else parse_number(str(typed))
    except InputError:
        return None


def question(slips: list[Slip], builder: str, at: str = "") -> html.Div | None:
    if not slips:
        return None
    first, others = slips[0], len(slips) - 1
    meant, typed = first.answered("fraction"), first.answered("percent")
    text = f"{first.name} is {typed}, as these figures are in percent. Did you mean {meant}?"
    labels = {"fraction": f"Make it {meant}", "percent": f"Keep {typed}"}
    if others:
        names = (slip.name[0].lower() + slip.name[1:] for slip in slips[1:])
        text += f" The same goes for: {', '.join(names)}."
        labels = {"fraction": f"Multiply these {len(slips)} by 100", "percent": "Keep them"}
    answers = [
        button(
            label,
            {"slips": builder, "at": at, "answer": answer},
            "filled" if answer == "fraction" else "default",
        )
        for answer, label in labels.items()
    ]
    return message([text, html.Div(answers, className="row")], "warning")
