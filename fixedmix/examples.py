"""The worked examples: a folder with an index, clean scenario CSVs and plans."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from .plan import Plan
from .scenarios import Scenarios


@dataclass(frozen=True)
class Example:
    title: str
    description: str
    plan_file: Path
    scenario_file: Path
    recipe: dict[str, Any]

    def plan(self) -> Plan:
        return Plan.load(self.plan_file)

    def scenarios(self) -> Scenarios:
        frame = pd.read_csv(self.scenario_file, index_col=["scenario", "period"])
        shape = frame.index.levshape
        inflation = frame.pop("inflation").to_numpy().reshape(shape) if "inflation" in frame else None
        return Scenarios(
            frame.to_numpy().reshape(*shape, -1),
            list(frame.columns),
            source="illustrative economy",
            recipe=self.recipe,
            inflation=inflation,
        )


def examples(folder: Path) -> dict[str, Example]:
    """The folder's examples by key, the first being the one to open with."""
    index = json.loads((folder / "examples.json").read_text(encoding="utf-8"))
    return {
        entry["key"]: Example(
            entry["title"],
            entry["description"],
            folder / entry["plan"],
            folder / entry["scenarios"],
            index["recipe"],
        )
        for entry in index["examples"]
    }
