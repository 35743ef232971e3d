"""The items' columns in a wide table, unless there are signs that it is long after all."""

from dataclasses import dataclass, field

from canorder.planning.reading.grouping import first_repeat
from canorder.planning.reading.headings import (
    COST_WORDS,
    FLAG,
    INDEX,
    NOT_AN_ITEM,
    PERIOD_WORDS,
    QUANTITY_WORDS,
    STORE,
    TOTAL,
)
from canorder.planning.reading.layout.columns import (
    OR_COUNT_ROWS,
    has_repeats,
    holds_dates,
    layout_in_doubt,
    look_like_codes,
    row_groups,
)
from canorder.planning.reading.numbers import is_money, is_number, rough_value
from canorder.planning.reading.options import EVERY_COLUMN, Format
from canorder.planning.reading.table import UNSAVED, Table

_IF_LONG = f"if each row is one item's, name --item-column and --demand-column{OR_COUNT_ROWS}"


@dataclass
class _Survey:
    """A table's columns by what they hold. Those that are plainly of no use are in no list."""

    timing: list[int]  # the period first
    periods_repeat: bool
    figures: list[int] = field(default_factory=list)
    names: list[int] = field(default_factory=list)  # such as "tea", in every row
    codes: list[int] = field(default_factory=list)  # such as "A17"


def _is_headed_as_no_item(table: Table, column: int, periods_repeat: bool) -> bool:
    heading = table.keys[column]
    if TOTAL.fullmatch(table.header[column]) or NOT_AN_ITEM.fullmatch(heading):
        return True
    texts = set(table.column(column))
    if FLAG.search(heading):
        return all(rough_value(text) in (0, 1) for text in texts if text)
    if STORE.fullmatch(heading):  # it may name the stores, or hold the sales of one
        names_one_store = len(texts) == 1 and texts != {"0"}
        return periods_repeat or names_one_store
    return False


def _list_for(survey: _Survey, table: Table, column: int) -> list[int] | None:
    """The list of the survey in which a column belongs by its cells, if any."""
    texts = set(table.column(column))
    is_numeric = texts == {""} or UNSAVED in texts or any(map(is_number, texts))
    if is_numeric and INDEX.fullmatch(table.keys[column]):
        # Recurring numbers without a heading may be items' codes, as pandas' `stack` gives them.
        recur = 1 < len(texts) <= table.height / 2
        return survey.names if recur and column > 0 else None
    if is_numeric:
        written_dates = holds_dates(table, column) and not is_number(max(texts))
        return None if written_dates else survey.figures
    if any(letter.isdigit() for letter in "".join(texts)):
        return None if holds_dates(table, column) else survey.codes
    are_names = "" not in texts and len(texts) > 1  # remarks leave most rows blank
    return survey.names if are_names else None


def _survey(table: Table, period: int) -> _Survey:
    timing = [period, *table.headed(PERIOD_WORDS)]
    survey = _Survey(timing, has_repeats(table, timing))
    for column in table.columns(but={*timing, *table.headed(COST_WORDS)}):
        if _is_headed_as_no_item(table, column, survey.periods_repeat):
            continue
        columns = _list_for(survey, table, column)
        if columns is not None:
            columns.append(column)
    return survey


def _repeated_period(table: Table, timing: list[int]) -> str:
    """Where a period stands twice for one store, if it does."""
    stores = [column for column in table.columns() if STORE.fullmatch(table.keys[column])]
    repeat = first_repeat(row_groups(table, timing + stores))
    if repeat is None:
        return ""
    label = table.cells[repeat.row, timing[0]]
    earlier = table.line(repeat.earlier_row)
    return f"period {label!r} of {earlier} is repeated in {table.line(repeat.row)}"


def _is_one_code(table: Table, column: int) -> bool:
    return len(set(table.column(column))) == 1 and look_like_codes(table.sample(column))


def _sign_of_long_table(table: Table, form: Format, survey: _Survey, demand: list[int]) -> str:
    """A reason to think that one of the columns holds the items, if there is any."""
    several = len(demand) > 1
    quantities = [column for column in demand if table.keys[column] in QUANTITY_WORDS]

    if (several or survey.names) and (repeat := _repeated_period(table, survey.timing)):
        return repeat
    if survey.codes:
        return f"the column {table.heading(survey.codes[0])} holds no numbers"
    if survey.names and form.sum_by and (quantities or not several):
        return f"the column {table.heading(survey.names[0])} holds no numbers"
    if quantities and several:
        has_a_code = any(_is_one_code(table, column) for column in demand)
        if has_a_code or survey.periods_repeat or form.sum_by:
            return f"{table.heading(quantities[0])} is not the only column of numbers"
    return ""


def _remedy(table: Table, form: Format, period: int, periods_repeat: bool) -> str:
    remedy = f"{_IF_LONG}; if every column of numbers is an item, use --demand-column '*'"
    if periods_repeat and not form.sum_by:
        remedy += "; --sum-by day, week or month then adds rows up"
    headings = table.headings(table.columns())
    return f"{remedy}. At present --period-column is {table.heading(period)}, of {headings}"


def wide_demand(table: Table, form: Format, period: int) -> list[int]:
    """The columns of numbers that are items. If the table may be long, it is refused."""
    survey = _survey(table, period)
    demand = survey.figures
    if not demand:
        reason = f"there is no column of demand beside the periods in {table.heading(period)}"
        raise layout_in_doubt(table, reason, _IF_LONG)
    if EVERY_COLUMN in form.demand_names:
        return demand

    if table.keys[period] == "ds" and "y" in table.keys:  # one series of a forecasting library
        demand = table.headed(["y"])
    if units := [column for column in demand if not is_money(table, column)]:
        demand = units
    if reason := _sign_of_long_table(table, form, survey, demand):
        raise layout_in_doubt(table, reason, _remedy(table, form, period, survey.periods_repeat))
    return demand
