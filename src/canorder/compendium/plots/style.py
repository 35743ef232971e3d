"""One style for every figure, and the way to show and keep one."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import matplotlib.rcsetup
import matplotlib.style
import pandas as pd
from IPython.display import Image, display
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from canorder.compendium.results import destination, save_table

# Okabe and Ito's colours. Each has its own dash and marker, so that greyscale loses nothing.
COLOURS = ["#0072B2", "#D55E00", "#000000", "#009E73", "#CC79A7", "#E69F00"]
DASHES = ["-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)), (0, (1, 3))]
MARKERS = "os^Dv*"
_WIDTH = 7.2
_SCREEN_DPI = 110

_STYLE: dict[str, Any] = {
    "axes.prop_cycle": matplotlib.rcsetup.cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "font.size": 9,
    "grid.color": "0.92",
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "pdf.fonttype": 42,
    "text.parse_math": False,  # a $ in a user's name for an item is just text
}


@contextmanager
def styled() -> Iterator[None]:
    """Our style, for a `with` block or as a decorator. Outside it the user's own settings hold."""
    with matplotlib.style.context(["default", _STYLE]):
        yield


@styled()
def panels(columns: int = 1, rows: int = 1, height: float = 3.2, **shared: Any) -> list[Axes]:
    """The axes of a new figure."""
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    return list(figure.subplots(rows, columns, squeeze=False, **shared).flat)


@styled()
def render(ax: Axes, kind: str = "png", dpi: int = _SCREEN_DPI) -> bytes:
    """The figure's file, without the dates and versions that would differ between runs."""
    buffer = io.BytesIO()
    blank = dict.fromkeys(
        ["Software"] if kind == "png" else ["Creator", "Producer", "CreationDate"]
    )
    cast(Figure, ax.figure).savefig(buffer, format=kind, dpi=dpi, metadata=blank)
    return buffer.getvalue()


def show(ax: Axes, alt: str, name: str = "", data: pd.DataFrame | None = None) -> None:
    """Show the figure that holds `ax`. With a `name`, keep it and the `data` behind it."""
    display(Image(render(ax), alt=alt))
    for kind in ("png", "pdf") if name else ():
        if path := destination(Path("figures", f"{name}.{kind}")):
            path.write_bytes(render(ax, kind, dpi=200))
    if data is not None:
        save_table(name, data)
