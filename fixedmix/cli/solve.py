"""The commands that find mixes: `solve` and `prove`."""

import json
import sys
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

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
        str | None, _asking("The deepest fall in a bad case, such as 25%.", metavar="SHARE")
    ] = None
    min_chance: Annotated[str | None, _asking("The least chance that the money lasts.", metavar="SHARE")] = (
        None
    )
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


@grouped
def solve(
    files: Files,
    ask: AskFlags,
    search: SearchFlags,
    save: SaveFlags,
    reading: ReadFlags,
    plan: PlanFile = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Find the best mix at every level of risk, with and without tax."""
    cases.check_outputs(as_json, as_csv, save)
    question = ask.question()
    case = cases.load(files, reading, plan, search)
    problem = _checked(case)
    if not question:
        frontiers = _solved(case)
        _print(problem, frontiers, None, as_json, as_csv)
        cases.save(replace(case, frontiers=frontiers, selected=None), save)
        return
    answer = _answer(problem, case, question)
    around = _solved(case) if any(asdict(save).values()) else _for_cautions(case, answer)
    _print(problem, around, answer, as_json, as_csv)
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
        proving.prove_progressively(case.scenarios, _solved(case), wanted, seconds), "Proving"
    )
    proved = sum(point.proved_gap is not None for point in frontiers.no_tax)
    tell(f"Proved {proved} of {len(frontiers.no_tax)} no-tax points.")
    _print(problem, frontiers, None, as_json, as_csv)
    cases.save(replace(case, frontiers=frontiers, selected=None), save)


def _checked(case: "Case") -> "Problem":
    """The plan's cautions come before the solve, so that a slip can be seen and the wait spared."""
    from ..cautions import plan_cautions
    from ..problem import Problem

    problem = Problem(case.scenarios, case.plan)
    cases.tell_cautions(plan_cautions(problem))
    return problem


def _solved(case: "Case") -> "Frontiers":
    from ..frontier import solve_progressively

    snapshots = solve_progressively(case.scenarios, case.plan)
    return last_of(((snapshot.progress, snapshot) for snapshot in snapshots), "Solving")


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
            return _solved(case)
    return None


def _print(
    problem: "Problem", frontiers: "Frontiers | None", answer: "Frontiers | None", as_json: bool, as_csv: bool
) -> None:
    """The `answer` to a question if there is one, and otherwise the frontiers with a suggested mix."""
    from ..advice import suggest_point
    from ..cautions import cautions, result_cautions
    from ..reports import frontier_csv
    from .tables import print_frontiers

    shown = answer or frontiers
    assert shown
    suggested = None if answer else suggest_point(problem, shown.tax)
    point = answer.tax[0] if answer else None
    cases.tell_cautions(result_cautions(problem, frontiers, point))
    if as_json:
        more: dict[str, Any] = {"suggested": asdict(suggested)} if suggested else {}
        more["cautions"] = [caution.to_dict() for caution in cautions(problem, frontiers, point)]
        print(json.dumps(shown.to_dict() | more))
    elif as_csv:
        sys.stdout.write(frontier_csv(shown))
    else:
        print_frontiers(problem, shown, suggested)
