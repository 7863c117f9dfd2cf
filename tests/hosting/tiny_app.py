"""The tiny page, wired as app.py wires the real one."""

from components import hosting
from tests.hosting import page

app = hosting.host(page.build, [page.warm_up], hosting.Settings.from_environment())
server = app.server
celery = hosting.celery_of(app)

if __name__ == "__main__":
    hosting.serve(app)
