"""A sheet cut into tables: the role of each column, the titles above and the rows below."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import lru_cache

import numpy as np

from ..errors import AmbiguousError
from ..files.formats import Table
from .accounts import CODES, currency_in

_CODE = re.compile(rf"\b(in )?({'|'.join(CODES).lower()})\b")

_LONGEST_TEXT = 300
_NOTHING = {"", "n a", "na", "nan", "null", "none", "unknown", "unavailable", "not available", "unpriced"}


class Role(Enum):
    """Each has the headings that it goes by, as `_phrases` spells them, the surest first."""

    NUMBER = (r"(fund |client )?(account|acct|plan|portfolio|konto|depot) ?(number|num|no|nbr|id|nummer)",)
    ACCOUNT = (
        r"(account|acct|plan|portfolio) (name( number)?|title|description)",
        r"account|acct|portfolio|konto|depot|compte|cuenta",
        r"(account )?(nickname|alias)",
    )
    REGISTRATION = (
        r"(account )?registration( type)?|tax (status|treatment|type|wrapper)|wrapper",
        r"(account|acct|plan|customer) (type|kind)|kind",
    )
    SYMBOL = (
        r"((security|stock|fund|ticker) )?(symbol|ticker)( cusip)?|(financial )?instrument|epic",
        r"(security|stock|fund) (id|code)|cusip( number)?|isin|sedol|wkn|code",
    )
    DESCRIPTION = (
        r"(security|investment|fund|holding|asset|instrument|product|company|stock) (description|name)",
        r"description|security|investment( option)?|fund|holding|product|company|stock|asset",
        r"name|bezeichnung|wertpapier|libelle|designation|nom|nombre|descripcion|naam|omschrijving",
        r"(your |my )?(securities|investments|funds|holdings|assets)|position|item",
    )
    VALUE = (
        r"((current|total|ending) )*(market|mkt|position|current|fair) val(ue)?( base)?|marktwert|kurswert",
        r"((total|ending|closing|holding|present|estimated|est|base) )?value( base)?|valuation|worth|mv",
        r"(aktueller )?wert|valeur|valorisation|valor( de mercado)?|controvalore|(markt)?waarde",
        r"((current|ending|total|closing) )?balance",
    )
    AMOUNT = (r"(current |total )?amount|total|equity|betrag|montant",)
    BASIS = (
        r"((total|adjusted|adj) )*(cost basis|tax basis|tax cost|book (cost|value))( total| money| base)?",
        r"(total|adjusted|adj|original|purchase|acquisition) (cost|value)( base)?|cost value|acb|basis",
        r"cost( base)?|(amount )?invested|einstandswert|kaufwert",
    )
    UNIT_COST = (
        r"(average|avg) (unit )?(cost|price)( basis)?( per share)?|unit cost|price paid|einstandskurs",
        r"(cost|basis|cost basis) (per )?(share|unit|price)|(purchase|buy) price",
    )
    GAIN = (
        r"(total |fifo pnl )?unreali[sz]ed( (gain|gain loss|gain or loss|g l|p l|pl|pnl|profit loss))?",
        r"(total )?(gain( or)? loss|gain|g l|profit loss|p l)( dollar| amount)?",
    )
    QUANTITY = (
        r"(quantity|qty|shares|units)( number| held| owned)?|(number|no) of (shares|units)",
        r"position|stuck(zahl)?|anzahl|quantite|cantidad|aantal",
    )
    PRICE = (r"((last|current|share|unit|close|closing|market|mark) )?price|last|nav|kurs|cours",)
    MULTIPLIER = (r"mult(iplier)?",)
    CURRENCY = (r"(market )?value currency", r"currency( primary| code)?|ccy|cur|base ccy|wahrung|devise")
    CATEGORY = (
        r"(asset|security|product|investment|instrument) (type|class|category)",
        r"class|category|type",
    )
    SIDE = (r"side|long short",)
    DETAIL = (r"data ?discriminator|level ?of ?detail|(row|record) type",)
    ACQUIRED = (
        r"(date )?(acquired|purchased)( date)?|(acquisition|purchase|open|lot|trade) date( time)?|open",
    )
    DATE = (r"((as of|cob|report|valuation|statement) )?date|as of|datum",)
    TRANSACTION = (
        r"(transaction|trans|activity) (type|code|date|description)|transaction|action|activity|buy sell",
        r"(settle(ment)?|run|sale|pay|ex|closed?) date|date sold|(sales? )?proceeds|commissions?|net amount",
    )
    ACCOUNT_VALUE = (r"(net |total )?account (value|balance)|total assets|net (liquidation )?value",)


_NAMES = (Role.SYMBOL, Role.DESCRIPTION)
_MONEY = (Role.VALUE, Role.BASIS, Role.GAIN)


@dataclass(frozen=True)
class Header:
    headings: Sequence[str]
    columns: dict[Role, int]

    def __contains__(self, role: Role) -> bool:
        return role in self.columns

    def heading(self, role: Role) -> str:
        return self.headings[self.columns[role]] if role in self else ""

    @property
    def names_positions(self) -> bool:
        return any(role in self for role in _NAMES)

    @property
    def values_positions(self) -> bool:
        return Role.VALUE in self or (Role.QUANTITY in self and Role.PRICE in self)

    @property
    def of_transactions(self) -> bool:
        """A list of trades or payments may have an amount or a value, but never a market value."""
        value = folded(self.heading(Role.VALUE))
        if re.search("market|mkt|current", value):
            return False
        dated = Role.DATE in self or "trade" in folded(self.heading(Role.ACQUIRED))
        return Role.TRANSACTION in self or (dated and "amount" in value)


def header_of(headings: Sequence[str], value_column: str | None = None) -> Header:
    """Each role goes to the column with the surest heading for it, and each column has one role."""
    claims = sorted(
        (rank, role in _MONEY and not in_one_currency(heading), column, order, role)
        for column, heading in enumerate(headings)
        for order, (role, rank) in enumerate(_roles(heading))
    )
    columns: dict[Role, int] = {}
    if value_column and (chosen := [folded(each) == folded(value_column) for each in headings]).count(True):
        columns[Role.VALUE] = chosen.index(True)
    # A value in the account's own currency beats a surer heading in the currency of each position.
    converted = [claim for claim in claims if claim[4] is Role.VALUE and not claim[1] and claim[0] < 3]
    for *_, column, _, role in converted + claims:
        if role not in columns and column not in columns.values():
            columns[role] = column
    if Role.AMOUNT in columns and Role.VALUE not in columns:
        columns[Role.VALUE] = columns.pop(Role.AMOUNT)
    return Header(headings, columns)


def in_one_currency(heading: str) -> bool:
    return bool(currency_in(heading)) or "base" in folded(heading).split()


def folded(text: str) -> str:
    """Lower-case words with no accents or punctuation."""
    letters = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return " ".join(re.findall(r"[^\W_]+", letters.casefold()))


@lru_cache(maxsize=4096)
def _roles(heading: str) -> list[tuple[Role, int]]:
    if len(heading) > 60 or "%" in heading:
        return []
    phrases = _phrases(heading)
    return [
        (role, rank)
        for role in Role
        for rank, pattern in enumerate(role.value)
        if any(re.fullmatch(pattern.replace(" ?", " ").replace(" ", " ?"), phrase) for phrase in phrases)
    ]


def _phrases(heading: str) -> list[str]:
    """The heading without its currency, and without a bracket that only spells it out: "Qty (Quantity)"."""
    heading = unicodedata.normalize("NFKC", heading).replace("#", " number ")
    # Without its signs, the French for a gain would read as "value".
    heading = re.sub(r"(?i)(\+ ?/? ?-|plus.{1,4}moins)[ -]*values?( latentes?)?", "gain", heading)
    versions = [heading]
    if not re.search(r"\(.*(per|day|prior|previous|local|term|pct|000|thousand).*\)", heading, re.IGNORECASE):
        versions.append(re.sub(r"\(.*?\)", "", heading))
    return [" ".join(_CODE.sub("", folded(each)).split()) for each in versions]


@dataclass(frozen=True)
class Row:
    index: int
    texts: list[str]
    numbers: list[float | None]
    """None for text, and for a percentage."""

    @property
    def filled(self) -> list[str]:
        return [text for text in self.texts if text]

    @property
    def has_figures(self) -> bool:
        return any(number is not None for number in self.numbers)


@dataclass
class Block:
    header: Header
    titles: list[Row]
    rows: list[Row] = field(default_factory=list)

    def text(self, row: Row, role: Role) -> str:
        """Empty for the dashes and N/A that stand for nothing."""
        text = row.texts[self.header.columns[role]] if role in self.header else ""
        is_ticker = role is Role.SYMBOL and text in ("NA", "NAN")
        return text if is_ticker or folded(text) not in _NOTHING else ""

    def number(self, row: Row, role: Role) -> float | None:
        return row.numbers[self.header.columns[role]] if role in self.header else None

    @property
    def section(self) -> str | None:
        """A statement of many sections starts each row with the section's name, then Header or Data."""
        words = [folded(heading) for heading in self.header.headings if heading]
        if "header" in words[:2] + words[-2:] and len(words) > 2:
            return words[0] if words[1] == "header" else words[-1]
        return None

    @property
    def of_positions(self) -> bool:
        if self.section is not None and not self.section.endswith(("positions", "holdings")):
            return False
        header = self.header
        return header.names_positions and header.values_positions and not header.of_transactions


def blocks_of(table: Table, value_column: str | None, most_rows: int | None = None) -> list[Block]:
    blocks: list[Block] = []
    above: list[Row] = []
    for row in rows_of(table, most_rows):
        block = None if row.has_figures else Block(header_of(row.texts, value_column), [])
        if block and _starts(block, row, blocks[-1] if blocks else None):
            block.titles = _take_titles(blocks[-1]) if blocks else above
            blocks.append(block)
        else:
            (blocks[-1].rows if blocks else above).append(row)
    return blocks


def plain_block(table: Table, value_column: str | None) -> Block | None:
    """A list of names and figures under headings that say little, or under none."""
    rows = rows_of(table)
    body = [row for row in rows if row.has_figures and len(row.filled) > 1]
    if not body:
        return None
    start = rows.index(body[0])
    headed = start > 0 and len(rows[start - 1].filled) > 1
    header = header_of(rows[start - 1].texts if headed else [""] * table.width, value_column)
    columns = dict(header.columns)
    taken = {column for role, column in columns.items() if role not in (Role.CATEGORY, Role.ACCOUNT)}
    free = [column for column in range(table.width) if column not in taken]
    figures = [at for at in free if 2 * sum(row.numbers[at] is not None for row in body) > len(body)]
    words = [
        at for at in free if at not in figures and 2 * sum(bool(row.texts[at]) for row in body) > len(body)
    ]
    if not header.names_positions and words:
        columns[Role.DESCRIPTION] = max(
            words, key=lambda at: (at != columns.get(Role.ACCOUNT), len({row.texts[at] for row in body}))
        )
    if not header.values_positions and figures and Header((), columns).names_positions:
        columns[Role.VALUE] = _only(figures, header, table)
    block = Block(Header(header.headings, columns), rows[: start - headed], rows[start:])
    return block if block.of_positions else None


def rows_of(table: Table, most: int | None = None) -> list[Row]:
    rows = []
    for index in np.flatnonzero(table.is_filled.any(axis=1))[:most].tolist():
        texts = [unicodedata.normalize("NFC", text[:_LONGEST_TEXT]) for text in table.line(index)]
        pairs = zip(table.numbers[index].tolist(), table.percent[index].tolist(), strict=True)
        rows.append(
            Row(index, texts, [None if signed or math.isnan(each) else each for each, signed in pairs])
        )
    return rows


def _starts(block: Block, row: Row, current: Block | None) -> bool:
    """Whether a row of words is a header, if only that of some other table which ends the positions."""
    if block.section is not None:
        return True
    if current and current.section is not None:
        return False
    if block.of_positions or len(block.header.columns) > 2:
        return True
    if len(block.header.columns) == 2 and (current is None or not current.of_positions):
        return True
    if (
        not current
        or not current.rows
        or (Role.VALUE in current.header and not current.text(row, Role.VALUE))
    ):
        return False
    after_gap = row.index > current.rows[-1].index + 1
    return after_gap and sum(folded(text) not in _NOTHING for text in row.texts) > 2 and not _has_signs(row)


def _has_signs(row: Row) -> bool:
    """Dashes, N/A and errors belong to a position that has no figures, and never to a header."""
    return any(folded(text) in _NOTHING or text.startswith("#") for text in row.filled)


def _take_titles(block: Block) -> list[Row]:
    """The short rows that end one block, and so stand over the next."""
    titles: list[Row] = []
    while block.rows and block.section is None and _is_title(block, block.rows[-1]):
        titles.insert(0, block.rows.pop())
    return titles


def _is_title(block: Block, row: Row) -> bool:
    if len(row.filled) == 1:
        return block.number(row, Role.VALUE) is None
    return len(row.filled) == 2 and (not row.has_figures or Role.NUMBER in header_of(row.filled[:1]))


def _only(figures: list[int], header: Header, table: Table) -> int:
    if len(figures) == 1:
        return figures[0]
    choices = list(dict.fromkeys(filter(None, (header.headings[column] for column in figures))))
    raise AmbiguousError(
        f"{table.title}: no heading says which column holds what each position is worth. "
        + (f"Choose the value column: {', '.join(choices)}." if choices else "Head that column 'Value'."),
        "value_column",
        choices,
    )
