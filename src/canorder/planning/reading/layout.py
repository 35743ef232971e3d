"""Which columns hold the period, the item and the demand. This is settled before cells are read."""

import re
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np

from canorder._support.log import log
from canorder.planning.reading.columns import (
    COST_WORDS,
    DEMAND_WORDS,
    INDEX,
    ITEM_CODE,
    ITEM_WORDS,
    NO_ITEM,
    PART,
    PERIOD_WORDS,
    STORE,
    as_counts,
    count_distinct,
    first_column,
    first_repeat,
    headed,
    holds_dates,
    like_codes,
    sample_of,
)
from canorder.planning.reading.labels import any_moment, month_number
from canorder.planning.reading.numbers import is_number
from canorder.planning.reading.options import Format
from canorder.planning.reading.table import UNSAVED, Table, key
from canorder.planning.reading.totals import is_total, without_total_rows

_NAME_THE_COLUMNS = (
    "If each row is one item's, name its columns with --item-column and --demand-column"
)


@dataclass(frozen=True)
class Layout:
    """The columns of `table` by role. A wide table has no item column, and many of demand."""

    table: Table
    period: int
    calendar: dict[str, int]  # the year, and perhaps the month, that complete the period
    item: int | None
    demand: list[int]

    @property
    def costs(self) -> dict[str, int]:
        return {name: self.table.keys.index(name) for name in COST_WORDS if name in self.table.keys}

    @property
    def stores(self) -> list[int]:
        taken = {self.item, *self.demand}
        return [k for k, x in enumerate(self.table.keys) if STORE.fullmatch(x) and k not in taken]

    def __str__(self) -> str:
        named, item = self.table.headings, [] if self.item is None else [self.item]
        if self.table.stacked:
            return "periods from the headings" + (f", items from {named(item)}" if item else "")
        periods = f"periods from {named([*self.calendar.values(), self.period])}"
        items = f", items from {named(item)}" if item else ""
        return f"{periods}{items}, demand from {named(self.demand)}".replace("''", "the index", 1)


def usual_headings(form: Format) -> set[str]:
    named = [form.period_column, form.item_column, *(form.demand_column or ())]
    usual = {*PERIOD_WORDS, "ds", *ITEM_WORDS, *DEMAND_WORDS, *COST_WORDS} - {"y"}
    return usual | {key(name) for name in named if name}


def _is_date(heading: str) -> bool:
    """A date that cannot pass for an item's code, as 202401 can."""
    return isinstance(any_moment(heading), date) and not is_number(heading)


def _period_headings(table: Table, form: Format, item: int | None) -> list[int]:
    """The columns whose headings are periods, if the table has its items in rows."""
    timing = set(table.keys) & {*PERIOD_WORDS, "ds"} - {"year"}
    if form.period_column or form.demand_column or (timing and item is None):
        return []
    # Periods are all written alike: 2024-01 and 2024-02, or Jan and Feb, but not M6 and 1001.
    shapes = {
        k: "month" if month_number(text) else re.sub(r"\d+", "0", re.sub(r"[^\W\d]{3,}", "a", text))
        for k, text in enumerate(table.header)
        if k != item and any_moment(text) is not None
    }
    shape = max(sorted(set(shapes.values())), key=list(shapes.values()).count, default="")
    found = [k for k in shapes if shapes[k] == shape]
    if len(found) < 2 or (found[0] == 0 and shape != "month" and item is None):
        return []  # a table that starts with a period has lost its header
    last = table.header[found[-1]]
    if dated := _is_date(last):
        found = [k for k in shapes if _is_date(table.header[k])]
    columns = [k for k in range(found[0], found[-1] + 1) if not is_total(table.header[k])]
    plain = dated or shape == "month" or re.match(r"w\d|wk|week|month|period|day", last.casefold())
    if item is not None:
        return columns if plain or not timing else []
    if dated and not holds_dates(table, 0):
        return columns
    return columns if _header_holds_periods(table, found, bool(plain)) else []


def _header_holds_periods(table: Table, found: list[int], plain: bool) -> bool:
    """With no heading to go by, whether the headings `found` are periods, or the first column is.

    `plain` headings, such as Jan or W1, are less likely to be items than 1001 or M6 are.
    """
    first = min(first_column(table), max(found[0] - 1, 0))
    cells = [text for text in sample_of(table, first) if not is_total(text)]
    rows = [any_moment(text) for text in cells]
    others = sum(map(is_number, table.cells[0, first + 1 :])) - len(found)
    if others >= len(found) or any(holds_dates(table, k) for k in range(found[0])):
        return False
    if 2 * rows.count(None) > len(rows) and "year" not in table.keys:
        return True
    if not all(text.isdigit() for text in cells) or not all(isinstance(x, int) for x in rows):
        return False
    headings = [
        month_number(table.header[k]) or int(re.sub(r"\D", "", table.header[k])) for k in found
    ]
    if len(found) < 3 or any(b != a + 1 and b % 100 != 1 for a, b in pairwise(headings)):
        return False
    if (plain and len(found) > 3) or table.keys[first] in ("id", "code"):
        return True
    if plain or isinstance(any_moment(table.header[found[-1]]), date) or like_codes(cells):
        name = table.header[first]
        raise ValueError(
            f"{table.name}: the layout is in doubt, since the headings and the column {name!r} "
            f"could each be the periods; use --item-column {name!r} if each row is an item, or "
            f"--period-column {name!r} if each row is a period"
        )
    return False


def _period_column(table: Table, form: Format, item: int | None, taken: set[int]) -> int:
    if form.period_column is not None:
        return table.find(form.period_column, "--period-column")
    timing = [k for k in headed(table, PERIOD_WORDS) if k not in taken]
    if timing and holds_dates(table, timing[0]) and table.keys[timing[0]] in PERIOD_WORDS[:3]:
        return timing[0]
    dates = [k for k in range(len(table.header)) if k not in taken and holds_dates(table, k)]
    if timing:  # dates replace the weeks or months only where those follow from the dates
        series = [] if item is None else [item]
        for column in [k for k in dates if k not in timing]:
            days = count_distinct(table, [column])
            if days == count_distinct(table, [column, *timing]) and (
                form.sum_by
                or days == count_distinct(table, timing)
                or count_distinct(table, timing + series) < len(table.cells)
            ):
                return column
        return next((k for k in timing if any(map(any_moment, sample_of(table, k)))), timing[0])
    if "ds" in table.keys and (item is not None or table.keys.index("ds") in dates):
        return table.keys.index("ds")
    fewest = min(count_distinct(table, [k]) for k in dates) if len(dates) > 1 else 0
    if fewest and count_distinct(table, dates) > fewest:  # unlike a week's first and last day
        raise ValueError(
            f"{table.name}: the layout is in doubt, since {table.headings(dates)} all hold dates; "
            "choose one with --period-column"
        )
    if dates:
        return dates[0]
    if item is None and any_moment(table.header[0]) is not None and not form.demand_column:
        raise ValueError(f"{table.name} has no header: put `period` and the items' names on top")
    if item is not None or 0 in taken:
        raise ValueError(
            f"{table.name}: a table with an item or a demand column also needs one of periods; "
            f"name it with --period-column, among {table.headings(range(len(table.header)))}"
        )
    if 0 < (first := first_column(table)) < len(table.header) - 1 and first not in taken:
        counts = as_counts(table.cells[:, first])
        no_gap = len(counts) > 2 and set(np.diff(sorted(counts))) == {1}
        if no_gap or (len(counts) > 7 and set(np.sign(np.diff(counts))) in ({1}, {-1})):
            return first
    if PART.fullmatch(table.keys[0]):
        raise ValueError(
            f"{table.name}: the layout is in doubt, since the column {table.header[0]!r} seems to "
            f"hold items and not periods; use --item-column {table.header[0]!r} if the other "
            f"headings are periods, like 7 or 2024-03, or --period-column {table.header[0]!r} if "
            "each row is a period"
        )
    if not first_column(table) and like_codes(sample_of(table, 0)):
        log.warning(
            "%s: taking the large numbers under %r as periods, not as items (see --item-column)",
            table.name, table.header[0],
        )  # fmt: skip
    return 0


def _item_column(table: Table, form: Format) -> int | None:
    if form.item_column is not None:
        return table.find(form.item_column, "--item-column")
    named = {key(name) for name in [form.period_column or "", *(form.demand_column or ())]}
    if "*" in named:
        return None
    for column in headed(table, tuple(word for word in ITEM_WORDS if word not in named)):
        if table.keys[column] != "product" or not _is_an_items_demand(table, column):
            return column
    coded = (k for k, word in enumerate(table.keys) if ITEM_CODE.fullmatch(word))
    return next((k for k in coded if table.keys[k] not in named), None)


def _is_an_items_demand(table: Table, column: int) -> bool:
    """Whether a column has varying figures, one to a period, as in a wide table."""
    sample = sample_of(table, column)
    if not all(is_number(text) for text in sample if text):
        return False
    timing = headed(table, PERIOD_WORDS)
    if not timing and (column > first_column(table) or not table.header[0]):
        timing = [0]
    codes = len(set(sample)) == 1 or all(re.fullmatch(r"\d{4,}", text) for text in sample)
    if not timing or (codes and "0" not in sample and headed(table, DEMAND_WORDS)):
        return False
    dated = sum(map(_is_date, table.header))
    return dated < 2 and count_distinct(table, timing) == len(table.cells)


def _long_demand(table: Table, item: int, taken: set[int]) -> int:
    found = [k for k in headed(table, DEMAND_WORDS) if k not in taken]
    if len(found) == 1 or (found and table.keys[found[0]] == "demand"):
        return found[0]
    others = found or [k for k in range(len(table.header)) if k not in taken]
    raise ValueError(
        f"{table.name}: a table with the item column {table.header[item]!r} also needs one column "
        f"of demand; name it with --demand-column, among {table.headings(others) or 'none'}"
    )


def _wide_demand(table: Table, form: Format, period: int) -> list[int]:
    """The items' columns, unless there are signs that the table is long after all."""
    keys, demand, words, codes = table.keys, [], [], []
    stores = [k for k, word in enumerate(keys) if STORE.fullmatch(word) and k != period]
    repeats = count_distinct(table, [period, *headed(table, PERIOD_WORDS)]) < len(table.cells)
    for k, word in enumerate(keys):
        known = word in (*PERIOD_WORDS, *COST_WORDS) or is_total(table.header[k])
        if known or k == period or INDEX.fullmatch(word) or NO_ITEM.fullmatch(word):
            continue
        texts = set(table.cells[:, k])
        if k in stores and (repeats or (len(texts) == 1 and texts != {"0"})):  # else a shop's sales
            continue
        if texts == {""} or UNSAVED in texts or any(map(is_number, texts)):
            demand += [] if holds_dates(table, k) and not is_number(max(texts)) else [k]
        elif any(letter.isdigit() for text in texts for letter in text):
            codes += [] if holds_dates(table, k) else [k]
        elif "" not in texts and len(texts) > 1:
            words.append(k)
    if not demand:
        raise ValueError(
            f"{table.name} has no column of demand, that is, of numbers beside the periods in "
            f"{table.header[period]!r}; if the layout is another, name the columns with "
            "--period-column, --item-column and --demand-column"
        )
    if form.demand_column:  # "*"
        return demand

    quantities = [k for k in demand if keys[k] in (*DEMAND_WORDS[:-1], "units")]
    constant = [
        k
        for k in demand
        if len(table.cells) > 3
        and re.fullmatch(r"\d{2,}(?!00|50)\d\d", table.cells[0, k])
        and len(set(table.cells[:, k])) == 1
    ]
    sign = ""
    timing = [period, *headed(table, PERIOD_WORDS), *stores]
    if (len(demand) > 1 or words) and count_distinct(table, timing) < len(table.cells):
        sign = first_repeat(table, timing)
    elif codes or (words and form.sum_by and (quantities or len(demand) == 1)):
        sign = f"the column {table.headings((codes or words)[:1])} holds no numbers"
    elif quantities and len(demand) > 1 and (constant or repeats or form.sum_by):
        sign = f"{table.headings(quantities[:1])} is not the only column of numbers"
    if sign:
        wanted = repeats and not form.sum_by
        add_up = " --sum-by day, week or month then adds the rows up." if wanted else ""
        raise ValueError(
            f"{table.name}: the layout is in doubt, since {sign}. {_NAME_THE_COLUMNS}; if every "
            f"column of numbers is an item, use --demand-column '*'.{add_up} The columns are "
            f"{table.headings(range(len(keys)))}; --period-column is now {table.header[period]!r}"
        )
    if odd := constant or (len(demand) > 1 and quantities):
        log.warning(
            "%s: planning %s as an item. %s", table.name, table.headings(odd), _NAME_THE_COLUMNS
        )
    return demand


def _calendar(table: Table, period: int, taken: set[int]) -> dict[str, int]:
    """The columns that complete a period which is only a count, such as the month of a year."""
    if not any(isinstance(any_moment(text), int) for text in sample_of(table, period)):
        return {}
    free = {word: k for k, word in enumerate(table.keys) if k != period and k not in taken}
    wanted = ("year", "month") if table.keys[period] in ("day", "date", "week") else ("year",)
    return {word: free[word] for word in wanted if word in free} if "year" in free else {}


def find_layout(table: Table, form: Format) -> Layout:
    """The table's layout, or a ValueError that says which option would settle it."""
    item = _item_column(table, form)
    if headings := _period_headings(table, form, item):
        table = table.stack(headings)
        period, demand = len(table.header) - 2, [len(table.header) - 1]
        if item is not None:
            item -= sum(column < item for column in headings)
        elif names := [k for k in range(period) if table.keys[k] != "year"]:
            item = names[min(first_column(table), len(names) - 1)]
        return Layout(table, period, _calendar(table, period, set()), item, demand)

    named = [name for name in form.demand_column or () if name != "*"]
    demand = list(dict.fromkeys(table.find(name, "--demand-column") for name in named))
    taken = {*demand} if item is None else {item, *demand}
    period = _period_column(table, form, item, taken)
    if period in taken or item in demand:
        raise ValueError(f"{table.name}: the period, the item and the demand need a column each")
    if item is not None and len(demand) > 1:
        raise ValueError(f"{table.name}: a table with an item column has one --demand-column")
    table = without_total_rows(table, [period, *headed(table, PERIOD_WORDS)], form)
    if item is not None:
        demand = demand or [_long_demand(table, item, {period, item})]
    elif len(demand) == 1 and form.sum_by:
        log.warning("%s: adding all rows up as one item; --item-column parts them", table.name)
    calendar = _calendar(table, period, taken)
    return Layout(table, period, calendar, item, demand or _wide_demand(table, form, period))
