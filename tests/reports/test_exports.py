import base64
import io
import re
import zipfile
from dataclasses import replace

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook
from selenium.webdriver.common.print_page_options import PrintOptions

from fixedmix import advice, reports
from fixedmix.errors import InputError
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios
from tests.support import small_market


def sheets(case):
    book = CalamineWorkbook.from_filelike(io.BytesIO(reports.workbook(case)))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def row(sheet, label):
    return next(cells[1:] for cells in sheet if cells[0] == label)


def prose(case):
    body = reports.client_report(case).split("<main>")[1].split("</main>")[0]
    return " ".join(re.sub(r"<[^>]*>", "", body.replace("</td>", " ")).split())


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


def test_no_name_becomes_a_formula(awkward):
    with zipfile.ZipFile(io.BytesIO(reports.workbook(awkward))) as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist() if "worksheets/" in name)
    assert set(awkward.scenarios.assets) <= set(sheets(awkward)["With tax"][1])
    assert ",'=1+1," in reports.frontier_csv(awkward.frontiers)


def test_exports_follow_the_solved_plan_and_skip_pins_that_no_longer_fit(retiree):
    edited = replace(retiree, plan=Plan(years=3), pinned=retiree.pinned | {"Old": {"Gold": 1}})
    assert prose(edited) == prose(retiree)


@pytest.mark.parametrize("export", [reports.workbook, reports.client_report, reports.all_figures])
def test_an_export_needs_a_result_of_these_scenarios(retiree, export):
    with pytest.raises(InputError, match="Solve first"):
        export(replace(retiree, frontiers=None))
    for other in (small_market(), Scenarios(retiree.scenarios.returns + 0.001, retiree.scenarios.assets)):
        with pytest.raises(InputError, match="Solve again"):
            export(replace(retiree, scenarios=other))


def open_report(browser, case, folder):
    path = folder / "report.html"
    path.write_text(reports.client_report(case), encoding="utf-8")
    browser.driver.get(path.as_uri())
    drawn = "return [...document.querySelectorAll('.chart')].map(chart => !!chart.querySelector('.trace'))"
    assert set(browser.driver.execute_script(drawn)) == {True}


def test_in_a_browser_the_report_stands_alone_and_prints(dash_br, retiree, tmp_path):
    open_report(dash_br, retiree, tmp_path)
    driver = dash_br.driver
    assert driver.execute_script("return performance.getEntriesByType('resource')") == []
    assert driver.get_log("browser") == []
    median = driver.execute_script("return document.querySelector('.chart').data[2].y.at(-1)")
    assert median == pytest.approx(retiree.frontiers.tax[0].median)
    for width, height in ((21, 29.7), (21.59, 27.94)):
        paper = PrintOptions()
        paper.page_width, paper.page_height = width, height
        assert 5 <= len(re.findall(rb"/Type /Page\b", base64.b64decode(driver.print_page(paper)))) <= 7


def test_in_a_browser_names_stay_text(dash_br, awkward, tmp_path):
    open_report(dash_br, awkward, tmp_path)
    legends = {each.text for each in dash_br.find_elements(".legendtext")}
    assert set(awkward.scenarios.assets) <= legends
    assert "</script><b>x</b>" in dash_br.find_element("main").text
    assert "x" not in [each.text for each in dash_br.find_elements("b")]
