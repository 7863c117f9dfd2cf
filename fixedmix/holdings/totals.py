"""Totals and summaries, known by their arithmetic as well as their words, and the check against them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import filterfalse, groupby, islice

from .account_names import has_account_word, kind_of, owner_from
from .findings import Findings, quoted, span
from .headings import Role
from .lines import UNLABELLED, Line, agree, is_round, worth
from .vocabulary import CLASS, FUND, TOTAL, UNPRICED, UNSETTLED, WHOLE_TOTAL, WINDOW, folded

_LONGEST_RUN = 2000
_LONGEST_SUMMARY = 30
# How far a total may stray that was struck at other prices, or with accrued interest.
_DRIFT = 0.03
# The evidence at which a sum is a total, is left out with a warning, and is counted with one.
_SURE, _LIKELY, _POSSIBLE = 4, 3, 1


@dataclass(frozen=True)
class _Sum:
    """A line that equals its `members`, and the `evidence` that this is by design."""

    line: Line
    members: list[Line]
    evidence: int


def without_totals(lines: list[Line], findings: Findings) -> tuple[list[Line], list[Line]]:
    """Of one sheet's lines, the positions, and the totals to check them against."""
    kept: list[Line] = []
    totals: list[Line] = []
    doubtful: list[_Sum] = []
    edges = _edges(lines)
    for at, line in enumerate(lines):
        found = None if line.total not in ("", UNLABELLED) else _as_sum(line, kept, lines, at, edges)
        evidence, members = (found.evidence, found.members) if found else (0, [])
        is_named = bool(line.total) or _is_named_as_total(line, kept)
        if is_named or evidence >= _POSSIBLE:
            edges.update(each.row for each in lines[at + 1 : at + 2])
        if not is_named and evidence >= _SURE and WINDOW.search(folded(line.name)):
            findings.leave_out(line, f"listed by position in {span([each.row for each in members])}")
        elif is_named or evidence >= _SURE:
            totals.append(replace(line, total=line.total or line.name or "total", members=tuple(members)))
        elif found and evidence >= _POSSIBLE:
            doubtful.append(found)
            kept += [line] * (evidence < _LIKELY)
        elif _looks_like_total(line, kept):
            findings.leave_out(line, "taken for a total", _not_adding_up(line, _same_section(line, kept)))
        elif not found and (rest := _nearly_summed(kept, lines, at)):
            findings.leave_out(line, "taken for a total", _not_adding_up(line, rest))
        else:
            kept.append(line)
    for found in _beyond_chance(doubtful, kept, totals):
        kept = _settled(found, kept, totals, findings)
    return _in_named_accounts(kept, totals), totals


def _beyond_chance(doubtful: list[_Sum], kept: list[Line], totals: list[Line]) -> list[_Sum]:
    """Among round figures, some add up by chance. Subtotals leave hardly a line of their table out."""
    summed = {line for each in doubtful for line in (each.line, *each.members)}
    summed.update(line for total in totals for line in total.members)

    def is_chance(found: _Sum) -> bool:
        if found.evidence >= _LIKELY or not is_round(found.line.value or 0):
            return False
        table = [line for line in _same_section(found.line, kept) if not line.is_cash]
        return all(line.is_bare for line in table) and sum(line not in summed for line in table) > 1

    return list(filterfalse(is_chance, doubtful))


def _in_named_accounts(lines: list[Line], totals: list[Line]) -> list[Line]:
    """A total called "Rollover IRA" may be all that says whose its positions are."""
    owners = {
        line: owner_from({Role.ACCOUNT: [total.name]})
        for total in sorted(totals, key=lambda total: -len(total.members))
        if kind_of(total.name) and not _names_holding(folded(total.name))
        for line in total.members
        if not line.owner
    }
    return [replace(line, owner=owners[line]) if line in owners else line for line in lines]


def _edges(lines: list[Line]) -> set[int]:
    """The rows that start a group of lines: a table, an account, a class, or what follows a total."""
    return {
        line.row
        for before, line in zip([None, *lines], lines, strict=False)
        if before is None
        or before.total
        or (before.section, before.owner, before.category) != (line.section, line.owner, line.category)
    }


def _as_sum(line: Line, kept: list[Line], lines: list[Line], at: int, edges: set[int]) -> _Sum | None:
    """The likeliest run of lines, just above or just below, that this one adds up."""
    is_security = line.is_priced or (line.has_ticker and bool(line.quantity))
    if not line.value or line.lot or (line.quantity and not line.name):
        return None
    is_window = bool(WINDOW.search(folded(line.name))) and line.price in (None, 1)
    if is_security and not is_window:
        return None
    sums = []
    for members in _runs(line.value, kept, range(len(kept) - 1, -1, -1)):
        sums.append(_Sum(line, members, _evidence(line, members, is_whole=members[-1].row in edges)))
    for members in _runs(line.value, lines, range(at + 1, len(lines) if line.name else 0)):
        is_whole = line.row in edges or members[0].row in edges or members[-1] is lines[-1]
        sums.append(_Sum(line, members, _evidence(line, members, is_whole=is_whole)))
    sums = [each for each in sums if not _are_lots_of(line, each.members)]
    # A window's positions in an account of their own are a matter between accounts.
    sums = [each for each in sums if not _is_other_account(line, each.members)]
    best = max(sums, key=lambda each: each.evidence, default=None)
    if best and best.evidence < _LIKELY:
        # With little to go on, the run above comes first: totals mostly stand below.
        return next((each for each in sums if each.evidence >= _POSSIBLE), best)
    return best


def _runs(value: float, lines: list[Line], order: range) -> Iterator[list[Line]]:
    """A total may pass over lots, the headings of classes, and what has not settled."""
    for is_skipped in (
        lambda line: False,
        lambda line: line.lot or not line.name,
        lambda line: line.is_bare and not line.is_cash,
        lambda line: UNSETTLED.search(folded(line.name)),
    ):
        members: list[Line] = []
        running = 0.0
        for at, line in enumerate(map(lines.__getitem__, islice(order, _LONGEST_RUN))):
            if abs(running) > 2 * abs(value) or at > 20 + 20 * len(members):
                break
            if line.value and not line.total and not is_skipped(line):
                members.append(line)
                running += line.value
                if agree(running, value, len(members)):
                    yield members
                    break


def _are_lots_of(line: Line, members: list[Line]) -> bool:
    return bool(line.name) and all(each.name.casefold() in ("", line.name.casefold()) for each in members)


def _is_other_account(line: Line, members: list[Line]) -> bool:
    owners = {each.owner.identity for each in members}
    words = folded(line.name)
    if (kind := kind_of(line.name)) and any(each.owner.kind not in (None, kind) for each in members):
        return True
    is_one = len(owners) == 1 or bool(WINDOW.search(words))
    return is_one and line.owner.identity not in owners and not TOTAL.search(words)


def _evidence(line: Line, members: list[Line], *, is_whole: bool) -> int:
    """Round figures often add up by chance. Their bases seldom do too, and a total has no quantity."""
    words = folded(line.name)
    if not words:
        return _SURE + is_whole
    rest = _without_total(words)
    is_class = bool(CLASS.fullmatch(rest))
    is_window = bool(WINDOW.search(words))
    is_holding = not is_window and _names_holding(rest)
    # One short word of a label passes for a symbol, but a security would have a quantity like the others.
    lacks_quantity = not (line.quantity or line.price) and all(each.quantity for each in members)
    is_label = line.is_bare or is_window or (lacks_quantity and len(members) > 1)
    stands_out = is_label and 2 * sum(each.is_bare for each in members) <= len(members)
    is_named = rest != words or is_class or is_window or _names_group(rest, line, members[:1])
    is_named |= stands_out and not is_holding and has_account_word(words)
    is_exact = not is_round(line.value or 0)
    bases = _bases_agree(line, members)
    quantities = sum(each.quantity or 0 for each in members)
    has_quantity = bool(line.quantity) and not is_window
    adds_quantities = has_quantity and agree(quantities, line.quantity or 0, len(members))
    signs = [
        (2, is_named),
        (2, stands_out),
        (2, bases is True and line.basis != line.value),
        (1, is_whole),
        (1, adds_quantities),
        (1, len(members) > 2),
        (1, is_exact),
        (-2, is_holding and not (rest != words and stands_out)),
        (-3, len(members) == 1 and not (is_named and bases) and not (stands_out and (is_named or is_exact))),
        (-3, line.has_ticker and not is_window and not (is_label and (bases or is_exact or is_named))),
        (-5, is_class and rest == words and any(CLASS.fullmatch(folded(each.name)) for each in members)),
        (-4, bases is False and not is_window),
        (-4, has_quantity and not adds_quantities),
        (-6, line.is_cash and rest == words and not all(each.is_cash for each in members)),
    ]
    evidence = sum(weight for weight, is_so in signs if is_so)
    # Money split evenly between two holdings is equal to the cent.
    return evidence if is_named or len(members) > 1 else min(evidence, _LIKELY)


def _names_holding(words: str) -> bool:
    is_group = CLASS.fullmatch(words) or WHOLE_TOTAL.fullmatch(f"total {words}")
    return not is_group and bool(FUND.search(words) or UNPRICED.search(words))


def _bases_agree(total: Line, members: Sequence[Line]) -> bool | None:
    """None where that cannot be told. A total's basis may count cash at its value, or not at all."""
    invested = [each for each in members if not each.is_cash]
    if not total.basis or not invested or any(each.basis is None for each in invested):
        return None
    paid, cash = sum(each.basis or 0 for each in invested), [each for each in members if each.is_cash]
    extras = (0, worth(cash), sum(each.basis or 0 for each in cash))
    return any(abs(paid + extra - total.basis) <= total.basis / 1000 for extra in extras)


def _without_total(words: str) -> str:
    return re.sub(r"^(for|of) ", "", " ".join(TOTAL.sub("", words).split()))


def _names_group(words: str, line: Line, before: list[Line]) -> bool:
    """Whether the words are the account, or the position or class just listed."""
    account = folded(f"{line.owner.label} {line.owner.number[-4:]}")
    known = [account, line.owner.label, line.owner.number]
    known += [name for last in before for name in (last.name, last.category, last.owner.label)]
    return bool(words) and words in map(folded, known)


def _is_named_as_total(line: Line, kept: list[Line]) -> bool:
    words = folded(line.name)
    if line.value is None or line.is_priced or line.has_ticker or not TOTAL.search(words):
        return False
    return words.startswith(("sub", "zwischen")) or _names_group(_without_total(words), line, kept[-1:])


def _looks_like_total(line: Line, kept: list[Line]) -> bool:
    """ "Total" with no quantity, among rows that have one, is a total even where it does not add up."""
    words = folded(line.name)
    rest = _without_total(words)
    if not (line.value and line.is_bare) or rest in (words, "cash") or _names_holding(rest):
        return False
    above = _same_section(line, kept)
    return 2 * sum(bool(each.quantity) for each in above) > len(above)


def _same_section(line: Line, kept: list[Line]) -> list[Line]:
    return [each for each in kept[-_LONGEST_RUN:] if (each.section, each.owner) == (line.section, line.owner)]


def _not_adding_up(line: Line, positions: list[Line]) -> str:
    return (
        f"{quoted(line)} is taken for a total, but the positions add up to "
        f"{worth(positions):,.2f}. Look for a row that is missing, or count it if it is "
        "a position."
    )


def _nearly_summed(kept: list[Line], lines: list[Line], at: int) -> list[Line]:
    """The rest of its account or sheet, if this first or last line may be their total at other prices."""
    line = lines[at]
    if not (line.value and line.name and line.is_bare) or line.is_cash or _names_holding(folded(line.name)):
        return []
    before, after = (_same_section(line, lines[max(0, each) : each + 1]) for each in (at - 1, at + 1))
    sides = [] if after else [_same_section(line, kept), kept]
    sides += [] if before else [_same_section(line, [each for each in lines[at + 1 :] if not each.total])]
    return next(
        (
            rest
            for rest in sides
            if len(rest) > 1
            and abs(worth(rest) - line.value) <= _DRIFT * line.value
            and not (all(each.is_bare for each in rest) and abs(worth(rest) - line.value) > line.value / 500)
        ),
        [],
    )


def _settled(found: _Sum, kept: list[Line], totals: list[Line], findings: Findings) -> list[Line]:
    """The lines with or without a doubtful one. A printed total decides where it can; else we warn."""
    line, rows = found.line, span([each.row for each in found.members])
    others = [each for each in kept if each is not line]
    counted = sorted([*others, line], key=lambda each: each.row)
    printed = [total for total in totals if total.value and not total.members]
    with_it, without = (
        sum(_covered(total, own, -1) is not None for total in printed) for own in (counted, others)
    )
    if with_it > without:
        return counted
    if without > with_it:
        findings.leave_out(line, f"the total of {rows}")
    elif found.evidence >= _LIKELY:
        warning = f"{quoted(line)} equals the sum of {rows}, so it is taken for their total and left out."
        findings.leave_out(line, f"the total of {rows}", warning)
    else:
        findings.warn(
            f"{quoted(line)} equals the sum of {rows}. It is counted as a position: leave it out if it is "
            "their total."
        )
        return counted
    return others


def without_summaries(lines: list[Line], findings: Findings) -> list[Line]:
    """A file may give its money twice: by class or by account, and again by position."""
    counted = [line for line in lines if not line.total]
    dropped: set[Line] = set()
    for summary in _possible_summaries(counted):
        if not dropped.isdisjoint(summary):
            continue
        rest = list(filterfalse({*summary, *dropped}.__contains__, counted))
        own = [line for line in rest if line.owner.identity == summary[0].owner.identity]
        if repeated := _repeated(summary, own) or _repeated(summary, rest):
            note_summary(repeated, findings)
            dropped.update(repeated)
    return [line for line in lines if line not in dropped]


def check_classes(lines: list[Line], findings: Findings) -> None:
    """Among one account's securities, a bare "Equities" is more likely their heading than one of them."""
    if 2 * sum(bool(line.quantity) for line in lines) > len(lines):
        for line in lines:
            words = folded(line.name)
            if line.value and line.is_bare and not line.is_cash and CLASS.fullmatch(words):
                findings.warn(
                    f"{quoted(line)} is named like a class, and has no quantity. It is counted as a "
                    "position: leave it out if it only sums up others."
                )


def note_summary(lines: list[Line], findings: Findings) -> None:
    findings.note(
        f"{lines[0].table.title}, {span([line.row for line in lines])}: this summary of {worth(lines):,.2f} "
        "repeats the positions, and is left out."
    )


def _possible_summaries(lines: list[Line]) -> Iterator[list[Line]]:
    """The lines with no quantity or symbol that make up a section, or start or end it; the longest first."""
    sections = [list(own) for _, own in groupby(lines, lambda line: (line.table, line.section))]
    for section in sections if len(sections) < 100 else ():
        for count in range(min(len(section), _LONGEST_SUMMARY), 0, -1):
            for part in (section[:count], section[-count:])[: 1 + (count < len(section))]:
                if all(line.is_bare and line.name for line in part) and count >= min(2, len(section)):
                    yield part


def _repeated(summary: list[Line], rest: list[Line]) -> list[Line]:
    """Those of the summary's lines that the rest hold again: all, or all but cash that only it lists."""
    invested = [line for line in summary if not line.is_cash]
    groups = {folded(name) for line in rest for name in (line.category, line.owner.label)}
    is_by_group = all(_is_group(folded(line.name), groups) for line in invested)
    is_detailed = any(not line.is_bare for line in rest)
    is_finer = not any(CLASS.fullmatch(folded(line.name)) for line in rest if not line.is_cash)
    if summary[0].owner and summary[0].owner.identity not in {line.owner.identity for line in rest}:
        return []
    if is_by_group:
        is_summary = is_detailed or is_finer
    else:
        is_summary = is_detailed and len(summary) > 1 and not is_round(worth(summary))
    if not (invested and is_summary):
        return []
    parts = [summary] + [invested] * (not any(line.is_cash for line in rest))
    return next((part for part in parts if agree(worth(part), worth(rest), len(rest))), [])


def _is_group(words: str, groups: set[str]) -> bool:
    return bool(CLASS.fullmatch(words)) or any(group and words.startswith(group) for group in groups)


def check_totals(totals: list[Line], lines: list[Line], findings: Findings) -> None:
    """One sheet's `totals`, in their order, against the file's positions."""
    previous: Line | None = None
    agreed, differs = [], False
    for total in totals[:_LONGEST_RUN]:
        start = previous.row if previous else -1
        # A total that follows another in a second currency is the same sum, converted.
        converted = previous and total.row == start + 1 and total.currency != previous.currency
        previous = total
        if total.value is None or converted:
            continue
        covered = total.members or _covered(total, lines, start)
        if covered is None:
            findings.warn(_difference(total, lines, start))
            differs = True
            continue
        agreed.append(total)
        if _bases_agree(total, covered) is False:
            findings.warn(
                f"{total.table.title}, row {total.row + 1}: the file's total cost basis is "
                f"{total.basis:,.2f}, but its positions' add up to "
                f"{sum(each.basis or 0 for each in covered):,.2f}. Check them."
            )
    if agreed and not differs:
        listed = [f"{each.value:,.2f} in row {each.row + 1}" for each in agreed[-6:]]
        more = f" and {len(agreed) - 6:,} more" * (len(agreed) > 6)
        findings.note(
            f"The positions in {totals[0].table.title} add up to its own totals: {', '.join(listed)}{more}."
        )


def _scopes(total: Line, lines: list[Line], start: int) -> list[list[Line]]:
    """A total may cover its account, its sheet, the file, its own table, or the rows since `start`."""
    sheet = [line for line in lines if line.table is total.table]
    own = [line for line in sheet if line.owner.identity == total.owner.identity]
    since = [line for line in own if start < line.row < total.row]
    scopes = [own, sheet, lines, since, [line for line in since if line.section == total.section]]
    if total.aside:
        scopes += _by_account(lines)
    return [scope for scope in scopes if scope]


def _by_account(lines: Iterable[Line]) -> list[list[Line]]:
    accounts: dict[object, list[Line]] = {}
    for line in lines:
        accounts.setdefault((line.table, line.owner.identity), []).append(line)
    return list(accounts.values())


def _covered(total: Line, lines: list[Line], start: int) -> list[Line] | None:
    """The lines that add up to it. It may leave out cash, what has not settled, or a window's own line."""
    for scope in _scopes(total, lines, start):
        settled = [line for line in scope if not UNSETTLED.search(folded(line.name))]
        sums = [worth(own) for own in _by_account(scope) if len(own) > 1]
        for own in (
            scope,
            settled,
            [line for line in settled if not line.is_cash],
            [line for line in scope if line.value not in sums and not WINDOW.search(folded(line.name))],
        ):
            if agree(worth(own), total.value or 0, len(own)):
                return own
    return None


def _difference(total: Line, lines: list[Line], start: int) -> str:
    place, stated = f"{total.table.title}, row {total.row + 1}", total.value or 0
    if total.total == UNLABELLED:
        return (
            f"{place}: {stated:,.2f} has no name and is no total of the positions. It is left out; name it "
            "if it is one of them."
        )
    found = min(map(worth, _scopes(total, lines, start)), key=lambda own: abs(own - stated), default=0)
    return (
        f"{place}: the file's total is {stated:,.2f}, but its positions add up to {found:,.2f}. "
        "Look for a row that is missing or counted twice."
    )
