"""How fast the live figures follow a drag.

python benchmarks/frames.py           milliseconds a frame in the kernel, for every figure
python benchmarks/frames.py --lab     frames a second of the explorer, in JupyterLab in Chromium
python benchmarks/frames.py --site S  the same for each figure of the site exported to S
"""

import argparse
import inspect
import pkgutil
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path
from typing import Any

import nbformat
import numpy as np

import bridgelab as bl
from bridgelab import lessons
from bridgelab.widgets import LiveFigure

sys.path.append(str(Path(__file__).parents[1] / "scripts"))
from browser import chromium, command, jupyterlab, new_page, open_notebook

SECONDS, REPEATS = 4, 3
# Once for each repaint of the screen: has the picture changed, and has the new one arrived?
COUNT = """(figure) => {
  const [image, canvas] = ["img", "canvas"].map((tag) => figure.querySelector(tag));
  const shown = () => (canvas ? canvas.dataset.frame : loaded);
  let loaded = image.src, last = shown();
  image.addEventListener("load", () => (loaded = image.src));
  figure.frames = 0;
  (function look() {
    figure.frames += shown() != last;
    last = shown();
    requestAnimationFrame(look);
  })();
}"""


def frame_times(widget: LiveFigure) -> dict[str, list[float]]:
    times: dict[str, list[float]] = {}
    for name, control in widget.controls.items():
        if not control.has_trait("value"):
            continue
        first = control.value
        is_slider = hasattr(control, "min")
        values = np.linspace(control.min, control.max, 25) if is_slider else control.options
        for value in map(type(first), values):
            if value != control.value:
                start = time.thread_time()
                control.value = value
                times.setdefault(name, []).append(1000 * (time.thread_time() - start))
        control.value = first
    return times


def in_kernel() -> None:
    for module in pkgutil.iter_modules(lessons.__path__):
        import_module(f"{lessons.__name__}.{module.name}")
    X, y = bl.load_pollution()
    kinds = [kind for kind in LiveFigure.__subclasses__() if lessons.__name__ in kind.__module__]
    for make in bl.explore, *kinds:
        widget = make(X, y) if "X" in inspect.signature(make).parameters else make()
        times = frame_times(widget)
        each = ", ".join(f"{name} {np.median(values):.0f}" for name, values in times.items())
        print(f"{widget.title}: median {np.median(np.concatenate([*times.values()])):.0f} ({each})")


def rate(figure: Any, handle: Any, track: Any, stride: float) -> float:
    """Drag to and fro, by ``stride`` of the track at each move, as fast as the browser takes it."""
    figure.scroll_into_view_if_needed()
    handle.hover()
    mouse, box, moves = figure.page.mouse, track.bounding_box(), 0
    mouse.down()
    before, start = figure.evaluate("figure => figure.frames"), time.perf_counter()
    while (elapsed := time.perf_counter() - start) < SECONDS:
        moves += 1
        share = 0.05 + 0.9 * abs(moves * stride % 2 - 1)
        mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
    frames = figure.evaluate("figure => figure.frames") - before
    mouse.up()
    return frames / elapsed


def in_lab(browser: Any) -> None:
    with tempfile.TemporaryDirectory() as home, jupyterlab(Path(home)) as lab:
        cell = nbformat.v4.new_code_cell("import bridgelab as bl\nbl.explore(*bl.load_pollution())")
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        notebook = nbformat.v4.new_notebook(cells=[cell], metadata=kernel)
        for scale in 1, 2:
            nbformat.write(notebook, Path(lab["root_dir"], f"{scale}x.ipynb"))
            page = new_page(browser, device_scale_factor=scale)
            open_notebook(page, lab, f"{scale}x.ipynb")
            command(page, "notebook:run-all-cells")
            figure = page.locator(".widget-vbox")
            figure.locator("img").wait_for()
            figure.evaluate(COUNT)
            for slider in figure.locator(".widget-slider").all():
                parts = slider.locator(".noUi-handle"), slider.locator(".noUi-base")
                rates = [rate(figure, *parts, 0.03) for _ in range(REPEATS)]
                name = slider.locator("label").inner_text()
                print(f"{scale}× display, {name}: median {np.median(rates):.0f}", np.round(rates))
            page.close()


def on_site(browser: Any, site: Path) -> None:
    page = new_page(browser)
    for deck in sorted(site.resolve().glob("*.slides.html")):
        page.goto(deck.as_uri().replace(".slides.html", ".html"))
        page.evaluate("window.MathJax?.startup.promise")
        for figure in page.locator(".live").all():
            figure.evaluate(COUNT)
            slider = figure.locator("input").first
            stride = 1.2 / int(slider.get_attribute("max"))  # a new stop at nearly every move
            print(f"{deck.name.partition('.')[0]}: {rate(figure, slider, slider, stride):.0f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--lab", action="store_true")
    parser.add_argument("--site", type=Path)
    arguments = parser.parse_args()
    if arguments.lab or arguments.site:
        with chromium() as browser:
            in_lab(browser) if arguments.lab else on_site(browser, arguments.site)
    else:
        in_kernel()
