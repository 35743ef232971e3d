"""A table from a CSV, TSV or xlsx file, or from a DataFrame."""

import csv
import io
import os
import re
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Collection, Iterator
from datetime import datetime
from decimal import Decimal
from itertools import chain, islice, takewhile
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from canorder._support.log import log
from canorder.planning.reading.numbers import BLANKS, CURRENCY, is_number
from canorder.planning.reading.table import RECALCULATE, UNSAVED, Table, check_cells, key

Source: TypeAlias = str | os.PathLike | pd.DataFrame
Rows = Iterator[tuple[int, list[str]]]  # each with its line number

_HEADER_ROWS = 50  # how far down the header may stand
_BLOCK_CELLS = 50_000
_MOST_BYTES = 1_000_000_000
_END = "\x1a"  # marks the end of the text, which is cleared of it
_MARKED = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")  # longer marks first


def _plain(text: str) -> str:
    """The text without differences that cannot be seen, which would split an item in two."""
    for unseen in "\ufeff", "\u200b", _END:
        text = text.replace(unseen, "")
    return unicodedata.normalize("NFC", text.replace("\u00a0", " ").replace("\u202f", " "))


def _decode(name: str, data: bytes, encoding: str | None) -> str:
    encoding = next((kind for kind in _MARKED if data.startswith("\ufeff".encode(kind))), encoding)
    if not encoding and data[:400].count(0) > len(data[:400]) / 4:
        encoding = "utf-16-be" if data[:400:2].count(0) > data[1:400:2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}; try cp1252, cp1250 or cp1251") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    fault = f"{name}, line {line}: not {encoding or 'UTF-8'} text"
    # A file that is partly UTF-8 would be misread in any code page.
    if encoding or not data.decode(errors="ignore").isascii():
        raise ValueError(f"{fault}; correct the line, or name the code page with --encoding")
    text = _decode(name, data, "cp1252")
    log.warning("%s, so read as code page 1252; if names look wrong, use --encoding", fault)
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
    text = _plain(text).replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(f"{name} is not text (line {line} has a zero byte); save it as CSV")
    top = [match[0] for match in islice(re.finditer(r"[^\n]+", text), _HEADER_ROWS)]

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


def _value_text(value: Any) -> str:
    if isinstance(value, pd.Period):
        value = value.start_time
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
    if isinstance(value, float | np.floating | Decimal):
        text = str(int(value) if float(value).is_integer() else value)
        return text + "0" if text[-4:-3] == "." and "e" not in text else text  # not thousands
    return _plain(str(value)).replace("\0", "").strip()


def _cell_text(cell: Any) -> str | None:
    """A workbook's cell as it is shown; None if no value is stored, not even an empty text."""
    if cell.value is None:
        return None if cell.data_type == "n" else ""
    text, shown = _value_text(cell.value), cell.number_format or ""
    if cell.data_type != "n":
        return text
    if set(shown) == {"0"}:  # a code such as 007
        return text.zfill(len(shown))
    sign = CURRENCY.search(shown.replace("[$", ""))  # "[$" opens a language's code
    return sign[0] + text if sign and cell.value else text


def _has_a_table(sheet: Any) -> bool:
    return any(len(row) > 1 for row in sheet.iter_rows(max_row=_HEADER_ROWS))


def _cells(sheet: Any) -> Iterator[tuple]:
    count = 0
    sheet.reset_dimensions()  # some programs understate them
    for row in sheet.iter_rows():
        check_cells("it", count := count + len(row))
        yield row


def _sheet_rows(name: str, data: bytes) -> Rows:
    from openpyxl import load_workbook  # slow to import, and seldom needed

    parts = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in parts.filelist) > _MOST_BYTES:
        raise ValueError(f"it unpacks to more than the limit of {_MOST_BYTES:,} bytes")
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    sheet = next(filter(_has_a_table, sheets), sheets[0])
    if len(sheets) > 1:
        log.warning("%s: reading only the sheet %r", name, sheet.title)
    rows = [[_cell_text(cell) for cell in row] for row in _cells(sheet)]
    xml = b"".join(map(parts.read, parts.namelist()))
    if re.search(rb"[/:]f>", xml):  # a formula shows only when the sheet is read without values
        written = enumerate(_cells(load_workbook(io.BytesIO(data), read_only=True)[sheet.title]))
        formulas = [(r, k) for r, row in written for k, x in enumerate(row) if x.data_type == "f"]
        # A program that cannot calculate stores 0 for every formula, and asks the next to do it.
        stale = b'fullCalcOnLoad="1"' in xml and all(rows[r][k] == "0" for r, k in formulas)
        for r, k in formulas:
            rows[r][k] = UNSAVED if stale or rows[r][k] is None else rows[r][k]
    return enumerate(([text or "" for text in row] for row in rows), start=1)


def _checked_header(name: str, header: list[str], words: Collection[str]) -> list[str]:
    """The header, with blank headings after the first named as by pandas, for options to use."""
    if UNSAVED in header:
        raise ValueError(f"{name}, in the header: {RECALCULATE}")
    counts = Counter(key(text) if key(text) in words else text for text in header if text)
    for text, count in counts.items():
        if count > 1:
            raise ValueError(f"{name}: the header has the column {text!r} {count} times")
    return [text if text or not k else f"Unnamed: {k}" for k, text in enumerate(header)]


def _trimmed(row: list[str]) -> list[str]:
    row = [cell.strip() for cell in row]
    while row and not row[-1]:
        row.pop()
    return row


def _header_row(top: list[list[str]], words: Collection[str]) -> int:
    """The widest row that has a usual heading, or else the widest."""

    named = []
    for k, row in enumerate(top):
        # Below the first row, a word after a figure is a remark in the data, such as "sales".
        headings = takewhile(lambda cell: not re.fullmatch(r"[\d\W]+", cell), row) if k else row
        named += [k] if len(row) > 1 and any(key(cell) in words for cell in headings) else []
    return max(named or range(len(top)), key=lambda k: len(top[k]), default=0)


def _block(name: str, rows: Rows, width: int) -> tuple[np.ndarray, np.ndarray]:
    """The line numbers and cells of some rows. Equal cells share one string, to save memory."""
    lines, flat = [], []
    for line, row in rows:
        if len(row) != width:
            row = _trimmed(row)
            if len(row) > width:
                fault = f"{name}, line {line}: {len(row)} cells under a header of {width}"
                raise ValueError(f"{fault}; is a heading missing, or a comma not in quotes?")
            row += [""] * (width - len(row))
        lines.append(line)
        flat += row
    codes, texts = pd.factorize(np.array(flat, dtype=object))
    texts = np.array([text.strip() for text in texts], dtype=object)
    codes = codes.reshape(-1, width)
    filled = (texts != "")[codes].any(axis=1)
    return np.array(lines)[filled], texts[codes[filled]]


def _tabulate(name: str, rows: Rows, separator: str, words: Collection[str]) -> Table:
    """The table among a file's rows. `words` are the headings that tell its header from a title."""
    filled = ((line, texts) for line, row in rows if (texts := _trimmed(row)))
    top = list(islice(filled, _HEADER_ROWS + 1))
    start = _header_row([row for _, row in top[:_HEADER_ROWS]], words)
    if len(top) < start + 2:
        raise ValueError(f"{name} needs a header and at least one row of data")
    header = top[start][1]
    if len(header) < 2:
        raise ValueError(f"{name} has one column; separate them with commas, semicolons or tabs")
    blocks, count, rows = [], 0, chain(top[start + 1 :], rows)
    for first in rows:
        some = chain([first], islice(rows, _BLOCK_CELLS // len(header)))
        blocks.append(_block(name, some, len(header)))
        check_cells(name, count := count + blocks[-1][1].size)
    lines, cells = map(np.concatenate, zip(*blocks))
    used = [k for k, text in enumerate(header) if text or any(cells[:, k])]
    header = _checked_header(name, [header[k] for k in used], words)
    return Table(name, header, cells[:, used], lines, separator)


def _texts(values: pd.Series | pd.Index) -> np.ndarray:
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # cells that hold lists
        codes, distinct = pd.factorize(values.map(str))
    distinct = distinct.tz_localize(None) if isinstance(distinct, pd.DatetimeIndex) else distinct
    at_once = distinct.dtype.kind in "iuM"  # receipts have a great many numbers and times
    texts = distinct.astype(str).tolist() if at_once else map(_value_text, distinct)
    return np.array([*texts, ""], dtype=object)[codes]  # -1 is missing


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
    header = _checked_header(name, index + header, words)
    table = Table(name, header, cells, np.arange(len(cells)), line_word="row")
    # An empty row is dropped as in a file, unless the index may be what gives it its period.
    filled = (cells[:, len(index) :] != "").any(axis=1)
    numbered = isinstance(frame.index, pd.RangeIndex) and table.headed(words)
    return table.take(filled) if numbered and filled.any() else table


def _file_table(path: Path, words: Collection[str], encoding: str | None) -> Table:
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise ValueError(f"{path.name} is larger than the limit of {_MOST_BYTES:,} bytes")
        data = path.read_bytes()
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path.name} is an old or encrypted Excel file; save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        try:
            rows, separator = _sheet_rows(path.name, data), ""
        except Exception as error:  # a damaged workbook can raise nearly anything
            raise ValueError(f"{path.name} cannot be read as an xlsx workbook: {error}") from None
    else:
        rows, separator = _text_rows(path.name, _decode(path.name, data, encoding), words)
    del data
    return _tabulate(path.name, rows, separator, words)


def _without_units(table: Table) -> Table:
    """The table without a first row like ",kg,kg": words above figures, of no period or item."""
    first, *below = table.cells[:9, 0 if table.header[0] or table.line_word == "line" else 1 :]
    if not below or any(text[:1].isdigit() or is_number(text) for text in first):
        return table
    named = first[0][:1].isalpha() and not below[0][0][:1].isdigit()
    under_words = np.array(below)[:, [text.casefold() not in BLANKS for text in first]]
    if named or not any(map(is_number, under_words.flat)):
        return table
    table.warn(f"not using {table.line(0)}, which seems to give the units")
    return table.take(slice(1, None))


def read_table(source: Source, words: Collection[str], encoding: str | None, what: str) -> Table:
    """The table in the argument `what`. `words` are headings that tell its header from a title."""
    if isinstance(source, pd.Series):
        source = source.to_frame("demand" if source.name is None else source.name)
    if isinstance(source, pd.DataFrame):
        return _without_units(_frame_table(f"the {what} DataFrame", source, words))
    if not isinstance(source, str | os.PathLike):
        raise ValueError(f"{what} must be a DataFrame or a path, got {type(source).__name__}")
    return _without_units(_file_table(Path(source), words, encoding))
