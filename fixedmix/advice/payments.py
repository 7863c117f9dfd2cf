"""What is paid in tax and costs, and when?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..problem import Problem
from ..wealth import Ledger
from ..wealth.statistics import expected
from .rival import kept_of


@dataclass(frozen=True)
class Payments:
    """Expected over the whole horizon, in the plan's money."""

    tax: float
    """On income and gains along the way: today's trade is in it, and the final sale is not."""
    costs: float
    final_tax: float
    final_costs: float
    deferred_tax: float
    """On what leaves the deferred account, and on what is still in it at the end."""


def expected_by_year(problem: Problem, amounts: Floats) -> Floats:
    """Future money (years + 1, scenarios) as its mean in the plan's money (years + 1,)."""
    return expected(amounts * problem.deflators(), problem.probabilities)


def payments_by_year(problem: Problem, ledger: Ledger) -> pd.DataFrame:
    last = (np.arange(problem.years + 1) == problem.years)[:, None]
    amounts = {
        "tax": ledger.tax,
        "costs": ledger.costs,
        "final_tax": last * ledger.final_tax,
        "final_costs": last * ledger.final_costs,
        "withdrawal_tax": ledger.drawn * _owed(problem),
    }
    return pd.DataFrame({key: expected_by_year(problem, each) for key, each in amounts.items()}).rename_axis(
        "year"
    )


def payments(problem: Problem, ledger: Ledger) -> Payments:
    years = payments_by_year(problem, ledger)
    left = expected_by_year(problem, ledger.deferred)[-1] * _owed(problem)
    return Payments(
        tax=float((years["tax"] - years["final_tax"]).sum()),
        costs=float((years["costs"] - years["final_costs"]).sum()),
        final_tax=float(years["final_tax"].sum()),
        final_costs=float(years["final_costs"].sum()),
        deferred_tax=float(years["withdrawal_tax"].sum() + left),
    )


def _owed(problem: Problem) -> float:
    """The tax that goes with each unit of deferred money as the ledger counts it, which is after tax."""
    return 1 / kept_of(problem.plan, "deferred") - 1
