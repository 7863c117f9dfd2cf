"""Real servers, workers and Redis on loopback, each a process of its own."""

import os
import socket
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import requests

from tests.support import ROOT


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Still false after {seconds} s: {condition.__qualname__}")
        time.sleep(0.02)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def new_visitor():
    session = requests.Session()
    session.trust_env = False  # No proxy stands between the tests and loopback.
    return session


class Service:
    """A command whose output goes to `log`, and which can be stopped and started again."""

    def __init__(self, command, log, environment=None, port=None):
        self.command, self.log, self.port = [str(word) for word in command], log, port
        self.environment = os.environ | (environment or {})
        self.url = f"http://127.0.0.1:{port}/"
        self.start()

    def start(self):
        with self.log.open("ab") as log:
            self.process = psutil.Popen(
                self.command, cwd=ROOT, env=self.environment, stdout=log, stderr=subprocess.STDOUT
            )
        if self.port:
            wait_for(self._listens)

    def _listens(self):
        assert self.process.poll() is None, self.log.read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def family(self):
        with suppress(psutil.NoSuchProcess):
            return [self.process, *self.process.children(recursive=True)]
        return []

    def stop(self):
        for process in self.family():
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()


class Deployment:
    """The services of one installation of the app in `module`. Each keyword sets a FIXEDMIX_ variable."""

    def __init__(self, folder, module="tests.server.tiny_app", **settings):
        self.folder, self.module, self.settings = folder, module, settings
        self.services = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for service in reversed(self.services):
            service.stop()

    def redis(self):
        port = free_port()
        self.settings["redis_url"] = f"redis://127.0.0.1:{port}/0"
        options = ["--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", self.folder]
        return self._add(["redis-server", *options], port)

    def tls_redis(self, name="localhost"):
        """Returns the path of its certificate, which it has signed itself."""
        port, key, certificate = free_port(), self.folder / "key.pem", self.folder / "certificate.pem"
        request = f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={name}".split()
        request += ["-addext", f"subjectAltName=DNS:{name}", "-keyout", key, "-out", certificate]
        subprocess.run(["openssl", *request], check=True, capture_output=True)
        self.settings["redis_url"] = f"rediss://localhost:{port}/0"
        options = ["--bind", "127.0.0.1", "--port", 0, "--tls-port", port, "--tls-auth-clients", "no"]
        options += ["--tls-cert-file", certificate, "--tls-key-file", key, "--save", "", "--dir", self.folder]
        self._add(["redis-server", *options], port)
        return certificate

    def waitress(self):
        port = free_port()
        return self._add([sys.executable, "-m", self.module, "--port", port], port)

    def gunicorn(self, workers):
        port = free_port()
        options = ["--bind", f"127.0.0.1:{port}", "--workers", workers, "--threads", 4, "--no-control-socket"]
        return self._add([sys.executable, "-m", "gunicorn", *options, f"{self.module}:server"], port)

    def celery_worker(self):
        options = [
            "--concurrency",
            1,
            "--hostname",
            f"worker{len(self.services)}@localhost",
            "--loglevel",
            "info",
        ]
        return self._add([sys.executable, "-m", "celery", "-A", f"{self.module}:celery", "worker", *options])

    def logs(self):
        return "".join(service.log.read_text() for service in self.services)

    def _add(self, command, port=None):
        settings = {"cache": self.folder / "cache"} | self.settings
        environment = {f"FIXEDMIX_{name.upper()}": str(value) for name, value in settings.items()}
        self.services.append(Service(command, self.folder / f"{len(self.services)}.log", environment, port))
        return self.services[-1]
