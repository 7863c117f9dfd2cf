"""When a plan falls short: what would close the gap, each remedy by itself and each checked by simulation."""

import re
from collections.abc import Callable, Iterable, Sequence
from math import ceil, floor, log10
from typing import Literal, NamedTuple

from ..objectives import measure
from ..plan import CashFlow, Choice, Plan, Strategy
from ..problem import Problem
from ..problem.cash_flows import spending_flows, with_spending_scaled
from ..results import Point
from ..wording import chance, counted, percent
from .comparison import LEVEL
from .record import Record, StoredPlan
from .spending import bequest_chance, has_withdrawals, spending_in_words, spending_period, spending_years
from .text import age_in, exactly, rounded_down
from .verdict import can_afford

RemedyKey = Literal["save", "retire", "spend", "claim"]
_MOST_YEARS_LATER = 10
_MOST_CUT = 0.9
_FIRST_CLAIM, _LAST_CLAIM = 62, 70
_SOCIAL_SECURITY = re.compile(r"\bsocial security\b", re.I)
_PAY = re.compile(r"\b(salary|wages?|pay|earnings|work|sav\w+)\b", re.I)


class Remedy(Record):
    key: RemedyKey
    label: str
    amount: float
    """A yearly amount of saving or of spending given up, an amount off a goal, or a number of years."""
    closes: bool
    """False where it is the most that this remedy can do, and is not enough."""
    text: str
    plan: StoredPlan
    """With the remedy applied."""


class Gap(Record):
    text: str
    remedies: tuple[Remedy, ...]


def close_gap(problem: Problem, choice: Choice) -> Gap | None:
    """None unless the plan falls short: of its spending or, with no withdrawals, of a goal."""
    strategy = problem.strategy(choice)
    now = _trial(problem, strategy, problem.plan)
    if now.closes:
        return None
    ways = (_save_more, _retire_later, _spend_less if has_withdrawals(problem) else _aim_lower, _claim_later)
    remedies = tuple(filter(None, (way(problem, strategy, now) for way in ways)))
    wanted = percent(problem.plan.objective.chance)
    aim = f"a {wanted} {_measure_of_success(problem) if has_withdrawals(problem) else 'chance of each goal'}"
    if any(each.closes for each in remedies):
        return Gap(text=f"To reach {aim}, here is what each change would do by itself.", remedies=remedies)
    return Gap(text=f"No one change of these kinds reaches {aim}.", remedies=remedies)


def benefit_factor(age: int, born: int) -> float:
    """A US retirement benefit claimed at `age`, as a multiple of the one due at full retirement age."""
    full_age = 66 * 12 + 2 * min(max(born - 1954, 0), 6)
    months = min(age, _LAST_CLAIM) * 12 - full_age
    if months >= 0:
        return 1 + months * 2 / 300
    return 1 - min(-months, 36) * 5 / 900 - max(-months - 36, 0) * 5 / 1200


class _Trial(NamedTuple):
    plan: Plan
    point: Point
    closes: bool


def _trial(problem: Problem, strategy: Strategy, plan: Plan) -> _Trial:
    changed = problem if plan is problem.plan else Problem(problem.given, plan)
    point = measure(changed, "tax", strategy)
    if has_withdrawals(problem):
        return _Trial(plan, point, bool(can_afford(changed, point)))
    return _Trial(plan, point, min(point.goal_chances or (1,)) >= plan.objective.chance - 1e-9)


def _with_flows(plan: Plan, flows: Iterable[CashFlow]) -> Plan:
    return plan.model_copy(update={"cash_flows": tuple(flows)})


def _measure_of_success(problem: Problem) -> str:
    bequest = problem.plan.objective.bequest
    return f"probability of leaving {exactly(problem.plan, bequest)}" if bequest else "probability of success"


def _outcome(problem: Problem, trial: _Trial) -> str:
    point = trial.point
    if not has_withdrawals(problem):
        goal = "least likely goal" if len(trial.plan.goals) > 1 else "goal"
        return f"The chance of the {goal} is then {chance(min(point.goal_chances or (1,)))}."
    if trial.closes:
        success = 1 - point.run_out
        if trial.plan.objective.bequest:
            success = bequest_chance(Problem(problem.given, trial.plan), point)
        return f"The {_measure_of_success(problem)} is then {chance(success)}."
    safe = spending_in_words(trial.plan, point.safe_spending or 0)
    return f"That is not enough by itself: safe spending is then {safe}."


def _least(closes: Callable[[float], bool], most: float) -> float | None:
    """The least amount that closes the gap, rounded up to two figures; None if `most` does not."""
    if not closes(most):
        return None
    low, high = 0.0, most
    while high - low > 0.01 * high and high > 1e-6 * most:
        middle = (low + high) / 2
        low, high = (low, middle) if closes(middle) else (middle, high)
    unit = 10.0 ** (floor(log10(high)) - 1)
    return ceil(high / unit) * unit


def _working_years(problem: Problem) -> int:
    """Until the spending starts, or else until the pay or the saving stops; 0 for a retired client."""
    plan = problem.plan
    if not has_withdrawals(problem):
        return min((goal.year or problem.years for goal in plan.goals), default=problem.years)
    if (first := spending_years(problem)[0]) > 1:
        return first - 1
    ends = [flow.last_year for flow in plan.cash_flows if _comes_with_work(flow)]
    return max((end for end in ends if end and end < problem.years), default=0)


def _comes_with_work(flow: CashFlow) -> bool:
    return flow.amount > 0 and flow.first_year == 1 and bool(flow.account or _PAY.search(flow.name))


def _save_more(problem: Problem, strategy: Strategy, now: _Trial) -> Remedy | None:
    plan, years = problem.plan, _working_years(problem)
    if not years:
        return None

    def saving(amount: float) -> _Trial:
        flow = CashFlow(name="Extra saving", amount=amount, last_year=years, todays_money=True)
        return _trial(problem, strategy, _with_flows(plan, [*plan.cash_flows, flow]))

    needs = sum(goal.amount or 0 for goal in plan.goals) + plan.objective.bequest
    most = 4 * (needs + float(abs(problem.yearly_flows).sum())) / years
    if not most or (amount := _least(lambda each: saving(each).closes, most)) is None:
        return None
    trial = saving(amount)
    text = f"Save {exactly(plan, amount)} a year more, rising with prices, for {counted(years, 'year')}."
    return _remedy(problem, "save", "Save more", amount, text, trial)


def _retire_later(problem: Problem, strategy: Strategy, now: _Trial) -> Remedy | None:
    years = _working_years(problem)
    if not (years and has_withdrawals(problem)):
        return None
    found = None
    for later in range(1, min(_MOST_YEARS_LATER, spending_years(problem)[1] - years - 1) + 1):
        found = later, _trial(problem, strategy, _working_longer(problem, years, later))
        if found[1].closes:
            break
    if found is None or found[1].plan == problem.plan:
        return None
    later, trial = found
    date = age_in(problem.plan, years + later + 1)
    text = f"Retire {counted(later, 'year')} later, {'in' if problem.plan.age is None else 'at'} {date}."
    return _remedy(problem, "retire", "Retire later", later, text, trial)


def _working_longer(problem: Problem, years: int, later: int) -> Plan:
    """Pay and saving go on, and spending and pensions wait. Social Security keeps its date."""
    plan, spending, flows = problem.plan, spending_flows(problem.plan, problem.years), []
    waits = spending_years(problem)[0] > 1
    for flow in plan.cash_flows:
        once = flow.first_year == flow.last_year and flow.first_year > 1
        income = flow.amount > 0 and not once and not _is_benefit(flow)
        if income and flow.last_year == years:
            flow = flow.model_copy(update={"last_year": years + later})
        elif (waits and flow in spending) or (income and flow.first_year == years + 1):
            flow = flow.model_copy(update={"first_year": max(flow.first_year, years + later + 1)})
        if flow.first_year <= (flow.last_year or flow.first_year):
            flows.append(flow)
    if (earnings := plan.tax.earnings) and earnings.last_year == years:
        earnings = earnings.model_copy(update={"last_year": years + later})
        plan = plan.model_copy(update={"tax": plan.tax.model_copy(update={"earnings": earnings})})
    return _with_flows(plan, flows)


def _spend_less(problem: Problem, strategy: Strategy, now: _Trial) -> Remedy | None:
    plan, stated = problem.plan, problem.stated_spending
    if not (safe := rounded_down(now.point.safe_spending or 0)) or safe >= stated:
        return None
    text = (
        f"Spend {exactly(plan, stated - safe)} less: {exactly(plan, safe)}{spending_period(problem)} "
        f"in place of {exactly(plan, stated)}."
    )
    trial = _trial(problem, strategy, with_spending_scaled(plan, safe / stated))
    return _remedy(problem, "spend", "Spend less", stated - safe, text, trial)


def _aim_lower(problem: Problem, strategy: Strategy, now: _Trial) -> Remedy | None:
    plan = problem.plan
    missed = [each < plan.objective.chance - 1e-9 for each in now.point.goal_chances or ()]
    total = sum(goal.amount or 0 for goal, short in zip(plan.goals, missed, strict=True) if short)

    def lowered(cut: float) -> _Trial:
        goals = tuple(
            goal.model_copy(update={"amount": goal.amount * (1 - cut / total)})
            if short and goal.amount
            else goal
            for goal, short in zip(plan.goals, missed, strict=True)
        )
        return _trial(problem, strategy, plan.model_copy(update={"goals": goals}))

    if not total or (cut := _least(lambda each: lowered(each).closes, _MOST_CUT * total)) is None:
        return None
    text = f"Aim for {exactly(plan, total - cut)} in place of {exactly(plan, total)}"
    return _remedy(
        problem, "spend", "Aim for less", cut, f"{text}{' in all' if sum(missed) > 1 else ''}.", lowered(cut)
    )


def _claim_later(problem: Problem, strategy: Strategy, now: _Trial) -> Remedy | None:
    plan = problem.plan
    ages = [age for flow in plan.cash_flows if (age := _claiming_age(plan, flow))]
    if not (ages and has_withdrawals(problem)):
        return None
    trials = [
        (later, _trial(problem, strategy, _with_flows(plan, _delayed(plan, plan.cash_flows, later))))
        for later in range(1, _LAST_CLAIM - min(ages) + 1)
    ]
    later, trial = next((each for each in trials if each[1].closes), None) or max(
        trials, key=lambda each: each[1].point.safe_spending or 0
    )
    if not trial.closes and (trial.point.safe_spending or 0) <= (now.point.safe_spending or 0) * (1 + LEVEL):
        return None
    text = (
        f"Claim Social Security {counted(later, 'year')} later, at {min(ages) + later}"
        if len(ages) == 1
        else f"Claim each Social Security benefit {counted(later, 'year')} later, but by {_LAST_CLAIM}"
    )
    text += ", for the larger benefit that a worker's own record then pays."
    return _remedy(problem, "claim", "Claim Social Security later", later, text, trial)


def _is_benefit(flow: CashFlow) -> bool:
    return flow.amount > 0 and (
        flow.taxed_as == "social_security" or bool(_SOCIAL_SECURITY.search(flow.name))
    )


def _owners_age(plan: Plan, flow: CashFlow) -> int | None:
    """With no owner given it is the older partner's, who has less to gain by waiting."""
    ages = {"client": plan.age, "partner": plan.client.partner_age}
    return ages[flow.owner] if flow.owner else max(filter(None, ages.values()), default=None)


def _claiming_age(plan: Plan, flow: CashFlow) -> int | None:
    """Of a benefit that can still be put off. One that is paid in year 1 has been claimed."""
    if not _is_benefit(flow) or flow.first_year == 1 or (age := _owners_age(plan, flow)) is None:
        return None
    claimed = age + flow.first_year - 1
    return claimed if _FIRST_CLAIM <= claimed < _LAST_CLAIM else None


def _delayed(plan: Plan, flows: Sequence[CashFlow], later: int) -> Iterable[CashFlow]:
    for flow in flows:
        if (age := _claiming_age(plan, flow)) is None:
            yield flow
            continue
        # Everyone who can still put a claim off was born when the full retirement age was 67, or nearly.
        born = plan.client.start_year - (_owners_age(plan, flow) or 0) if plan.client.start_year else 1960
        wait = min(later, _LAST_CLAIM - age)
        amount = flow.amount * benefit_factor(age + wait, born) / benefit_factor(age, born)
        if flow.last_year is None or flow.first_year + wait <= flow.last_year:
            yield flow.model_copy(update={"first_year": flow.first_year + wait, "amount": round(amount, 2)})


def _remedy(problem: Problem, key: RemedyKey, label: str, amount: float, text: str, trial: _Trial) -> Remedy:
    text = f"{text} {_outcome(problem, trial)}"
    return Remedy(key=key, label=label, amount=amount, closes=trial.closes, text=text, plan=trial.plan)
