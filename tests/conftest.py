"""Keeps the tests away from the user's own data, and sets up the browser."""

import atexit
import os
import shutil
import tempfile

import pytest

FOR_THE_TESTS = ("FIXEDMIX_REFERENCE", "FIXEDMIX_SEEDS")
CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
CHROMIUM_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def pytest_configure():
    """Importing app.py opens the store that the environment names, so this comes before any test module."""
    for name in list(os.environ):
        if name == "REDIS_URL" or (name.startswith("FIXEDMIX_") and name not in FOR_THE_TESTS):
            del os.environ[name]
    os.environ["FIXEDMIX_CACHE"] = tempfile.mkdtemp(prefix="fixedmix-tests-")
    atexit.register(shutil.rmtree, os.environ["FIXEDMIX_CACHE"], ignore_errors=True)
    # Selenium would otherwise report its use and look for a driver to download.
    os.environ.update(SE_AVOID_STATS="true", SE_OFFLINE="true")


def chromium_options():
    from selenium.webdriver import ChromeOptions

    options = ChromeOptions()
    options.binary_location = CHROMIUM
    for flag in CHROMIUM_FLAGS:
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium will not start as root without it.
    return options


@pytest.fixture(scope="session")
def chromium():
    """One browser for all of a process's tests."""
    from dash.testing.browser import Browser

    with Browser("chrome", options=[chromium_options()], percy_run=False) as browser:
        yield browser


@pytest.fixture
def dash_br(chromium, tmp_path):
    """The browser as a new visitor has it: one tab, no cookies, and downloads in the test's own folder."""
    driver = chromium.driver
    (tmp_path / "downloads").mkdir()
    downloads = {"behavior": "allow", "downloadPath": str(tmp_path / "downloads")}
    driver.execute_cdp_cmd("Browser.setDownloadBehavior", downloads)
    driver.set_window_size(1440, 1040)
    driver.implicitly_wait(2)
    yield chromium
    _start_afresh(driver)


def _start_afresh(driver):
    """Scripts and styles stay cached, which is most of what sharing the browser saves."""
    used, origins = driver.window_handles, set()
    driver.switch_to.window(used[0])
    driver.switch_to.new_window("tab")
    fresh = driver.current_window_handle
    for tab in used:
        driver.switch_to.window(tab)
        origins.add(driver.execute_script("return location.origin"))
        driver.close()
    driver.switch_to.window(fresh)
    for origin in origins - {"null"}:
        driver.execute_cdp_cmd(
            "Storage.clearDataForOrigin", {"origin": origin, "storageTypes": "local_storage"}
        )
    driver.execute_cdp_cmd("Network.clearBrowserCookies", {})
    driver.get_log("browser")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Side by side, a file's tests stay together with their fixtures."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group(item.location[0]))
        if "chromium" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
            if not (CHROMIUM and shutil.which("chromedriver")):
                item.add_marker(pytest.mark.skip(reason="Chromium and its driver are not installed"))
