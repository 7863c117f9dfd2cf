"""A client's holdings, from the files that custodians export."""

from .accounts import Account, Holdings, Kind, Position, needs_basis
from .asset_mapping import Shares, checked_shares, pooled, remembering, suggestion
from .importer import exports_among, read_holdings, read_isolated

__all__ = [
    "Account",
    "Holdings",
    "Kind",
    "Position",
    "Shares",
    "checked_shares",
    "exports_among",
    "needs_basis",
    "pooled",
    "read_holdings",
    "read_isolated",
    "remembering",
    "suggestion",
]
