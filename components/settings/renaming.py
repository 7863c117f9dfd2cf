"""Giving assets new names, with all that the form holds about them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import SequenceMatcher

from fixedmix.asset_classes import guess_class
from fixedmix.errors import InputError

from .catalog import END_SHARE, HOLDING_COLUMNS
from .fields import Field
from .form import Form
from .holdings import COLUMNS
from .rows import Row, filled

Names = Mapping[str, str | None]
"""The new name for each old one. None lets the asset go."""
_AMOUNT = HOLDING_COLUMNS[0]


def renamed(form: Form, names: Mapping[str, str]) -> Form:
    """The same assets under other names."""

    def rows(table: list[Row]) -> list[Row]:
        return [row | {"asset": names.get(row["asset"], row["asset"])} for row in table]

    return _mentions_moved(replace(form, assets=rows(form.assets), holdings=rows(form.holdings)), names)


def matched(form: Form, names: Names) -> Form:
    """What lost assets had, handed to assets of the scenarios. Holdings that meet are added up."""
    assets = {row["asset"]: row for row in form.assets}
    holdings = {row["asset"]: row for row in form.holdings}
    for row in form.shelf:
        if new := names.get(row["asset"]):
            assets[new] = _joined_terms(assets[new], row)
    for old, new in names.items():
        if (held := holdings.pop(old, None)) and new:
            holdings[new] = _joined_holdings(holdings[new], held)
    form = replace(
        form,
        assets=[*assets.values()],
        holdings=[*holdings.values()],
        shelf=[row for row in form.shelf if row["asset"] not in names],
        unmatched=[],
    )
    return _mentions_moved(form, names)


def likely_matches(lost: Sequence[str], assets: Sequence[str]) -> dict[str, str]:
    """For each lost name, the likest of its class, giving each asset away once before any goes twice."""

    def likeness(old: str, new: str) -> float:
        return SequenceMatcher(None, old.casefold(), new.casefold()).ratio()

    # "Other" is no class to go by: gold is not real estate.
    pairs = [
        (likeness(old, new), old, new)
        for old in lost
        for new in assets
        if guess_class(old) == guess_class(new) and (guess_class(old) != "other" or likeness(old, new) > 0.6)
    ]
    matches: dict[str, str] = {}
    for again in (False, True):
        for _, old, new in sorted(pairs, key=lambda pair: -pair[0]):
            if old not in matches and (again or new not in matches.values()):
                matches[old] = new
    return matches


def _joined_terms(row: Row, old: Row) -> Row:
    """What is already typed under the new name stands."""
    joined = row | {key: text for key, text in old.items() if key != "use" and not filled(row.get(key))}
    end = _sum(END_SHARE, row.get(END_SHARE.key), old.get(END_SHARE.key))
    return joined | {"use": row["use"] and old["use"], END_SHARE.key: end}


def _joined_holdings(row: Row, old: Row) -> Row:
    joined = dict(row)
    for columns in COLUMNS.values():
        value, basis = columns["value"], columns["basis"]
        joined[value] = _sum(_AMOUNT, row.get(value), old.get(value))
        if filled(row.get(basis)) or filled(old.get(basis)):
            joined[basis] = _sum(_AMOUNT, *(each.get(basis) or each.get(value) for each in (row, old)))
    return joined


def _sum(field: Field, *texts: str | None) -> str:
    """Text that is no number is kept in sight, to be mended."""
    given = [str(text) for text in texts if filled(text)]
    if len(given) > 1:
        with suppress(InputError):
            return str(field.show(round(sum(field.read(text, ()) for text in given), 10)))
    return " + ".join(given)


def _mentions_moved(form: Form, names: Names) -> Form:
    def moved(listed: Sequence[str]) -> list[str]:
        return [name for name in dict.fromkeys(names.get(old, old) for old in listed) if name]

    def limit(row: Row) -> Row:
        if "assets" in row:
            return row | {"assets": moved(row["assets"])}
        weights = {names.get(old, old): text for old, text in row["weights"].items() if filled(text)}
        return row | {"weights": {name: text for name, text in weights.items() if name}}

    location = form.location and {side: moved(listed) for side, listed in form.location.items()}
    if location:
        location["sheltered"] = [name for name in location["sheltered"] if name not in location["taxable"]]
    return replace(form, limits=[limit(row) for row in form.limits], location=location)
