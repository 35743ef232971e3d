"""Which columns hold the period, the item and the demand. This is settled before cells are read."""

import re
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from canorder.planning.reading.labels import any_moment, days_of, disguised_days, month_number
from canorder.planning.reading.numbers import is_money, is_number, rough_value
from canorder.planning.reading.options import Format
from canorder.planning.reading.table import UNSAVED, Table, distinct, first_repeat, groups, key

PERIOD_WORDS = ("date", "period", "day", "week", "month", "quarter", "year")  # in order of choice
ITEM_WORDS = ("item", "sku", "unique_id", "product")
DEMAND_WORDS = ("demand", "qty", "quantity", "units", "sales", "y")
COST_WORDS = ("major_cost", "minor_cost")
_CODE = r"_?(id|code|no|nr|nbr|number|name)"
ITEM_CODE = re.compile(rf"(item|sku|product){_CODE}")
TOTAL = re.compile(r"((grand |sub-?)?totals?|sum):?", re.IGNORECASE)
INDEX = re.compile(r"|index|unnamed:_\d+|level_\d")
_PART = re.compile(rf"(part|article|material|ref|reference)({_CODE})?")  # or an item's own name
_STORE = re.compile(rf"(store|shop|branch|location|site|warehouse|region)({_CODE})?")
_FLAG = re.compile(r"promo|holiday|flag|dummy|^(is|has)_")
_NO_ITEM = re.compile(
    rf"(.+_)?(id|price|revenue)|code|promo(tion)?|is_?holiday|holiday|hour|week(day|end)(_name)?"
    rf"|day_?of_?(week|month|year)|(week|month|day){_CODE}"
)
_OR_COUNT = ", or use --count-rows with --sum-by if each row is one unit sold"


@dataclass(frozen=True)
class Layout:
    """The columns of `table` by role. A wide table has no item column, and many of demand."""

    table: Table
    period: int
    calendar: dict[str, int]  # the year, and perhaps the month, that complete the period
    item: int | None
    demand: list[int]  # none if the rows are counted

    @property
    def used(self) -> set[int]:
        item, costs = [] if self.item is None else [self.item], self.table.headed(COST_WORDS)
        return {self.period, *self.calendar.values(), *item, *costs, *self.demand}

    @property
    def stores(self) -> list[int]:
        return [k for k in self.table.others(self.used) if _STORE.fullmatch(self.table.keys[k])]

    def __str__(self) -> str:
        named = self.table.headings
        items = "" if self.item is None else f", items from {named([self.item])}"
        if self.table.stacked:
            return f"periods from the headings{items}"
        periods = named([*self.calendar.values(), self.period]).replace("''", "the index")
        return f"periods from {periods}{items}, demand from {named(self.demand) or 'counting rows'}"


def usual_headings(form: Format) -> set[str]:
    named = [form.period_column, form.item_column, *(form.demand_column or ())]
    usual = {*PERIOD_WORDS, "ds", *ITEM_WORDS, *DEMAND_WORDS, *COST_WORDS} - {"y", "units"}
    return usual | {key(name) for name in named if name}


def _doubt(table: Table, reason: str, remedy: str) -> ValueError:
    return table.error(f"the layout is in doubt, since {reason}; {remedy}")


def _items_or_periods(table: Table, column: int) -> ValueError:
    name = table.headings([column])
    remedy = f"use --item-column {name} if the headings are periods, or else --period-column {name}"
    return _doubt(table, f"the column {name} may hold items or periods", remedy)


def _is_date(text: str) -> bool:
    """A date that cannot pass for an item's code or a figure, as 202401 can."""
    return not is_number(text) and isinstance(any_moment(text), date)


def _holds_dates(table: Table, column: int) -> bool:
    # 2024.5 and 202405 may be demand, but 20240501 hardly.
    texts = [x for x in table.sample(column) if len(x) == 8 or (len(x) > 5 and not is_number(x))]
    return 2 * sum(isinstance(any_moment(x), date) for x in texts) > len(table.sample(column))


def _like_codes(texts: list[str]) -> bool:
    """Whether all are counts that are too large for the days of a year, and are no years."""
    counts = [count if isinstance(count := any_moment(text), int) else 0 for text in texts]
    return min(counts, default=0) > 366 and not 1900 < min(counts) <= max(counts) < 2100


def _first_column(table: Table) -> int:
    """The first column that does more than number the rows, as a pandas index does."""
    indices = [k for k in table.others() if INDEX.fullmatch(table.keys[k])]
    return min(table.others([k for k in indices if all(map(str.isdigit, table.sample(k)))]) or [0])


def _groups(table: Table, columns: list[int]) -> np.ndarray:
    """Which rows agree in these columns, taking no notice of the time of day."""
    return groups(*(days_of(table.cells[:, k])[0] for k in set(columns)))


def _count(table: Table, columns: list[int]) -> int:
    return int(_groups(table, columns).max()) + 1


def _period_headings(table: Table, form: Format, item: int | None) -> list[int]:
    """The columns whose headings are periods, if the table has its items in rows."""
    timing = set(table.keys) & {*PERIOD_WORDS, "ds"} - {"year"}
    if form.period_column or form.demand_column or form.count_rows or (timing and item is None):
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
    columns = [k for k in range(found[0], found[-1] + 1) if not TOTAL.fullmatch(table.header[k])]
    plain = dated or shape == "month" or re.match(r"w\d|wk|week|month|period|day", last.casefold())
    if item is not None:
        return columns if plain or not timing else []
    if dated and not _holds_dates(table, 0):
        return columns
    return columns if _header_holds_periods(table, found, bool(plain)) else []


def _header_holds_periods(table: Table, found: list[int], plain: bool) -> bool:
    """With no heading to go by, whether the headings `found` are periods, or the first column is.

    `plain` headings, such as Jan or W1, are less likely to be items than 1001 or M6 are.
    """
    first = min(_first_column(table), max(found[0] - 1, 0))
    cells = [text for text in table.sample(first) if not TOTAL.fullmatch(text)]
    rows, headings = [any_moment(text) for text in cells], [table.header[k] for k in found]
    others = sum(map(is_number, table.cells[0, first + 1 :])) - len(found)
    if others >= len(found) or any(_holds_dates(table, k) for k in range(found[0])):
        return False
    if 2 * rows.count(None) > len(rows) and "year" not in table.keys:
        return True
    if not all(text.isdigit() and isinstance(row, int) for text, row in zip(cells, rows)):
        return False
    counts = [month_number(text) or int(re.sub(r"\D", "", text)) for text in headings]
    if len(found) < 3 or any(b != a + 1 and b % 100 != 1 for a, b in pairwise(counts)):
        return False
    if (plain and len(found) > 3) or table.keys[first] in ("id", "code"):
        return True
    if plain or isinstance(any_moment(headings[-1]), date) or _like_codes(cells):
        raise _items_or_periods(table, first)
    return False


def _period_column(table: Table, form: Format, item: int | None, taken: set[int]) -> int:
    if form.period_column is not None:
        return table.find(form.period_column, "--period-column")
    timing = [k for k in table.headed(PERIOD_WORDS) if k not in taken]
    if timing and _holds_dates(table, timing[0]) and table.keys[timing[0]] in PERIOD_WORDS[:3]:
        return timing[0]
    dates = [k for k in table.others(taken) if _holds_dates(table, k)]
    if timing:  # dates replace the weeks or months only where those follow from the dates
        repeats = _count(table, timing if item is None else [*timing, item]) < len(table.cells)
        for column in sorted(set(dates) - set(timing)):
            days = _count(table, [column])
            wanted = form.sum_by or repeats or days == _count(table, timing)
            if wanted and days == _count(table, [column, *timing]):
                return column
        return next((k for k in timing if any(map(any_moment, table.sample(k)))), timing[0])
    if "ds" in table.keys and (item is not None or table.keys.index("ds") in dates):
        return table.keys.index("ds")
    # A week's first and last day agree, but the days of an order and of its dispatch do not.
    if len(dates) > 1 and _count(table, dates) > min(_count(table, [k]) for k in dates):
        raise _doubt(table, f"{table.headings(dates)} all hold dates", "use --period-column")
    if dates:
        return dates[0]
    if item is not None or 0 in taken:
        among = table.headings(table.others(taken))
        raise table.error(f"name the column of periods with --period-column, among {among}")
    if any_moment(table.header[0]) is not None and not form.demand_column:
        raise ValueError(f"{table.name} has no header: put `period` and the items' names on top")
    if 0 < (first := _first_column(table)) < len(table.header) - 1 and first not in taken:
        moments = map(any_moment, table.cells[:, first])
        counts = [count if isinstance(count, int) else np.nan for count in moments]
        no_gap = len(counts) > 2 and set(np.diff(sorted(counts))) == {1}
        if no_gap or (len(counts) > 7 and set(np.sign(np.diff(counts))) in ({1}, {-1})):
            return first
    if _PART.fullmatch(table.keys[0]):
        raise _items_or_periods(table, 0)
    if not first and _like_codes(table.sample(0)):
        table.warn(f"taking {table.header[0]!r} as periods; if it holds items, use --item-column")
    return 0


def _item_columns(table: Table, form: Format) -> list[int]:
    """The columns that could hold the items, the likeliest first."""
    if form.item_column is not None:
        return [table.find(form.item_column, "--item-column")]
    named = {key(name) for name in [form.period_column or "", *(form.demand_column or ())]}
    words = [*ITEM_WORDS, *filter(ITEM_CODE.fullmatch, table.keys)]
    found = table.headed(word for word in words if not named & {word, "*"})
    return [k for k in found if table.keys[k] != "product" or not _is_an_items_demand(table, k)]


def _is_an_items_demand(table: Table, column: int) -> bool:
    """Whether a column has varying figures, one to a period, as in a wide table."""
    sample, timing = table.sample(column), table.headed(PERIOD_WORDS)
    if not timing and (column > _first_column(table) or not table.header[0]):
        timing = [0]
    codes = len(set(sample)) == 1 or all(re.fullmatch(r"\d{4,}", text) for text in sample)
    if not timing or (codes and "0" not in sample and table.headed(DEMAND_WORDS)):
        return False
    figures = all(is_number(text) for text in sample if text)
    dated = sum(map(_is_date, table.header)) > 1
    return figures and not dated and _count(table, timing) == len(table.cells)


def _refuse_rival_items(table: Table, timing: list[int], item: int, rivals: list[int]) -> None:
    """Refuse a second column of items, such as sizes, that parts one item's rows in a period."""
    for rival in rivals:
        recurs = distinct(table.cells[:, rival]) < len(table.cells)  # unlike a row's own number
        if recurs and _count(table, [*timing, item, rival]) > _count(table, [*timing, item]):
            finer, coarser = table.headings([rival]), table.headings([item])
            remedy = f"use --item-column {finer}, or --item-column {coarser} to add them up"
            raise _doubt(table, f"one {coarser} has more than one {finer}", remedy)


def _slip(amounts: pd.Series, units: pd.Series, items: np.ndarray) -> float:
    """How far amounts fail to follow an item's units: 0 at a fixed price, and 1 if unrelated."""
    sold = (amounts > 0) & (units > 0)
    steps = np.log(pd.concat([amounts, units], axis=1)[sold]).groupby(items[sold]).diff()
    steps = steps[steps[units.name].abs() > 0]
    return (steps[amounts.name] / steps[units.name] - 1).abs().median() if len(steps) > 3 else 1


def _long_demand(table: Table, item: int, taken: set[int]) -> int:
    """The one column of units. Sales may be money, and another column the units behind it."""
    top, items = pd.DataFrame(table.cells[:2000]).map(rough_value), table.cells[:2000, item]
    figures = [k for k in table.others(taken) if top[k].count() and not is_money(table, k)]
    whole = {k for k in figures if not (top[k] % 1).any()}
    found = [k for k in table.headed(DEMAND_WORDS) if k not in taken]
    found = [k for k in found if table.keys[k] != "units" or k in figures]  # not "kg" or "box"
    for sales in [k for k in found if table.keys[k] == "sales" or is_money(table, k)]:
        slips = {k: _slip(top[sales], top[k], items) for k in whole - {sales}}
        priced = [k for k in slips if slips[k] < 0.05 and top[k].sum() < top[sales].sum()]
        # Whole sales may be units, with the money beside them. Others may have had discounts.
        rivals = priced if sales in whole else [k for k in slips if slips[k] < 0.5]
        found += sorted(set(rivals) - set(found))
        if len(found) > 1 and (is_money(table, sales) or (priced and sales not in whole)):
            found.remove(sales)
    if len(found) == 1 or (found and table.keys[found[0]] == "demand"):
        return found[0]
    # Numbers that only ever rise, or only fall, are those of rows or receipts.
    serial = [k for k in whole if top[k].nunique() > 7 and np.ptp(np.sign(np.diff(top[k]))) < 2]
    choice = table.headings(found or [k for k in figures if k not in serial]) or "no column"
    remedy = "name the units sold with --demand-column" + ("" if found else _OR_COUNT)
    raise _doubt(table, f"{choice} could be the demand", remedy)


def _wide_demand(table: Table, form: Format, period: int) -> list[int]:
    """The items' columns, unless there are signs that the table is long after all."""
    keys, demand, words, codes = table.keys, [], [], []
    stores = [k for k in table.others({period}) if _STORE.fullmatch(keys[k])]
    timing = [period, *table.headed(PERIOD_WORDS)]
    repeats, half = _count(table, timing) < len(table.cells), len(table.cells) / 2
    for k in table.others({*timing, *table.headed(COST_WORDS)}):
        texts = set(table.cells[:, k])
        flag = _FLAG.search(keys[k]) and not set(map(rough_value, texts - {""})) - {0, 1}
        store = k in stores and (repeats or (len(texts) == 1 and texts != {"0"}))  # else its sales
        if flag or store or TOTAL.fullmatch(table.header[k]) or _NO_ITEM.fullmatch(keys[k]):
            continue
        if texts == {""} or UNSAVED in texts or any(map(is_number, texts)):
            dates = _holds_dates(table, k) and not is_number(max(texts))
            demand += [] if dates or INDEX.fullmatch(keys[k]) else [k]
            # Recurring numbers without a heading may be items' codes, as `stack` gives them.
            words += [k] if k and INDEX.fullmatch(keys[k]) and 1 < len(texts) <= half else []
        elif any(letter.isdigit() for text in texts for letter in text):
            codes += [] if _holds_dates(table, k) else [k]
        elif "" not in texts and len(texts) > 1:
            words.append(k)
    remedy = f"if each row is one item's, name --item-column and --demand-column{_OR_COUNT}"
    if not demand:
        reason = f"there is no column of demand beside the periods in {table.header[period]!r}"
        raise _doubt(table, reason, remedy)
    if form.demand_column:  # "*"
        return demand
    if keys[period] == "ds" and "y" in keys:  # forecasting libraries name one series so
        demand = table.headed(["y"])
    demand = [k for k in demand if not is_money(table, k)] or demand

    quantities = [k for k in demand if keys[k] in DEMAND_WORDS[:-1]]
    coded = any(len(set(table.cells[:, k])) == 1 and _like_codes(table.sample(k)) for k in demand)
    if (len(demand) > 1 or words) and (rows := first_repeat(_groups(table, timing + stores))):
        label = table.cells[rows[0], period]
        reason = f"period {label!r} of {table.line(rows[1])} is repeated in {table.line(rows[0])}"
    elif codes or (words and form.sum_by and (quantities or len(demand) == 1)):
        reason = f"the column {table.headings((codes or words)[:1])} holds no numbers"
    elif quantities and len(demand) > 1 and (coded or repeats or form.sum_by):
        reason = f"{table.headings(quantities[:1])} is not the only column of numbers"
    else:
        return demand
    remedy += "; if every column of numbers is an item, use --demand-column '*'"
    remedy += "; --sum-by day, week or month then adds rows up" * (repeats and not form.sum_by)
    columns = f"--period-column is {table.header[period]!r}, of {table.headings(table.others())}"
    raise _doubt(table, reason, f"{remedy}. At present {columns}")


def _calendar(table: Table, period: int, taken: set[int]) -> dict[str, int]:
    """The columns that complete a period which is only a count, such as the month of a year."""
    counted = any(isinstance(any_moment(text), int) for text in table.sample(period))
    wanted = ("year", "month") if table.keys[period] in ("day", "date", "week") else ("year",)
    free = {table.keys[k]: k for k in table.headed(wanted) if k != period and k not in taken}
    return free if counted and "year" in free else {}


def _without_total_rows(table: Table, timing: list[int]) -> Table:
    """The table without rows that have a total for a period. `timing` starts with its column."""
    totals = np.zeros(len(table.cells), dtype=bool)
    for column in set(timing):
        # A label that ends in a digit is a period, and millions of those need no closer look.
        totals |= [x[-1:] > "9" and bool(TOTAL.fullmatch(x)) for x in table.cells[:, column]]
    if len(table.cells) > 2 and any_moment(table.cells[-1, timing[0]]) is None:
        # By any other name, a last row of totals has the sum of the figures above it.
        figures = pd.DataFrame(table.cells).map(rough_value)
        totals[-1] |= (np.isclose(figures[:-1].sum(), last := figures.iloc[-1]) & (last > 0)).any()
    if totals.all() or not totals.any():
        return table
    more = f", nor {totals.sum() - 1} more" if totals.sum() > 1 else ""
    table.warn(f"not using the row of totals in {table.line(totals.argmax())}{more}")
    return table.take(~totals)


def find_layout(table: Table, form: Format) -> Layout:
    """The table's layout, or a ValueError that says which option would settle it."""
    items = _item_columns(table, form)
    if headings := _period_headings(table, form, next(iter(items), None)):
        table = table.stack(headings)
        items = [k - sum(column < k for column in headings) for k in items]
        period, demand = len(table.header) - 2, [len(table.header) - 1]
        if not items and (names := [k for k in range(period) if table.keys[k] != "year"]):
            items = [names[min(_first_column(table), len(names) - 1)]]
    else:
        named = [name for name in form.demand_column or () if name != "*"]
        demand = list(dict.fromkeys(table.find(name, "--demand-column") for name in named))
        taken = {*items[:1], *demand}
        period = _period_column(table, form, next(iter(items), None), taken)
        if period in taken or (items and (items[0] in demand or len(demand) > 1)):
            raise table.error("the period, the item and the demand need just one column each")
        table = _without_total_rows(table, [period, *table.headed(PERIOD_WORDS)])
    disguise, days = disguised_days(table.cells[:, period])
    if disguise:
        table.warn(f"taking {disguise}")
        table.cells[:, period] = days
    item = next(iter(items), None)
    layout = Layout(table, period, _calendar(table, period, {*items[:1], *demand}), item, demand)
    if item is not None:
        _refuse_rival_items(table, [period, *layout.calendar.values()], item, items[1:])
        if not demand and not form.count_rows:
            demand = [_long_demand(table, item, layout.used)]
    elif form.count_rows:
        raise table.error("--count-rows needs a column of items; name it with --item-column")
    elif not demand:
        demand = _wide_demand(table, form, period)
    elif len(demand) == 1 and form.sum_by:
        table.warn("adding all rows up as one item; --item-column parts them")
    return replace(layout, demand=demand)
