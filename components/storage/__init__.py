"""The cache of bytes that expire, and each owner's workspace in it and in the database."""

from .cache import StorageError
from .workspace import Workspace

__all__ = ["StorageError", "Workspace"]
