"""From an edit, and from a click on Solve, to finished charts in Chromium. Prints the table in
docs/methods/benchmarks.md.

python -m benchmarks.page
"""

import shutil
import tempfile
import time
import timeit
from pathlib import Path
from statistics import median

from selenium.webdriver import Chrome, ChromeService, Keys
from selenium.webdriver.support.ui import WebDriverWait

import fixedmix
from components.opening import EXAMPLES
from tests.browser.planner import pattern
from tests.conftest import chromium_options
from tests.server.servers import Deployment

TRIES = 11
# Notes when the key or the mouse goes down, when each chart has been drawn, and when each request ends.
WATCH = """
const log = (window.log = {start: null, drawn: {}, requests: []});
for (const event of ["keydown", "mousedown"]) {
  document.addEventListener(event, ({timeStamp}) => {
    Object.assign(log, {start: timeStamp, drawn: {}, requests: []});
  }, true);
}
for (const id of ["frontier", "mix-tax", "mix-no-tax"]) {
  const plot = document.querySelector(`#${id} .js-plotly-plot`);
  plot.on("plotly_afterplot", () => (log.drawn[id] = performance.now()));
}
new PerformanceObserver((list) => log.requests.push(...list.getEntries().map((each) => each.responseEnd)))
  .observe({type: "resource"});
"""
# The seconds to the last drawing of any chart, and the requests that ended before it.
READ = """
const {start, drawn, requests} = window.log, last = Math.max(...Object.values(drawn));
if (Object.keys(drawn).length < 3 || performance.now() - last < 2000) return null;
return [(last - start) / 1000, requests.filter((end) => end < last).length];
"""


def in_the_page(url):
    with Chrome(chromium_options(), ChromeService(shutil.which("chromedriver"))) as driver:
        driver.set_window_size(1440, 1040)
        driver.get(url)
        wait = WebDriverWait(driver, 300)
        wait.until(lambda _: driver.find_elements("css selector", "#mix-tax .point"))
        time.sleep(10)  # The server goes on loading the other kernels.
        driver.find_element("css selector", ".group-client").click()
        driver.execute_script(WATCH)
        rate = driver.find_element("css selector", pattern(field="tax/rate"))
        edits, clicks = [], []
        for number in range(TRIES):
            rate.send_keys(Keys.CONTROL + "a" + Keys.NULL, str(15 + number))
            rate.send_keys(Keys.ENTER)
            edits.append(wait.until(lambda _: driver.execute_script(READ)))
            driver.find_element("id", "solve").click()
            clicks.append(wait.until(lambda _: driver.execute_script(READ)))
        return edits, clicks


def solves():
    scenarios, plan = EXAMPLES["paper"].scenarios(), EXAMPLES["paper"].plan()
    fixedmix.solve(scenarios, plan)
    times = timeit.repeat(lambda: fixedmix.solve(scenarios, plan), number=1, repeat=TRIES)
    return [(seconds, 0) for seconds in times]


def main():
    alone = solves()
    with tempfile.TemporaryDirectory() as folder, Deployment(Path(folder), "app") as deployment:
        edits, clicks = in_the_page(deployment.waitress().url)
    print("| On the paper's example | Median | Slowest | Requests |\n|---|---:|---:|---:|")
    for name, tries in {
        "The solve alone, from Python": alone,
        "A new tax rate to finished charts": edits,
        "A click on Solve to finished charts": clicks,
    }.items():
        seconds, requests = zip(*tries, strict=True)
        print(f"| {name} | {median(seconds):.2f} s | {max(seconds):.2f} s | {median(requests):g} |")


if __name__ == "__main__":
    main()
