"""The settings as they are laid out: the few that every solve needs, then sections that fold away."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from fixedmix.plan import Plan
from fixedmix.reports.words import counted, money

from ..ids import Id
from ..widgets import hint
from . import entries
from .fields import HORIZON, INFLATION, OBJECTIVE, SEARCH, TAX, Field
from .form import Form
from .inputs import controls, fault_slot, field_grid
from .tables import asset_table, holding_table

FOLDED = {"limits": "Limits", "client": "Client", "objective": "Objective", "search": "Search"}
_OBJECTIVE_NAMES = {
    "mean_variance": "mean–variance",
    "mean_cvar": "worst scenarios",
    "goals": "goals",
    "utility": "utility",
}


def layout(form: Form, unfolded: Sequence[str] = ()) -> list[Any]:
    def fields(group: tuple[Field, ...], slot: str) -> html.Div:
        return html.Div([field_grid(controls(group, form.settings)), fault_slot((slot,))])

    panels: dict[str, list[Any]] = {
        "limits": [
            hint("Rules over several assets, such as “international at most 30%”."),
            entries.layout("limits", form),
        ],
        "client": [
            html.H3("Holdings today"),
            holding_table(form.holdings),
            fault_slot(("holdings",)),
            html.H3("Cash flows"),
            hint("Paid at each year's end. A withdrawal is what the client gets after tax."),
            entries.layout("cash_flows", form),
            html.H3("Goals"),
            entries.layout("goals", form),
            html.H3("Today's money"),
            fields((INFLATION,), "inflation"),
        ],
        "objective": [fields(OBJECTIVE, "objective")],
        "search": [fields(SEARCH, "search")],
    }
    return [
        html.Section(
            [
                field_grid([html.Div(id="opening-wealth"), *controls(HORIZON, form.settings)]),
                fault_slot(("horizon",)),
            ]
        ),
        html.Section(
            [
                html.H2(["Assets", html.Small("in percent; type, or paste a block from Excel")]),
                asset_table(form.assets),
                fault_slot(("assets",)),
            ]
        ),
        html.Section([fields(TAX, "tax"), hint(None, id="rule-note")]),
        dmc.Accordion(
            [_folded(name, panel) for name, panel in panels.items()],
            id=Id.SECTIONS,
            multiple=True,
            value=list(unfolded),
            chevronPosition="left",
            keepMountedMode="display-none",
            transitionDuration=0,
        ),
    ]


def _folded(name: str, panel: list[Any]) -> dmc.AccordionItem:
    heading = dmc.AccordionControl([FOLDED[name], html.Small(id=f"{name}-summary")], id=f"{name}-section")
    return dmc.AccordionItem([heading, dmc.AccordionPanel(panel)], value=name)


def opening_wealth(plan: Plan) -> dmc.TextInput | None:
    """Stands in for the field of opening wealth while the holdings set it."""
    if not plan.holdings:
        return None
    total = money(plan.opening_wealth, exact=True)
    return dmc.TextInput(label="Wealth, as held", value=total, readOnly=True, variant="filled", size="xs")


def summaries(form: Form) -> list[str]:
    """What each folded section holds, so that nothing bears on the result unseen."""
    settings = form.settings
    client = ["holdings"] * form.has_holdings + [
        counted(len(rows), noun)
        for rows, noun in ((form.cash_flows, "cash flow"), (form.goals, "goal"))
        if rows
    ]
    swept = settings[
        "objective/risk_aversions" if settings["objective/kind"] == "utility" else "objective/betas"
    ]
    return [
        counted(len(form.limits), "limit") if form.limits else "none",
        ", ".join(client) or "add holdings, cash flows or goals",
        f"{_OBJECTIVE_NAMES[settings['objective/kind']]}, {'chosen' if swept else 'evenly spread'} points, "
        f"{settings['step']}% steps",
        "the paper's algorithm" if settings["search/method"] == "paper" else "default",
    ]
