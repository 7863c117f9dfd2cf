"""A plan that is not quite JSON is told what is wrong with it."""

import pytest

from fixedmix.errors import InputError
from fixedmix.plan import Plan
from tests.support import CASES


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('// Mrs Smith\n{"years": 20}', "line 1, column 1: a comment starts there"),
        ('{"years": 20, # to age 85\n"step": 0.05}', "line 1, column 15: a comment starts there"),
        ('{"years": 20 /* to 85 */}', "a comment starts there"),
        ('{"years": 20}\n// the end', "line 2, column 1: a comment starts there"),
        ('{"tax": {"_comment": "federal"}}', "tax › _comment: .* cannot hold comments"),
        ('{"years": 20,\n}', "a comma comes just before the closing bracket"),
        ("{“years”: 20}", "straight double quotes"),
        ('{"step": 5%}', "write 0.28 for 28%"),
        (
            (CASES / "size" / "long-number.json").read_bytes(),
            "Line 1 of the plan has a number of 5,000 digits",
        ),
        ('{\n"initial_wealth": -1' + "0" * 400 + "}", "Line 2 of the plan has a number of 401 digits"),
        ('{"initial_wealth": 1' + "0" * 5000 + ".5}", "initial_wealth: must be"),
        ('{"use": ["\\ud800"]}', "broken"),
        ('{"years": "' + "x" * 5000 + '"}', "^years: .{0,100}$"),
        ("{}" + " " * 2_000_000, "the limit is 2 MB"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_the_mistake_is_named(content, words):
    with pytest.raises(InputError, match=words):
        Plan.from_json(content)
