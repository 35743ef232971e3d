"""A table from a CSV, TSV or xlsx file, or from a DataFrame."""

import codecs
import csv
import io
import os
import re
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Collection
from datetime import date
from itertools import chain, islice
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from canorder._support.log import log
from canorder.planning.reading.table import (
    HEADER_ROWS,
    UNSAVED,
    Rows,
    Table,
    check_cells,
    check_header,
    key,
    tabulate,
)

Source: TypeAlias = str | os.PathLike | pd.DataFrame

_MOST_BYTES = 1_000_000_000
_END = "\x1a"  # marks the end of the text, which is cleared of it
_MARKS = {  # UTF-32 first, since its mark begins like UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def _decode(name: str, data: bytes, encoding: str | None) -> str:
    encoding = next((kind for mark, kind in _MARKS.items() if data.startswith(mark)), encoding)
    if not encoding and data[:400].count(0) > len(data[:400]) / 4:
        encoding = "utf-16-be" if data[:400:2].count(0) > data[1:400:2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}; try cp1252, cp1250 or cp1251") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        # A file that is partly UTF-8 would be misread in any code page.
        if encoding or not data.decode(errors="ignore").isascii():
            raise ValueError(
                f"{name}, line {line}: not {encoding or 'UTF-8'} text; correct the line, or name "
                "the file's code page with --encoding"
            ) from None
    text = _decode(name, data, "cp1252")
    log.warning(
        "%s, line %d: not UTF-8, so read as code page 1252; if names look wrong, use --encoding",
        name, line,
    )  # fmt: skip
    return text


def _swallows_rows(row: list[str], separator: str) -> bool:
    """Whether a cell of several lines comes from a quotation mark left open, and is no name."""
    cells = [cell for cell in row if "\n" in cell and separator in cell]
    if not cells or row[-1].endswith(_END):
        return bool(cells)
    between_cells = re.compile(re.escape(separator) + "(?! )")
    lines = filter(None, separator.join(row).split("\n"))
    whole_rows = all(len(between_cells.findall(line)) >= len(row) - 1 for line in lines)
    return whole_rows and any(letter.isdigit() for cell in cells for letter in cell)


def _text_rows(name: str, text: str, words: Collection[str]) -> tuple[Rows, str]:
    for unseen in "\ufeff", "\u200b", _END:
        text = text.replace(unseen, "")
    text = unicodedata.normalize("NFC", text)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(
            f"{name} is not a text table (line {line} has a zero byte); save it as CSV, TSV or xlsx"
        )
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    top = [match[0] for match in islice(re.finditer(r"[^\n]+", text), HEADER_ROWS)]

    def fit(separator: str) -> tuple[bool, int]:
        rows = [line.split(separator) for line in top if separator in line]
        named = any(key(cell.strip().strip('"')) in words for row in rows for cell in row)
        return named, max(Counter(map(len, rows)).values(), default=0)

    separator = max("\t;|,", key=fit)
    check_cells(name, text.count(separator) + text.rstrip().count("\n") + 1)

    # StringIO would take four bytes for each letter.
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline="\n")

    def rows() -> Rows:
        reader = csv.reader(chain(lines, [_END]), delimiter=separator, skipinitialspace=True)
        line = 1
        try:
            for row in reader:
                if reader.line_num > line:
                    if _swallows_rows(row, separator):
                        raise csv.Error("a quotation mark is not closed")
                    row[-1] = row[-1].removesuffix(_END)
                if row != [_END]:
                    yield line, row
                line = reader.line_num + 1
        except csv.Error as error:
            raise ValueError(f"{name}, line {line}: {error}") from None

    return rows(), separator


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, date):
        return value.strftime("%Y-%m-%d")
    if isinstance(value, float) and not value.is_integer():
        return f"{value:.12e}"  # a form that cannot pass for thousands
    if isinstance(value, int | float) and not isinstance(value, bool):
        padded = re.fullmatch("0+", cell.number_format or "")  # a code such as 007
        return str(int(value)).zfill(len(padded[0]) if padded else 0)
    return "" if value is None else unicodedata.normalize("NFC", str(value))


def _has_a_table(sheet: Any) -> bool:
    if sheet.max_column is not None:
        return sheet.max_column > 1
    return any(len(row) > 1 for row in islice(sheet.iter_rows(), HEADER_ROWS))


def _sheet_rows(name: str, data: bytes) -> Rows:
    from openpyxl import load_workbook  # slow to import, and seldom needed
    from openpyxl.cell.read_only import EMPTY_CELL

    def formulas(title: str) -> Any:
        sheet = load_workbook(io.BytesIO(data), read_only=True)[title]
        sheet.reset_dimensions()
        yield from enumerate(sheet.iter_rows(), start=1)

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).filelist) > _MOST_BYTES:
            raise ValueError(f"it unpacks to more than the limit of {_MOST_BYTES:,} bytes")
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        sheet = next((s for s in sheets if _has_a_table(s)), sheets[0])
        if len(sheets) > 1:
            log.warning("%s: reading only the sheet %r", name, sheet.title)
        check_cells("it", (sheet.max_row or 0) * (sheet.max_column or 0))
        sheet.reset_dimensions()  # some programs understate them
        count, written = 0, formulas(sheet.title)
        for line, row in enumerate(sheet.iter_rows(), start=1):
            check_cells("it", count := count + len(row))
            texts = [_cell_text(cell) for cell in row]
            # A formula without a value looks like an empty cell until it is read as a formula.
            empty = [
                k
                for k, cell in enumerate(row)
                if cell is not EMPTY_CELL and cell.value is None and cell.data_type == "n"
            ]
            if empty:
                as_written = next(cells for at, cells in written if at == line)
                for k in empty:
                    texts[k] = UNSAVED if as_written[k].data_type == "f" else ""
            yield line, texts
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise ValueError(f"{name} cannot be read as an xlsx workbook: {error}") from None


def _value_text(value: Any) -> str:
    if isinstance(value, pd.Period):
        value = value.start_time
    if isinstance(value, date):
        return value.strftime("%Y-%m-%d")
    if isinstance(value, float | np.floating):
        text = str(int(value) if value.is_integer() else value)
        return text + "0" if text[-4:-3] == "." and "e" not in text else text  # not thousands
    return unicodedata.normalize("NFC", str(value)).replace("\0", "").strip()


def _texts(values: pd.Series | pd.Index) -> np.ndarray:
    if pd.api.types.is_datetime64_any_dtype(values):
        values = pd.DatetimeIndex(values).tz_localize(None).normalize()
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # cells that hold lists
        codes, distinct = pd.factorize(values.map(str))
    return np.array([*map(_value_text, distinct), ""], dtype=object)[codes]  # -1 is missing


def _frame_table(name: str, frame: pd.DataFrame, words: Collection[str]) -> Table:
    """The levels of the index come first, as in the file that `to_csv` would write."""
    if frame.empty:
        raise ValueError(f"{name} needs at least one column and one row of data")
    check_cells(name, frame.size)
    levels = [_texts(frame.columns.get_level_values(k)) for k in range(frame.columns.nlevels)]
    levels = [texts for texts in levels if len(set(texts)) > 1] or levels[-1:]
    header = [" ".join(filter(None, parts)) for parts in zip(*levels)]
    index = ["" if text is None or str(text) in header else str(text) for text in frame.index.names]
    columns = [frame.index.get_level_values(k) for k in range(len(index))]
    cells = np.column_stack([_texts(values) for values in columns + [x for _, x in frame.items()]])
    check_header(name, index + header, words)
    filled = (cells[:, len(index) :] != "").any(axis=1) | (
        not isinstance(frame.index, pd.RangeIndex)
    )
    table = Table(name, index + header, cells, np.arange(len(cells)), line_word="row")
    # An empty row is dropped as in a file, unless the index may be what gives it its period.
    return table.take(filled) if filled.any() and set(table.keys) & set(words) else table


def read_table(source: Source, words: Collection[str], encoding: str | None, what: str) -> Table:
    """The table in the argument `what`. `words` are headings that tell its header from a title."""
    if isinstance(source, pd.Series):
        source = source.to_frame("demand" if source.name is None else source.name)
    if isinstance(source, pd.DataFrame):
        return _frame_table(f"the {what} DataFrame", source, words)
    if not isinstance(source, str | os.PathLike):
        raise ValueError(f"{what} must be a DataFrame or a path, got {type(source).__name__}")
    path = Path(source)
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise ValueError(f"{path.name} is larger than the limit of {_MOST_BYTES:,} bytes")
        data = path.read_bytes()
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path.name} is an old or encrypted Excel file; save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        return tabulate(path.name, _sheet_rows(path.name, data), "", words)
    rows, separator = _text_rows(path.name, _decode(path.name, data, encoding), words)
    del data
    return tabulate(path.name, rows, separator, words)
