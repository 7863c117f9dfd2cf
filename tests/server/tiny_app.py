"""The tiny page, wired as app.py wires the real one."""

from components.config import Settings
from components.server.app import celery_of, host
from components.server.serve import serve
from tests.server import page

app = host(page.build, [page.warm_up], Settings.from_environment())
server = app.server
celery = celery_of(app)

if __name__ == "__main__":
    serve(app)
