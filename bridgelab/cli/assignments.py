"""Write an nbgrader course of graded work, with data of its own and the students' copies."""

import os
import re
import secrets
import shutil
import subprocess
import sys
import sysconfig
from argparse import ArgumentParser, Namespace
from importlib.util import find_spec
from pathlib import Path

from ..datasets import bundled

_SETTINGS = ("nbgrader_config.py", "offline.html.j2")
_FILES = (*_SETTINGS, "gradebook.db")
_FOLDERS = ("source", "release", "submitted")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="a new folder, out of the students' reach")
    parser.add_argument("--seed", type=int, help="decides the class's data; default: a random one")


def _write_sources(notebooks: list[Path], folder: Path, seed: int) -> None:
    shipped = notebooks[0].parent
    helper = (shipped / "coursework.py").read_text(encoding="utf-8")
    helper = re.sub(r"(?m)^SEED = \d+", f"SEED = {seed}", helper)
    for notebook in notebooks:
        assignment = folder / "source" / notebook.stem
        assignment.mkdir(parents=True)
        shutil.copyfile(notebook, assignment / notebook.name)
        (assignment / "coursework.py").write_text(helper, encoding="utf-8")
    for name in _SETTINGS:
        shutil.copyfile(shipped / name, folder / name)
    (folder / "submitted").mkdir()


def _release(folder: Path) -> None:
    command = [sys.executable, "-m", "nbgrader", "generate_assignment", "*", "--log-level=ERROR"]
    # nbgrader runs `alembic` by name, and this environment may not have been activated.
    path = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    if subprocess.call(command, cwd=folder, env=os.environ | {"PATH": path}):
        raise ValueError("nbgrader could not make the students' copies; see above.")


def run(arguments: Namespace) -> None:
    folder, shipped = arguments.folder, bundled("notebooks") / "assignments"
    seed = secrets.randbelow(10**6) if arguments.seed is None else arguments.seed
    notebooks = sorted(shipped.glob("*.ipynb"))
    if seed < 0:
        raise ValueError(f"--seed must be 0 or more; got {seed}.")
    if not notebooks:
        raise ValueError(f"{shipped} holds no assignments. Use a complete copy of bridgelab.")
    if not find_spec("nbgrader"):
        raise ValueError(
            "Graded work needs nbgrader, from the extra named grading. Run "
            '`pip install ".[grading]"` in bridgelab\'s folder, or `pip install nbgrader`.'
        )
    if re.search(r"[\[*?]", str(folder.resolve())):
        raise ValueError(
            f"nbgrader would read {folder.resolve()} as a pattern. Give a path without [, * or ?."
        )
    if taken := [name for name in (*_FILES, *_FOLDERS) if os.path.lexists(folder / name)]:
        raise ValueError(
            f"{folder} already holds {', '.join(taken)}. Nothing was changed. Give a new folder."
        )
    folder.mkdir(parents=True, exist_ok=True)
    print(f"Writing {len(notebooks)} assignments, with seed {seed}.", flush=True)
    try:
        _write_sources(notebooks, folder, seed)
        _release(folder)
    except BaseException:  # half a course would be refused on the next try
        for name in _FILES:
            (folder / name).unlink(missing_ok=True)
        for name in _FOLDERS:
            shutil.rmtree(folder / name, ignore_errors=True)
        raise
    print(f"Hand out the folders in {folder / 'release'}. The rest holds solutions: keep it back.")
    print(f"Save a student's work as {folder / 'submitted/STUDENT/ASSIGNMENT/ASSIGNMENT.ipynb'}")
