"""Which mix a new result opens on."""

import uuid
from dataclasses import replace
from types import SimpleNamespace

import pytest

import fixedmix
from components.results.selection import resolve_selection
from components.state import Labels, Result, ResultView, Selection, ViewState, fingerprint
from fixedmix.advice import spending_in_words, suggest_point
from fixedmix.case import pack_scenarios
from fixedmix.records.documents import SavedSelection
from tests.support import small_market

SCENARIOS = fixedmix.Scenarios(small_market(count=80, years=15).returns, ["Cash", "Bonds", "Stocks"])
WORKSPACE = SimpleNamespace(fetch=lambda token: pack_scenarios(SCENARIOS))


def retiree(spending=70, **keys):
    flows = [{"amount": -spending, "todays_money": True}]
    usual = {"initial_wealth": 1000, "tax": {"rate": 0.2}, "objective": {"points": 6}}
    return fixedmix.Plan(**usual | {"cash_flows": flows} | keys)


def resolved(result, selection, **view):
    """Through JSON, as in the browser."""
    sent = ViewState(result=result, selected=selection, **view).model_dump_json()
    view = ResultView.unresolved(ViewState.model_validate_json(sent), WORKSPACE)
    return replace(view, selection=resolve_selection(view))


def solved(plan, after=None, client="ann", **view):
    result = Result.of(
        fixedmix.solve(SCENARIOS, plan), SCENARIOS, "token", id=uuid.uuid4().hex, client=client
    )
    return resolved(result, after and after.selection, **view)


def choose(view, index):
    return resolved(view.result, Selection(result=view.result.id, index=index))


def suggestion(view):
    return suggest_point(view.problem, view.frontiers.tax).index


def test_a_what_if_stays_at_the_chosen_risk_and_says_what_it_did():
    chosen = choose(solved(retiree()), 3)
    # Other points, so that none of them has the chosen risk.
    more = solved(retiree(90, objective={"points": 5}), chosen)
    assert more.index is None
    assert more.point.volatility == pytest.approx(chosen.point.volatility, abs=0.003)
    assert more.selection.kept == "Same risk as before."
    tones = {name: tone for name, _, _, tone in more.selection.changes}
    assert tones["Lasts"] == "worse"
    assert solved(more.plan, more).selection.changes == more.selection.changes
    assert solved(retiree(), more).point == chosen.point


def test_a_risk_that_is_no_longer_on_offer_is_not_called_the_same():
    boldest = choose(solved(retiree()), 5)
    capped = solved(retiree(assets={"Stocks": {"max": 0.2}}), boldest)
    assert capped.selection.kept.startswith("The nearest to the earlier")


def test_changing_the_money_between_solves_is_no_change_in_the_figures():
    chosen = choose(solved(retiree()), 3)
    assert solved(retiree(money="today", search={"from_tenure": 9}), chosen).selection.changes == []


def test_another_client_starts_from_the_suggestion():
    other = solved(retiree(), choose(solved(retiree()), 5), client="bob")
    assert (other.index, other.selection.kept) == (suggestion(other), "")
    assert other.index != 5


def test_new_holdings_renew_a_suggestion_but_not_a_choice():
    first, cautious = solved(retiree(20)), retiree(20, holdings={"Cash": {"value": 1000}})
    renewed = solved(cautious, first)
    assert renewed.index == suggestion(renewed) != first.index
    assert solved(cautious, choose(first, 5)).index == 5


def test_a_client_typed_over_an_example_starts_from_the_suggestion():
    client = solved(retiree(), choose(solved(retiree(cash_flows=[])), 5))
    assert client.index == suggestion(client) != 5


@pytest.mark.parametrize("mix", [{"Cash": 0.123, "Stocks": 0.877}, None])
def test_a_case_opens_on_its_own_mix(mix):
    view = solved(retiree())
    choice = mix or view.frontiers.tax[4].strategy
    result = view.result
    opened = resolved(result, Selection(**SavedSelection.at(choice, view.frontiers, result.id).model_dump()))
    assert opened.point.strategy == view.problem.strategy(choice)
    assert opened.index == (None if mix else 4)


def test_a_name_needs_no_solve_but_an_age_does():
    named = retiree(client={"name": "Ann", "currency": "£"}, firm={"name": "Lee & Co"})
    assert fingerprint("token", named) == fingerprint("token", retiree())
    assert fingerprint("token", retiree(client={"age": 70})) != fingerprint("token", retiree())
    plan = solved(retiree(), labels=Labels.of(named)).plan
    assert (plan.client, plan.firm) == (named.client, named.firm)


def test_a_spending_points_chance_is_given_with_its_amount():
    view = solved(retiree(500, objective={"kind": "spending", "chances": [0.9]}))
    assert view.point.run_out == 1
    amount = spending_in_words(view.plan, view.point.safe_spending)
    assert view.selection.readout.split("\n")[1] == f"{amount} lasts in 90%"


def test_a_glide_is_read_out_by_both_its_ends():
    view = solved(retiree(glide={"to": {"Stocks": 0.25, "Bonds": 0.75}}))
    assert view.selection.readout.startswith(f"{view.point.mix['Stocks']:.0%} → 25% stocks")
