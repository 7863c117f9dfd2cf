"""The dashboard. Run this file, or give `app:server` to gunicorn and `app:celery` to a Celery worker."""

from typing import TYPE_CHECKING

from dash import Dash

# Installed, this file is part of the package fixedmix_app; in a checkout it stands alone.
if TYPE_CHECKING or not __package__:
    from components import hosting, page
    from components.hosting.warming import STEPS
else:
    from .components import hosting, page
    from .components.hosting.warming import STEPS


def create_app(settings: hosting.Settings) -> Dash:
    return hosting.host(page.build, STEPS, settings)


app = create_app(hosting.Settings.from_environment())
server = app.server
celery = hosting.celery_of(app)


def main() -> None:
    hosting.serve(app)


if __name__ == "__main__":
    main()
