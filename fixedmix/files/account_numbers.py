"""Account numbers, found in names and cells, and cut to their last four characters."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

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

    def __bool__(self) -> bool:
        return bool(self.numbers)

    def cut(self, text: str) -> str:
        """A number may stand anywhere, with or without its dashes and zeros."""
        return self._spellings.sub(lambda match: re.sub(r"\W", "", match[0])[-4:], text) if self else text

    @cached_property
    def _spellings(self) -> re.Pattern[str]:
        longest_first = sorted(self.numbers, key=len, reverse=True)
        return re.compile("|".join("0*" + "[-./, ]?".join(map(re.escape, each)) for each in longest_first))
