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


def pytest_setup_options():
    """The options with which `dash_duo` and `dash_br` start Chromium."""
    from selenium.webdriver import ChromeOptions

    options = ChromeOptions()
    options.binary_location = CHROMIUM
    for flag in CHROMIUM_FLAGS:
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium will not start as root without it.
    return options


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Side by side, a file's tests stay together with their fixtures, and one browser runs at a time."""
    for item in items:
        in_browser = {"dash_duo", "dash_br"} & set(item.fixturenames)
        item.add_marker(pytest.mark.xdist_group("browser" if in_browser else item.location[0]))
        if in_browser:
            item.add_marker(pytest.mark.slow)
        if in_browser and not (CHROMIUM and shutil.which("chromedriver")):
            item.add_marker(pytest.mark.skip(reason="Chromium and its driver are not installed"))
