"""A table of expected returns, volatilities and correlations."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from .checks import check_names, positions
from .matrices import nearest_correlations


class Assumptions:
    """Yearly `means` and `volatilities` of simple returns, as decimals, and their full correlation matrix.

    `inflation` is a further row, which is no asset: its `mean`, its `volatility`, and its `correlations`
    with the assets in their order. The last two are 0 unless given.
    """

    def __init__(
        self,
        assets: Sequence[str],
        means: ArrayLike,
        volatilities: ArrayLike,
        correlations: ArrayLike,
        means_are: Literal["arithmetic", "compound"] = "arithmetic",
        *,
        inflation: Mapping[str, Any] | None = None,
    ) -> None:
        self.assets = tuple(assets)
        self.means: Floats = np.asarray(means, dtype=np.float64)
        self.volatilities: Floats = np.asarray(volatilities, dtype=np.float64)
        self.correlations: Floats = np.asarray(correlations, dtype=np.float64)
        self.means_are = means_are
        check_names(self.assets)
        self._check_form()
        self._check_moments()
        self._check_correlations()
        self.inflation = self._checked_inflation(inflation)

    def __repr__(self) -> str:
        return f"<Assumptions: {len(self.assets)} assets, {self.means_are} means>"

    @property
    def arithmetic_means(self) -> Floats:
        """Compound means are converted by the relation that holds for lognormal returns."""
        if self.means_are == "arithmetic":
            return self.means
        square = (1 + self.means) ** 2
        return np.sqrt((square + np.sqrt(square**2 + 4 * square * self.volatilities**2)) / 2) - 1

    @cached_property
    def repaired_correlations(self) -> Floats:
        """The stated correlations or, if no returns could have them all, the nearest possible ones."""
        return nearest_correlations(self.correlations)

    def repair_note(self) -> str | None:
        """By how much the correlations need repair, if they do."""
        change = np.abs(self.repaired_correlations - self.correlations)
        if not change.any():
            return None
        one, other = sorted(np.unravel_index(change.argmax(), change.shape))
        return (
            "The correlations cannot all hold at once (the matrix is not positive semi-definite: its least "
            f"eigenvalue is {np.linalg.eigvalsh(self.correlations)[0]:.3g}). Scenarios use the nearest "
            f"matrix that can. The largest change in this repair is {change.max():.2g}, between "
            f"'{self.assets[one]}' and '{self.assets[other]}' ({self.correlations[one, other]:.3f} to "
            f"{self.repaired_correlations[one, other]:.3f})."
        )

    def select(self, assets: Sequence[str]) -> "Assumptions":
        kept = positions(assets, self.assets)
        matrix = self.correlations[np.ix_(kept, kept)]
        row = self.inflation and self.inflation | {
            "correlations": [self.inflation["correlations"][position] for position in kept]
        }
        return Assumptions(
            assets, self.means[kept], self.volatilities[kept], matrix, self.means_are, inflation=row
        )

    def taking_as_inflation(self, name: str) -> "Assumptions":
        """The same table, in which the row `name` is the inflation and no longer an asset."""
        [row] = positions([name], self.assets)
        inflation = {
            "mean": self.means[row],
            "volatility": self.volatilities[row],
            "correlations": self.correlations[row],
        }
        others = [asset for asset in self.assets if asset != name]
        keys: dict[str, Any] = self.to_dict() | {"inflation": inflation}
        return Assumptions(**keys).select(others)

    def inflation_as_last_row(self) -> "Assumptions":
        """The whole table, with the inflation (if any) as a last row that is checked and drawn alike."""
        return self if self.inflation is None else self._with_row(**self.inflation)

    def statistics(self) -> pd.DataFrame:
        """Each asset's yearly arithmetic `mean`, `volatility` and `compound` growth."""
        growth = 1 + self.arithmetic_means
        compound = growth**2 / np.hypot(growth, self.volatilities) - 1
        columns = {"mean": self.arithmetic_means, "volatility": self.volatilities, "compound": compound}
        return pd.DataFrame(columns, index=pd.Index(self.assets, name="asset"))

    def to_frame(self, *, inflation: bool = False) -> pd.DataFrame:
        """One row per asset: its arithmetic mean, its volatility, then its correlations as stated.

        With `inflation`, a last row and column of that name hold it, if there is any.
        """
        if inflation:
            return self.inflation_as_last_row().to_frame()
        moments = self.statistics().drop(columns="compound")
        matrix = pd.DataFrame(self.correlations, index=moments.index, columns=list(self.assets))
        return pd.concat([moments, matrix], axis=1)

    def to_dict(self) -> dict[str, Any]:
        """The constructor's arguments as JSON data."""
        arrays = {key: getattr(self, key).tolist() for key in ("means", "volatilities", "correlations")}
        row = {"inflation": self.inflation} if self.inflation else {}
        return {"assets": list(self.assets), **arrays, "means_are": self.means_are, **row}

    def _with_row(self, mean: float, volatility: float, correlations: Sequence[float]) -> "Assumptions":
        matrix = np.eye(len(self.assets) + 1)
        matrix[:-1, :-1] = self.correlations
        matrix[-1, :-1] = matrix[:-1, -1] = correlations
        name = "inflation" if "inflation" not in self.assets else "inflation (not an asset)"
        means, volatilities = [*self.means, mean], [*self.volatilities, volatility]
        return Assumptions([*self.assets, name], means, volatilities, matrix, self.means_are)

    def _checked_inflation(self, given: Mapping[str, Any] | None) -> dict[str, Any] | None:
        if given is None:
            return None
        width = len(self.assets)
        row = {"mean": np.nan, "volatility": 0, "correlations": np.zeros(width), **given}
        if [np.shape(value) for value in row.values()] != [(), (), (width,)]:
            raise InputError(
                f"Inflation takes a 'mean', a 'volatility' and {width} 'correlations', one for each asset."
            )
        row = {key: np.asarray(value, dtype=np.float64).tolist() for key, value in row.items()}
        self._with_row(**row)
        return row

    def _check_form(self) -> None:
        width = len(self.assets)
        shapes = self.means.shape, self.volatilities.shape, self.correlations.shape
        if shapes != ((width,), (width,), (width, width)):
            raise InputError(
                f"Give each of the {width} assets a mean, a volatility and {width} correlations."
            )
        if self.means_are not in ("arithmetic", "compound"):
            raise InputError(f"Means are 'arithmetic' or 'compound', not {self.means_are!r}.")

    def _check_moments(self) -> None:
        for asset, mean, volatility in zip(self.assets, self.means, self.volatilities, strict=True):
            for name, value, low in (("mean", mean, -0.99), ("volatility", volatility, 0)):
                if np.isnan(value):
                    raise InputError(f"'{asset}' has no {name}. Fill it in.")
                if not low <= value <= 3:
                    raise InputError(
                        f"'{asset}' has a {name} of {value * 100:g}% a year. It must lie between "
                        f"{low:.0%} and 300%: check it and the units."
                    )

    def _check_correlations(self) -> None:
        matrix = self.correlations
        faults = {
            "is missing. Fill it in (0 for none)": np.isnan(matrix),
            "is {:g}. It must lie between −1 and 1": np.abs(matrix) > 1 + 1e-9,
            "is {:g}. An asset's correlation with itself must be 1": np.diag(abs(np.diag(matrix) - 1) > 1e-9),
            "is {:g} one way and {:g} the other. Make them agree": np.abs(matrix - matrix.T) > 1e-9,
        }
        for complaint, cells in faults.items():
            if cells.any():
                one, other = np.argwhere(cells)[0]
                raise InputError(
                    f"The correlation of '{self.assets[one]}' and '{self.assets[other]}' "
                    f"{complaint.format(matrix[one, other], matrix[other, one])}."
                )
