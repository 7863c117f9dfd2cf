import numpy as np
import pandas as pd
import pytest

from fixedmix.advice import year_by_year
from fixedmix.reports import cell_text, year_tables
from fixedmix.wealth import STATEMENT_ACCOUNTS, follow
from tests.advice.lifetimes import ANSWERS, lifetime, widow_of_75
from tests.wealth.plain import random_mixes, random_problem
from tests.wealth.plain_household import random_household


def as_printed(table, plan):
    """The figures that a reader sees, read back from their text, by group and column."""

    def number(cell):
        text = cell_text(cell, plan).replace(",", "").replace("−", "-").replace("–", "0")
        return float(text.removesuffix("%"))

    dated = table.groups[0][1]
    groups = [name for name, span in table.groups for _ in range(span)]
    columns = pd.MultiIndex.from_arrays([groups[dated:], table.header[dated:]])
    return pd.DataFrame([[number(cell) for cell in row[dated:]] for row in table.rows], columns=columns)


def total(shown, group, column=None):
    groups, names = (shown.columns.get_level_values(level) for level in (0, 1))
    return shown.loc[:, (groups == group) & ((names == column) if column else True)].sum(axis=1)


def check_cash_flows(problem, years):
    shown, end = as_printed(year_tables(problem, years)[0], problem.plan), "Portfolio at the year's end"
    withdrawn, closing = total(shown, "Withdrawn"), total(shown, end, "Total")
    np.testing.assert_allclose(
        total(shown, "Income") + withdrawn, total(shown, "Used for"), rtol=0, atol=1e-6
    )
    added = total(shown, "", "Saved") + total(shown, "Used for", "Invested") + total(shown, end, "Growth")
    np.testing.assert_allclose(closing.diff()[1:], (added - withdrawn)[1:], rtol=0, atol=1e-6)
    accounts = shown[end].drop(columns=["Growth", "Total"], errors="ignore")
    if accounts.shape[1]:
        np.testing.assert_allclose(accounts.sum(axis=1), closing, rtol=0, atol=1e-6)


def check_against_the_simulator(problem, mix, years, rounding):
    """Growth is what makes a row add up, so it must be the markets' own, or the sums would prove nothing."""
    model, weights = follow(problem, "tax", mix)
    statement, table, at = model.statement(weights), years.table, years.scenario
    growth = (statement.returns - statement.costs).sum(axis=0)[:, at]
    np.testing.assert_allclose(table["growth"], growth, rtol=0, atol=rounding)
    np.testing.assert_allclose(
        table[list(STATEMENT_ACCOUNTS)].T, statement.closing[:, :, at], rtol=0, atol=rounding
    )
    assert table[["spending", "other_withdrawals", "from_taxable", "invested", "irmaa"]].min(axis=None) >= 0


@pytest.mark.parametrize("name", ANSWERS)
def test_every_row_adds_up_as_it_is_printed(name):
    problem, mix = lifetime(name)
    for years in year_by_year(problem, mix):
        check_cash_flows(problem, years)
        check_against_the_simulator(problem, mix, years, rounding=8)
        for table in year_tables(problem, years)[1:]:
            shown = as_printed(table, problem.plan)
            income, bill = total(shown, "", "Adjusted gross income"), total(shown, "Due next year", "Total")
            assert total(shown, "Income").tolist() == income.tolist()
            assert (income - total(shown, "", "Deductions")).clip(lower=0).tolist() == total(
                shown, "", "Taxable income"
            ).tolist()
            assert total(shown, "Due next year").tolist() == (2 * bill).tolist()


@pytest.mark.slow
@pytest.mark.parametrize(
    "build", [random_problem, random_household, lambda seed: random_problem(seed, "paper")]
)
def test_the_rows_of_any_plan_under_a_flat_rule_add_up(build):
    for seed in range(10):
        problem = build(seed)
        mix = dict(zip(problem.assets, random_mixes(seed, len(problem.assets), 1)[0], strict=True))
        years = year_by_year(problem, mix)[1]
        assert years.returns is None
        check_cash_flows(problem, years)
        check_against_the_simulator(problem, mix, years, rounding=0.08)


def test_the_worked_example_has_its_rmds_and_pays_each_bill_a_year_on():
    years = year_by_year(*widow_of_75(conversions={"fill_to": 80_000, "last_year": 2}))[0]
    assert years.table["rmd"][1] == 25_000
    assert years.table["converted"].tolist() == [29_500, 29_195, 0, 0]
    assert years.returns["bill"].tolist() == [9_611, 10_195, 2_971]
    assert years.table["tax"].tolist()[:3] == [0, 9_611, 10_195]
    assert year_by_year(*widow_of_75())[0].returns["agi"][1] == pytest.approx(63_460, abs=1)


def test_the_scenarios_stand_at_their_ranks():
    problem, mix = lifetime("funding-saver")
    model, weights = follow(problem, "tax", mix)
    left = model.final(weights[None])[0] / problem.prices[-1]
    ranks = {years.key: (left <= left[years.scenario]).mean() for years in year_by_year(problem, mix)}
    assert ranks == pytest.approx({"typical": 0.5, "poor": 0.1, "good": 0.9})


def test_the_table_dates_its_rows_and_stops_counting_the_age_of_one_who_has_died():
    problem, mix = lifetime("guardrails-us")
    rows = year_tables(problem, year_by_year(problem, mix)[0])[0].rows
    assert [[str(cell) for cell in row[:2]] for row in rows[14:16]] == [
        ["2039", "79 / 76"],
        ["2040", "– / 77"],
    ]
