"""Export the course as linked HTML pages and as slides."""

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from ..datasets import bundled
from ..widgets._stills import keep_stills


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", type=Path, default=Path("site"), help="default: site")
    parser.add_argument("--source", type=Path, help="your copy of the course; default: as shipped")


def _prepared(path: Path, suffix: str) -> Any:
    """The notebook with its links redirected, and a slide for each passage of prose."""
    import nbformat

    notebook = nbformat.read(path, as_version=4)
    keep_stills(notebook)
    cells = []
    for cell in notebook.cells:
        if cell.cell_type != "markdown":
            cells.append(cell)
            continue
        text = re.sub(r"(\]\([\w-]+)\.ipynb", rf"\1{suffix}", cell.source)
        for passage in re.split(r"\n(?=## )", text):
            slide = {"slideshow": {"slide_type": "slide" if passage[:1] == "#" else "subslide"}}
            cells.append(nbformat.v4.new_markdown_cell(passage, metadata=slide | cell.metadata))
    notebook.cells = cells
    return notebook


def run(arguments: Namespace) -> None:
    from nbconvert import HTMLExporter, SlidesExporter

    source = arguments.source or bundled("notebooks")
    paths = sorted(source.glob("*.ipynb"))
    if not paths:
        raise ValueError(f"{source} holds no notebooks. Give the course's folder as --source.")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    plain = {"exclude_input_prompt": True, "exclude_output_prompt": True}
    exporters = {
        ".html": HTMLExporter(**plain),
        ".slides.html": SlidesExporter(reveal_scroll=True, reveal_width="1200", **plain),
    }
    for suffix, exporter in exporters.items():
        exporter.log.addFilter(lambda record: "Alternative text" not in record.getMessage())
        for path in paths:
            names = {"metadata": {"name": path.stem}}
            page, _ = exporter.from_notebook_node(_prepared(path, suffix), names)
            (arguments.folder / f"{path.stem}{suffix}").write_text(page, encoding="utf-8")
    index = arguments.folder / "index.html"
    index.write_bytes((arguments.folder / f"{paths[0].stem}.html").read_bytes())
    print(f"Wrote {len(paths)} pages and {len(paths)} slide decks. Open {index}")
