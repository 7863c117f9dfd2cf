"""A client's holdings, from the files that custodians export."""

from .accounts import Account, Holdings, Kind, Position, needs_basis
from .assigning import Shares, checked_shares, pooled, remembering, suggestion
from .reading import exports_among, read_apart, read_holdings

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
    "read_apart",
    "read_holdings",
    "remembering",
    "suggestion",
]
