"""Work on many proofs in turns, so that each has a bound whenever time runs out."""

import time
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from ..arrays import Floats
from .point import Findings, PointProof
from .tree import Tree

_JOBS_IN_A_ROUND = 32
_JOB_WORK = 5e7
"""Returns visited in one job, times the work on each: about 5 ms."""


def cells_in_a_job(growth: Floats) -> int:
    return max(int(_JOB_WORK / (growth.size * (growth.shape[2] + 12) + 1e5)), 1)


def run_round(proofs: Sequence[PointProof], pool: Executor, deadline: float) -> bool:
    """Give every open tree a turn. False if there was none. The outcome does not depend on the threads."""
    trees = [(proof, tree) for proof in proofs for tree in proof.open_trees()]
    if not trees:
        return False
    size = cells_in_a_job(proofs[0].context.market.growth)
    turn = max(_JOBS_IN_A_ROUND * size // len(trees), 1)

    def job(proof: PointProof, tree: Tree, cells: Floats, bounds: Floats) -> Findings | None:
        return proof.examine(tree, cells, bounds) if time.monotonic() < deadline else None

    turns = []
    for proof, tree in trees:
        cells, bounds = tree.take(turn)
        pieces = [(cells[at : at + size], bounds[at : at + size]) for at in np.arange(0, len(cells), size)]
        turns.append([(piece, pool.submit(job, proof, tree, *piece)) for piece in pieces])
    # Every job ends before any proof changes, as the jobs read the proofs.
    results = [[(piece, future.result()) for piece, future in jobs] for jobs in turns]
    for (proof, tree), outcomes in zip(trees, results, strict=True):
        for piece, findings in outcomes:
            if findings is None:
                tree.restore(*piece)
        if done := [findings for _, findings in outcomes if findings is not None]:
            proof.learn(tree, done)
    return True
