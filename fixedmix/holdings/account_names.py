"""Which account a row belongs to, its tax treatment, and the masking of its number."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace

from ..files.account_numbers import DAY, AccountNumbers, characters, masked, numbers_in
from .accounts import Holdings, Kind, Position
from .headings import Role, header_of
from .tables import Block, Row
from .vocabulary import CASH, CLASS, FUND, folded, said

_KINDS: dict[Kind, re.Pattern[str]] = {
    "tax_free": said("tax_free"),
    "deferred": said("deferred", "employer plan"),
    "taxable": said("taxable"),
}
_EMPLOYER_PLAN, _MAY_BE_A_PLAN = said("employer plan"), said("may be a plan")
_PLAIN = said("taxable unless a plan's")
_IT_DEPENDS = said("depends on its use")
_ACCOUNT, _DENIED = said("account"), said("not a kind")
_ABBREVIATION = said("abbreviation")

_FILLER = re.compile(
    r"^(?:(?:positions|holdings|portfolio)(?: (?:for|of|in)\b)?"
    r"|selected accounts?(?:\(s\))?|acc(?:oun)?t(?: (?:name|number|no|type))?\b|[\s:.#-])+"
    r"|(?:\(\s*\)|\bending(?: in)?|\bacc(?:oun)?t (?:number|no)|[\s:.,#-])+$",
    re.IGNORECASE,
)
_FIRST_NAME = re.compile(r"\bI[rs]a\b")

_ROLES = (Role.NUMBER, Role.ACCOUNT, Role.REGISTRATION)
_ASIDE = re.compile(r"\b(exported|generated|downloaded|created|printed|phone|tel|page|rows|sipc|services)\b")
_PART = re.compile(r"\b(lots?|details?|positions|holdings|investments|continued|summary|total)\b")
_AMOUNT = re.compile(r"[$€£]|\d[.,]\d\d(?![\d.])|\d,\d{3}")


def kind_of(name: str) -> Kind | None:
    """None where the name does not say, or says two things: "Roth Family Trust" may be a family's name."""
    words = _DENIED.sub("", folded(_FIRST_NAME.sub("", name)))
    kinds = [kind for kind, pattern in _KINDS.items() if pattern.search(words)]
    # An employer's plan holds its money in trust, so there the word says nothing.
    is_trust = "trust" in words.split() and not _EMPLOYER_PLAN.search(words)
    if _IT_DEPENDS.search(words) or (set(kinds) - {"taxable"} and (is_trust or "taxable" in kinds)):
        return None
    if kinds:
        return kinds[0]
    return "taxable" if _PLAIN.search(words) and not _may_be_sheltered(name) else None


def is_taxable_by_default(name: str) -> bool:
    """Whether only a word such as "brokerage" speaks for it, which a plan's account may have too."""
    return kind_of(name) == "taxable" and not _KINDS["taxable"].search(folded(name))


def _may_be_sheltered(name: str) -> bool:
    """Capitals that we do not know, among ordinary words, may be some broker's name for a plan."""
    capitals = [] if name.isupper() else re.findall(r"\b[A-Z]{3,4}\b", name)
    is_unknown = any(not _ABBREVIATION.fullmatch(each.lower()) for each in capitals)
    return is_unknown or bool(_MAY_BE_A_PLAN.search(folded(name)) or _FIRST_NAME.search(name))


def has_account_word(name: str) -> bool:
    words = folded(name)
    return any(pattern.search(words) for pattern in (*_KINDS.values(), _PLAIN, _IT_DEPENDS, _ACCOUNT))


def label_and_number(name: str) -> tuple[str, str]:
    """Of "Positions for account Joint XXXX-0001 as of 03/02/2026", those are "Joint" and "0001"."""
    name = DAY.sub("", re.sub(r"(?i)\bas (of|at|on)\b.*", "", name[:200]))
    number = ""
    if found := numbers_in(name):
        number = characters(found[-1][0].removeprefix(found[-1]["mask"] or ""))
        name = f"{name[: found[-1].start()]} {name[found[-1].end() :]}"
    return masked(_FILLER.sub("", " ".join(name.split()))), number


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


def with_source(owner: Owner, source: str) -> Owner:
    """A plan's Roth and after-tax money are taxed apart from the rest of it."""
    words = folded(source)
    if _KINDS["tax_free"].search(words) and owner.kind != "tax_free":
        return replace(owner, label=f"{owner.label} Roth".strip(), kind="tax_free")
    if _IT_DEPENDS.search(words) and owner.kind == "deferred":
        return replace(owner, label=f"{owner.label} after-tax".strip(), kind=None)
    return owner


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
    is_part = CLASS.fullmatch(words) or CASH.search(words) or _PART.search(words) or _ASIDE.search(words)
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
    if len(words.split()) > 8 or _ASIDE.search(folded(line)) or _AMOUNT.search(line):
        return False
    if has_account_word(label):
        return bool(number) or not FUND.search(words)
    # Beside a word for cash, a few digits are its balance.
    return bool(number) and not FUND.search(words) and not (CASH.search(words) and len(number) < 8)


def _spelt(text: str) -> str:
    """Without what a spreadsheet adds to a number, as in 12,345,678.0."""
    text = unicodedata.normalize("NFKC", text)
    return re.sub(r"[.,]0+$|\D", "", text) if re.fullmatch(r"\d+(,\d{3})*([.,]0)?", text) else text


def without_numbers(holdings: Holdings) -> Holdings:
    """A number may also stand in a description or a remark."""
    cut = AccountNumbers.among(account.number for account in holdings.accounts).cut

    def position(own: Position) -> Position:
        return replace(
            own, symbol=cut(own.symbol), description=cut(own.description), category=cut(own.category)
        )

    accounts = []
    seen: Counter[str] = Counter()
    for account in holdings.accounts:
        account = replace(
            account,
            label=cut(account.label),
            number=account.number[-4:],
            source=cut(account.source),
            positions=tuple(map(position, account.positions)),
            left_out=tuple(
                replace(
                    each,
                    name=cut(each.name),
                    why=cut(each.why),
                    position=each.position and position(each.position),
                )
                for each in account.left_out
            ),
        )
        seen[account.title] += 1
        again = seen[account.title]
        accounts.append(
            replace(account, label=f"{account.label} ({again})".strip()) if again > 1 else account
        )
    return replace(
        holdings,
        accounts=tuple(accounts),
        notes=list(map(cut, holdings.notes)),
        warnings=list(map(cut, holdings.warnings)),
        corrections=[
            replace(each, warning=cut(each.warning), name=cut(each.name)) for each in holdings.corrections
        ],
    )
