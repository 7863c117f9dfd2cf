import pytest

from components import hosting
from components.hosting.site import site_of
from tests.hosting import page
from tests.hosting.servers import Deployment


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
        app = hosting.host(page.build, [page.warm_up], hosting.Settings(cache=tmp_path, **settings))
        monkeypatch.setattr(site_of(app.server), "start", lambda **_: None)
        return app

    return make
