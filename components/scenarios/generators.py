"""The scenario generators' fields, and the scenarios that they build."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from itertools import chain
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, html, set_props

from fixedmix.errors import InputError
from fixedmix.files import has_percent_sign, parse_number
from fixedmix.scenarios import (
    Economy,
    History,
    Scenarios,
    from_assumptions,
    from_economy,
    from_history,
    provenance,
    with_provenance,
)
from fixedmix.wording import counted

from ..ids import Id
from ..plan_form.controls import control
from ..plan_form.fields import NUMBER, PERCENT, TEXT, WHOLE, Field
from ..state import Model, validated
from ..widgets import button, hint, labelled, message

_USUAL_YEARS, _LONGEST_LIFE = 30, 100
_COUNT, _YEARS = (
    Field("count", "Scenarios", WHOLE, "1,000"),
    Field("years", "Years", WHOLE, str(_USUAL_YEARS)),
)
_SEED, _BLOCK = Field("seed", "Seed", WHOLE, "0"), Field("block", "Years in a run", WHOLE, "up to 5")
_METHODS = {"bootstrap": "Random runs of years", "windows": "Every stretch, as it was"}
_METHOD = Field("method", "Draw", choices=_METHODS)
_GAPS = Field(
    "gaps",
    "Years without inflation",
    choices={"skip": "Leave those years out", "keep": "Leave inflation out"},
)
_TAILS = {"usual": "Ordinary", "5": "Fat", "3": "Very fat"}
# A client saved with no word on its draws has random ones, so those come first.
_DRAWS = Field("draws", "Draws", choices={"random": "Random", "sobol": "Evenly spread (Sobol)"})
_SOURCE, _AS_OF = Field("source", "Source of the figures", TEXT), Field("as_of", "Their date", TEXT)
_OUTLOOK = Field("outlook_years", "Years they are for", WHOLE)
_PROVENANCE = (_SOURCE, _AS_OF, _OUTLOOK)
_FIELDS = {
    "history": (_METHOD, _YEARS, _COUNT, _BLOCK, _DRAWS, _SEED, _GAPS, _SOURCE),
    "assumptions": (_COUNT, _YEARS, Field("tails", "Tails", choices=_TAILS), _DRAWS, _SEED, *_PROVENANCE),
    "economy": (_COUNT, _YEARS, _DRAWS, _SEED),
}
_RANDOM_ONLY = (_COUNT, _BLOCK, _DRAWS, _SEED)
_HINTS = {
    "history": "Each scenario is made of whole past years, so assets and inflation move as they did.",
    "assumptions": "Returns are drawn to have these means, volatilities and correlations.",
    "economy": "Interest rates and inflation drive eight asset classes. The figures are illustrative.",
}

Texts = dict[str, str | None]
"""The generator's fields as typed, by their keys."""

NEW: Texts = {_DRAWS.key: "sobol", _COUNT.key: "1024"}
"""What a new source starts with. Sobol draws are most even when their number is a power of two."""


def new_texts(horizon: int | None) -> Texts:
    """Scenarios are built long enough for the plan, as to shorten it instead would flatter it."""
    return NEW | ({_YEARS.key: str(horizon)} if horizon and _USUAL_YEARS < horizon <= _LONGEST_LIFE else {})


class Outline(Model):
    """What the generator's controls need to know of the history that was read."""

    years: list[int] = []
    gaps: bool = False


class _Outlined(Model):
    """As much of a `Source` as the controls read."""

    outline: Outline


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


def fraction_question(suspects: list[SuspectFraction], builder: str, at: str = "") -> html.Div | None:
    if not suspects:
        return None
    first, others = suspects[0], len(suspects) - 1
    meant, typed = first.answered("fraction"), first.answered("percent")
    text = f"{first.name} is {typed}, as these figures are in percent. Did you mean {meant}?"
    labels = {"fraction": f"Make it {meant}", "percent": f"Keep {typed}"}
    if others:
        names = (suspect.name[0].lower() + suspect.name[1:] for suspect in suspects[1:])
        text += f" The same goes for: {', '.join(names)}."
        labels = {"fraction": f"Multiply these {len(suspects)} by 100", "percent": "Keep them"}
    answers = [
        button(
            label,
            {"fractions": builder, "at": at, "answer": answer},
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


def outline(content: Any) -> Outline:
    if not isinstance(content, History):
        return Outline()
    record = content.to_frame(inflation=True).loc[list(content.common_years())]
    return Outline(years=record.index.tolist(), gaps=bool(record.isna().any(axis=None)))


def layout(kind: str | None, texts: Texts, known: Outline) -> list[Any]:
    if kind not in _FIELDS:
        return []
    parts: list[Any] = [html.H3("Scenarios to build"), hint(_HINTS[kind])]
    if kind == "history":
        return [html.Div([*parts, *_history(texts, known)], className="builder")]
    parts.append(_controls(_FIELDS[kind], texts))
    if kind == "economy":
        groups = [
            dmc.Box([html.H3(group), _controls(fields, texts), html.Div(id={"economy-question": group})])
            for group, fields in _parameters().items()
        ]
        is_adjusted = any(texts.get(key) for key in Economy.model_fields)
        parts.append(html.Details([html.Summary("Adjust the economy"), *groups], open=is_adjusted))
    return parts


def _controls(fields: Iterable[Field], texts: Texts) -> html.Div:
    inputs = [control(field, texts.get(field.key, ""), {"build": field.key}) for field in fields]
    return html.Div(inputs, className="fields spread")


def _history(texts: Texts, known: Outline) -> list[Any]:
    about = {
        "bootstrap": "As many scenarios as you like, each joined from a few real years at a time.",
        "windows": html.Span(_windows(texts, known), id={"windows": "about"}),
    }
    choices = [
        dmc.Radio(value=key, label=label, description=about[key], size="xs")
        for key, label in _METHODS.items()
    ]
    method = dmc.RadioGroup(
        html.Div(choices, className="methods"),
        id={"build": _METHOD.key},
        value=texts.get(_METHOD.key) or "bootstrap",
        **labelled("How scenarios are made from the past"),
    )
    fields = _controls(_FIELDS["history"][1:], texts)
    fields.children = [
        html.Div(
            each,
            className="random" if field in _RANDOM_ONLY else "",
            hidden=field is _GAPS and not known.gaps,
        )
        for field, each in zip(_FIELDS["history"][1:], fields.children, strict=True)
    ]
    return [method, fields]


def _windows(texts: Texts, known: Outline) -> str:
    try:
        years = _YEARS.read_named(texts.get(_YEARS.key)) or _USUAL_YEARS
    except InputError:
        years = _USUAL_YEARS
    calendar = known.years
    starts = [
        first
        for first, last in zip(calendar, calendar[max(years, 1) - 1 :], strict=False)
        if last - first < years
    ]
    if not starts:
        return f"The past, year by year. This record holds no unbroken stretch of {years} years."
    how_many = "The windows" if known.gaps else f"All {counted(len(starts), 'window')}"
    return (
        f"{how_many} of {years} years, each named by its first year. It shows the worst time to have started."
    )


def unchanged(kind: str | None, texts: Texts) -> Texts:
    """What the builder's controls hold until the planner touches them."""
    fields = [*_FIELDS.get(kind or "", ()), *(chain(*_parameters().values()) if kind == "economy" else ())]
    return {field.key: texts.get(field.key) or next(iter(field.choices or [""])) for field in fields}


def build(kind: str, content: Any, texts: Texts) -> Scenarios:
    if kind not in _FIELDS:
        return content
    is_windows = texts.get(_METHOD.key) == "windows"
    keys = _read((field for field in _FIELDS[kind] if not (is_windows and field in _RANDOM_ONLY)), texts)
    stated = {field.key: keys.pop(field.key) for field in _PROVENANCE if field.key in keys}
    scenarios = _generated(kind, content, texts, keys)
    return with_provenance(scenarios, **stated) if stated else scenarios


def _generated(kind: str, content: Any, texts: Texts, keys: dict[str, Any]) -> Scenarios:
    if kind == "economy":
        return from_economy(Economy(**_read(chain(*_parameters().values()), texts)), **keys)
    if kind == "history":
        with_inflation = None if keys.pop(_GAPS.key, "skip") == "keep" else True
        return from_history(content, with_inflation=with_inflation, **keys)
    tails = keys.pop("tails", "usual")
    return from_assumptions(content, tail_degrees=None if tails == "usual" else float(tails), **keys)


def texts_that_built(scenarios: Scenarios) -> Texts:
    """The fields from which `build` makes these scenarios again. They must have a recipe."""
    recipe = scenarios.recipe or {}
    options, inputs = recipe["options"], recipe["inputs"]
    stated = {key: value for key, value in asdict(provenance(scenarios)).items() if value not in ("", None)}
    stated.pop("method")
    given = {"count": scenarios.count, "years": scenarios.years} | stated | options
    kind = recipe["builder"]
    texts: Texts = {
        field.key: field.show(given[field.key]) for field in _FIELDS[kind] if given.get(field.key) is not None
    }
    if degrees := options.get("tail_degrees"):
        texts["tails"] = f"{degrees:g}"
    if kind == "economy":
        shown = ((field, field.show(inputs.get(field.key))) for field in chain(*_parameters().values()))
        texts |= {field.key: text for field, text in shown if text != field.blank}
    return texts


def _read(fields: Iterable[Field], texts: Texts) -> dict[str, Any]:
    keys = {field.key: field.read_named(texts.get(field.key)) for field in fields}
    return {key: value for key, value in keys.items() if value is not None}


def _suspect_fractions(texts: Texts) -> dict[str, list[SuspectFraction]]:
    """By group. A figure is suspect if a hundred times it is allowed, and is nearer to the default."""
    suspects: dict[str, list[SuspectFraction]] = {group: [] for group in _parameters()}
    for each in Economy.parameters():
        figure = bare_figure(texts.get(each.key)) if each.percent else None
        if figure and each.low <= figure <= each.high and abs(figure) < 10 * each.default:
            suspects[each.group].append(SuspectFraction(each.title, figure, each.key))
    return suspects


def register(app: Dash) -> None:
    typed = Input({"build": ALL}, "value"), State({"build": ALL}, "id")

    def texts_of(values: list[Any], ids: list[dict[str, str]]) -> Texts:
        return {id["build"]: value for id, value in zip(ids, values, strict=True)}

    @app.callback(
        Output({"windows": ALL}, "children"), *typed, State(Id.SOURCE, "data"), prevent_initial_call=True
    )
    @validated
    def count_windows(values: list[Any], ids: list[dict[str, str]], source: _Outlined) -> list[str]:
        return [_windows(texts_of(values, ids), source.outline)] * len(ctx.outputs_list)

    @app.callback(Output({"economy-question": ALL}, "children"), *typed)
    def caution(values: list[Any], ids: list[dict[str, str]]) -> list[Any]:
        suspects = _suspect_fractions(texts_of(values, ids))
        groups = [output["id"]["economy-question"] for output in ctx.outputs_list]
        return [fraction_question(suspects[group], "economy", group) for group in groups]

    @app.callback(
        Input({"fractions": "economy", "at": ALL, "answer": ALL}, "n_clicks"),
        State({"build": ALL}, "value"),
        typed[1],
        prevent_initial_call=True,
    )
    def answer(clicks: list[int | None], values: list[Any], ids: list[dict[str, str]]) -> None:
        if any(clicks):
            for suspect in _suspect_fractions(texts_of(values, ids))[ctx.triggered_id["at"]]:
                set_props({"build": suspect.key}, {"value": suspect.answered(ctx.triggered_id["answer"])})
