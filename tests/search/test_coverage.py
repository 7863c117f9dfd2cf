import numpy as np
import pytest

from fixedmix.search.coverage import ParetoFront

# (mean, safety). Row 2 lies in a dent; rows 4 and 5 are beaten; row 6 is row 3's twin.
FIGURES = np.array([[1, 0], [3, -1], [3.2, -2], [5, -4], [2, -1], [5, -4.5], [5, -4], [5.5, -9]])


def test_the_outline_keeps_dents_and_drops_beaten_mixes_and_twins():
    assert ParetoFront(FIGURES, by_root=True).rows.tolist() == [0, 1, 2, 3, 7]


def test_each_mix_gets_a_beta_at_which_it_is_best_or_the_slope_across_its_dent():
    outline = ParetoFront(FIGURES, by_root=True)
    betas = outline.beta_of(np.arange(5))
    best = [(FIGURES @ [beta, 1 - beta]).argmax() for beta in betas[[0, 1, 3, 4]]]
    assert best == [0, 1, 3, 7]
    assert betas[2] == pytest.approx(3 / 5)


def test_a_jump_counts_as_one_space():
    along = np.append(np.linspace(0, 1, 401), np.linspace(9, 10, 401))
    outline = ParetoFront(np.column_stack([along, -along]), by_root=False)
    chosen = along[outline.spread(10, outline.rows)]
    assert chosen == pytest.approx([0, 0.25, 0.5, 0.75, 1, 9, 9.25, 9.5, 9.75, 10], abs=0.02)
