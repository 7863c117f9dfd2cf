"""The command that scores one strategy: `evaluate`."""

import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from ..errors import InputError
from . import cases
from .flags import (
    AsJson,
    Files,
    PlanFile,
    ReadFlags,
    SaveFlags,
    SearchFlags,
    grouped,
    in_panel,
    parse_mix,
    share,
    switch,
)
from .terminal import tell

if TYPE_CHECKING:
    from ..plan import Choice, Strategy
    from ..problem import Problem

_what = in_panel("What to evaluate (one of these; a saved case has its own)")
_how = in_panel("How it is held (these replace the plan's or the strategy's rules)")


@dataclass
class StrategyFlags:
    mix: Annotated[str | None, _what("Such as 'Cash=10%,US large caps=90%'. Assets not named get 0.")] = None
    strategy: Annotated[
        Path | None, _what("A mix with its rules, or a point from `solve --json`.", metavar="FILE")
    ] = None
    do_nothing: Annotated[
        bool, _what("Today's holdings, traded only to place or raise cash.", "--do-nothing", metavar=" ")
    ] = False
    band: Annotated[
        str | None,
        _how("How far a share may drift, such as 5%. 100% trades only cash flows.", metavar="SHARE"),
    ] = None
    trade_to: Annotated[Literal["edge", "target"] | None, _how("Where a trade brings a share.")] = None
    glide_to: Annotated[str | None, _how("The mix at which a glide ends, or none.", metavar="MIX")] = None
    glide_from_year: Annotated[int | None, _how("When the glide starts (0).", metavar="YEAR")] = None
    glide_to_year: Annotated[int | None, _how("When the glide ends (the horizon).", metavar="YEAR")] = None


@grouped
def evaluate(
    files: Files,
    flags: StrategyFlags,
    save: SaveFlags,
    reading: ReadFlags,
    plan: PlanFile = None,
    advise: Annotated[
        bool, switch("--advice", "Add the verdict, the trades, their worth, stress tests and more.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Show what one mix or strategy delivers, with and without tax, or make it a report's proposal."""
    from .. import advice
    from ..cautions import cautions
    from ..problem import Problem
    from ..results import TAX_MODES
    from . import advice_output, tables

    cases.check_outputs(as_json, False, save)
    given = _given(flags)
    case = cases.load(files, reading, plan, SearchFlags())
    problem = Problem(case.scenarios, case.plan)
    strategy = _with_rules(
        problem, _doing_nothing(problem) if flags.do_nothing else given or case.selected, flags
    )
    results = [advice.outcomes(problem, strategy, side) for side in TAX_MODES]
    # A report sets the proposal beside the frontier.
    frontiers = cases.solved(case) if any(asdict(save).values()) else None
    found = cautions(problem, frontiers, results[0].point)
    cases.tell_cautions(found)
    cases.tell_unmet(advice.unmet_limits(problem, strategy))
    proposal = advice.assess(problem, frontiers, strategy) if advise else None
    details = advice_output.Details(problem, proposal, None) if proposal else None
    if as_json:
        content = advice.evaluation_of(*results).to_dict()
        for result in results:
            content[result.side] |= advice_output.outcomes_as_data(result)
        content["cautions"] = [caution.to_dict() for caution in found]
        if proposal and details:
            content |= {"advice": advice_output.advice_as_data(proposal)} | details.to_dict()
        print(json.dumps(content))
    else:
        tables.print_evaluation(problem, results)
        if details:
            details.show()
    cases.save(replace(case, frontiers=frontiers, selected=strategy), save)


def read_strategy(content: bytes) -> "Strategy":
    """A `Strategy`'s keys, a point from `solve --json`, or its whole output for the recommended one."""
    from ..plan import Strategy
    from ..plan.parsing import parse_json

    keys = parse_json(content) if content.strip() else {}
    if isinstance(keys.get("recommended"), dict):
        keys = keys["recommended"]
    if "variance" in keys and isinstance(rules := keys.get("rules", {}), dict):
        keys = rules | {"mix": keys.get("mix")}
    if "mix" not in keys:
        raise InputError(
            'It has no "mix". Write it like {"mix": {"Bonds": 0.4, "Stocks": 0.6}, "band": 0.05}.'
        )
    return Strategy(**keys)


def _given(flags: StrategyFlags) -> "Choice | None":
    """Before the scenarios are read, which may be slow."""
    from ..files import Upload
    from ..isolation import isolated

    if (flags.mix is not None) + (flags.strategy is not None) + flags.do_nothing > 1:
        raise InputError("Give just one of --mix, --strategy and --do-nothing.")
    if flags.strategy is None:
        return None if flags.mix is None else parse_mix(flags.mix)
    upload = Upload.from_path(flags.strategy)
    try:
        strategy: Strategy = isolated(upload.name, read_strategy, upload.content)
    except InputError as error:
        reason = str(error).replace("The plan file", "It").replace("The plan", "It")
        raise InputError(f"--strategy {flags.strategy}: {reason}") from None
    return strategy


def _doing_nothing(problem: "Problem") -> "Strategy":
    from ..advice import baseline_meaning, doing_nothing

    if (strategy := doing_nothing(problem)) is None:
        raise InputError("--do-nothing needs today's holdings. Give them in the plan, as its `holdings`.")
    tell(baseline_meaning(problem.plan))
    return strategy


def _with_rules(problem: "Problem", choice: "Choice | None", flags: StrategyFlags) -> "Strategy":
    from ..plan import Strategy

    if choice is None:
        raise InputError("Say what to evaluate: give --mix, --strategy or --do-nothing.")
    strategy = choice if isinstance(choice, Strategy) else problem.plan.rules.with_mix(choice)
    changes: dict[str, Any] = {"glide": _glide(strategy, flags)}
    if flags.band is not None:
        changes["band"] = share(flags.band, "--band")
    if flags.trade_to:
        changes["trade_to"] = flags.trade_to
    strategy = strategy.but(**changes)
    if strategy.searches_end:
        raise InputError("The plan leaves the glide's end to the search. Give that end with --glide-to.")
    if flags.trade_to and not strategy.band:
        raise InputError("--trade-to needs a band. Add one, such as --band 5%.")
    return problem.strategy(strategy)


def _glide(strategy: "Strategy", flags: StrategyFlags) -> dict[str, Any] | None:
    if (flags.glide_to or "").strip().lower() == "none":
        return None
    given = {
        "to": None if flags.glide_to is None else parse_mix(flags.glide_to, "--glide-to"),
        "from_year": flags.glide_from_year,
        "to_year": flags.glide_to_year,
    }
    glide = dict(strategy.glide or ()) | {key: value for key, value in given.items() if value is not None}
    if glide and "to" not in glide:
        raise InputError("A glide's years need the mix at which it ends. Add --glide-to.")
    return glide or None
