"""The scenario generators' fields, and the scenarios that they build."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, html, set_props

from fixedmix.errors import InputError
from fixedmix.files import has_percent_sign, parse_number
from fixedmix.scenarios import Economy, History, Scenarios, from_assumptions, from_economy, from_history
from fixedmix.wording import counted

from ..ids import Id
from ..plan_form.controls import control
from ..plan_form.fields import NUMBER, PERCENT, WHOLE, Field
from ..state import Data
from ..widgets import button, hint, labelled, message

_COUNT, _YEARS = Field("count", "Scenarios", WHOLE, "1,000"), Field("years", "Years", WHOLE, "30")
_SEED, _BLOCK = Field("seed", "Seed", WHOLE, "0"), Field("block", "Years in a run", WHOLE, "up to 5")
_METHODS = {"bootstrap": "Random runs of years", "windows": "Every stretch, as it was"}
_METHOD = Field("method", "Draw", choices=_METHODS)
_GAPS = Field(
    "gaps",
    "Years without inflation",
    choices={"skip": "Leave those years out", "keep": "Leave inflation out"},
)
_TAILS = {"usual": "Ordinary", "5": "Fat", "3": "Very fat"}
_FIELDS = {
    "history": (_METHOD, _YEARS, _COUNT, _BLOCK, _SEED, _GAPS),
    "assumptions": (_COUNT, _YEARS, Field("tails", "Tails", choices=_TAILS), _SEED),
    "economy": (_COUNT, _YEARS, _SEED),
}
_RANDOM_ONLY = (_COUNT, _BLOCK, _SEED)
_HINTS = {
    "history": "Each scenario is made of whole past years, so assets and inflation move as they did.",
    "assumptions": "Returns are drawn to have these means, volatilities and correlations.",
    "economy": "Interest rates and inflation drive eight asset classes. The figures are illustrative.",
}


@dataclass(frozen=True)
class SuspectFraction:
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


def fraction_question(slips: list[SuspectFraction], builder: str, at: str = "") -> html.Div | None:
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


def _parameters() -> dict[str, list[Field]]:
    """The economy's parameters, by group."""
    groups: dict[str, list[Field]] = {}
    for each in Economy.parameters():
        codec = PERCENT if each.percent else NUMBER
        field = Field(each.key, each.title, codec, codec.show(each.default), each.description)
        groups.setdefault(each.group, []).append(field)
    return groups


def outline(content: Any) -> Data:
    """What the builder's controls need to know of what was read."""
    if not isinstance(content, History):
        return {}
    record = content.to_frame(inflation=True).loc[list(content.common_years())]
    return {"years": record.index.tolist(), "gaps": bool(record.isna().any(axis=None))}


def layout(kind: str | None, building: Data, known: Data | None = None) -> list[Any]:
    """`known` is the `outline`."""
    if kind not in _FIELDS:
        return []
    parts: list[Any] = [html.H3("Scenarios to build"), hint(_HINTS[kind])]
    if kind == "history":
        return [html.Div([*parts, *_history(building, known or {})], className="builder")]
    parts.append(_controls(_FIELDS[kind], building))
    if kind == "economy":
        groups = [
            dmc.Box([html.H3(group), _controls(fields, building), html.Div(id={"economy-slips": group})])
            for group, fields in _parameters().items()
        ]
        is_adjusted = any(building.get(key) for key in Economy.model_fields)
        parts.append(html.Details([html.Summary("Adjust the economy"), *groups], open=is_adjusted))
    return parts


def _controls(fields: Iterable[Field], building: Data) -> html.Div:
    inputs = [control(field, building.get(field.key, ""), {"build": field.key}) for field in fields]
    return html.Div(inputs, className="fields spread")


def _history(building: Data, known: Data) -> list[Any]:
    about = {
        "bootstrap": "As many scenarios as you like, each joined from a few real years at a time.",
        "windows": html.Span(_windows(building, known), id={"windows": "about"}),
    }
    choices = [
        dmc.Radio(value=key, label=label, description=about[key], size="xs")
        for key, label in _METHODS.items()
    ]
    method = dmc.RadioGroup(
        html.Div(choices, className="methods"),
        id={"build": _METHOD.key},
        value=building.get(_METHOD.key) or "bootstrap",
        **labelled("How scenarios are made from the past"),
    )
    fields = _controls(_FIELDS["history"][1:], building)
    fields.children = [
        html.Div(
            each,
            className="random" if field in _RANDOM_ONLY else "",
            hidden=field is _GAPS and not known.get("gaps"),
        )
        for field, each in zip(_FIELDS["history"][1:], fields.children, strict=True)
    ]
    return [method, fields]


def _windows(building: Data, known: Data) -> str:
    try:
        years = _YEARS.read_named(building.get(_YEARS.key)) or 30
    except InputError:
        years = 30
    calendar = known.get("years", [])
    starts = [
        first
        for first, last in zip(calendar, calendar[max(years, 1) - 1 :], strict=False)
        if last - first < years
    ]
    if not starts:
        return f"The past, year by year. This record holds no unbroken stretch of {years} years."
    how_many = "The windows" if known.get("gaps") else f"All {counted(len(starts), 'window')}"
    return (
        f"{how_many} of {years} years, each named by its first year. It shows the worst time to have started."
    )


def unchanged(kind: str | None, building: Data) -> Data:
    """What the builder's controls hold until the planner touches them."""
    fields = [*_FIELDS.get(kind or "", ()), *(chain(*_parameters().values()) if kind == "economy" else ())]
    return {field.key: building.get(field.key) or next(iter(field.choices or [""])) for field in fields}


def build(kind: str, content: Any, building: Data) -> Scenarios:
    if kind not in _FIELDS:
        return content
    is_windows = building.get(_METHOD.key) == "windows"
    keys = _read((field for field in _FIELDS[kind] if not (is_windows and field in _RANDOM_ONLY)), building)
    if kind == "economy":
        return from_economy(Economy(**_read(chain(*_parameters().values()), building)), **keys)
    if kind == "history":
        with_inflation = None if keys.pop(_GAPS.key, "skip") == "keep" else True
        return from_history(content, with_inflation=with_inflation, **keys)
    tails = keys.pop("tails", "usual")
    return from_assumptions(content, tail_degrees=None if tails == "usual" else float(tails), **keys)


def _read(fields: Iterable[Field], building: Data) -> Data:
    keys = {field.key: field.read_named(building.get(field.key)) for field in fields}
    return {key: value for key, value in keys.items() if value is not None}


def _slips(building: Data) -> dict[str, list[SuspectFraction]]:
    """By group. A figure is suspect if a hundred times it is allowed, and is nearer to the default."""
    slips: dict[str, list[SuspectFraction]] = {group: [] for group in _parameters()}
    for each in Economy.parameters():
        figure = bare_figure(building.get(each.key)) if each.percent else None
        if figure and each.low <= figure <= each.high and abs(figure) < 10 * each.default:
            slips[each.group].append(SuspectFraction(each.title, figure, each.key))
    return slips


def register(app: Dash) -> None:
    typed = Input({"build": ALL}, "value"), State({"build": ALL}, "id")

    def building_of(values: list[Any], ids: list[Data]) -> Data:
        return {id["build"]: value for id, value in zip(ids, values, strict=True)}

    @app.callback(
        Output({"windows": ALL}, "children"), *typed, State(Id.SOURCE, "data"), prevent_initial_call=True
    )
    def count_windows(values: list[Any], ids: list[Data], source: Data) -> list[str]:
        known = source["understood"].get("outline", {})
        return [_windows(building_of(values, ids), known)] * len(ctx.outputs_list)

    @app.callback(Output({"economy-slips": ALL}, "children"), *typed)
    def caution(values: list[Any], ids: list[Data]) -> list[Any]:
        slips = _slips(building_of(values, ids))
        groups = [output["id"]["economy-slips"] for output in ctx.outputs_list]
        return [fraction_question(slips[group], "economy", group) for group in groups]

    @app.callback(
        Input({"slips": "economy", "at": ALL, "answer": ALL}, "n_clicks"),
        State({"build": ALL}, "value"),
        typed[1],
        prevent_initial_call=True,
    )
    def answer(clicks: list[int | None], values: list[Any], ids: list[Data]) -> None:
        if any(clicks):
            for slip in _slips(building_of(values, ids))[ctx.triggered_id["at"]]:
                set_props({"build": slip.key}, {"value": slip.answered(ctx.triggered_id["answer"])})
