import numpy as np
import pandas as pd
import pytest

import fixedmix
from fixedmix.files import write_scenarios
from tests.browser.planner import pattern
from tests.support import CASES, REAL, needs_real_files, small_market

TABLE = "asset-table"


def scenarios_in_use(planner):
    frame = pd.read_csv(planner.download("#download-scenarios"), index_col=[0, 1])
    return frame.rename_axis(["scenario", "period"])


def test_typed_and_pasted_settings_reach_the_solve_and_the_plan_file(planner):
    planner.upload(planner.write("market.csv", write_scenarios(small_market())))
    assert "30 scenarios × 5 years × 3 assets" in planner.text("#in-use")
    assert planner.find("#cautions [data-reveal*=income_yield]").is_displayed()
    planner.type("tax/rate", "23,8 %")
    planner.paste(TABLE, 1, "buy_cost", "0,25\t0.5%\r\n1\t2\r\n")
    planner.add("Group")
    planner.choose(pattern(field="limits/0/assets"), "Asset 2", "Asset 3")
    planner.type("limits/0/max", "70")
    planner.click(".tab-frontier")
    planner.edit("bound-table", 2, "max", "30%")
    planner.click("#solve")

    plan = planner.saved_plan()
    assert plan["tax"] == {"rate": 0.238}
    assert plan["assets"] == {
        "Asset 2": {"buy_cost": 0.0025, "sell_cost": 0.005},
        "Asset 3": {"max": 0.3, "buy_cost": 0.01, "sell_cost": 0.02},
    }
    assert planner.mixes("no_tax")[-1] == {"Asset 1": 0.3, "Asset 2": 0.4, "Asset 3": 0.3}
    expected = [point.mean for point in fixedmix.solve(small_market(), fixedmix.Plan(**plan)).tax]
    assert [mean for _, mean in planner.frontier("tax")] == pytest.approx(expected, rel=1e-5)
    assert not planner.find("#stale").is_displayed()


def test_bad_input_is_explained_and_nothing_is_lost_even_on_reload(planner):
    planner.type("tax/rate", "31")
    before = planner.frontier("tax")
    planner.upload(planner.write("bad.csv", "scenario,period,Cash,Stocks\n1,1,0.01,0.1\n1,2,0.02,oops\n"))
    assert all(word in planner.text("#source-card") for word in ("row 3", "Stocks", "oops"))
    assert all(words in planner.text("#in-use") for words in ("bad.csv was not read", "paper's example"))
    planner.upload(planner.write("empty.csv", ""))
    assert "empty" in planner.text("#in-use")
    planner.upload(planner.write("plan.json", '{"assets": {"Csh": {}}}'), into="open")
    assert "Did you mean 'Cash'?" in planner.text("#notice")
    planner.type("years", "40")
    assert "20" in planner.text(f"{pattern(fault='horizon')} .error")
    planner.paste("bound-table", 0, "min", "60\n50")
    planner.type("years", "")
    planner.click("#solve")
    conflict = planner.text("#solve-fault")
    assert "Cash" in conflict
    assert "Treasury bonds" in conflict
    assert "Real estate" not in conflict

    planner.reload()
    assert planner.frontier("tax") == before
    assert planner.value("tax/rate") == "31"
    assert planner.text(planner.cell("bound-table", 1, "min")) == "50"
    assert "Cash" in planner.text(pattern(fault="bounds"))

    planner.paste("bound-table", 0, "min", "10\n10")
    assert not planner.text("#solve-fault")
    assert "empty.csv" not in planner.text("#in-use")


def test_solve_waits_for_scenarios_on_their_way_and_typing_meanwhile_is_kept(planner, monkeypatch):
    monkeypatch.setattr("components.solve._QUICK_WORK", 0)
    large = planner.write("large.csv", write_scenarios(small_market(count=5000, years=30)))
    planner.find("#upload input[type=file]").send_keys(str(large))
    planner.find("#source-panel.reading")
    planner.driver.execute_script(
        "dash_clientside.set_props({field: 'years'}, {value: '2'}); document.getElementById('solve').click()"
    )
    planner.settle()
    assert planner.value("years") == "2"
    assert "After 2 years" in planner.text("#selected-mix")
    assert planner.mixes("no_tax")[-1] == {"Asset 3": 1}

    planner.click("#build", "#build-economy")
    planner.click("#export", "#export-report")
    assert "from earlier scenarios" in planner.text("#notice")
    planner.find(pattern(build="count")).send_keys("50")
    planner.click("#solve")
    assert "50 scenarios" in planner.text("#in-use")
    assert planner.find("#frontier").is_displayed()
    assert not planner.find("#stale").is_displayed()


def test_scenarios_replaced_by_a_bad_file_can_be_had_back(planner):
    planner.upload(planner.write("market.csv", write_scenarios(small_market())))
    planner.upload(planner.write("empty.csv", ""))
    planner.click(pattern(source="earlier"))
    assert "market.csv" in planner.text("#source-title")


def test_a_reading_can_be_corrected(planner):
    planner.upload(CASES / "limits" / "scenarios.csv")
    first = scenarios_in_use(planner)
    planner.choose(pattern(read="units"), "Percent (5.2)")
    assert scenarios_in_use(planner).to_numpy() == pytest.approx(first.to_numpy() / 100)
    planner.choose(pattern(read="frequency"), "A quarter")
    assert "100 scenarios × 5 years" in planner.text("#in-use")


def test_the_template_reads_back(planner):
    planner.upload(planner.download("#template"))
    assert "scenarios-template.csv" in planner.text("#in-use strong")


def test_scenarios_are_built_from_the_economy_and_from_assumptions(planner):
    planner.click("#build", "#build-economy")
    planner.fill(pattern(build="count"), "200")
    assert "200 scenarios × 30 years × 8 assets" in planner.text("#in-use")
    assert "illustrative" in planner.text("#statistics")

    planner.click("#build", "#build-assumptions")
    planner.edit("assumptions-table", 2, "mean", "7,5")
    planner.click("#assumptions-build")
    assert scenarios_in_use(planner)["US large caps"].mean() == pytest.approx(0.075, abs=1e-4)

    planner.click("#build", "#build-assumptions", "#assumptions-way [role=tab]:last-child")
    table = "Asset\tMean\tVolatility\tBonds\tStocks\nBonds\t4%\t5%\t1\t\nStocks\t8%\t16%\t0.2\t1\n"
    planner.find("#assumptions-text").click()
    planner.driver.execute_script("document.execCommand('insertText', false, arguments[0])", table)
    planner.click("#assumptions-build")
    drawn = scenarios_in_use(planner)
    assert [*drawn.mean(), *drawn.std(), drawn.corr().iloc[0, 1]] == pytest.approx(
        [0.04, 0.08, 0.05, 0.16, 0.2], abs=2e-3
    )


def history_in_use(planner, years):
    """The returns of one scenario that is the whole record, and is named by its first year."""
    planner.click(".methods > :last-child")
    planner.fill(pattern(build="years"), str(years))
    return scenarios_in_use(planner).droplevel(0).drop(columns="inflation", errors="ignore")


def solves(planner, assets):
    planner.click(".methods > :first-child")
    planner.fill(pattern(build="years"), "20")
    planner.click("#solve", ".tab-frontier")
    names = planner.duo.find_elements("#weights li > :first-child")
    held = {name.get_attribute("textContent") for name in names}
    assert held
    assert held <= set(assets)
    assert len(planner.frontier("tax")) > 15


@needs_real_files
def test_simbas_eight_classes_go_from_upload_to_frontier(planner):
    classes = ["TBILL", "LTT", "LCB (500)", "Int'l Bd", "Total Int'l", "REIT", "TBM", "SCB"]
    planner.upload(REAL / "simba-2018.csv")
    planner.click("[aria-label='Clear the columns']")
    planner.choose(pattern(read="columns"), *classes)
    assert "1985–2018" in planner.text("#source-report")
    record = history_in_use(planner, 34)
    assert list(record) == classes
    assert record.loc[2008 - 1984, "LCB (500)"] == pytest.approx(-0.370207, abs=1e-6)
    solves(planner, classes)


@needs_real_files
def test_damodarans_seven_classes_go_from_upload_to_frontier(planner):
    planner.upload(REAL / "histretSP.xls")
    record = history_in_use(planner, 98)
    assert record.loc[2008 - 1927].iloc[[0, 1, 3]].tolist() == pytest.approx(
        [-0.3655, -0.4468, 0.2010], abs=5e-5
    )
    assert record.shape == (98, 7)
    solves(planner, record)


@needs_real_files
def test_the_other_real_files_give_their_check_values(planner):
    planner.upload(*(REAL / "simbel").iterdir())
    assert "49" in planner.text("#source-error")
    planner.click(pattern(answer=0))
    drawn = scenarios_in_use(planner)
    assert drawn.loc[(1, 1), "ActionsGlobales"] == pytest.approx(-0.02118, abs=1e-5)
    assert drawn.loc[(2, 1), "Immobilier"] == pytest.approx(0.06150, abs=1e-5)

    planner.upload(REAL / "economic_scenarios.csv")
    assert "6 scenarios × 30 years × 3 assets" in planner.text("#in-use")
    assert scenarios_in_use(planner)["SPX"].iloc[0] == pytest.approx(3811.496 / 3960.28 - 1, abs=1e-6)

    planner.upload(REAL / "airg" / "US.csv")
    planner.upload(REAL / "airg" / "MONEY.csv", into="add-files")
    months = scenarios_in_use(planner)
    assert list(months) == ["US", "MONEY"]
    assert np.prod(1 + months["US"].iloc[:12]) == pytest.approx(1.12535)

    planner.upload(REAL / "CapitalMarketAssumptions.xlsx")
    planner.choose(pattern(read="sheet"), "horizon10year2017")
    assert "7.76%\t16.58%" in planner.text("#statistics")
    planner.choose(pattern(read="sheet"), "rvk")
    assert "0.084" in planner.text("#statistics")
