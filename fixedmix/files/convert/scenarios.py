"""Series into a scenario set."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ...arrays import Floats
from ...errors import InputError
from ...plan import PERIODS_PER_YEAR
from ...scenarios import Scenarios
from ...sizes import MAX_YEARS
from ..extract import CLEAN, RawSeries, Series
from ..options import ReadOptions
from ..parse.words import listed
from ..result import ImportSummary
from .cautions import scenario_cautions, series_cautions, statistics_cautions
from .frequency import FREQUENCY_NAMES, infer_frequency, plausible_frequencies
from .inflation import scenario_inflation
from .paths import Paths, join, scenario_paths
from .selection import select_columns, total_returns


def build_scenarios(raws: Sequence[RawSeries], options: ReadOptions) -> ImportSummary:
    raws = _with_matched_labels(raws)
    given = PERIODS_PER_YEAR.get(options.frequency or "")
    selection = select_columns(raws, options, lambda series: given or _rough_step(series))
    title = listed([each.table.title for each in selection.used], 2)
    stated = _stated_step(list(selection.used))
    notes: list[str] = []
    paths = scenario_paths(total_returns(selection, given or stated or 1, notes))
    _check_starts(paths)
    returns, labels, assets, warnings = join(paths, options.common_part)
    notes += [each.note for each in paths if each.note]
    per_year = given or stated or _unstated_step(raws, returns, title, notes, warnings)
    if stated and stated != per_year:
        own = FREQUENCY_NAMES[stated]
        warnings.append(f"The periods are read as {options.frequency}, though their labels are {own}.")
    warnings += _check_years(title, returns.shape[1], per_year)
    scenarios = Scenarios(
        returns,
        assets,
        probabilities=_probabilities(raws, labels, title, warnings),
        periods_per_year=per_year,
        source=listed([each.table.file for each in selection.used], 2),
        inflation=scenario_inflation(
            selection.inflation, labels, returns.shape[1], per_year, selection.units
        ),
        labels=labels.tolist() if _are_names(labels) else None,
    )
    remarked, offers = series_cautions(raws, selection, statistics := scenarios.statistics())
    warnings += (
        remarked
        + selection.warnings
        + _numbering(labels, options)
        + statistics_cautions(statistics)
        + scenario_cautions(scenarios, paths)
    )
    facts = raws[0].layout, selection.units, selection.columns(), FREQUENCY_NAMES[per_year]
    return selection.inflation.told(
        ImportSummary(
            "scenarios", scenarios, *facts, notes=tuple(notes), warnings=tuple(warnings), offers=tuple(offers)
        )
    )


def _unstated_step(
    raws: Sequence[RawSeries], returns: Floats, title: str, notes: list[str], warnings: list[str]
) -> int:
    is_clean = all(raw.layout == CLEAN for raw in raws)
    words = " ".join(f"{raw.table.title} {raw.table.words(slice(0, 5))}" for raw in raws)
    per_year = infer_frequency(returns, title, words, is_clean=is_clean)
    if not is_clean or per_year > 1:
        notes.append(
            f"No label says how long a period is. By their number ({returns.shape[1]:,}) and the size of "
            f"the returns, they are {FREQUENCY_NAMES[per_year]}."
        )
    elif (likely := plausible_frequencies(returns)) and 1 not in likely:
        step = FREQUENCY_NAMES[likely[-1]]
        warnings.append(f"The periods are read as years, but the returns look {step}. Check the frequency.")
    return per_year


def _with_matched_labels(raws: Sequence[RawSeries]) -> list[RawSeries]:
    """One file may number its scenarios from 0, or call them "Path 1", where another has 1."""
    labels = [raw.series[0].scenarios for raw in raws]
    names = [name for raw in raws for name in set(raw.names)]
    is_alike = len({len(each) for each in labels}) == 1 and len(set(names)) == len(names)
    if not is_alike or not all(map(_is_run, labels)) or all(each.equals(labels[0]) for each in labels):
        return list(raws)
    return [
        replace(
            raw,
            series=[replace(each, scenarios=labels[0]) for each in raw.series],
            probabilities=None if raw.probabilities is None else raw.probabilities.set_axis(labels[0]),
        )
        for raw in raws
    ]


def _numbers(labels: pd.Index) -> list[int]:
    """The number that ends each label, or −1."""
    return [int(match[0]) if (match := re.search(r"\d{1,15}$", label)) else -1 for label in labels]


def _is_run(labels: pd.Index) -> bool:
    return _numbers(labels) in (list(range(len(labels))), list(range(1, len(labels) + 1)))


def _are_names(labels: pd.Index) -> bool:
    """Years, as windows of history have, or words. Numbers that only count the scenarios are no names."""
    numbers = _numbers(labels)
    return all(1700 < number < 2300 for number in numbers) or (len(labels) > 1 and max(numbers) < 0)


def _rough_step(series: Series) -> int:
    """Enough to judge the units by."""
    return series.periods.per_year(series.table.title) or (1 if len(series.periods) <= MAX_YEARS + 1 else 12)


def _stated_step(series: Sequence[Series]) -> int | None:
    steps = {step: each for each in series if (step := each.periods.per_year(each.table.title))}
    if len(steps) > 1:
        parts = [f"{each.table.title} is {FREQUENCY_NAMES[step]}" for step, each in steps.items()]
        raise InputError(f"The steps differ: {' and '.join(parts)}. Load files of one frequency.")
    return next(iter(steps), None)


def _check_starts(paths: Sequence[Paths]) -> None:
    """Dated assets must begin together, and so must the numbered periods of one asset's several files."""
    dated = [each for each in paths if each.series.periods.dates and each.returns.size]
    starts = {each.series.periods.dates[each.skipped]._replace(day=0): each.series.name for each in dated}
    if len(set(starts.values())) > 1:
        parts = [f"'{name}' in {date}" for date, name in starts.items()]
        raise InputError(f"The first returns are not of one date: {listed(parts)}. Start them together.")
    firsts: dict[str, Series] = {}
    for series in (each.series for each in paths if each.series.periods.opening is not None):
        other = firsts.setdefault(series.name, series)
        if other.periods.times[0] != series.periods.times[0]:
            raise InputError(
                f"{series.table.title} starts at period {series.periods.labels[0]}, but {other.table.title} "
                f"at {other.periods.labels[0]}. Add the missing period."
            )


def _check_years(title: str, periods: int, per_year: int) -> list[str]:
    if periods // per_year > MAX_YEARS:
        raise InputError(
            f"{title} covers {periods // per_year:,} years; the limit is {MAX_YEARS}. "
            "Correct the frequency, or load shorter scenarios."
        )
    if periods > per_year and (extra := periods % per_year):
        return [f"The last {extra} of the {periods:,} periods make no whole year, so no solve uses them."]
    return []


def _probabilities(
    raws: Sequence[RawSeries], labels: pd.Index, title: str, warnings: list[str]
) -> Floats | None:
    stated = [raw.probabilities for raw in raws if raw.probabilities is not None]
    if not stated:
        return None
    shares = pd.concat(stated).groupby(level=0).agg(["min", "max"])
    if not labels.isin(shares.index).all() or (shares["max"] - shares["min"]).max() > 1e-9:
        raise InputError(
            f"{title}: the files do not agree on one probability for each scenario. Give them once."
        )
    kept, total = shares["min"][labels].to_numpy(), shares["min"].sum()
    if abs(total - 1) > 0.005:
        raise InputError(f"{title}: the scenarios' probabilities add up to {total:g}. Make them add up to 1.")
    if len(labels) < len(shares) and kept.sum():
        warnings.append("The probabilities of the scenarios kept are scaled to add up to 1.")
        return kept / kept.sum()
    return kept


def _numbering(labels: pd.Index, options: ReadOptions) -> list[str]:
    """A scenario whose rows were all lost shows only as a hole in the numbers."""
    numbers = set(_numbers(labels)) - {-1}
    span = max(numbers, default=0) - min(numbers, default=0) + 1
    if options.common_part or not len(numbers) < span <= 1.5 * len(numbers):
        return []
    absent = sorted(set(range(min(numbers), max(numbers))) - numbers)
    return [f"The scenarios' numbers skip {listed(list(map(str, absent)))}. Check that none was lost."]
