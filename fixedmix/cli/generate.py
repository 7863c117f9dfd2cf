"""`fixedmix generate`: scenarios from a history, from assumptions or from an illustrative economy."""

from dataclasses import asdict
from typing import Annotated, Literal

import typer

from ..errors import InputError
from .flags import DrawFlags, Files, ReadFlags, WithInflation, grouped, number, switch
from .read import Places, print_scenarios, read_as
from .terminal import console


@grouped
def history(
    files: Files,
    sampling: DrawFlags,
    reading: ReadFlags,
    method: Annotated[
        Literal["bootstrap", "windows"],
        typer.Option(help="'windows' gives every overlapping stretch as it happened, whatever the count."),
    ] = "bootstrap",
    block: Annotated[int | None, typer.Option(help="Years in each block of the bootstrap (5).")] = None,
    with_inflation: WithInflation = False,
    places: Places = None,
) -> None:
    """Resample past years, keeping the assets' joint moves."""
    from ..scenarios import from_history

    past = read_as("history", files, reading)
    # Asked for, the inflation comes along even at the cost of the years that lack it.
    wanted = True if with_inflation and past.inflation is not None else None
    scenarios = from_history(past, **asdict(sampling), method=method, block=block, with_inflation=wanted)
    print_scenarios(scenarios, with_inflation, places)


@grouped
def assumptions(
    files: Files,
    sampling: DrawFlags,
    reading: ReadFlags,
    tail_degrees: Annotated[
        float | None, typer.Option(help="Fat tails, as Student's t: 5 is usual, and fewer is fatter.")
    ] = None,
    with_inflation: WithInflation = False,
    places: Places = None,
) -> None:
    """Draw returns that have the stated means, volatilities and correlations."""
    from ..scenarios import from_assumptions

    table = read_as("assumptions", files, reading)
    scenarios = from_assumptions(table, **asdict(sampling), tail_degrees=tail_degrees)
    print_scenarios(scenarios, with_inflation, places, told=table.repair_note())


@grouped
def economy(
    sampling: DrawFlags,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="NAME=VALUE", help="Change a parameter, such as inflation=3%. Repeatable."
        ),
    ] = None,
    parameters: Annotated[bool, switch("--parameters", "List the parameters and stop.")] = False,
    with_inflation: WithInflation = False,
    places: Places = None,
) -> None:
    """Simulate an illustrative economy with eight asset classes."""
    from ..scenarios import Economy, from_economy

    changes = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set {setting}: give a name and a value, such as --set inflation=3%.")
        changes[key.strip().replace("-", "_")] = number(value, f"--set {key}")
    chosen = Economy(**changes)
    if not parameters:
        print_scenarios(from_economy(chosen, **asdict(sampling)), with_inflation, places)
        return
    for each in Economy.parameters():
        shown = each.shown(getattr(chosen, each.key))
        console().print(f"{each.key:<21}{shown:>6}  {each.title}. {each.description}.")
