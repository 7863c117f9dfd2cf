import pytest

from fixedmix.advice import conversion_effect
from fixedmix.objectives import measure
from tests.advice.lifetimes import ANSWERS, lifetime, widow_of_75

CONVERTING = {"conversions": {"fill_to": 80_000, "last_year": 2}}


def test_the_worked_example_has_its_schedule_its_tax_and_its_smaller_estate():
    effect = conversion_effect(*widow_of_75(**CONVERTING))
    assert effect.schedule["amount"].tolist() == pytest.approx([29_500, 29_194.73], abs=0.01)
    assert effect.schedule["tax"].tolist() == pytest.approx(
        [9_610.92 - 2_597.20, 10_195 - 2_815.75], abs=0.02
    )
    assert (effect.estate.before, effect.estate.after) == pytest.approx((688_864.44, 687_385.93), abs=0.01)
    assert (effect.estate.sign, effect.within_noise) == (-1, False)
    assert "29,500" in effect.headline


def test_a_gain_too_small_to_tell_is_said_to_be_within_the_noise():
    effect = conversion_effect(*widow_of_75(conversions={"fill_to": 51_000, "last_year": 1}))
    assert effect.estate.amount != 0
    assert effect.within_noise
    assert "within the noise" in effect.sentences[0]


@pytest.mark.parametrize("conversions", [None, {"fill_to": 10_000}])
def test_nothing_converted_is_nothing_to_show(conversions):
    assert conversion_effect(*widow_of_75(conversions=conversions)) is None


def test_the_effect_is_against_the_same_strategy_without_conversions():
    problem, mix = lifetime("us-conversions")
    effect, plain = (
        conversion_effect(problem, mix),
        measure(lifetime("us-conversions", conversions=None)[0], "tax", mix),
    )
    assert (effect.spending.before, effect.estate.before) == pytest.approx(
        (plain.safe_spending, plain.median)
    )
    assert effect.spending.after == pytest.approx(ANSWERS["us-conversions"]["tax"]["safe_spending"], rel=2e-3)
    assert effect.spending.noise > 0
