"""What the model cannot hold, and what leaving it out does to an account."""

from .accounts import Account
from .currencies import is_foreign
from .headings import folded
from .lines import UNLABELLED, Line
from .vocabulary import ALLOWANCE, DERIVATIVE_CLASS, LOAN, OPTION, UNSETTLED, UNVESTED

_DEBT = "a debt"


def why_left_out(line: Line, currency: str) -> str | None:
    names = [folded(line.symbol), folded(line.description)]
    if line.value is None:
        return "no value is given"
    if not line.name:
        return UNLABELLED
    if is_foreign(line.currency, currency):
        return f"in {line.currency}, not {currency}"
    if any(map(OPTION.search, names)) or (
        DERIVATIVE_CLASS.search(folded(line.category)) and not line.is_cash
    ):
        return "an option or other derivative"
    if any(map(UNSETTLED.search, names)):
        return "not yet settled"
    if any(map(UNVESTED.search, [*names, folded(line.category)])):
        return "not yet vested"
    if any(map(ALLOWANCE.search, names)):
        return "what could be spent or borrowed, and no holding"
    if any(map(LOAN.search, names)):
        return _DEBT
    if line.value < 0 or line.short or (line.quantity or 0) < 0:
        is_loan = line.is_cash or (line.quantity is None and not line.symbol)
        return _DEBT if is_loan else "a short position"
    return None


def warnings_for(account: Account) -> list[str]:
    """Leaving out what the client owes makes them look richer."""
    warnings = []
    owed = sum(
        abs(each.value) for each in account.left_out if each.value and (each.value < 0 or each.why == _DEBT)
    )
    if owed > 0.01 * account.value:
        warnings.append(
            f"{account.title} owes {owed:,.2f} on what is left out, so it is worth less than its positions. "
            "Take that off its holdings before you rely on the plan."
        )
    if unvalued := [each.name for each in account.left_out if each.value is None]:
        warnings.append(
            f"{account.title} gives no value for {', '.join(unvalued[:10])}. Add what is missing."
        )
    return warnings
