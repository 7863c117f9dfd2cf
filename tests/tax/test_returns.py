import csv

import numpy as np
import pytest

from fixedmix.tax import Filers, Income, load_law, tax_return
from tests.support import CASES
from tests.wealth import plain_tax

LAW = load_law(2026)
SINGLE, COUPLE = Filers("single", [70], 2026), Filers("joint", [70, 66], 2026)


def test_tax_calculators_300_returns_come_out_to_the_cent():
    with (CASES / "taxcalc_cases.csv").open() as file:
        cases = list(csv.DictReader(file))
    assert len(cases) == 300
    for case in cases:
        ages = [int(case[key]) for key in ("age", "partner_age") if case[key]]
        keys = ("pensions_and_ira", "interest", "qualified_dividends", "long_gains", "social_security")
        filed = tax_return(
            LAW, Filers(case["status"], ages, 2026), Income(0, *(float(case[k]) for k in keys))
        )
        assert filed.bill == pytest.approx(float(case["federal_tax"]), abs=0.00501), case


@pytest.mark.parametrize("filers", [SINGLE, COUPLE, Filers("joint", [50, 66], 2031)])
def test_arrays_of_returns_agree_with_the_forms_at_any_price_level(filers):
    random = np.random.default_rng(0)
    amounts = np.exp(random.uniform(7, 14.5, (5, 300))) * (random.random((5, 300)) < 0.6)
    prices = random.uniform(0.8, 3, 300)
    ordinary, interest, qualified, benefits, exempt = amounts
    income = Income(0, ordinary, interest, qualified, 0, benefits, exempt)
    expected = [
        plain_tax.federal(filers.ages, filers.calendar_year, level, a + b, c, b + c, d, e)[0]
        for level, (a, b, c, d, e) in zip(prices, amounts.T, strict=True)
    ]
    np.testing.assert_allclose(tax_return(LAW, filers, income, prices).bill, expected, atol=1e-6)


@pytest.mark.parametrize(
    ("income", "monthly"),
    [(109_000, 0), (109_000.01, 95.70), (205_000, 385), (499_999.99, 529.60), (500_000, 578)],
)
def test_irmaa_changes_at_the_laws_edges(income, monthly):
    assert tax_return(LAW, SINGLE, Income(), earlier_magi=income).irmaa == pytest.approx(12 * monthly)


def test_irmaa_is_for_each_filer_of_65_by_the_status_of_two_years_before():
    def surcharge(filers):
        return tax_return(LAW, filers, Income(), earlier_magi=220_000).irmaa / 12

    assert surcharge(COUPLE) == pytest.approx(2 * 95.70)
    assert surcharge(Filers("joint", [70, 64], 2026)) == pytest.approx(95.70)
    assert surcharge(SINGLE._replace(earlier_status="joint")) == pytest.approx(95.70)
    assert surcharge(SINGLE) == pytest.approx(529.60)


def test_a_loss_offsets_3000_of_income_and_the_rest_is_carried():
    filed = tax_return(LAW, SINGLE, Income(ordinary=60_000, gain=-10_000), price_level=2)
    assert (filed.agi, filed.loss_carried) == (57_000, 7_000)


def test_a_wage_places_the_brackets_and_pays_its_own_tax():
    filers = Filers("single", [45], 2026)
    filed = tax_return(LAW, filers, Income(earnings=150_000, ordinary=1000, early=1000), state_rate=0.05)
    assert (filed.marginal_rate, filed.federal, filed.state, filed.penalty) == pytest.approx(
        (0.24, 240, 50, 100)
    )
    assert filed.bill == pytest.approx(390)
