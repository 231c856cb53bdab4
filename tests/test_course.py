"""The notebooks as saved, and their exercises. ``pytest --nbval`` runs them."""

import re

import nbformat
import numpy as np
import pytest
from scipy.special import gammaln

from bridgelab.datasets import bundled
from bridgelab.lessons._answers import exercises
from bridgelab.lessons._exercises import feedback
from bridgelab.widgets._stills import WIDGET_VIEW

PATHS = sorted(bundled("notebooks").glob("*.ipynb"))
NOTEBOOKS = {path.name: nbformat.read(path, as_version=4) for path in PATHS}
EXERCISES = {
    re.search(r"check\((\w+)\)", cell.source)[1]: (cell, following)
    for notebook in NOTEBOOKS.values()
    for cell, following in zip(notebook.cells, notebook.cells[1:], strict=False)
    if "exercise" in cell.metadata.get("tags", [])
}


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_saved_notebook_is_executed_small_and_clean(path):
    text, cells = path.read_text(encoding="utf-8"), NOTEBOOKS[path.name].cells
    code = [cell for cell in cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert path.stat().st_size < 1.5e6
    assert WIDGET_VIEW not in text and '"stderr"' not in text and "site-packages" not in text
    assert "NBVAL_" not in text
    for cell in code:
        if "nbval-ignore-output" in cell.metadata.get("tags", []):
            assert "progress=True" in cell.source  # only a progress bar cannot repeat
            assert all(output.output_type == "stream" for output in cell.outputs)
    assert set(re.findall(r"\]\(([\w-]+\.ipynb)", text)) <= set(NOTEBOOKS)


@pytest.mark.parametrize("name", list(NOTEBOOKS)[1:9])
def test_lesson_has_its_parts(name):
    text = "\n".join(cell.source for cell in NOTEBOOKS[name].cells)
    for part in ("**Goals.**", "**Time.**", "**Predict", "## Recap", "## Exercises", "\ncheck("):
        assert part in text
    assert text.count("<details>") >= 3


def test_every_check_has_an_exercise():
    assert set(EXERCISES) == set(exercises())


@pytest.mark.parametrize("name", EXERCISES)
def test_solution_passes_and_wrong_answers_fail(name):
    cell, following = EXERCISES[name]
    assert cell.outputs[0].text.startswith("Not answered yet")
    namespace = {"np": np, "gammaln": gammaln}
    exec(re.search(r"```python\n(.*?)```", following.source, re.DOTALL)[1], namespace)
    solution = namespace[name]
    assert feedback(solution) == "Correct."

    def verdict(function):
        function.__name__ = name
        return feedback(function)

    exercise = exercises()[name]
    assert exercise.hint in verdict(lambda *arguments: 1.07 * solution(*arguments))
    assert "ZeroDivisionError" in verdict(lambda *arguments: 1 / 0)
    assert "shape" in verdict(lambda *arguments: np.zeros((2, 2, 2)))
    for hint, mistake in exercise.mistakes.items():
        assert verdict(lambda *arguments, wrong=mistake: wrong(*arguments)) == f"Not yet. {hint}"
