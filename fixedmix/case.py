"""A whole case in one file: a zip of JSON and .npy arrays. Nothing in it is pickled or run."""

import io
import json
import tokenize
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import prod
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from .arrays import Floats
from .errors import InputError
from .plan import Choice, Plan, choice_from_dict, choice_to_dict
from .results import TAX_MODES, Frontiers, Point
from .scenarios import Scenarios, notes, redraw
from .sizes import MAX_FILE_BYTES, MAX_POINTS, MAX_VALUES

CASE_VERSION = 2
CASE_SUFFIX = ".fixedmix"
_FORMAT = "fixedmix case"
# Several times what the largest solve saves. More than this would parse, and then freeze the page.
_MOST_SETTINGS = 10_000_000
_MOST_ENTRIES = 2 * MAX_POINTS
_LONGEST_NAME = 10_000


@dataclass(frozen=True)
class Case:
    """`plan` is as last edited; `frontiers` carry the plan that they were solved from."""

    scenarios: Scenarios
    plan: Plan
    frontiers: Frontiers | None = None
    selected: Choice | None = None
    pinned: Mapping[str, Choice] = field(default_factory=dict)
    """Strategies to compare, by their label."""
    reading: dict[str, Any] | None = None
    """How the scenarios' files were read, to offer again for files of the same shape."""


def pack_scenarios(scenarios: Scenarios) -> bytes:
    """For a cache of our own: uncompressed and without checksums, so that the returns need no copy."""
    header = json.dumps(_description(scenarios) | {"shape": scenarios.returns.shape}).encode()
    # Padding the header to a multiple of 8 bytes keeps the numbers after it aligned.
    header += b" " * (-(len(header) + 1) % 8) + b"\n"
    return b"".join([header, *(array.tobytes() for array in _arrays(scenarios).values())])


def unpack_scenarios(content: bytes) -> Scenarios:
    start = content.index(b"\n") + 1
    description = json.loads(content[:start])
    shape = description.pop("shape")
    numbers = np.frombuffer(content, np.float64, offset=start)
    probabilities, returns, rest = np.split(numbers, [shape[0], shape[0] + prod(shape)])
    inflation = rest.reshape(shape[:2]) if rest.size else None
    # A read-only array is another type to numba, which would compile its kernels again.
    return Scenarios(
        returns.reshape(shape), probabilities=probabilities.copy(), inflation=inflation, **description
    )


def save_case(case: Case) -> bytes:
    contents = {
        "format": _FORMAT,
        "version": CASE_VERSION,
        "scenarios": _description(case.scenarios),
        "inflation": case.scenarios.inflation is not None,
        "plan": case.plan.to_dict(),
        "result": case.frontiers.to_dict(history=True) if case.frontiers else None,
        "selected": case.selected and choice_to_dict(case.selected),
        "pinned": {label: choice_to_dict(choice) for label, choice in case.pinned.items()},
        "reading": case.reading,
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("case.json", json.dumps(contents))
        for name, array in _arrays(case.scenarios).items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, np.ascontiguousarray(array), allow_pickle=False)
    if buffer.tell() > MAX_FILE_BYTES:
        raise InputError(
            f"This case would take {buffer.tell() / 1e6:,.0f} MB, and a file over the limit of "
            f"{MAX_FILE_BYTES / 1e6:g} MB cannot be opened again. Save just the plan, or use fewer scenarios."
        )
    return buffer.getvalue()


def open_case(content: bytes) -> Case:
    if len(content) > MAX_FILE_BYTES:
        raise InputError(
            f"The case file is {len(content) / 1e6:,.0f} MB; the limit is {MAX_FILE_BYTES / 1e6:g} MB."
        )
    with _reporting_damage(), _archive(content) as archive:
        contents = _contents(archive)
        description = _strictly(_Description, contents["scenarios"])
        _check_sizes(contents, description)
        returns, probabilities = (_array(archive, name) for name in ("returns.npy", "probabilities.npy"))
        inflation = _array(archive, "inflation.npy") if contents.get("inflation") else None
        scenarios = Scenarios(
            returns, probabilities=probabilities.copy(), inflation=inflation, **vars(description)
        )
        # Following the recipe once is the surest test of it.
        redraw(scenarios, seed=0, count=1)
        _strictly(list[str], notes(scenarios))
        return Case(
            scenarios,
            Plan(**contents["plan"]),
            _frontiers(contents["result"]) if contents["result"] else None,
            None if contents["selected"] is None else _choice(contents["selected"]),
            {label: _choice(each) for label, each in _strictly(dict[str, Any], contents["pinned"]).items()},
            _strictly(dict[str, Any] | None, contents.get("reading")),
        )


@dataclass
class _Description:
    assets: list[str]
    periods_per_year: int
    source: str
    recipe: dict[str, Any] | None
    labels: list[str] | None = None


def _description(scenarios: Scenarios) -> dict[str, Any]:
    assets, labels = list(scenarios.assets), list(scenarios.labels or ()) or None
    return vars(_Description(assets, scenarios.periods_per_year, scenarios.source, scenarios.recipe, labels))


def _arrays(scenarios: Scenarios) -> dict[str, Floats]:
    arrays = {name: getattr(scenarios, name) for name in ("probabilities", "returns", "inflation")}
    return {name: array for name, array in arrays.items() if array is not None}


def _check_sizes(contents: dict[str, Any], description: _Description) -> None:
    sides = [contents["result"]["frontiers"][side] for side in TAX_MODES] if contents["result"] else []
    histories = [point["history"] for points in sides for point in points if "history" in point]
    names = [*description.assets, *(description.labels or ()), description.source, *contents["pinned"]]
    if max(map(len, [*sides, *histories, contents["pinned"]])) > _MOST_ENTRIES:
        raise InputError(
            f"The case has a list of more than {_MOST_ENTRIES} points, steps or pinned mixes, which fixedmix "
            "does not save. Open another copy of it."
        )
    if max(map(len, names)) > _LONGEST_NAME:
        raise InputError(
            f"The case has a name of more than {_LONGEST_NAME:,} characters. Open another copy of it."
        )


def _choice(content: Any) -> Choice:
    choice = choice_from_dict(_strictly(dict[str, Any], content))
    return _strictly(dict[str, float], choice) if isinstance(choice, dict) else choice


def _strictly(kind: Any, content: Any) -> Any:
    """JSON data checked against a type, so that damage shows on opening and not later in a chart."""
    return TypeAdapter(kind).validate_json(json.dumps(content), strict=True)


def _frontiers(content: dict[str, Any]) -> Frontiers:
    for side in TAX_MODES:
        # The rules check themselves.
        _strictly(list[Point], [point | {"rules": {}} for point in content["frontiers"][side]])
    header = [content[key] for key in ("assets", "years", "scenario_count", "source", "progress")]
    _strictly(tuple[list[str], int, int, str, float], header)
    frontiers = Frontiers.from_dict(content)
    if any(
        set(point.mix) != set(frontiers.assets) or point.variance < 0
        for point in frontiers.tax + frontiers.no_tax
    ):
        raise ValueError("a point does not fit its frontier")
    # Restating tests the amounts that each point keeps in the other money.
    frontiers.restated("future" if frontiers.plan.money == "today" else "today")
    return frontiers


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (
        ValueError,
        LookupError,
        TypeError,
        RuntimeError,
        EOFError,
        OSError,
        zipfile.BadZipFile,
        zlib.error,
        tokenize.TokenError,  # from a damaged array's header
    ):
        raise InputError(
            "The case file is damaged: part of it is missing or was changed. Open another copy of it."
        ) from None


def _not_a_case() -> InputError:
    return InputError(f"This is not a saved case. Choose a {CASE_SUFFIX} file that fixedmix saved.")


def _archive(content: bytes) -> zipfile.ZipFile:
    if not content.startswith(b"PK"):
        raise _not_a_case()
    return zipfile.ZipFile(io.BytesIO(content))


def _contents(archive: zipfile.ZipFile) -> dict[str, Any]:
    if "case.json" not in archive.namelist():
        raise _not_a_case()
    if archive.getinfo("case.json").file_size > _MOST_SETTINGS:
        raise InputError(
            f"The case unpacks to more than the limit of {_MOST_SETTINGS / 1e6:g} MB of settings."
        )
    with archive.open("case.json") as member:
        contents = json.loads(member.read(_MOST_SETTINGS))
    if not isinstance(contents, dict) or contents.get("format") != _FORMAT:
        raise _not_a_case()
    if contents["version"] > CASE_VERSION:
        raise InputError(
            f"This case is in format version {contents['version']}, but this fixedmix reads up to version "
            f"{CASE_VERSION}. Upgrade fixedmix."
        )
    return contents


def _array(archive: zipfile.ZipFile, name: str) -> Floats:
    """Reads the header first: np.load would set aside whatever memory it claims."""
    with archive.open(name) as member:
        np.lib.format.read_magic(member)
        shape, fortran_order, kind = np.lib.format.read_array_header_1_0(member)
        if kind != np.dtype("<f8") or fortran_order or min(shape) < 1:
            raise ValueError("not an array that save_case writes")
        if prod(shape) > MAX_VALUES:
            raise InputError(f"The case holds {prod(shape):,} values; the limit is {MAX_VALUES:,}.")
        # Asking for a byte too many reaches the member's end, where its checksum is tested.
        return np.frombuffer(member.read(8 * prod(shape) + 1), "<f8").reshape(shape)
