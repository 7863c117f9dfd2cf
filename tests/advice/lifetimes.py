"""The lifetime cases, as problems with the mix that each is given for."""

from fixedmix.plan import Plan
from fixedmix.problem import Problem
from tests.wealth.test_lifetime import EXPECTED, case, widow

ANSWERS = EXPECTED


def market():
    return case("guardrails")[0].given


def lifetime(name, scenarios=None, **changes):
    plan = Plan(**case(name)[0].plan.to_dict() | changes)
    return Problem(scenarios or market(), plan), ANSWERS[name]["mix"]


def widow_of_75(**changes):
    """The manual's worked example, in one known future."""
    return widow(**changes).problem, {"Stocks": 1}
