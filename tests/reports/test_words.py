import pytest

from fixedmix.plan import CashFlow, Limit, Plan
from fixedmix.reports import words


@pytest.mark.parametrize(
    ("amount", "short", "exact"),
    [
        (0, "0", "0"),
        (-1e-9, "0", "0"),
        (0.0239, "0.0239", "0.0239"),
        (1, "1.00", "1"),
        (1.534, "1.53", "1.53"),
        (99.999, "100", "100"),
        (2480.4, "2,480", "2,480"),
        (45_000, "45k", "45,000"),
        (999_960, "1M", "999,960"),
        (-2_534_120, "−2.53M", "−2,534,120"),
        (7.2e9, "7.2B", "7,200,000,000"),
    ],
)
def test_money(amount, short, exact):
    assert (words.money(amount), words.money(amount, exact=True)) == (short, exact)


def test_percent():
    assert [words.percent(x) for x in (0, 0.28, 0.0025, 1, -0.05, -1e-9)] == [
        "0%",
        "28%",
        "0.25%",
        "100%",
        "−5%",
        "0%",
    ]
    assert [words.percent(0.1, 0), words.percent(0.1, 1), words.percent(-1e-5, 1)] == ["10%", "10.0%", "0.0%"]


def test_a_chance_is_never_rounded_to_certainty():
    assert [words.chance(p) for p in (0, 0.002, 0.25, 0.998, 1)] == [
        "0%",
        "under 1%",
        "25%",
        "over 99%",
        "100%",
    ]


def test_a_late_flow_is_stated_at_what_it_has_grown_to():
    flow = CashFlow(amount=-1000, first_year=3, last_year=40, growth=0.1)
    assert words.flow_in_words(flow, 20) == "withdraws 1,210 a year in years 3–20, rising 10% a year"
    assert words.flow_in_words(flow, 2) == "withdraws 1,210 in year 3, past the horizon"


def test_limits():
    assert words.limit_in_words(Limit(weights={"A": 1, "B": -0.5}, max=0)) == "A − 0.5 × B is at most 0%"
    assert words.limit_in_words(Limit(weights={"A": 1}, min=0.2, max=0.2)) == "A is exactly 20%"


def test_the_unit_always_names_the_money():
    assert words.money_unit(Plan()) == "× opening wealth, future money"
    assert words.money_unit(Plan(initial_wealth=5, money="today")) == "today's money"


def test_the_assumptions(retiree):
    assert words.assumptions_of(retiree.frontiers) == (
        "100 scenarios of 20 years, rebalanced yearly. Opening wealth 1,000,000; withdraws 45,000 a year in "
        "years 1–20, rising 2.5% a year. 23.8% tax on gains and 35% on income, with everything sold at the "
        "end; trading costs of up to 6%. Bounds or limits apply. Results in future money."
    )
