"""From a click on Solve to the charts, in Chromium. Prints the table in docs/developing.md.

python -m benchmarks.page
"""

import shutil
import tempfile
import time
import timeit
from pathlib import Path
from statistics import median

from selenium.webdriver import Chrome, ChromeService
from selenium.webdriver.support.ui import WebDriverWait

import fixedmix
from components.opening import EXAMPLES
from tests.conftest import pytest_setup_options
from tests.hosting.servers import Deployment

CLICKS = 11
# Answers with the seconds from the click to the first drawing of the frontier, and to the last of any chart.
TIMED_CLICK = """
const answer = arguments[0], drawn = {}, start = performance.now();
for (const id of ["frontier", "mix-tax", "mix-no-tax"]) {
  const plot = document.querySelector(`#${id} .js-plotly-plot`);
  const note = () => (drawn[id] ??= []).push((performance.now() - start) / 1000);
  plot.on("plotly_afterplot", note);
  setTimeout(() => plot.removeListener("plotly_afterplot", note), 4000);
}
document.getElementById("solve").click();
setTimeout(() => answer([drawn.frontier[0], Math.max(...Object.values(drawn).flat())]), 4000);
"""


def clicks(url):
    with Chrome(pytest_setup_options(), ChromeService(shutil.which("chromedriver"))) as driver:
        driver.set_window_size(1440, 1040)
        driver.get(url)
        WebDriverWait(driver, 300).until(lambda _: driver.find_elements("id", "weights"))
        time.sleep(5)  # The server goes on loading the proof's kernels.
        return [driver.execute_async_script(TIMED_CLICK) for _ in range(CLICKS)]


def solves():
    scenarios, plan = EXAMPLES["paper"].scenarios(), EXAMPLES["paper"].plan()
    fixedmix.solve(scenarios, plan)
    return timeit.repeat(lambda: fixedmix.solve(scenarios, plan), number=1, repeat=CLICKS)


def main():
    alone = solves()
    with tempfile.TemporaryDirectory() as folder, Deployment(Path(folder), "app") as deployment:
        first, last = zip(*clicks(deployment.waitress().url), strict=True)
    print("| On the paper's example | Median | Slowest |\n|---|---:|---:|")
    for name, seconds in {
        "The solve alone, from Python": alone,
        "Click to the first points drawn": first,
        "Click to finished charts": last,
    }.items():
        print(f"| {name} | {median(seconds):.2f} s | {max(seconds):.2f} s |")


if __name__ == "__main__":
    main()
