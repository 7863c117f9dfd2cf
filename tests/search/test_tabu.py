import numpy as np

from fixedmix.search.tabu import diversify, intensify


def test_diversifying_goes_where_the_search_has_not_been():
    random = np.random.default_rng(0)
    visited = np.column_stack(
        [np.zeros(500, int), random.multinomial(100, random.dirichlet(np.ones(3), 500))]
    )
    wishes = diversify(visited / 100, random.dirichlet(np.full(4, 0.5), 160))
    assert np.allclose(wishes.sum(axis=1), 1)
    assert wishes[:, 0].min() >= 0.05


def test_intensifying_draws_each_share_as_often_as_the_elite_hold_it():
    elite = np.array([[[10, 90], [10, 90], [10, 90], [40, 60]], [[70, 30]] * 4])
    first, second = intensify(elite, 400, np.random.default_rng(0)).reshape(2, 400, 2)
    assert set(first[:, 0]) == {10, 40}
    assert 0.68 < np.mean(first[:, 0] == 10) < 0.82
    assert (second == [70, 30]).all()
