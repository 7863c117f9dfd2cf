from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from fixedmix.errors import InputError
from fixedmix.objectives import objective_for
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.proving import frontiers as proving
from fixedmix.proving import prove, prove_progressively, why_not
from fixedmix.proving.point import PointProof
from fixedmix.results import Frontiers
from fixedmix.scenarios import Scenarios
from tests.proving.test_cells import objective, random_beta, random_scenarios
from tests.support import load_case, small_market


def frontiers_of(scenarios, plan, mixes, betas):
    problem = Problem(scenarios, plan)
    points = objective_for(problem, "no_tax").points(np.array(mixes, dtype=float), betas)
    size = {"years": problem.years, "scenario_count": scenarios.count}
    return Frontiers(assets=problem.assets, plan=plan, no_tax=tuple(points), **size)


def proved(scenarios, frontiers, **options):
    return list(prove_progressively(scenarios, frontiers, **options))[-1][1].no_tax


def best_known(name):
    scenarios, plan, expected = load_case(name)
    mixes = [list(point["mix"].values()) for point in expected["frontiers"]["no_tax"]]
    return scenarios, frontiers_of(scenarios, plan, mixes, plan.objective.betas)


def whole_grid(width, units):
    heads = np.array(list(product(range(units + 1), repeat=width - 1)))
    return np.column_stack([heads, units - heads.sum(axis=1)])[heads.sum(axis=1) <= units] / units


@pytest.mark.parametrize("name", ["paper", "limits"])
def test_every_point_of_a_case_is_proved(name):
    scenarios, frontiers = best_known(name)
    for before, point in zip(frontiers.no_tax, proved(scenarios, frontiers), strict=True):
        assert point.mix == before.mix
        assert 0 <= point.upper_bound - point.objective <= 0.005 * max(abs(point.objective), 1)
        assert point.standing == "within 0.5% of the best possible mix on these scenarios"
        assert point.proof_note is None


def test_an_evenly_covered_frontier_is_proved_and_taxed_points_are_not():
    frontiers = prove(small_market(), Plan(tax={"rate": 0.2}, objective={"points": 6}), gap=0.002)
    assert [point.proved_gap for point in frontiers.no_tax] == [0.002] * 6
    for point in frontiers.tax:
        assert (point.standing, point.upper_bound) == ("best found", None)
        assert "no-tax frontier only" in point.proof_note


def random_problem(seed):
    """Bounds, a limit or an equality, and every mix of a coarse grid that keeps them."""
    random = np.random.default_rng([seed, 3])
    scenarios = random_scenarios(random)
    scenarios = scenarios.select(scenarios.assets[:4])
    mixes = whole_grid(len(scenarios.assets), 20)
    inside, row = random.choice(mixes), random.choice([-1, 0.5, 1, 2], mixes.shape[1])
    sides = [[], ["max"], ["min", "max"]][random.integers(3)]
    limit = {"weights": dict(zip(scenarios.assets, row, strict=True))} | dict.fromkeys(sides, row @ inside)
    plan = Plan(
        step=0.05,
        assets={"a": {"max": min(inside[0] + 0.333, 1)}},
        limits=[limit] if sides else [],
        objective={"betas": [random_beta(random)]},
    )

    def allowed(mixes):
        over = (mixes - inside) @ row
        kept = (abs(over) < 1e-12) if len(sides) == 2 else (over < 1e-12) | (not sides)
        return mixes[kept & (mixes[:, 0] <= plan.terms("a").max)]

    return scenarios, plan, allowed(mixes), allowed(whole_grid(len(scenarios.assets), 40))


@pytest.mark.parametrize("seed", range(40))
def test_a_proof_from_the_worst_mix_agrees_with_enumeration(seed):
    scenarios, plan, grid, finer = random_problem(seed)
    problem, beta = Problem(scenarios, plan), plan.objective.betas[0]
    scores = objective(problem, beta, grid)
    start = frontiers_of(scenarios, plan, [grid[scores.argmin()]], [beta])
    best, scale = objective(problem, beta, finer).max(), max(abs(scores.max()), 1)
    for _, snapshot in prove_progressively(scenarios, start):
        assert snapshot.no_tax[0].upper_bound >= best - 1e-12 * scale
    point = snapshot.no_tax[0]
    assert (grid == problem.weights(point.mix)).all(axis=1).any()
    if point.proved_gap:
        assert best - point.objective <= 0.005 * max(abs(point.objective), 1)
    else:
        assert "The grid holds the gap open" in point.proof_note
        assert point.objective >= scores.max() - 1e-4 * scale


def poor_start():
    scenarios, plan, expected = load_case("paper")
    known = expected["frontiers"]["no_tax"][8]
    plan = Plan(**plan.to_dict() | {"objective": {"betas": [known["beta"]]}})
    return scenarios, frontiers_of(scenarios, plan, [np.eye(8)[0]], [known["beta"]]), known


def test_a_poor_mix_gives_way_to_the_best_on_the_grid():
    scenarios, frontiers, known = poor_start()
    point = proved(scenarios, frontiers)[0]
    assert point.objective == pytest.approx(known["objective"], rel=1e-4)
    assert point.proved_gap == 0.005


def test_a_poor_mix_is_never_proved_even_if_no_better_one_is_noticed(monkeypatch):
    """The bounds alone must stand in the way."""
    scenarios, frontiers, known = poor_start()
    examine, rounds = PointProof.examine, iter(range(12, -1, -1))
    run_round = proving.run_round
    monkeypatch.setattr(PointProof, "examine", lambda *a: examine(*a)._replace(on_grid=None, anywhere=None))
    monkeypatch.setattr(proving, "run_round", lambda *a: next(rounds) and run_round(*a))
    point = proved(scenarios, frontiers)[0]
    assert (point.mix, point.standing) == (frontiers.no_tax[0].mix, "best found")
    assert point.upper_bound >= known["objective"]


def test_figures_that_came_with_a_point_are_not_trusted():
    scenarios, frontiers, known = poor_start()
    flattered = replace(frontiers.no_tax[0], objective=99.0, upper_bound=99.0, proved_gap=0.005)
    point = proved(scenarios, replace(frontiers, no_tax=(flattered,)), seconds=0)[0]
    assert point.objective < known["objective"]
    assert point.standing == "best found"


@pytest.mark.parametrize("rounds", [0, 3, 8])
def test_a_bound_is_true_whenever_time_runs_out(rounds, monkeypatch):
    scenarios, frontiers = best_known("paper")
    left, run_round = iter(range(rounds, -2, -1)), proving.run_round

    def last_round_is_too_late(proofs, pool, deadline):
        turn = next(left)
        return turn >= 0 and run_round(proofs, pool, deadline if turn else 0)

    monkeypatch.setattr(proving, "run_round", last_round_is_too_late)
    unproved = [point for point in proved(scenarios, frontiers) if point.proved_gap is None]
    assert len(unproved) > 10
    for point in unproved:
        assert point.objective + 0.005 < point.upper_bound < np.inf
        assert point.proof_note.startswith("Time ran out after 120 s: no mix scores more than")


def test_progress_rises_and_bounds_fall(monkeypatch):
    monkeypatch.setattr(proving, "_PAUSE", 0)
    shares, snapshots = zip(*prove_progressively(*best_known("limits")), strict=True)
    assert len(shares) > 5
    assert list(shares) == sorted(shares)
    assert (shares[0], shares[-1], shares.count(1)) == (0, 1, 1)
    assert (np.diff([[point.upper_bound for point in each.no_tax] for each in snapshots], axis=0) <= 0).all()


def test_the_result_does_not_depend_on_the_threads(monkeypatch):
    results = []
    for cores in (1, 4):
        monkeypatch.setattr(proving, "thread_count", lambda cores=cores: cores)
        results.append(proved(*poor_start()[:2]))
    assert results[0] == results[1]


def test_a_coarse_grid_is_named_as_the_cause():
    hedge = Scenarios([[[0.5, -0.3]], [[-0.3, 0.5]]], ["a", "b"])
    point = prove(hedge, Plan(step=1 / 3, objective={"betas": [0]})).no_tax[0]
    assert point.standing == "best found"
    assert point.proof_note.startswith("The grid holds the gap open: a mix between its 33.3% steps scores 1.")
    assert 0 <= point.upper_bound <= 0.0051


def test_an_evenly_covered_frontier_keeps_a_point_that_its_beta_does_not_favour():
    """Compounding makes the mean convex in the share, so the middle of the frontier is a dent."""
    scenarios = Scenarios([[[0.0, 0.3]] * 10, [[0.0, 0.29]] * 10], ["cash", "boom"])
    mixes = [[1, 0], [0.4, 0.6], [0, 1]]
    points = proved(scenarios, frontiers_of(scenarios, Plan(), mixes, [0, 0.5, 1]))
    assert [list(point.mix.values()) for point in points] == mixes
    assert [point.proved_gap for point in points] == [0.005, None, 0.005]
    assert "dent" in points[1].proof_note
    assert points[1].upper_bound >= 0.5 * (points[2].mean - points[2].variance)


def test_an_evenly_covered_frontier_takes_a_mix_that_is_richer_and_safer():
    scenarios = Scenarios([[[0.1, 0.15]], [[0.1, -0.3]]], ["good", "bad"])
    point = proved(scenarios, frontiers_of(scenarios, Plan(), [[0, 1]], [0.5]))[0]
    assert (point.mix, point.proved_gap) == ({"good": 1, "bad": 0}, 0.005)


@pytest.mark.parametrize(
    ("scenarios", "keys"),
    [
        pytest.param(small_market(assets=1), {}, id="one asset"),
        pytest.param(small_market(), {"assets": {"Asset 1": {"min": 1}}}, id="one mix"),
        pytest.param(Scenarios(np.full((2, 3, 3), -1.0), list("abc")), {}, id="everything is lost"),
        pytest.param(
            Scenarios(small_market().returns[:, :, [0, 2, 2, 2]], list("abcd")), {}, id="equal assets"
        ),
        pytest.param(small_market(), {"initial_wealth": 1e9, "money": "today"}, id="a large client"),
    ],
)
def test_awkward_problems_are_proved(scenarios, keys):
    frontiers = prove(scenarios, Plan(objective={"betas": [0, 0.7, 1]}, **keys))
    assert [point.proved_gap for point in frontiers.no_tax] == [0.005] * 3


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"objective": {"kind": "mean_cvar"}}, "mean-variance"),
        ({"cash_flows": [{"amount": -0.1}]}, "cash flows"),
        ({"cash_flows": [{"amount": -0.1}], "flows_at": "start", "spending_rule": "best"}, "guardrails"),
        ({"cash_flows": [{"amount": -0.1}], "objective": {"kind": "steady_spending"}}, "steady spending"),
        ({"band": 0.05}, "a band"),
        ({"glide": {"to": "best"}}, "a glide"),
    ],
)
def test_where_the_proof_does_not_apply_it_says_why(keys, reason):
    assert reason in why_not(Plan(**keys))
    with pytest.raises(InputError, match=reason):
        prove(small_market(), Plan(**keys))


def test_the_bound_is_on_wealth_in_todays_money_where_inflation_is_uncertain():
    market = small_market()
    scenarios = market.with_inflation(np.random.default_rng(0).normal(-0.03, 0.03, market.returns.shape[:2]))
    accounts = {"tax_free": {"holdings": {"Asset 1": {"value": 1}}}}
    result = prove(scenarios, Plan(inflation="scenarios", accounts=accounts, objective={"betas": [0.3, 0.9]}))
    for point in result.no_tax:
        assert point.objective <= point.upper_bound <= point.objective + 0.005 * max(point.objective, 1)
        assert point.rules.location == result.location


def test_conversions_change_nothing_without_tax_and_so_are_covered():
    keys = {"step": 0.02, "objective": {"betas": [0.5]}}
    plan = Plan(
        **keys,
        tax={"rule": "us"},
        flows_at="start",
        client={"age": 70, "start_year": 2026},
        accounts={"deferred": {"rate": 0.2, "holdings": {"Asset 1": {"value": 500_000}}}},
        conversions="best",
    )
    (point,), (plain,) = (prove(small_market(), each).no_tax for each in (plan, Plan(**keys)))
    assert (point.proved_gap, point.upper_bound) == (0.005, pytest.approx(plain.upper_bound))


@pytest.mark.parametrize(
    "options", [{"gap": 0}, {"gap": 5}, {"gap": np.nan}, {"seconds": -1}, {"seconds": np.nan}]
)
def test_a_bad_gap_or_time_limit_is_refused(options):
    with pytest.raises(InputError) as error:
        prove(small_market(), **options)
    assert error.value.place == tuple(options)


def test_frontiers_that_do_not_fit_the_problem_are_refused():
    scenarios, plan = small_market(), Plan(assets={"Asset 1": {"max": 0.5}})
    frontiers = frontiers_of(scenarios, plan, [[1, 0, 0]], [0.5])
    with pytest.raises(InputError, match="breaks the plan's bounds"):
        proved(scenarios, frontiers)
    with pytest.raises(InputError, match="other scenarios"):
        proved(small_market(count=31), frontiers)
    with pytest.raises(InputError, match="Solve first"):
        proved(scenarios, replace(frontiers, no_tax=()))
