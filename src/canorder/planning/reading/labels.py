"""One period's label, such as 7, "Mar-24" or "31/03/2024 09:30", as a count or a date."""

import re
from datetime import date, datetime

import numpy as np
import pandas as pd
from dateutil import parser

_COUNT = re.compile(r"(?:(?:week|wk|w|month|m|period|p|day|d|t)[ ._-]*)?(-?\d{1,12})(?:[.,]0+)?")
_YEAR_PART = re.compile(r"((?:19|20)\d\d)[ ./-]?([wmq]?)(\d\d?)")
_PART_YEAR = re.compile(r"([wmq]?)(\d\d?)[ ./-]((?:19|20)\d\d)")
_MONTH_SHORT_YEAR = re.compile(r"([a-z]{3,9})[ '-]+(\d\d)")
_TIME = re.compile(
    r"[T ]\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp][Mm])?(?: ?(?:Z|UTC|[+-]\d\d:?\d\d))?"
)
_NEAR_MIDNIGHT = re.compile(r"(\d{4}-\d\d-\d\d)(?:[T ](?:00|(23)):00\b.*)?")
_SERIAL = re.compile(r"4\d{4}([.,]\d+)?")  # a spreadsheet's days from 2009 to 2036
_NAMES = parser.parserinfo()


def month_number(label: str) -> int | None:
    """3 for "Mar" or "March"."""
    return _NAMES.month(label.rstrip("."))


def moment(label: str, day_first: bool, weekly: bool) -> int | date | None:
    """A count or a date; None if the label is neither."""
    text = re.sub(r"^(\d{4})[.,]0+$", r"\1", label.casefold())  # a year saved as a float
    if named := month_number(text):
        return named
    if quarter := re.fullmatch("q([1-4])", text):
        return int(quarter[1])
    if short := _MONTH_SHORT_YEAR.fullmatch(text):  # Jan-24
        text = text if _COUNT.fullmatch(text) else f"{short[1]} 20{short[2]}"
    try:
        year_first, year_last = _YEAR_PART.fullmatch(text), _PART_YEAR.fullmatch(text)
        if match := (len(text) > 5 and year_first) or year_last:
            year, kind, part = match.groups() if year_first else match.group(3, 1, 2)
            if kind == "w" or (weekly and not kind):
                return date.fromisocalendar(int(year), int(part), 1)
            return date(int(year), 3 * int(part) - 2 if kind == "q" else int(part), 1)
        if (count := _COUNT.fullmatch(text)) and not re.fullmatch(r"(19|20)\d{6}", text):
            return int(count[1])
        day_first = day_first and not re.match(r"\d{4}", text)
        one, other = (  # they differ if the label has no year
            parser.parse(text, default=default, dayfirst=day_first, ignoretz=True).date()
            for default in (datetime(2000, 1, 1), datetime(2004, 1, 1))
        )
        # dateutil quietly swaps a day and month that do not fit; one file has one order.
        numeric = re.match(r"(\d\d?)[ ./-]+(\d\d?)[ ./-]", text)
        if one != other or (numeric and int(numeric[2 if day_first else 1]) != one.month):
            return None
        return one
    except (ValueError, OverflowError):
        return None


def any_moment(label: str) -> int | date | None:
    """The label read day first, or else month first, or else as a year and a week."""
    readings = (moment(label, *way) for way in [(True, False), (False, False), (True, True)])
    return next((reading for reading in readings if reading is not None), None)


def disguised_days(cells: np.ndarray) -> tuple[str, list[str]]:
    """What hides the days that a column means, and those days; or else nothing."""
    if all(map(_SERIAL.fullmatch, cells)):
        days = np.datetime64("1899-12-30") + np.array([int(x[:5]) for x in cells], "m8[D]")
        return f"{cells[0]!r} as a spreadsheet's number for {days[0]}", days.astype(str).tolist()
    sample = map(_NEAR_MIDNIGHT.fullmatch, cells[:: len(cells) // 1000 + 1])
    if {match and match[2] is None for match in sample} != {True, False}:
        return "", []
    matches = zip(cells, map(_NEAR_MIDNIGHT.fullmatch, cells))
    texts = [str(pd.Period(x[1], "D") + 1) if x and x[2] else text for text, x in matches]
    return "23:00 as the next day's midnight, written in UTC during summer time", texts


def days_of(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's code among the distinct labels, and those labels, without any time of day.

    Receipts have a great many times but few days, and only the days need to be parsed.
    """
    seen: dict[str, int] = {}
    codes = np.empty(len(cells), dtype=np.int64)
    for start in range(0, len(cells), 100_000):  # in blocks, whose tables fit the processor's cache
        block = slice(start, start + 100_000)
        own, texts = pd.factorize(cells[block])
        same, days = pd.factorize(np.array(_TIME.sub("", "\0".join(texts)).split("\0"), object))
        own, days = same[own], [seen.setdefault(day.rstrip(", "), len(seen)) for day in days]
        codes[block] = np.array(days)[own]
    return codes, np.array(list(seen), dtype=object)
