"""Assets' names on a few short lines, whole wherever they fit."""

import re
import textwrap
from collections import Counter
from collections.abc import Sequence

from .style import plain, shortened


def wrapped_names(names: Sequence[str], width: int, lines: int = 2) -> list[str]:
    """One that is too long loses its brackets, then its last words, or its middle if they tell it apart."""
    labels = [_fitted(name, width, lines) for name in names]
    uses = Counter(labels)
    return [
        label if uses[label] == 1 else _ends(name, width, lines)
        for name, label in zip(names, labels, strict=True)
    ]


def _fitted(name: str, width: int, lines: int) -> str:
    if len(textwrap.wrap(name, width)) > lines:
        name = re.sub(r"\s*\(.*?\)", "", name) or name
    parts = textwrap.wrap(name, width, max_lines=lines, placeholder="…")
    return "<br>".join(map(plain, parts)) if parts != ["…"] else plain(f"{name[: width - 1]}…")


def _ends(name: str, width: int, lines: int) -> str:
    if lines == 1 or len(name) <= width:
        return shortened(name, width)
    return f"{plain(name[: width - 1])}…<br>{plain(name[-width:])}"
