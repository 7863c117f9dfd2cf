"""The ids that more than one panel uses."""

from enum import StrEnum


class Id(StrEnum):
    # Stores
    CLIENT = "client"
    """Whose work this tab holds: a `Client`."""
    WANTED = "wanted-client"
    """The "client" to open in its place; None for the last one used."""
    ACTION = "action"
    """An edit of the form that a button asks for: see `settings.actions`."""
    SOURCE = "source"
    """The files or builder last chosen, and what was understood of them: a `Source`."""
    SCENARIOS = "scenarios"
    """The scenarios in use: a `Loaded`."""
    FORM = "form"
    """A whole `Form` to show in place of the present one."""
    SETTLED = "settled"
    """Never written. Dash holds back a callback with this input while a new form may be on its way."""
    FINGERPRINT = "fingerprint"
    """Of the scenarios and plan now entered; a result with another one is out of date."""
    RESULT = "result"
    """The result on the screen: a `Result`."""
    SELECTED = "selected"
    """A `Selection`."""
    UNSETTLED = "unsettled"
    """Written when a result is found to lack its selection."""
    PINNED = "pinned"
    """Strategies to compare, by their labels."""
    PARTICULARS = "particulars"
    """The plan's `client` and `firm` as now entered, which label a result without a new solve."""
    DOWNLOAD = "download"

    # Controls
    UPLOAD = "upload"
    SOLVE = "solve"
    CANCEL = "cancel"
    TABS = "tabs"
    GROUP = "group"
    """The open group of settings: "markets", "client" or "rules"."""
    TITLE = "client-title"
    RISK = "risk"
    REWARD = "reward"
    TIME = "time"
    ZOOM = "zoom"
    ASSET_TABLE = "asset-table"
    BOUND_TABLE = "bound-table"
    GLIDE_TABLE = "glide-table"
    HOLDING_TABLE = "holding-table"

    # Charts
    FRONTIER = "frontier"
    MIX_TAX = "mix-tax"
    MIX_NO_TAX = "mix-no-tax"
    RUN_OUT = "run-out"

    # Places for messages
    NOTICE = "notice"


MONEY_BASIS_ID = {"field": "money"}
"""The one field of the plan that stands beside the results, as changing it needs no new solve."""
