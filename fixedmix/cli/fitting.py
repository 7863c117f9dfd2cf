"""Printed scenarios are meant to be read again, so a file that would be refused comes with a warning."""

from typing import TYPE_CHECKING, Annotated

import typer

from ..sizes import MAX_FILE_BYTES
from .terminal import tell

if TYPE_CHECKING:
    from ..scenarios import Scenarios

Places = Annotated[
    int | None,
    typer.Option(min=3, max=17, help="Round the scenarios to so many decimals, for a smaller file."),
]

_SHORT_PLACES = 6
_SAMPLE_LINES = 2000


def csv_of(scenarios: "Scenarios", inflation: bool, places: int | None) -> str:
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
