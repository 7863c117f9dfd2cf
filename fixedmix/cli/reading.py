"""The commands that print data: `read` and `generate`."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from ..errors import AmbiguousError, InputError
from .fitting import Places, csv_of
from .flags import DrawFlags, Files, ReadFlags, WithInflation, flag, grouped, names, number, switch
from .holdings import print_holdings
from .terminal import console, tell

if TYPE_CHECKING:
    from ..files import ImportSummary, ReadOptions
    from ..scenarios import Scenarios

_COMMANDS_FOR = {
    "scenarios": "Give it to `fixedmix solve` or `fixedmix read` as it is.",
    "history": "Use `fixedmix generate history FILE > scenarios.csv`, "
    "or `fixedmix read --history FILE` to print it.",
    "assumptions": "Use `fixedmix generate assumptions FILE > scenarios.csv`, "
    "or `fixedmix read --assumptions FILE` to print it.",
}
_DESCRIBE = (
    "To say how it is laid out, edit what `fixedmix read --describe FILE > layout.json` writes, and add "
    "--description layout.json."
)


def read_as(kind: str, paths: list[Path], flags: ReadFlags) -> Any:
    """The files' Scenarios, History or Assumptions, after saying how they were understood."""
    return read_with_record(kind, paths, flags)[0]


def read_with_record(kind: str, paths: list[Path], flags: ReadFlags) -> tuple[Any, dict[str, Any]]:
    """As `read_as`, with what a case keeps of the reading."""
    from .. import files
    from ..isolation import isolated

    uploads, options = [files.Upload.from_path(path) for path in paths], _options(kind, flags)
    try:
        reading = isolated(uploads[0].name, files.read, uploads, options)
    except AmbiguousError:
        raise
    except InputError as error:
        if len(error.place) == 2 and error.place[0] == "kind":
            raise InputError(f"{error}\n{_COMMANDS_FOR[str(error.place[1])]}") from None
        raise InputError(f"{error}\n{_DESCRIBE}") if error.place == ("description",) else error from None
    _tell_of(reading)
    return reading.content, files.record([each.name for each in uploads], options, reading.descriptions)


def _options(kind: str | None, flags: ReadFlags) -> "ReadOptions":
    from ..files import ReadOptions, Upload
    from ..files.layout import from_json

    columns = None if flags.columns is None else names(flags.columns)
    description = flags.description and from_json(Upload.from_path(flags.description).content)
    return ReadOptions.from_dict(
        asdict(flags) | {"kind": kind, "columns": columns, "description": description}
    )


def _tell_of(reading: "ImportSummary") -> None:
    tell(*reading.summary(), *(f"Warning: {warning}" for warning in reading.warnings))
    tell(*(f"{offer.text}: {flag(offer.option, offer.choice)}" for offer in reading.offers))


def _describe(kind: str | None, paths: list[Path], flags: ReadFlags) -> None:
    """A refused table is described too, as far as it was made out: that is the one which needs editing."""
    from ..files import Upload, inspect_files
    from ..files.layout import to_json
    from ..isolation import isolated

    uploads = [Upload.from_path(path) for path in paths]
    examined = isolated(uploads[0].name, inspect_files, uploads, _options(kind, flags))
    if examined.reading is not None:
        _tell_of(examined.reading)
    elif examined.descriptions:
        tell(f"As described here, the files cannot be read yet. {examined.error}")
    else:
        raise examined.error or InputError("There is no table to describe.")
    sys.stdout.write(to_json(examined.descriptions))


@grouped
def read(
    files: Files,
    reading: ReadFlags,
    history: Annotated[bool, switch("--history", "The file holds past returns.")] = False,
    assumptions: Annotated[
        bool, switch("--assumptions", "The files hold means, volatilities and correlations.")
    ] = False,
    holdings: Annotated[bool, switch("--holdings", "The files are custodians' lists of positions.")] = False,
    with_inflation: WithInflation = False,
    places: Places = None,
    describe: Annotated[
        bool, switch("--describe", "Print how the table is laid out, to edit and give as --description.")
    ] = False,
) -> None:
    """Print what files hold as a clean CSV: yearly periods, decimal returns."""
    from ..files import csv_text

    if history and assumptions:
        raise InputError("Give --history or --assumptions, not both.")
    if holdings and (history or assumptions or describe):
        raise InputError("Give --holdings on its own, without --history, --assumptions or --describe.")
    described = _options(None, reading).description
    kind = (
        "history" if history else "assumptions" if assumptions else described[0].kind if described else None
    )
    if holdings:
        print_holdings(files, reading)
    elif describe:
        _describe(kind, files, reading)
    elif kind in ("history", "assumptions"):
        content = read_as(kind, files, reading)
        _tell_of_inflation(content, with_inflation)
        sys.stdout.write(csv_text(content.to_frame(inflation=with_inflation)))
    else:
        _print_scenarios(read_as("scenarios", files, reading).compounded(), with_inflation, places)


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
    _print_scenarios(scenarios, with_inflation, places)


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
    _print_scenarios(scenarios, with_inflation, places, told=table.repair_note())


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
        _print_scenarios(from_economy(chosen, **asdict(sampling)), with_inflation, places)
        return
    for each in Economy.parameters():
        shown = each.shown(getattr(chosen, each.key))
        console().print(f"{each.key:<21}{shown:>6}  {each.title}. {each.description}.")


def _tell_of_inflation(content: Any, with_inflation: bool) -> None:
    """Scripts that read the output expect only assets in it, so the column has to be asked for."""
    if content.inflation is not None and not with_inflation:
        tell("The inflation is left out. Add --with-inflation to print it, as spending plans need it.")
    elif content.inflation is None and with_inflation:
        tell("Warning: there is no inflation to print. Name its column with --inflation-column.")


def _print_scenarios(
    scenarios: "Scenarios", with_inflation: bool, places: int | None, told: str | None = None
) -> None:
    """`told` is a note that reading the files has already given."""
    from ..scenarios import notes

    tell(f"Scenarios × years × assets: {scenarios.count:,} × {scenarios.years} × {len(scenarios.assets)}.")
    tell(*(note for note in notes(scenarios) if note != told))
    _tell_of_inflation(scenarios, with_inflation)
    sys.stdout.write(csv_of(scenarios, with_inflation, places))
