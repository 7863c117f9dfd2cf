"""The paper's algorithm, against a plain version written from its sections 3.3, 4.1 and 4.2."""

from itertools import permutations

import numpy as np
import pytest

from fixedmix.plan import Search
from fixedmix.search.archive import Archive
from fixedmix.search.grid import Grid
from fixedmix.search.paper import complete_algorithm, neighbourhood_search, variable_scaling
from fixedmix.search.targets import Target

START = (20, 20, 20, 20, 20)
TARGET = Target((1.0, 0.0))


def archive_of(value, units=100):
    grid = Grid(units, np.zeros(5, int), np.full(5, units), np.zeros((0, 5)), np.zeros(0), np.zeros(0))
    start = np.full(5, units // 5)
    return Archive(grid, lambda shares: np.column_stack([value(shares), shares[:, 0]]), start)


def hills(seed):
    random = np.random.default_rng(seed)
    waves, phases = random.normal(0, 12, (8, 5)), random.uniform(0, 6, 8)
    return lambda shares: np.sin((shares[:, None] * waves).sum(axis=2) + phases).sum(axis=1)


class PlainSearch:
    def __init__(self, value, settings):
        self.value, self.settings = lambda mix: value(np.array([mix]) / 100)[0], settings
        self.path, self.best = [START], START
        while True:
            self.scale()
            if not self.diversify():
                break

    def neighbours(self, step):
        size, mix = round(100 * step), self.path[-1]
        for up, down in permutations(range(5), 2):
            if mix[down] >= size:
                yield tuple(share + size * ((i == up) - (i == down)) for i, share in enumerate(mix))

    def scale(self):
        length = 0
        while len(self.path) > length:
            length = len(self.path)
            for step in self.settings.steps:
                while self.value(mix := max(self.neighbours(step), key=self.value)) > self.value(self.best):
                    self.path.append(mix)
                    self.best = mix

    def diversify(self):
        for _ in range(self.settings.tabu_iterations):
            if not (
                options := [mix for mix in self.neighbours(self.settings.tabu_step) if not self.tabu(mix)]
            ):
                return False
            self.path.append(max(options, key=self.value))
            if self.value(self.path[-1]) > self.value(self.best):
                self.best = self.path[-1]
                return True
        return False

    def tabu(self, mix):
        def lately(asset, moves):
            return {earlier[asset] for earlier in self.path[-moves - 1 :]}

        moved = [asset for asset in range(5) if mix[asset] != self.path[-1][asset]]
        leaving = sum(len(lately(asset, self.settings.from_tenure)) > 1 for asset in moved)
        returning = sum(mix[asset] in lately(asset, self.settings.to_tenure) for asset in moved)
        return any(len(lately(asset, 1)) > 1 for asset in moved) or leaving + returning >= 2


@pytest.mark.parametrize(
    "settings",
    [Search(), Search(steps=(0.04, 0.02), tabu_step=0.15, tabu_iterations=9, from_tenure=3, to_tenure=6)],
)
@pytest.mark.parametrize("seed", range(10))
def test_the_walk_is_the_papers_move_for_move(seed, settings):
    archive, plain = archive_of(hills(seed)), PlainSearch(hills(seed), settings)
    walk = complete_algorithm(archive, TARGET, settings)
    assert tuple(archive.mixes[walk.best_row]) == plain.best
    assert tuple(archive.mixes[walk.row]) == plain.path[-1]
    assert walk.iteration == len(plain.path) - 1


@pytest.mark.parametrize(
    ("method", "steps"), [(neighbourhood_search, (0.01,)), (variable_scaling, (0.1, 0.05, 0.03, 0.01))]
)
def test_the_simpler_methods_are_the_walk_without_its_tabu_phase(method, steps):
    archive, plain = archive_of(hills(0)), PlainSearch(hills(0), Search(steps=steps, tabu_iterations=0))
    walk = method(archive, TARGET, Search())
    assert tuple(archive.mixes[walk.best_row]) == plain.best


@pytest.mark.parametrize(("units", "peak"), [(20, [1, 7, 0, 9, 3]), (1000, [123, 401, 7, 250, 219])])
def test_the_steps_end_on_the_plans_grid(units, peak):
    archive = archive_of(lambda shares: -((shares * units - peak) ** 2).sum(axis=1), units)
    walk = complete_algorithm(archive, TARGET, Search())
    assert archive.mixes[walk.best_row].tolist() == peak
