"""The plan as an Excel workbook."""

import io
import math
import textwrap
from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from landpest.export.figures import palette
from landpest.export.handouts.columns import CONTRACTS, OUTREACH, SITES, Column, Form, as_text, table_of
from landpest.export.handouts.content import Handout
from landpest.export.handouts.grounds import limits, money_basis, setting_rows
from landpest.export.handouts.sheet import Cell, Sheet, Style, style
from landpest.export.handouts.totals import outreach_totals, plan_totals
from landpest.version import __version__

MOST_ROWS = 5000  # of a sheet

_NO_DATE = datetime(2000, 1, 1)  # the format demands one; a fixed one keeps the bytes repeatable
_LINE_POINTS = 15
_TALLEST_POINTS = 409
_SUMMARY_WIDTHS = 72, 16
_WIDEST = 36  # characters
_EXACT_DIGITS = 11  # Excel shows a longer number as 1.2E+11

_PLAIN = style()
_TITLE = style(font_size=16, bold=True, font_color=palette.HEADING)
_HEADING = style(bold=True, font_color=palette.PAPER, bg_color=palette.HEADING)
_TOTAL = style(bold=True, top=1)
_WRAPPED = style(text_wrap=True, valign="top")
_RIGHT = style(align="right", indent=1)
_LEFT = style(align="left", indent=1)


def write_workbook(handout: Handout, path: Path) -> None:
    book = Workbook(buffer := io.BytesIO(), {"in_memory": True})  # or it would use temporary files
    book.set_properties({"author": f"landpest {__version__}", "created": _NO_DATE})
    _summary(Sheet(book, "Summary", _SUMMARY_WIDTHS), handout)
    for title, layer, names in (
        ("Contracts", "contracts", CONTRACTS),
        ("Sites", "plantings", SITES),
        ("Outreach", "outreach", OUTREACH),
    ):
        if layer in handout.layers:
            _table(book, title, handout, layer, names)
    _assumptions(book, handout)
    book.close()
    path.write_bytes(buffer.getbuffer())


def _summary(sheet: Sheet, handout: Handout) -> None:
    sheet.page.hide_gridlines(2)  # on the screen too
    sheet.page.set_portrait()
    sheet.append([(f"Planting plan: {handout.title}", _TITLE)])
    synthetic = [
        "This landscape was generated. No figure here describes a real place."
    ] * handout.is_synthetic
    _paragraphs(sheet, [*synthetic, *handout.answer, *handout.checks])
    for heading, totals in {**plan_totals(handout), "If owners may refuse": outreach_totals(handout)}.items():
        if totals:
            _heading(sheet, heading)
        for label, value, form in totals:
            sheet.append([(label, _PLAIN), _number(value, form)])
    _heading(sheet, "What the figures rest on")
    _paragraphs(sheet, [money_basis(handout), *(" ".join(limit) for limit in limits(handout))])
    if handout.summary.get("warnings"):
        _heading(sheet, "Warnings")
        _paragraphs(sheet, handout.summary["warnings"])


def _table(book: Workbook, title: str, handout: Handout, layer: str, names: Sequence[str]) -> None:
    columns, rows = table_of(handout, layer, names, MOST_ROWS)
    stored = [rows[column.source].tolist() for column in columns]
    sheet = Sheet(book, title, map(_width, columns, stored))
    _header(sheet, [column.heading for column in columns], [column.form is not None for column in columns])
    for values in zip(*stored, strict=True):
        sheet.append(
            _number(value, column.form) if column.form else (_id(value), _LEFT)
            for column, value in zip(columns, values, strict=True)
        )
    sheet.page.autofilter(0, 0, sheet.rows - 1, len(columns) - 1)
    sheet.page.freeze_panes("C2")
    whole = handout.layers[layer]
    sheet.append()  # or sorting would take the last row along
    if len(whole) > len(rows):
        sheet.append([(f"The first {len(rows):,} of {len(whole):,}. {layer}.csv lists them all.", _PLAIN)])
    elif len(rows) > 1 and layer != "outreach":  # whose rows stand in for each other
        totals = (
            _number(rows[column.source].sum(skipna=False), column.form, _TOTAL)
            if column.form and column.form.adds_up
            else (None, _TOTAL)
            for column in columns[1:]
        )
        sheet.append([("Total", _TOTAL), *totals])
        if layer == "plantings" and handout.has("contracts", "contract_cost_usd"):
            sheet.append([("The sites' costs leave out the cost of each contract.", _PLAIN)])


def _assumptions(book: Workbook, handout: Handout) -> None:
    us = handout.settings.units == "us"
    widths = {"Group": 24, "Setting": 56, "Value": 24, "Unit": 18}
    widths |= {"In US units": 14, "US unit": 15} if us else {}
    widths |= {"Source": 44, "Key": 32}
    sheet = Sheet(book, "Assumptions", widths.values())
    _header(sheet, list(widths), [False] * len(widths))
    for group, rows in setting_rows(handout).items():
        for row in rows:
            twin = (row.us_value, row.us_unit) if us else ()
            values = (group, row.meaning, row.value, row.unit, *twin, row.source, row.key)
            lines = max(map(_lines, values, widths.values()))
            sheet.append(((value, _WRAPPED + _LEFT) for value in values), _height(lines))
    sheet.page.autofilter(0, 0, sheet.rows - 1, len(widths) - 1)
    sheet.page.freeze_panes("A2")


def _header(sheet: Sheet, headings: Sequence[str], to_right: Sequence[bool]) -> None:
    # At the top, clear of the filter's buttons.
    looks = (_HEADING + _WRAPPED + (_RIGHT if right else _LEFT) for right in to_right)
    lines = 1 + min(3, math.ceil(max(map(len, headings)) / 16))
    sheet.append(zip(headings, looks, strict=True), _LINE_POINTS * lines)
    sheet.page.repeat_rows(0)


def _heading(sheet: Sheet, text: str) -> None:
    sheet.append()
    sheet.append([(text, _HEADING), (None, _HEADING)])


def _paragraphs(sheet: Sheet, texts: Iterable[str]) -> None:
    for text in texts:
        sheet.append_across(
            (text, _WRAPPED), len(_SUMMARY_WIDTHS), _height(_lines(text, sum(_SUMMARY_WIDTHS)))
        )


def _lines(value: Any, width: int) -> int:
    room = width - 3
    return len(textwrap.wrap(value, room)) if isinstance(value, str) and len(value) > room else 1


def _height(lines: int) -> float:
    """Spreadsheets do not all fit a row to its wrapped text by themselves."""
    return min(_LINE_POINTS * max(lines, 1) + 3, _TALLEST_POINTS)


def _width(column: Column, stored: Sequence[Any]) -> float:
    longest = max((len(column.spell(value)) for value in stored), default=0)
    heading = max(len(column.heading) / 2.8, *map(len, column.heading.split()))
    return min(max(longest + (5 if column.form else 3), round(heading) + 4), _WIDEST)


def _id(value: Any) -> int | str:
    """A number if nothing is lost by it, so that it sorts as one."""
    text = as_text(value)
    return int(text) if text.isdecimal() and len(text) <= _EXACT_DIGITS and str(int(text)) == text else text


def _number(stored: Any, form: Form, look: Style = _PLAIN) -> Cell:
    known = not pd.isna(stored) and math.isfinite(stored)
    return float(f"{stored * form.factor:.10g}") if known else None, look + _number_style(form)


@cache
def _number_style(form: Form) -> Style:
    digits = "#,##0" + ("." + "0" * form.decimals if form.decimals else "")
    return _RIGHT + style(
        num_format=(f'"{form.prefix}"' if form.prefix else "") + digits + "%" * form.is_share
    )
