"""Past yearly returns, and scenarios drawn from them."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..errors import InputError
from .checks import check_inflation, check_names, check_size, positions, seeded
from .scenario_set import Scenarios


class History:
    """Decimal returns of calendar years, shaped (years, assets), with NaN where an asset has no record.

    `inflation` is the decimal rate of each of those years, with NaN where it has no record. It is no asset.
    """

    def __init__(
        self,
        years: Sequence[int],
        assets: Sequence[str],
        returns: ArrayLike,
        *,
        inflation: ArrayLike | None = None,
    ) -> None:
        self.years = tuple(int(year) for year in years)
        self.assets = tuple(assets)
        self.returns: Floats = np.asarray(returns, dtype=np.float64)
        check_names(self.assets)
        self._check_returns()
        self.inflation = self._checked_inflation(inflation)

    def __repr__(self) -> str:
        return f"<History: {self.years[0]}–{self.years[-1]} × {len(self.assets)} assets>"

    def select(self, assets: Sequence[str]) -> "History":
        returns = self.returns[:, positions(assets, self.assets)]
        return History(self.years, assets, returns, inflation=self.inflation)

    def with_inflation(self, by_year: pd.Series | None) -> "History":
        """The same returns with the rates of a series whose index is the calendar year, or with none."""
        rates = None if by_year is None else by_year.reindex(self.years)
        return History(self.years, self.assets, self.returns, inflation=rates)

    def common_years(self) -> tuple[int, ...]:
        """The years in which every asset has a return."""
        return tuple(self.to_frame().dropna().index)

    def statistics(self) -> pd.DataFrame:
        """Each asset's yearly `mean`, `volatility` and `compound`, from `first_year` to `last_year`."""
        frame = self.to_frame()
        columns = {
            "mean": frame.mean(),
            "volatility": frame.std(ddof=0),
            "compound": (1 + frame).prod() ** (1 / frame.count()) - 1,
            "first_year": frame.apply(pd.Series.first_valid_index),
            "last_year": frame.apply(pd.Series.last_valid_index),
        }
        return pd.DataFrame(columns).rename_axis("asset")

    def to_frame(self, *, inflation: bool = False) -> pd.DataFrame:
        """One row per year and a column per asset; with `inflation`, a last one for it if there is any."""
        frame = pd.DataFrame(self.returns, index=pd.Index(self.years, name="year"), columns=list(self.assets))
        if inflation and self.inflation is not None:
            frame.insert(len(self.assets), "inflation", self.inflation, allow_duplicates=True)
        return frame

    def _checked_inflation(self, given: ArrayLike | None) -> Floats | None:
        if given is None:
            return None
        rates = np.asarray(given, dtype=np.float64)
        if rates.shape != (len(self.years),):
            raise InputError(f"Give one rate of inflation for each of the {len(self.years)} years.")
        if np.isnan(rates).all():
            raise InputError(
                f"The inflation covers none of the years {self.years[0]}–{self.years[-1]}. "
                "Load inflation for those years, or leave it out."
            )
        check_inflation(np.where(np.isnan(rates), 0, rates), lambda row: f"Year {self.years[row]}")
        return rates

    def _check_returns(self) -> None:
        if not self.years or self.returns.shape != (len(self.years), len(self.assets)):
            raise InputError("A history needs at least one year, with a row of returns for each year.")
        if (np.diff(self.years) <= 0).any():
            raise InputError("A history's years must rise, with none repeated. Sort them.")
        if len(faults := np.argwhere((self.returns < -1) | np.isinf(self.returns))):
            row, column = faults[0]
            raise InputError(
                f"Year {self.years[row]}, asset '{self.assets[column]}': a return of "
                f"{self.returns[row, column]:.1%} loses more than 100% or is not finite. "
                "Check it and the units."
            )
        if (empty := np.isnan(self.returns).all(axis=0)).any():
            raise InputError(f"'{self.assets[empty.argmax()]}' has no whole year of returns. Leave it out.")


def from_history(
    history: History,
    count: int = 1000,
    years: int = 30,
    seed: int = 0,
    method: Literal["bootstrap", "windows"] = "bootstrap",
    block: int | None = None,
) -> Scenarios:
    """Scenarios made of whole past years, so that the assets keep their joint moves.

    "bootstrap" strings together random runs of `block` years: 5, or a third of a shorter record.
    "windows" gives every stretch of `years` years as it happened, so it needs no `count`, `seed` or `block`.
    """
    record = _common_record(history)
    span = f"{record.index[0]}–{record.index[-1]}"
    notes = _notes(history, record.index.to_numpy(), years)
    if method == "windows":
        rows = _windows(record.index.to_numpy(), years)
        check_size(len(rows), years, len(history.assets))
        notes.append(f"The {len(rows)} windows overlap, so they are far from independent.")
        source, recipe = f"every {years}-year window of {span}", {}
    elif method == "bootstrap":
        check_size(count, years, len(history.assets))
        block = min(5, max(len(record) // 3, 1)) if block is None else block
        rows = _blocks(len(record), count, years, block, seeded(seed))
        source = f"history of {span}, resampled in {block}-year blocks (seed {seed})"
        past = {"years": record.index.tolist(), "assets": list(record), "returns": record.to_numpy().tolist()}
        recipe = {"builder": "history", "inputs": past, "options": {"block": block}}
    else:
        raise InputError(f"The method must be 'bootstrap' or 'windows', not {method!r}.", ("method",))
    return Scenarios(record.to_numpy()[rows], history.assets, source=source, recipe=recipe | {"notes": notes})


def _common_record(history: History) -> pd.DataFrame:
    record = history.to_frame().dropna()
    if len(record) < 2:
        shortest = history.to_frame().count().idxmin()
        raise InputError(
            f"The chosen columns have {len(record)} year{'' if len(record) else 's'} in common, and "
            f"scenarios need at least 2. Leave out '{shortest}', the shortest, or load a longer history."
        )
    return record


def _blocks(length: int, count: int, years: int, block: int, random: np.random.Generator) -> Ints:
    """Rows of the record, shaped (count, years)."""
    if not 1 <= block < length:
        raise InputError(
            f"Blocks of {block} years cannot be drawn from {length} common years. "
            f"Set the block between 1 and {length - 1}.",
            ("block",),
        )
    starts = random.integers(length, size=(count, -(-years // block)))
    year = np.arange(years)
    # Wrapping round from the last year to the first makes each year as likely as any other.
    return (starts[:, year // block] + year % block) % length


def _windows(calendar: Ints, years: int) -> Ints:
    """Rows of the record for each unbroken stretch, shaped (windows, years)."""
    check_size(1, years, 1)
    starts = np.arange(max(len(calendar) - years + 1, 0))
    starts = starts[calendar[starts + years - 1] - calendar[starts] == years - 1]
    if not len(starts):
        raise InputError(
            f"The chosen columns' {len(calendar)} common years ({calendar[0]}–{calendar[-1]}) hold no "
            f"unbroken stretch of {years}. Ask for fewer years, or use the bootstrap.",
            ("years",),
        )
    return starts[:, None] + np.arange(years)


def _notes(history: History, calendar: Ints, years: int) -> list[str]:
    notes = [
        f"Only {len(calendar)} years of history ({calendar[0]}–{calendar[-1]}) stand behind these scenarios, "
        f"or {len(calendar) / max(years, 1):.1f} times the {years} years that each was built to cover. "
        "Nothing worse than the worst of those years can happen in them."
    ]
    lengths = history.to_frame().count()
    if lengths.max() > len(calendar):
        notes.append(
            f"They use the years that all columns share. '{lengths.idxmin()}' has the shortest record "
            f"({lengths.min()} years) and '{lengths.idxmax()}' the longest ({lengths.max()})."
        )
    if gaps := sorted(set(range(calendar[0], calendar[-1])) - set(calendar)):
        notes.append(f"Left out for a missing return: {', '.join(map(str, gaps))}.")
    return notes
