"""Warnings about figures that could be read but may mislead, and the corrections to offer for them."""

import datetime
import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ...asset_classes import named_class
from ...scenarios import History, Scenarios
from ..extract import RawSeries, Series
from ..parse.words import listed, plain
from ..result import Caution, Offer
from .currencies import currency_cautions
from .non_assets import (
    DIVIDENDS,
    REAL,
    SAYS_EXCESS,
    could_be_payout,
    could_be_rate,
    drifts,
    follows_a_riskier,
    is_excess,
    is_said,
    names_excess,
    says_rate,
    surrounding_text,
)
from .paths import Paths
from .selection import ColumnSelection, leaving_out, price_beside

_RISK_FREE = re.compile(r"^rf$|\b(risk ?free|t ?bills?|treasury bills?|bills|cash)\b")
_LIKE_CASH = re.compile(
    rf"{_RISK_FREE.pattern}|\b(reserves?|stable value|guaranteed|gics?|overnight|sofr|sonia|festgeld)\b"
)
_SAYS_PRICE = re.compile(
    r"(?<!consumer )(?<!retail )(?<!home )(?<!house )\bprice (index|indices|indexes|returns?|only)\b|"
    r"\b(excl\w*|without|ex|not includ\w+|before) (\w+ )?dividends\b|\bkursindex"
)
_SAYS_TOTAL = re.compile(r"\btotal return|\b(with|(?<!not )incl\w*) (\w+ )?dividends|\breinvested|\badj")
_SAYS_REAL = re.compile(
    r"\breal (total |annual |monthly )?returns\b|\b(returns?|figures|prices)\b.{0,30}\b(inflation adjusted|"
    r"adjusted for inflation|after inflation|in real terms)\b|\binflation adjusted (total )?returns\b|"
    r"\binflationsbereinigt|\breale? ?rendite|\brendements? reels?\b|\brentabilidad(es)? real"
)
# "Real estate" and "Real return bonds" are assets.
_NAMES_REAL = re.compile(r"^real (stocks?|equit\w+|bonds?|bills|cash)\b|. real (total )?return$")

_EXCESS = (
    "{} says that these are excess returns, over cash: {}. They are read as total returns, and so are too "
    "low. Add the risk-free return back."
)
_PRICE_ONLY = "{}: {} seems to be price only, without dividends, which understates the returns."
_REAL = (
    "{} says that these returns are after inflation: {}. Leave the plan's inflation at 0, or it is taken off "
    "twice; tax will then be too low."
)
_RATE = "{} calls {} a rate. That is near the return of cash, but not of bonds. Check that it is a return."
_PERHAPS_PAYOUT = (
    "{}: the figures of {} look like the dividends of a price beside them, or their yield. If they are, "
    "they are no investment: leave them out."
)


def series_cautions(
    raws: Sequence[RawSeries], selection: ColumnSelection, statistics: pd.DataFrame
) -> tuple[list[str], list[Offer]]:
    """`statistics` has each asset's yearly `mean` and `volatility`."""
    warnings: list[str] = []
    offers: list[Offer] = []
    free = [
        each for each in selection.roles if _RISK_FREE.search(plain(each.name)) and not selection.why[each]
    ]
    for raw in raws:
        own = [each for each in raw.series if each in selection.used and selection.roles[each] == "asset"]
        risky = [each for each in own if each not in free]
        paid = _dividends(raw, selection)
        whole = [
            price_beside(each, selection.used) for each in raw.series if selection.roles[each] == "dividends"
        ]
        priced = [each for each in risky if each in paid.values() or is_said(_SAYS_PRICE, raw, each)]
        levels = [each for each in own if selection.used[each] == "levels"]
        faults = {
            _EXCESS: [each for each in risky if is_excess(each, raw)],
            _PRICE_ONLY: [
                each for each in priced if each not in whole and not is_said(_SAYS_TOTAL, raw, each)
            ],
            _REAL: [each for each in own if is_said(_SAYS_REAL, raw, each) or _names_real(each, selection)],
            _RATE: [each for each in own if says_rate(each, raw) and each not in free],
            _PERHAPS_PAYOUT: [each for each in levels if each not in free and could_be_payout(each, levels)],
        }
        for text, series in faults.items():
            warnings += [text.format(raw.table.title, listed([each.name for each in series]))] * bool(series)
        others = [each for each in own if each not in faults[_PERHAPS_PAYOUT] + faults[_RATE]]
        for caution in (
            *_rate_cautions(others, selection, statistics),
            *currency_cautions(raw, own, selection),
        ):
            warnings.append(caution.warning)
            offers += caution.offers
        # Beside total returns, a column of excess ones is only worked out from them.
        unused = [] if risky else [each for each in raw.series if selection.roles[each] == "ignore"]
        if free and (faults[_EXCESS] or any(map(names_excess, unused))):
            text = f"Add the risk-free '{free[0].name}' back to the excess returns"
            offers.append(Offer(text, "risk_free", free[0].name))
        for each, price in paid.items():
            offers.append(
                Offer(f"Add the dividends '{each.name}' to the price '{price.name}'", "dividends", each.name)
            )
    return list(dict.fromkeys(warnings)), list(dict.fromkeys(offers))


def _rate_cautions(
    series: Sequence[Series], selection: ColumnSelection, statistics: pd.DataFrame
) -> Iterator[Caution]:
    """A yield or inflation passes for an asset with no risk, which every low-risk mix would then hold."""
    has_cash = any(named_class(each.name) == "cash" for each in selection.used)
    for each in {each.name: each for each in reversed(series)}.values():
        mean, volatility = statistics.loc[each.name, ["mean", "volatility"]]
        is_riskless = 0 < volatility < min(1.4 * mean, 0.05 if drifts(each, selection.used[each]) else 0.03)
        # Scenarios often have cash under a name of their own.
        is_unexplained = named_class(each.name) is None and (has_cash or len(each.values) == 1)
        if could_be_rate(each, selection.used[each]):
            likeness = "an interest rate's. If they are one, leave it out"
        elif (
            is_riskless
            and is_unexplained
            and not _LIKE_CASH.search(plain(each.name))
            and not follows_a_riskier(each, selection.used)
        ):
            likeness = (
                f"those of a yield or of inflation: {mean:.1%} a year, with hardly any risk. Unless they are "
                "the returns of cash or the like, it is no asset"
            )
        else:
            continue
        offers = leaving_out([each], selection)
        if offers and selection.inflation.name is None:
            offers.append(Offer(f"Use '{each.name}' as the inflation", "inflation_column", each.name))
        yield Caution(f"{each.first_place}: the figures of '{each.name}' look like {likeness}.", offers)


def assumptions_cautions(raw: RawSeries, heading: str, assets: Sequence[str]) -> list[str]:
    text = f"{surrounding_text(raw)} {plain(heading)}"
    is_real = _SAYS_REAL.search(text) or re.search(r"\breal\b", plain(heading))
    said = [_EXCESS] * bool(SAYS_EXCESS.search(text)) + [_REAL] * bool(is_real and "nominal" not in text)
    return [each.format(raw.table.title, listed(assets)) for each in said]


def _names_real(series: Series, selection: ColumnSelection) -> bool:
    return selection.why[series] == REAL or bool(_NAMES_REAL.search(plain(series.name)))


def _dividends(raw: RawSeries, selection: ColumnSelection) -> dict[Series, Series]:
    """Each column of dividends that is not yet added, with its price."""
    paid = [each for each in raw.series if selection.why[each] == DIVIDENDS and each.values.any()]
    prices = {each: price_beside(each, selection.used) for each in paid if selection.roles[each] == "ignore"}
    return {
        each: price
        for each, price in prices.items()
        if price and not _SAYS_TOTAL.search(plain(price.heading))
    }


def statistics_cautions(statistics: pd.DataFrame) -> list[str]:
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


def scenario_cautions(scenarios: Scenarios, paths: Sequence[Paths]) -> list[str]:
    warnings = [warning for each in paths if (warning := _outlier(each))][:5]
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


def history_cautions(history: History) -> list[str]:
    warnings = statistics_cautions(history.statistics())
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
