"""The page for those who use a screen reader, a keyboard or a small screen."""

from importlib.resources import files

import pytest

TABS = ("advice", "frontier", "outcomes", "compare", "scenarios", "checks")
GROUPS = ("markets", "client", "rules")
_AXE = files("selenium_axe_python") / "axe-core" / "axe.min.js"
_AUDIT = """const [within, done] = arguments;
axe.run(within ?? document, {resultTypes: ["violations"]}).then(({violations}) => done(violations
  .filter(fault => ["serious", "critical"].includes(fault.impact))
  .flatMap(fault => fault.nodes.map(node => `${fault.id}: ${node.html.slice(0, 200)}`))))"""
_OVERFLOW = """return [document.documentElement, document.getElementById("results")]
  .map(box => box.scrollWidth - box.clientWidth)"""
_WRAPPED = """return [...document.querySelectorAll("#results .card > header > [id^=download-]")]
  .filter(button => button.offsetParent)
  .filter(button => button.getBoundingClientRect().top - button.parentNode.getBoundingClientRect().top > 8)
  .map(button => button.id)"""


def faults(planner, within=None):
    planner.driver.set_script_timeout(120)
    if not planner.driver.execute_script("return 'axe' in window"):
        planner.driver.execute_script(_AXE.read_text(encoding="utf-8"))
    return planner.driver.execute_async_script(_AUDIT, within)


def resize(planner, width):
    """A window cannot be made as narrow as a phone."""
    metrics = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    planner.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    planner.settle()
