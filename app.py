"""The dashboard. Run this file, or give `app:server` to gunicorn and `app:celery` to a Celery worker."""

from typing import TYPE_CHECKING

from dash import Dash

# Installed, this file is part of the package fixedmix_app; in a checkout it stands alone.
if TYPE_CHECKING or not __package__:
    from components import page
    from components.clients import released
    from components.config import Settings
    from components.server.app import celery_of, host
    from components.server.serve import serve
    from components.server.warm_up import STEPS
else:
    from .components import page
    from .components.clients import released
    from .components.config import Settings
    from .components.server.app import celery_of, host
    from .components.server.serve import serve
    from .components.server.warm_up import STEPS


def create_app(settings: Settings) -> Dash:
    return host(page.build, STEPS, settings, released.convert)


app = create_app(Settings.from_environment())
server = app.server
celery = celery_of(app)


def main() -> None:
    serve(app)


if __name__ == "__main__":
    main()
