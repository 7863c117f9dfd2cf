import numpy as np
import pytest

from components.scenarios import assumptions_dialog, generators
from fixedmix.errors import InputError
from fixedmix.scenarios import History, from_economy

STOCKS = {"asset": "Stocks", "mean": "7", "volatility": "16"}
CASH = {"asset": "Cash", "mean": "3", "volatility": "0.4", "with-0": "0"}
PAST = History(range(2000, 2010), ["a"], np.zeros((10, 1)), inflation=[np.nan, *[0.02] * 9])


def test_a_typed_row_named_inflation_is_no_asset():
    linked = {"asset": "Inflation-linked bonds", "mean": "4", "volatility": "5", "with-0": "0.1"}
    prices = {"asset": " CPI ", "mean": "2.5", "volatility": "1.5", "with-0": "-0.2", "with-1": "0.6"}
    table = assumptions_dialog.assumptions_from([STOCKS, linked, prices], "arithmetic")
    assert table.assets == ("Stocks", "Inflation-linked bonds")
    assert table.inflation == {"mean": 0.025, "volatility": 0.015, "correlations": [-0.2, 0.6]}


def test_the_table_opens_with_the_scenarios_inflation_and_needs_no_answers():
    rows = assumptions_dialog._rows_like(from_economy(count=50))
    assert assumptions_dialog.assumptions_from(rows, "arithmetic").inflation["mean"] == pytest.approx(
        0.025, abs=0.005
    )


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ({}, {}),
        ({"mean": "0.07"}, {"mean": "7%"}),
        ({"mean": "0,07", "volatility": "0.6"}, {"mean": "7%", "volatility": "60%"}),
        ({"volatility": "0.16"}, {"volatility": "16%"}),
        ({"mean": "0.07%"}, {}),
        ({"mean": "0"}, {}),
    ],
)
def test_a_fraction_among_typed_assumptions_is_questioned_before_anything_is_built(typed, meant):
    rows = [STOCKS | typed, CASH]
    assert {
        suspect.key: suspect.answered("fraction") for suspect in assumptions_dialog._suspect_fractions(rows)
    } == meant
    if meant:
        with pytest.raises(InputError, match="which figure you meant"):
            assumptions_dialog.assumptions_from(rows, "arithmetic")


def test_a_fraction_in_the_economy_is_questioned():
    typed = {"inflation": "0.03", "short_rate": "0.5", "credit_premium": "0.1", "large_premium": "0.07"}
    suspects = generators._suspect_fractions(typed | {"long_rate": "0.04%", "treasury_duration": "0.2"})
    meant = {suspect.key: suspect.answered("fraction") for group in suspects.values() for suspect in group}
    assert meant == {"inflation": "3%", "large_premium": "7%"}


@pytest.mark.parametrize("kind", ["economy", "history"])
def test_a_new_source_has_sobol_draws_and_a_stored_one_keeps_its_own(kind):
    past = History(range(2000, 2020), ["a"], np.random.default_rng(0).normal(0.05, 0.1, (20, 1)))
    new, stored = (generators.build(kind, past, texts | {"years": "3"}) for texts in (generators.NEW, {}))
    assert (new.count, new.recipe["options"]["draws"]) == (1024, "sobol")
    assert (stored.count, stored.recipe["options"].get("draws")) == (1000, None)
    for built in new, stored:
        again = generators.build(kind, past, generators.texts_that_built(built))
        np.testing.assert_array_equal(again.returns, built.returns)


def test_the_source_of_assumptions_stays_with_their_scenarios():
    table = assumptions_dialog.assumptions_from([STOCKS, CASH], "arithmetic")
    typed = {"count": "8", "source": "Our committee", "as_of": "March 2026", "outlook_years": "10"}
    assert generators.texts_that_built(generators.build("assumptions", table, typed)).items() >= typed.items()


def test_the_page_draws_history_with_its_inflation_unless_told_otherwise():
    typed = {"method": "windows", "years": "5", "count": "not used by windows"}
    assert generators.outline(PAST).gaps
    assert generators.build("history", PAST, typed).labels[0] == "2001"
    whole = generators.build("history", PAST, typed | {"gaps": "keep"})
    assert (whole.labels[0], whole.inflation) == ("2000", None)
