"""What a column holds, judged by its heading or by a few of its cells."""

import re
from datetime import date

import numpy as np
import pandas as pd

from canorder.planning.reading.labels import any_moment, days_of
from canorder.planning.reading.numbers import is_number
from canorder.planning.reading.table import Table

PERIOD_WORDS = ("date", "period", "day", "week", "month", "quarter", "year")  # in order of choice
ITEM_WORDS = ("item", "sku", "unique_id", "product")
DEMAND_WORDS = ("demand", "qty", "quantity", "sales", "y")
COST_WORDS = ("major_cost", "minor_cost")
_CODE = r"_?(id|code|no|nr|nbr|number|name)"
ITEM_CODE = re.compile(rf"(item|sku|product){_CODE}")
PART = re.compile(rf"(part|article|material|ref|reference)({_CODE})?")  # or an item's own name
STORE = re.compile(rf"(store|shop|branch|location|site|warehouse|region)({_CODE})?")
INDEX = re.compile(r"|index|unnamed:_\d+")
NO_ITEM = re.compile(
    rf"(.+_)?(id|price|revenue)|code|promo(tion)?|is_?holiday|holiday|hour|week(day|end)(_name)?"
    rf"|day_?of_?(week|month|year)|(week|month|day){_CODE}"
)


def headed(table: Table, words: tuple[str, ...]) -> list[int]:
    return [table.keys.index(word) for word in words if word in table.keys]


def sample_of(table: Table, column: int) -> list[str]:
    """A few cells from all over the column, so that a total or a slip does not decide its kind."""
    return list(table.cells[:: len(table.cells) // 8 + 1, column])


def holds_dates(table: Table, column: int) -> bool:
    def is_date(text: str) -> bool:  # 2024.5 and 202405 may be demand, but 20240501 hardly
        figure = len(text) != 8 and is_number(text)
        return len(text) > 5 and not figure and isinstance(any_moment(text), date)

    sample = sample_of(table, column)
    return 2 * sum(map(is_date, sample)) > len(sample)


def as_counts(texts: list[str] | np.ndarray) -> list[int]:
    """The texts as counts, or nothing if one of them is not a count."""
    counts = []
    for text in texts:
        if not isinstance(count := any_moment(text), int):
            return []
        counts.append(count)
    return counts


def like_codes(texts: list[str]) -> bool:
    """Whether counts are too large for the days of a year, and are no years."""
    counts = as_counts(texts)
    return min(counts, default=0) > 366 and not 1900 < min(counts) <= max(counts) < 2100


def first_column(table: Table) -> int:
    """The first column that does more than number the rows, as a pandas index does."""
    for column, word in enumerate(table.keys):
        if not (INDEX.fullmatch(word) and all(map(str.isdigit, sample_of(table, column)))):
            return column
    return 0


def count_distinct(table: Table, columns: list[int]) -> int:
    """How many different rows these columns have, taking no notice of the time of day."""
    codes = {k: days_of(table.cells[:, k])[0] for k in columns}
    return len(pd.DataFrame(codes).drop_duplicates())


def first_repeat(table: Table, columns: list[int]) -> str:
    codes = pd.DataFrame({k: days_of(table.cells[:, k])[0] for k in columns})
    row = int(codes.duplicated().argmax())
    first = int((codes == codes.iloc[row]).all(axis=1).argmax())
    label = table.cells[row, columns[0]]
    return f"in {table.line(row)}, period {label!r} is repeated from {table.line(first)}"
