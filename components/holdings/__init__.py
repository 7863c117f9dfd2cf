"""The dialog that fills the client's accounts from custodians' exports."""

from .dialog import layout, opener, register
from .dropping import take
from .ids import IMPORTED

__all__ = ["IMPORTED", "layout", "opener", "register", "take"]
