"""Numbers and mixes as a planner would say them."""

from collections.abc import Callable, Mapping, Sequence

from .asset_classes import AssetClass

_SUFFIXES = ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k"))


def money(amount: float, *, exact: bool = False, currency: str = "") -> str:
    """1.53, 2,480, 845k or 2.53M. With `exact`, 2,534,120. A `currency` sign goes before the figures."""
    sign = f"{currency}\u00a0" if currency[-1:].isalpha() else currency
    size = float(f"{abs(amount):.3g}")
    if size < 5e-5:
        return f"{sign}0"
    if size < 100 and not (exact and amount == round(amount)):
        text = f"{abs(amount):.{2 if size >= 0.1 else 4}f}"
    elif exact or size < 10_000:
        text = f"{abs(amount):,.0f}"
    else:
        unit, suffix = next(pair for pair in _SUFFIXES if size >= pair[0])
        text = f"{size / unit:,g}{suffix}"
    return f"−{sign}{text}" if amount < 0 else f"{sign}{text}"


def about(amount: float, currency: str = "") -> str:
    """2,530,000: a projection has no more than three figures worth reading."""
    return money(float(f"{amount:.3g}"), exact=True, currency=currency)


def percent(fraction: float, digits: int | None = None) -> str:
    """28% or 0.25%: up to two decimals, unless `digits` fixes them."""
    text = f"{fraction * 100:,.{2 if digits is None else digits}f}"
    if digits is None:
        text = text.rstrip("0").rstrip(".")
    return f"{text.replace('-', '−' if text.strip('-0.') else '')}%"


def chance(probability: float) -> str:
    """Whole percent, but a small chance never reads as none, nor a large one as certain."""
    if 1e-9 < probability < 0.01:
        return "under 1%"
    if 0.99 < probability < 1 - 1e-9:
        return "over 99%"
    return percent(probability, 0)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def largest_first(mix: Mapping[str, float]) -> list[tuple[str, float]]:
    """The assets that a mix holds, with their shares."""
    return sorted(((asset, share) for asset, share in mix.items() if share), key=lambda held: -held[1])


def mix_in_words(mix: Mapping[str, float], most: int = 8) -> str:
    held = largest_first(mix)
    rest = f" and {len(held) - most} more" if len(held) > most else ""
    return ", ".join(f"{asset} {percent(share)}" for asset, share in held[:most]) + rest


def listed(parts: Sequence[str]) -> str:
    """a; a and b; a, b and c."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


_COMMON_NOUNS = {"real estate", "property", "gold", "commodities", "private equity", "infrastructure"}
"""Any other name of an asset may be a proper one, and keeps its capitals."""


def classes_in_words(class_of: Callable[[str], AssetClass], mix: Mapping[str, float]) -> str:
    """48% stocks, 2% bonds and 50% real estate. Every class is named, as stocks alone can hide the risk."""
    shares = dict.fromkeys(("stocks", "bonds", "cash", "other"), 0.0)
    for asset, share in mix.items():
        shares[class_of(asset)] += share
    others = [asset for asset, share in mix.items() if share >= 0.005 and class_of(asset) == "other"]
    other = others[0] if len(others) == 1 else "other assets"
    names = {"other": other.lower() if other.lower() in _COMMON_NOUNS else other}
    # The points left by rounding down go to the largest remainders, so that the parts add up to 100%.
    whole = {kind: int(share * 100 + 1e-9) for kind, share in shares.items()}
    spare = round(sum(shares.values()) * 100) - sum(whole.values())
    for kind in sorted(shares, key=lambda kind: whole[kind] - shares[kind] * 100)[:spare]:
        whole[kind] += 1
    return listed([f"{share}% {names.get(kind, kind)}" for kind, share in whole.items() if share])
