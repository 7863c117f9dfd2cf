"""One asset in two currencies: in two columns, or changing from one to the other down its own."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ..extract import RawSeries, Series
from ..parse.words import without_currency
from ..result import Caution, Offer
from .selection import ColumnSelection, leaving_out


def currency_cautions(raw: RawSeries, own: Sequence[Series], selection: ColumnSelection) -> Iterator[Caution]:
    """About the `own` assets of one table. The second column of an asset may be in another."""
    versions: dict[str, dict[str, Series]] = defaultdict(dict)
    for each in selection.used:
        asset, currency = without_currency(each.name)
        versions[asset].setdefault(currency, each)
    for first, second, *others in (each.values() for each in versions.values() if len(each) > 1):
        if second in own:
            yield Caution(
                f"{second.first_place}: '{second.name}' seems to be '{first.name}' again, in another "
                "currency. Keep only the one in the client's currency.",
                leaving_out([second, first, *others], selection),
            )
    if raw.kind == "history":
        yield from filter(None, (_change(raw, each, selection) for each in own))


def _change(raw: RawSeries, series: Series, selection: ColumnSelection) -> Caution | None:
    """By a column that names each row's currency, or by the signs in the figures' own cells."""
    table, steps = series.table, np.flatnonzero(np.isfinite(series.values[0]))
    rows, columns = (each[0, steps] for each in np.broadcast_arrays(series.rows, series.columns))
    labels = [at for at in raw.parts[series.part].having("ignore") if table.is_text[rows, at].all()]
    for beside in (*labels, None):
        cells = rows, columns if beside is None else np.full(len(rows), beside)
        codes, index = np.unique(table.codes[cells], return_inverse=True)
        if len(codes) < 2 or (beside is not None and len(codes) > 10):
            continue
        named = [without_currency(table.texts[code]) for code in codes.tolist()]
        if beside is not None and any(rest or not currency for rest, currency in named):
            continue
        currencies = [named[at][1] for at in index.tolist()]
        # Accountants put the sign on the first figure alone.
        usual = [
            currency for currency, count in Counter(currencies).most_common() if count > (beside is None)
        ]
        if len(usual) > 1:
            first = next(each for each in currencies if each in usual)
            at = next(at for at, each in enumerate(currencies) if each in usual and each != first)
            picks = [Offer(f"Read only the rows in {each}", "pick", each) for each in usual]
            return Caution(
                f"{table.place(int(rows[at]), int(cells[1][at]))}: '{series.name}' changes here from "
                f"{first or 'another currency'} to {currencies[at] or 'another currency'}, so its returns "
                "are not those of one investor. Give all its figures in one currency.",
                leaving_out([series], selection) if beside is None else picks,
            )
    return None
