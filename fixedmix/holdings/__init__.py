"""A client's holdings, from the files that custodians export."""

from .accounts import Account, Holdings, Kind, Position, needs_basis
from .reading import looks_like_holdings, read_apart, read_holdings

__all__ = [
    "Account",
    "Holdings",
    "Kind",
    "Position",
    "looks_like_holdings",
    "needs_basis",
    "read_apart",
    "read_holdings",
]
