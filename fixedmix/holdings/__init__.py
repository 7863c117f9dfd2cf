"""A client's holdings, from the files that custodians export."""

from .accounts import KINDS, Account, Correction, Holdings, Kind, Position, needs_basis
from .asset_mapping import Shares, checked_shares, pooled, remembering, suggestion
from .importer import exports_among, read_holdings, read_isolated
from .overlap import joined

__all__ = [
    "KINDS",
    "Account",
    "Correction",
    "Holdings",
    "Kind",
    "Position",
    "Shares",
    "checked_shares",
    "exports_among",
    "joined",
    "needs_basis",
    "pooled",
    "read_holdings",
    "read_isolated",
    "remembering",
    "suggestion",
]
