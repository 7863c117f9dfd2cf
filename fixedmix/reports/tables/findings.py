"""How firm the advice is, and what a review found: near-best ranges, stress tests and changed inputs."""

from ...wording import percent
from ..proposal import Proposal
from .table import Cell, Table, Value


def ranges_by_asset(proposal: Proposal) -> dict[str, str]:
    """Empty under a glide by funding, where today's target is not the mix that the ranges are for."""
    if proposal.ranges is None or proposal.strategy.glides_by_funding:
        return {}
    found = {each.asset: (percent(each.low, 0), percent(each.high, 0)) for each in proposal.ranges.assets}
    ends = {asset: found.get(asset, ("–", "–")) for asset in proposal.problem.assets}
    return {asset: low if low == high else f"{low} to {high}" for asset, (low, high) in ends.items()}


def ranges_table(proposal: Proposal) -> Table:
    ranges, title = proposal.ranges, "The mixes that are nearly as good"
    if ranges is None:
        return Table(title, [], [])
    rows: list[list[Cell]] = [
        [each.asset, *(Value(share, "share") for share in (each.low, each.high, each.proposed, each.best))]
        for each in ranges.assets
    ]
    return Table(title, ["Asset", "From", "To", "Proposed", "Best found"], rows, remarks=[ranges.text])


def stress_table(proposal: Proposal) -> Table:
    tests = proposal.stress
    rows = [
        [heading, *(test.cells[row] for test in tests.rows)] for row, heading in enumerate(tests.headings)
    ]
    return Table("If the assumptions are wrong", ["", *(test.label for test in tests.rows)], rows)


def review_table(proposal: Proposal) -> Table:
    changes = proposal.review.changes if proposal.review else ()
    rows = [[change.label, change.before, change.after] for change in changes]
    remarks = [proposal.review_findings] if proposal.review else []
    return Table("Since the last advice", ["What changed", "Then", "Now"], rows, remarks=remarks)
