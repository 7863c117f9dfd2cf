"""Test data that several folders of tests share."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fixedmix.plan import Plan
from fixedmix.scenarios import Scenarios

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
# Other people's files, which the project may read but not hold.
SHARED = Path(os.environ.get("FIXEDMIX_REFERENCE", ROOT.parent / "shared"))
REAL = SHARED / "real"
AIRG_ASSETS = ["MONEY", "INTGOV", "LTCORP", "US", "INT", "SMALL", "AGGR"]
AIRG_FILES = [REAL / "airg" / f"{name}.csv" for name in AIRG_ASSETS]

needs_real_files = pytest.mark.skipif(not REAL.is_dir(), reason="the reference files are not here")


def load_case(name):
    """A case's scenarios, plan and best known frontiers."""
    frame = pd.read_csv(CASES / name / "scenarios.csv", index_col=["scenario", "period"])
    returns = frame.to_numpy().reshape(*frame.index.levshape, -1)
    expected = json.loads((CASES / name / "expected.json").read_text())
    return Scenarios(returns, list(frame.columns)), Plan.load(CASES / name / "plan.json"), expected


def small_market(seed=0, count=30, years=5, assets=3):
    """Scenarios whose assets run from safe and poor to risky and rich."""
    draws = np.random.default_rng(seed).standard_normal((count, years, assets))
    returns = np.expm1(np.linspace(0.02, 0.08, assets) + np.linspace(0.01, 0.2, assets) * draws)
    return Scenarios(returns, [f"Asset {number + 1}" for number in range(assets)])
