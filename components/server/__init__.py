"""The web server beneath the page: the Dash app, sign-in, and the command that serves it."""

from .app import current_workspace, retention
from .faults import banner

__all__ = ["banner", "current_workspace", "retention"]
