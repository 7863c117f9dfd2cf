"""The proof of a whole frontier: what it covers, its rounds, and what it says of each point."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from math import inf, sqrt

import numpy as np

from ..arrays import Floats
from ..cores import thread_count
from ..errors import InputError
from ..frontier import solve
from ..objectives import MeanVariance, objective_of
from ..plan import Plan
from ..problem import Problem
from ..results import Frontiers, Point
from ..scenarios import Scenarios
from .point import PointProof, ProofContext, Scored
from .rounds import run_round

GAP = 0.005
SECONDS = 120.0
"""The time limit when none is given."""
_LEAST_GAP = 1e-6
_MEMORY = 64_000_000
"""Bytes of open cells, over all points, past which the trees go depth first."""
_PAUSE = 0.1
_TAXED = "The proof covers the no-tax frontier only: its bound does not allow for tax and trading costs."


def why_not(plan: Plan) -> str | None:
    """Why the proof does not apply to a plan, or None if it does."""
    if objective_of(plan) is not MeanVariance:
        return (
            f"The proof's bound holds for the mean-variance objective only, not for "
            f"{objective_of(plan).title.lower()}. Choose mean and variance to run it."
        )
    if plan.spending_rule:
        return (
            "The proof's bound needs final wealth to be a product of returns, which withdrawals and their "
            "guardrails break. Remove them to run it."
        )
    if any(flow.amount for flow in plan.cash_flows):
        return (
            "The proof's bound needs final wealth to be a product of returns, which cash flows break. "
            "Remove the contributions and withdrawals to run it."
        )
    if rule := "band" if plan.band else "glide" if plan.glide else None:
        return (
            f"The proof's bound needs the same shares in every period, which a {rule} breaks. "
            f"Remove the {rule} to run it."
        )
    return None


def prove(
    scenarios: Scenarios, plan: Plan | None = None, *, gap: float = GAP, seconds: float | None = None
) -> Frontiers:
    """Solve, then put an `upper_bound` on each no-tax point's objective. `seconds` limits the proof."""
    plan = plan or Plan()
    _check(plan, gap, seconds)
    return deque(prove_progressively(scenarios, solve(scenarios, plan), gap, seconds), maxlen=1)[0][1]


def prove_progressively(
    scenarios: Scenarios, frontiers: Frontiers, gap: float = GAP, seconds: float | None = None
) -> Iterator[tuple[float, Frontiers]]:
    """The share done and the frontiers so far, ending with a share of 1. Every snapshot's bounds are true."""
    _check(frontiers.plan, gap, seconds)
    proofs = _proofs(_problem(scenarios, frontiers), frontiers, gap)
    yield 0.0, _snapshot(frontiers, proofs, "Not proved yet")
    warm_up()
    limit = SECONDS if seconds is None else seconds
    start = shown = time.monotonic()
    share = 0.0
    with ThreadPoolExecutor(thread_count(), "fixedmix-proof") as pool:
        while time.monotonic() < start + limit and run_round(proofs, pool, start + limit):
            if (now := time.monotonic()) >= shown + _PAUSE:
                closed = sum(map(_share_closed, proofs)) / len(proofs)
                shown, share = now, min(max(share, closed, (now - start) / limit), 0.99)
                yield share, _snapshot(frontiers, proofs, "Not proved yet")
    yield 1.0, _snapshot(frontiers, proofs, f"Time ran out after {limit:g} s")


def warm_up() -> None:
    """Compile the proof's kernels, or load them from the cache. No thread is started."""
    context = ProofContext(Problem(Scenarios([[[0.0, 0.1]]], ["a", "b"]), Plan()), GAP, 1)
    start = context.best(np.array([[1.0, 0.0]]), 1.0)
    assert start
    proof = PointProof(context, 1.0, start, lambda _: False)
    tree = proof.open_trees()[0]
    proof.examine(tree, *tree.take(1))


def _check(plan: Plan, gap: float, seconds: float | None) -> None:
    if reason := why_not(plan):
        raise InputError(reason)
    if not _LEAST_GAP <= gap <= 1:
        raise InputError(
            f"The gap must lie between {_LEAST_GAP * 100:g}% and 100%, not {gap * 100:g}%. Try 0.5%.",
            ("gap",),
        )
    if seconds is not None and not seconds >= 0:
        raise InputError(f"The time limit must be 0 seconds or more, not {seconds:g}.", ("seconds",))


def _problem(scenarios: Scenarios, frontiers: Frontiers) -> Problem:
    problem = Problem(scenarios, frontiers.plan)
    solved = (frontiers.assets, frontiers.years, frontiers.scenario_count)
    if (problem.assets, problem.years, scenarios.count) != solved:
        raise InputError("These frontiers were solved on other scenarios. Solve again, then prove.")
    if not frontiers.no_tax:
        raise InputError("There is no no-tax frontier to prove yet. Solve first.")
    return problem


def _proofs(problem: Problem, frontiers: Frontiers, gap: float) -> list[PointProof]:
    mixes = np.array([problem.weights(point.mix) for point in frontiers.no_tax])
    context = ProofContext(problem, gap, max(_MEMORY // (2 * mixes.nbytes), 1024))
    if not context.allows(mixes).all():
        raise InputError(
            "A mix on this frontier breaks the plan's bounds or limits. Solve again, then prove."
        )
    risks = np.sqrt(-context.objective.pairs(mixes)[:, 1])
    proofs = []
    for point, mix in zip(frontiers.no_tax, mixes, strict=True):
        beta = float(point.beta or 0)
        # Scored afresh, so that nothing rests on the figures that came with the point.
        start = context.best(mix[None], beta)
        assert start
        swept = frontiers.plan.objective.betas is not None
        proof = PointProof(
            context, beta, start, (lambda _: True) if swept else _keeps_spread(context, start, risks)
        )
        proof.consider(context.best(context.on_grid(mixes), beta))
        proofs.append(proof)
    return proofs


def _keeps_spread(context: ProofContext, start: Scored, risks: Floats) -> Callable[[Scored], bool]:
    """On an evenly covered frontier a point stands for its risk, and its beta is only the slope there.

    So a mix that scores higher replaces it only if it is both richer and safer, or is better by more than
    the gap and stays nearer to this point's risk than to any other's.
    """
    own = sqrt(start.variance)
    low = (own + risks[risks < own].max(initial=-inf)) / 2
    high = (own + risks[risks > own].min(initial=inf)) / 2

    def may_adopt(other: Scored) -> bool:
        dominates = other.mean >= start.mean and other.variance <= start.variance
        return dominates or (
            other.objective > context.level(start.objective) and low < sqrt(other.variance) < high
        )

    return may_adopt


def _gap_left(proof: PointProof, objective: float) -> float:
    return (objective - proof.held.objective) / max(abs(proof.held.objective), 1)


def _share_closed(proof: PointProof) -> float:
    """A guess for the progress bar: the last of the gap takes the most work."""
    if not proof.open_trees():
        return 1.0
    return 0.9 * sqrt(proof.context.gap / max(_gap_left(proof, proof.upper_bound), proof.context.gap))


def _snapshot(frontiers: Frontiers, proofs: list[PointProof], unfinished: str) -> Frontiers:
    objective = proofs[0].context.objective
    held = objective.points(np.array([proof.held.mix for proof in proofs]), [proof.beta for proof in proofs])
    points = [
        _with_proof(
            replace(new, rules=old.rules, history=old.history if new.mix == old.mix else ()),
            proof,
            unfinished,
        )
        for old, new, proof in zip(frontiers.no_tax, held, proofs, strict=True)
    ]
    if frontiers.plan.objective.betas is None:
        points.sort(key=lambda point: point.variance)
    tax = tuple(replace(point, proof_note=_TAXED) for point in frontiers.tax)
    return replace(frontiers, tax=tax, no_tax=tuple(points))


def _with_proof(point: Point, proof: PointProof, unfinished: str) -> Point:
    if proof.proved:
        return replace(point, upper_bound=proof.upper_bound, proved_gap=proof.context.gap)
    return replace(point, upper_bound=proof.upper_bound, proof_note=_note(proof, unfinished))


def _note(proof: PointProof, unfinished: str) -> str:
    def better(objective: float) -> str:
        percent = _gap_left(proof, objective) * 100
        return f"{percent:,.0f}%" if percent >= 100 else f"{percent:.3g}%"

    if proof.best_on_grid.objective > proof.context.level(proof.held.objective):
        return (
            f"This point lies in a dent of the frontier: at its slope, a mix of another risk scores "
            f"{better(proof.best_on_grid.objective)} higher. "
            "The proof cannot speak for this level of risk."
        )
    if proof.beaten and proof.grid_searched:
        return (
            f"The grid holds the gap open: a mix between its {100 / proof.context.grid.units:.3g}% steps "
            f"scores {better(proof.best_anywhere.objective)} higher. Choose a finer step to close it."
        )
    cause = unfinished if proof.open_trees() else "Rounding holds the gap open"
    return f"{cause}: no mix scores more than {better(proof.upper_bound)} higher."
