import pytest

from components.config import Settings
from components.server.app import host, site_of
from tests.records.fixtures import postgresql, quick_hashes  # noqa: F401
from tests.server import page
from tests.server.servers import Deployment


@pytest.fixture
def deploy(tmp_path):
    """Makes the test's deployment, with the settings given, and stops all its processes afterwards."""
    with Deployment(tmp_path) as deployment:

        def with_settings(**settings):
            deployment.settings |= settings
            return deployment

        yield with_settings


@pytest.fixture
def make_app(tmp_path, monkeypatch):
    """Makes the tiny page's app in this process, without the process that would run its jobs."""

    def make(**settings):
        app = host(page.build, [page.warm_up], Settings(cache=tmp_path, **settings))
        monkeypatch.setattr(site_of(app.server), "start", lambda **_: None)
        return app

    return make
