import json
import shutil

import pytest

from fixedmix import InputError, Plan
from fixedmix.tax import Filers, Income, law, law_for, load_law, tax_return
from fixedmix.tax.life_table import alive_by_year, life_expectancy, survival
from fixedmix.tax.rmd import rmd_shares, rmd_start_age


@pytest.fixture
def next_year(tmp_path, monkeypatch):
    """Writes 2027's file, as 2026's with some changes, into a copy of the folder."""
    figures = json.loads((law.DATA / "us2026.json").read_text()) | {"year": 2027}
    shutil.copy(law.DATA / "us2026.json", tmp_path)
    monkeypatch.setattr(law, "DATA", tmp_path)

    def write(**changes):
        changed = {key: figures[key] | new if isinstance(new, dict) else new for key, new in changes.items()}
        (tmp_path / "us2027.json").write_text(json.dumps(figures | changed))

    return write


def test_a_new_years_file_serves_the_plans_that_start_in_or_after_it(next_year):
    next_year(ordinary={"rates": [0.1, 0.3], "single": [10_000], "joint": [20_000], "indexed": False})
    years = [law_for(Plan(client={"start_year": start})).year for start in (2020, 2026, 2027, 2040)]
    assert years == [2026, 2026, 2027, 2027]
    filed = tax_return(load_law(2027), Filers("single", [40], 2027), Income(ordinary=52_200), price_level=2)
    assert filed.bill == pytest.approx(1000 + 3000)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"year": 2026}, "year"),
        ({"ordinary": {"single": [12_400]}}, "ordinary › single"),
        ({"preferential": {"joint": [613_700, 98_900]}}, "preferential › joint"),
        ({"amt": {"rates": [26, 28]}}, "amt › rates"),
        ({"irmaa": {"part_d_surcharge_monthly": [0, 14.5]}}, "irmaa › part_d_surcharge_monthly"),
        ({"irmaa": {"look_back_years": 3}}, "look_back_years"),
        ({"standard_deduction": {"singel": 1}}, "singel"),
    ],
)
def test_a_faulty_file_is_refused_with_its_name_and_the_place(next_year, changes, named):
    next_year(**changes)
    with pytest.raises(InputError, match=f"us2027.json.*{named}"):
        load_law(2027)


def test_a_file_that_is_not_json_is_refused(next_year):
    (law.DATA / "us2027.json").write_text("{")
    with pytest.raises(InputError, match=r"us2027\.json.*JSON"):
        load_law(2027)


def test_brackets_rise_with_prices():
    brackets = load_law(2026).brackets("joint", 2)
    assert (brackets[1], brackets[-1].end) == ((0.12, 49_600, 201_600), float("inf"))


def test_rmds_start_by_the_year_of_birth():
    assert [rmd_start_age(born) for born in (1940, 1950, 1951, 1959, 1960)] == [72, 72, 73, 73, 75]


def test_an_inherited_account_has_rmds_though_the_heir_had_none():
    plan = Plan(
        client={"age": 80, "partner_age": 71, "start_year": 2026},
        accounts={"deferred": {"minimums_from": 73}, "partner_deferred": {}},
        tax={"rule": "us", "survivor": {"who": "partner", "from_year": 2}},
        flows_at="start",
    )
    assert rmd_shares(plan, 3) == pytest.approx([1 / 20.2, 0, 1 / 26.5])


def test_life_expectancy_at_65_is_the_tables():
    assert [round(life_expectancy(65, sex), 2) for sex in ("male", "female")] == [17.48, 20.12]


def test_a_couple_is_alive_while_either_is_and_for_certain_without_a_sex():
    couple = {"age": 90, "partner_age": 117, "sex": "male"}
    man, woman = survival(90, "male", 40), survival(117, "female", 40)
    both = alive_by_year(Plan(client=couple | {"partner_sex": "female"}), 40)
    assert both == pytest.approx(man + woman - man * woman)
    assert (both[0], both[-1]) == (1, 0)
    assert alive_by_year(Plan(client=couple), 3).tolist() == alive_by_year(Plan(), 3).tolist() == [1, 1, 1]
