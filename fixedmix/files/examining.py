"""The one call that a page or a command makes: bytes and options in, and all that there is to show out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from .content.non_assets import reasons
from .content.reasons import INFLATION
from .description import Description, letters
from .finding import Found
from .layouts import Failure, Finding, sketch
from .matching import fits
from .options import ReadOptions, Upload
from .preview import Preview, preview
from .reader import reading_of
from .reading import Column, Reading
from .settling import settled, with_headings
from .sheets import gather
from .tables import Table, load, sheet_names

# The role by which a sketch shows that it is of the right kind.
_SIGNS = {"history": "date", "assumptions": "names", "scenarios": "figures"}


@dataclass(frozen=True)
class Examined:
    """A `reading` or its `error`. With an error, the `descriptions` are as far as the tables were made out.

    `titles` name the descriptions, and the `preview` is of number `shown`. `why` gives, by name, the reasons
    against columns. `fitting` is the first of the known descriptions that has the shape of these files.
    A description that `is_sketch` has not been tried, and may yet be right.
    """

    reading: Reading | None = None
    error: InputError | None = None
    sheets: tuple[str, ...] = ()
    descriptions: tuple[Description, ...] = ()
    titles: tuple[str, ...] = ()
    shown: int = 0
    preview: Preview | None = None
    why: tuple[tuple[str, str], ...] = ()
    fitting: int | None = None
    is_sketch: bool = False


def examine(
    uploads: Sequence[Upload],
    options: ReadOptions,
    shown: int | None = None,
    known: Sequence[Sequence[Description]] = (),
) -> Examined:
    """Unless told which table is to be `shown`, it shows the one at fault, or else the first."""
    try:
        bundles = load(uploads, options)
    except InputError as error:
        return Examined(error=error, sheets=sheet_names(uploads))
    tables = [table for bundle in bundles for table in bundle]
    with np.errstate(all="ignore"):
        findings, examined = _read(bundles, options)
        places = [(finding, at) for finding in findings for at in range(len(finding.parts))]
        if shown is None or not 0 <= shown < len(places):
            shown = next((at for at, (finding, _) in enumerate(places) if isinstance(finding, Failure)), 0)
        finding, at = places[shown]
        return replace(
            examined,
            sheets=tuple(
                {table.choice: None for own in bundles for table in own if table.sheet or len(own) > 1}
            ),
            titles=tuple(_title(*place) for place in places),
            shown=shown,
            preview=preview(finding, examined.descriptions[shown], at),
            fitting=next((at for at, each in enumerate(known) if fits(each, tables)), None),
        )


def _read(bundles: list[list[Table]], options: ReadOptions) -> tuple[list[Finding], Examined]:
    findings: list[Finding] = []
    try:
        findings, notes = gather(bundles, options)
        reading = reading_of(bundles, findings, notes, options)
    except InputError as error:
        largest = max(bundles[0], key=lambda table: table.count)
        tried, findings = (
            findings,
            [_sketched(each, options) for each in findings or [Failure(largest, "", error)]],
        )
        is_sketch = [each.parts for each in tried] != [each.parts for each in findings]
        why = {
            each.name: own
            for found in findings
            if isinstance(found, Found)
            for each, own in reasons(found).items()
        }
        parts = tuple(part for finding in findings for part in _so_far(finding, why))
        return findings, Examined(
            error=error, descriptions=parts, why=tuple(why.items()), is_sketch=is_sketch
        )
    return findings, Examined(reading, descriptions=reading.descriptions, why=tuple(reading.left_out.items()))


def _sketched(finding: Finding, options: ReadOptions) -> Finding:
    """With a description to start from, of the kind that the user says it is."""
    if isinstance(finding, Found) or (finding.parts and options.kind in (None, finding.kind)):
        return finding
    table = finding.table
    given = options.kind or finding.kind
    for kind in [given] if given else _SIGNS:
        part = sketch(table, Description(kind, file=table.file, sheet=table.sheet))
        if part.having(_SIGNS[kind]):
            break
    return finding._replace(parts=[part])


def _so_far(finding: Finding, why: dict[str, str]) -> list[Description]:
    if isinstance(finding, Failure):
        return [with_headings(finding.table, part) for part in finding.parts]
    against = [each.name for each in finding.series if why[each.name] and each.role == "figures"]
    roles = {name: "inflation" if why[name] == INFLATION else "ignore" for name in against}
    return settled(finding, {name: Column(name, False, role=role) for name, role in roles.items()})


def _title(finding: Finding, at: int) -> str:
    part, title = finding.parts[at], finding.table.title
    if len(finding.parts) == 1:
        return title
    return f"{title}, from {letters(min(part.columns, default=0))}{part.top + 1}" + f" ({part.name})" * bool(
        part.name
    )
