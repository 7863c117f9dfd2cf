"""The ids that more than one panel uses."""

from enum import StrEnum


class Id(StrEnum):
    # Stores
    CLIENT = "client"
    """Whose work this tab has open: a `ClientRef`."""
    CLIENT_REQUEST = "client-request"
    """The client to open in its place: a `ClientRequest`."""
    LEFT_CLIENT = "left-client"
    """The `ClientRef` that this tab had before."""
    CLIENT_FILE = "client-file-action"
    """What to show of a client's file, or do in it: a `FileAction`."""
    RECORDED = "recorded-advice"
    """The id of the advice that this tab last put on record."""
    RECORDED_FILE = "recorded-file"
    """A download of advice on record: a `RecordedFile`."""
    ACTION = "action"
    """An edit of the form that a button asks for: a `FormAction`."""
    SOURCE = "source"
    """The files or generator last chosen, and how they were read: a `Source`."""
    SCENARIOS = "scenarios"
    """The scenarios in use: a `ScenarioRef`."""
    FORM = "form"
    """A whole form to show in place of the present one: a `NewForm`."""
    FORM_READY = "form-ready"
    """Never written. Dash holds back a callback with this input while a new form may be on its way."""
    FINGERPRINT = "fingerprint"
    """Of the scenarios and plan now entered; a result with another one is out of date."""
    RESULT = "result"
    """The result on the screen: a `Result`."""
    SELECTED = "selected"
    """A `Selection`."""
    SELECTION_NEEDED = "selection-needed"
    """The time at which a result was found to lack its selection."""
    PINNED = "pinned"
    """The strategies to compare: `Pins`."""
    LABELS = "labels"
    """The client's name and the firm as now entered: `Labels`."""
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
