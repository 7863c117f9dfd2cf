"""The last step of a reading, after which no account number is whole."""

import re
from collections import Counter
from dataclasses import replace

from .accounts import Holdings


def without_numbers(holdings: Holdings) -> Holdings:
    """A number may also stand in a description or a remark, with or without its dashes and zeros."""
    numbers = sorted({account.number for account in holdings.accounts if len(account.number) > 4}, key=len)
    spellings = "|".join("0*" + "[-. ]?".join(map(re.escape, number)) for number in reversed(numbers))

    def cut(text: str) -> str:
        return re.sub(spellings, lambda match: re.sub(r"\W", "", match[0])[-4:], text) if numbers else text

    accounts = []
    seen: Counter[str] = Counter()
    for account in holdings.accounts:
        account = replace(
            account,
            label=cut(account.label),
            number=account.number[-4:],
            source=cut(account.source),
            positions=tuple(
                replace(each, symbol=cut(each.symbol), description=cut(each.description))
                for each in account.positions
            ),
            left_out=tuple(replace(each, name=cut(each.name)) for each in account.left_out),
        )
        seen[account.title] += 1
        again = seen[account.title]
        accounts.append(
            replace(account, label=f"{account.label} ({again})".strip()) if again > 1 else account
        )
    notes, warnings = list(map(cut, holdings.notes)), list(map(cut, holdings.warnings))
    return Holdings(tuple(accounts), notes, warnings, holdings.currency)
