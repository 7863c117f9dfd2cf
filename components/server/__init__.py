"""The web server beneath the page: the Dash app, sign-in, and the command that serves it."""

from .app import browser_id, current_workspace, retention
from .faults import banner

__all__ = ["banner", "browser_id", "current_workspace", "retention"]
