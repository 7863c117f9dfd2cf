"""The dialog that fills the client's accounts from custodians' exports."""

from .dialog import layout, opener, register, take
from .tables import IMPORTED

__all__ = ["IMPORTED", "layout", "opener", "register", "take"]
