"""Where a sheet's filled cells lie."""

from dataclasses import dataclass, field

Position = tuple[int, int]


@dataclass
class Extent:
    """Rows and columns count from 0. `rows` and `columns` are the numbers of those that hold anything."""

    sheet: str
    filled: int = 0
    rows: int = 0
    columns: set[int] = field(default_factory=set)
    lowest: Position = (-1, -1)
    rightmost: Position = (-1, -1)
    errors: dict[Position, str] = field(default_factory=dict)
    """Cells such as #DIV/0!, which the parser gives as empty."""

    def add(self, row: int, column: int, count: int = 1) -> None:
        self.filled += count
        if row > self.lowest[0]:
            self.rows += 1
            self.lowest = row, column
        if column not in self.columns:
            self.columns.add(column)
            if column > self.rightmost[1]:
                self.rightmost = row, column

    @property
    def cells(self) -> int:
        """From A1 to the far corner, all of which the parser lays out."""
        return (self.lowest[0] + 1) * (self.rightmost[1] + 1)

    def far_cells(self) -> list[str]:
        """The one or two cells that stretch the sheet most beyond its rows and columns in use."""
        down, across = (self.lowest[0] + 1) / self.rows, (self.rightmost[1] + 1) / len(self.columns)
        enough = min(max(down, across), 3)
        far = [cell for cell, ratio in ((self.lowest, down), (self.rightmost, across)) if ratio >= enough]
        return [f"{_letters(column)}{row + 1}" for row, column in dict.fromkeys(far)]


def _letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (_letters(rest - 1) if rest else "") + chr(ord("A") + last)
