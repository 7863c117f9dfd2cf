"""What the page stands on: visitors and their data, background jobs, sign-in and the server."""

from .faults import banner
from .jobs import Job
from .serving import serve
from .settings import Settings
from .site import celery_of, host, retention, visitor
from .stores import StorageError
from .visitors import Expired, Visitor

__all__ = [
    "Expired",
    "Job",
    "Settings",
    "StorageError",
    "Visitor",
    "banner",
    "celery_of",
    "host",
    "retention",
    "serve",
    "visitor",
]
