"""Which client a browser tab has open."""

from .base import Versioned


class ClientRef(Versioned):
    id: str
    editor: str
    """Names this tab's turn with the client, by which the server knows what version it has seen."""
    opened_version: int = 0
    opened_digest: str = ""
    """Of the inputs as they were put on the page. Only looking at a client does not count as a change."""
    from_plan: bool = False
    """Whether it came from a plan file, opened on the scenarios of the client before it."""


class ClientRequest(Versioned):
    client: str | None = None
    """The id of the client to open; None for the last one used."""
    at: float = 0
    """When, so that asking again counts as a change."""
