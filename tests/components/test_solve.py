import pytest

from components.opening import EXAMPLES
from components.solve import is_quick
from fixedmix import Plan
from fixedmix.problem import Problem


@pytest.mark.parametrize("key", EXAMPLES)
def test_every_example_solves_as_it_is_edited(key):
    assert is_quick(Problem(EXAMPLES[key].scenarios(), EXAMPLES[key].plan()))


@pytest.mark.parametrize("harder", [{"glide": {"to": "best"}}, {"objective": {"points": 200}}])
def test_a_long_search_waits_for_the_button(harder):
    retiree = EXAMPLES["retiree"]
    assert not is_quick(Problem(retiree.scenarios(), Plan(**retiree.plan().to_dict() | harder)))
