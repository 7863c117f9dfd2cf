"""Random sets, written in every layout and spelling, read back as the same numbers."""

import os

import numpy as np
import pytest

from fixedmix.errors import AmbiguousError, InputError
from fixedmix.files import ReadOptions, read, write_scenarios
from fixedmix.scenarios import Scenarios
from tests.files import writers
from tests.files.writers import Labels, Style, in_units, market, pick, read_text, read_twice

SEEDS = range(int(os.environ.get("FIXEDMIX_SEEDS", 10)))
FREQUENCIES = {1: "yearly", 4: "quarterly", 12: "monthly"}
UNITS = "decimal", "percent", "signed", "gross", "levels"


def by_name(content, names):
    assert sorted(content.assets) == sorted(names)
    return content.select(names)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("layout", writers.LAYOUTS, ids=lambda layout: layout.__name__)
def test_scenarios_read_back(layout, seed):
    random = np.random.default_rng([seed, writers.LAYOUTS.index(layout)])
    per_year, units = pick(random, 1, 1, 4, 12), pick(random, *UNITS)
    years = random.integers(4, 15) if per_year == 1 else random.integers(2, 4)
    names, returns = market(random, random.integers(6, 12), years, per_year, random.integers(2, 5))
    figures = in_units(random, returns, units)
    labels = Labels.random(random, *figures.shape[:2], per_year, units == "levels")
    uploads = Style.random(random, units == "signed").save(layout(random, names, figures, labels))

    # Where the labels give no step, so small a set cannot show it; the sizes that can are tested below.
    reading = read_twice(
        uploads, ReadOptions(frequency=None if labels.states_step else FREQUENCIES[per_year])
    )

    assert reading.content.periods_per_year == per_year
    assert reading.units == units.replace("signed", "percent")
    np.testing.assert_allclose(by_name(reading.content, names).returns, returns, atol=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_unstated_step_is_found_or_asked_for_but_never_mistaken(seed):
    random = np.random.default_rng(seed)
    per_year = pick(random, 1, 4, 12)
    _, returns = market(random, 60, pick(random, 5, 10, 12, 20, 24, 30), per_year, random.integers(1, 4))
    uploads = [
        writers.text(writers.as_csv(each.round(6)), f"{at}.csv")
        for at, each in enumerate(returns.transpose(2, 0, 1))
    ]
    try:
        found = [read(uploads, ReadOptions(rows="scenarios")).frequency]
    except AmbiguousError as question:
        found = question.choices
    assert FREQUENCIES[per_year] in found


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("layout", ["down", "across", "long", "table per asset"])
def test_histories_read_back(layout, seed):
    random = np.random.default_rng([seed, len(layout)])
    per_year, units, years = pick(random, 1, 1, 4, 12), pick(random, *UNITS), random.integers(12, 20)
    names, returns = market(random, 1, years, per_year, random.integers(2, 5))
    figures = in_units(random, returns, units)[0]
    dates = writers.dates(random, len(figures), per_year, 1995, units == "levels")
    rows = [[date, *row] for date, row in zip(dates, figures.tolist(), strict=True)][:: pick(random, 1, -1)]
    key = pick(random, "Date", "Year" if per_year == 1 else "Period", "")
    tables = {
        "down": {"data": [[key, *names], *rows]},
        "across": {"data": [list(row) for row in zip(["Asset", *names], *rows, strict=True)]},
        "long": {
            "data": [["Date", "Asset", "Value"]]
            + [[row[0], name, row[i]] for row in rows for i, name in enumerate(names, 1)]
        },
        "table per asset": {
            name: [[key, "Value"]] + [[row[0], row[i]] for row in rows] for i, name in enumerate(names, 1)
        },
    }[layout]

    reading = read_twice(Style.random(random, units == "signed").save(tables))

    assert reading.content.years == tuple(range(1995, 1995 + years))
    expected = (1 + returns[0]).reshape(years, per_year, -1).prod(axis=1) - 1
    np.testing.assert_allclose(by_name(reading.content, names).returns, expected, atol=1e-7)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("layout", ["beside", "below", "two tables"])
def test_assumptions_read_back(layout, seed):
    random = np.random.default_rng([seed, len(layout)])
    names, returns = market(random, 40, 1, 1, random.integers(3, 7))
    means, risks = random.uniform(0.01, 0.1, len(names)), random.uniform(0.02, 0.25, len(names))
    correlations = np.corrcoef(returns[:, 0].T).round(4)
    units = pick(random, "decimal", "percent", "signed")
    scale = 1 if units == "decimal" else 100
    shown = pick(random, lambda i, j: True, int.__ge__, int.__gt__, int.__le__, int.__lt__)
    order = range(len(names)) if layout == "beside" else random.permutation(len(names)).tolist()
    cells = correlations * (100 if units == "signed" else 1)
    matrix = [["", *[names[j] for j in order]]]
    matrix += [
        [names[a], *[float(cells[a, b]) if shown(i, j) else "" for j, b in enumerate(order)]]
        for i, a in enumerate(order)
    ]
    header = [
        pick(random, "Asset class", ""),
        pick(random, "Expected return", "er"),
        pick(random, "SD", "Volatility", "Std. Dev."),
    ]
    moments = [
        header,
        *[
            [name, float(scale * mean), float(scale * risk)]
            for name, mean, risk in zip(names, means, risks, strict=True)
        ],
    ]
    skip = pick(random, 0, 1)
    tables = {
        "beside": {"data": [left + right[skip:] for left, right in zip(moments, matrix, strict=True)]},
        "below": {"data": [*moments, [], ["Correlations"], *matrix]},
        "two tables": {"first": matrix, "second": moments},
    }[layout]

    content = read_twice(Style.random(random, units == "signed").save(tables)).content

    assert content.assets == tuple(names)
    np.testing.assert_allclose([content.means, content.volatilities], [means, risks], atol=1e-8)
    np.testing.assert_allclose(content.correlations, correlations, atol=1e-8)


AWKWARD_NAMES = [
    "Inflation-linked bonds", "=SUM(A1)", "Year bonds", "+1", "-x", "@home", "'=quoted", "2040", "007", "T",
    "Value", "Time", "Path", 'The "best" fund', "a,b;c", "Real estate", "Total bond market", "High yield",
    "日本株", "60% stocks", "N/A", "Asset", "Open", "Low", "High", "Close", "Short duration", "Real return",
    "P", "1.50",
]  # fmt: skip


@pytest.mark.parametrize("seed", range(5 * len(SEEDS)))
def test_what_is_written_reads_back_exactly(seed):
    random = np.random.default_rng(seed)
    count, years, per_year = (
        pick(random, 1, 2, 7, 30),
        pick(random, 1, 2, 12, 24, 100),
        pick(random, 1, 1, 1, 4, 12),
    )
    names = random.choice(AWKWARD_NAMES, random.integers(1, 6), replace=False).tolist()
    means = random.choice([0, 0.0001, 0.003, 0.03, 0.1], len(names)) / per_year
    risks = random.choice([0, 0.0001, 0.02, 0.25], len(names)) / per_year**0.5
    returns = np.expm1(
        means + risks * random.standard_normal((count, min(years * per_year, 120), len(names)))
    )
    probabilities = pick(random, None, random.dirichlet(np.ones(count)) if count > 1 else None)
    written = Scenarios(returns, names, probabilities=probabilities, periods_per_year=per_year)

    content = read_text(write_scenarios(written)).content

    assert (content.assets, content.periods_per_year) == (written.assets, per_year)
    np.testing.assert_array_equal(content.returns, written.returns)
    np.testing.assert_array_equal(content.probabilities, written.probabilities)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("layout", writers.LAYOUTS, ids=lambda layout: layout.__name__)
def test_a_damaged_file_is_refused_or_warned_of_or_still_read_right(layout, seed):
    random = np.random.default_rng([seed, writers.LAYOUTS.index(layout), 1])
    units = pick(random, "decimal", "percent", "gross", "levels")
    names, returns = market(random, 6, 7, 1, 2)
    figures = in_units(random, returns, units)
    tables = layout(random, names, figures, Labels.random(random, *figures.shape[:2], 1, units == "levels"))
    rows = pick(random, *tables.values())
    row = pick(random, *[at for at, cells in enumerate(rows) if float in map(type, cells)])
    damage = pick(random, "cell", "cell", "lose", "repeat", "cut")
    if damage == "cell":
        rows[row][random.integers(len(rows[row]))] = pick(random, "", "#N/A", "see note", "1.2.3")
    else:
        rows[row : row + 1] = {"lose": [], "repeat": [rows[row]] * 2, "cut": [rows[row][:-1]]}[damage]

    try:
        reading = read([writers.text(writers.as_csv(rows), f"{name}.csv") for name, rows in tables.items()])
    except InputError:
        return
    if not reading.warnings:
        # Nothing can show that a whole first or last scenario is gone.
        found = by_name(reading.content, names).returns
        whole = [returns] if len(found) == len(returns) else [returns[1:], returns[:-1]] * (damage == "lose")
        assert any(each.shape == found.shape and np.allclose(each, found) for each in whole), damage
