import pytest

from fixedmix.advice import WITH_CUTS, lifespan
from tests.advice.lifetimes import ANSWERS, lifetime


def test_running_out_while_alive_stands_beside_the_probability_of_success():
    found, answer = lifespan(*lifetime("guardrails")), ANSWERS["guardrails"]["tax"]
    assert (found.run_out_alive, found.steady_spending) == pytest.approx(
        (answer["run_out_alive"], answer["steady_spending"]), rel=1e-4
    )
    assert 0 < found.run_out_alive < 1 - found.success
    assert 0.1 < found.outlives_plan < 0.4
    assert WITH_CUTS in found.sentences[0]
    assert "live longer" in found.text


def test_without_a_sex_there_is_no_life_table_to_go_by():
    assert lifespan(*lifetime("guardrails", client={"age": 70})) is None
