"""Showing a callback's InputError where the planner is looking, with nothing else changed."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from dash import no_update, set_props

from fixedmix.errors import InputError

from .ids import Id
from .widgets import Tone, message

Callback = Callable[..., Any]


def tell(content: Any, tone: Tone = "info", slot: str = Id.NOTICE) -> None:
    set_props(slot, {"children": message(content, tone) if content else None})


def errors_in(slot: str = Id.NOTICE) -> Callable[[Callback], Callback]:
    """Decorate a callback so that bad input shows in `slot`, which is cleared otherwise."""

    def decorate(callback: Callback) -> Callback:
        @wraps(callback)
        def guarded(*args: Any, **kwargs: Any) -> Any:
            tell(None, slot=slot)
            try:
                return callback(*args, **kwargs)
            except InputError as error:
                tell(str(error), "error", slot)
                return no_update

        return guarded

    return decorate
