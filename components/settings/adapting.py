"""Carrying the settings over to new scenarios, so that nothing the planner entered is lost."""

from collections.abc import Sequence
from dataclasses import replace

from fixedmix.plan import Plan

from .form import Form, Row, asset_row, holding_row


def carried_over(form: Form, assets: Sequence[str], shelf: list[Row]) -> tuple[Form, list[Row]]:
    """The form with a row for each of `assets`, and the shelf of rows whose assets have gone.

    A row comes back off the shelf with its asset. Holdings and limits that name a lost asset stay in
    the form, where they are reported, as dropping them would change the advice unseen.
    """
    terms = {row["asset"]: row for row in (*shelf, *form.assets)}
    held = {row["asset"]: row for row in form.holdings if row["asset"] in assets or row["value"]}
    adapted = replace(
        form,
        assets=[terms.pop(asset, asset_row(Plan(), asset)) for asset in assets],
        holdings=[held.pop(asset, holding_row(Plan(), asset)) for asset in assets] + [*held.values()],
    )
    return adapted, list(terms.values())


def without_example(form: Form, plan: Plan, assets: Sequence[str]) -> Form:
    """The form less what it still has from an example's `plan` that suits only the example's scenarios."""
    example, blank = Form.from_plan(plan, form.names), Form.from_plan(Plan(), form.names)
    settings = dict(form.settings)
    for key in ("tax/rule", "objective/betas", "years"):
        if settings[key] == example.settings[key]:
            settings[key] = blank.settings[key]
    if set(form.names) <= set(assets):
        return replace(form, settings=settings)
    # Other assets mean another client: only what the planner changed comes along.
    untouched = {
        name: getattr(blank, name)
        for name in ("holdings", "limits", "cash_flows", "goals")
        if getattr(form, name) == getattr(example, name)
    }
    untouched["assets"] = [row for row in form.assets if row not in example.assets]
    if "holdings" in untouched and plan.holdings:
        settings["initial_wealth"] = f"{plan.opening_wealth:,.0f}"
    if "goals" in untouched and settings["objective/kind"] == "goals":
        settings["objective/kind"] = blank.settings["objective/kind"]
    return replace(form, settings=settings, **untouched)
