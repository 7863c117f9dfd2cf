"""The words by which a row is a total, cash, or something that cannot be modelled. They match folded text."""

import re

_TOTAL = r"(sub ?)?totals?|sum|summe|gesamt(summe|wert)?|zwischensumme|totaa?le?"
_WHOLE = (
    r"grand|net|all|accounts?|portfolio|positions|holdings|investments|assets|market|value|balance|for|of|in"
)
_CLASSES = (
    r"stocks|equit(y|ies)|bonds|fixed income|(mutual|closed end|exchange traded) funds|funds|etfs|options"
    r"|securities"
    r"|cash|equivalents|money market|alternatives|other|and|u s|us|domestic|international|long|short"
)

TOTAL = re.compile(rf"\b({_TOTAL})\b")
WHOLE_TOTAL = re.compile(
    rf"(({_WHOLE}) )*({_TOTAL})( ({_WHOLE}|usd|eur|gbp|cad))*|(net )?(account|portfolio) (value|balance)"
    r"|net worth"
)
CLASS = re.compile(rf"({_CLASSES})( ({_CLASSES}|investments))*")
FUND = re.compile(r"\b(market|mkt|index|idx|fund|fd|etf|return|admiral|adm|portfolio|target|unit|world)\b")
CASH = re.compile(
    r"\bcash\b(?! (cows|flow|america|converters))|\b(money (market|mkt|fund|accounts?)|mmkt|mmf|sweep|fdic"
    r"|settlement fund|core position|(bank|direct|insured) deposits?|deposit (program|progrm|account)"
    r"|checking)\b"
)
CASH_SYMBOL = re.compile(r"[A-Z]{3}XX|.*\*\*|\$?CASH\$?")
DERIVATIVE_CLASS = re.compile(
    r"\b(options?|opt|futures|fut|fop|warrants?|cfds?|swaps?|derivatives?)\b(?! (income|fund))"
)
OPTION = re.compile(
    r"^(call|put) .*\d|\d (call|put)( 100 shs)?$|^[a-z]{1,6} ?\d{6}[cp]\d|^[a-z]{1,6} \d.* \d+ [cp]$"
    r"|\d (call|put) \d+$"
)
UNSETTLED = re.compile(r"^(pending|unsettled|accrued (interest|dividends?|income))\b|\baccruals$")
LOAN = re.compile(
    r"^((margin|plan|participant|policy|outstanding|40[13] ?[kb]) )+(loans?|debit|debt)( balance)?$"
    r"|^(loan|debit) balance$|^(mortgage|loan|line of credit)$"
)
ALLOWANCE = re.compile(r"\b(buying|purchasing|borrowing) power\b|^(\w+ )?available (to|for)\b|^credit limit")
UNVESTED = re.compile(r"\b(unvested|not vested)\b")
