"""Bytes that expire: the cache, and each owner's workspace of uploads and jobs in it."""

from .cache import StorageError
from .workspace import Expired, Workspace

__all__ = ["Expired", "StorageError", "Workspace"]
