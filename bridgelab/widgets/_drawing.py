"""Pieces that several live figures draw."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from .. import plots
from .._inputs.checks import Array
from ..plots import BLUE, GREY, INK, RED


def bars(ax: Axes, values: Array, colour: str = BLUE, width: float = 10) -> None:
    """Horizontal bars as one artist, which is quick to draw.

    An exact zero is a ring. A bar too short to see is a dot, so that it does not pass for a zero.
    """
    rows = np.arange(len(values))
    ax.hlines(rows, 0, values, color=colour, linewidth=width)
    tiny = (values != 0) & (np.abs(values) < 0.015 * np.ptp(ax.get_xlim()))
    ax.plot(np.asarray(values)[tiny], rows[tiny], "o", color=colour, markersize=5)
    zeros = rows[values == 0]
    ax.plot(np.zeros(len(zeros)), zeros, "o", color=GREY, markerfacecolor="white", markersize=5)


def bar_axes(ax: Axes, names: list[Any], low: float, high: float) -> None:
    ax.set_yticks(range(len(names)), [plots.label(name, 18) for name in names], fontsize=11)
    margin = 0.06 * (high - low) or 1
    ax.set(ylim=(len(names) - 0.4, -0.6), xlim=(low - margin, high + margin))
    ax.axvline(0, color=GREY, linewidth=0.8)


def dot(ax: Axes, x: Any, y: Any, colour: str = RED) -> None:
    """The mark for "you are here"."""
    ax.plot(x, y, "o", markersize=9, color=colour, markeredgecolor="white", zorder=5)


def caption(ax: Axes, text: str, colour: str = INK) -> None:
    """A line that changes from frame to frame, where the title would be."""
    ax.text(0, 1.025, text, transform=ax.transAxes, color=colour, fontsize=12, va="bottom")


def colour_bar(axes: list[Axes], top: float, label: str) -> None:
    """In ``backdrop``: the key to the heat maps that ``plots.heat(..., top)`` draws in ``axes``."""
    mesh = plots.heat(Figure().subplots(), pd.DataFrame({"lam": [1], "q": [1]}), np.zeros(1), top)
    ticks = [tick for tick in (0, 3, 10, 30, 100, 300, 1000, 10_000) if tick <= top]
    scale = ScalarMappable(mesh.norm, mesh.cmap)
    bar = axes[0].figure.colorbar(scale, ax=axes, ticks=ticks, format="%g", extend="max", pad=0.02)
    bar.ax.tick_params(labelsize=10)
    bar.set_label(label, size=11)
