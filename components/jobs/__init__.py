"""Long computations, which run as Dash background callbacks in processes of their own."""

from .job import Job

__all__ = ["Job"]
