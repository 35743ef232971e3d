"""A progress bar for calls that turn out to be long."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

Report = Callable[[float], object]  # takes the share of the work that is done
DELAY = 3  # seconds before a bar appears


def unreported(share: float) -> None:
    """The report of a call that shows no progress."""


@contextmanager
def progress(task: str) -> Iterator[Report]:
    """A function to report to. The bar shows in a terminal, or in a notebook run by hand."""
    # For `disable`, None means "unless the output is a terminal".
    hidden = bool(os.environ.get("CANORDER_OUTPUT")) if "ipykernel" in sys.modules else None
    with tqdm(
        desc=task, total=1, delay=DELAY, leave=False, disable=hidden, bar_format="{l_bar}{bar}|"
    ) as bar:
        yield lambda share: bar.update(share - bar.n)
