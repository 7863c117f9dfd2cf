"""What each column of an export holds, from its heading."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache

from .currencies import CODES, currency_in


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
_CODE = re.compile(rf"\b(in )?({'|'.join(CODES).lower()})\b")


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
