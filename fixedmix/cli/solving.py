"""The commands that find or score mixes: `solve`, `evaluate` and `prove`."""

import json
import sys
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from .flags import (
    AsCsv,
    AsJson,
    Files,
    PlanFile,
    ReadFlags,
    SaveFlags,
    SearchFlags,
    grouped,
    number,
    parse_mix,
)
from .reading import read_with_record
from .terminal import last_of, tell

if TYPE_CHECKING:
    from ..case import Case
    from ..plan import Plan
    from ..results import Frontiers


@grouped
def solve(
    files: Files,
    search: SearchFlags,
    save: SaveFlags,
    reading: ReadFlags,
    plan: PlanFile = None,
    max_risk: Annotated[
        str | None,
        typer.Option(metavar="AMOUNT", help="Just the best mix whose standard deviation is at most this."),
    ] = None,
    min_mean: Annotated[
        str | None,
        typer.Option(metavar="AMOUNT", help="Just the safest mix that expects at least this wealth."),
    ] = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Find the best mix at every level of risk, with and without tax."""
    _check_outputs(as_json, as_csv, save)
    given = {"max_risk": max_risk, "min_mean": min_mean}
    ask = {
        key: number(text, f"--{key.replace('_', '-')}", money=True)
        for key, text in given.items()
        if text is not None
    }
    case = _load(files, reading, plan, search)
    if ask:
        answer = _answer(case, ask)
        _print(answer, as_json, as_csv)
        if any(asdict(save).values()):
            _save(replace(case, frontiers=_solved(case), selected=answer.tax[0].mix), save)
    else:
        frontiers = _solved(case)
        _print(frontiers, as_json, as_csv)
        _save(replace(case, frontiers=frontiers), save)


@grouped
def evaluate(
    files: Files,
    reading: ReadFlags,
    mix: Annotated[str, typer.Option(help="Such as 'Cash=10%,US large caps=90%'. Assets not named get 0.")],
    plan: PlanFile = None,
    as_json: AsJson = False,
) -> None:
    """Show what one mix delivers, with and without tax."""
    from .. import advice
    from .tables import print_evaluation

    shares = parse_mix(mix)
    case = _load(files, reading, plan, SearchFlags())
    evaluation = advice.evaluate(case.scenarios, case.plan, shares)
    if as_json:
        print(json.dumps(evaluation.to_dict()))
    else:
        print_evaluation(evaluation, case.plan, case.plan.years or case.scenarios.years)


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

    _check_outputs(as_json, as_csv, save)
    wanted = number(gap, "--gap")
    case = _load(files, reading, plan, search)
    if reason := proving.why_not(case.plan):
        raise InputError(reason)
    frontiers = last_of(
        proving.prove_progressively(case.scenarios, _solved(case), wanted, seconds), "Proving"
    )
    proved = sum(point.proved_gap is not None for point in frontiers.no_tax)
    tell(f"Proved {proved} of {len(frontiers.no_tax)} no-tax points.")
    _print(frontiers, as_json, as_csv)
    _save(replace(case, frontiers=frontiers), save)


def _load(files: list[Path], reading: ReadFlags, plan_file: Path | None, search: SearchFlags) -> "Case":
    """The scenarios and the plan. A saved case gives both, unless --plan replaces its own."""
    from ..case import CASE_SUFFIX, Case, open_case
    from ..cautions import cautions
    from ..files import Upload
    from ..isolation import isolated
    from ..plan import Plan
    from ..problem import Problem

    plan = isolated(plan_file.name, Plan.load, plan_file) if plan_file else None
    if len(files) == 1 and files[0].suffix.lower() == CASE_SUFFIX:
        case = isolated(files[0].name, open_case, Upload.from_path(files[0]).content)
    else:
        scenarios, record = read_with_record("scenarios", files, reading)
        case = Case(scenarios, Plan(), reading=record)
    case = Case(
        case.scenarios, _with_flags(plan or case.plan, search), pinned=case.pinned, reading=case.reading
    )
    tell(*(f"Note: {caution}" for caution in cautions(Problem(case.scenarios, case.plan))))
    return case


def _with_flags(plan: "Plan", flags: SearchFlags) -> "Plan":
    from ..plan import Plan

    given = {key: value for key, value in asdict(flags).items() if value is not None}
    keys: dict[str, Any] = plan.model_dump()
    if "step" in given:
        keys["step"] = number(given.pop("step"), "--step")
    if "points" in given:
        keys["objective"] |= {"points": given.pop("points"), "betas": None, "risk_aversions": None}
    if "scaling_steps" in given:
        given["steps"] = [number(step, "--scaling-steps") for step in given.pop("scaling_steps").split(",")]
    if "tabu_step" in given:
        given["tabu_step"] = number(given["tabu_step"], "--tabu-step")
    keys["search"] |= given
    if set(given) - {"method"} and keys["search"]["method"] != "paper":
        tell("Note: the paper's parameters take effect with --method paper.")
    return Plan(**keys)


def _solved(case: "Case") -> "Frontiers":
    from ..frontier import solve_progressively

    snapshots = solve_progressively(case.scenarios, case.plan)
    return last_of(((snapshot.progress, snapshot) for snapshot in snapshots), "Solving")


def _answer(case: "Case", ask: dict[str, Any]) -> "Frontiers":
    """The one mix asked for on each side. Only the taxed side has to be within reach."""
    from ..frontier import best_mix
    from ..results import Frontiers

    scenarios, plan = case.scenarios, case.plan
    taxed = best_mix(scenarios, plan, **ask)
    answer = Frontiers(
        assets=tuple(taxed.mix),
        plan=plan,
        years=plan.years or scenarios.years,
        scenario_count=scenarios.count,
        source=scenarios.source,
        tax=(taxed,),
    )
    try:
        return replace(answer, no_tax=(best_mix(scenarios, plan, side="no_tax", **ask),))
    except InputError as error:
        tell(f"Note: with no tax there is no such mix. {error}")
        return answer


def _check_outputs(as_json: bool, as_csv: bool, save: SaveFlags) -> None:
    """Before the solve, which may be long."""
    if as_json and as_csv:
        raise InputError("Give --json or --csv, not both.")
    suffixes = {"workbook": (".xlsx",), "report": (".html", ".htm"), "case": (".fixedmix",)}
    for flag, path in asdict(save).items():
        if path and path.suffix.lower() not in suffixes[flag]:
            raise InputError(f"--{flag} {path}: the name must end in {suffixes[flag][0]}.")
        if path and not path.parent.is_dir():
            raise InputError(
                f"--{flag} {path}: there is no folder {path.parent}. Make it, or choose another."
            )


def _print(frontiers: "Frontiers", as_json: bool, as_csv: bool) -> None:
    from ..reports import frontier_csv
    from .tables import print_frontiers

    if as_json:
        print(json.dumps(frontiers.to_dict()))
    elif as_csv:
        sys.stdout.write(frontier_csv(frontiers))
    else:
        print_frontiers(frontiers)


def _save(case: "Case", flags: SaveFlags) -> None:
    from ..case import save_case
    from ..reports import client_report, workbook

    writers = {"workbook": workbook, "report": lambda case: client_report(case).encode(), "case": save_case}
    for flag, path in asdict(flags).items():
        if path:
            try:
                path.write_bytes(writers[flag](case))
            except OSError as error:
                raise InputError(
                    f"Cannot write {path}: {error.strerror}. Close it, or choose another name."
                ) from None
            tell(f"Saved {path}.")
