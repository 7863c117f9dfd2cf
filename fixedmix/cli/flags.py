"""Flags that several commands share, and the values that people type into them."""

import csv
import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ..errors import AmbiguousError, InputError

Command = Callable[..., None]


def grouped(command: Command) -> Command:
    """Lets a command take a dataclass of flags, which Typer then sees as so many parameters of its own."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: each.annotation for name, each in own.items() if is_dataclass(each.annotation)
    }
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @wraps(command)
    def regrouped(**flags: Any) -> None:
        for name, group in groups.items():
            flags[name] = group(**{key: flags.pop(key) for key in members[name]})
        command(**flags)

    flat = [each for name, each in own.items() if name not in groups]
    flat += [each for name in groups for each in members[name].values()]
    signature = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in flat])
    regrouped.__signature__ = signature  # type: ignore[attr-defined]
    regrouped.__annotations__ = {each.name: each.annotation for each in flat}
    return regrouped


def switch(name: str, text: str, **keys: Any) -> Any:
    """A flag that takes no value. Left to itself, the help would show it with <bool>."""
    return typer.Option(name, help=text, metavar=" ", **keys)


def in_panel(panel: str) -> Callable[..., Any]:
    return lambda text, *names, **keys: typer.Option(*names, help=text, rich_help_panel=panel, **keys)


_reading = in_panel("Reading files (worked out when not given)")
_planning = in_panel("Search (these replace the plan's settings)")
_saving = in_panel("Also save")

Files = Annotated[list[Path], typer.Argument(metavar="FILE", help="CSV, text, workbook or zip files.")]
PlanFile = Annotated[
    Path | None, typer.Option("--plan", metavar="FILE", help="Bounds, costs, tax and client.")
]
WithInflation = Annotated[bool, switch("--with-inflation", "Print the inflation too, as a last column.")]
AsJson = Annotated[bool, switch("--json", "Print JSON.")]
AsCsv = Annotated[bool, switch("--csv", "Print CSV.")]


@dataclass
class ReadFlags:
    """Each is the field of `ReadOptions` with the same name."""

    units: Annotated[
        Literal["percent", "decimal", "gross", "levels", "log", "cumulative"] | None,
        _reading(
            "percent (5), decimal (0.05), gross (1.05), levels (an index), log or cumulative.",
            metavar="UNITS",
        ),
    ] = None
    frequency: Annotated[Literal["yearly", "quarterly", "monthly"] | None, _reading("The file's step.")] = (
        None
    )
    sheet: Annotated[
        list[str] | None, _reading("A workbook's sheet, or a file in a zip. Repeatable.", metavar="NAME")
    ] = None
    columns: Annotated[
        str | None, _reading('The columns to use. Put "quotes" round a name with a comma.', metavar="A,B")
    ] = None
    common_part: Annotated[
        bool, _reading("Use what files of unequal length have in common.", "--common-part", metavar=" ")
    ] = False
    rows: Annotated[
        Literal["scenarios", "periods"] | None, _reading("What each row of one asset's grid is.")
    ] = None
    decimal: Annotated[Literal["point", "comma"] | None, _reading("The decimal mark.")] = None
    dates: Annotated[Literal["day-first", "month-first"] | None, _reading("How to read 01/02/2030.")] = None
    encoding: Annotated[str | None, _reading("The text's encoding, such as cp1252.", metavar="NAME")] = None
    means: Annotated[
        Literal["arithmetic", "compound"] | None, _reading("What a table of assumptions' means are.")
    ] = None
    value_column: Annotated[
        str | None, _reading("Which of several columns holds the means or values.", metavar="NAME")
    ] = None
    inflation_column: Annotated[
        str | None, _reading("Which column is the inflation, as a rate or an index; or none.", metavar="NAME")
    ] = None
    pick: Annotated[
        list[str] | None,
        _reading("Read only the rows of this currency, country or horizon. Repeatable.", metavar="VALUE"),
    ] = None
    weeks: Annotated[Literal["start", "end"] | None, _reading("Which end of a week its date is.")] = None
    risk_free: Annotated[
        str | None, _reading("The column to add back to excess returns.", metavar="NAME")
    ] = None
    dividends: Annotated[
        str | None, _reading("The column to add to the price beside it.", metavar="NAME")
    ] = None
    leave_out: Annotated[
        list[str] | None, _reading("A column that is no asset. Repeatable.", metavar="NAME")
    ] = None
    split: Annotated[
        list[str] | None, _reading("A price to adjust for its splits. Repeatable.", metavar="NAME")
    ] = None
    description: Annotated[
        Path | None, _reading("How the table is laid out, as `read --describe` prints it.", metavar="FILE")
    ] = None


@dataclass
class SearchFlags:
    method: Annotated[
        Literal["default", "paper"] | None, _planning("'paper' is the 1996 algorithm as published.")
    ] = None
    step: Annotated[str | None, _planning("The grid of mixes, such as 1% or 0.005.", metavar="SHARE")] = None
    points: Annotated[int | None, _planning("Cover each frontier evenly with this many points.")] = None
    scaling_steps: Annotated[
        str | None, _planning("The paper's variable scaling, such as 5%,3%,1%.", metavar="SHARES")
    ] = None
    tabu_step: Annotated[str | None, _planning("The size of the paper's tabu moves.", metavar="SHARE")] = None
    tabu_iterations: Annotated[int | None, _planning("The most moves in the paper's tabu phase.")] = None
    from_tenure: Annotated[int | None, _planning("Iterations that a changed asset stays active.")] = None
    to_tenure: Annotated[int | None, _planning("Iterations that an asset's old share stays active.")] = None


@dataclass
class SaveFlags:
    workbook: Annotated[Path | None, _saving("An Excel workbook (.xlsx).", metavar="FILE")] = None
    report: Annotated[Path | None, _saving("A client report (.html), to print as PDF.", metavar="FILE")] = (
        None
    )
    case: Annotated[Path | None, _saving("The whole case (.fixedmix), for the page.", metavar="FILE")] = None


@dataclass
class DrawFlags:
    count: Annotated[int, typer.Option(help="How many scenarios.")] = 1000
    years: Annotated[int, typer.Option(help="How many years in each.")] = 30
    seed: Annotated[int, typer.Option(help="The same seed gives the same scenarios.")] = 0
    draws: Annotated[
        Literal["random", "sobol"],
        typer.Option(help="'sobol' spreads the scenarios evenly, so that results depend less on the seed."),
    ] = "random"


def remedy(error: AmbiguousError) -> str:
    """The flag that settles an ambiguous file."""
    if error.option == "common_part":
        return f"\nTo use the common part, add {flag(error.option)}."
    lines = [f"\n  {flag(error.option, choice)}" for choice in error.choices]
    return "".join([f"\nAdd {'one of these:' if error.choices else flag(error.option)}", *lines])


def flag(option: str, choice: str | None = None) -> str:
    name = f"--{option.replace('_', '-')}"
    # Double quotes are the only kind that every shell takes.
    return (
        name
        if choice is None
        else f"{name} {choice}"
        if re.fullmatch(r"[\w.-]+", choice)
        else f'{name} "{choice}"'
    )


def names(text: str) -> list[str]:
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True), []) if name.strip()]


def number(text: str, flag: str, *, money: bool = False) -> float:
    """0.05 or 5%; with `money`, 45,000."""
    from ..files import has_percent_sign, parse_number

    try:
        value = parse_number(text, money=money)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None
    if money and has_percent_sign(text):
        raise InputError(f"{flag}: give an amount of final wealth, not a percentage.")
    return value / 100 if has_percent_sign(text) else value


def share(text: str, flag: str) -> float:
    """9% or 0.09. A bare 9 is more likely a slip than 900%."""
    value = number(text, flag)
    if not 0 <= value <= 1:
        hint = f" For {text}%, add the percent sign." if 1 < value <= 100 and "%" not in text else ""
        raise InputError(f"{flag}: give a share between 0% and 100%, not {text}.{hint}")
    return value


# A name runs to the next =, so that it may hold commas; a number may hold a decimal comma.
_HOLDING = re.compile(r"\s*(.[^=]*?)\s*=\s*([-+−]?[\d.,]*\d(?:[eE][-+]?\d+)?\s*%?)\s*(?:[,;]\s*|$)")


def parse_mix(text: str, flag: str = "--mix") -> dict[str, float]:
    """'Cash=10%,US large caps=90%'. Bare numbers may add up to 1 or to 100."""
    mix: dict[str, float] = {}
    position = 0
    while position < len(text) or not mix:
        if not (match := _HOLDING.match(text, position)):
            raise InputError(
                f"{flag}: cannot read '{text[position:]}'. Write it like 'Cash=10%,US large caps=90%'."
            )
        if match[1] in mix:
            raise InputError(f"{flag} names '{match[1]}' twice. Keep one.")
        mix[match[1]] = number(match[2], flag)
        position = match.end()
    in_percent = "%" not in text and abs(sum(mix.values()) - 100) < 1e-4
    return {asset: share / 100 for asset, share in mix.items()} if in_percent else mix
