"""Account numbers, found in names and cells, and cut to their last four characters."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..errors import AmbiguousError, InputError
from .formats import Table
from .parse.words import plain

_MOST_TEXTS, _MOST_ROWS = 5000, 2000
_LABEL = re.compile(
    r"(\w+ )?(account|acct|a c|konto|depot|compte|cuenta|iban)( ?(number|num|no|nbr|nr|id|nummer))?"
    r"|(plan|contract|policy|member|client|customer|participant|portfolio) (number|num|no|nbr|id)"
)
_OF_AN_ACCOUNT = re.compile(r"\b(account|acct|konto|depot|iban|ira|roth|brokerage|checking|40[13] ?[kb])\b")
_NO_ACCOUNT = re.compile(
    r"\d+\.\d+|(19|20)\d\d([01]\d([0-3]\d(\d{4}|\d{6})?)?|[-/ ](19|20)\d\d)|[1-9]0+|.*[a-wyz]{3}.*"
)
"""A figure, a date, a span of years, a round count, or words between numbers."""
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
DAY = re.compile(
    rf"(?<![a-z\d])(?:{_MONTH}[-. ]+\d\d?[-, ]+\d{{4}}|\d\d?[- ]{_MONTH}[- ]\d{{4}}|(?:19"
    r"|20)\d\d-[01]\d-[0-3]\d"
    r"|\d\d?[-/.]\d\d?[-/.](?:19|20)\d\d|\d\d?/\d\d?/\d\d|\d\d?:\d\d(?::\d\d)?)(?!\d)",
    re.IGNORECASE,
)
_PLAN = re.compile(
    r"(?<![a-z\d])(?:40[13] ?\(?[kab]\)?|457 ?\(?b\)?|(?<![.…*#-])(?:457|529)(?= [a-z]|$))(?![a-z\d])", re.I
)
_PIECE = r"(?:[A-Z]{1,3}|[xX*]+)?\d(?:[A-Za-z*\d]*\d)?(?:[A-Z]{1,2}(?![A-Za-z]))?"
_NUMBER = re.compile(
    rf"(?P<mask>(?:[xX*•]{{2,}}[- ]?|\.{{3}} ?|[…#*] ?)+|(?<= )-)?{_PIECE}(?:[-./ ]{_PIECE})*"
)


def characters(number: str) -> str:
    """A spreadsheet drops a number's leading zeros, so only those among its last four are kept."""
    plain = re.sub(r"[\W_]", "", number)
    return plain[:-4].lstrip("0") + plain[-4:]


def masked(text: str) -> str:
    """The text with whatever could be an account number cut to its last four characters."""
    for match in reversed(numbers_in(text)):
        text = text[: match.start()] + characters(match[0])[-4:] + text[match.end() :]
    return text


def numbers_in(text: str) -> list[re.Match[str]]:
    """Five digits or more, or fewer after a mask such as XXXX. A date is none, nor is a 401(k)."""
    others = text
    for innocent in (_PLAN, DAY):
        others = innocent.sub(lambda match: "_" * len(match[0]), others)
    return [
        match for match in _NUMBER.finditer(others) if match["mask"] or len(re.findall(r"\d", match[0])) > 4
    ]


@dataclass(frozen=True)
class AccountNumbers:
    """Those known to be in some files, by their `characters`."""

    numbers: frozenset[str] = frozenset()

    @classmethod
    def among(cls, texts: Iterable[str]) -> "AccountNumbers":
        return cls(frozenset(number for number in map(characters, texts) if len(number) > 4))

    @classmethod
    def labelled(cls, tables: Iterable[Table]) -> "AccountNumbers":
        """Those that look like Z12345678, or stand with a word for an account, or by a label for one."""
        return cls.among(number for table in tables for number in _labelled(table))

    @classmethod
    def suspected(cls, names: Iterable[str], tables: Sequence[Table] = ()) -> "AccountNumbers":
        """Any long number in a name or among words, or that a column repeats: for files that are refused."""
        texts = [*names, *(text for table in tables for text in (table.title, *table.texts[:_MOST_TEXTS]))]
        texts += [text for table in tables for text in _repeated(table)]
        return cls.among(number for text in texts for number in _long_numbers(text))

    def __or__(self, other: "AccountNumbers") -> "AccountNumbers":
        return AccountNumbers(self.numbers | other.numbers)

    def __bool__(self) -> bool:
        return bool(self.numbers)

    def cut(self, text: str) -> str:
        """A number may stand anywhere, with or without its dashes and zeros."""
        return self._spellings.sub(lambda match: re.sub(r"\W", "", match[0])[-4:], text) if self else text

    def in_error(self, error: InputError) -> InputError:
        """The error with these numbers cut, and any in the name of a file within a zip."""
        text = (self | self.suspected(re.findall(r"\S+\.[A-Za-z]{3,4}\b", str(error)))).cut(str(error))
        if isinstance(error, AmbiguousError):
            return AmbiguousError(text, error.option, error.choices)
        return InputError(text, error.place)

    def in_table(self, table: Table) -> Table:
        """The table with these numbers cut, in its names and in its cells."""
        if not self:
            return table
        figures = [float(number) for number in self.numbers if number.isdigit()]
        return replace(
            table,
            file=self.cut(table.file),
            sheet=table.sheet and self.cut(table.sheet),
            name=self.cut(table.name),
            texts=list(map(self.cut, table.texts)),
            numbers=np.where(np.isin(table.numbers, figures), table.numbers % 10_000, table.numbers),
        )

    @cached_property
    def _spellings(self) -> re.Pattern[str]:
        longest_first = sorted(self.numbers, key=len, reverse=True)
        return re.compile("|".join("0*" + "[-./, ]?".join(map(re.escape, each)) for each in longest_first))


def _long_numbers(text: str) -> list[str]:
    found = (match[0] for match in numbers_in(text[:300]))
    return [each for each in found if sum(map(str.isdigit, each)) >= 6 and not _NO_ACCOUNT.fullmatch(each)]


def _labelled(table: Table) -> Iterator[str]:
    for code, text in enumerate(table.texts[:_MOST_TEXTS]):
        words = plain(text.replace("#", " number"))
        if _OF_AN_ACCOUNT.search(words) or re.search(r"\b[A-Z]\d{7,9}\b", text):
            yield from _long_numbers(text)
        if _LABEL.fullmatch(words):
            for row, column in np.argwhere(table.codes[:_MOST_ROWS] == code)[:20].tolist():
                beside = [table.text(row, at) for at in range(column + 1, min(column + 3, table.width))]
                below = {table.text(at, column) for at in range(row + 1, min(_MOST_ROWS, table.height))}
                # A balance may be headed "Account" too, but is never the same for long.
                is_numbers = not words.endswith("account") or len(below) < max(10, table.height / 3)
                yield from (
                    each for cell in [*beside, *(below if is_numbers else ())] for each in _long_numbers(cell)
                )


def _repeated(table: Table) -> Iterator[str]:
    for figures in table.numbers[:_MOST_ROWS, :100].T:
        distinct, counts = np.unique(figures[figures >= 1e6], return_counts=True)
        yield from (f"{each:.15g}" for each in distinct[counts > 1][:50].tolist())
