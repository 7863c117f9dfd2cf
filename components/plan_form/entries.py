"""The lists that grow and shrink. Each entry is one line, and one at a time opens to show its fields."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from fixedmix.errors import Place
from fixedmix.plan import Person

from ..ids import Id
from ..widgets import hint, labelled
from .controls import action, control, controls, field_grid, path_of, sends, slot, stored
from .defaults import ages_in
from .fields import UNSET, Row, filled, usual_clock
from .form import Form
from .lists import ENTRY_FIELDS, FLOW_KINDS, GROUP, NAME, NOUNS, SAVINGS_ACCOUNTS, WEIGHT, entry_facts

_FLOW = {"todays_money": "yes", "spending": "yes", "account": "taxable"}
_INCOME = _FLOW | {"kind": "income"}
_FULL_RETIREMENT_AGE = 67
NEW: dict[str, dict[str, Row]] = {
    "cash_flows": {
        "Spending": _FLOW | {"kind": "spending"},
        "Social Security": _INCOME | {"name": "Social Security", "taxed_as": "social_security"},
        # Most pensions do not rise with prices, and to assume so would flatter the plan.
        "Pension": _INCOME | {"name": "Pension", "taxed_as": "ordinary", "todays_money": "no"},
        "Income": _INCOME,
        "Savings": _FLOW | {"kind": "savings"},
    },
    "goals": {"Goal": {"kind": "wealth", "todays_money": "yes"}},
    "limits": {"Group": {"assets": []}, "Weighted rule": {"weights": {}}},
}
"""The row that each button adds, by its label."""
_HINTS = {
    "spending": "Spending is what the client gets after tax. Give it at today's prices. Safe spending and "
    "guardrails change only what can be adjusted.",
    "income": "Give it before tax and, if it rises with prices, at today's prices.",
    "savings": "Savings into a traditional IRA or 401(k) are before tax.",
}


def adders(name: str) -> list[html.Button]:
    return [action(f"+ {label}", "add", list=name, what=label) for label in NEW[name]]


def new_entry(form: Form, name: str, what: str) -> Row:
    row = NEW[name][what] | ({} if name == "limits" else {"clock": usual_clock(form.settings["client/age"])})
    if what == "Income" and form.uses_us_tax:
        return row | {"taxed_as": "ordinary"}
    return row | _next_benefit(form) if what == "Social Security" else row


def _next_benefit(form: Form) -> Row:
    """The client's first, and then the partner's."""
    has_one = any(
        row["taxed_as"] == "social_security" and row["owner"] != "partner" for row in form.cash_flows
    )
    ages = ages_in(form.settings)
    owner: Person = "partner" if has_one and "partner" in ages else "client"
    waits = "client" in ages and ages[owner] < _FULL_RETIREMENT_AGE
    name = {"name": "Partner's Social Security"} if owner == "partner" else {}
    return {"owner": owner, "first_year": str(_FULL_RETIREMENT_AGE) if waits else ""} | name


def layout(name: str, form: Form) -> list[Any]:
    parts: list[Any] = [stored(form, name)]
    # One line takes the Tab key, and the arrow keys reach the others.
    stop = next((n for n in (0, 1) if n != form.opened.get(name)), 0)
    for number, row in enumerate(getattr(form, name)):
        opened = form.opened.get(name) == number
        parts.append(
            _opened((name, number), row, form) if opened else _line(name, number, row, number == stop)
        )
        parts.append(slot(f"{name}/{number}"))
    return parts


def title(name: str, number: int, row: Row) -> str:
    noun = FLOW_KINDS[row["kind"]] if name == "cash_flows" else f"{NOUNS[name]} {number + 1}"
    return str(row.get(NAME.key) or "").strip() or noun


def _line(name: str, number: int, row: Row, tab_stop: bool) -> html.Button:
    summary = {"cash_flows": _flow_in_words, "goals": _goal_in_words, "limits": _limit_in_words}[name](
        entry_facts(row)
    )
    return html.Button(
        [html.B(title(name, number, row)), summary],
        className=f"entry-line {row.get('kind', '')}",
        tabIndex=0 if tab_stop else -1,
        title=summary,
        **sends(Id.ACTION, do="open", list=name, number=number),
    )


def _opened(place: tuple[str, int], row: Row, form: Form) -> html.Div:
    name, number = place
    noun = f"{NOUNS[name]} {number + 1}"
    heading = [
        dmc.TextInput(
            id={"field": path_of((*place, NAME.key))},
            value=row.get(NAME.key, ""),
            placeholder=f"{title(name, number, row | {NAME.key: ''})} (name it if you like)",
            variant="unstyled",
            debounce=True,
            size="xs",
            **labelled(f"Name of {noun.lower()}"),
        ),
        action("Remove", "remove", list=name, number=number),
        action("Done", "close", list=name, number=number),
    ]
    own = (GROUP, *ENTRY_FIELDS[name]) if "assets" in row else ENTRY_FIELDS[name]
    fields = controls(own, row, entry_facts(row, form.settings), form.names, place)
    if "weights" in row:
        fields = [*_weights(place, row, form.names), *fields]
    advice = hint(_HINTS.get(row.get("kind", "")))
    return html.Div(
        [html.Header(heading), field_grid(fields), advice], className="entry", role="group", **labelled(noun)
    )


def _weights(place: Place, row: Row, assets: list[str]) -> list[Any]:
    # A weight on an asset that the scenarios have lost stays in sight, to be cleared.
    weights = dict.fromkeys(assets, "") | {asset: text for asset, text in row["weights"].items() if text}
    return [
        *(
            control(WEIGHT, text, {"field": path_of((*place, WEIGHT.key, asset))}, label=asset)
            for asset, text in weights.items()
        ),
        html.Div(
            hint(
                "Each share is multiplied by its weight, and the sum must be as below. For “abroad at most "
                "half of US”, weigh them 1 and −0.5, at most 0. For a least yield, weigh each asset by "
                "its yield, such as 2%."
            ),
            className="wide",
        ),
    ]


def _flow_in_words(row: Row) -> str:
    taxed = {
        "ordinary": "taxed as ordinary income",
        "social_security": "",
        UNSET: _given(row, "tax_rate", "taxed at {}%"),
    }
    whose = "the partner's " if row["owner"] == "partner" and row.get("account") == "deferred" else "the "
    account = row.get("account") or "taxable"
    by_kind = {
        "spending": "" if row.get("spending") == "yes" else "fixed",
        "income": taxed[row["taxed_as"]],
        "savings": f"into {whose}{'taxable account' if account == 'taxable' else SAVINGS_ACCOUNTS[account]}",
    }
    return _joined(
        f"{row.get('amount') or '…'} a year",
        _time(row, "first_year", "from", "from"),
        _time(row, "last_year", "through", "until"),
        "rising with prices"
        if row.get("todays_money") == "yes"
        else ""
        if filled(row.get("growth"))
        else "not rising",
        _given(row, "growth", "growing {}%"),
        by_kind[row["kind"]],
    )


def _goal_in_words(row: Row) -> str:
    money = "today's" if row.get("todays_money") == "yes" else "future"
    aim = f"{row.get('amount') or '…'} in {money} money" if row["kind"] == "wealth" else "never run out"
    return _joined(aim, _time(row, "year", "after", "at"), _given(row, "weight", "importance {}"))


def _limit_in_words(row: Row) -> str:
    terms = (
        row["assets"] if "assets" in row else [f"{w} × {a}" for a, w in row["weights"].items() if filled(w)]
    )
    more = f" + {len(terms) - 3} more" if len(terms) > 3 else ""
    return (
        _joined(_given(row, "min", "at least {}%"), _given(row, "max", "at most {}%"))
        + f" in {' + '.join(terms[:3])}{more}"
    )


def _time(row: Row, key: str, year: str, age: str) -> str:
    words = {"year": f"{year} year", "age": f"{age} age", "partner_age": f"{age} the partner's age"}
    return _given(row, key, f"{words[row.get('clock') or 'year']} {{}}")


def _given(row: Row, key: str, words: str) -> str:
    return words.format(str(row[key]).strip(" %")) if filled(row.get(key)) else ""


def _joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))
