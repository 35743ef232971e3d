"""Where the notebooks put their numbers.

They write only when `canorder reproduce` names a folder, so experiments overwrite nothing.
"""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import Markdown, display

OUTPUT_VARIABLE = "CANORDER_OUTPUT"
RESULTS = Path("paper", "results")
_DIGITS = "%.8g"  # later digits differ between machines


def destination(relative: Path) -> Path | None:
    """The file to write, or None if no run has asked for one."""
    if not os.environ.get(OUTPUT_VARIABLE):
        return None
    path = Path(os.environ[OUTPUT_VARIABLE], relative)
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def _plain(value: Any) -> Any:
    if isinstance(value, dict | pd.Series):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | np.ndarray | pd.Index):
        return [_plain(each) for each in value]
    if isinstance(value, float):
        return float(_DIGITS % value) + 0.0 if np.isfinite(value) else None
    return value.item() if isinstance(value, np.generic) else value


def write_json(path: Path, value: Any) -> None:
    text = json.dumps(_plain(value), indent=2, ensure_ascii=False)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")


def save_numbers(name: str, **numbers: Any) -> None:
    """Keep named numbers for the report."""
    if path := destination(RESULTS / f"{name}.json"):
        write_json(path, numbers)


def save_table(name: str, table: pd.DataFrame | pd.Series) -> None:
    """Keep a table, with its index as the first column."""
    if path := destination(RESULTS / f"{name}.csv"):
        table.to_csv(path, float_format=_DIGITS, lineterminator="\n")


def say(text: str) -> None:
    """Show prose whose numbers are computed."""
    display(Markdown(text))


def listing(numbers: Any) -> str:
    """Whole numbers as prose, with runs joined.

    >>> listing([9, 12, 13, 14]), listing([])
    ('9, 12–14', 'none')
    """
    numbers = np.unique(np.array(list(numbers), dtype=int))
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1) if len(numbers) else []
    return ", ".join(f"{r[0]}–{r[-1]}" if len(r) > 1 else f"{r[0]}" for r in runs) or "none"
