"""`fixedmix read`, and the reading of files and printing of scenarios that other commands share."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import AmbiguousError, InputError
from ..sizes import MAX_FILE_BYTES
from .flags import Files, ReadFlags, WithInflation, flag, grouped, names, switch
from .terminal import tell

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

_SHORT_PLACES = 6

_SAMPLE_LINES = 2000

Places = Annotated[
    int | None,
    typer.Option(min=3, max=17, help="Round the scenarios to so many decimals, for a smaller file."),
]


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
    tell(*dict.fromkeys(f"{each.text}: {flag(each.option, each.choice)}" for each in reading.offers))


def _describe(kind: str | None, paths: list[Path], flags: ReadFlags) -> None:
    """A refused table is described too, as far as it was made out: that is the one which needs editing."""
    from ..files import Upload, inspect_files
    from ..files.layout import to_json
    from ..isolation import isolated

    uploads = [Upload.from_path(path) for path in paths]
    result = isolated(uploads[0].name, inspect_files, uploads, _options(kind, flags))
    if result.reading is not None:
        _tell_of(result.reading)
    elif result.descriptions:
        tell(f"As described here, the files cannot be read yet. {result.error}")
    else:
        raise result.error or InputError("There is no table to describe.")
    sys.stdout.write(to_json(result.descriptions))


@grouped
def read(
    files: Files,
    reading: ReadFlags,
    history: Annotated[bool, switch("--history", "The file holds past returns.")] = False,
    assumptions: Annotated[
        bool, switch("--assumptions", "The files hold means, volatilities and correlations.")
    ] = False,
    holdings: Annotated[bool, switch("--holdings", "The files are custodians' lists of positions.")] = False,
    vested: Annotated[bool, switch("--vested", "With --holdings: count only what is vested.")] = False,
    count: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="With --holdings: a row left out that is a position. Repeatable."),
    ] = None,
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
    if (vested or count) and not holdings:
        raise InputError("--vested and --count are about positions. Give --holdings too.")
    described = _options(None, reading).description
    kind = (
        "history" if history else "assumptions" if assumptions else described[0].kind if described else None
    )
    if holdings:
        _print_holdings(files, reading, count or [], vested=vested)
    elif describe:
        _describe(kind, files, reading)
    elif kind in ("history", "assumptions"):
        content = read_as(kind, files, reading)
        _tell_of_inflation(content, with_inflation)
        sys.stdout.write(csv_text(content.to_frame(inflation=with_inflation)))
    else:
        print_scenarios(read_as("scenarios", files, reading).compounded(), with_inflation, places)


def _tell_of_inflation(content: Any, with_inflation: bool) -> None:
    """Scripts that read the output expect only assets in it, so the column has to be asked for."""
    if content.inflation is not None and not with_inflation:
        tell("The inflation is left out. Add --with-inflation to print it, as spending plans need it.")
    elif content.inflation is None and with_inflation:
        tell("Warning: there is no inflation to print. Name its column with --inflation-column.")


def print_scenarios(
    scenarios: "Scenarios", with_inflation: bool, places: int | None, told: str | None = None
) -> None:
    """`told` is a note that reading the files has already given."""
    from ..scenarios import notes

    tell(f"Scenarios × years × assets: {scenarios.count:,} × {scenarios.years} × {len(scenarios.assets)}.")
    tell(*(note for note in notes(scenarios) if note != told))
    _tell_of_inflation(scenarios, with_inflation)
    sys.stdout.write(_csv_of(scenarios, with_inflation, places))


def _print_holdings(paths: list[Path], flags: ReadFlags, counted: list[str], *, vested: bool) -> None:
    from ..files import Upload, csv_text
    from ..holdings import read_isolated

    options = {key: getattr(flags, key) for key in ("sheet", "encoding", "decimal", "value_column")}
    holdings = read_isolated([Upload.from_path(path) for path in paths], options)
    for name in counted:
        holdings = holdings.counting(name)
    holdings = holdings.only_vested() if vested else holdings
    tell(*holdings.summary(), *(f"Warning: {warning}" for warning in holdings.warnings))
    offers = (
        f"{each.text}: {flag('count', each.name) if each.name else flag('vested')}"
        for each in holdings.corrections
    )
    tell(*dict.fromkeys(offers))
    sys.stdout.write(csv_text(holdings.to_frame()))


def _csv_of(scenarios: "Scenarios", inflation: bool, places: int | None) -> str:
    """The clean CSV, after a warning if it is too large to be read again."""
    from ..files import write_scenarios

    if places is not None:
        scenarios = _rounded(scenarios, places)
    text = write_scenarios(scenarios, inflation=inflation)
    if len(text) > MAX_FILE_BYTES:
        tell(
            f"Warning: this file holds {len(text) / 1e6:,.0f} MB, and fixedmix reads at most "
            f"{MAX_FILE_BYTES / 1e6:,.0f} MB a file, zipped or not. {_what_fits(scenarios, text, places)}"
        )
    return text


def _rounded(scenarios: "Scenarios", places: int) -> "Scenarios":
    from ..scenarios import Scenarios

    # A near-total loss must not become a total one.
    returns = scenarios.returns.round(places).clip(min=round(10.0**-places - 1, places))
    return Scenarios(
        returns,
        scenarios.assets,
        probabilities=scenarios.probabilities,
        periods_per_year=scenarios.periods_per_year,
        inflation=None if scenarios.inflation is None else scenarios.inflation.round(places),
        labels=scenarios.labels,
    )


def _what_fits(scenarios: "Scenarios", text: str, places: int | None) -> str:
    places = min(places or _SHORT_PLACES, _SHORT_PLACES)
    # The last lines have the longest labels. No rounded return takes more than a sign, "0." and its places.
    lines = text[-_SAMPLE_LINES * 1000 :].splitlines()[1:]
    line_size = sum(min(len(cell), places + 3) + 1 for line in lines for cell in line.split(",")) / len(lines)
    if not scenarios.equally_likely:
        line_size += 20
    fitting = int(0.99 * MAX_FILE_BYTES / (line_size * scenarios.returns.shape[1]))
    if fitting >= scenarios.count:
        return f"It fits with --places {places}."
    return f"With --places {places}, up to {fitting:,} scenarios fit."
