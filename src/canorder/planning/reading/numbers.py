"""Numbers as people write them, with one decimal mark for the whole file."""

import math
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from canorder.paper.model import Floats
from canorder.planning.reading.table import Table

_PLAIN = re.compile(
    r"[+-]?(?=\.?\d)(\d*|[1-9]\d{0,2}([, '])\d{3}(\2\d{3})*)(\.\d*)?([eE][+-]?\d+)?", re.ASCII
)
CURRENCY = re.compile("[€$£]")
BLANKS = ("", "na", "nan", "n/a", "#n/a", "<na>", "null")
_TYPOGRAPHY = str.maketrans("\u2212\u2009\u2019", "- '")
_SWAP_MARKS = str.maketrans(".,", ",.")


def _value(text: str, decimal: str) -> float | None:
    if text.casefold() in BLANKS:
        return math.nan
    text = re.sub(r"^([(-]?)[€$£] ?", r"\1", text.translate(_TYPOGRAPHY)).strip("€$£ ")
    if decimal == "comma":
        text = text.translate(_SWAP_MARKS)
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1]
    value = float(re.sub("[, ']", "", text)) if _PLAIN.fullmatch(text) else math.inf
    return value if math.isfinite(value) else None


def rough_value(text: str) -> float:
    """The number with whichever decimal mark fits, or NaN: enough to judge a column's kind."""
    values = (_value(text, mark) for mark in ("point", "comma"))
    return next((value for value in values if value is not None), math.nan)


def is_number(text: str) -> bool:
    return not math.isnan(rough_value(text))


def is_money(table: Table, column: int) -> bool:
    return any(CURRENCY.search(text) and is_number(text) for text in table.sample(column, 50))


def read_numbers(table: Table, columns: Sequence[int], decimal: str | None) -> Floats:
    """The columns as floats, with NaN for a blank."""
    codes, texts = pd.factorize(table.cells[:, columns].ravel())

    def quote(code: int) -> str:
        row, column = divmod(int(np.argmax(codes == code)), len(columns))
        return f"{table.place(row, columns[column])}: {texts[code]!r}"

    marks = [decimal] if decimal else ["point", "comma"]
    readings = [[_value(text, mark) for text in texts] for mark in marks]
    for code, values in enumerate(zip(*readings)):
        if all(value is None for value in values):
            kind = f" with a decimal {decimal}" if decimal else ""
            raise ValueError(f"{quote(code)} is not a number{kind}; correct it or leave it blank")
    complete = [np.array(values, dtype=float) for values in readings if None not in values]
    if not complete:
        point, comma = (quote(values.index(None)) for values in readings[::-1])
        raise ValueError(f"{point} has a decimal point, but {comma} has a decimal comma")
    for code in np.flatnonzero(np.abs(complete[0] - complete[-1]) > 0).tolist():
        # Where commas separate the columns, a point is a decimal point.
        if table.separator != "," or "," in texts[code]:
            doubt = f"{quote(code)} may have a decimal mark or a thousands separator"
            raise ValueError(f"{doubt}; use --decimal point or --decimal comma")
    return complete[0][codes].reshape(len(table.cells), len(columns))
