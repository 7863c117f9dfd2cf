"""What was decided about each series."""

from dataclasses import dataclass

import numpy as np

from ..finding import Series
from ..reading import Column
from .inflation import Inflation


@dataclass
class Choice:
    """The series `used`, each with its own units, which are nearly always those of the whole.

    Every series has one of a description's `roles`, and `why` it does not look like an asset, or "".
    """

    used: dict[Series, str]
    units: str
    roles: dict[Series, str]
    why: dict[Series, str]
    inflation: Inflation
    skipped: list[Column]
    warnings: list[str]

    def columns(self) -> tuple[Column, ...]:
        columns = {
            each.name: Column(each.name, False, self.why[each] or "not chosen", role=self._unused_role(each))
            for each in self.roles
        }
        for each, unit in self.used.items():
            is_signed = (
                unit == "decimal" and each.signed.any() and not np.nan_to_num(each.values[~each.signed]).any()
            )
            columns[each.name] = Column(
                each.name, role=self.roles[each], units="percent" if is_signed else unit
            )
        if (name := self.inflation.name) is not None:
            columns[name] = Column(name, False, "inflation", role="inflation", units=self.inflation.units)
        return *columns.values(), *self.skipped

    def _unused_role(self, series: Series) -> str:
        return "dividends" if self.roles[series] == "dividends" else "ignore"
