"""Plain charts of a table. The name of its index labels the axis."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import count, cycle, islice
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FixedLocator, MaxNLocator

from canorder.compendium.plots.style import COLOURS, DASHES, MARKERS, panels, styled

_LETTERS_IN_A_ROW = 80  # of a legend across the whole figure
_MOST_LOG_TICKS = 13


@styled()
def legend(ax: Axes, columns: int = 3) -> None:
    """A legend above the axes, where it hides no data. A title becomes its heading."""
    heading = ax.get_title()
    ax.set_title("")
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=columns, title=heading or None)


def _looks() -> Iterator[tuple[str, Any, str]]:
    """A colour, dash and marker for each series. When the colours repeat, the markers move on."""
    for turn in count():
        yield from zip(COLOURS, DASHES, islice(cycle(MARKERS), turn, None))


def _log_ticks(axis: Axis) -> list[float]:
    """1, 2, 5, 10, ... across the axis, or just the powers of ten where those would crowd."""
    low, high = axis.get_view_interval()
    powers = range(0 if axis.get_scale() == "symlog" else -20, 20)
    ticks = [0, *(digit * 10.0**power for power in powers for digit in (1, 2, 5))]
    crowded = sum(low <= tick <= high for tick in ticks) > _MOST_LOG_TICKS
    return [tick for tick in ([0, *ticks[1::3]] if crowded else ticks) if low <= tick <= high]


def _finish(ax: Axes, x: pd.Index, entries: int, **labels: Any) -> Axes:
    ax.set(**{"xlabel": x.name, **labels})
    for axis, ticks in (ax.xaxis, 1 if x.dtype.kind == "i" else 4), (ax.yaxis, 4):
        if axis.get_scale() == "linear":  # whole numbers, wherever that many of them fit
            axis.set_major_locator(
                MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=ticks)
            )
        else:
            axis.set_major_locator(FixedLocator(_log_ticks(axis)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter("")
    if entries > 1:
        letters = sum(map(len, ax.get_legend_handles_labels()[1]))
        in_one_row = letters <= _LETTERS_IN_A_ROW and ax.get_position().width > 0.5
        legend(ax, 5 if in_one_row else 2 if entries == 4 else 3)
    return ax


@styled()
def lines(
    table: pd.DataFrame | pd.Series,
    ylabel: str,
    ax: Axes | None = None,
    *,
    points: Collection[str] = (),
    bands: Mapping[str, tuple[Any, Any]] | None = None,
    level: float | None = None,
    **labels: Any,
) -> Axes:
    """A line for each column, or markers for those in `points`, over shaded `bands`."""
    table, ax, bands = pd.DataFrame(table), ax or panels()[0], bands or {}
    for (name, (low, high)), grey in zip(bands.items(), cycle(["0.9", "0.6"])):
        ax.fill_between(table.index, low, high, color=grey, linewidth=0, label=name)
    for (name, values), (colour, dash, marker) in zip(table.items(), _looks()):
        ax.plot(
            table.index,
            values,
            color=colour,
            label=str(name),
            linestyle="" if name in points else dash,
            marker=marker if name in points or len(table) <= 24 else "",
            markerfacecolor="none" if marker == "s" else colour,
            markersize=5.5 if marker == "s" else 4,
            linewidth=0.9 if bands else None,
        )
    if level is not None:
        ax.axhline(level, color="0.4", linewidth=0.8)
    return _finish(ax, table.index, len(table.columns) + len(bands), ylabel=ylabel, **labels)


@styled()
def dots(
    groups: Mapping[str, pd.Series], ylabel: str, ax: Axes | None = None, **labels: Any
) -> Axes:
    """Each series against its own index. Short series are joined up."""
    ax = ax or panels()[0]
    for (name, values), (colour, dash, marker) in zip(groups.items(), _looks()):
        dash = dash if len(values) < 10 else ""
        ax.plot(values.index, values, marker=marker, color=colour, linestyle=dash, label=name)
    return _finish(ax, values.index, len(groups), ylabel=ylabel, **labels)


@styled()
def bars(values: pd.Series, xlabel: str, ax: Axes | None = None, digits: int = 2) -> Axes:
    """A labelled bar for each entry, first on top."""
    ax = ax or panels(height=0.7 + 0.24 * len(values))[0]
    drawn = ax.barh(values.index.astype(str), values, height=0.6)
    ax.bar_label(
        drawn, [f"{value + 0:.{digits}f}" for value in np.round(values, digits)], padding=3
    )
    ax.set(xlabel=xlabel, ylim=(len(values) - 0.5, -0.5), xmargin=0.12)
    ax.yaxis.grid(False)
    return ax


@styled()
def heatmap(table: pd.DataFrame, label: str, ax: Axes | None = None, **options: Any) -> Axes:
    """Darker is more."""
    import seaborn  # slow to import, and few notebooks need it

    ax = ax or panels(height=1.7 + 0.16 * len(table))[0]
    seaborn.heatmap(
        table,
        ax=ax,
        cmap="Blues",
        linewidths=0.4,
        xticklabels=True,
        yticklabels=True,
        cbar_kws={"label": label},
        annot_kws={"size": 6.5, "in_layout": False},
        **options,
    )
    ax.tick_params(labelrotation=0, labelsize=7.5, length=0)
    ax.grid(False)
    return ax


@styled()
def side_by_side(tables: Sequence[pd.DataFrame], ylabel: str, **labels: Any) -> Axes:
    """Tables with the same columns, under one legend."""
    axes = panels(len(tables), sharey=True)
    for ax, table in zip(axes, tables):
        lines(table, ylabel if ax is axes[0] else "", ax, **labels).legend().remove()
    ax.figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return ax
