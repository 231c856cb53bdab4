"""The course's figures, widgets and exercise checks, a module for each notebook.

Analysis needs none of this. The drawing code lives here so that the notebooks can stay short.
"""

import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from PIL import Image

from .. import plots
from ..widgets._live import still
from ._exercises import check

__all__ = ["check", "set_up", "show"]


def set_up() -> None:
    """Use the course's figure style, and print arrays and tables with few decimals."""
    plots.use_style()
    np.set_printoptions(precision=3, suppress=True, linewidth=95)
    pd.set_option("display.width", 120, "display.max_columns", 30, "display.precision", 3)
    pd.set_option("display.max_colwidth", 70)


def show(alt: str) -> None:
    """In place of ``plt.show()``: display the current figure, with what it shows as alt text."""
    figure, file = plt.gcf(), io.BytesIO()
    figure.savefig(file, format="png", bbox_inches="tight", dpi=2 * figure.dpi)  # for 2× displays
    plt.close(figure)
    picture = Image.open(file)
    data, metadata = still(picture, alt, picture.width // 2)
    display(data, metadata=metadata, raw=True)
