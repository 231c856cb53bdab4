"""Copy the course to a folder and open it in JupyterLab."""

import hashlib
import json
import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from .. import _solver
from ..datasets import bundled

_RECORD = ".bridgelab-course.json"  # checksums of the notebooks as they were copied


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder", nargs="?", type=Path,
        help="default: notebooks/ in a checkout, otherwise ./bridgelab-course",
    )  # fmt: skip
    parser.add_argument("--no-open", action="store_true", help="copy, and do not start JupyterLab")
    parser.epilog = "Other options, such as --no-browser or --port=8899, go to JupyterLab."


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def copy_course(source: Path, folder: Path) -> list[str]:
    """Add missing notebooks and update untouched ones. Returns the names of those kept."""
    folder.mkdir(parents=True, exist_ok=True)
    try:
        copied = dict(json.loads((folder / _RECORD).read_text()))
    except (FileNotFoundError, ValueError, TypeError):
        copied = {}  # then every difference counts as the user's work
    kept = []
    for notebook in sorted(source.glob("*.ipynb")):
        target, latest = folder / notebook.name, _checksum(notebook)
        present = _checksum(target) if target.exists() else None
        if present not in (None, latest, copied.get(notebook.name)):
            kept.append(notebook.name)
            continue
        if present != latest:
            target.write_bytes(notebook.read_bytes())
        copied[notebook.name] = latest
    (folder / _RECORD).write_text(json.dumps(copied, indent=1))
    return kept


def run(arguments: Namespace) -> None:
    source = bundled("notebooks")
    in_checkout = (source.parent / "pyproject.toml").exists()
    folder = arguments.folder or (source if in_checkout else Path("bridgelab-course"))
    if folder.resolve() != source.resolve():
        for name in copy_course(source, folder):
            print(f"Kept your changed {name}. Rename it and run this again for a fresh copy.")
        print(f"The course is in {folder}", flush=True)
    if arguments.no_open:
        return
    _solver.compiled()  # now, and not in the middle of a lesson

    from jupyterlab.labapp import LabApp

    os.chdir(folder)
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")  # this environment's kernel
    options = [
        "00_start_here.ipynb",
        "--ContentsManager.pre_save_hook=bridgelab.widgets._stills.before_save",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in arguments.unknown:
        options.append("--allow-root")  # containers often have no other user
    LabApp.launch_instance([*options, *arguments.unknown])
