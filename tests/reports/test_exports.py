import base64
import html
import io
import re
import zipfile
from dataclasses import replace
from datetime import date
from functools import partial

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from fixedmix import advice, reports
from fixedmix.case import Case, open_case, save_case
from fixedmix.cautions import cautions
from fixedmix.errors import InputError
from fixedmix.frontier import solve
from fixedmix.objectives import measure
from fixedmix.plan import Firm, Plan, Strategy
from fixedmix.problem import Problem
from fixedmix.reports.disclosures import disclosures
from fixedmix.reports.proposal import Proposal
from fixedmix.reports.summary import costs_in_words
from fixedmix.scenarios import Scenarios, from_economy, with_provenance
from tests.advice.lifetimes import widow_of_75
from tests.reports.conftest import DETAILS
from tests.support import small_market

_NEVER_BINDS = {"weights": {"Cash": 1}, "max": 30}


def sheets(case, details=DETAILS):
    book = CalamineWorkbook.from_filelike(io.BytesIO(reports.workbook(case, details)))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def row(sheet, label):
    return next(cells[1:] for cells in sheet if cells[0] == label)


def prose(case, details=DETAILS):
    body = reports.client_report(case, details).split("<main>")[1].split("</main>")[0]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", body.replace("</td>", " "))).split())


def test_the_csv_has_every_point_in_full(retiree):
    table = pd.read_csv(io.StringIO(reports.frontier_csv(retiree.frontiers)))
    points = retiree.frontiers.tax + retiree.frontiers.no_tax
    assert table["frontier"].tolist() == ["tax"] * 6 + ["no_tax"] * 6
    assert table["mean"].tolist() == pytest.approx([point.mean for point in points], rel=1e-14)
    assert table.iloc[:, -8:].to_dict("records") == [point.mix for point in points]
    assert table["worse_off"].tolist()[:2] == [False, True]
    assert set(table["money"]) == {"future money"}


def test_the_workbook_holds_numbers_as_numbers(retiree):
    book, point = sheets(retiree), retiree.frontiers.tax[0]
    for name, points in (("With tax", retiree.frontiers.tax), ("No tax", retiree.frontiers.no_tax)):
        table = pd.DataFrame(book[name][2:], columns=book[name][1])
        assert table["Expected wealth"].tolist() == pytest.approx([each.mean for each in points])
        assert table["Cash"].tolist() == [each.mix["Cash"] for each in points]
    trades = advice.trades(Problem(retiree.scenarios, retiree.plan), point.mix)
    share = point.mix["US large caps"]
    assert row(book["Selected mix"], "US large caps")[:2] == pytest.approx([share, share * trades.wealth])
    assert row(book["Selected mix"], "Tax")[0] == pytest.approx(trades.tax)
    assert row(book["Year by year"], 20)[3] == pytest.approx(point.median)
    assert row(book["Assumptions"], "Tax on gains")[0] == 0.238
    assert row(book["Assumptions"], "International")[:2] == ["", 0.3]


@pytest.mark.slow
def test_no_name_becomes_a_formula(awkward):
    with zipfile.ZipFile(io.BytesIO(reports.workbook(awkward, DETAILS))) as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist() if "worksheets/" in name)
    assert set(awkward.scenarios.assets) <= set(sheets(awkward)["With tax"][1])
    assert ",'=1+1," in reports.frontier_csv(awkward.frontiers)


def test_the_csv_gives_each_goals_chance_and_the_chance_of_safe_spending_before_both_ends(household, spender):
    table, points = (
        pd.read_csv(io.StringIO(reports.frontier_csv(household.frontiers))),
        household.frontiers.tax,
    )
    assets = list(household.scenarios.assets)
    assert list(table)[-7:] == ["partial", *assets, *(f"end: {asset}" for asset in assets)]
    assert table["goal_2_chance"][: len(points)].tolist() == pytest.approx(
        [p.goal_chances[1] for p in points]
    )
    assert table["safe_spending"][0] == pytest.approx(points[0].safe_spending)
    assert set(table["safe_spending_chance"]) == {0.9}
    table = pd.read_csv(io.StringIO(reports.frontier_csv(spender.frontiers)))
    assert table["safe_spending_chance"].tolist() == [0.5, 0.95, 0.9] * 2


@pytest.mark.slow
def test_the_workbook_opens_with_the_verdict_and_has_each_accounts_trades(household):
    book, problem = sheets(household), Problem(household.scenarios, household.plan)
    verdict, trades = advice.verdict(problem, household.selected), advice.trades(problem, household.selected)
    first = [cells[0] for cells in next(iter(book.values()))]
    assert first[first.index("The verdict") + 1] == verdict.text
    assert list(book.values())[-1][-1][0] == household.plan.firm.disclosure
    safe = verdict.measures[0]
    assert row(book["Advice"], safe.label)[:3] == [
        pytest.approx(safe.before),
        pytest.approx(safe.after),
        safe.change,
    ]
    assert row(book["Advice"], "In all")[1] == pytest.approx(
        advice.value_added(problem, household.selected).gain
    )
    sheet = book["Selected mix"]
    deferred = sheet[[cells[0] for cells in sheet].index("Trades in the traditional IRA or 401(k)") :]
    assert row(deferred, "Treasury bonds")[1] == pytest.approx(
        trades.accounts["deferred"].trade["Treasury bonds"]
    )
    # The mix counts deferred money after its tax, so its shares of the total are not the amounts to hold.
    assert row(sheet, "Treasury bonds")[:2] == pytest.approx([0.6, trades.where.total["Treasury bonds"]])
    years = pd.DataFrame(book["Year by year"][2:], columns=book["Year by year"][1]).set_index("Year")
    assert years.loc[4, ["Age at the year's end", "Calendar year"]].tolist() == [74, 2034]
    assert years.at[3, "RMD (median)"] == 0 < years.at[4, "RMD (median)"]


@pytest.mark.slow
def test_the_report_gives_the_advice_first_then_the_whole_plan_and_ends_with_the_disclosures(household):
    text, problem = prose(household), Problem(household.scenarios, household.plan)
    verdict, trades = advice.verdict(problem, household.selected), advice.trades(problem, household.selected)
    advised = advice.assess(problem, household.frontiers, household.selected)
    in_order = [
        "Quay Planning",
        "Ann Lee",
        "March 1, 2026",
        verdict.headline,
        advised.on_the_mix,
        *advised.reasons,
        *advised.costs,
        *advised.risks,
        *(f"{each.label} {each.before_text} {each.after_text}" for each in verdict.measures),
        trades.text,
        f"Buy ${trades.accounts['deferred'].trade['Treasury bonds']:,.0f}",
        trades.why,
        *(rule.text for rule in reports.rules_in_words(problem, problem.strategy(household.selected))),
        advice.value_added(problem, household.selected).text,
        advice.stress_tests(problem, household.selected).rows[1].cells[0],
        *(years.text for years in advice.year_by_year(problem, household.selected)),
        "Living $70,000",
        *(each.text for each in disclosures(problem)),
        household.plan.firm.disclosure,
    ]
    for part in in_order:
        assert part in text
        text = text[text.index(part) + len(part) :]
    assert not text


@pytest.mark.slow
def test_a_couples_guardrails_and_conversions_reach_both_exports_in_dollars(couple):
    problem, strategy = Problem(couple.scenarios, couple.plan), couple.selected
    rails, conversions = advice.guardrails(problem, strategy), advice.conversion_effect(problem, strategy)
    text, book = prose(couple), sheets(couple)
    first_page = text[: text.index("The mix ")]
    assert rails.headline in first_page
    assert conversions.headline in first_page
    assert advice.rests_on_cuts(couple.plan, measure(problem, "tax", strategy)) in first_page
    for part in (conversions.text, advice.lifespan(problem, strategy).text, *rails.sentences, "2026"):
        assert part in text
    assert row(book["Strategy"], "Total")[1] == pytest.approx(conversions.schedule["amount"].sum())
    poor = advice.year_by_year(problem, strategy)[1]
    sheet = book["Poor scenario"]
    assert row(sheet, 2027)[sheet[2].index("Spending") - 1] == poor.table["spending"][2]
    assert [word for word in ("seed", "nan", "None", "β") if re.search(rf"\b{word}\b", text)] == []
    assert not re.search(r"(?<!Worst )scenario \d", text)


@pytest.mark.slow
def test_the_same_inputs_give_the_same_bytes_and_a_small_file(couple):
    again = open_case(save_case(couple))
    report = reports.client_report(couple, DETAILS)
    assert reports.client_report(again, DETAILS) == report
    assert reports.workbook(again, DETAILS) == reports.workbook(couple, DETAILS)
    assert len(report) < 300_000
    with zipfile.ZipFile(io.BytesIO(reports.workbook(couple, DETAILS))) as book:
        assert b"2026-03-01T00:00:00Z" in book.read("docProps/core.xml")


def test_with_nothing_selected_the_proposal_is_the_recommendation(spender):
    recommended = advice.recommend(Problem(spender.scenarios, spender.plan), spender.frontiers)
    assert Proposal(spender).strategy == recommended.strategy
    assert recommended.on_the_mix in prose(spender)


@pytest.mark.slow
def test_the_details_of_the_advice_are_in_both_exports_as_text(household):
    problem = Problem(household.scenarios, household.plan)
    logo = "data:image/png;base64," + base64.b64encode(b"\x89PNG\r\n\x1a\n").decode()
    details = reports.AdviceDetails(
        date(2027, 6, 9),
        author="<i>The author</i>",
        reasons="=Because <b>so</b>",
        risk_tolerance="Uneasy past 20%",
        firm=Firm(name="Another firm", disclosure="Its own words", logo=logo),
        review=advice.review(household, DETAILS.date, problem, household.frontiers, date(2027, 6, 9)),
    )
    wanted = [
        "June 9, 2027",
        details.author,
        details.reasons,
        details.risk_tolerance,
        "Another firm",
        "Its own words",
    ]
    for export in (prose(household, details), str(sheets(household, details))):
        assert [part for part in wanted if part not in export] == []
        assert "Quay Planning" not in export
    assert details.review.standing in prose(household, details)
    assert f'<img src="{logo}"' in reports.client_report(household, details)


@pytest.mark.slow
def test_a_reviews_advice_is_the_proposal_unless_it_is_of_other_inputs(household):
    def reviewed(plan):
        problem = Problem(household.scenarios, plan)
        return advice.review(household, DETAILS.date, problem, household.frontiers, date(2026, 9, 1))

    review = reviewed(household.plan)
    kept = replace(household, selected=review.advice.strategy)
    text = prose(kept, replace(DETAILS, review=review))
    assert [part for part in (review.headline, *review.advice.reasons) if part not in text] == []
    overruled = prose(replace(household, selected={"Cash": 1}), replace(DETAILS, review=review))
    assert review.headline not in overruled
    switched = replace(kept, frontiers=kept.frontiers.restated("future"))
    assert review.headline in prose(switched, replace(DETAILS, review=review))
    stale = reviewed(household.plan.model_copy(update={"advisory_fee": 0.01}))
    with pytest.raises(InputError, match="Review again"):
        reports.client_report(kept, replace(DETAILS, review=stale))


@pytest.mark.slow
def test_a_shortfall_is_never_in_the_colour_of_good_news(household):
    flows = [{"amount": -110_000, "todays_money": True}]
    plan = Plan(**household.plan.to_dict() | {"cash_flows": flows, "objective": {"points": 2}})
    report = reports.client_report(Case(household.scenarios, plan, solve(household.scenarios, plan)), DETAILS)
    rows = [row for row in re.findall(r"<tr>.*?</tr>", report, re.S) if "short</b>" in row]
    assert rows
    assert not any("good" in row for row in rows)
    assert report.index("Close the gap") < report.index("What would close the gap")


def test_the_disclosures_give_the_source_the_assets_and_the_fee_and_claim_no_compliance():
    scenarios = with_provenance(from_economy(count=20, years=5), "An outlook", "May 2026", 10)
    text = " ".join(each.text for each in disclosures(Problem(scenarios, Plan(advisory_fee=0.0125))))
    wanted = ["An outlook", "May 2026", "10 years", "1.25%", "20 scenarios", *scenarios.assets]
    assert [part for part in wanted if part not in text] == []
    assert [word for word in ("seed", "complian", "complies") if word in text] == []
    assert "not stated" in str(disclosures(Problem(small_market(), Plan())))


@pytest.mark.slow
def test_every_caution_is_in_both_exports_and_those_that_flatter_come_before_the_figures(retiree):
    mix = {"Intl stocks": 1}
    slipped = Plan(**retiree.plan.to_dict() | {"limits": [*retiree.plan.to_dict()["limits"], _NEVER_BINDS]})
    case = replace(retiree, frontiers=replace(retiree.frontiers, plan=slipped, progress=0.5), selected=mix)
    problem = Problem(case.scenarios, slipped)
    found = cautions(problem, case.frontiers, measure(problem, "tax", mix))
    assert {"partial", "limit_never_binds"} <= {each.kind for each in found}
    assert any(each.flatters for each in found)
    text, lines = prose(case), [cells[0] for cells in sheets(case)["Advice"]]
    for each in found:
        assert (text.index(each.text) < text.index("What to do")) == each.flatters
        assert str(each) in lines


def test_a_withdrawal_past_the_horizon_is_not_said_to_last():
    plan = Plan(initial_wealth=1e6, cash_flows=[{"amount": -4e4, "first_year": 65}], objective={"points": 3})
    case = Case(small_market(), plan, solve(small_market(), plan))
    text = prose(case)
    assert text.index("after the horizon") < text.index("The mix")
    assert [claim for claim in ("money lasts", "running out") if claim in text] == []
    assert "Safe spending" not in str(sheets(case)["With tax"])


def test_the_rules_name_only_the_accounts_that_the_client_has():
    held = {"holdings": {"Asset 1": {"value": 100}}}
    plan = Plan(accounts={"deferred": held, "tax_free": held}, cash_flows=[{"amount": -5}])
    strategy = Strategy(mix={"Asset 1": 1}, location={"taxable": small_market().assets})
    rules = dict(reports.rules_in_words(Problem(small_market(), plan), strategy))
    assert list(rules) == ["When to trade", "Withdrawals"]
    assert re.findall("taxable|IRA|Roth", rules["Withdrawals"]) == ["IRA", "Roth"]


@pytest.mark.slow
def test_a_pinned_mix_stands_beside_the_proposal(retiree):
    problem = Problem(retiree.scenarios, retiree.plan)
    ours, theirs = (advice.verdict(problem, mix).measures[0] for mix in (retiree.selected, {"Cash": 1}))
    figures = (re.escape(each) for each in (ours.label, ours.after_text, theirs.after_text))
    assert re.search("{} {} ([\\d,]+ )?{}".format(*figures), prose(retiree))


def test_conversions_bring_a_roth_into_the_rules_and_each_tax_due_now_is_among_the_costs():
    problem, mix = widow_of_75(conversions={"fill_to": 80_000, "last_year": 2})
    rules = dict(reports.rules_in_words(problem, problem.strategy(mix)))
    assert re.findall("taxable|IRA|Roth", rules["Withdrawals"]) == ["taxable", "IRA", "Roth", "Roth", "IRA"]
    trades = advice.trades(problem, mix)
    costs = " ".join(costs_in_words(problem.plan, advice.assess(problem, None, mix), trades))
    named = [float(each.replace(",", "")) for each in re.findall(r"([\d,]+) in tax", costs)]
    assert sum(named) == pytest.approx(trades.tax, rel=0.005)


def test_a_mix_that_is_best_at_several_chances_is_shown_at_the_plans(spender):
    points = spender.frontiers.tax
    alike = tuple(replace(points[-1], chance=point.chance) for point in points[:2])
    frontiers = replace(spender.frontiers, tax=(*alike, points[-1]))
    assert (
        Proposal(replace(spender, frontiers=frontiers, selected=points[-1].strategy)).on_frontier.chance
        == 0.9
    )


@pytest.mark.slow
def test_exports_follow_the_solved_plan_and_skip_pins_that_no_longer_fit(retiree):
    edited = replace(retiree, plan=Plan(years=3), pinned=retiree.pinned | {"Old": {"Gold": 1}})
    assert prose(edited) == prose(retiree)


@pytest.mark.parametrize(
    "export",
    [
        *(partial(each, details=DETAILS) for each in (reports.workbook, reports.client_report)),
        reports.all_figures,
    ],
)
def test_an_export_needs_a_result_of_these_scenarios(retiree, export):
    with pytest.raises(InputError, match="Solve first"):
        export(replace(retiree, frontiers=None))
    for other in (small_market(), Scenarios(retiree.scenarios.returns + 0.001, retiree.scenarios.assets)):
        with pytest.raises(InputError, match="Solve again"):
            export(replace(retiree, scenarios=other))


@pytest.mark.slow
@pytest.mark.parametrize("fee", [0, 0.005])
def test_the_exports_say_when_no_fees_are_counted_and_give_both_ages_and_the_whole_glide(fee):
    market = small_market(count=30, years=10, assets=7)
    end = dict(zip(market.assets, [0.4, *[0.1] * 6], strict=True))
    plan = Plan(
        client={"age": 66, "partner_age": 63},
        initial_wealth=1000,
        assets={"Asset 1": {"fee": fee}},
        cash_flows=[{"amount": -50}],
        glide={"to": end},
        objective={"betas": [0.5]},
        step=0.1,
    )
    case = Case(market, plan, solve(market, plan))
    text = prose(case)
    assert "The money lasts to ages 76 and 73" in text
    assert "Asset 6 10%, Asset 7 10%." in text
    for export in (text, str(sheets(case)["Advice"])):
        assert ("No fund or advice fees are included" in export) == (not fee)
