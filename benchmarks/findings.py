"""The paper's findings (its section 5), tested on other scenarios.

python -m benchmarks.findings

The Academy's column needs its files; see `tests/support.py`.
"""

import numpy as np

from fixedmix import frontier, proving
from fixedmix.examples import examples
from fixedmix.files import read_scenarios
from fixedmix.plan import Plan
from fixedmix.search.targets import MISS
from tests.support import AIRG_FILES, REAL, ROOT, SHARED

WORDS = {True: "Yes", False: "No"}
FINDINGS = (
    "5.1 Without tax, its search all but matches a global method",
    "5.2 The tax frontier lies lower",
    "5.2 The frontiers cross at the low-risk end",
    "5.2 With tax, high-risk mixes hold one asset sooner (β > 0.94)",
    "5.2 Without tax, any weight on variance diversifies",
    "5.2 With tax, low-risk mixes (β ≤ 0.4) are more diversified",
    "5.2 … and hold every asset",
    "5.3 Tabu search beats variable scaling alone at β ≤ 0.4",
    "5.3 … and the two agree at β ≥ 0.5",
)


def global_method(scenarios, plan):
    found = frontier.solve(scenarios, Plan(**plan.to_dict() | {"search": {"method": "paper"}}))
    *_, (_, proved) = proving.prove_progressively(scenarios, found, gap=0.005, seconds=100)
    pairs = zip(found.no_tax, proved.no_tax, strict=True)
    close = sum(b.upper_bound - a.objective <= 0.005 * max(abs(a.objective), 1) for a, b in pairs)
    yield close == len(found.no_tax), f"{close} of {len(found.no_tax)} points proved within 0.5%"


def tax_effects(scenarios, plan):
    result = frontier.solve(scenarios, plan)
    tax, free = (sorted(side, key=lambda point: point.beta) for side in (result.tax, result.no_tax))
    untaxed = [
        frontier.best_mix(scenarios, plan, max_risk=p.risk, side="no_tax")
        for p in tax
        if p.risk > free[0].risk
    ]
    leads = np.array(
        [other.mean / point.mean - 1 for other, point in zip(untaxed[::-1], tax[::-1], strict=False)]
    )
    lower, higher = (leads > MISS).sum(), (leads < -MISS).sum()
    yield lower > higher, f"at equal risk, poorer at {lower} points and richer at {higher}"
    yield tax[0].risk < free[0].risk, f"least risk is {tax[0].risk / free[0].risk - 1:+.0%} with tax"
    taxed, untaxed = one_asset_from(tax), one_asset_from(free)
    yield taxed < untaxed, f"from β = {taxed:g}, against {untaxed:g}"
    yield untaxed == 1, f"one asset from β = {untaxed:g}"
    spreads = [np.mean([effective_count(p) for p in side if p.beta <= 0.4]) for side in (tax, free)]
    yield spreads[0] > spreads[1], f"{spreads[0]:.1f} effective assets, against {spreads[1]:.1f}"
    held = [np.count_nonzero(list(point.mix.values())) for point in tax if point.beta <= 0.4]
    yield min(held) == len(result.assets), f"{min(held)} to {max(held)} of {len(result.assets)}"


def tabu_effects(scenarios, plan):
    *_, comparison = frontier.compare_methods(scenarios, plan)
    runs = {run.method: np.array(run.shortfalls) for run in comparison.runs if run.side == "tax"}
    lead, betas = runs["Variable scaling"] - runs["Paper's algorithm"], np.array(comparison.settings["tax"])
    low_risk, risky = lead[betas <= 0.4], lead[betas >= 0.5]
    yield (low_risk > MISS).any(), f"better at {(low_risk > MISS).sum()} of {len(low_risk)} points"
    yield (
        (abs(risky) <= MISS).all(),
        f"equal at {(abs(risky) <= MISS).sum()} of {len(risky)}, better at {(risky > MISS).sum()}",
    )


def one_asset_from(points):
    return min(point.beta for point in points if max(point.mix.values()) == 1)


def effective_count(point):
    """The number of equal holdings that would be as concentrated."""
    return 1 / sum(share**2 for share in point.mix.values())


def main():
    example = examples(ROOT / "data")["paper"]
    problems = {"Our example": (example.scenarios(), example.plan())}
    if REAL.is_dir():
        plan = Plan.load(SHARED / "cases" / "airg" / "plan.json")
        problems["The Academy's scenarios"] = read_scenarios(*AIRG_FILES), plan
    columns = [
        [verdict for test in (global_method, tax_effects, tabu_effects) for verdict in test(*problem)]
        for problem in problems.values()
    ]
    print(f"| Finding | {' | '.join(problems)} |\n|---|{'---|' * len(problems)}")
    for finding, *verdicts in zip(FINDINGS, *columns, strict=True):
        print(f"| {finding} | {' | '.join(f'**{WORDS[bool(holds)]}**: {how}' for holds, how in verdicts)} |")


if __name__ == "__main__":
    main()
