"""A table as people save it: its columns by name, and its cells as text or numbers."""

import re
from collections.abc import Callable, Collection
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from calc.arrays import Array
from calc.errors import InputError
from calc.inputs.grids import HEAD, read_grid
from calc.inputs.numbers import Notation, is_number

_WITH_UNIT = re.compile(r"(.*?)\s*[\[(](.*)[\])]", re.S)


class Table:
    """The rows under the header, which is the row that holds most of the expected names.

    A heading matches whatever its case, spaces or hyphens, and may end in a unit in brackets.
    `columns` gives the position of each name found; `others` lists the headings that match none.
    """

    def __init__(self, path: Path, expected: Collection[str]) -> None:
        self.path = path
        folded = {_folded(name): name for name in expected}

        def named(cell: Any) -> str | None:
            name = _heading(cell)[0]
            return name if name in expected else folded.get(_folded(name))

        def score(row: list[Any]) -> tuple[int, int]:
            words = [cell for cell in row if isinstance(cell, str) and cell.strip()]
            return sum(named(cell) is not None for cell in words), sum(
                not is_number(w) for w in words
            )

        try:
            self._grid = read_grid(path, score)
        except InputError as error:
            raise self.error(str(error)) from None
        rows, self.notes = self._grid.rows, self._grid.notes
        if not rows:
            raise self.error("the table is empty")
        top = max(range(min(len(rows), HEAD)), key=lambda i: score(rows[i][1]))
        (self.header_row, header), self._rows = rows[top], rows[top + 1 :]
        self.headings, self.units = map(list, zip(*map(_heading, header), strict=True))
        self.columns: dict[str, int] = {}
        for position, name in enumerate(map(named, header)):
            if name is not None and self.columns.setdefault(name, position) != position:
                raise self.error(f"there are two columns for {name}", self.header_row)
        self.others = [
            text
            for text, cell in zip(self.headings, header, strict=True)
            if text and not named(cell)
        ]
        self._square_up()

    def __len__(self) -> int:
        return len(self._rows)

    def row_number(self, index: int) -> int:
        """The number that an editor shows for a row of data."""
        return self._rows[index][0]

    def take_units_row(self, is_unit: Callable[[str], bool]) -> None:
        """If the first row has units and no numbers, take it as the columns' units."""
        cells = self._rows[0][1]
        if all(isinstance(c, str) and not is_number(c) for c in cells) and any(map(is_unit, cells)):
            for position, cell in enumerate(cells):
                unit = cell.strip("[]()-–")
                if unit and self.units[position] not in ("", unit):
                    heading, first = self.headings[position], self.units[position]
                    raise self.error(
                        f"{heading} has two units, {first} and {unit}", self.row_number(0)
                    )
                self.units[position] = unit or self.units[position]
            self._rows = self._rows[1:]
            self._square_up()

    def unit(self, name: str) -> str:
        """The unit of a column; empty if none is given."""
        return self.units[self.columns[name]]

    def text(self, name: str) -> list[str]:
        """A column as text. A spreadsheet's whole number has no decimals."""
        cells = (row[self.columns[name]] for _, row in self._rows)
        return [cell if isinstance(cell, str) else f"{cell:.15g}" for cell in cells]

    def number(self, name: str, index: int) -> float:
        """One cell as a number, or an error that names its row and column."""
        cell = self._rows[index][1][self.columns[name]]
        try:
            return self._notation.read(cell) if isinstance(cell, str) else cell
        except ValueError as error:
            raise self.cell_error(str(error), name, index) from None

    def numbers(self, name: str) -> Array:
        """A column as numbers."""
        return np.array([self.number(name, index) for index in range(len(self))])

    def cell_error(self, message: str, name: str, index: int) -> InputError:
        """An error at a row of data, in a column."""
        heading = self.headings[self.columns[name]]
        return InputError(f"{self.path}, row {self.row_number(index)}, column {heading}: {message}")

    def heading_error(self, message: str, name: str) -> InputError:
        """An error at the head of a column."""
        heading = self.headings[self.columns[name]]
        return InputError(f"{self.path}, row {self.header_row}, column {heading}: {message}")

    def error(self, message: str, row: int | None = None) -> InputError:
        """An error in the file, or in the row with this number."""
        return InputError(f"{self.path}{f', row {row}' if row else ''}: {message}")

    @cached_property
    def _notation(self) -> Notation:
        known = [
            position for name, position in self.columns.items() if _folded(name) not in _LABELS
        ]
        cells = {row[i] for _, row in self._rows for i in known if isinstance(row[i], str)}
        return Notation(cells, self._grid.usual_mark)

    def _square_up(self) -> None:
        """Pad short rows, and refuse a value that stands under no heading."""
        if not self._rows:
            raise self.error("there are no rows under the header", self.header_row)
        width = max((i + 1 for i, heading in enumerate(self.headings) if heading), default=0)
        for number, cells in self._rows:
            if any(cell != "" for cell in cells[width:]):
                raise self.error(
                    "there are more cells than headings; put quotes around a cell that holds "
                    "the delimiter, such as a decimal comma",
                    number,
                )
            cells += [""] * (len(self.headings) - len(cells))


# A label such as 1.1 says nothing of how the file writes its numbers.
_LABELS = {"name", "element", "group", "loadcase", "area", "joint", "outputcase", "areaelem"}


def _heading(cell: Any) -> tuple[str, str]:
    """The name and the unit."""
    text = " ".join(str(cell).split())
    found = _WITH_UNIT.fullmatch(text)
    return (found[1], found[2].strip()) if found else (text, "")


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]+", "", name).casefold()
