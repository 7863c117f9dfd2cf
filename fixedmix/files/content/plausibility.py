"""Warnings about figures that could be read, but that no market is likely to give."""

import datetime
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...scenarios import History, Scenarios
from ..labels.header import listed
from .cells import Paths


def of_statistics(statistics: pd.DataFrame) -> list[str]:
    """From each asset's yearly `mean` and `volatility`."""
    means, volatilities = statistics["mean"], statistics["volatility"]
    warnings = [
        f"'{asset}' has a yearly mean of {means[asset]:.1%} and a volatility of {volatilities[asset]:.1%}, "
        "which is hard to believe. Check its figures, the units and the frequency."
        for asset in statistics.index[~means.between(-0.1, 0.25) | (volatilities > 0.6)]
    ]
    if means.abs().max() < 0.005 and volatilities.max() < 0.02:
        warnings.append("No asset earns even 0.5% a year. Check the units and the frequency.")
    return warnings


def of_scenarios(scenarios: Scenarios, paths: Sequence[Paths]) -> list[str]:
    warnings = of_statistics(scenarios.statistics())
    warnings += [warning for each in paths if (warning := _outlier(each))][:5]
    first: dict[bytes, str] = {}
    for asset, returns in zip(scenarios.assets, scenarios.returns[:50].transpose(2, 0, 1), strict=True):
        if (twin := first.setdefault(returns.tobytes(), asset)) != asset:
            warnings.append(f"'{asset}' has the same returns as '{twin}'. Check that it is not a copy.")
    if (scenarios.returns[:200] == scenarios.returns[0]).all():
        how = "There is only one scenario" if scenarios.count == 1 else "The scenarios are all alike"
        warnings.append(f"{how}, so no mix will show any risk.")
    if scenarios.returns.shape[1] == 1:
        warnings.append("Each scenario is only one period long.")
    return warnings


def of_history(history: History) -> list[str]:
    warnings = of_statistics(history.statistics())
    frame = history.to_frame()
    for verb, years in (("starts", slice(3)), ("ends", slice(-3, None))):
        padded = [name for name in frame if not frame[name].dropna().iloc[years].any() and frame[name].any()]
        if padded:
            warnings.append(
                f"{listed(padded)} {verb} with returns of exactly 0. If they stand for no record, "
                "delete them."
            )
    first: dict[bytes, str] = {}
    for asset in frame:
        if (twin := first.setdefault(frame[asset].to_numpy().tobytes(), asset)) != asset:
            warnings.append(f"'{asset}' has the same returns as '{twin}'. Check that it is not a copy.")
    if history.years[-1] == datetime.date.today().year:
        warnings.append(f"{history.years[-1]} is not over, so its returns may be for part of the year.")
    return warnings


def _outlier(paths: Paths) -> str:
    """One figure far from all the others, as when 5.2 is typed for 0.052."""
    sizes = np.nan_to_num(np.abs(paths.returns))
    if not sizes.size:
        return ""
    scenario, step = np.unravel_index(sizes.argmax(), sizes.shape)
    usual = np.quantile(sizes[:500], 0.9, method="lower")
    if sizes[scenario, step] < max(1.0, 12 * usual):
        return ""
    place = paths.series.place(int(scenario), int(step) + paths.skipped)
    return f"{place}: a return of {paths.returns[scenario, step]:.0%} stands far from the others. Check it."
