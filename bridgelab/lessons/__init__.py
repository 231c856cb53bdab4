"""The course's figures, widgets and exercise checks, a module for each notebook.

Analysis needs none of this. The drawing code lives here so that the notebooks can stay short.
"""

import base64
import html
import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display

from .. import plots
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
    file = io.BytesIO()
    plt.gcf().savefig(file, format="png", bbox_inches="tight")
    plt.close()
    png = base64.b64encode(file.getvalue()).decode()
    # JupyterLab gives alt text to no picture but an HTML one. Other viewers take the PNG.
    tag = f'<img src="data:image/png;base64,{png}" alt="{html.escape(alt)}">'
    forms = {"text/html": tag, "image/png": png, "text/plain": alt}
    display(forms, metadata={"image/png": {"alt": alt}}, raw=True)
