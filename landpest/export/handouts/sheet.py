"""A worksheet that is filled from the top. Every cell holds a number or text, and none a formula."""

from collections.abc import Iterable
from typing import Any

from xlsxwriter import Workbook

from landpest.export.markup import legal

Style = tuple[tuple[str, Any], ...]  # XlsxWriter's format properties
Cell = tuple[str | float | None, Style]

_PIXELS_PER_CHARACTER = 7
_LETTER_PAPER = 1


def style(**properties: Any) -> Style:
    return tuple(properties.items())


class Sheet:
    """It prints a page wide. ``page`` is XlsxWriter's worksheet, and ``rows`` counts the rows so far."""

    def __init__(self, book: Workbook, title: str, widths: Iterable[float]) -> None:
        self.page, self.rows, self._book = book.add_worksheet(title), 0, book
        self._formats: dict[Style, Any] = {(): None}
        for column, width in enumerate(widths):
            self.page.set_column_pixels(column, column, round(width * _PIXELS_PER_CHARACTER))
        self.page.set_paper(_LETTER_PAPER)
        self.page.set_margins(left=0.75, right=0.75, top=1, bottom=1)
        self.page.set_landscape()
        self.page.fit_to_pages(1, 0)

    def append(self, cells: Iterable[Cell] = (), height_points: float | None = None) -> None:
        for column, (value, look) in enumerate(cells):
            if isinstance(value, str) and value:
                self._write_text(column, legal(value), look)
            elif value is None or value == "":
                self.page.write_blank(self.rows, column, None, self._format(look))
            else:
                self.page.write(self.rows, column, value, self._format(look))
        if height_points:
            self.page.set_row(self.rows, height_points)
        self.rows += 1

    def append_across(self, cell: Cell, columns: int, height_points: float) -> None:
        self.page.merge_range(self.rows, 0, self.rows, columns - 1, None, self._format(cell[1]))
        self.append([cell], height_points)

    def _write_text(self, column: int, text: str, look: Style) -> None:
        if text[0] in "=+-@":
            look += style(quote_prefix=True)  # so that it stays text when someone edits the cell
        if text.startswith("<r>") and text.endswith(
            "</r>"
        ):  # XlsxWriter takes that for XML, unless in pieces
            pieces = text[0], text[1], text[2:]
            self.page.write_rich_string(self.rows, column, *pieces, *filter(None, [self._format(look)]))
        else:
            self.page.write_string(self.rows, column, text, self._format(look))

    def _format(self, look: Style) -> Any:
        if look not in self._formats:
            self._formats[look] = self._book.add_format(dict(look))
        return self._formats[look]
