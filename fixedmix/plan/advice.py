"""What shapes the recommendation and the report, and leaves the frontiers as they are."""

import binascii
import re
from base64 import b64decode
from typing import Annotated

from pydantic import field_validator

from ..sizes import MAX_LOGO_BYTES, MAX_NAMED_ASSETS
from .fields import Cost, Money, Step, text_up_to
from .section import Section, at_most

_SIGNATURES = {"png": b"\x89PNG\r\n\x1a\n", "jpeg": b"\xff\xd8\xff"}


class Firm(Section):
    """Who signs the report."""

    name: Annotated[str, text_up_to(200)] = ""
    disclosure: Annotated[str, text_up_to(10_000)] = ""
    logo: str = ""
    """A PNG or JPEG picture, as a data URL."""

    @field_validator("logo")
    @classmethod
    def _small_picture(cls, logo: str) -> str:
        if not logo:
            return logo
        found = re.fullmatch(r"data:image/(png|jpeg);base64,(.*)", logo)
        try:
            content = b64decode(found[2], validate=True) if found else b""
        except (binascii.Error, ValueError):
            content = b""
        if not found or not content.startswith(_SIGNATURES[found[1]]):
            raise ValueError("must be a PNG or JPEG picture, as a data URL. Choose another file")
        if len(content) > MAX_LOGO_BYTES:
            raise ValueError(
                f"holds {len(content) / 1e3:,.0f} kB; the limit is {MAX_LOGO_BYTES / 1e3:,.0f} kB. "
                "Use a smaller picture"
            )
        return logo


class Recommendation(Section):
    tolerance: Cost = 0.01
    """The share of the best result that may be given up for less tax and trading now."""
    round_to: Step = 0.05


class TradeLimits(Section):
    """Limits on today's trades."""

    gains_budget: Money | None = None
    """The most net gain that they may realise."""
    keep: Annotated[tuple[str, ...], at_most(MAX_NAMED_ASSETS)] = ()
    """The assets that the taxable account must not sell."""
    sheltered_only: bool = False
