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
_BLANKS = ("", "na", "nan", "n/a", "#n/a", "<na>", "null")
_TYPOGRAPHY = str.maketrans("\u2212\u00a0\u202f\u2009\u2019", "-   '")
_SWAP_MARKS = str.maketrans(".,", ",.")


def _value(text: str, decimal: str) -> float | None:
    if text.casefold() in _BLANKS:
        return math.nan
    text = text.translate(_TYPOGRAPHY).strip("€$£ ")
    if decimal == "comma":
        text = text.translate(_SWAP_MARKS)
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1]
    value = float(re.sub("[, ']", "", text)) if _PLAIN.fullmatch(text) else math.inf
    return value if math.isfinite(value) else None


def is_number(text: str) -> bool:
    values = (_value(text, mark) for mark in ("point", "comma"))
    return any(value is not None and not math.isnan(value) for value in values)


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
            raise ValueError(
                f"{quote(code)} may have a decimal mark or a thousands separator; "
                "use --decimal point or --decimal comma"
            )
    return complete[0][codes].reshape(len(table.cells), len(columns))
