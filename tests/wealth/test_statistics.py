import numpy as np
import pytest

from fixedmix.wealth.statistics import moments, quantiles, tail_means


@pytest.mark.parametrize("seed", range(10))
def test_a_probability_counts_like_repeating_the_scenario(seed):
    random = np.random.default_rng(seed)
    values, repeats = random.normal(size=(3, 12)), random.multinomial(40, np.full(12, 1 / 12))
    repeated = np.repeat(values, repeats, axis=1)
    for rows, probabilities in ((values, repeats / 40), (repeated, np.full(40, 1 / 40))):
        np.testing.assert_allclose(
            moments(rows, probabilities), (repeated.mean(axis=1), repeated.var(axis=1))
        )
        np.testing.assert_allclose(
            quantiles(rows, probabilities, [0.05, 0.33, 0.5]),
            np.quantile(repeated, [0.05, 0.33, 0.5], axis=1, method="averaged_inverted_cdf"),
        )
        np.testing.assert_allclose(
            tail_means(rows, probabilities, 0.1), np.sort(repeated)[:, :4].mean(axis=1)
        )


def test_the_tail_counts_its_last_scenario_in_part():
    tail = tail_means(np.array([[40.0, 10, 30, 20]]), np.full(4, 0.25), 0.3)
    assert tail.item() == pytest.approx((0.25 * 10 + 0.05 * 20) / 0.3)


def test_a_sure_amount_has_no_variance():
    means, variances = moments(np.full((1, 7), 1e9 / 3), np.full(7, 1 / 7))
    assert (means.item(), variances.item()) == (1e9 / 3, 0)


def test_an_impossible_scenario_plays_no_part_in_the_moments():
    mean, variance = moments(np.array([[1e17, 1.0, 3.0]]), np.array([0, 0.5, 0.5]))
    assert (mean.item(), variance.item()) == (2, 1)
