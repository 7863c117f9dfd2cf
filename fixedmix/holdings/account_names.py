"""What an account's name gives away: its kind, and a number that must not be kept."""

import re

from .accounts import Kind
from .headings import folded

_KINDS: dict[Kind, re.Pattern[str]] = {
    "tax_free": re.compile(r"\b(roth|isa|tfsa|celi|fhsa|tax free|individual savings)\b"),
    "deferred": re.compile(
        r"\b(r?ira|irra|rollover|40[13] ?[kab]|457( ?b)?|tsp|thrift savings|keogh|profit sharing|pension"
        r"|sipp|r?rsp|rrif|reer|deferred|pre ?tax|brokerage ?link|individual retirement)\b"
    ),
    "taxable": re.compile(
        r"\b(taxable|joint|jt ?(wros|ten|tic)|tenants|community property|tod|trust|u[tg]ma|gia"
        r"|general investment|non ?(registered|qualified|retirement))\b"
    ),
}
# A retirement account may be called these too, so they count only on their own.
_PLAIN = re.compile(r"\b(individual|brokerage|cma|margin|checking|dealing|custodial)\b")
# How these are taxed depends on what the money is spent on, or on what was paid in.
_IT_DEPENDS = re.compile(r"\b(hsa|health|529|coverdell|resp|annuity|after tax|non ?(deductible|taxable))\b")

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DAY = re.compile(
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
_FILLER = re.compile(
    r"^(?:(?:positions|holdings|portfolio)(?: (?:for|of|in)\b)?"
    r"|acc(?:oun)?t(?: (?:name|number|no|type))?\b|[\s:.#-])+"
    r"|(?:\(\s*\)|\bending(?: in)?|\bacc(?:oun)?t (?:number|no)|[\s:.,#-])+$",
    re.IGNORECASE,
)
_FIRST_NAME = re.compile(r"\bI[rs]a\b")


def kind_of(name: str) -> Kind | None:
    """None where the name does not say, or says two things: "Roth Family Trust" may be a family's name."""
    words = folded(_FIRST_NAME.sub("", name))
    kinds = [kind for kind, pattern in _KINDS.items() if pattern.search(words)]
    if _IT_DEPENDS.search(words) or (len(kinds) > 1 and "taxable" in kinds):
        return None
    if kinds:
        return kinds[0]
    may_be_sheltered = re.search(r"\b(retirement|(sar)?sep|simple|solo)\b", words) or _FIRST_NAME.search(name)
    return "taxable" if _PLAIN.search(words) and not may_be_sheltered else None


def has_account_word(name: str) -> bool:
    words = folded(name)
    return any(pattern.search(words) for pattern in (*_KINDS.values(), _PLAIN, _IT_DEPENDS))


def label_and_number(name: str) -> tuple[str, str]:
    """Of "Positions for account Joint XXXX-0001 as of 03/02/2026", those are "Joint" and "0001"."""
    name = _DAY.sub("", re.sub(r"(?i)\bas (of|at|on)\b.*", "", name[:200]))
    number = ""
    if found := _numbers(name):
        number = characters(found[-1][0].removeprefix(found[-1]["mask"] or ""))
        name = f"{name[: found[-1].start()]} {name[found[-1].end() :]}"
    return masked(_FILLER.sub("", " ".join(name.split()))), number


def characters(number: str) -> str:
    """A spreadsheet drops a number's leading zeros, so only those among its last four are kept."""
    plain = re.sub(r"[\W_]", "", number)
    return plain[:-4].lstrip("0") + plain[-4:]


def masked(text: str) -> str:
    """The text with whatever could be an account number cut to its last four characters."""
    for match in reversed(_numbers(text)):
        text = text[: match.start()] + characters(match[0])[-4:] + text[match.end() :]
    return text


def _numbers(text: str) -> list[re.Match[str]]:
    """Five digits or more, or fewer after a mask such as XXXX. A date is none, nor is a 401(k)."""
    others = text
    for innocent in (_PLAN, _DAY):
        others = innocent.sub(lambda match: "_" * len(match[0]), others)
    return [
        match for match in _NUMBER.finditer(others) if match["mask"] or len(re.findall(r"\d", match[0])) > 4
    ]
