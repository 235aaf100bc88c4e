"""Numbers, dates and names as people spell them. Each parser raises ValueError with what is wrong."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta
from math import isfinite

_BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "\u2013", "\u2014", "."}
_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_NUMERIC_DATE = re.compile(r"(\d{1,2})[-/.](\d{1,2})(?:[-/.](\d{4}|\d{2}))?")
_TIME = re.compile(r"[t ]\s*\d{1,2}:\d\d.*$")
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_EXCEL_DAYS = range(29_221, 73_051)  # 1980 to 2099


def simplified(name: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", name).casefold() if letter.isalnum())


def trimmed(text: str) -> str:
    """Without the spaces around it, and with plain spaces for the no-break ones of web pages."""
    return text.replace("\xa0", " ").strip()


def is_blank(text: str) -> bool:
    return text.strip().casefold() in _BLANKS


def number_readings(text: str) -> dict[str, float]:
    """What a text is worth under each decimal mark that it can be read with."""
    if text.isdecimal():
        return dict.fromkeys(".,", float(text))
    whole, _, decimals = text.partition(".")
    if whole.isdecimal() and decimals.isdecimal() and len(decimals) != 3:  # 1.250 could be 1250
        return {".": float(text)}
    text = unicodedata.normalize("NFKC", text).strip().replace("\u2212", "-")
    text = re.sub(r"^([-+]?)\$\s*", r"\1", text)
    readings = {}
    for mark, other in (".,", ",."):
        whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{other} '_]\d{{3}})+)"
        if re.fullmatch(rf"[-+]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", text):
            readings[mark] = float(re.sub(f"[{other} '_]", "", text).replace(mark, "."))
    return readings


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some texts prove, as 12,5 does and 1,250 does not."""
    readings = (number_readings(text) for text in set(texts) if "." in text or "," in text)
    return {next(iter(reading)) for reading in readings if len(reading) == 1}


def parse_number(text: str, decimal_mark: str | None = ".") -> float:
    """``decimal_mark`` settles only what could be read both ways, such as 1,250."""
    readings = number_readings(text)
    if not readings or not all(map(isfinite, readings.values())):
        raise ValueError("is not a number. Write digits alone, without words or units")
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if decimal_mark is None:
        low, high = sorted(readings.values())
        raise ValueError(f"could be {low:g} or {high:g}. Write {low:.4f} or {high:.0f}")
    return readings[decimal_mark]


def _without_time(text: str) -> str:
    return _TIME.sub("", unicodedata.normalize("NFKC", text).strip().casefold()).strip()


def date_orders(texts: Iterable[str]) -> set[str]:
    """Whether some texts prove that the "day" comes first, as 31/1/2024 does, or the "month"."""
    matches = (_NUMERIC_DATE.fullmatch(_without_time(text)) for text in set(texts))
    pairs = [(int(match[1]), int(match[2])) for match in matches if match and (match[3] or "/" in match[0])]
    return {"day" if first > 12 else "month" for first, second in pairs if (first > 12) != (second > 12)}


def parse_date(text: str, first: str | None = None, year: int | None = None) -> date:
    """``first`` settles 01/02/2024. ``year`` completes "June 20", "6/20" or a day of the year."""
    text = _without_time(text)
    if match := re.fullmatch(r"(\d{4})[-/. ]?(\d\d)[-/. ]?(\d\d)|(\d{4})[-/.](\d\d?)[-/.](\d\d?)", text):
        return _date(*(int(part) for part in match.groups() if part))
    if match := re.fullmatch(r"(\d+)(\.0*|(?<=\d{5})\.\d+)?", text):
        return _numbered_day(int(match[1]), year)
    if match := _NUMERIC_DATE.fullmatch(text):
        one, other = int(match[1]), int(match[2])
        if one != other and max(one, other) <= 12 and first is None:
            raise ValueError("could have the day or the month first. Write dates as 2024-06-30")
        day, month = (one, other) if one > 12 or (other <= 12 and first == "day") else (other, one)
        return _date(_full_year(match[3], year), month, day)
    words, numbers = re.findall(r"[a-z]{3,}", text), re.findall(r"\d+", text)
    months = [number for word in words for number, name in enumerate(_MONTHS, 1) if name.startswith(word)]
    if len(months) == 1 and len(numbers) in (1, 2):
        day_text, *year_text = sorted(numbers, key=lambda number: len(number) > 2)
        return _date(_full_year("".join(year_text), year), months[0], int(day_text))
    raise ValueError("is not a date. Write dates as 2024-06-30")


def _numbered_day(number: int, year: int | None) -> date:
    if number in _EXCEL_DAYS:
        return _EXCEL_DAY_ZERO + timedelta(number)
    if year is not None and 1 <= number <= 366:
        return _date(year, 1, 1) + timedelta(number - 1)
    raise ValueError("is not a whole date. Write dates as 2024-06-30")


def _full_year(text: str | None, known: int | None) -> int:
    if text:
        return int(text) + (0 if len(text) > 2 else 2000 if int(text) < 70 else 1900)
    if known is None:
        raise ValueError("has no year. Write dates as 2024-06-30")
    return known


def _date(year: int, month: int, day: int) -> date:
    try:
        return date(year, month, day)
    except (ValueError, OverflowError):
        raise ValueError("is not a day of the calendar. Write dates as 2024-06-30") from None
