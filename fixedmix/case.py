"""A whole case in one file: a zip of JSON and .npy arrays. Nothing in it is pickled or run."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import prod
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from .arrays import Floats
from .errors import InputError
from .plan import Plan
from .results import Frontiers, Point
from .scenarios import Scenarios, notes, redraw
from .sizes import MAX_FILE_BYTES, MAX_VALUES

CASE_VERSION = 1
CASE_SUFFIX = ".fixedmix"
_FORMAT = "fixedmix case"

Mix = dict[str, float]


@dataclass(frozen=True)
class Case:
    """`plan` is as last edited; `frontiers` carry the plan that they were solved from."""

    scenarios: Scenarios
    plan: Plan
    frontiers: Frontiers | None = None
    selected: Mix | None = None
    pinned: dict[str, Mix] = field(default_factory=dict)
    """Mixes to compare, by their label."""


def pack_scenarios(scenarios: Scenarios) -> bytes:
    """For a cache of our own: uncompressed and without checksums, so that the returns need no copy."""
    header = json.dumps(_description(scenarios) | {"shape": scenarios.returns.shape}).encode()
    # Padding the header to a multiple of 8 bytes keeps the numbers after it aligned.
    header += b" " * (-(len(header) + 1) % 8) + b"\n"
    return b"".join([header, scenarios.probabilities.tobytes(), scenarios.returns.tobytes()])


def unpack_scenarios(content: bytes) -> Scenarios:
    start = content.index(b"\n") + 1
    description = json.loads(content[:start])
    shape = description.pop("shape")
    probabilities, returns = np.split(np.frombuffer(content, np.float64, offset=start), [shape[0]])
    # A read-only array is another type to numba, which would compile its kernels again.
    return Scenarios(returns.reshape(shape), probabilities=probabilities.copy(), **description)


def save_case(case: Case) -> bytes:
    contents = {
        "format": _FORMAT,
        "version": CASE_VERSION,
        "scenarios": _description(case.scenarios),
        "plan": case.plan.to_dict(),
        "result": case.frontiers.to_dict(history=True) if case.frontiers else None,
        "selected": case.selected,
        "pinned": case.pinned,
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("case.json", json.dumps(contents))
        for name in ("returns", "probabilities"):
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, np.ascontiguousarray(getattr(case.scenarios, name)), allow_pickle=False)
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
        returns, probabilities = (_array(archive, name) for name in ("returns.npy", "probabilities.npy"))
        scenarios = Scenarios(returns, probabilities=probabilities.copy(), **vars(description))
        # Following the recipe once is the surest test of it.
        redraw(scenarios, seed=0, count=1)
        _strictly(list[str], notes(scenarios))
        return Case(
            scenarios,
            Plan(**contents["plan"]),
            _frontiers(contents["result"]) if contents["result"] else None,
            _strictly(Mix | None, contents["selected"]),
            _strictly(dict[str, Mix], contents["pinned"]),
        )


@dataclass
class _Description:
    assets: list[str]
    periods_per_year: int
    source: str
    recipe: dict[str, Any] | None


def _description(scenarios: Scenarios) -> dict[str, Any]:
    own = _Description(list(scenarios.assets), scenarios.periods_per_year, scenarios.source, scenarios.recipe)
    return vars(own)


def _strictly(kind: Any, content: Any) -> Any:
    """JSON data checked against a type, so that damage shows on opening and not later in a chart."""
    return TypeAdapter(kind).validate_json(json.dumps(content), strict=True)


def _frontiers(content: dict[str, Any]) -> Frontiers:
    _strictly(dict[str, list[Point]], content["frontiers"])
    header = [content[key] for key in ("assets", "years", "scenario_count", "source", "progress")]
    _strictly(tuple[list[str], int, int, str, float], header)
    frontiers = Frontiers.from_dict(content)
    if any(
        set(point.mix) != set(frontiers.assets) or point.variance < 0
        for point in frontiers.tax + frontiers.no_tax
    ):
        raise ValueError("a point does not fit its frontier")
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
    if archive.getinfo("case.json").file_size > MAX_FILE_BYTES:
        raise InputError(
            f"The case unpacks to more than the limit of {MAX_FILE_BYTES / 1e6:g} MB of settings."
        )
    with archive.open("case.json") as member:
        contents = json.loads(member.read(MAX_FILE_BYTES))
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
