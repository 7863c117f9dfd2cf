"""Tax law: its figures as dated data, a function to each provision, and required minimum distributions."""

from .law import Bracket, Law, law_for, law_years, load_law
from .provisions import Income, TaxReturn
from .returns import Filers, filing_statuses, tax_return

__all__ = [
    "Bracket",
    "Filers",
    "Income",
    "Law",
    "TaxReturn",
    "filing_statuses",
    "law_for",
    "law_years",
    "load_law",
    "tax_return",
]
