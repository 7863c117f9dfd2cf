"""What a household decides from what is known at a date: its spending, target, conversions and draws."""

from .decisions import conversion_room, glide_progress, in_order, spending_level
from .funding import FundingTerms, funding_terms

__all__ = ["FundingTerms", "conversion_room", "funding_terms", "glide_progress", "in_order", "spending_level"]
