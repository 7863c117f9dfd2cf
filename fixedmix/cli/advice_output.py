"""The advice on one strategy, for a terminal and as JSON."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from .. import advice, reports
from ..problem import Problem
from ..results import Frontiers
from ..wording import money, percent
from .tables import print_section, strategy_in_words


def outcomes_as_data(result: advice.Outcomes) -> dict[str, Any]:
    """What `evaluate --json` adds to a point's figures."""
    worst = result.worst
    return {
        "lasting": result.lasting,
        "worst_start": {"label": worst.label, "spending": worst.spending, "runs_out": worst.runs_out},
        "goals": [asdict(goal) for goal in result.goals],
        "overshoots": [asdict(each) for each in result.held.overshoots],
    }


def advice_as_data(proposal: advice.Advice) -> dict[str, Any]:
    return proposal.model_dump(mode="json", exclude={"point"})


def print_advice(problem: Problem, proposal: advice.Advice) -> None:
    point = proposal.point
    print_section("Recommendation", [], [], proposal.headline, *strategy_in_words(problem, point))
    parts = {"Why": proposal.reasons, "What it costs": proposal.costs, "What could go wrong": proposal.risks}
    for title, sentences in parts.items():
        if sentences:
            print_section(title, [], [], *sentences)


class Details:
    """All that `--advice` adds. What takes a search of the other mixes needs the `frontiers`."""

    def __init__(self, problem: Problem, proposal: advice.Advice, frontiers: Frontiers | None) -> None:
        self.problem, strategy = problem, proposal.strategy
        self.verdict = advice.verdict(problem, strategy)
        self.trades = advice.trades(problem, strategy)
        self.worth = advice.value_added(problem, strategy)
        self.rebalancing = advice.rebalancing_rules(problem, strategy)
        self.stress_tests = advice.stress_tests(problem, strategy)
        self.gap = advice.close_gap(problem, strategy)
        self.fee = advice.fee_cost(problem, strategy)
        self.conversions = advice.conversion_effect(problem, strategy)
        self.guardrails = advice.guardrails(problem, strategy)
        self.fixed = advice.against_fixed(problem, strategy, proposal.point.setting if frontiers else None)
        self.glide = advice.funding_glide(problem, strategy, self.fixed)
        self.lifespan = advice.lifespan(problem, strategy)
        self.years = advice.year_by_year(problem, strategy)[0] if problem.law else None
        self.ranges = advice.near_best_ranges(problem, proposal) if frontiers else None
        self.limits = advice.limit_costs(problem, frontiers, proposal) if frontiers else ()

    def to_dict(self) -> dict[str, Any]:
        verdict, trades, worth, rebalancing = self.verdict, self.trades, self.worth, self.rebalancing
        measures = [_picked(each, "key", "label", "before", "after", "change") for each in verdict.measures]
        return {
            "verdict": _picked(verdict, "kind", "affordable", "text") | {"measures": measures},
            "trades": trades and _trades_as_data(trades),
            "worth": worth and _worth_as_data(worth),
            "rebalancing": rebalancing and _rules_as_data(rebalancing),
            "stress_tests": self.stress_tests.model_dump(mode="json"),
            "gap": self.gap and self.gap.model_dump(mode="json"),
            "fee": self.fee and self.fee.model_dump(mode="json"),
            "ranges": self.ranges and self.ranges.model_dump(mode="json"),
            "limit_costs": [each.model_dump(mode="json") for each in self.limits],
            "conversions": self.conversions and _picked(self.conversions, "within_noise", "text"),
            "guardrails": self.guardrails and _guardrails_as_data(self.guardrails),
            "against_fixed": self.fixed and _picked(self.fixed, "better", "measure", "gain", "noise", "text"),
            "lifespan": self.lifespan and _picked(self.lifespan, "success", "run_out_alive", "text"),
            "typical_years": self.years
            and json.loads(self.years.table.reset_index().to_json(orient="records")),
        }

    def _tables(self) -> Iterator[reports.Table]:
        """The report's own, for the rules that the strategy uses."""
        problem = self.problem
        if self.conversions:
            yield reports.conversions_table(problem, self.conversions)
        if self.guardrails:
            yield reports.guardrails_table(problem, self.guardrails)
        if self.glide:
            yield reports.funding_glide_table(problem, self.glide)
        if self.fixed:
            yield reports.fixed_comparison_table(problem, self.fixed)
        if self.years:
            yield from reports.year_tables(problem, self.years)

    def show(self) -> None:
        _print_verdict(self.verdict)
        if self.gap:
            print_section(
                "Closing the gap", [], [], self.gap.text, *(each.text for each in self.gap.remedies)
            )
        if self.trades:
            _print_trades(self.trades)
        if self.limits:
            print_section("What the limits on trades cost", [], [], *(each.text for each in self.limits))
        if self.worth:
            _print_worth(self.worth)
        if self.fee:
            print_section("The adviser's fee", [], [], self.fee.text)
        if self.ranges:
            _print_ranges(self.ranges)
        _print_stress_tests(self.stress_tests)
        if self.rebalancing:
            _print_rules(self.rebalancing)
        for title, found in (("Guardrails", self.guardrails), ("Roth conversions", self.conversions)):
            if found:
                print_section(title, [], [], found.text)
        if self.fixed:
            print_section(self.fixed.headline, [], [], *self.fixed.sentences)
        if self.lifespan:
            print_section("Lifespan", [], [], self.lifespan.text)
        for table in self._tables():
            rows = [[reports.cell_text(cell, self.problem.plan) for cell in row] for row in table.rows]
            print_section(table.title, _headings(table), rows, *table.remarks)


def _headings(table: reports.Table) -> list[str]:
    """A terminal has no cell that spans columns, so each heading carries its group."""
    groups = [name for name, span in table.groups for _ in range(span)] or [""] * len(table.header)
    return [f"{group}\n{heading}".strip() for group, heading in zip(groups, table.header, strict=True)]


def _picked(value: object, *keys: str) -> dict[str, Any]:
    return {key: getattr(value, key) for key in keys}


def _trades_as_data(trades: advice.Trades) -> dict[str, Any]:
    accounts = {account: table.to_dict("index") for account, table in trades.accounts.items()}
    return _picked(trades, "tax", "costs", "withdrawn", "rmd", "conversion", "conversion_tax", "text") | {
        "accounts": accounts
    }


def _guardrails_as_data(guardrails: advice.Guardrails) -> dict[str, Any]:
    rails = {key: rail and asdict(rail) for key, rail in _picked(guardrails, "cut", "rise").items()}
    return _picked(guardrails, "monthly", "chance_of_cut", "text") | rails


def _worth_as_data(worth: advice.ValueAdded) -> dict[str, Any]:
    return _picked(worth, "start", "end", "text") | {
        "unit": worth.metric.unit,
        "steps": [_picked(step, "lever", "value", "gain", "effect") for step in worth.steps],
        "payback": worth.payback and asdict(worth.payback),
    }


def _rules_as_data(rebalancing: advice.Rebalancing) -> list[dict[str, Any]]:
    return [
        _picked(rule.point.rules, "band", "trade_to")
        | _picked(rule, "value", "gain", "turnover", "drift")
        | _picked(rule.paid, "tax", "costs")
        | _picked(rule.point, "deepest_fall")
        for rule in rebalancing.rules
    ]


def _amount(amount: float) -> str:
    return money(amount, exact=True) if amount else "·"


def _gain(gain: float) -> str:
    return f"{'+' if gain > 0 else ''}{_amount(gain)}"


def _print_verdict(verdict: advice.Verdict) -> None:
    rows = [
        [each.label, each.before_text or "", each.after_text, each.change or ""] for each in verdict.measures
    ]
    headings = ["", verdict.baseline_label, "This mix", ""]
    print_section(verdict.headline, headings, rows if verdict.baseline else [], " ".join(verdict.sentences))


def _print_trades(trades: advice.Trades) -> None:
    places = 0 if trades.wealth >= 1000 else 4
    rows = [
        [
            f"{trades.names[account]}: {asset}",
            _amount(now),
            _gain(trade),
            _amount(target),
            _amount(gain),
            _amount(cost),
        ]
        for account, table in trades.accounts.items()
        for asset, (now, target, trade, gain, cost) in zip(
            table.index, table.round(places).to_numpy(), strict=True
        )
        if now or target
    ]
    headings = ["", "Held now", "Trade", "Held after", "Gain realised", "Cost"]
    print_section("Today's trades, at face value", headings, rows, trades.text, trades.why, trades.note)


def _print_worth(worth: advice.ValueAdded) -> None:
    rows = [[worth.start_label, _amount(worth.start), ""]]
    rows += [[step.label, _amount(step.value), _gain(step.gain)] for step in worth.steps]
    remarks = [
        worth.text,
        *(step.text for step in worth.steps),
        worth.payback.text if worth.payback else None,
    ]
    print_section("What it is worth", ["", worth.metric.label, "Gain"], rows, *remarks, worth.metric.meaning)


def _print_ranges(ranges: advice.Ranges) -> None:
    rows = [
        [
            each.asset,
            *("" if share is None else percent(share, 0) for share in (each.today, each.proposed, each.best)),
            f"{percent(each.low, 0)} to {percent(each.high, 0)}",
        ]
        for each in ranges.assets
    ]
    print_section("Near-best ranges", ["", "Today", "Proposed", "Best found", "Range"], rows, ranges.text)


def _print_stress_tests(tests: advice.StressTests) -> None:
    rows = list(zip(tests.headings, *(row.cells for row in tests.rows), strict=True))
    print_section("If the assumptions are wrong", ["", *(row.label for row in tests.rows)], rows, tests.text)


def _print_rules(rebalancing: advice.Rebalancing) -> None:
    headings = ["", rebalancing.metric.label, "Tax along the way", "Turnover", "Drift", "Maximum drawdown"]
    rows = [
        [
            f"{rule.label}{' (this one)' if rule.selected else ''}",
            *map(_amount, (rule.value, rule.paid.tax)),
            *(percent(share, 1) for share in (rule.turnover, rule.drift, rule.point.deepest_fall or 0)),
        ]
        for rule in rebalancing.rules
    ]
    print_section("Rebalancing", headings, rows, rebalancing.text)
