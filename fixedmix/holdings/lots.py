"""One line for each position: its lots, and its rows of earlier dates, repeat what another row holds."""

import re
from collections import defaultdict
from dataclasses import replace

import pandas as pd

from .lines import Line, agree, worth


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
    unnamed: set[Line] = set()
    named = None
    for line in lines:
        is_alike = named and (line.lot or (line.quantity is not None and line.price in (None, named.price)))
        if not line.name and named and is_alike:
            line = replace(line, symbol=named.symbol, description=named.description, lot=True)
            unnamed.add(line)
        named = line if line.name else None
        sign = None if line.value is None else line.value < 0 or line.short
        groups[line.name.casefold(), line.currency, sign].append(line)
    return [_sum(_counted(group, unnamed)) for group in groups.values()]


def _counted(group: list[Line], unnamed: set[Line]) -> list[Line]:
    """A position's own row may show a date too: that of its first lot, or its only one."""
    if group[0].basis and unnamed.issuperset(group[1:]) and _is_sum(group[0], group[1:]):
        return group[:1]
    lots, wholes = [each for each in group if each.lot], [each for each in group if not each.lot]
    if lots and wholes:
        return wholes if agree(worth(lots), worth(wholes), len(group)) else _unless_summed(group, wholes)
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
        and agree(worth(parts), whole.value or 0, len(parts))
        and agree(bases, whole.basis or 0, len(parts))
    )


def _sum(group: list[Line]) -> Line:
    if group[0].value is None:
        return group[0]
    known = all(each.basis is not None for each in group)
    return replace(
        group[0],
        description=next((each.description for each in group if each.description), ""),
        value=worth(group),
        basis=sum(each.basis or 0 for each in group) if known else None,
        vested_at=next((each.vested_at for each in group if each.vested_at), ""),
        vested=None if all(each.vested is None for each in group) else sum(map(_vested, group)),
    )


def _vested(line: Line) -> float:
    return (line.value or 0) if line.vested is None else line.vested
