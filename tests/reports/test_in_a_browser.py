import base64
import json
import re

from plotly.offline import get_plotlyjs
from selenium.webdriver.common.print_page_options import PrintOptions

from fixedmix import advice, reports
from fixedmix.problem import Problem
from fixedmix.reports.catalog import chart_catalog
from fixedmix.reports.proposal import Proposal
from tests.reports.conftest import DETAILS

# Draws each figure in turn, and names the labels that touch another or leave the picture.
COLLISIONS = """
const [figures, width, height, done] = arguments, found = [];
const apart = (a, b) => Math.min(a.right - b.left, b.right - a.left, a.bottom - b.top, b.bottom - a.top) < 2;
(async () => {
  for (const {data, layout} of figures) {
    const chart = document.body.appendChild(document.createElement("div"));
    chart.style = `width: ${width}px; height: ${Math.max(height, layout.meta.height ?? 0)}px`;
    await Plotly.newPlot(chart, data, layout, {staticPlot: true});
    const frame = chart.getBoundingClientRect();
    const labels = [...chart.querySelectorAll("text")]
      .filter((text) => text.checkVisibility({opacityProperty: true}))
      .map((text) => [text.textContent, text.getBoundingClientRect()]).filter(([, box]) => box.width);
    labels.forEach(([text, box], at) => {
      if (box.left < frame.left - 2 || box.right > frame.right + 2 || box.bottom > frame.bottom + 2) {
        found.push([layout.meta.filename, text]);
      }
      for (const [other] of labels.slice(at + 1).filter(([, next]) => !apart(box, next))) {
        found.push([layout.meta.filename, text, other]);
      }
    });
    chart.remove();
  }
  done(found);
})();
"""
# In millimetres: where the last answer ends, and whether each table's page is turned, with its least width.
PRINTED_SIZES = """
const mm = 25.4 / 96;
const bottom = [...document.querySelectorAll(".answer")].at(-1).getBoundingClientRect().bottom;
return [bottom * mm, [...document.querySelectorAll("table")].map((table) => {
  table.style.width = "min-content";
  return [!!table.closest(".wide"), table.offsetWidth * mm];
})];
"""


def open_report(browser, case, folder):
    path = folder / "report.html"
    path.write_text(reports.client_report(case, DETAILS), encoding="utf-8")
    browser.driver.get(path.as_uri())


def test_the_report_stands_alone_and_prints(dash_br, retiree, tmp_path):
    open_report(dash_br, retiree, tmp_path)
    driver = dash_br.driver
    assert driver.execute_script("return performance.getEntriesByType('resource')") == []
    assert driver.get_log("browser") == []
    assert driver.execute_script("return document.scripts.length") == 0
    for width, height in ((21, 29.7), (21.59, 27.94)):
        paper = PrintOptions()
        paper.page_width, paper.page_height = width, height
        assert 4 <= len(re.findall(rb"/Type /Page\b", base64.b64decode(driver.print_page(paper)))) <= 9


def test_the_first_page_holds_the_four_answers_and_no_table_runs_off_the_paper(dash_br, couple, tmp_path):
    open_report(dash_br, couple, tmp_path)
    rails = advice.guardrails(Problem(couple.scenarios, couple.plan), couple.selected)
    assert rails.headline in dash_br.find_element(".answer").text
    assert f"{rails.cut.portfolio:,.0f}" in dash_br.find_element("#guardrails table").text
    dash_br.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    bottom, widths = dash_br.driver.execute_script(PRINTED_SIZES)
    dash_br.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert bottom < 249
    assert all(width <= (259 if wide else 178.5) for wide, width in widths)


def test_names_stay_text(dash_br, awkward, tmp_path):
    open_report(dash_br, awkward, tmp_path)
    assert "</script><b>x</b>" in {each.text for each in dash_br.find_elements(".legend li")}
    assert dash_br.find_element("#frontier .ytick").text.startswith("<i>$")
    text = dash_br.find_element("main").text
    assert [name for name in (*awkward.scenarios.assets, "</style></script>") if name not in text] == []
    assert "x" not in [each.text for each in dash_br.find_elements("b")]


def test_no_label_covers_another_or_is_cut_off_on_a_slide_or_a_phone(
    dash_br, household, spender, couple, tmp_path
):
    path = tmp_path / "blank.html"
    path.write_text(f"<meta charset=utf-8><script>{get_plotlyjs()}</script><body>", encoding="utf-8")
    dash_br.driver.get(path.as_uri())
    dash_br.driver.set_script_timeout(120)
    charts = chart_catalog(Proposal(household))
    # These are drawn for wide cards alone.
    wide = {"mixes", "growth", "correlations", "inflation"}
    figures = [draw() for name, draw in charts.items() if name not in wide]
    figures.append(reports.frontier_figure(spender.frontiers))
    rules = chart_catalog(Proposal(couple))
    figures[:0] = [rules[name]() for name in ("spending-by-year", "roth-conversions", "taxable-income")]
    slides = [reports.titled(figure) for figure in (*figures, charts["mixes"]())]
    for drawn, size in ((figures, (350, 300)), (slides, (1200, 675))):
        specs = json.loads(json.dumps([figure.to_dict() for figure in drawn]))
        assert dash_br.driver.execute_async_script(COLLISIONS, specs, *size) == []
    cramped = [json.loads(json.dumps(figures[-1].to_dict()))]
    assert dash_br.driver.execute_async_script(COLLISIONS, cramped, 180, 300) != []
