"""How often the search misses the best mix on random markets.

python -m benchmarks.quality [clients | markets | location | memory] [first seed] [how many for each row]

The seeds below 2,000 were used to tune the search, so the count starts there.
"""

import sys
from collections import Counter
from contextlib import contextmanager
from itertools import permutations, product
from unittest.mock import patch

import numpy as np

from benchmarks.clients import banded, gliding, holder, household, retiree
from benchmarks.markets import BETAS, awkward_problem, changed
from benchmarks.reference import Reference, shortfalls
from benchmarks.tables import heading, row
from fixedmix import frontier
from fixedmix.frontier.grid_search import GridSearch
from fixedmix.problem import Problem
from fixedmix.results import TAX_MODES
from fixedmix.search.targets import MISS

OBJECTIVES = {
    "`mean_variance`": {"betas": BETAS},
    "`mean_variance`, even coverage": {},
    "`mean_cvar`": {"kind": "mean_cvar", "betas": BETAS},
    "`utility`": {"kind": "utility", "floor": 0.05},
    "`goals`": {"kind": "goals", "betas": BETAS},
    "`spending`": {"kind": "spending"},
}
CLIENTS = {"Holdings": holder, "Retiree": retiree, "Band": banded, "Glide": gliding, "Accounts": household}


@contextmanager
def with_effort(**changes):
    """Every search takes these changes to its objective's effort."""
    usual = GridSearch.__init__

    def changed_effort(self, context, rules, settings, effort, *others, **keys):
        usual(self, context, rules, settings, effort._replace(**changes), *others, **keys)

    with patch.object(GridSearch, "__init__", changed_effort):
        yield


def clients(seeds):
    """Against every mix on the grid. The search is kept from scoring a small grid in full itself."""
    heading("Objective", *CLIENTS, "All", "Worst")
    for name, objective in OBJECTIVES.items():
        gaps = {kind: [] for kind in CLIENTS}
        for (kind, client), seed in product(CLIENTS.items(), seeds):
            if client is not holder or objective.get("kind") != "spending":
                scenarios, plan = client(seed, **objective)
                with with_effort(enumerated=0):
                    result = frontier.solve(scenarios, plan)
                gaps[kind] += [
                    gap for each in TAX_MODES for gap in shortfalls(scenarios, [result], each)[0][0]
                ]
        everything = np.concatenate(list(gaps.values()))
        row(name, *map(_misses, [*gaps.values(), everything]), f"{everything.max():.3%}")
        seeds = _next(seeds)


def markets(seeds):
    """Up to 20 assets on fine grids, mostly against a long search, and beside the paper's method."""
    heading("Objective", "Enumerated", "Default's misses", "Its worst", "Paper's misses")
    for name, objective in list(OBJECTIVES.items())[:-1]:
        ours, papers, enumerated = [], [], 0
        for seed in seeds:
            scenarios, plan = awkward_problem(seed, **objective)
            results = [
                frontier.solve(scenarios, p) for p in (plan, changed(plan, search={"method": "paper"}))
            ]
            for each in TAX_MODES:
                (default, paper), complete = shortfalls(scenarios, results, each)
                ours, papers, enumerated = (
                    [*ours, *default],
                    [*papers, *paper],
                    enumerated + complete * len(default),
                )
        row(name, f"{enumerated:,}", _misses(ours), f"{max(ours):.3%}", _misses(papers))
        seeds = _next(seeds)


def location(seeds):
    """Four assets on a coarse grid, against every location, each with its own best mixes."""
    heading("Objective", "Households", "Within 0.2%", "Worst")
    for objective in (
        {"kind": "utility", "risk_aversions": [2, 6], "floor": 0.05},
        {"kind": "spending", "chances": [0.8]},
    ):
        leads = [lead_of_best_location(*household(seed, (4, 4), 5, **objective)) for seed in seeds]
        row(f"`{objective['kind']}`", len(leads), sum(lead < 0.002 for lead in leads), f"{max(leads):.3%}")
        seeds = _next(seeds)


def lead_of_best_location(scenarios, plan):
    """What the best of all locations gains over the one that a solve finds, on average over its points."""
    points, leads = frontier.solve(scenarios, changed(plan, location=None)).tax, []
    roth = points[0].rules.location.tax_free
    for order, split in product(permutations(scenarios.assets), range(len(scenarios.assets) + 1)):
        location = {"taxable": order[:split], "sheltered": order[split:], "tax_free": roth}
        problem = Problem(scenarios, changed(plan, location=location))
        reference = Reference(problem, "tax", [point.setting for point in points])
        reference.enumerate()
        found = np.array([point.objective for point in points])
        leads.append(np.mean((reference.figures.max(axis=0) - found) / np.maximum(found, 1e-12)))
    return max(leads)


def memory(seeds):
    """The same search with frequency memory, and with as many plain random seeds and moves in its place."""
    heading("Objective", "Points", "Better with memory", "Better without")
    for name in ("`mean_cvar`", "`goals`", "`spending`"):
        counts = Counter()
        for seed in seeds:
            scenarios, plan = awkward_problem(seed, widths=(6, 12))
            flows = [{"amount": -0.8 / scenarios.years, "growth": 0.02}]
            plan, scores = changed(plan, objective=OBJECTIVES[name] | {"points": 8}, cash_flows=flows), []
            for remembers in (True, False):
                with with_effort(memory=remembers):
                    result = frontier.solve(scenarios, plan)
                scores.append(np.array([point.objective for point in result.tax + result.no_tax]))
            leads = (scores[0] - scores[1]) / np.maximum(np.abs(scores).max(axis=0), 1e-12)
            counts.update(points=len(leads), won=int((leads > MISS).sum()), lost=int((leads < -MISS).sum()))
        row(name, f"{counts['points']:,}", counts["won"], counts["lost"])
        seeds = _next(seeds)


def _next(seeds):
    return range(seeds.stop, seeds.stop + len(seeds))


def _misses(gaps):
    return f"{np.count_nonzero(np.array(gaps) > MISS):,} of {len(gaps):,}" if len(gaps) else ""


def main(table="clients", first_seed=2000, count=10):
    tables = {each.__name__: each for each in (clients, markets, location, memory)}
    tables[table](range(int(first_seed), int(first_seed) + int(count)))


if __name__ == "__main__":
    main(*sys.argv[1:])
