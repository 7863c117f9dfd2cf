"""Which mix a new result opens on."""

import uuid
from dataclasses import replace
from types import SimpleNamespace

import pytest

import fixedmix
from components.results.selection import resolve_selection
from components.state import Labels, Result, ResultView, Selection, ViewState, fingerprint
from fixedmix.advice import recommend, spending_in_words
from fixedmix.advice.risk_level import reference
from fixedmix.case import pack_scenarios
from fixedmix.errors import InputError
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
    return view.frontiers.tax.index(reference(view.problem, view.frontiers.tax).optimum)


def test_a_what_if_stays_at_the_chosen_risk_and_says_what_it_did():
    chosen = choose(solved(retiree()), 3)
    # Other points, so that none of them has the chosen risk.
    more = solved(retiree(90, objective={"points": 5}), chosen)
    assert more.index is None
    assert more.point.volatility == pytest.approx(chosen.point.volatility, abs=0.003)
    assert more.selection.kept == "Same risk as before."
    tones = {name: tone for name, _, _, tone in more.selection.changes}
    assert tones["Probability of success"] == "bad"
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
    assert view.selection.readout.split("\n")[1].startswith(f"{amount} at a 90%")


def test_a_glide_is_read_out_by_both_its_ends():
    view = solved(retiree(glide={"to": {"Stocks": 0.25, "Bonds": 0.75}}))
    first, last = view.selection.readout.split("\n")[0].split(" → ")
    assert f"{view.point.mix['Stocks']:.0%} stocks" in first
    assert last == "25% stocks and 75% bonds"


HOLDER = retiree(50, initial_wealth=None, holdings={"Stocks": {"value": 1000, "basis": 300}})
MODEL = {"Cash": 0.1, "Bonds": 0.5, "Stocks": 0.4}


def with_selection(view, **changes):
    return resolved(view.result, view.selection.but(by_rule=False, **changes))


def test_the_proposal_is_the_recommendation_at_the_sliders_risk_or_the_planners_own():
    view = solved(HOLDER)
    assert view.proposal == recommend(view.problem, view.frontiers).strategy
    safer = with_selection(view, index=0)
    assert safer.advice == recommend(view.problem, view.frontiers, view.frontiers.tax[0])
    assert safer.proposal == safer.advice.strategy != view.proposal
    own = with_selection(view, index=None, mix=MODEL, recommends=False, label="Firm's")
    assert (own.proposal.mix, own.advice.origin, own.proposal_name) == (MODEL, "planner", "Firm's")


def test_without_a_client_the_proposal_is_the_selected_point():
    view = solved(retiree(cash_flows=[]))
    assert view.proposal == view.point.strategy


def test_the_planners_own_mix_outlasts_a_what_if_and_follows_its_rules():
    own = with_selection(solved(HOLDER), index=None, mix=MODEL, recommends=False, label="Firm's")
    after = solved(retiree(60, band=0.05), own)
    assert (after.proposal.mix, after.proposal.band, after.selection.label) == (MODEL, 0.05, "Firm's")
    gone = own.selection.but(point=own.selection.point | {"mix": {"Gold": 1.0}})
    assert solved(retiree(), replace(own, selection=gone)).selection.recommends


def test_the_money_changes_the_words_of_the_advice_but_not_the_advice():
    view = solved(HOLDER)
    today = replace(view, money="today")
    assert today.advice == recommend(today.problem, today.frontiers) != view.advice
    assert today.proposal == view.proposal


def test_a_case_saved_with_the_recommendation_opens_on_it():
    view = solved(HOLDER)
    saved = SavedSelection.at(view.proposal, view.frontiers, view.result.id)
    opened = resolved(view.result, Selection(**saved.model_dump()))
    assert (opened.proposal, opened.advice.origin) == (view.proposal, "recommended")


def test_nothing_stands_in_for_a_recommendation_that_is_on_its_way():
    view = solved(HOLDER)
    with pytest.raises(InputError, match="still"):
        _ = replace(view, result=view.result.but(advising=True)).proposal
