"""Counting money once: totals, lots and earlier dates repeat what other rows hold."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate

import pandas as pd

from .lines import UNLABELLED, Line
from .tables import folded
from .vocabulary import CLASS, FUND, TOTAL, UNSETTLED, WHOLE_TOTAL

_LONGEST_GROUP = 500


def without_totals(lines: list[Line]) -> tuple[list[Line], list[Line]]:
    """The other lines, and the totals to check. A word seldom decides: "Total Bond" may be a fund."""
    kept: list[Line] = []
    totals = []
    for at, line in enumerate(lines):
        if line.total in ("", UNLABELLED) and _is_subtotal(line, kept, lines, at):
            continue
        if line.total:
            totals.append(line)
        else:
            kept.append(line)
    return kept, totals


def _is_subtotal(line: Line, kept: list[Line], lines: list[Line], at: int) -> bool:
    if line.value is None or line.lot or line.price is not None or (line.symbol and line.description):
        return False
    words = folded(line.name)
    rest = " ".join(TOTAL.sub("", words).removeprefix(" for").split())
    says_total = rest != words
    if words and not says_total and not CLASS.fullmatch(words):
        return False
    before = kept[: -_LONGEST_GROUP - 1 : -1]
    if says_total and (
        words.startswith("sub") or WHOLE_TOTAL.fullmatch(words) or _names_group(rest, line, before)
    ):
        return True
    if (says_total and FUND.search(rest) and not CLASS.fullmatch(rest)) or (not words and line.quantity):
        return False
    after = [each for each in lines[at + 1 : at + _LONGEST_GROUP] if not each.total]
    for neighbours in (before, after) if words else (before,):
        if members := _adding_up_to(line, neighbours):
            if not words or (says_total and (len(members) > 1 or CLASS.fullmatch(rest))):
                return True
            if _heads(line, members):
                return True
    return False


def _names_group(words: str, line: Line, before: list[Line]) -> bool:
    """Whether what follows "Total" is the account, or the position or class just listed."""
    account = folded(f"{line.owner.label} {line.owner.number[-4:]}")
    known = [account, line.owner.label, line.owner.number]
    known += [name for last in before[:1] for name in (last.name, last.category)]
    return words in map(folded, known)


def _heads(line: Line, members: list[Line]) -> bool:
    """Whether a row such as "Equities" is its members' sum by design, rather than by chance."""
    if line.quantity is not None or any(CLASS.fullmatch(folded(each.name)) for each in members):
        return False
    if line.is_cash:
        return all(each.is_cash for each in members) and (len(members) > 1 or bool(members[0].symbol))
    return len(members) > 1 or members[0].quantity is not None


def _adding_up_to(line: Line, neighbours: list[Line]) -> list[Line]:
    for count, running in enumerate(accumulate(each.value or 0 for each in neighbours), 1):
        if agree(running, line.value or 0, count):
            return neighbours[:count]
    return []


def agree(one: float, other: float, count: int) -> bool:
    """Within the rounding of `count` figures, to whole units if both are whole."""
    unit = 1 if one == round(one) and other == round(other) else 0.01
    return abs(one - other) <= unit * (count // 2) + 0.0101


def latest(lines: list[Line]) -> tuple[list[Line], str | None]:
    """Of an account's positions on several dates, those of the last, and that date. Lots share a price."""
    seen: dict[str, Line] = {}
    for line in lines:
        first = seen.setdefault(line.name.casefold(), line)
        if first.date != line.date and not line.lot and (line.price is None or line.price != first.price):
            last = _last(list(dict.fromkeys(each.date for each in lines if each.date)))
            return [each for each in lines if each.date in (last, "")], last
    return lines, None


def _last(dates: list[str]) -> str:
    if all(date.isdigit() for date in dates):
        return max(dates, key=int)
    day_first = any(re.match(r"\d\d?\.|(1[3-9]|[23]\d)\D", date) for date in dates)
    days = pd.to_datetime(dates, format="mixed", dayfirst=day_first, errors="coerce", utc=True)
    return dates[-1] if days.hasnans else dates[days.argmax()]


def merged(lines: list[Line]) -> list[Line]:
    """One line for each of an account's positions, from its own row or else from the sum of its lots."""
    groups: dict[tuple[object, ...], list[Line]] = defaultdict(list)
    named = None
    for line in lines:
        if not line.name and named and (line.lot or line.quantity is not None):
            line = replace(line, symbol=named.symbol, description=named.description, lot=True)
        named = line if line.name else None
        sign = None if line.value is None else line.value < 0 or line.short
        groups[line.name.casefold(), line.currency, sign].append(line)
    return [_sum(_counted(group)) for group in groups.values()]


def _counted(group: list[Line]) -> list[Line]:
    lots, wholes = [each for each in group if each.lot], [each for each in group if not each.lot]
    if lots and wholes:
        return wholes if agree(_worth(lots), _worth(wholes), len(group)) else _unless_summed(group, wholes)
    if not lots and len(group) > 2:
        for whole, parts in ((group[0], group[1:]), (group[-1], group[:-1])):
            if _is_sum(whole, parts):
                return [whole]
    return group


def _unless_summed(group: list[Line], wholes: list[Line]) -> list[Line]:
    """Lots that fall short of their position's row are some of its lots, if the file marks that row."""
    if any(each.summary for each in wholes):
        return wholes
    whole = max(wholes, key=lambda each: each.value or 0)
    return [whole] if _is_sum(whole, [each for each in group if each is not whole]) else group


def _is_sum(whole: Line, parts: list[Line]) -> bool:
    """In its basis too, and more surely than round sums that were typed could be by chance."""
    bases = sum(each.basis or 0 for each in parts)
    return (
        (whole.quantity is not None or whole.basis is not None)
        and agree(_worth(parts), whole.value or 0, len(parts))
        and agree(bases, whole.basis or 0, len(parts))
    )


def _sum(group: list[Line]) -> Line:
    if group[0].value is None:
        return group[0]
    known = all(each.basis is not None for each in group)
    return replace(
        group[0],
        description=next((each.description for each in group if each.description), ""),
        value=_worth(group),
        basis=sum(each.basis or 0 for each in group) if known else None,
    )


def _worth(lines: Iterable[Line]) -> float:
    return sum(line.value or 0 for line in lines)


def shortfall(total: Line, own: Sequence[Line], every: Sequence[Line], start: int) -> float | None:
    """How far a stated total is above the rows that it should cover, or None if it agrees.

    It may cover its `own` account, `every` account or the rows since `start`, and leave out cash or
    what has not settled.
    """
    since = [line for line in own if start < line.row < total.row]
    stated = total.value or 0
    for covered in (own, every, since):
        settled = [line for line in covered if not UNSETTLED.search(folded(line.name))]
        for lines in (covered, settled, [line for line in settled if not line.is_cash]):
            if agree(_worth(lines), stated, len(lines)):
                return None
    return min((stated - _worth(lines) for lines in (own, every, since) if lines), key=abs, default=stated)
