"""A table's columns, read as text, numbers or dates."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property, lru_cache
from math import inf, nan
from pathlib import Path
from typing import TypeVar

import numpy as np

from landpest.arrays import Floats
from landpest.errors import InputError
from landpest.ingest.files import spelling
from landpest.ingest.tables.sheets import NumberCell

_Value = TypeVar("_Value")

_PROBLEMS_SHOWN = 5


@dataclass(frozen=True)
class Table:
    """Columns by their canonical names. A cell that cannot be read raises InputError with its line."""

    path: Path
    lines: list[int]  # of each row, in the file
    columns: dict[str, list[str]]
    others: dict[str, list[str]]  # the remaining columns, under the file's own headings
    separator: str | None  # None for a workbook

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def text(self, name: str) -> list[str]:
        return [str(cell) for cell in self.columns[name]]

    def numbers(
        self,
        name: str,
        *,
        minimum: float = -inf,
        maximum: float = inf,
        whole: bool = False,
        allow_blank: bool = False,
    ) -> Floats:
        """With ``allow_blank``, an empty cell or n/a is NaN."""

        @lru_cache(maxsize=None, typed=True)  # a spreadsheet's own number is of another type than its text
        def parse(cell: str) -> float:
            number = spelling.parse_number(cell, self._decimal_mark(cell))
            if number < minimum:
                raise ValueError(f"is below {minimum:g}, the least that it can be")
            if number > maximum:
                raise ValueError(f"is above {maximum:g}, the most that it can be")
            if whole and number % 1:
                raise ValueError("must be a whole number")
            return number

        numbers = self.parsed(name, lambda cell, _: parse(cell), allow_blank)
        return np.array([nan if number is None else number for number in numbers], dtype=float)

    def dates(
        self, name: str, *, allow_blank: bool = False, years: Sequence[int] | None = None
    ) -> list[date | None]:
        """With ``allow_blank``, an empty cell is None. ``years`` completes dates that have none."""
        orders = spelling.date_orders(self._cells())
        first = orders.pop() if len(orders) == 1 else None
        parse = cache(spelling.parse_date)
        return self.parsed(
            name, lambda cell, row: parse(cell, first, years[row] if years else None), allow_blank
        )

    def parsed(
        self, name: str, parse: Callable[[str, int], _Value], allow_blank: bool = False
    ) -> list[_Value | None]:
        """Apply ``parse(cell, row)``, whose ValueError completes a sentence about the cell."""
        values: list[_Value | None] = []
        problems = []
        for row, (line, cell) in enumerate(zip(self.lines, self.columns[name], strict=True)):
            try:
                if (blank := spelling.is_blank(cell)) and not allow_blank:
                    raise ValueError("has no value. Fill it in, or remove the row")
                values.append(None if blank else parse(cell, row))
            except ValueError as error:
                shown = f" {cell[:40]!r}" if cell else ""
                problems.append(f"{self.path}, line {line}: {name}{shown} {error}.")
        if len(problems) > _PROBLEMS_SHOWN + 1:
            rest = len(problems) - _PROBLEMS_SHOWN
            problems[_PROBLEMS_SHOWN:] = [f"{self.path}: {rest} more lines have a wrong {name}."]
        if problems:
            raise InputError(*problems)
        return values

    def _cells(self) -> Iterator[str]:
        return (cell for column in (*self.columns.values(), *self.others.values()) for cell in column)

    @cached_property
    def _proven_marks(self) -> set[str]:
        return spelling.decimal_marks(cell for cell in self._cells() if not isinstance(cell, NumberCell))

    def _decimal_mark(self, cell: str) -> str | None:
        if isinstance(cell, NumberCell):
            return "."
        if self._proven_marks:
            return next(iter(self._proven_marks)) if len(self._proven_marks) == 1 else None
        # Spreadsheets that write decimal commas separate with semicolons.
        return "." if self.separator == "," or (self.separator != ";" and "," not in cell) else None
