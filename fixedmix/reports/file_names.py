"""What a download is called."""

import unicodedata
from datetime import date
from itertools import groupby

from ..plan import Plan

_MOST_BYTES = 80


def file_name(plan: Plan | None, what: str, suffix: str, day: date | None = None) -> str:
    """Such as Ann-Lee-report-2026-03-01.html. Without a client's name, it starts with "fixedmix".

    Only letters and digits of the name are kept, in any script, so that every system takes it and it can
    name no other folder. What follows the name keeps it from being one that Windows reserves, such as CON.
    """
    name = _hyphenated(plan.client.name if plan else "")
    name = name.encode()[:_MOST_BYTES].decode(errors="ignore").strip("-") or "fixedmix"
    return "-".join(filter(None, [name, _hyphenated(what), (day or date.today()).isoformat()])) + suffix


def _hyphenated(text: str) -> str:
    letters = (letter for letter in unicodedata.normalize("NFKC", text) if letter not in "'’")
    runs = groupby(letters, lambda letter: unicodedata.category(letter)[0] in "LMN")
    return "-".join("".join(run) for kept, run in runs if kept)
