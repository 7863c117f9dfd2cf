"""The commands that find mixes: `solve` and `prove`."""

import json
import sys
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from ..errors import InputError
from . import cases
from .flags import (
    AsCsv,
    AsJson,
    Files,
    PlanFile,
    ReadFlags,
    SaveFlags,
    SearchFlags,
    flag,
    grouped,
    in_panel,
    number,
    share,
    switch,
)
from .terminal import last_of, tell

if TYPE_CHECKING:
    from ..case import Case
    from ..problem import Problem
    from ..results import Frontiers

_asking = in_panel("Just one mix (the richest that meets all of these)")
_AMOUNTS = ("max_risk", "min_mean")


@dataclass
class AskFlags:
    """Each is the argument of `best_mix` with the same name."""

    max_volatility: Annotated[
        str | None, _asking("The most yearly volatility, such as 9%.", metavar="SHARE")
    ] = None
    max_fall: Annotated[
        str | None, _asking("The maximum drawdown in a bad case, such as 25%.", metavar="SHARE")
    ] = None
    min_chance: Annotated[str | None, _asking("The least probability of success.", metavar="SHARE")] = None
    max_risk: Annotated[
        str | None, _asking("The most standard deviation of final wealth.", metavar="AMOUNT")
    ] = None
    min_mean: Annotated[
        str | None,
        _asking("The least expected wealth. On its own, it gives the safest mix.", metavar="AMOUNT"),
    ] = None

    def question(self) -> dict[str, Any]:
        return {
            key: number(text, flag(key), money=True) if key in _AMOUNTS else share(text, flag(key))
            for key, text in asdict(self).items()
            if text is not None
        }


class _Output(NamedTuple):
    as_json: bool
    as_csv: bool
    details: bool = False


@grouped
def solve(
    files: Files,
    ask: AskFlags,
    search: SearchFlags,
    save: SaveFlags,
    reading: ReadFlags,
    plan: PlanFile = None,
    advise: Annotated[
        bool, switch("--advice", "Add the recommendation's trades, near-best ranges, stress tests and more.")
    ] = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Find the best mix at every level of risk, with and without tax, and recommend one."""
    cases.check_outputs(as_json, as_csv, save)
    if advise and as_csv:
        raise InputError("--advice does not fit in a CSV. Use --json, or leave out one of the two.")
    question = ask.question()
    case = cases.load(files, reading, plan, search)
    problem = _checked(case)
    if not question:
        _conclude(problem, case, cases.solved(case), _Output(as_json, as_csv, advise), save)
        return
    answer = _answer(problem, case, question)
    around = cases.solved(case) if any(asdict(save).values()) else _for_cautions(case, answer)
    _print_answer(problem, around, answer, _Output(as_json, as_csv, advise))
    cases.save(replace(case, frontiers=around, selected=answer.tax[0].strategy), save)


@grouped
def prove(
    files: Files,
    search: SearchFlags,
    save: SaveFlags,
    reading: ReadFlags,
    plan: PlanFile = None,
    gap: Annotated[str, typer.Option(metavar="SHARE", help="How close counts as proved.")] = "0.005",
    seconds: Annotated[
        float | None, typer.Option(help="Stop after this long (120), with the bounds reached.")
    ] = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Solve, then prove how close each no-tax point is to the best possible mix."""
    from .. import proving

    cases.check_outputs(as_json, as_csv, save)
    wanted = number(gap, "--gap")
    case = cases.load(files, reading, plan, search)
    problem = _checked(case)
    if reason := proving.why_not(case.plan):
        raise InputError(reason)
    frontiers = last_of(
        proving.prove_progressively(case.scenarios, cases.solved(case), wanted, seconds), "Proving"
    )
    proved = sum(point.proved_gap is not None for point in frontiers.no_tax)
    tell(f"Proved {proved} of {len(frontiers.no_tax)} no-tax points.")
    _conclude(problem, case, frontiers, _Output(as_json, as_csv), save)


def _checked(case: "Case") -> "Problem":
    """The plan's cautions come before the solve, so that a mistake can be seen and the wait spared."""
    from ..cautions import plan_cautions
    from ..problem import Problem

    problem = Problem(case.scenarios, case.plan)
    cases.tell_cautions(plan_cautions(problem))
    return problem


def _answer(problem: "Problem", case: "Case", question: dict[str, Any]) -> "Frontiers":
    """The one mix asked for on each side. Only the taxed side has to be within reach."""
    from ..frontier import best_mix
    from ..results import Frontiers

    scenarios, plan = case.scenarios, case.plan
    answer = Frontiers(
        assets=problem.assets,
        plan=plan,
        years=problem.years,
        scenario_count=scenarios.count,
        source=scenarios.source,
        tax=(best_mix(scenarios, plan, **question),),
    )
    try:
        return replace(answer, no_tax=(best_mix(scenarios, plan, side="no_tax", **question),))
    except InputError as error:
        tell(f"Note: with no tax there is no such mix. {error}")
        return answer


def _for_cautions(case: "Case", answer: "Frontiers") -> "Frontiers | None":
    """Only the frontier can show that another mix runs out less often than the one asked for."""
    if answer.tax[0].run_out:
        # The question was answered without the plan's objective, so a fault in that is no reason to fail.
        with suppress(InputError):
            return cases.solved(case)
    return None


def _conclude(
    problem: "Problem", case: "Case", frontiers: "Frontiers", output: _Output, save: SaveFlags
) -> None:
    """Print the frontiers with the recommendation, and save the case with that as its advice."""
    from ..advice import recommend, suggest_point
    from ..cautions import cautions, result_cautions
    from ..reports import frontier_csv
    from .advice_output import Details, advice_as_data, print_advice
    from .tables import print_frontiers

    suggested, advice = suggest_point(problem, frontiers.tax), recommend(problem, frontiers)
    details = Details(problem, advice, frontiers) if output.details else None
    cases.tell_cautions(result_cautions(problem, frontiers, advice.point))
    cases.tell_unmet(advice.unmet)
    if output.as_json:
        more = {
            "suggested": asdict(suggested),
            "recommended": advice.point.to_dict(),
            "advice": advice_as_data(advice),
            "cautions": [caution.to_dict() for caution in cautions(problem, frontiers, advice.point)],
        }
        print(json.dumps(frontiers.to_dict() | more | (details.to_dict() if details else {})))
    elif output.as_csv:
        sys.stdout.write(frontier_csv(frontiers))
    else:
        print_frontiers(problem, frontiers, suggested)
        print_advice(problem, advice)
        if details:
            details.show()
    cases.save(replace(case, frontiers=frontiers, selected=advice.strategy), save)


def _print_answer(
    problem: "Problem", frontiers: "Frontiers | None", answer: "Frontiers", output: _Output
) -> None:
    from ..advice import assess
    from ..cautions import cautions, result_cautions
    from ..reports import frontier_csv
    from .advice_output import Details
    from .tables import print_frontiers

    point = answer.tax[0]
    details = Details(problem, assess(problem, None, point.strategy), None) if output.details else None
    cases.tell_cautions(result_cautions(problem, frontiers, point))
    if output.as_json:
        more = {"cautions": [caution.to_dict() for caution in cautions(problem, frontiers, point)]}
        print(json.dumps(answer.to_dict() | more | (details.to_dict() if details else {})))
    elif output.as_csv:
        sys.stdout.write(frontier_csv(answer))
    else:
        print_frontiers(problem, answer, None)
        if details:
            details.show()
