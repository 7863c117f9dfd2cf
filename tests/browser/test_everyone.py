"""The page for those who use a screen reader, a keyboard or a small screen."""

from importlib.resources import files

from tests.browser.households import open_household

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


def test_axe_finds_nothing_serious_on_any_tab_or_group_of_settings(planner):
    found = {"first screen": faults(planner)}
    planner.click("#ask-open")
    found["Find a mix"] = faults(planner, ".mantine-Popover-dropdown")
    open_household(planner, tax={})
    assert planner.text("#advice-cautions")
    planner.click(".tab-checks", "#out-of-sample")
    for tab in TABS:
        planner.click(f".tab-{tab}")
        found[tab] = faults(planner, "#results")
    planner.driver.execute_script("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    for group in GROUPS:
        planner.click(f".group-{group}")
        found[group] = faults(planner, "#page > aside")
    assert {place: each for place, each in found.items() if each} == {}

    planner.driver.execute_script("document.querySelector('#page > aside').append(new Image(9, 9))")
    assert faults(planner, "#page > aside")[0].startswith("image-alt")


def test_nothing_scrolls_sideways_on_a_phone_and_no_button_wraps_on_a_laptop(planner):
    open_household(planner)
    for width in (1280, 390):
        resize(planner, width)
        for place in (*(f".tab-{tab}" for tab in TABS), *(f".group-{group}" for group in GROUPS)):
            planner.click(place)
            assert planner.driver.execute_script(_OVERFLOW) == [0, 0], (width, place)
            assert planner.driver.execute_script(_WRAPPED) == [], (width, place)
