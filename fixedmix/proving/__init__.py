"""How close is each no-tax point to the best possible mix? docs/methods/proof.md has the method."""

from .frontiers import GAP, SECONDS, prove, prove_progressively, warm_up, why_not

__all__ = ["GAP", "SECONDS", "prove", "prove_progressively", "warm_up", "why_not"]
