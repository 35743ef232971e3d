"""Each row's place in time: evenly spaced periods, or dates to be added up into periods."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from canorder._support.log import log
from canorder.paper.model import Ints
from canorder.planning.reading.labels import any_moment, days_of, missing_week, moment, month_number
from canorder.planning.reading.layout import Layout
from canorder.planning.reading.options import CHOICES, Format

# The last quarter, weekday, month, day of a month, week and day of a year.
_LAST_COUNTS = {4, 7, 12, 13, *range(28, 32), *range(50, 54), *range(360, 367)}
_ADD_THE_YEAR = (
    "give the year in a column `year` or in the labels, or else number the periods straight "
    "through and sort the rows by them"
)
_LABEL_FORMS = {"quarter": "{}-Q{}", "month": "{}-{:02}", "week": "{}-W{:02}"}


@dataclass(frozen=True)
class Spacing:
    """Periods that begin on the day `first` and follow each other `step` units apart."""

    first: np.datetime64
    step: int
    unit: str  # "D" for days, "B" for Monday to Friday, or "M" for months

    def days(self, count: int) -> np.ndarray:
        steps = self.step * np.arange(count)
        if self.unit == "B":
            return np.busday_offset(self.first, steps)
        return (self.first.astype(f"datetime64[{self.unit}]") + steps).astype("datetime64[D]")


@dataclass(frozen=True)
class Periods:
    """Positions count from 0. A row of an incomplete period is outside `range(count)`."""

    of_row: Ints
    count: int
    labels: dict[int, str]  # a missing period may have none
    spacing: Spacing | None

    def names(self) -> list[str]:
        names, latest = [], 0
        for position in range(self.count):
            latest = position if position in self.labels else latest
            names.append(self.labels.get(position, f"{self.labels[latest]} + {position - latest}"))
        return names


@dataclass(frozen=True)
class _Labels:
    """The distinct labels, and which of them each row has."""

    layout: Layout
    codes: Ints
    texts: list[str]

    def quote(self, code: int) -> str:
        place = self.layout.table.place(int(np.argmax(self.codes == code)), self.layout.period)
        return f"{place}: {self.texts[code]!r}"

    @property
    def unit(self) -> str:
        """What a count counts: the heading says, unless the labels themselves do."""
        text = self.texts[0].casefold()
        if month_number(text):
            return "month"
        for unit in "day", "week", "month", "quarter":
            if text[:1] == unit[0] or unit in self.layout.table.keys[self.layout.period]:
                return unit
        return self.layout.table.keys[self.layout.period]


def _steps(values: Ints, series: Ints) -> pd.Series:
    """How a value changes from each row to the next of the same series."""
    return pd.Series(values).groupby(series).diff()


def _in_order(values: Ints, series: Ints) -> bool:
    steps = _steps(values, series)
    return not ((steps > 0).any() and (steps < 0).any())


def _wraps(counts: Ints, series: Ints) -> bool:
    """Whether the rows run like 27 … 52, 1 … 26, or like that backwards."""
    if _in_order(counts, series) or counts.max() > 366:
        return False
    whole_year = counts.max() in _LAST_COUNTS and counts.min() <= 3
    if not whole_year and len(set(counts)) > np.ptp(counts):  # no gap for a new year to hide in
        return False
    for values in counts, -counts:
        falls, own = (_steps(values, series) < 0).groupby(series).sum(), pd.Series(values)
        first, last = own.groupby(series).first(), own.groupby(series).last()
        if ((falls == 0) | ((falls == 1) & (last <= first))).all():
            return True
    return False


def _join_calendar(labels: _Labels, series: Ints) -> _Labels:
    """Labels such as 2023-07, from a column of years and one of months."""
    table, calendar, unit = labels.layout.table, labels.layout.calendar, labels.unit
    parts = {}
    for word, column in {**calendar, "count": labels.layout.period}.items():
        codes, texts = pd.factorize(table.cells[:, column])
        counts = [any_moment(text) for text in texts]
        if not all(isinstance(count, int) for count in counts):
            if word == "count" or (word == "year" and len(texts) == 1):
                return labels
            parts[word] = np.full(len(codes), -1)
        else:
            parts[word] = np.array(counts)[codes]
    rows = pd.DataFrame(parts)
    years = rows.groupby("year")["count"].agg(["min", "max"])
    daily = unit in ("day", "date") and "month" in rows
    most = 31 if daily else {"quarter": 4, "month": 12, "week": 53}.get(unit, -np.inf)
    distinct = rows.drop_duplicates()
    if not (years.index.min() >= 1900 and years.index.max() < 2100 and rows["count"].max() <= most):
        named = pd.DataFrame({"count": parts["count"], "year": table.cells[:, calendar["year"]]})
        runs_on = (years["min"].to_numpy()[1:] > years["max"].to_numpy()[:-1]).all()
        if runs_on and named.drop_duplicates()["count"].is_unique:
            return labels  # counts that run on from year to year need no year
    elif len(years) == 1 and not daily and not 0 < rows["count"].min() <= rows["count"].max() < 53:
        return labels  # one year's weeks are in order, whether they are ISO weeks or not
    elif daily or distinct.groupby(["year", "count"]).size().max() <= 2:  # not weeks of a month
        rows = rows if daily else rows[["year", "count"]]
        codes = rows.groupby(list(rows), sort=False).ngroup().to_numpy()
        form = "{}-{:02}-{:02}" if daily else _LABEL_FORMS[unit]
        texts = [form.format(*row) for row in rows.drop_duplicates().to_numpy()]
        if daily or not _wraps(parts["count"], series * 10_000 + parts["year"]):
            return _Labels(labels.layout, codes, texts)
    raise ValueError(
        f"{table.name}: the order of the periods is in doubt, since "
        f"{table.headings([*calendar.values(), labels.layout.period])} do not run as the calendar "
        "does; give calendar years of four digits, or a column of dates, or number the "
        "periods straight through"
    )


def _positions(moments: list) -> tuple[Ints | None, Spacing | None]:
    """Steps from the first period; None if they are not whole multiples of the shortest."""
    dated, unit = isinstance(moments[0], date), "D"
    days = np.array(moments, dtype="datetime64[D]" if dated else np.int64)
    ticks = days.astype(np.int64)
    if dated and _are_months(days):
        ticks, unit = days.astype("datetime64[M]").astype(np.int64), "M"
    elif dated and 1 in np.diff(np.unique(ticks)) and np.is_busday(days).all():
        ticks, unit = np.busday_count(days.min(), days), "B"
    ticks, first = ticks - ticks.min(), days.min()
    step = int(min(np.diff(np.unique(ticks)), default=1))
    if unit == "M" and pd.DatetimeIndex(days).is_month_end.all():  # 31 March ends its quarter
        first = first.astype("datetime64[M]") + 1 - step
    spacing = Spacing(first, step, unit) if dated and ticks.any() else None
    return None if (ticks % step).any() else ticks // step, spacing


def _are_months(days: np.ndarray) -> bool:
    days = pd.DatetimeIndex(days).unique().sort_values()
    steps = np.diff(days).astype("timedelta64[D]").astype(np.int64)
    aligned = days.is_month_start.all() or days.is_month_end.all()
    return bool(
        days.to_period("M").is_unique and (steps >= 26).all() and (aligned or (steps % 7).any())
    )


def _moments(labels: _Labels, form: Format) -> list:
    """Every label as a count, or every label as a date."""
    orders = [form.date_order] if form.date_order else ["day-first", "month-first"]
    weekly = labels.layout.table.keys[labels.layout.period] == "week"
    parsed = {o: [moment(text, o == "day-first", weekly) for text in labels.texts] for o in orders}
    closest = min(parsed.values(), key=lambda moments: moments.count(None))
    if None in closest:
        code = closest.index(None)
        remedy = "use whole numbers, or dates with a year that are all written the same way"
        if reason := missing_week(labels.texts[code]):
            remedy = f"{reason}, so give each week's date, or number the weeks straight through"
        elif closest.count(None) > len(closest) / 2:
            remedy += ", or name another column with --period-column"
        raise ValueError(f"{labels.quote(code)} is not a period; {remedy}")
    kinds = [type(each) for each in closest]
    if len(set(kinds)) > 1:
        rarer = kinds.index(
            min(set(kinds), key=lambda kind: (kinds.count(kind), kinds.index(kind)))
        )
        raise ValueError(f"{labels.quote(rarer)} mixes counts and dates")
    parsed = {order: moments for order, moments in parsed.items() if None not in moments}
    if len(parsed) == 1 or parsed["day-first"] == parsed["month-first"]:
        return closest
    code = next(k for k, (one, other) in enumerate(zip(*parsed.values())) if one != other)
    spaced = {o: at for o, moments in parsed.items() if (at := _positions(moments)[0]) is not None}
    spaced = {order: at for order, at in spaced.items() if at.max() + 1 == len(set(at))}
    doubt = f"{labels.quote(code)} may be day-first or month-first"
    if len({tuple(at) for at in spaced.values()}) != 1 or (form.sum_by and len(spaced) == 2):
        raise ValueError(f"{doubt}; use --date-order day-first or --date-order month-first")
    reason = "both give the same order" if len(spaced) == 2 else "only that is evenly spaced"
    log.warning("%s; read as %s, as %s", doubt, next(iter(spaced)), reason)
    return parsed[next(iter(spaced))]


def _evenly_spaced(labels: _Labels, moments: list, form: Format) -> Periods:
    dated = isinstance(moments[0], date)
    add_up = "; --sum-by week or --sum-by month adds days up into periods" if dated else ""
    positions, spacing = _positions(moments)
    if form.sum_by:
        positions = np.array(moments) - min(moments)
    if positions is None:
        order = np.argsort(np.array(moments))
        code = order[1 + np.argmin(np.diff(np.array(moments)[order]))]
        raise ValueError(f"{labels.quote(code)} makes the periods unevenly spaced{add_up}")
    named = dict(sorted(zip(positions.tolist(), labels.texts)))
    for before, after in zip(named, list(named)[1:]):
        if after > before + 1 and not form.gaps and not form.sum_by:
            raise ValueError(
                f"{labels.quote(labels.texts.index(named[after]))} follows {named[before]!r}, a "
                f"gap of {after - before - 1} missing period(s); add the rows, or use --gaps zero "
                f"if nothing was sold or --gaps skip if it is unknown{add_up}"
            )
    return Periods(positions[labels.codes], int(positions.max()) + 1, named, spacing)


def _length(moments: list) -> str | None:
    """Whether the dates stand for weeks or for months; None if they may be single days."""
    days = np.unique(np.array(moments, dtype="datetime64[D]"))
    one_weekday = len({day.weekday() for day in moments}) == 1
    if len(days) > 1 and one_weekday and not all(day.day == 1 for day in moments):
        return "week"
    same_day = len({day.day for day in moments}) == 1 or all(pd.DatetimeIndex(days).is_month_end)
    return (
        "month" if len(days) > 1 and (same_day or (len(days) > 5 and _are_months(days))) else None
    )


def _summed(labels: _Labels, moments: list, unit: str) -> Periods:
    """Days, weeks from Monday or calendar months, without an incomplete one at either end."""
    name, days = labels.layout.table.name, np.array(moments, dtype="datetime64[D]")
    first, last = days.min(), days.max()

    def number(days: np.ndarray) -> Ints:
        if unit == "month":
            return days.astype("datetime64[M]").astype(np.int64)
        return days.astype(np.int64) if unit == "day" else (days.astype(np.int64) + 3) // 7

    def label(number: int) -> str:
        day = 7 * number - 3 if unit == "week" else number  # day 0 was a Thursday
        return str(np.datetime64(day, "M" if unit == "month" else "D"))

    length = _length(moments)
    if length and CHOICES["sum_by"].index(length) > CHOICES["sum_by"].index(unit):
        raise ValueError(f"{name} has {length}s, which cannot be split; use --sum-by {length}")
    if length == "month" and np.diff(np.unique(days)).min() > 80:
        raise ValueError(f"{name} has periods of several months; number them under `period`")
    if (length, unit) == ("week", "month"):
        log.warning("%s: each week counts in the month of its date, so months have 4 or 5", name)
    ends = number(np.array([first, last]))
    if length != unit:
        # A weekday that never has a row is taken as closed: a week is complete without it.
        weekdays = {day.weekday() for day in moments}
        mask = [day in weekdays or last - first < 7 for day in range(7)]
        beyond = number(np.busday_offset([first, last], [-1, 1], weekmask=mask))
        incomplete = beyond == ends
        for k in np.flatnonzero(incomplete):
            log.warning(
                "%s: leaving out the incomplete %s %s, since the rows %s on %s",
                name, unit, label(int(ends[k])), ("begin", "end")[k], (first, last)[k],
            )  # fmt: skip
        ends = ends + incomplete * np.array([1, -1])
    start, count = int(ends[0]), int(ends[1] - ends[0]) + 1
    if count < 1:
        raise ValueError(f"{name} has no complete {unit}; use a shorter period for --sum-by")
    names = {position: label(start + position) for position in range(count)}
    spacing = Spacing(
        np.datetime64(names[0]), 7 if unit == "week" else 1, "M" if unit == "month" else "D"
    )
    return Periods((number(days) - start)[labels.codes], count, names, spacing)


def _refuse_repeats(labels: _Labels, moments: list, items: Ints, folded: bool) -> None:
    layout, table = labels.layout, labels.layout.table
    slots = items * len(moments) + pd.factorize(np.array(moments))[0][labels.codes]
    repeats = pd.Series(slots).duplicated()
    if not repeats.any():
        return
    row = int(repeats.argmax())
    first = int(np.argmax(slots == slots[row]))
    what = "" if layout.item is None else f"item {table.cells[row, layout.item]!r} in "
    differ = set(np.flatnonzero(table.cells[row] != table.cells[first]).tolist())
    differ -= {layout.period, *layout.demand, *(() if table.header[0] else [0])}
    other = f", with another {table.headings(sorted(differ))}" if differ else ""
    if isinstance(moments[0], date):
        unit = _length(moments) or "day, week or month"
    else:
        unit = labels.unit if labels.unit in CHOICES["sum_by"] else "day, week or month"
    remedy = _ADD_THE_YEAR if folded else f"add the rows up with --sum-by {unit}"
    raise ValueError(
        f"{table.name}, {table.line(row)}: {what}period {labels.texts[labels.codes[row]]!r} is "
        f"repeated from {table.line(first)}{other}; keep one row, or {remedy}"
    )


def read_periods(layout: Layout, items: Ints, form: Format) -> Periods:
    """The period of each row of a table. `items` has the item of each row, as a number."""
    table, series = layout.table, items  # a series is the rows of one item in one store
    for column in layout.stores:
        series = pd.factorize(series * len(series) + pd.factorize(table.cells[:, column])[0])[0]
    codes, texts = days_of(table.cells[:, layout.period])
    labels = _Labels(layout, codes, list(texts))
    if layout.calendar:
        labels = _join_calendar(labels, series)
    moments = _moments(labels, form)
    if isinstance(moments[0], date):
        if form.sum_by:
            return _summed(labels, moments, form.sum_by)
        _refuse_repeats(labels, moments, items, folded=False)
        return _evenly_spaced(labels, moments, form)

    counts = np.array(moments)[labels.codes]
    # Adding up equal counts that are not together would fold one year into the next.
    folded = (
        not _in_order(counts, series) and pd.DataFrame({0: counts, 1: series}).duplicated().any()
    )
    if not form.sum_by:
        _refuse_repeats(labels, moments, items, folded)
    elif labels.unit not in (form.sum_by, "period"):
        raise ValueError(
            f"{labels.quote(0)} is a count, but --sum-by {form.sum_by} needs dates, or counts "
            f"under the heading {form.sum_by}"
        )
    if folded or _wraps(counts, series):
        raise ValueError(
            f"{table.name}: the order of the periods is in doubt, since they start again after "
            f"{labels.texts[np.argmax(moments)]!r}, as at a new year; {_ADD_THE_YEAR}"
        )
    return _evenly_spaced(labels, moments, form)
