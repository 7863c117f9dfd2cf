"""Where earlier releases had `warm_up`."""

from ..server.warm_up import warm_up

__all__ = ["warm_up"]
