import json
import re
import struct

import numpy as np
import psutil
import pytest
from selenium.webdriver import ActionChains, Keys

import fixedmix
from components.jobs.runner import KILLED
from components.opening import EXAMPLES
from components.plan_form.catalog import OBJECTIVES
from fixedmix.files import write_scenarios
from fixedmix.wording import money
from tests.browser.planner import pattern, sends
from tests.support import AIRG_FILES, CASES, SHARED, needs_real_files, small_market

_WATCH = """window.seen = new Set(); const plot = document.querySelector("#frontier .js-plotly-plot");
plot.on("plotly_afterplot", () => document.querySelector("#solve-bar.running")
  && window.seen.add(JSON.stringify([plot.data[0]?.y, plot.data[1]?.y])))"""
_RECORD = """window.drawn = []; window.parts = []; const send = window.fetch;
const plot = document.querySelector("#frontier .js-plotly-plot");
plot.on("plotly_afterplot", () => window.drawn.push(JSON.stringify(plot.data)));
window.fetch = (url, options) => {
  window.parts.push(...String(options?.body).match(/(?<="changedPropIds":\\[")view-[a-z-]+/) ?? []);
  return send(url, options);
}"""


def volatility(planner):
    return float(re.search(r"([\d.]+)% yearly volatility", planner.text("#readout"))[1])


def places(points):
    return np.array([(point.risk, point.mean) for point in points])


def test_a_first_visit_shows_the_papers_example_solved(planner):
    expected = fixedmix.solve(EXAMPLES["paper"].scenarios(), EXAMPLES["paper"].plan())
    for side in ("tax", "no_tax"):
        points = expected.side(side)
        assert len(points) == 22
        assert planner.frontier(side) == pytest.approx(places(points), rel=1e-5)
        assert planner.mixes(side) == [{a: s for a, s in point.mix.items() if s} for point in points]
    assert not planner.find("#stale").is_displayed()
    addresses = planner.driver.execute_script(
        "return performance.getEntriesByType('resource').map(r => r.name)"
    )
    assert {address.split("/")[2] for address in addresses} == {planner.duo.server_url.split("/")[2]}


def test_a_click_and_the_slider_select_a_mix(planner):
    marker = planner.duo.find_elements("#frontier .trace:nth-child(2) .point")[12]
    ActionChains(planner.driver).move_to_element(marker).pause(0.3).click().perform()
    planner.settle()
    means = sorted(mean for _, mean in planner.frontier("no_tax"))
    assert money(means[12]) in planner.text("#selected-mix tbody tr")
    assert planner.text("#why") == "Your choice."
    planner.find("#slider [role=slider]").send_keys(Keys.HOME)
    planner.settle()
    assert money(means[0]) in planner.text("#selected-mix tbody tr")
    planner.click("#suggested")
    assert planner.text("#why").startswith("Suggested.")


def test_an_edit_keeps_the_risk_and_draws_only_the_open_tab_and_only_once(planner):
    planner.find("#slider [role=slider]").send_keys(Keys.RIGHT, Keys.RIGHT)
    planner.settle()
    before = planner.frontier("tax"), volatility(planner)
    planner.driver.execute_script(_RECORD)
    planner.type("tax/rate", "40")
    assert planner.frontier("tax") != before[0]
    assert volatility(planner) == pytest.approx(before[1], abs=0.3)
    assert re.match(r"Same risk as before.*Median \S+ → \S+", planner.text("#why"))
    assert planner.find("#why .moved.bad")
    drawn, parts = planner.driver.execute_script("return [window.drawn, window.parts]")
    assert len(set(drawn)) == 1
    assert sorted(parts) == ["view-frontier", "view-frontier-chart"]

    planner.example("retiree")
    assert planner.text("#readout").startswith("Recommendation")
    assert planner.text("#results [role=tab][aria-selected=true]") == "Advice"


def solves_to_the_best_known(planner, files, case):
    planner.upload(*files)
    planner.upload(case / "plan.json", into="open")
    planner.click("#solve")
    for side, points in json.loads((case / "expected.json").read_text())["frontiers"].items():
        for (risk, mean), point in zip(planner.frontier(side), points, strict=True):
            beta = point["beta"]
            size = beta * point["mean"] + (1 - beta) * point["variance"]
            assert beta * mean - (1 - beta) * risk**2 == pytest.approx(point["objective"], abs=2e-4 * size)
        assert [sum(mix.values()) for mix in planner.mixes(side)] == pytest.approx([1] * 22)


def test_an_upload_and_a_plan_with_limits_give_the_optimum(planner):
    solves_to_the_best_known(planner, [CASES / "limits" / "scenarios.csv"], CASES / "limits")


@needs_real_files
def test_the_academys_files_give_the_best_known_frontiers_and_a_picture(planner):
    solves_to_the_best_known(planner, AIRG_FILES, SHARED / "cases" / "airg")
    assert planner.download("#download-frontier").read_bytes().startswith(b"\x89PNG")


def test_the_picture_is_wide_enough_for_a_slide(planner):
    for chart in ("frontier", "mix-tax"):
        path = planner.download(f"#download-{chart}")
        assert re.fullmatch(rf"fixedmix-{chart}-\d{{4}}-\d\d-\d\d\.png", path.name)
        picture = path.read_bytes()
        assert picture.startswith(b"\x89PNG")
        assert struct.unpack(">II", picture[16:24]) == (2400, 1350)
        assert len(picture) > 50_000


def start_a_long_solve(planner):
    """Returns once the chart has been drawn three times over, with different points."""
    market = small_market(count=3000, years=20, assets=8)
    betas = np.linspace(0, 1, 200).tolist()
    plan = fixedmix.Plan(
        step=0.001, tax={"rate": 0.3}, search={"method": "paper"}, objective={"betas": betas}
    )
    planner.upload(
        planner.write("large.csv", write_scenarios(market)),
        planner.write("plan.json", json.dumps(plan.to_dict())),
    )
    planner.driver.execute_script(_WATCH)
    planner.press("#solve")
    planner.until(lambda: planner.driver.execute_script("return window.seen.size") >= 3)
    return market, plan


def test_a_killed_solve_says_so_and_keeps_the_inputs_and_its_points(planner):
    start_a_long_solve(planner)
    ours = psutil.Process()
    # A spare worker waits beside the one that solves.
    workers = [each for each in ours.children(recursive=True) if each.nice() > ours.nice()]
    job = max((each for each in workers if "python" in each.name()), key=lambda each: each.cpu_percent(0.3))
    job.kill()
    planner.settle()
    assert planner.text("#solve-message") == KILLED
    assert "Partial" in planner.text("#standing")
    assert planner.value("tax/rate") == "30"


def test_a_fault_met_in_the_solve_leaves_the_last_result(planner):
    plan = {"cash_flows": [{"amount": -0.08}], "objective": {"points": 5}}
    planner.upload(planner.write("plan.json", json.dumps(plan)), into="open")
    planner.click("#solve")
    before = planner.frontier("tax")
    planner.choose(pattern(field="objective/kind"), OBJECTIVES["utility"])
    planner.click("#solve")
    assert planner.until(planner.find("#stale").is_displayed)
    assert "floor" in planner.text("aside footer")
    assert planner.frontier("tax") == before


def test_a_long_solve_streams_is_rejoined_after_a_reload_and_is_kept_when_cancelled(planner):
    market, plan = start_a_long_solve(planner)
    planner.driver.refresh()
    planner.find("#solve-bar.running")
    planner.click("#cancel")
    assert "Cancelled" in planner.text("#solve-message")
    assert "Partial" in planner.text("#standing")
    side = "tax" if planner.traces("frontier")[0]["y"] else "no_tax"
    point = getattr(fixedmix.evaluate(market, plan, planner.mixes(side)[0]), side)
    assert planner.frontier(side)[0] == pytest.approx((point.risk, point.mean), rel=1e-5)


def test_a_long_solve_goes_on_while_another_client_is_open_and_goes_quietly_with_its_own(planner):
    start_a_long_solve(planner)
    client = planner.driver.current_url.partition("?client=")[2]
    planner.press("#clients")
    planner.click(pattern(example="retiree"))
    planner.press("#clients")
    planner.press(f"#recent-clients {sends(client=client)}")
    planner.find("#solve-bar.running")
    planner.until(lambda: planner.driver.current_url.endswith(client))
    assert "Cancelled" not in planner.text("#solve-message")

    for control in ("#clients", "#open-client-file", sends(do="ask_delete"), sends(do="delete")):
        planner.press(control)
    planner.until(lambda: not planner.driver.current_url.endswith(client))
    planner.settle()
    assert not planner.find("#banner").is_displayed()
    assert planner.text("#notice") == ""


def test_a_question_finds_the_best_mix_or_gives_the_range(planner):
    planner.click("#ask-open")
    planner.fill("#ask-amount", "25")
    planner.choose("#ask-kind", "a maximum drawdown of at most")
    assert planner.find("#ask-amount").get_attribute("value") == ""
    planner.fill("#ask-amount", "20%")
    planner.click("#ask")
    best = fixedmix.best_mix(EXAMPLES["paper"].scenarios(), EXAMPLES["paper"].plan(), max_fall=0.2)
    assert money(best.mean) in planner.text("#selected-mix tbody tr")
    planner.find("#slider [role=slider]").send_keys(Keys.END)
    planner.settle()
    moved_on = planner.text("#selected-mix")
    planner.reload()
    assert planner.text("#selected-mix") == moved_on

    planner.click("#ask-open")
    planner.fill("#ask-amount", "0.1")
    planner.click("#ask")
    assert "runs from" in planner.text("#ask-message")


def test_the_technical_view_compares_methods_and_proves_the_no_tax_points(planner):
    planner.upload(CASES / "limits" / "scenarios.csv")
    planner.upload(CASES / "limits" / "plan.json", into="open")
    planner.click("#solve", ".tab-checks")
    rises = [value for trace in planner.traces("history") for value in trace["y"]]
    assert max(rises) > min(rises)
    assert "β = " in planner.text("#history-note")
    planner.click("#methods")
    assert planner.text("#methods-table tbody tr:last-child").split()[:4] == ["Default", "0", "of", "22"]
    planner.fill(pattern(proof="gap"), "2")
    planner.click("#prove")
    assert "22 of 22 points proved" in planner.text("#proof-table")
    planner.click(".tab-frontier")
    assert "Best found" in planner.text("#standing")
    planner.click("#side > :last-child label")
    assert "Within 2% of the best possible mix on these scenarios" in planner.text("#standing")
