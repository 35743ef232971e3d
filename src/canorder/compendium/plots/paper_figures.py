"""The paper's figures that need more than a plain chart. They follow its captions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize

from canorder.compendium.plots.charts import legend, lines
from canorder.compendium.plots.style import COLOURS, panels, styled
from canorder.paper.model import Floats, Policy
from canorder.paper.robust_choice import RobustChoice

BLUE, RED, BLACK = COLOURS[:3]
COST = "expected cost (€ per week)"
_MOST_PANELS = 4


def _levels(ax: Axes, own: pd.DataFrame, label: str, width: float = 1.1) -> None:
    """One item's inventory position, over the band in which it may join."""
    ax.fill_between(
        own.index, own.s, own.c, step="post", color="0.86", linewidth=0, label="may join: s to c"
    )
    ax.step(own.index, own.S, "--", where="post", color="0.4", linewidth=0.8, label="S")
    ax.step(own.index, own.position, where="post", color=BLUE, linewidth=width, label=label)
    ax.set(ylabel=f"item {own.item.iloc[0]} (units)", xmargin=0)


def _with_orders(axes: Sequence[Axes], path: pd.DataFrame, with_stock: bool) -> None:
    for ax, (_, own) in zip(axes, path.groupby("item")):
        _levels(ax, own, "inventory position" if with_stock else "stock")
        if with_stock:
            style: dict[str, Any] = {"color": COLOURS[5], "linewidth": 0.9, "zorder": 1.5}
            ax.step(own.index, own.stock, where="post", label="stock less backorders", **style)
        for kind, marker, colour, face in ("forced", "v", RED, RED), ("joined", "o", BLACK, "w"):
            orders = own[own.order == kind]
            style = {"color": colour, "markerfacecolor": face, "markersize": 6}
            ax.plot(orders.position - orders.quantity, marker, label=f"{kind} order", **style)
        ax.set_ylim(min(path.stock.min(), 0), 1.05 * path.S.max())
    axes[-1].set_xlabel("time (weeks)")


@styled()
def inventory(path: pd.DataFrame, *, with_stock: bool = True) -> Axes:
    """Figure 1, from the rows of `study.path_table`: a panel for each item."""
    rows = min(path.item.nunique(), _MOST_PANELS)
    axes = panels(rows=rows, height=0.9 + 1.45 * rows, sharex=True)
    _with_orders(axes, path, with_stock)
    legend(axes[0], 3 if with_stock else 5)
    return axes[0]


@styled()
def inventory_window(path: pd.DataFrame, first_week: int, last_week: int) -> Axes:
    """Figure 7: the first item throughout, and below it every item during a few weeks."""
    rows = min(path.item.nunique(), _MOST_PANELS)
    whole, *axes = panels(rows=rows + 1, height=2.1 + 1.05 * rows)
    _levels(whole, path[path.item == 1], "inventory position", width=0.6)
    whole.axvspan(first_week, last_week, color=RED, alpha=0.25, linewidth=0)
    whole.set(xlabel="time (weeks); the shaded weeks are enlarged below", ylim=(0, None))
    window = path[(path.index >= first_week - 2) & (path.index <= last_week + 2)]
    _with_orders(axes, window, with_stock=True)
    for ax in axes:
        for week in window.index[window.order == "forced"]:
            ax.axvline(week, color=RED, linewidth=0.6, linestyle=":", zorder=1)
        ax.set_xlim(first_week, last_week)
        ax.tick_params(labelbottom=ax is axes[-1])
    whole.figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return whole


@styled()
def arrivals(times: Floats, weekly: pd.DataFrame) -> Axes:
    """Figure 2: customers within the first weeks, beside weekly totals and the fitted rate."""
    left, right = panels(2)
    for week in np.unique(times.astype(int)):
        own = times[times.astype(int) == week]
        counts = [*range(len(own) + 1), len(own)]
        left.step([week, *own, week + 1], counts, where="post", color=BLUE)
        left.plot(week + 1, len(own), "D", color=BLACK)
    left.set(xlabel="time (weeks)", ylabel="demand (units)")
    right.plot(weekly.iloc[:, 0], "D", color=BLACK, markersize=3)
    right.stairs(weekly.iloc[:, 1], [0, *weekly.index], baseline=None, color=RED, linewidth=1.4)
    right.set(xlabel="time (weeks)", ylabel="demand (units per week)")
    drawn, names = [*left.lines[:2], *right.patches], ["so far this week", "weekly total"]
    right.figure.legend(drawn, [*names, weekly.columns[1]], loc="outside upper center", ncols=3)
    return right


@styled()
def receding_horizon(steps: pd.DataFrame) -> Axes:
    """Figure 3: each month's forecast, held constant into the future until the next replaces it."""
    (ax,) = panels(height=2.8)
    months = steps.index.to_numpy()
    ax.plot(months, steps.observed, "D", color=BLACK, markersize=6, label="observed that month")
    ax.plot(months + 1, steps.forecast, "o", color=RED, markersize=6, label="forecast for the next")
    ax.hlines(steps.forecast, months + 1, months[-1] + 4, RED, "--", label="assumed from then on")
    ax.set(
        xlabel="month", ylabel="demand (units per week)", xticks=range(months[0], months[-1] + 5)
    )
    legend(ax)
    return ax


@styled()
def chain(moves: Floats, policy: Policy) -> Axes:
    """Figure 4, from the transition matrix over the levels s, ..., S."""
    (ax,) = panels(height=2.9)
    levels = range(policy.s, policy.S + 1)
    names = {policy.c: "c", policy.s: "s", policy.S: "S"}
    for k, level in enumerate(levels):
        shade = "0.86" if policy.s < level <= policy.c else "w"
        label = f"{names[level]}={level}" if level in names else str(level)
        ax.plot(k, 0, "o", markersize=27, markeredgecolor=BLACK, color=shade)
        ax.text(k, 0, label, ha="center", va="center")
    for source, target in np.argwhere(moves > 0).tolist():
        height = 0.0 if target < source else 0.27 * max(target - source, 1.6)
        start, end, bend = (
            (float(source), 0.0),
            (float(target), 0.0),
            -2 * height / max(target - source, 1),
        )
        if source == target:
            start, end, bend, height = (source - 0.12, -0.15), (source + 0.12, -0.15), 2.2, -0.62
        style = {"arrowstyle": "-|>", "connectionstyle": f"arc3,rad={bend}"}
        style |= {"color": BLUE} if target < source else {"color": RED, "linestyle": "--"}
        gap = 0 if source == target else 14
        ax.annotate("", end, start, arrowprops={**style, "shrinkA": gap, "shrinkB": gap})
        ax.text((source + target) / 2, height + 0.06, f"{moves[source, target]:.2f}", ha="center")
    ax.plot([], [], color=BLUE, label="a customer")
    ax.plot([], [], "--", color=RED, label="an opportunity, or the forced order from s")
    ax.set(aspect="equal", xlim=(-0.4, len(levels) - 0.6), ylim=(-0.7, 0.27 * len(levels)))
    ax.axis("off")
    legend(ax)
    return ax


@styled()
def cost_surface(table: pd.DataFrame, choice: RobustChoice) -> Axes:
    """Figure 6, from a table with a row for each c and a column for each η."""
    left, right = panels(2, height=3.4)
    etas = table.columns.to_numpy(dtype=float)
    colours = ListedColormap(colormaps["viridis"](np.linspace(0, 0.9, 64)))
    shades = ScalarMappable(Normalize(etas.min(), etas.max()), colours)
    for eta, costs in zip(etas, table.T.to_numpy()):
        left.plot(table.index, costs, color=shades.to_rgba(eta), linewidth=0.9)
    left.plot(
        choice.c,
        choice.cost,
        "*",
        color=RED,
        markersize=11,
        zorder=3,
        label=f"robust choice, c = {choice.c}",
    )
    lines(table.max(axis=1).rename("worst case"), COST, left, xlabel="can-order level c (units)")
    left.lines[-1].set(color=BLACK, linestyle="--", marker="")
    least, never = table.min().min(), table.iloc[0, 0]
    left.set_ylim(0.97 * least, max(1.25 * never, 1.1 * choice.cost))  # the right end soars
    legend(left)
    left.figure.colorbar(shades, ax=left, pad=0.01).ax.set_title("η")
    some = sorted({int(c) for c in [*np.quantile(table.index, [0.25, 0.85]), choice.c]})
    by_eta = table.loc[some].rename(index="c = {}".format).T.set_axis(etas)
    return lines(by_eta, COST, right, xlabel="rivals' mean rate η (units per week)")
