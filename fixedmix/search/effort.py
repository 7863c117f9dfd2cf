"""How hard to search, which depends on how rough the objective is."""

from typing import NamedTuple

from .targets import Target


class Effort(NamedTuple):
    enumerated: int
    """A grid with no more mixes than this is scored in full."""
    seeds: int
    """Random seeds for each asset."""
    local_bests: int
    """Other peaks looked for, for each target and distance."""
    rounds: int
    """Times that they are looked for, as each round of climbs reveals more."""
    patience: int
    """Rounds without a rise, after which the tabu search leaves a target."""
    breadth: int
    """The size of a target's elite, and of each kind of move that is drawn at random."""
    surrogate: int = 1
    """A factor on the seeds, the local_bests and the patience of a search on predicted figures."""
    polish: int = 0
    """The patience of a tabu search on exact scores, after one on predicted figures."""
    probe: float = 0.005
    """The share that a probe moves: enough to smooth over the kinks that tax puts in each scenario."""
    stride: float = 0.0
    """The share that the tabu search also moves at a stroke, where peaks lie about that far apart."""
    noise: float = 0.0
    """A rise of up to this share is a scenario's chance jump, and earns the tabu search no patience."""
    screened: bool = False
    """Whether other peaks may be looked for on a sample of the scenarios."""
    memory: bool = True
    """Whether frequency memory chooses some of the seeds and the moves, in place of plain chance."""
    extra_targets: tuple[Target, ...] = ()
    """Targets that no point asks for, searched for what they turn up."""

    def usual_cost(self, width: int) -> float:
        """About how many mixes are scored for each target, to show progress."""
        return width * (15 + width) * (0.8 + self.patience * self.breadth / 150 + len(self.extra_targets) / 2)

    def warm(self) -> "Effort":
        """For a search that starts from the peaks of a problem that is nearly the same."""
        return self._replace(enumerated=min(self.enumerated, 1000), seeds=0, rounds=0)

    def under_limits(self) -> "Effort":
        """Limits cut the grid into corners and thin slices, each of which can hold a peak."""
        return self._replace(
            seeds=max(self.seeds, 30), local_bests=5, rounds=2, patience=max(self.patience, 3)
        )

    def quick(self, seeded: bool) -> "Effort":
        """One climb for each target, from its best hint or, if `seeded`, its best seed."""
        return Effort(
            enumerated=100, seeds=3 * seeded, local_bests=0, rounds=0, patience=0, breadth=0, probe=self.probe
        )


SMOOTH = Effort(enumerated=6_000, seeds=5, local_bests=2, rounds=1, patience=1, breadth=32, screened=True)
WIDE_PROBE = 0.04


def kinked(sharpness: float) -> Effort:
    """For a figure with kinks. Their `sharpness` passes 1 when few scenarios make up the figure."""
    if sharpness <= 0.25:
        return SMOOTH._replace(seeds=8)
    scale = min(max(sharpness, 1), 3)
    patience, breadth = round(7 * scale), round(16 + 16 * scale)
    return Effort(enumerated=12_000, seeds=20, local_bests=3, rounds=2, patience=patience, breadth=breadth)


def stepped(scenario_count: int) -> Effort:
    """For a chance, which moves in steps of one scenario. The more scenarios, the less a step is worth."""
    share = min(100 / scenario_count, 1)
    return Effort(
        enumerated=25_000,
        seeds=max(round(200 * share), 20),
        local_bests=1,
        rounds=1,
        patience=max(round(20 * share), 5),
        breadth=max(round(100 * share), 32),
        polish=round(6 * share) if share >= 0.5 else 0,
    )


PLATEAU_TARGETS = tuple(Target((weight, 1.0)) for weight in (0, -1e-10, -0.01, -0.03, -0.1))
"""For goals. A weight on the mean drives an elite to the rich edge of its plateau, far from the next step."""
