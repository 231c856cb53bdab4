"""Pieces that several live figures draw."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .. import plots
from .._inputs.checks import Array
from ..plots import BLUE, GREY, INK, RED


def bars(ax: Axes, values: Array, colour: str = BLUE, width: float = 10) -> None:
    """Horizontal bars as one artist, which is quick to draw. An exact zero is a ring."""
    rows = np.arange(len(values))
    ax.hlines(rows, 0, values, color=colour, linewidth=width)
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
