"""Scenarios made of past years: random runs of them, or every stretch as it happened."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from ..arrays import Ints
from ..errors import InputError
from .checks import check_size
from .draws import Draws, recipe_options, seed_in_words, seeded, sobol_uniforms
from .history import History
from .scenario_set import Scenarios


def from_history(
    history: History,
    count: int = 1000,
    years: int = 30,
    seed: int = 0,
    method: Literal["bootstrap", "windows"] = "bootstrap",
    block: int | None = None,
    *,
    with_inflation: bool | None = None,
    draws: Draws = "random",
) -> Scenarios:
    """Scenarios made of whole past years, so that the assets and inflation keep their joint moves.

    "bootstrap" strings together random runs of `block` years: 5, or a third of a shorter record.
    "windows" gives every stretch of `years` years as it happened, so it draws nothing at random.

    The history's inflation comes along if it covers every year in use. `with_inflation=True` leaves out the
    years that it does not cover, and False leaves out the inflation.
    """
    past, remarks = _years_in_use(history, with_inflation)
    calendar = np.array(past.years)
    span = f"{calendar[0]}–{calendar[-1]}"
    notes = [_how_few(calendar, years), *_missing_returns(history), *remarks]
    recipe: dict[str, Any] = {}
    labels = None
    if method == "windows":
        rows = _windows(calendar, years)
        check_size(len(rows), years, len(past.assets))
        if len(rows) > 1 and years > 1:
            notes.append(
                f"The {len(rows)} windows overlap, so they are far from independent, "
                "and the middle years count most."
            )
        source, labels = f"every {years}-year window of {span}", calendar[rows[:, 0]].astype(str).tolist()
    elif method == "bootstrap":
        check_size(count, years, len(past.assets))
        block = min(5, max(len(calendar) // 3, 1)) if block is None else block
        rows = _blocks(past, count, years, block, seeded(seed, draws), draws)
        source = f"history of {span}, resampled in {block}-year blocks {seed_in_words(seed, draws)}"
        options = {"block": block, **recipe_options(draws)}
        recipe = {"builder": "history", "inputs": _as_data(past), "options": options}
    else:
        raise InputError(f"The method must be 'bootstrap' or 'windows', not {method!r}.", ("method",))
    return Scenarios(
        past.returns[rows],
        past.assets,
        source=source,
        recipe=recipe | {"notes": notes},
        inflation=None if past.inflation is None else past.inflation[rows],
        labels=labels,
    )


def _years_in_use(history: History, with_inflation: bool | None) -> tuple[History, list[str]]:
    """The history without its gaps, and what a gap in its inflation has cost."""
    record = _common_record(history)
    past = History(record.index.tolist(), history.assets, record)
    if history.inflation is None or with_inflation is False:
        return past, []
    rates = pd.Series(history.inflation, history.years)[record.index]
    if not (missing := rates.index[rates.isna()].tolist()):
        return past.with_inflation(rates), []
    lack = f"There is no inflation on record for {spans(missing)}"
    if not with_inflation:
        return past, [f"{lack}, so these scenarios have none. To have it, draw only from the other years."]
    rates = rates.dropna()
    if len(rates) < 2:
        raise InputError(
            f"{lack}, which leaves too few years. Load a longer record of inflation, or leave it out.",
            ("with_inflation",),
        )
    remark = f"{lack}, so the scenarios leave out {'that year' if len(missing) == 1 else 'those years'}."
    if (worst := record.mean(axis=1).idxmin()) in missing:
        remark += f" They miss {worst}, the assets' worst year on average, and so may look too safe."
    shared = History(rates.index.tolist(), history.assets, record.loc[rates.index], inflation=rates)
    return shared, [remark]


def spans(years: list[int]) -> str:
    """Rising years in few words: "1928–1947, 2025"."""
    runs = np.split(np.array(years), np.flatnonzero(np.diff(years) > 1) + 1)
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs)


def _as_data(past: History) -> dict[str, Any]:
    inflation = {} if past.inflation is None else {"inflation": past.inflation.tolist()}
    return {
        "years": list(past.years),
        "assets": list(past.assets),
        "returns": past.returns.tolist(),
        **inflation,
    }


def _common_record(history: History) -> pd.DataFrame:
    record = history.to_frame().dropna()
    if len(record) < 2:
        shortest = history.to_frame().count().idxmin()
        raise InputError(
            f"The chosen columns have {len(record)} year{'' if len(record) else 's'} in common, and "
            f"scenarios need at least 2. Leave out '{shortest}', the shortest, or load a longer history."
        )
    return record


def _blocks(
    past: History, count: int, years: int, block: int, random: np.random.Generator, draws: Draws
) -> Ints:
    """Rows of the record, shaped (count, years)."""
    length = len(past.years)
    if not 1 <= block < length:
        raise InputError(
            f"Blocks of {block} years cannot be drawn from {length} common years. "
            f"Set the block between 1 and {length - 1}.",
            ("block",),
        )
    shape = count, -(-years // block)
    if draws == "sobol":
        starts = _worst_first(past, block)[(sobol_uniforms(*shape, random) * length).astype(np.int64)]
    else:
        starts = random.integers(length, size=shape)
    year = np.arange(years)
    # Wrapping round from the last year to the first makes each year as likely as any other.
    return (starts[:, year // block] + year % block) % length


def _worst_first(past: History, block: int) -> Ints:
    """The blocks' first rows, in order of their real return, so that even draws mix good and bad evenly."""
    real = past.returns.mean(axis=1) - (0 if past.inflation is None else past.inflation)
    return np.argsort(np.sum([np.roll(real, -step) for step in range(block)], axis=0), kind="stable")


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


def _how_few(calendar: Ints, years: int) -> str:
    return (
        f"Only {len(calendar)} years of history ({calendar[0]}–{calendar[-1]}) stand behind these scenarios, "
        f"or {len(calendar) / max(years, 1):.1f} times the {years} years that each was built to cover. "
        "Nothing worse than the worst of those years can happen in them."
    )


def _missing_returns(history: History) -> list[str]:
    notes = []
    common, lengths = history.common_years(), history.to_frame().count()
    if lengths.max() > len(common):
        notes.append(
            f"They use the years that all columns share. '{lengths.idxmin()}' has the shortest record "
            f"({lengths.min()} years) and '{lengths.idxmax()}' the longest ({lengths.max()})."
        )
    if gaps := sorted(set(range(common[0], common[-1])) - set(common)):
        notes.append(f"Left out for a missing return: {spans(gaps)}.")
    return notes
