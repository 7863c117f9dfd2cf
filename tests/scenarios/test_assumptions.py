import numpy as np
import pytest
from scipy.stats import kurtosis

from fixedmix.errors import InputError
from fixedmix.scenarios import Assumptions, from_assumptions, notes

PAIR = {"assets": ["A", "B"], "means": [0.04, 0.08], "volatilities": [0.06, 0.18], "correlations": np.eye(2)}


def pair(**changes):
    return Assumptions(**PAIR | changes)


@pytest.mark.parametrize("tail_degrees", [None, 3, 5])
@pytest.mark.parametrize("seed", range(8))
def test_the_draws_have_the_stated_moments(seed, tail_degrees):
    random = np.random.default_rng(seed)
    width = int(random.integers(1, 13))
    # Fewer observations than assets give a singular matrix, which must do too.
    correlations = np.atleast_2d(np.corrcoef(random.standard_normal((width, 8))))
    means, volatilities = random.uniform(0, 0.12, width), random.uniform(0.005, 0.35, width)
    stated = Assumptions([f"Asset {n}" for n in range(width)], means, volatilities, correlations)
    scenarios = from_assumptions(stated, 100, 20, seed, tail_degrees)
    assert scenarios.statistics()["mean"].to_numpy() == pytest.approx(means, abs=1e-5)
    assert scenarios.statistics()["volatility"].to_numpy() == pytest.approx(volatilities, abs=1e-4)
    assert scenarios.correlations().to_numpy() == pytest.approx(correlations, abs=1e-3)
    assert scenarios.returns.min() > -1
    assert notes(scenarios) == []


def test_compound_means_come_out_as_compound_growth():
    stated = pair(means_are="compound")
    drawn = from_assumptions(stated, 2000, 20).statistics()
    assert drawn["compound"].tolist() == pytest.approx([0.04, 0.08], abs=2e-4)
    assert stated.statistics()["compound"].tolist() == pytest.approx([0.04, 0.08])
    assert stated.to_frame().at["B", "mean"] == pytest.approx(0.0945, abs=1e-4)


def test_fat_tails_are_fatter_on_the_losing_side_too():
    thin, fat = (from_assumptions(pair(), 2000, 20, tail_degrees=each).returns[..., 0] for each in (None, 5))
    assert kurtosis(thin, axis=None) < 0.3 < 2 < kurtosis(fat, axis=None)
    assert np.quantile(fat, 0.001) < np.quantile(thin, 0.001) - 0.04


def test_years_are_independent():
    returns = from_assumptions(pair(), 2000, 20).returns[..., 1]
    assert abs(np.corrcoef(returns[:, 1:].ravel(), returns[:, :-1].ravel())[0, 1]) < 0.02


def test_a_riskless_asset_stays_riskless():
    returns = from_assumptions(pair(volatilities=[0, 0.18]), 20, 5).returns
    assert returns[..., 0] == pytest.approx(0.04)
    assert returns[..., 1].std() == pytest.approx(0.18)


def test_a_wild_asset_never_loses_everything():
    scenarios = from_assumptions(pair(volatilities=[0.06, 0.9]), 200, 20)
    assert scenarios.returns.min() > -0.99
    assert scenarios.statistics().at["B", "volatility"] == pytest.approx(0.9, abs=1e-3)


@pytest.mark.parametrize(
    ("stated", "count"), [(pair(), 1), (pair(volatilities=[2, 2], correlations=[[1, -1], [-1, 1]]), 500)]
)
def test_moments_that_were_missed_are_owned_up_to(stated, count):
    assert "miss the stated" in notes(from_assumptions(stated, count, 2))[0]


def test_an_impossible_matrix_is_repaired_to_the_nearest_and_says_by_how_much():
    stated = Assumptions("ABC", [0.05] * 3, [0.1] * 3, [[1, 1, 0], [1, 1, 1], [0, 1, 1]])
    # By symmetry the answer has a, a and 2a² − 1 off its diagonal; the nearest has 4a³ = a + 1.
    a = max(np.roots([4, 0, -1, -1]).real)
    nearest = np.array([[1, a, 2 * a * a - 1], [a, 1, a], [2 * a * a - 1, a, 1]])
    assert stated.repaired_correlations == pytest.approx(nearest, abs=1e-7)
    scenarios = from_assumptions(stated, 200, 10)
    assert scenarios.correlations().to_numpy() == pytest.approx(nearest, abs=1e-6)
    assert "least eigenvalue is -0.414" in notes(scenarios)[0]
    assert "repair is 0.24" in notes(scenarios)[0]
    assert stated.select(["C", "A"]).repair_note() is None


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"means": [4, 8]}, "'A' has a mean of 400%"),
        ({"volatilities": [0.1, -0.1]}, "'B' has a volatility of -10%"),
        ({"means": [0.04, np.nan]}, "'B' has no mean"),
        ({"correlations": [[1, 1.2], [1.2, 1]]}, "'A' and 'B' is 1.2"),
        ({"correlations": [[1, 0.2], [0.3, 1]]}, "0.2 one way and 0.3 the other"),
        ({"correlations": [[1, np.nan], [np.nan, 1]]}, "'A' and 'B' is missing"),
        ({"correlations": [[1, 0], [0, 0.5]]}, "with itself must be 1"),
        ({"correlations": [[1]]}, "each of the 2 assets"),
        ({"means_are": "geometric"}, "'arithmetic' or 'compound'"),
        ({"assets": ["A", " "]}, "has no name"),
    ],
)
def test_faulty_assumptions_name_the_place(changes, message):
    with pytest.raises(InputError, match=message):
        pair(**changes)


def test_tails_too_fat_for_a_variance_are_refused():
    with pytest.raises(InputError, match="between 3 and"):
        from_assumptions(pair(), tail_degrees=2)
