import json
import zipfile

import pandas as pd
import pytest
from selenium.webdriver import Keys

import fixedmix
from components.opening import EXAMPLES
from fixedmix import advice
from fixedmix.case import open_case
from fixedmix.files import write_scenarios
from fixedmix.problem import Problem
from fixedmix.wording import chance, money
from tests.browser.planner import pattern
from tests.support import ROOT, small_market


def test_a_retiree_is_advised_from_holdings_and_a_withdrawal(planner):
    planner.choose(pattern(field="tax/rule"), "Cost basis")
    planner.click("#client-section")
    planner.paste(
        "holding-table", 0, "asset", "US large caps\t700,000\t250,000\nTreasury bonds\t300,000\t320,000"
    )
    planner.click(pattern(list="cash_flows", add="Add a withdrawal"))
    planner.type("cash_flows/0/amount", "55,000")
    planner.type("cash_flows/0/growth", "2.5")
    planner.click(pattern(list="goals", add="Add a goal"))
    planner.choose(pattern(field="goals/0/kind"), "Never run out")
    planner.click("#solve")

    plan = fixedmix.Plan(**json.loads(planner.download("#save", "#save-plan").read_text()))
    assert (plan.opening_wealth, plan.cash_flows[0].amount, plan.goals[0].kind) == (
        1e6,
        -55000,
        "never_run_out",
    )
    scenarios = EXAMPLES["paper"].scenarios()
    points = fixedmix.solve(scenarios, plan).tax
    chosen = points[advice.preselect(Problem(scenarios, plan), points).index]
    assert sorted(planner.traces("run-out")[0]["y"]) == pytest.approx(
        sorted(point.run_out for point in points)
    )
    assert f"Chance of running out\t{chance(chosen.run_out)}" in planner.text("#selected-mix")

    planner.click(".tab-outcomes")
    median = next(trace for trace in planner.traces("fan") if trace.get("name") == "Median")
    assert median["y"][-1] == pytest.approx(chosen.median, rel=1e-5)
    planner.choose(pattern(field="money"), "Today's money")
    assert money(chosen.median / 1.025**20) in planner.text("#outcome-summary")
    assert not planner.find("#stale").is_displayed()

    planner.click(".tab-compare")
    due = advice.trades(Problem(scenarios, plan), chosen.mix).tax
    assert f"Tax due now: {money(due, exact=True)}" in planner.text("#trades")
    planner.fill(pattern(share="0"), "60")
    planner.click("#pin-typed")
    assert "adds up to 60%" in planner.text("#pin-fault")
    planner.fill(pattern(share="2"), "40%")
    planner.fill("#pin-name", "Sixty in cash")
    planner.click("#pin-typed")
    assert planner.text("#side-by-side thead").split("\t")[1:] == [
        "Selected",
        "Current holdings",
        "Sixty in cash",
    ]


def test_a_case_reopens_whole_and_exports(planner):
    planner.example("retiree")
    planner.click("#pin")
    planner.find("#slider [role=slider]").send_keys(Keys.END)
    planner.settle()
    before = planner.frontier("tax"), planner.text("#selected-mix")
    case = planner.download("#save", "#save-case")
    planner.example("paper")
    planner.upload(case, into="open")
    for _ in range(2):
        assert (planner.frontier("tax"), planner.text("#selected-mix")) == before
        assert not planner.find("#stale").is_displayed()
        planner.reload()

    table = pd.read_csv(planner.download("#export", "#export-frontier"))
    assert table[table.frontier == "tax"]["mean"].tolist() == pytest.approx(
        [y for _, y in before[0]], rel=1e-5
    )
    assert "Mix 1" in planner.download("#export", "#export-report").read_text(encoding="utf-8")
    assert len(pd.read_excel(planner.download("#export", "#export-workbook"), None, engine="calamine")) > 3
    with zipfile.ZipFile(planner.download("#export", "#export-charts")) as charts:
        assert len(charts.namelist()) > 8
        assert all(charts.read(name).startswith(b"\x89PNG") for name in charts.namelist())


@pytest.mark.parametrize(
    "saved", sorted((ROOT / "tests" / "cases" / "saved").glob("*.fixedmix")), ids=lambda p: p.stem
)
def test_a_case_of_every_format_version_opens(planner, saved):
    planner.upload(saved)
    expected = [point.mean for point in open_case(saved.read_bytes()).frontiers.tax]
    assert [mean for _, mean in planner.frontier("tax")] == pytest.approx(expected, rel=1e-5)


def test_luck_is_checked_on_unseen_scenarios(planner):
    planner.click(".tab-luck", "#luck")
    luck = next(advice.check_luck(EXAMPLES["paper"].scenarios(), EXAMPLES["paper"].plan()))
    unseen = next(trace for trace in planner.traces("luck-curves") if "unseen" in trace.get("name", ""))
    assert sorted(unseen["y"]) == pytest.approx(sorted(point.mean for point in luck.scored.tax), rel=1e-5)
    assert "of the portfolio" in planner.text("#luck-verdict")


def test_names_stay_text(planner):
    names = ["<b>Bold</b> & co", "=SUM(A1)", "%{y} $x$ a/b.c"]
    planner.upload(
        planner.write("names.csv", write_scenarios(fixedmix.Scenarios(small_market().returns, names)))
    )
    planner.click("#limits-section", pattern(list="limits", add="Add a weighted rule"))
    planner.fill(".entry .fields > :nth-child(3) input", "2")
    planner.type("limits/0/max", "50")
    planner.click("#solve")
    legend = [item.text for item in planner.duo.find_elements("#mix-tax .legendtext")]
    assert sorted(legend) == sorted(names)
    assert planner.text(planner.cell("asset-table", 0, "asset")) == names[0]
    assert max(planner.traces("mix-no-tax")[2]["y"]) == 0.25
