import zipfile
from html import unescape

import numpy as np
import pandas as pd
import pytest
from selenium.webdriver import Keys

import fixedmix
from fixedmix import advice
from fixedmix.case import open_case
from fixedmix.files import write_scenarios
from fixedmix.problem import Problem
from fixedmix.wording import money
from tests.browser.households import SCENARIOS, open_household
from tests.browser.planner import pattern
from tests.support import ROOT, small_market


def rows(planner, table):
    return {label: cells for label, *cells in (line.split("\t") for line in planner.text(table).splitlines())}


def test_a_household_is_advised_as_the_library_and_the_report_have_it(planner):
    plan = open_household(planner)
    problem = Problem(SCENARIOS, plan)
    recommended = advice.recommend(problem, fixedmix.solve(SCENARIOS, plan))
    chosen, verdict = recommended.point, advice.verdict(problem, recommended.strategy)
    assert planner.find("#verdict").is_displayed()
    assert planner.text("#verdict h2") == recommended.on_the_mix
    assert all(each in planner.text("#verdict") for each in recommended.costs + recommended.risks)
    assert advice.stress_tests(problem, chosen.strategy).text in planner.text("#stress-tests")
    figures = rows(planner, "#today-and-proposed tbody")
    for each in verdict.measures:
        assert [cell.rstrip("✓✕") for cell in figures[each.label]] == [each.before_text, each.after_text]
    assert advice.value_added(problem, chosen.strategy).text in planner.text("#worth")
    move = advice.trades(problem, chosen.strategy)
    assert move.text in planner.text("#trades")
    assert money(move.accounts["taxable"].trade.abs().max(), exact=True) in planner.text("#trades")
    assert rows(planner, "#where tbody")["Total"][3] == money(move.wealth, exact=True, currency="$")
    assert verdict.headline in unescape(planner.download("#advice-report").read_text(encoding="utf-8"))
    assert planner.find("#download-frontier").is_displayed()

    planner.click(".tab-outcomes")
    assert f"{chosen.safe_spending:,.2f} at 90%" in planner.text("#spending-note")
    median = next(trace for trace in planner.traces("fan") if trace.get("name") == "Median")
    assert median["y"][-1] == pytest.approx(chosen.median, rel=1e-5)
    assert "RMD" in planner.text("#accounts-by-year")
    assert "Age" in planner.text("#fan")
    planner.choose("#time", "By calendar year")
    assert "Age" not in planner.text("#fan")
    planner.choose(pattern(field="money"), "Future money")
    assert money(chosen.median * 1.025**12) in planner.text("#outcome-summary")
    assert not planner.find("#stale").is_displayed()

    planner.click(".tab-compare")
    assert "Band of 5 points, to its edge (yours)" in rows(planner, "#rebalancing tbody")
    planner.fill(pattern(share="0"), "60")
    planner.click("#pin-typed")
    assert "adds up to 60%" in planner.text("#pin-fault")
    planner.fill(pattern(share="2"), "40%")
    planner.fill("#pin-name", "Sixty in cash")
    planner.click("#pin-typed")
    heads = planner.text("#side-by-side thead").split("\t")[1:]
    assert (heads[0], heads[-1]) == ("Recommendation", "Sixty in cash")


def test_what_is_exported_is_the_proposal_on_the_screen(planner):
    open_household(planner)
    recommended = planner.text("#verdict")

    def exported():
        report = unescape(planner.download("#advice-report").read_text(encoding="utf-8"))
        said = [planner.text("#verdict h2"), *planner.text("#answers ul").splitlines()]
        assert all(sentence in report for sentence in said)
        return open_case(planner.download("#save", "#save-case").read_bytes()).selected.mix

    planner.find("#slider [role=slider]").send_keys(Keys.HOME)
    planner.until(lambda: planner.text("#verdict") != recommended)
    planner.settle()
    assert exported()["Stocks"] < 0.3

    planner.click("#propose-another")
    planner.fill("#pin-paste", "Cash 25%\nStocks 75%")
    planner.until(lambda: planner.find(pattern(share="0")).get_attribute("value"))
    planner.fill("#pin-name", "Our model")
    planner.click("#pin-typed", "[aria-label='Propose Our model']")
    planner.reload()
    assert planner.text("#proposal-name") == "OUR MODEL"
    assert exported() == {"Cash": 0.25, "Bonds": 0, "Stocks": 0.75}

    planner.click("#suggested")
    assert planner.text("#verdict") == recommended


def test_guardrails_are_told_in_dollars_beside_the_best_fixed_plan(planner):
    plan = open_household(planner, spending_rule={"floor": 0.8}, flows_at="start")
    problem, frontiers = Problem(SCENARIOS, plan), fixedmix.solve(SCENARIOS, plan)
    planner.find("#slider [role=slider]").send_keys(Keys.END)
    planner.click(".tab-frontier", "#propose-selected")
    strategy = max(frontiers.tax, key=lambda point: point.risk).strategy
    rails = advice.guardrails(problem, strategy)
    planner.until(lambda: rails.headline in planner.text("#guardrails"))
    assert "Best fixed mix" in planner.text("#against-fixed thead")
    assert advice.WITH_CUTS in planner.text("#today-and-proposed")
    assert rails.headline in unescape(planner.download("#advice-report").read_text(encoding="utf-8"))

    planner.click(".tab-outcomes", "#year-scenario > :last-child label")
    assert planner.traces("spending-fan")
    good = advice.year_by_year(problem, strategy)[-1]
    assert planner.text("#years tbody tr:last-child").endswith(f"{good.table['closing'].iloc[-1]:,.0f}")


def test_spending_has_its_own_frontier_and_is_checked_out_of_sample(planner):
    plan = open_household(planner, objective={"kind": "spending", "chances": [0.5, 0.75, 0.9]}, band=0)
    points = fixedmix.solve(SCENARIOS, plan).tax
    expected = [(point.chance, point.safe_spending) for point in points]
    assert np.array(planner.frontier("tax")) == pytest.approx(np.array(expected), rel=1e-5)
    assert "90%" in planner.text("#today-and-proposed")
    assert "of 60 scenarios" in planner.text("#frontier-note")
    planner.click(".tab-checks", "#out-of-sample")
    check = next(advice.check_out_of_sample(SCENARIOS, plan))
    unseen = next(
        trace for trace in planner.traces("out-of-sample-curves") if trace.get("name") == "Out of sample"
    )
    assert sorted(unseen["y"]) == pytest.approx(sorted(p.safe_spending for p in check.scored.tax), rel=1e-5)
    assert advice.spending_in_words(plan, check.fitted.tax[-1].safe_spending) in planner.text(
        "#out-of-sample-verdict"
    )


def test_a_case_reopens_whole_and_exports(planner):
    open_household(planner)
    planner.click(".tab-frontier", "#pin")
    planner.find("#slider [role=slider]").send_keys(Keys.END)
    planner.settle()
    before = planner.frontier("tax"), planner.text("#selected-mix")
    case = planner.download("#save", "#save-case")
    planner.example("paper")
    planner.upload(case, into="open")
    for _ in range(2):
        planner.click(".tab-frontier")
        assert (planner.frontier("tax"), planner.text("#selected-mix")) == before
        assert not planner.find("#stale").is_displayed()
        planner.reload()

    table = pd.read_csv(planner.download("#export", "#export-frontier"))
    assert table[table.frontier == "tax"]["safe_spending"].tolist() == pytest.approx(
        [y for _, y in before[0]], rel=1e-5
    )
    (pinned,) = open_case(case.read_bytes()).pinned
    assert pinned in planner.download("#export", "#export-report").read_text(encoding="utf-8")
    assert len(pd.read_excel(planner.download("#export", "#export-workbook"), None, engine="calamine")) > 3
    with zipfile.ZipFile(planner.download("#export", "#export-charts")) as charts:
        assert len(charts.namelist()) > 8
        assert all(charts.read(name).startswith(b"\x89PNG") for name in charts.namelist())


@pytest.mark.parametrize(
    "saved", sorted((ROOT / "tests" / "cases" / "saved").glob("*.fixedmix")), ids=lambda p: p.stem
)
def test_a_case_of_every_format_version_opens(planner, saved):
    planner.upload(saved)
    planner.click(".tab-frontier")
    planner.choose("#risk", "Standard deviation")
    planner.choose("#reward", "Expected wealth")
    expected = [point.mean for point in open_case(saved.read_bytes()).frontiers.tax]
    assert [mean for _, mean in planner.frontier("tax")] == pytest.approx(expected, rel=1e-5)


def test_names_stay_text(planner):
    names = ["<b>Bold</b> & co", "=SUM(A1)", "%{y} $x$ a/b.c"]
    planner.upload(
        planner.write("names.csv", write_scenarios(fixedmix.Scenarios(small_market().returns, names)))
    )
    planner.add("Weighted rule")
    planner.fill(".entry .fields > :nth-child(3) input", "2")
    planner.type("limits/0/max", "50")
    planner.click("#solve", ".tab-frontier")
    legend = [item.text for item in planner.duo.find_elements("#mix-tax .legendtext")]
    assert sorted(legend) == sorted(names)
    assert planner.text(planner.cell("asset-table", 0, "asset")) == names[0]
    assert max(planner.traces("mix-no-tax")[2]["y"]) == 0.25
