"""Wild markets and odd clients: every answer is given, and every sentence reads."""

import re

import pytest

from fixedmix import advice
from fixedmix.frontier.space import MOST_BAND
from fixedmix.objectives import measure
from fixedmix.results import TAX_MODES, Frontiers
from tests.wealth.plain import random_mixes, random_problem
from tests.wealth.plain_household import random_household


def texts_for(problem, seed):
    mixes = [
        dict(zip(problem.assets, mix, strict=True)) for mix in random_mixes(seed, len(problem.assets), 3)
    ]
    tax, no_tax = (tuple(measure(problem, side, mix) for mix in mixes) for side in TAX_MODES)
    sizes = {"years": problem.years, "scenario_count": problem.scenarios.count}
    frontiers = Frontiers(assets=problem.assets, plan=problem.plan, tax=tax, no_tax=no_tax, **sizes)
    pick = advice.suggest_point(problem, tax)
    point = tax[pick.index]
    assert min(advice.opening_amounts(problem, point.strategy).values()) >= -1e-9
    stays = advice.point_at_same_risk(problem, "tax", tax[1:], tax[0])
    effect = advice.tax_effect(problem, frontiers, point)
    questions = (advice.verdict, advice.trades, advice.value_added, advice.rebalancing_rules)
    answers = [ask(problem, point.strategy) for ask in questions]
    answers += [effect, effect.equal_risk, advice.outcomes(problem, point.strategy).worst]
    answers += [advice.what_changed(problem, tax[0], stays, problem.plan)]
    proposals = [advice.assess(problem, frontiers, mixes[0])]
    proposals += [advice.recommend(problem, frontiers)] if problem.plan.band <= MOST_BAND else []
    assert all(advice.Advice.model_validate_json(each.model_dump_json()) == each for each in proposals)
    gap = advice.close_gap(problem, point.strategy)
    answers += [advice.stress_tests(problem, point.strategy), gap, *(gap.remedies if gap else ())]
    sentences = [
        text for each in proposals for text in (each.headline, *each.reasons, *each.costs, *each.risks)
    ]
    return [pick.rule, *sentences, *(answer.text for answer in answers if answer)]


@pytest.mark.parametrize(
    "make", [random_household, random_problem, lambda seed: random_problem(seed, "paper")]
)
def test_every_question_has_an_answer_that_reads(make):
    for seed in range(8):
        for text in texts_for(make(seed), seed):
            assert text.endswith(".")
            assert not re.search(r"\b(nan|inf)\b|None(?! of)|  | [,.]|\.\.", text), text
