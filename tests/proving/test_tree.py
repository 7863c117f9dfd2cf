import numpy as np

from fixedmix.proving.tree import Tree

ROOT = np.array([[0.0], [1.0]])


def test_a_tree_that_keeps_every_cell_stays_near_its_capacity_and_loses_none():
    tree, finished, largest = Tree(ROOT, 1.0, 0, capacity=128), 0.0, 0
    while len(tree):
        cells, _ = tree.take(1000)
        widths = cells[:, 1, 0] - cells[:, 0, 0]
        finished += widths[widths <= 2e-4].sum()
        tree.put(cells, widths, np.zeros(len(cells), dtype=np.int64), 2e-4)
        largest = max(largest, len(tree))
    assert abs(finished - 1) < 1e-12
    assert 128 <= largest < 192
    assert tree.bound == 2e-4


def test_the_bound_of_a_cell_that_cannot_be_split_stands():
    tree = Tree(ROOT, 9.0, 0, capacity=128)
    tree.put(tree.take(1)[0], np.array([5.0]), np.array([-1]), 1.0)
    assert (len(tree), tree.bound) == (0, 5.0)
