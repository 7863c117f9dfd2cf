import pytest

from fixedmix import wording
from fixedmix.asset_classes import guess_class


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
    assert (wording.money(amount), wording.money(amount, exact=True)) == (short, exact)


def test_percent():
    assert [wording.percent(x) for x in (0, 0.28, 0.0025, 1, -0.05, -1e-9)] == [
        "0%",
        "28%",
        "0.25%",
        "100%",
        "−5%",
        "0%",
    ]
    assert [wording.percent(0.1, 0), wording.percent(0.1, 1), wording.percent(-1e-5, 1)] == [
        "10%",
        "10.0%",
        "0.0%",
    ]


def test_a_chance_is_never_rounded_to_certainty():
    assert [wording.chance(p) for p in (0, 0.002, 0.25, 0.998, 1)] == [
        "0%",
        "under 1%",
        "25%",
        "over 99%",
        "100%",
    ]


def test_a_currency_sign_follows_the_minus_and_a_code_stands_apart():
    assert wording.money(-45_000, currency="$") == "−$45k"
    assert wording.about(2_534_120, "CHF") == "CHF\u00a02,530,000"


@pytest.mark.parametrize(
    ("mix", "text"),
    [
        ({"Stocks": 0.48, "Real estate": 0.5, "Bonds": 0.02}, "48% stocks, 2% bonds and 50% real estate"),
        (
            {"Stocks": 1 / 3, "Cash": 1 / 3, "Gold": 1 / 6, "REITs": 1 / 6},
            "34% stocks, 33% cash and 33% other assets",
        ),
    ],
)
def test_a_mix_is_described_by_all_its_classes_which_add_up(mix, text):
    assert wording.classes_in_words(guess_class, mix) == text
