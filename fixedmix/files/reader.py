"""From uploads to a reading."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..scenarios import Scenarios
from .options import ReadOptions, Upload
from .reading import Column, Reading


def read(uploads: Sequence[Upload], options: ReadOptions | None = None) -> Reading:
    if uploads[0].content.startswith(b"scenario,"):
        frame = pd.read_csv(io.BytesIO(uploads[0].content), index_col=[0, 1])
        scenarios = Scenarios(frame.to_numpy().reshape(*frame.index.levshape, -1), list(frame.columns))
        facts = "one row per scenario and period", "decimal", "yearly"
    elif uploads[0].content.startswith(b"1,"):
        levels = np.stack([np.loadtxt(io.BytesIO(each.content), delimiter=",") for each in uploads], axis=2)
        names = [Path(each.name).stem for each in uploads]
        scenarios = Scenarios(levels[:, 1:] / levels[:, :-1] - 1, names, periods_per_year=12)
        facts = "one file per asset", "levels", "monthly"
    else:
        raise InputError(f"{uploads[0].name} holds no table that could be recognised.")
    return Reading("scenarios", scenarios, *facts[:2], tuple(map(Column, scenarios.assets)), facts[2])


def sheet_names(uploads: Sequence[Upload]) -> tuple[str, ...]:
    return ()


def read_scenarios(*paths: str | Path, **options: Any) -> Scenarios:
    content = read([Upload.from_path(path) for path in paths], ReadOptions.from_dict(options)).content
    assert isinstance(content, Scenarios)
    return content
