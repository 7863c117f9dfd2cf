"""What every objective offers the search."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from copy import copy
from functools import partial
from typing import ClassVar, Literal, NamedTuple, Self

import numpy as np

from ..arrays import Floats
from ..plan import Plan, Rules
from ..problem import Problem
from ..results import Point, TaxMode
from ..search.effort import SMOOTH, WIDE_PROBE, Effort, kinked, stepped
from ..search.surrogate import Margins
from ..search.targets import Target, Targets
from ..wealth import Paths, wealth_model
from .sweeps import Sweep

_BATCH_VALUES = 1_000_000


def batches(mixes: Floats, values_per_mix: int) -> list[Floats]:
    """`mixes` in pieces whose wealth takes about 8 MB. No mixes make one empty piece."""
    size = max(_BATCH_VALUES // values_per_mix, 1)
    return [mixes[start : start + size] for start in range(0, max(len(mixes), 1), size)]


def final_wealth(problem: Problem, paths: Paths, money: Literal["future", "today"]) -> Floats:
    """(mixes, scenarios), less the withdrawals that went unpaid if the plan counts those."""
    final = paths.wealth[:, -1]
    if problem.plan.count_unpaid:
        final = final - paths.unpaid * problem.prices[-1]
    return final * problem.deflators(money)[-1]


class Guide(NamedTuple):
    """Another objective, whose best mixes at this setting lead off a plateau."""

    objective: "type[Scorer]"
    setting: float


class Scorer(ABC):
    """Scores mixes in units of money paid in; higher is better. Several threads may share one.

    A `setting` is what the objective is swept over: β, the risk aversion for utility, or the chance for
    spending. The mixes share `rules`, which are the plan's unless given.

    The class declares all that the rest of the product needs to know of an objective.
    """

    title: ClassVar[str]
    sweep: ClassVar[Sweep]
    maximises: ClassVar[Literal["mean", "certainty_equivalent", "safe_spending", "steady_spending"]]
    """The figure of a point, in money, that the objective makes greatest at its setting."""
    maximises_spending: ClassVar[bool] = False
    risk_axis: ClassVar[Literal["sd", "tail", "goals", "chance", "volatility"]] = "sd"
    """The measure of risk that its frontier is drawn against."""
    relative_cost: ClassVar[float] = 1
    """About how many times as long a solve takes as one for the mean and variance."""

    def __init__(self, problem: Problem, side: TaxMode, rules: Rules | None = None) -> None:
        self.problem = problem
        self.side = side
        self.model = wealth_model(problem, side, rules)
        self.unit = problem.paid_in
        self._deflators = problem.deflators(problem.objective_money)

    @classmethod
    @abstractmethod
    def explanation(cls, plan: Plan) -> str:
        """What is maximised, in a line for a planner."""

    def approximated(self) -> Self:
        """The same on the simulator's faster model, or this one itself if there is none."""
        if not (model := self.model.approximated()).approximate:
            return self
        twin = copy(self)
        twin.model = model
        return twin

    def smoothed(self) -> "type[Scorer] | None":
        """For an objective that moves in steps: a smooth one with about the same figures."""
        return None

    def wanting_wealth(self, targets: Targets, best: Floats) -> Targets:
        """The targets that may choose how much tax is paid, given the figures (T, K) of their best mixes."""
        return targets

    def is_poorer(self, figures: Floats, than: Floats) -> bool:
        """Whether the same mixes' figures show a loss of wealth that the objective might count as a gain."""
        return False

    def effort(self) -> Effort:
        """How hard to search. Wealth has kinks where it can run out, and at each unrealised gain."""
        plan, count = self.problem.plan, self.problem.scenarios.count
        if self.jumps:
            return stepped(count)
        unrealised = any(holding.basis not in (None, holding.value) for holding in plan.holdings.values())
        effort = kinked(100 / count) if unrealised or self.problem.yearly_flows.min() < 0 else SMOOTH
        # With many scenarios the peaks run together, and the search would cost most.
        return self._for_rules(effort.under_limits() if len(plan.limits) > 1 and count <= 200 else effort)

    @property
    def jumps(self) -> bool:
        """Whether a small change of the mix can change a scenario's wealth at a stroke."""
        rules = self.model.rules
        return bool(rules.band) and rules.trade_to == "target"

    def guide(self, figures: Floats) -> Guide | None:
        """Where to look, if the figures (M, K) of all the mixes tried give the search no slope to follow."""
        return None

    def margins(self, settings: Sequence[float]) -> Margins | None:
        """For an objective that is rough in the mix: a smooth margin for each scenario, to search by."""
        return None

    def targets(self, settings: Sequence[float]) -> tuple[Callable[[Floats], Floats], list[Target]]:
        """The function from mixes to their figures, and what each setting asks of those."""
        targets = [Target(tuple(row), guarded=0) for row in np.eye(len(settings)).tolist()]
        return partial(self.scores, settings=settings), targets

    @abstractmethod
    def scores(self, mixes: Floats, settings: Sequence[float]) -> Floats:
        """(mixes, model.width) in, (mixes, settings) out."""

    @abstractmethod
    def points(self, mixes: Floats, settings: Sequence[float]) -> list[Point]:
        """Each mix with its figures, and its objective at its own setting."""

    def _for_rules(self, effort: Effort) -> Effort:
        """A scenario jumps whenever a guardrail is just crossed, and a short probe would measure only that.

        Within a band nothing trades, so shares that are a little over a band apart can each be a peak.
        """
        rules = self.model.rules
        effort = effort._replace(stride=1.4 * rules.band)
        return (
            effort._replace(probe=WIDE_PROBE, noise=0.1 / self.problem.scenarios.count)
            if rules.spending_rule
            else effort
        )

    def _final(self, mixes: Floats) -> Floats:
        """Final wealth as the objective sees it: (mixes, scenarios)."""
        problem = self.problem
        if problem.plan.count_unpaid and problem.plan.withdraws:
            return final_wealth(problem, self.model.paths(mixes, [problem.years]), problem.objective_money)
        final = self.model.final(mixes)
        return final * self._deflators[-1] if problem.objective_money == "today" else final

    def _in_batches(self, figures: Callable[[Floats], Floats], mixes: Floats, dates: int = 1) -> Floats:
        """`figures` of any number of mixes in bounded memory, when it looks at wealth on `dates` dates."""
        pieces = batches(mixes, dates * len(self.problem.probabilities))
        return figures(mixes) if len(pieces) == 1 else np.concatenate([figures(each) for each in pieces])
