"""Whose rows these are: the account named in their own cells, in a title over them, or in a summary."""

import re
import unicodedata
from dataclasses import dataclass

from .account_names import characters, has_account_word, kind_of, label_and_number, masked
from .accounts import Kind
from .blocks import Block, Row
from .headings import Role, folded, header_of
from .vocabulary import CLASS, FUND

_ROLES = (Role.NUMBER, Role.ACCOUNT, Role.REGISTRATION)
_ASIDE = re.compile(r"\b(exported|generated|downloaded|created|printed|phone|tel|page|rows|sipc|services)\b")
_PART = re.compile(r"\b(lots?|details?|positions|holdings|investments|continued|summary|total)\b")
_MONEY = re.compile(r"[$€£]|\d[.,]\d\d(?![\d.])|\d,\d{3}")


@dataclass(frozen=True)
class Owner:
    label: str = ""
    number: str = ""
    kind: Kind | None = None

    def __bool__(self) -> bool:
        return bool(self.label or self.number or self.kind)

    @property
    def identity(self) -> tuple[str, Kind | None]:
        """A plan may hold Roth and pre-tax money under one number."""
        return self.number or folded(self.label), self.kind


def owner_in(block: Block, row: Row) -> Owner:
    return owner_from({role: [block.text(row, role)] for role in _ROLES})


def owner_from(texts: dict[Role, list[str]]) -> Owner:
    numbers, names, types = ([_spelt(text) for text in texts.get(role, []) if text] for role in _ROLES)
    name = names[-1] if names else ""
    label, number = label_and_number(name)
    if not numbers and re.fullmatch(r"[A-Z\d-]*\d[A-Z\d-]*", name) and not has_account_word(name):
        numbers, label = [name], ""
    if numbers:
        given = numbers[-1]
        number = characters(given.zfill(4) if given.isdigit() else re.sub(r"^[xX*.…-]{2,}", "", given))
    # "Margin" and "Cash" say how a position is paid for, and may differ within an account.
    registration = masked(" ".join(each for each in types if folded(each) not in ("cash", "margin")))
    if registration and FUND.search(folded(label)):
        # Fund companies open an account for each fund, and name it so.
        label = ""
    return Owner(label or registration, number, kind_of(f"{registration} {label}"))


def owner_over(titles: list[Row]) -> Owner:
    """From lines such as "Roth IRA XXXX-0002", or "Account number:" with the number beside it."""
    texts: dict[Role, list[str]] = {}
    headlines = []
    for row in titles:
        cells = row.filled if len(row.filled) > 1 else row.filled[0].split(":", 1)
        if len(cells) == 2 and (pair := labelled(cells)):
            texts.setdefault(pair[0], []).append(pair[1].strip())
        elif len(cells) < 4 and not row.filled[0].endswith(":") and _names_account(" ".join(row.filled)):
            headlines.append(" ".join(filter(_names_account, row.filled)) or " ".join(row.filled))
    texts.setdefault(Role.ACCOUNT, sorted(headlines, key=has_account_word))
    return owner_from(texts)


def owner_among(row: Row) -> Owner:
    """Between positions, a name with a long number may be a bond's, so it takes more to start an account."""
    line = " ".join(row.filled)
    is_plain = has_account_word(line) or re.search(r"(?i)\bacc(oun)?t\b|(xx|\*\*|\.\.\.|…)[- ]?\d", line)
    return owner_over([row]) if is_plain else Owner()


def owner_after(previous: Owner, titles: list[Row]) -> Owner:
    """Under any other short title, a further block of positions must not pass for the last account's."""
    title = titles[-1].filled[0] if titles else ""
    words = folded(title)
    is_part = CLASS.fullmatch(words) or _PART.search(words) or _ASIDE.search(words)
    return Owner(masked(title)) if previous and 0 < len(words.split()) < 5 and not is_part else previous


def labelled(cells: list[str]) -> tuple[Role, str] | None:
    """What a label and the value beside it say of an account."""
    for label, value in (cells, cells[::-1]):
        if role := next((role for role in _ROLES if role in header_of([label])), None):
            return role, value
    return None


def _names_account(line: str) -> bool:
    label, number = label_and_number(line)
    words = folded(label)
    if len(words.split()) > 8 or _ASIDE.search(folded(line)) or _MONEY.search(line):
        return False
    if has_account_word(label):
        return bool(number) or not FUND.search(words)
    return bool(number) and not FUND.search(words)


def _spelt(text: str) -> str:
    """Without what a spreadsheet adds to a number, as in 12,345,678.0."""
    text = unicodedata.normalize("NFKC", text)
    return re.sub(r"[.,]0+$|\D", "", text) if re.fullmatch(r"\d+(,\d{3})*([.,]0)?", text) else text
