import numpy as np
import pytest

from fixedmix.case import pack_scenarios, unpack_scenarios
from fixedmix.cli import main
from fixedmix.errors import InputError
from fixedmix.scenarios import (
    Assumptions,
    History,
    from_assumptions,
    from_economy,
    from_history,
    provenance,
    redraw,
    with_provenance,
)
from fixedmix.scenarios.draws import sobol_normals

TABLE = Assumptions(
    ["Stocks", "Bonds"],
    [0.07, 0.04],
    [0.16, 0.05],
    [[1, 0.2], [0.2, 1]],
    inflation={"mean": 0.02, "volatility": 0.01},
)
PAST = History(
    range(1980, 2020), ["Stocks", "Bonds"], np.random.default_rng(1).normal(0.06, [0.16, 0.05], (40, 2))
)
GENERATORS = {
    "economy": from_economy,
    "assumptions": lambda **keys: from_assumptions(TABLE, **keys),
    "history": lambda **keys: from_history(PAST, **keys),
}


@pytest.mark.parametrize("generate", GENERATORS.values(), ids=GENERATORS)
def test_sobol_draws_agree_with_random_ones_and_depend_less_on_the_seed(generate):
    def mean_wealth(seed, draws):
        returns = generate(count=200, years=20, seed=seed, draws=draws).returns
        return np.prod(1 + returns.mean(axis=2), axis=1).mean()

    random, sobol = ([mean_wealth(seed, draws) for seed in range(12)] for draws in ("random", "sobol"))
    assert np.std(sobol) < 0.6 * np.std(random)
    assert np.mean(sobol) == pytest.approx(np.mean(random), rel=0.02)


@pytest.mark.parametrize("generate", GENERATORS.values(), ids=GENERATORS)
def test_a_recipe_remembers_its_draws(generate):
    assert "draws" not in generate(count=3).recipe["options"]
    kept = unpack_scenarios(pack_scenarios(generate(count=3, seed=4, draws="sobol")))
    assert provenance(kept).seed == 4
    assert "seed" not in provenance(kept).method
    assert np.array_equal(
        redraw(kept, 1, 1).returns, generate(count=1, seed=2**40 + 1, draws="sobol").returns
    )


def test_random_draws_are_those_of_earlier_releases():
    figures = [generate(count=5, years=4, seed=3).returns[-1, -1, 1] for generate in GENERATORS.values()]
    assert figures == pytest.approx([-0.06480219364, -0.04464697901, 0.04621985474], abs=1e-10)


def test_sobol_normals_are_independent_across_years_and_factors():
    normals = sobol_normals(4000, 30, [3, 2, 1], np.random.default_rng(0)).reshape(4000, -1)
    assert np.abs(normals.mean(axis=0)).max() < 0.01
    assert np.abs(np.cov(normals, rowvar=False) - np.eye(90)).max() < 0.08


def test_sobol_returns_have_the_stated_moments_with_or_without_inflation():
    scenarios = from_assumptions(TABLE, 100, 10, tail_degrees=5, draws="sobol")
    assert scenarios.statistics(inflation=True)["volatility"].tolist() == pytest.approx([0.16, 0.05, 0.01])
    bare = Assumptions(**TABLE.to_dict() | {"inflation": None})
    assert np.array_equal(
        from_assumptions(bare, 100, 10, tail_degrees=5, draws="sobol").returns, scenarios.returns
    )
    steady = Assumptions(["Cash"], [0.02], [0], [[1]])
    assert from_assumptions(steady, 3, 2, draws="sobol").returns == pytest.approx(0.02)


def test_unknown_draws_are_refused():
    with pytest.raises(InputError) as error:
        from_economy(draws="halton")
    assert error.value.place == ("draws",)


def test_provenance_travels_with_the_set():
    scenarios = with_provenance(from_economy(count=2), "Harbor Research", "2026-09-30", 10)
    stated = provenance(unpack_scenarios(pack_scenarios(scenarios.with_inflation(scenarios.inflation))))
    assert (stated.source, stated.as_of, stated.outlook_years) == ("Harbor Research", "2026-09-30", 10)


def test_the_command_takes_the_draws(capsys):
    with pytest.raises(SystemExit) as stop:
        main(["generate", "economy", "--count", "3", "--years", "1", "--draws", "sobol"])
    assert stop.value.code == 0
    printed = [float(line.split(",")[4]) for line in capsys.readouterr().out.splitlines()[1:]]
    assert printed == from_economy(count=3, years=1, draws="sobol").returns[:, 0, 2].tolist()
