"""Both frontiers on one chart (the paper's Figure 1), and the chance of running out along them."""

from collections.abc import Mapping, Sequence

from ...results import TAX_MODES, Frontiers, Point
from ...wording import counted, percent
from ..words import assumptions_of
from .axes import chance_axis
from .plane import Plane, planned_line
from .risks import (
    Measure,
    RewardKey,
    RiskKey,
    both_axes,
    cautious_to_bold,
    own_risk,
    reward_measure,
    risk_measure,
)
from .style import WARNING, Spec, as_figure, chart, percent_axis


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

    `zoom` shows the cautious end. `markers` are other strategies, such as doing nothing, by their label.
    `taxed_no_tax` holds the no-tax mixes as they turn out once taxed.
    """
    plan, markers = frontiers.plan, markers or {}
    plane = Plane(frontiers, risk_measure(plan, risk), reward_measure(frontiers, risk, reward), technical)
    by_chance = (risk or own_risk(plan)) == "chance"
    # Scored afresh, those mixes all stand at the plan's one chance, and make no curve against it.
    once_taxed = () if by_chance else taxed_no_tax or ()
    traces = plane.curves() + plane.once_taxed(once_taxed) + plane.markers(markers) + plane.ring(selected)
    points = frontiers.tax + frontiers.no_tax
    others = [*markers.values(), *once_taxed, *([selected] if selected else [])]
    if points and plane.y.attribute == "safe_spending":
        traces.append(planned_line(plan, frontiers.years, plane.x.values(points)))
    axes = both_axes(plan, plane.x, plane.y, points, others)
    if zoom and points:
        axes = {"xaxis": _zoomed(plane.x, frontiers), "yaxis": _zoomed(plane.y, frontiers, upright=True)}
    if by_chance:
        shown = _cautious_end(frontiers) if zoom else points
        axes["xaxis"] |= chance_axis(plane.x.values(shown), frontiers.scenario_count)
    return chart(
        traces,
        axes | {"xaxis": with_progress(axes["xaxis"], frontiers)},
        title=_title(frontiers, plane.y, by_chance, zoom),
        assumptions=assumptions_of(frontiers),
        filename="frontier-cautious-end" if zoom else "frontier",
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
    plane = Plane(frontiers, across, chances, technical)
    others = [*markers.values(), *([selected] if selected else [])]
    points = frontiers.tax + frontiers.no_tax
    top = 1.1 * max([0.05, *chances.values([*points, *others])])
    return chart(
        plane.curves() + plane.markers(markers) + plane.ring(selected),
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


def _zoomed(measure: Measure, frontiers: Frontiers, upright: bool = False) -> Spec:
    near = _cautious_end(frontiers)
    span = _padded(measure.values(near), measure.higher_is_safer)
    return measure.axis(frontiers.plan, near, upright=upright) | {"autorange": False, "range": span}


def _title(frontiers: Frontiers, reward: Measure, by_chance: bool, zoom: bool) -> str:
    years = counted(frontiers.years, "year")
    if by_chance:
        return f"The most that can be spent, at {'the highest chances' if zoom else 'each chance'}"
    span = "after" if reward.short_name.endswith("wealth") else "over"
    return f"{reward.short_name} {span} {years} {'at the cautious end' if zoom else 'at each level of risk'}"


def _cautious_end(frontiers: Frontiers) -> list[Point]:
    """The most cautious quarter of each frontier's points, and at least three."""
    near = []
    for side in TAX_MODES:
        points = frontiers.side(side)
        near += [points[index] for index in cautious_to_bold(points)[: max(3, len(points) // 4)]]
    return near


def _padded(values: list[float], reverse: bool = False) -> list[float]:
    low, high = min(values), max(values)
    padding = 0.08 * (high - low or abs(high) or 1)
    return sorted([low - padding, high + padding], reverse=reverse)
