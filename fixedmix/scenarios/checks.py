"""Checks that every builder of scenarios shares."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Floats
from ..errors import InputError, suggest
from ..sizes import MAX_VALUES, MAX_YEARS


def check_size(count: int, years: int, width: int) -> None:
    """Refuses a set of `count` scenarios × `years` × `width` assets before any memory goes to it."""
    if count < 1:
        raise InputError(f"Ask for at least 1 scenario, not {count}.", ("count",))
    if not 1 <= years <= MAX_YEARS:
        raise InputError(f"Ask for between 1 and the limit of {MAX_YEARS} years, not {years}.", ("years",))
    if count * years * width > MAX_VALUES:
        raise InputError(
            f"{count:,} scenarios × {years} years × {width} assets make {count * years * width:,} values; "
            f"the limit is {MAX_VALUES:,}. Ask for {MAX_VALUES // (years * width):,} scenarios or fewer.",
            ("count",),
        )


def check_names(assets: Sequence[str]) -> None:
    if not assets:
        raise InputError("No asset is given. Give at least one.")
    if not all(name.strip() for name in assets):
        raise InputError("An asset has no name. Give each one a name.")
    name, times = Counter(assets).most_common(1)[0]
    if times > 1:
        raise InputError(f"{times} assets are named '{name}'. Give each its own name.")


def check_inflation(rates: Floats, place: Callable[..., str]) -> None:
    """Refuses rates that leave no price level to divide by. `place` names a position in `rates`."""
    if rates.min() > -1 and np.isfinite(rates.max()):
        return
    position = tuple(np.argwhere(~(np.isfinite(rates) & (rates > -1)))[0])
    if not np.isfinite(rates[position]):
        raise InputError(f"{place(*position)}: the inflation is missing or not a number. Fill it in.")
    raise InputError(
        f"{place(*position)}: inflation of {rates[position]:.1%} takes prices to 0 or below. "
        "Check it and the units."
    )


def positions(wanted: Sequence[str], assets: Sequence[str]) -> list[int]:
    for name in wanted:
        if name not in assets:
            raise InputError(f"There is no asset '{name}'. {suggest(name, assets)}")
    return [assets.index(name) for name in wanted]
