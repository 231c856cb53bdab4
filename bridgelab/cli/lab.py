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
    parser.epilog = "Other options, such as --no-browser or --port 8899, go to JupyterLab."


def split_options(words: list[str]) -> tuple[list[str], list[str]]:
    """Our words and JupyterLab's. Only it knows which of its options take the next word."""
    ours: list[str] = []
    theirs: list[str] = []
    rest = list(words)
    while rest:
        word = rest.pop(0)
        if word == "--":
            return [*ours, word, *rest], theirs
        if not word.startswith("-") or word in ("--no-open", "-h", "--help"):
            ours.append(word)
        elif "=" in word or not rest or rest[0].startswith("--") or _is_switch(word):
            theirs.append(word)
        else:
            theirs.append(f"{word}={rest.pop(0)}")
    return ours, theirs


def _is_switch(option: str) -> bool:
    from jupyter_server.serverapp import ServerApp
    from jupyterlab.labapp import LabApp

    # A key is a name, or a tuple of names for one switch.
    keys = [*ServerApp().flags, *LabApp.flags]
    return any(option.lstrip("-") in ([key] if isinstance(key, str) else key) for key in keys)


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

    folder = folder.resolve()
    os.chdir(folder)
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")  # this environment's kernel
    options = [
        "00_start_here.ipynb",
        "--ContentsManager.pre_save_hook=bridgelab.widgets._stills.before_save",
    ]
    if folder == source.resolve():  # the graded work's solutions lie beside the lessons
        hidden = ["assignments", "__pycache__", ".DS_Store", "*~"]
        options += [f"--ContentsManager.hide_globs={pattern}" for pattern in hidden]
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in arguments.for_jupyter:
        options.append("--allow-root")  # containers often have no other user
    LabApp.launch_instance([*options, *arguments.for_jupyter])
