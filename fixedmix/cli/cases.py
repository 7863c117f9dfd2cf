"""From a command's files and flags to a case, and from a case to its cautions and exports."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from .flags import ReadFlags, SaveFlags, SearchFlags, number
from .read import read_as
from .terminal import last_of, tell

if TYPE_CHECKING:
    from ..case import Case
    from ..cautions import Caution
    from ..plan import Plan
    from ..results import Frontiers

_SUFFIXES = {"workbook": (".xlsx",), "report": (".html", ".htm"), "case": (".fixedmix",)}
_SWEEPS = ("betas", "risk_aversions", "chances")


def load(files: list[Path], reading: ReadFlags, plan_file: Path | None, search: SearchFlags) -> "Case":
    """The scenarios and the plan. A saved case gives both, unless --plan replaces its own."""
    from ..case import CASE_SUFFIX, Case, open_case
    from ..files import Upload
    from ..isolation import isolated
    from ..plan import Plan

    plan = isolated(plan_file.name, Plan.load, plan_file) if plan_file else None
    if len(files) == 1 and files[0].suffix.lower() == CASE_SUFFIX:
        case = isolated(files[0].name, open_case, Upload.from_path(files[0]).content)
    else:
        case = Case(read_as("scenarios", files, reading), Plan())
    return replace(case, plan=_with_flags(plan or case.plan, search), frontiers=None)


def solved(case: "Case") -> "Frontiers":
    from ..frontier import solve_progressively

    snapshots = solve_progressively(case.scenarios, case.plan)
    return last_of(((snapshot.progress, snapshot) for snapshot in snapshots), "Solving")


def tell_unmet(sentences: Iterable[str]) -> None:
    tell(*(f"Warning: {sentence}" for sentence in sentences))


def tell_cautions(cautions: "Iterable[Caution]") -> None:
    tell(*(f"Caution: {caution}" for caution in cautions))


def check_outputs(as_json: bool, as_csv: bool, flags: SaveFlags) -> None:
    """Before the solve, which may be long."""
    if as_json and as_csv:
        raise InputError("Give --json or --csv, not both.")
    for flag, path in asdict(flags).items():
        if path and path.suffix.lower() not in _SUFFIXES[flag]:
            raise InputError(f"--{flag} {path}: the name must end in {_SUFFIXES[flag][0]}.")
        if path and not path.parent.is_dir():
            raise InputError(
                f"--{flag} {path}: there is no folder {path.parent}. Make it, or choose another."
            )


def save(case: "Case", flags: SaveFlags) -> None:
    from ..case import save_case
    from ..reports import AdviceDetails, client_report, workbook

    details = AdviceDetails(date.today())
    writers = {
        "workbook": lambda: workbook(case, details),
        "report": lambda: client_report(case, details).encode(),
        "case": lambda: save_case(case),
    }
    for flag, path in asdict(flags).items():
        if path:
            try:
                path.write_bytes(writers[flag]())
            except OSError as error:
                raise InputError(
                    f"Cannot write {path}: {error.strerror}. Close it, or choose another name."
                ) from None
            tell(f"Saved {path}.")


def _with_flags(plan: "Plan", flags: SearchFlags) -> "Plan":
    from ..plan import Plan

    given = {key: value for key, value in asdict(flags).items() if value is not None}
    # Only to_dict keeps a blank tax rate apart from a typed 0.
    keys = plan.to_dict()
    if "step" in given:
        keys["step"] = number(given.pop("step"), "--step")
    if "points" in given:
        keys["objective"] = (
            keys.get("objective", {}) | dict.fromkeys(_SWEEPS) | {"points": given.pop("points")}
        )
    if "scaling_steps" in given:
        given["steps"] = [number(step, "--scaling-steps") for step in given.pop("scaling_steps").split(",")]
    if "tabu_step" in given:
        given["tabu_step"] = number(given["tabu_step"], "--tabu-step")
    keys["search"] = keys.get("search", {}) | given
    if set(given) - {"method"} and keys["search"].get("method") != "paper":
        tell("Note: the paper's parameters take effect with --method paper.")
    return Plan(**keys)
