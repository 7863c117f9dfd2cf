"""A list of ways to draw a chart, whose choices depend on the plan."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import Output, no_update, set_props

from ..state import Data
from ..widgets import labelled, options, select

_USUAL = "usual"
"""Stands for the first choice, so that the list follows each plan until the planner picks another."""


@dataclass(frozen=True)
class Menu:
    id: str
    label: str
    at_first: str

    @property
    def output(self) -> Output:
        return Output(self.id, "data")

    def layout(self, **props: Any) -> dmc.Select:
        return select(self.id, {_USUAL: self.at_first}, _USUAL, **labelled(self.label), **props)

    @staticmethod
    def chosen(value: str | None, choices: Mapping[Any, str]) -> Any:
        """The key of `choices` that a value of the list means."""
        return value if value in choices else next(iter(choices))

    def offer(self, choices: Mapping[Any, str], value: str | None, offered: list[Data]) -> Any:
        """For `output`. `offered` is what the list holds now."""
        (first, name), *others = choices.items()
        if value != _USUAL and value not in choices:
            set_props(self.id, {"value": _USUAL})
        listed = options({first if value == first else _USUAL: name} | dict(others))
        return no_update if listed == offered else listed
