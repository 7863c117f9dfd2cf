"""What is held where, and why do the statements show other shares than the mix?"""

from collections.abc import Mapping

import pandas as pd

from ..plan import Account, Strategy
from ..problem import Problem
from ..wording import percent
from .phrases import points
from .rival import CASH_FLOWS_ONLY, kept_of

_VISIBLE = 0.0005
"""The least difference between two shares that is worth a sentence."""


def what_where(problem: Problem, strategy: Strategy, held: Mapping[Account, pd.Series]) -> pd.DataFrame:
    """Each account's face values by asset, with the household's shares beside them."""
    table = pd.DataFrame(held)
    total = table.sum(axis=1)
    after_tax = table @ [kept_of(problem.plan, account) for account in held]
    return table.assign(
        total=total,
        face_share=total / (total.sum() or 1),
        after_tax_share=after_tax / (after_tax.sum() or 1),
        mix=pd.Series(strategy.mix),
    )


def why_they_differ(problem: Problem, strategy: Strategy, where: pd.DataFrame) -> str | None:
    if not where["total"].any():
        return None
    sentences = []
    gaps = where["face_share"] - where["after_tax_share"]
    if gaps.max() > _VISIBLE:
        asset, plan = gaps.idxmax(), problem.plan
        face, real = (percent(where[key][asset], 1) for key in ("face_share", "after_tax_share"))
        sentences.append(
            f"The tax-deferred account still owes {percent(plan.deferred_rate)} in tax, so the mix counts "
            f"only {percent(kept_of(plan, 'deferred'))} of it: the statements show {face} in {asset}, "
            f"which is {real} after that tax."
        )
    if (where["after_tax_share"] - where["mix"]).abs().max() > _VISIBLE:
        sentences.append(
            "Trades only invest or raise cash, so the shares held are not brought to the mix."
            if strategy.band == CASH_FLOWS_ONLY
            else f"A share within {points(strategy.band)} of the mix is close enough, which saves trades."
        )
    return " ".join(sentences) or None
