"""Money that two accounts both list: one exported twice, or a plan's line for its brokerage window."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import permutations, product

from ..errors import InputError
from .account_names import is_taxable_by_default
from .accounts import Account, Correction, Holdings, LeftOut, Position, is_foreign, main_currency
from .lines import agree, is_round
from .vocabulary import FUND, TICKER, UNPRICED, WINDOW, folded

# A plan may price its window a day later than the broker does.
_DRIFT = 0.05
_MOST_ACCOUNTS = 100


def joined(earlier: Holdings, later: Holdings) -> Holdings:
    """Both together, with whatever is in both counted once."""
    currency = main_currency([earlier.currency, later.currency])
    if is_foreign(earlier.currency, currency) or is_foreign(later.currency, currency):
        raise InputError(
            f"These holdings are in {later.currency}, and the others in {earlier.currency}. "
            "Export them all in one currency."
        )
    accounts, warnings = list(earlier.accounts), earlier.warnings + later.warnings
    for account in later.accounts:
        at = next((at for at, each in enumerate(earlier.accounts) if _repeats(account, each)), None)
        if at is not None:
            first = accounts[at]
            accounts[at] = counted = account if _values(first).items() < _values(account).items() else first
            warnings.append(
                f"{account.source} holds {first.name or 'the positions of ' + first.source} again, "
                f"at {account.value:,.2f}. Only the {counted.value:,.2f} in {counted.source} is counted."
            )
            continue
        accounts.append(account)
        if twin := next((each for each in earlier.accounts if _may_repeat(account, each)), None):
            warnings.append(
                f"{twin.source} and {account.source} hold some of the same positions, with nothing to tell "
                "their accounts apart. Both are counted: leave one out if it is the same account."
            )
    corrections = earlier.corrections + later.corrections
    both = Holdings(tuple(accounts), earlier.notes + later.notes, warnings, currency, corrections)
    old, new = range(len(earlier.accounts)), range(len(earlier.accounts), len(accounts))
    return _without_windows(both, [*product(old, new), *product(new, old)])


def _values(account: Account) -> dict[str, int]:
    return {each.key: round(each.value) for each in account.positions}


def _repeats(one: Account, other: Account) -> bool:
    """Whether it is the `other` account again, from a second export or another sheet."""
    mine, theirs = _values(one).items(), _values(other).items()
    may_be_it = not one.label or not other.label or one.label == other.label
    if not (one.number and other.number):
        # A list of lots has no cash.
        invested = [
            {(each.key, round(each.value)) for each in own.positions if not each.cash} for own in (one, other)
        ]
        is_part = bool(invested[0]) and invested[0] == invested[1] and (mine <= theirs or theirs <= mine)
        return may_be_it and (mine == theirs or is_part)
    # Two accounts may end in the same four characters.
    is_it = one.number == other.number and (may_be_it or len(one.number) > 4)
    return is_it and (mine == theirs or _overlap(one, other))


def _overlap(one: Account, other: Account) -> bool:
    return not _values(one).keys().isdisjoint(_values(other))


def _may_repeat(one: Account, other: Account) -> bool:
    return not one.number and one.name == other.name and _overlap(one, other)


def with_windows_once(holdings: Holdings) -> Holdings:
    return _without_windows(holdings, permutations(range(min(len(holdings.accounts), _MOST_ACCOUNTS)), 2))


def _without_windows(holdings: Holdings, pairs: Iterable[tuple[int, int]]) -> Holdings:
    """Of each pair of accounts, the first may have one line for all of the second."""
    for plan, window in pairs:
        listed = holdings.accounts[window]
        for position in holdings.accounts[plan].positions if listed.positions else ():
            if _stands_for(position, listed):
                holdings = _counted_once(holdings, plan, window, position)
                break
    return _without_split_windows(holdings)


def _without_split_windows(holdings: Holdings) -> Holdings:
    """A window's pre-tax and Roth money are two accounts, and one of them may not have come yet."""
    windows = [account for account in holdings.accounts if WINDOW.search(folded(account.label))]
    accounts, warnings = list(holdings.accounts), list(holdings.warnings)
    worth = sum(account.value for account in windows)
    for at, plan in enumerate(holdings.accounts if windows else ()):
        for position in () if plan in windows else filter(_is_window, plan.positions):
            warning = (
                f"{plan.source}: '{position.name}' ({position.value:,.2f}) in {plan.title} may be the same "
                "money as an account that lists a window's positions, though their values differ. Both are "
                "counted: leave one out if it is."
            )
            warnings = [each for each in warnings if each != warning]
            if agree(position.value, worth, len(windows)):
                accounts[at] = _without(accounts[at], position, " and ".join(each.title for each in windows))
            else:
                warnings.append(warning)
    return replace(holdings, accounts=tuple(accounts), warnings=warnings)


def _is_window(position: Position) -> bool:
    return not position.cash and bool(WINDOW.search(folded(position.description or position.symbol)))


def _without(plan: Account, position: Position, window: str) -> Account:
    left_out = LeftOut(position.name, position.value, f"listed by position in {window}", position)
    positions = tuple(each for each in plan.positions if each is not position)
    return replace(plan, positions=positions, left_out=(*plan.left_out, left_out))


def _is_named_for(position: Position, account: Account) -> bool:
    words, label = folded(f"{position.description or position.symbol}"), folded(account.label)
    has_label = len(label) > 3 and label.replace(" ", "") in words.replace(" ", "")
    return bool(
        WINDOW.search(words)
        or (has_label and not position.symbol)
        or (account.number and account.number[-4:] in words.split())
    )


def _stands_for(position: Position, account: Account) -> bool:
    if agree(position.value, account.value, len(account.positions)):
        is_fund = position.cash or TICKER.fullmatch(position.symbol)
        return _is_named_for(position, account) or (len(account.positions) > 1 and not is_fund)
    is_near = abs(position.value - account.value) < _DRIFT * position.value
    return (
        _is_window(position)
        and is_near
        and (account.kind is None or bool(WINDOW.search(folded(account.label))))
    )


def _counted_once(holdings: Holdings, plan_at: int, window_at: int, position: Position) -> Holdings:
    plan, window = holdings.accounts[plan_at], holdings.accounts[window_at]
    words = folded(position.description)
    is_sure = _is_named_for(position, window) or bool(WINDOW.search(folded(window.label)))
    is_equal = agree(position.value, window.value, len(window.positions))
    opening = (
        f"{plan.source}: '{position.name}' ({position.value:,.2f}) in {plan.title} "
        f"{'equals' if is_equal else 'is close to'} the whole of {window.title} ({window.value:,.2f})"
    )
    may_be_part = window.kind in (None, plan.kind) or is_taxable_by_default(window.label)
    may_be_chance = is_round(position.value) and (FUND.search(words) or UNPRICED.search(words))
    if not _is_named_for(position, window) and (may_be_chance or not may_be_part):
        warning = f"{opening}. Both are counted: leave that line out if it stands for that account."
        return replace(holdings, warnings=[*holdings.warnings, warning])
    accounts = list(holdings.accounts)
    accounts[plan_at] = _without(plan, position, window.title)
    if may_be_part and plan.kind:
        # The window's money is the plan's, whatever the broker calls the account.
        accounts[window_at] = replace(window, kind=plan.kind if is_sure or plan.kind == window.kind else None)
    holdings = replace(holdings, accounts=tuple(accounts))
    if is_sure and is_equal:
        return holdings
    warning = f"{opening}, so it is taken for the same money and left out."
    corrections = [*holdings.corrections, Correction(warning, position.name)]
    return replace(holdings, warnings=[*holdings.warnings, warning], corrections=corrections)
