"""Both frontiers on one chart (the paper's Figure 1), and the chance of running out along them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

from ...advice import WITH_CUTS, can_cut, dominated, spending_in_words
from ...objectives import objective_of
from ...plan import Plan
from ...problem.cash_flows import stated_spending
from ...results import TAX_MODES, Frontiers, Point, TaxMode
from ...wording import chance, classes_in_words, counted, largest_first, percent
from ..descriptions import SIDE_NAMES, assumptions_of, goal_name, has_client
from .axes import (
    Measure,
    RewardKey,
    RiskKey,
    amount,
    both_axes,
    chance_axis,
    failing,
    own_risk,
    reward_measure,
    risk_measure,
    risk_order,
)
from .style import (
    ACCENT,
    AMBER,
    INK,
    ON_SLIDES,
    PLUM,
    SIDE_LINES,
    WARNING,
    Spec,
    as_figure,
    chart,
    escaped,
    percent_axis,
    shortened,
    translucent,
)

DOMINATED = "Dominated by another mix"
_MOST_ASSETS = 8
_MOST_GOALS = 4
_SYMBOLS = ("diamond", "square", "triangle-up", "star", "triangle-down", "pentagon", "hourglass")


def point_summary(point: Point, frontiers: Frontiers, technical: bool = False) -> list[str]:
    """Its risk and its outcome. Only a `technical` reader is told what the objective was swept over."""
    plan = frontiers.plan
    lines = [f"<b>{escaped(classes_in_words(plan.class_of, point.mix))}</b>"]
    if point.volatility is not None:
        fall = percent(point.deepest_fall or 0, 0)
        lines.append(f"Volatility {percent(point.volatility, 1)} · maximum drawdown {fall}")
    if technical or not has_client(plan):
        lines.append(f"Expected <b>{amount(point.mean, plan)}</b> · risk {amount(point.risk, plan)}")
    lines.append(f"Median {amount(point.median, plan)} · bad case {amount(point.bad_case, plan)}")
    lines += _spending(point, frontiers)
    for number, met in enumerate((point.goal_chances or ())[:_MOST_GOALS]):
        lines.append(f"{shortened(goal_name(plan, number), 40)}: chance {chance(met)}")
    if technical and point.risk_aversion is not None:
        lines.append(f"Risk aversion {point.risk_aversion:.3g}")
    elif technical and point.beta is not None:
        lines.append(f"Weight on the mean β = {point.beta:.4g}")
    return lines


def point_hover(heading: str, point: Point, frontiers: Frontiers, technical: bool = False) -> str:
    """The summary, then the mix."""
    end = point.end_mix
    held = list(dict(largest_first(point.mix) + largest_first(end or {})))
    mix = [
        f"<b>{_share(point.mix[asset])}{f' → {_share(end[asset])}' if end else ''}</b> {escaped(asset)}"
        for asset in held[:_MOST_ASSETS]
    ]
    if len(held) > _MOST_ASSETS:
        mix.append(f"and {len(held) - _MOST_ASSETS} more")
    return "<br>".join([f"<b>{heading}</b>", *point_summary(point, frontiers, technical), *mix])


def dominated_points(frontiers: Frontiers, side: TaxMode) -> list[bool]:
    """Where spending is the aim, a mix is no worse for leaving less wealth."""
    points = frontiers.side(side)
    return [False] * len(points) if objective_of(frontiers.plan).maximises_spending else dominated(points)


def planned_line(plan: Plan, years: int, across: Sequence[float]) -> Spec:
    """The stated spending, for a chart of what can be spent."""
    planned = stated_spending(plan, years)
    return {
        "name": f"Planned spending {amount(planned, plan, exact=True)}",
        "x": [min(across), max(across)],
        "y": [planned] * 2,
        "mode": "lines",
        "line": {"color": PLUM, "width": 1.25, "dash": "dot"},
        "hoverinfo": "skip",
    }


@dataclass(frozen=True)
class RiskRewardPlot:
    """A strategy is named in the legend, as a label beside it could cover another or seem to be its."""

    frontiers: Frontiers
    x: Measure
    y: Measure
    technical: bool

    def place(self, points: Sequence[Point]) -> Spec:
        return {"x": self.x.values(points), "y": self.y.values(points)}

    def curves(self) -> list[Spec]:
        flags = {side: dominated_points(self.frontiers, side) for side in TAX_MODES}
        traces = [self._curve(side, flags[side]) for side in TAX_MODES]
        marked = [
            point
            for side in TAX_MODES
            for point, flag in zip(self.frontiers.side(side), flags[side], strict=True)
            if flag
        ]
        if marked:
            cross = {"symbol": "x", "size": 9, "color": WARNING, "line": {"color": "white", "width": 0.75}}
            traces.append(self._dots(DOMINATED, marked, cross))
        return traces

    def once_taxed(self, points: Sequence[Point]) -> list[Spec]:
        curve = {
            "name": "No-tax mixes, once taxed",
            "mode": "lines",
            "line": {"color": AMBER, "width": 1.5, "dash": "dot"},
            # The curve runs close under the taxed frontier, and must not catch the clicks meant for it.
            "hoverinfo": "skip",
            **self.place([points[index] for index in risk_order(points)]),
        }
        return [curve] if points else []

    def markers(self, markers: Mapping[str, Point]) -> list[Spec]:
        edge = {"size": 12, "line": {"color": "white", "width": 1}}
        looks = zip(cycle(_SYMBOLS), cycle((INK, PLUM, "#14559a")))
        return [
            self._dots(shortened(label, 36), [point], edge | {"symbol": symbol, "color": colour})
            | {"hovertext": [self._hover(escaped(label), point)], "hoverinfo": "text"}
            for (label, point), (symbol, colour) in zip(markers.items(), looks, strict=False)
        ]

    def ring(self, selected: Point | None) -> list[Spec]:
        ring = {"size": 17, "color": translucent(ACCENT, 0.15), "line": {"color": ACCENT, "width": 2}}
        # On the screen the ring explains itself, as it follows the clicks. A slide must name it.
        return (
            [self._dots("Selected", [selected], ring) | {"showlegend": False, "meta": ON_SLIDES}]
            if selected
            else []
        )

    def _dots(self, name: str, points: Sequence[Point], marker: Spec) -> Spec:
        return {"name": name, "mode": "markers", "marker": marker, "hoverinfo": "skip", **self.place(points)}

    def _hover(self, heading: str, point: Point) -> str:
        return point_hover(heading, point, self.frontiers, self.technical)

    def _curve(self, side: TaxMode, flags: list[bool]) -> Spec:
        points, line = self.frontiers.side(side), SIDE_LINES[side]
        order = risk_order(points)
        if objective_of(self.frontiers.plan).maximises_spending:
            # Its mixes are in no order of risk, so a line from one to the next would double back.
            order.sort(key=self.x.values(points).__getitem__, reverse=self.x.higher_is_safer)

        def hover(index: int) -> str:
            standing = "best so far" if self.frontiers.partial else points[index].standing
            warning = (
                "<br><b>Another mix has more wealth and is less likely to run out</b>" if flags[index] else ""
            )
            return f"{self._hover(SIDE_NAMES[side], points[index])}<br><i>{standing}</i>{warning}"

        return {
            "name": SIDE_NAMES[side],
            "mode": "lines+markers",
            "line": line,
            "marker": {
                "size": 6 if len(points) <= 60 else 3,
                "color": line["color"] if side == "tax" else "white",
                "line": {"color": line["color"], "width": 1.25},
            },
            "customdata": [[side, index] for index in order],
            "hovertext": [hover(index) for index in order],
            "hoverinfo": "text",
            **self.place([points[index] for index in order]),
        }


def frontier_spec(
    frontiers: Frontiers,
    *,
    risk: RiskKey | None = None,
    reward: RewardKey | None = None,
    zoom: bool = False,
    selected: Point | None = None,
    markers: Mapping[str, Point] | None = None,
    taxed_no_tax: Sequence[Point] | None = None,
    technical: bool = False,
) -> Spec:
    """Reward against risk. The first two traces are the frontiers, with customdata [side, index].

    `zoom` shows the lower-risk end. `markers` are other strategies, such as doing nothing, by their label.
    `taxed_no_tax` holds the no-tax mixes as they turn out once taxed.
    """
    plan, markers = frontiers.plan, markers or {}
    plot = RiskRewardPlot(
        frontiers, risk_measure(plan, risk), reward_measure(frontiers, risk, reward), technical
    )
    by_chance = (risk or own_risk(plan)) == "chance"
    # Scored afresh, those mixes all stand at the plan's one chance, and make no curve against it.
    once_taxed = () if by_chance else taxed_no_tax or ()
    traces = plot.curves() + plot.once_taxed(once_taxed) + plot.markers(markers) + plot.ring(selected)
    points = frontiers.tax + frontiers.no_tax
    others = [*markers.values(), *once_taxed, *([selected] if selected else [])]
    if points and plot.y.attribute in ("safe_spending", "usual_steady_spending"):
        traces.append(planned_line(plan, frontiers.years, plot.x.values(points)))
    axes = both_axes(plan, plot.x, plot.y, points, others)
    if zoom and points:
        axes = {"xaxis": _zoomed(plot.x, frontiers), "yaxis": _zoomed(plot.y, frontiers, upright=True)}
    if by_chance:
        shown = _lower_risk_end(frontiers) if zoom else points
        axes["xaxis"] |= chance_axis(plot.x.values(shown), frontiers.scenario_count)
    return chart(
        traces,
        axes | {"xaxis": with_progress(axes["xaxis"], frontiers)},
        title=_title(frontiers, plot.y, by_chance, zoom),
        assumptions=assumptions_of(frontiers),
        filename="frontier-lower-risk" if zoom else "frontier",
    )


def run_out_spec(
    frontiers: Frontiers,
    *,
    risk: RiskKey | None = None,
    selected: Point | None = None,
    markers: Mapping[str, Point] | None = None,
    technical: bool = False,
) -> Spec:
    """The chance of running out at every point, with the same customdata as the frontier."""
    plan, markers = frontiers.plan, markers or {}
    across = risk_measure(plan, "volatility" if risk in ("run_out", "chance") else risk or "sd")
    chances = Measure("Chance of running out", "", "", "run_out", "share")
    plot = RiskRewardPlot(frontiers, across, chances, technical)
    others = [*markers.values(), *([selected] if selected else [])]
    points = frontiers.tax + frontiers.no_tax
    top = 1.1 * max([0.05, *chances.values([*points, *others])])
    return chart(
        plot.curves() + plot.markers(markers) + plot.ring(selected),
        {
            "xaxis": with_progress(both_axes(plan, across, chances, points, others)["xaxis"], frontiers),
            "yaxis": percent_axis(chances.name, range=[-0.06 * top, min(top, 1.06)]),
        },
        title=f"The chance that the money runs out within {counted(frontiers.years, 'year')}",
        assumptions=assumptions_of(frontiers),
        filename="running-out",
    )


frontier_figure, run_out_figure = as_figure(frontier_spec), as_figure(run_out_spec)


def with_progress(axis: Spec, frontiers: Frontiers) -> Spec:
    """Said in an axis's title, where it can cover nothing."""
    if frontiers.partial:
        text = f"Partial: {percent(min(frontiers.progress, 0.99), 0)} searched"
        axis["title"]["text"] += f' <span style="color:{WARNING}">{text}</span>'
    return axis


def _spending(point: Point, frontiers: Frontiers) -> list[str]:
    plan, lines = frontiers.plan, []
    steady = objective_of(plan).maximises == "steady_spending" or point.rules.spending_rule
    if steady and point.usual_steady_spending:
        lines.append(
            f"Steady spending <b>{escaped(spending_in_words(plan, point.usual_steady_spending))}</b> a year"
        )
    if point.safe_spending is not None:
        at = percent(round(point.chance or plan.objective.chance, 3))
        safe = escaped(spending_in_words(plan, point.safe_spending))
        lines.append(f"Can spend <b>{safe}</b> a year with a {at} probability of success")
    if point.chance is not None:
        count = frontiers.scenario_count
        lines.append(f"Set by the worst {failing(point.chance, count) + 1:,} of {counted(count, 'scenario')}")
    if plan.withdraws:
        planned = " at the planned spending" if point.chance else ""
        lines.append(f"Chance of running out{planned} <b>{chance(point.run_out)}</b>")
    if plan.client.sex and point.run_out_alive is not None:
        lines[-1] += f", and {chance(point.run_out_alive)} while alive"
    if plan.withdraws and can_cut(point):
        lines.append(f"<i>All {WITH_CUTS}</i>")
    return lines


def _share(share: float) -> str:
    return percent(round(share, 3))


def _zoomed(measure: Measure, frontiers: Frontiers, upright: bool = False) -> Spec:
    near = _lower_risk_end(frontiers)
    span = _padded(measure.values(near), measure.higher_is_safer)
    return measure.axis(frontiers.plan, near, upright=upright) | {"autorange": False, "range": span}


def _title(frontiers: Frontiers, reward: Measure, by_chance: bool, zoom: bool) -> str:
    years = counted(frontiers.years, "year")
    if by_chance:
        which = "the highest probabilities" if zoom else "each probability"
        return f"The most that can be spent, at {which} of success"
    span = "after" if reward.short_name.endswith("wealth") else "over"
    return (
        f"{reward.short_name} {span} {years} {'at the lower-risk end' if zoom else 'at each level of risk'}"
    )


def _lower_risk_end(frontiers: Frontiers) -> list[Point]:
    """The lowest-risk quarter of each frontier's points, and at least three."""
    near = []
    for side in TAX_MODES:
        points = frontiers.side(side)
        near += [points[index] for index in risk_order(points)[: max(3, len(points) // 4)]]
    return near


def _padded(values: list[float], reverse: bool = False) -> list[float]:
    low, high = min(values), max(values)
    padding = 0.08 * (high - low or abs(high) or 1)
    return sorted([low - padding, high + padding], reverse=reverse)
