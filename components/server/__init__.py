"""The web server beneath the page: the Dash app, sign-in, and the command that serves it."""

from .app import account_links, adopt_guest_clients, current_workspace, guest_clients, has_users, retention
from .auth import current_user
from .faults import banner

__all__ = [
    "account_links",
    "adopt_guest_clients",
    "banner",
    "current_user",
    "current_workspace",
    "guest_clients",
    "has_users",
    "retention",
]
