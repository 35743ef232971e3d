"""Each row's place in time: evenly spaced periods, or dates to be added up into periods."""

import re
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from canorder.paper.model import Ints
from canorder.planning.reading.labels import any_moment, days_of, moment, month_number
from canorder.planning.reading.layout import Layout
from canorder.planning.reading.options import CHOICES, Format
from canorder.planning.reading.table import distinct, first_repeat, groups, settles

# The last quarter, weekday, month, day of a month, week and day of a year.
_LAST_COUNTS = {4, 7, 12, 13, *range(28, 32), *range(50, 54), *range(360, 367)}
_LONGEST_GAP = 100_000  # periods; a longer one is a slip, whatever the options say
_ADD_THE_YEAR = "add a column `year`, or number the periods straight through and sort the rows"
_ISO_YEAR = "give the week its ISO year (30 December 2024 is in week 1 of 2025)"
_NO_WEEK = re.compile(r"\d{4}\W?w?(53|00)|w?53\W\d{4}", re.IGNORECASE)
_LABEL_FORMS = {"quarter": "{}-Q{}", "month": "{}-{:02}", "week": "{}-W{:02}"}


Spacing = tuple[str, str]  # the first day, and pandas' name for the step: "7D", "B" or "3MS"


@dataclass(frozen=True)
class Periods:
    of_row: Ints  # positions from 0, or -1 for a row of an incomplete period
    label_of_row: Ints  # rows of one day have the same label
    names: list[str]
    spacing: Spacing | None


@dataclass(frozen=True)
class _Labels:
    """The distinct labels, and which of them each row has."""

    layout: Layout
    codes: Ints
    texts: list[str]

    def quote(self, code: int) -> str:
        place = self.layout.table.place(np.argmax(self.codes == code), self.layout.period)
        return f"{place}: {self.texts[code]!r}"

    @property
    def unit(self) -> str:
        """What a count counts: the heading says, unless the labels themselves do."""
        text, heading = self.texts[0].casefold(), self.layout.table.keys[self.layout.period]
        units = (x for x in ("day", "week", "month", "quarter") if text[:1] == x[0] or x in heading)
        return "month" if month_number(text) else next(units, heading)


def _steps(values: Ints, series: Ints) -> pd.Series:
    """How a value changes from each row to the next of the same series."""
    return pd.Series(values).groupby(series).diff()


def _in_order(values: Ints, series: Ints) -> bool:
    steps = _steps(values, series)
    return not ((steps > 0).any() and (steps < 0).any())


def _wraps(counts: Ints, series: Ints) -> bool:
    """Whether the rows run like 27 … 52, 1 … 26, or like that backwards."""
    whole_year = counts.max() in _LAST_COUNTS and counts.min() <= 3
    no_gap = distinct(counts) > np.ptp(counts)  # for a new year to hide in
    if counts.max() > 366 or (no_gap and not whole_year) or _in_order(counts, series):
        return False
    for values in counts, -counts:
        steps, own = _steps(values, series), pd.Series(values).groupby(series)
        falls, far = (steps < 0).groupby(series).sum(), steps.min() <= -np.ptp(counts) / 2
        if far and ((falls == 0) | ((falls == 1) & (own.last() <= own.first()))).all():
            return True
    return False


def _new_year(labels: _Labels, counts: Ints, series: Ints, remedy: str) -> ValueError:
    """The refusal of periods that start again, at the row of the longest jump."""
    place = labels.layout.table.place(_steps(counts, series).abs().argmax(), labels.layout.period)
    reason = f"they start again after {labels.texts[labels.codes[counts.argmax()]]!r}"
    return ValueError(f"{place}: the order of the periods is in doubt, since {reason}; {remedy}")


def _join_calendar(labels: _Labels, series: Ints) -> _Labels:
    """Labels such as 2023-07, from a column of years and one of months."""
    table, calendar, unit = labels.layout.table, labels.layout.calendar, labels.unit
    rows = pd.DataFrame()
    for word, column in {**calendar, "count": labels.layout.period}.items():
        codes, texts = pd.factorize(table.cells[:, column])
        counts = [any_moment(text) for text in texts]
        counted = all(isinstance(count, int) for count in counts)
        if not counted and (word == "count" or (word == "year" and len(texts) == 1)):
            return labels
        rows[word] = np.array(counts if counted else [-1] * len(texts))[codes]
    years, counts = rows.groupby("year")["count"].agg(["min", "max"]), rows["count"].to_numpy()
    daily = unit in ("day", "date") and "month" in rows
    most = 31 if daily else {"quarter": 4, "month": 12, "week": 53}.get(unit, -np.inf)
    if not (years.index.min() >= 1900 and years.index.max() < 2100 and counts.max() <= most):
        runs_on = (years["min"] <= years["max"].shift()).sum() == 0
        if runs_on and settles([counts], table.cells[:, calendar["year"]]):
            return labels  # counts that run on from year to year need no year
    elif len(years) == 1 and not daily and not 0 < counts.min() <= counts.max() < 53:
        return labels  # one year's weeks are in order, whether they are ISO weeks or not
    # A week of the year lies in at most two months, unlike the weeks 1 to 5 of each month.
    elif daily or rows.drop_duplicates().groupby(["year", "count"]).size().max() <= 2:
        rows = rows if daily else rows[["year", "count"]]
        form = "{}-{:02}-{:02}" if daily else _LABEL_FORMS[unit]
        texts = [form.format(*row) for row in rows.drop_duplicates().to_numpy()]
        return _Labels(labels.layout, groups(*rows.to_numpy().T), texts)
    names = table.headings([*calendar.values(), labels.layout.period])
    raise table.error(
        f"the order of the periods is in doubt, since {names} do not run as the calendar does; "
        "give years of four digits, or a column of dates, or number the periods straight through"
    )


def _refuse_wrong_years(labels: _Labels, series: Ints) -> None:
    """Refuse 2024-W01 straight after 2024-W52, and the like in a column of years."""
    form = r"(\d{4})-[WQ]?(\d\d?)" if labels.layout.calendar else r"(\d{4})\W?[Ww](\d\d?)"
    parts = [match.groups() for text in labels.texts if (match := re.fullmatch(form, text))]
    if len(parts) == len(labels.texts):
        years, counts = np.array(parts, dtype=np.int64)[labels.codes].T
        if _wraps(counts, series := groups(series, years)):
            remedy = _ISO_YEAR if "W" in labels.texts[0].upper() else "correct the year"
            raise _new_year(labels, counts, series, f"{remedy}; if it is right, sort the rows")


def _are_months(days: pd.DatetimeIndex) -> bool:
    days = days.unique().sort_values()
    steps = (days[1:] - days[:-1]).days
    calendar = days.is_month_start.all() or days.is_month_end.all() or (steps % 7 > 0).any()
    return days.to_period("M").is_unique and (steps >= 26).all() and calendar


def _positions(moments: np.ndarray) -> tuple[Ints | None, Spacing | None]:
    """Steps from the first period; None if they are not whole multiples of the shortest."""
    ticks, first, unit = moments.astype(np.int64), moments.min(), "D"
    dated = moments.dtype.kind == "M"
    if dated and _are_months(pd.DatetimeIndex(moments)):
        ticks, first, unit = moments.astype("M8[M]").astype(np.int64), first.astype("M8[M]"), "MS"
    elif dated and 1 in np.diff(np.unique(ticks)) and np.is_busday(moments).all():
        ticks, unit = np.busday_count(first, moments), "B"  # Monday to Friday
    ticks = ticks - ticks.min()
    step = int(min(np.diff(np.unique(ticks)), default=1))
    if unit == "MS" and pd.DatetimeIndex(moments).is_month_end.all():  # 31 March ends its quarter
        first -= np.timedelta64(step - 1, "M")
    spacing = (str(first), f"{step}{unit}") if dated and ticks.any() else None
    return None if (ticks % step).any() else ticks // step, spacing


def _moments(labels: _Labels, form: Format) -> np.ndarray:
    """Every label as a count, or every label as a day."""
    orders = [form.date_order] if form.date_order else ["day-first", "month-first"]
    weekly = labels.layout.table.keys[labels.layout.period] == "week"
    parsed = {o: [moment(text, o == "day-first", weekly) for text in labels.texts] for o in orders}
    closest = min(parsed.values(), key=lambda moments: moments.count(None))
    if None in closest:
        code = closest.index(None)
        remedy = "use whole numbers, or dates with a year that are all written the same way"
        if _NO_WEEK.fullmatch(labels.texts[code]):
            remedy = f"weeks count from 1 and few years have 53, so {_ISO_YEAR}, or give dates"
        elif closest.count(None) > len(closest) / 2:
            remedy += ", or name another column with --period-column"
        raise ValueError(f"{labels.quote(code)} is not a period; {remedy}")
    dated = [isinstance(each, date) for each in closest]
    if len(set(dated)) > 1:
        rarer = dated.index(2 * sum(dated) < len(dated))
        raise ValueError(f"{labels.quote(rarer)} mixes counts and dates")
    kind = "datetime64[D]" if dated[0] else "int64"
    readings = {order: np.array(x, dtype=kind) for order, x in parsed.items() if None not in x}
    if len(readings) == 1 or parsed["day-first"] == parsed["month-first"]:
        return np.array(closest, dtype=kind)
    spaced = {o: at for o, days in readings.items() if (at := _positions(days)[0]) is not None}
    spaced = {order: at for order, at in spaced.items() if at.max() + 1 == len(set(at))}
    code = np.not_equal(*readings.values()).argmax()
    if len({tuple(at) for at in spaced.values()}) != 1 or (form.sum_by and len(spaced) == 2):
        remedy = "use --date-order day-first or --date-order month-first"
        raise ValueError(f"{labels.quote(code)} may be day-first or month-first; {remedy}")
    reason = "both orders agree" if len(spaced) == 2 else "only that is evenly spaced"
    labels.layout.table.warn(f"reading {labels.texts[code]!r} as {[*spaced][0]}, since {reason}")
    return readings[next(iter(spaced))]


def _evenly_spaced(labels: _Labels, moments: np.ndarray, form: Format) -> Periods:
    add_up = "; --sum-by week or month adds days up into periods" * (moments.dtype.kind == "M")
    positions, spacing = (moments - moments.min(), None) if form.sum_by else _positions(moments)
    if positions is None:
        code = np.argsort(moments)[1 + np.diff(np.sort(moments)).argmin()]
        raise ValueError(f"{labels.quote(code)} makes the periods unevenly spaced{add_up}")
    codes = dict(sorted(zip(positions.tolist(), range(len(positions)))))
    names = [labels.texts[codes[0]]]
    for before, after in pairwise(codes):
        missing = after - before - 1
        if missing > (_LONGEST_GAP if form.gaps or form.sum_by else 0):
            gap = f"{labels.quote(codes[after])} follows {names[-1]!r}, with a gap of {missing}"
            remedy = "use --gaps zero if nothing was sold, or --gaps skip if it is unknown"
            raise ValueError(f"{gap}; if both are right, years and all, {remedy}{add_up}")
        names += [f"{names[-1]} + {k}" for k in range(1, missing + 1)]
        names.append(labels.texts[codes[after]])
    return Periods(positions[labels.codes], labels.codes, names, spacing)


def _length(moments: np.ndarray) -> str | None:
    """Whether the dates stand for weeks or for months; None if they may be single days."""
    days = pd.DatetimeIndex(moments).unique()
    if len(days) > 1 and days.day_of_week.nunique() == 1 and not days.is_month_start.all():
        return "week"
    same_day = len(days) > 1 and (days.day.nunique() == 1 or days.is_month_end.all())
    return "month" if same_day or (len(days) > 5 and _are_months(days)) else None


def _summed(labels: _Labels, moments: np.ndarray, unit: str) -> Periods:
    """Days, weeks from Monday or calendar months, without an incomplete one at either end."""
    table, days, length = labels.layout.table, pd.DatetimeIndex(moments), _length(moments)
    if length and CHOICES["sum_by"].index(length) > CHOICES["sum_by"].index(unit):
        raise table.error(f"its {length}s cannot be split; use --sum-by {length}")
    if length == "month" and days.unique().sort_values().diff().min().days > 80:
        raise table.error("its periods are several months long; number them under `period`")
    if (length, unit) == ("week", "month"):
        table.warn("each week counts in the month of its date, so months have 4 or 5")
    periods = days.to_period(unit[0].upper())
    span = pd.period_range(periods.min(), periods.max())
    # A weekday that never has a row is taken as closed: a week is complete without it.
    mask = [day in days.day_of_week or (days.max() - days.min()).days < 7 for day in range(7)]
    beyond = np.busday_offset([moments.min(), moments.max()], [-1, 1], weekmask=mask)
    incomplete = span.isin(pd.PeriodIndex(beyond, freq=span.freq)) & (length != unit)
    names = span.asfreq("D", "start").strftime("%Y-%m" if unit == "month" else "%Y-%m-%d")
    for name in names[incomplete]:
        table.warn(f"leaving out the incomplete {unit} {name}, as the rows begin or end within it")
    if incomplete.all():
        raise table.error(f"there is no complete {unit}; use a shorter period for --sum-by")
    span, names = span[~incomplete], names[~incomplete].tolist()
    spacing = names[0], {"day": "D", "week": "7D", "month": "MS"}[unit]
    return Periods(span.get_indexer(periods)[labels.codes], labels.codes, names, spacing)


def _refuse_repeats(labels: _Labels, moments: np.ndarray, items: Ints) -> None:
    layout, table = labels.layout, labels.layout.table
    if not (rows := first_repeat(groups(items, moments[labels.codes]))):
        return
    cells, earlier = table.cells[list(rows)]
    unused = table.others({*layout.used, *(() if table.header[0] else [0])})
    differ = [k for k in unused if cells[k] != earlier[k]]
    unit = _length(moments) if moments.dtype.kind == "M" else labels.unit
    unit = unit if unit in CHOICES["sum_by"] else "day, week or month"
    remedy = f"keep one row, or if both are sales of one item, add them up with --sum-by {unit}"
    if len(differ) == 1 and not layout.stores and settles([table.cells[:, differ[0]]], items):
        remedy = f"use --item-column {table.headings(differ)} if each is an item, or else {remedy}"
    what = "" if layout.item is None else f"item {cells[layout.item]!r} in "
    other = f", with another {table.headings(differ)}" if differ else ""
    repeat = f"{what}period {cells[layout.period]!r} is repeated from {table.line(rows[1])}{other}"
    raise ValueError(f"{table.name}, {table.line(rows[0])}: {repeat}; {remedy}")


def read_periods(layout: Layout, items: Ints, form: Format) -> Periods:
    """The period of each row of a table. `items` has the item of each row, as a number."""
    series = groups(items, *layout.table.cells[:, layout.stores].T)  # one item in one store
    codes, texts = days_of(layout.table.cells[:, layout.period])
    labels = _Labels(layout, codes, list(texts))
    if layout.calendar:
        labels = _join_calendar(labels, series)
    _refuse_wrong_years(labels, series)
    moments = _moments(labels, form)
    if moments.dtype.kind != "M":
        counts = moments[labels.codes]
        # Adding up equal counts that are not together would fold one year into the next.
        folded = not _in_order(counts, series) and distinct(counts, series) < len(counts)
        if folded or _wraps(counts, series):
            raise _new_year(labels, counts, series, _ADD_THE_YEAR)
        if form.sum_by and labels.unit not in (form.sum_by, "period"):
            wanted = f"--sum-by {form.sum_by} needs dates, or counts headed {form.sum_by}"
            raise ValueError(f"{labels.quote(0)} is a count, but {wanted}")
    elif form.sum_by:
        return _summed(labels, moments, form.sum_by)
    if not form.sum_by:
        _refuse_repeats(labels, moments, items)
    return _evenly_spaced(labels, moments, form)
